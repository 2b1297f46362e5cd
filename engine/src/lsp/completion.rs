//! The words that can come next in a rule file.

use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionTextEdit, Position, TextEdit};
use xeric_arid::syntax::{Body, Category, Link, ListTest, Relation, Status};
use xeric_base::{ByteRange, Operator};
use xeric_parse::Role;

use super::rule_file::{RuleDocument, is_in_name};
use crate::Snapshot;

const ITEMS: [&str; 4] = ["rule", "exception", "pattern", "names"];
const CLAUSES: [&str; 14] = [
    "languages",
    "category",
    "status",
    "sound",
    "heuristic",
    "was",
    "overrides",
    "match",
    "only",
    "except",
    "operators",
    "into",
    "arid",
    "keep",
];
const CONNECTIVES: [&str; 6] = ["and", "or", "not", "where", "is", "until"];

/// A word, its kind, and a line on its meaning.
type Offer = (String, Kind, String);

fn plain<'w>(words: impl IntoIterator<Item = &'w str>, kind: Kind) -> Vec<Offer> {
    words.into_iter().map(|word| (word.to_owned(), kind, String::new())).collect()
}

fn definitions(snapshot: &Snapshot, wants_lists: bool) -> Vec<Offer> {
    let all = snapshot.catalogue().definitions().into_iter().map(|(definition, _)| definition);
    let wanted = all.filter(|definition| matches!(definition.body, Body::Names(_)) == wants_lists);
    wanted.map(|definition| (definition.name.text.clone(), Kind::VARIABLE, definition.doc.clone())).collect()
}

fn in_pattern(snapshot: &Snapshot) -> Vec<Offer> {
    let roles = Role::ALL.iter().map(|role| (role.name().to_owned(), Kind::CLASS, role.doc().to_owned()));
    let words = [&CONNECTIVES[..], Relation::WORDS, Link::WORDS].concat();
    let tests = ListTest::WORDS.iter().copied().chain(xeric_arid::fact_names());
    [roles.collect(), definitions(snapshot, false), plain(tests, Kind::FUNCTION), plain(words, Kind::KEYWORD)].concat()
}

/// `before` is all the text in front of the word that is being typed.
fn offers(snapshot: &Snapshot, before: &str) -> Vec<Offer> {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let code = Vec::from_iter(before.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n");
    let is_in_snippet = code.matches('`').count() % 2 == 1;
    if is_in_snippet || line.trim_start().starts_with("//") || line.matches('"').count() % 2 == 1 {
        return Vec::new();
    }
    let languages = || plain(snapshot.languages().iter().map(|language| language.name()), Kind::MODULE);
    let keyword = line.split_whitespace().rfind(|word| CLAUSES.contains(word) || ITEMS.contains(word));
    match keyword {
        _ if before.ends_with('@') => definitions(snapshot, true),
        Some("category") => plain(Category::WORDS.iter().copied(), Kind::ENUM_MEMBER),
        Some("status") => plain(Status::WORDS.iter().copied(), Kind::ENUM_MEMBER),
        Some("operators") => plain(Operator::built_in(), Kind::ENUM_MEMBER),
        Some("languages" | "arid" | "keep") => languages(),
        Some("overrides") => snapshot
            .catalogue()
            .rules()
            .map(|(_, rule)| (rule.id.text.clone(), Kind::REFERENCE, rule.summary()))
            .collect(),
        Some("rule" | "exception" | "names" | "was" | "only" | "into") => Vec::new(),
        _ if line.is_empty() => plain(ITEMS, Kind::KEYWORD),
        // A line may begin a clause, or go on with a pattern.
        _ if line.trim().is_empty() => [plain(CLAUSES, Kind::KEYWORD), in_pattern(snapshot)].concat(),
        _ => in_pattern(snapshot),
    }
}

pub fn complete(file: &RuleDocument<'_>, at: Position) -> Vec<CompletionItem> {
    let (document, offset) = (file.document, file.document.offset(at));
    let before = document.text[..offset].trim_end_matches(is_in_name);
    // Editors differ on whether a hyphen ends a word.
    let range = document.range(ByteRange::new(before.len(), offset));
    let item = |(label, kind, doc): Offer| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, label.clone()))),
        detail: doc.lines().next().map(str::to_owned),
        kind: Some(kind),
        label,
        ..CompletionItem::default()
    };
    offers(&file.checked.snapshot, before).into_iter().map(item).collect()
}
