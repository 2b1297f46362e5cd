//! Runs a rule's `arid` and `keep` examples.

use std::sync::Arc;

use xeric_base::{ByteRange, Problem, suggestion};
use xeric_parse::{Language, Node, Role, Tree};

use crate::absent;
use crate::catalogue::{Catalogue, RuleIndex};
use crate::facts::Observations;
use crate::labeller::{Labeller, Subject};
use crate::labels::Span;
use crate::matching::snippet;
use crate::syntax::{Example, Rule, Status, Word};

/// In an example, the tests run every line but those with this in them, as in a comment.
const NOT_RUN: &str = "not covered";

pub fn ran_in_example(tree: &Tree, line: u32) -> bool {
    !String::from_utf8_lossy(&tree.source()[tree.lines().range_of(line).indices()]).contains(NOT_RUN)
}

#[derive(Debug, Default)]
pub struct ExampleResults {
    pub passed: usize,
    pub failures: Vec<Problem>,
}

/// Runs the examples of some rules. Each is tried by itself, but for an exception, which is tried on the active rules.
pub fn run_examples(catalogue: &Arc<Catalogue>, rules: &[RuleIndex], languages: &[&Language]) -> ExampleResults {
    let needs_all = rules.iter().any(|index| catalogue.rule(*index).is_exception);
    let wants = |index, rule: &Rule| rules.contains(&index) || needs_all && rule.status == Status::Active;
    let labellers: Vec<_> = languages
        .iter()
        .map(|language| once_cell::unsync::Lazy::new(|| Labeller::of(catalogue, language, wants)))
        .collect();
    let mut results = ExampleResults::default();
    for &index in rules {
        let rule = catalogue.rule(index);
        for example in &rule.examples {
            let outcomes = languages.iter().zip(&labellers).filter(|(language, _)| is_for(rule, example, language));
            let outcomes = outcomes.filter_map(|(language, labeller)| {
                Some((language.name(), try_on(labeller, language, index, example)?))
            });
            let outcomes = Vec::from_iter(outcomes);
            if outcomes.is_empty() && may_be_for_absent(catalogue, rule, example, languages) {
                continue;
            }
            if let Some(problem) = wrong_language(rule, example, languages) {
                results.failures.push(problem);
                continue;
            }
            match judge(rule, example, &outcomes) {
                None => results.passed += 1,
                Some((message, help)) => results.failures.push(rule.file.error(example.code.range, message, help)),
            }
        }
    }
    results
}

/// An example as a whole file, in each of the language's wrappers in which it parses. None if it is not for that language.
pub fn programs_of(rule: &Rule, example: &Example, language: &Language) -> Vec<String> {
    let parses = snippet::clean_parses(&example.code.text, language).filter(|_| is_for(rule, example, language));
    parses.map(|(tree, _)| String::from_utf8_lossy(tree.source()).into_owned()).collect()
}

pub(crate) fn is_for(rule: &Rule, example: &Example, language: &Language) -> bool {
    rule.applies_to(language.name()) && example.language.as_ref().is_none_or(|name| name.text == language.name())
}

/// The mistake, if an example names a language that is unknown or that its rule is not for.
pub(crate) fn wrong_language(rule: &Rule, example: &Example, languages: &[&Language]) -> Option<Problem> {
    let Word { text: name, range } = example.language.as_ref()?;
    if !absent::is_loaded(name, languages) {
        let help = suggestion(name, languages.iter().map(|language| language.name()));
        return Some(rule.file.error(*range, format!("unknown language `{name}`"), help));
    }
    (!rule.applies_to(name)).then(|| {
        let own = Vec::from_iter(rule.languages.iter().map(|word| word.text.as_str())).join(", ");
        let message = format!("this example is in {name}, and `{}` is only for {own}", rule.id.text);
        rule.file.error(*range, message, format!("add {name} to the rule's `languages`, or remove the example"))
    })
}

/// Whether an example that parses in no loaded language may be written in one that is absent.
pub(crate) fn may_be_for_absent(
    catalogue: &Catalogue,
    rule: &Rule,
    example: &Example,
    languages: &[&Language],
) -> bool {
    match &example.language {
        Some(name) => absent::may_lack(catalogue, rule, &name.text, languages),
        None => absent::is_partly_absent(catalogue, rule, languages),
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Outcome {
    /// The rule hides this code of the example.
    Arid(String),
    Mutable,
    OutOfBudget,
    NoSuchPart,
}

/// `None` if the example does not parse in this language. It stands in the first wrapper that fits; an `arid` one may
/// stand in any, since a rule may be about code outside functions.
fn try_on(labeller: &Labeller, language: &Language, index: RuleIndex, example: &Example) -> Option<Outcome> {
    let parses = snippet::clean_parses(&example.code.text, language);
    let mut outcomes = parses.map(|parse| outcome(labeller, language, index, example, parse));
    let first = outcomes.next()?;
    let tries_on = example.is_arid && first == Outcome::Mutable;
    Some(outcomes.take_while(|_| tries_on).find(|next| matches!(next, Outcome::Arid(_))).unwrap_or(first))
}

fn outcome(
    labeller: &Labeller,
    language: &Language,
    index: RuleIndex,
    example: &Example,
    (tree, code): (Tree, ByteRange),
) -> Outcome {
    let default_path = format!("example.{}", language.manifest().extensions.first().map_or("", String::as_str));
    let path = example.path.as_ref().map_or(&default_path, |path| &path.text);
    let subject = Subject { tree: &tree, path, ran: &|line| Some(ran_in_example(&tree, line)) };

    let said = Observations::from_comments(&tree);
    let matches = labeller.matches_in_example(&subject, &said);
    if matches.exhausted.contains(&index) {
        return Outcome::OutOfBudget;
    }
    let is_exception = labeller.catalogue().rule(index).is_exception;
    let labels = matches.labels_of(|other, rule| other == index || is_exception && rule.status == Status::Active);
    let hidden = match &example.at {
        Some(part) => {
            let Some(node) = locate(&tree, code, &example.code.text, &part.text) else {
                return Outcome::NoSuchPart;
            };
            labels.touches(node).then_some(node)
        }
        None if is_exception => {
            let is_in_code = |span: &Span| span.range.start < code.end && code.start < span.range.end;
            labels.spans().into_iter().find(is_in_code).map(|span| tree.covering(span.range))
        }
        None => matches.each().find(|(rule, node)| *rule == index && is_within(*node, code)).map(|(_, node)| node),
    };
    hidden.map_or(Outcome::Mutable, |node| Outcome::Arid(String::from_utf8_lossy(node.text()).into_owned()))
}

/// What matches only the wrapper around an example does not count. The wrapper may lend a last `;` or line break.
fn is_within(node: Node<'_>, code: ByteRange) -> bool {
    ByteRange { end: code.end + 1, ..code }.contains(node.range())
}

/// The outermost node that is the first occurrence of `part`.
fn locate<'t>(tree: &'t Tree, code: ByteRange, text: &str, part: &str) -> Option<Node<'t>> {
    text.match_indices(part).find_map(|(at, _)| {
        let start = code.start + at as u32;
        tree.nodes().skip(1).find(|node| {
            node.is_part()
                && !node.is(Role::Block)
                && !node.is(Role::List)
                && node.range().start == start
                && (node.text().trim_ascii_end() == part.as_bytes()
                    || node.range().end == code.end + 1 && node.text().strip_suffix(b";") == Some(part.as_bytes()))
        })
    })
}

/// The message and the remedy, if the example fails.
fn judge(rule: &Rule, example: &Example, outcomes: &[(&str, Outcome)]) -> Option<(String, String)> {
    let id = &rule.id.text;
    let with = |wanted: fn(&Outcome) -> bool| outcomes.iter().find(|(_, outcome)| wanted(outcome));
    let arid = with(|outcome| matches!(outcome, Outcome::Arid(_)));
    let mutable = with(|outcome| *outcome == Outcome::Mutable);
    let (message, help) = if outcomes.is_empty() {
        (format!("{id}: this example does not parse"), "write it as it would stand in a file of the rule's languages")
    } else if with(|outcome| *outcome == Outcome::OutOfBudget).is_some() {
        (
            format!("{id}: matching this example ran out of budget"),
            "use fewer `$$$`, `descendant` and `ancestor` together",
        )
    } else if arid.or(mutable).is_none() {
        (format!("{id}: the `at` part is not a whole expression or statement of this example"), "copy it exactly")
    } else if example.is_arid {
        // A rule for every language must not start to fail when a language is added in which its example also parses.
        let (language, _) = mutable.filter(|_| arid.is_none() || !rule.languages.is_empty())?;
        (
            format!("{id} does not match this `arid` example in {language}"),
            "`xeric rules show ID --parse` shows how its snippets parse",
        )
    } else {
        let (language, Outcome::Arid(code)) = arid? else { return None };
        (
            format!("{id} hides `{}` in this `keep` example in {language}", code.lines().next().unwrap_or_default()),
            "narrow the rule",
        )
    };
    Some((message, help.to_owned()))
}
