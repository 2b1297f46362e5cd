//! What the editor shows in a source file: its findings, the answers to them, and its arid code.

use lsp_types::{
    CodeAction, CodeActionKind, Command, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    NumberOrString, Position, Range,
};
use serde_json::json;
use xeric_base::{ByteRange, RepoPath};
use xeric_change::ChangedLines;
use xeric_parse::Tree;
use xeric_trial::TestPlace;

use super::document::{Document, uri_of};
use super::workspace::Workspace;
use crate::feedback::Label;
use crate::open_findings::OpenFinding;
use crate::propose::{self, Input, Suppression};
use crate::{Error, Snapshot};

/// Its arguments are the file's address, a mutant's id and a label.
pub const ANSWER: &str = "xeric.answer";

fn parse(snapshot: &Snapshot, path: &RepoPath, document: &Document) -> Option<Tree> {
    propose::parse(snapshot.language_of(path)?, path, document.text.as_bytes().into()).ok()?.ok()
}

/// Each finding where its code now is. One whose line has been edited is left out.
fn placed<'w>(workspace: &'w Workspace, path: &RepoPath, document: &Document) -> Vec<(&'w OpenFinding, Range)> {
    let own = Vec::from_iter(workspace.findings.iter().filter(|finding| finding.mutant.path == *path));
    let Some(tree) = own.first().and_then(|_| parse(&workspace.snapshot(), path, document)) else { return Vec::new() };
    let place = |finding: &'w OpenFinding| {
        let mut mutant = finding.mutant.clone();
        mutant.original = mutant.original.replace("\r\n", "\n");
        // Only the first line, so that a removed block is not all underlined.
        let ByteRange { start, end } = mutant.edit_in(&tree)?.range;
        let first_line = tree.lines().range_of(tree.lines().line_of(start));
        Some((
            finding,
            document.range(ByteRange { start, end: end.min(first_line.end.saturating_sub(1).max(start + 1)) }),
        ))
    };
    own.into_iter().filter_map(place).collect()
}

pub fn diagnostics(workspace: &Workspace, path: &RepoPath, document: &Document) -> Vec<Diagnostic> {
    let related = |test: &TestPlace| {
        let (uri, start) = (
            uri_of(&test.path.as_ref()?.under(workspace.project.tree.root()))?,
            Position::new(test.line?.saturating_sub(1), 0),
        );
        let message = format!("reached by {}", test.short_name());
        Some(DiagnosticRelatedInformation { location: Location::new(uri, Range::new(start, start)), message })
    };
    let diagnostic = |(OpenFinding { mutant, details, .. }, range): (&OpenFinding, Range)| Diagnostic {
        range,
        severity: Some(DiagnosticSeverity::WARNING),
        code: Some(NumberOrString::String(mutant.id.to_string()[..8].to_owned())),
        source: Some("xeric".to_owned()),
        message: [vec![mutant.sentence()], crate::report::guidance::sentences_of(details)].concat().join("\n"),
        related_information: Some(details.nearest_tests.iter().filter_map(related).collect()),
        ..Diagnostic::default()
    };
    placed(workspace, path, document).into_iter().map(diagnostic).collect()
}

/// The two answers to each finding on these lines.
pub fn actions(workspace: &Workspace, path: &RepoPath, document: &Document, asked: Range) -> Vec<CodeAction> {
    let mut findings = placed(workspace, path, document);
    findings.retain(|(_, own)| own.start.line <= asked.end.line && asked.start.line <= own.end.line);
    let answers = [(Label::PleaseFix, "Please fix"), (Label::NotUseful, "Not useful")];
    let action = |OpenFinding { mutant, .. }: &OpenFinding, (label, words): (Label, &str)| {
        let title = format!("xeric: {words} ({})", &mutant.id.to_string()[..8]);
        let arguments = vec![json!(document.uri), json!(mutant.id), json!(label)];
        let command = Some(Command::new(title.clone(), ANSWER.to_owned(), Some(arguments)));
        CodeAction { title, kind: Some(CodeActionKind::QUICKFIX), command, ..CodeAction::default() }
    };
    findings.iter().flat_map(|(finding, _)| answers.map(|answer| action(finding, answer))).collect()
}

/// Markdown on the rules that suppress mutants at a place, with the code that they are about.
pub fn hover(
    workspace: &Workspace,
    path: &RepoPath,
    document: &Document,
    at: Position,
) -> Result<Option<(String, Range)>, Error> {
    let (snapshot, offset) = (&*workspace.snapshot(), document.offset(at) as u32);
    let Some((language, tree)) = snapshot.language_of(path).zip(parse(snapshot, path, document)) else {
        return Ok(None);
    };
    let lines = &ChangedLines::Only([at.line.saturating_add(1)].into());
    let input = Input { path, tree: &tree, lines, coverage: None, suppression: Suppression::Traced };
    let proposed = propose::propose(snapshot, language, &input)?;
    let is_here = |range: ByteRange| (range.start..range.end).contains(&offset);

    let arid = proposed.suppressed.iter().map(|span| {
        ("Arid: xeric does not mutate this.", ByteRange { start: span.start_byte, end: span.end_byte }, &span.rules)
    });
    let narrowed = proposed
        .candidates
        .iter()
        .map(|own| ("xeric leaves out some mutants of this.", own.edit.range, &own.suppressors));
    let found = arid.chain(narrowed).find(|(_, range, rules)| is_here(*range) && !rules.is_empty());
    let describe = |id: &String| {
        let rule = snapshot.catalogue().rules().find(|(_, rule)| rule.id.text == *id);
        format!("\n\n**`{id}`** {}", rule.map_or("", |(_, rule)| &rule.doc))
    };
    Ok(found.map(|(heading, range, rules)| {
        (heading.to_owned() + &String::from_iter(rules.iter().map(describe)), document.range(range))
    }))
}
