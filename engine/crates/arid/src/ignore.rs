//! `xeric: ignore` comments in source code. They count only in comments, never in strings.

use std::ops::RangeInclusive;

use xeric_base::{ByteRange, Operator, Problem, SourceFile, closest, suggestion, text};
use xeric_parse::{Node, Role, Tree};

/// What reports name in the place of a rule's id.
pub const IGNORE_ID: &str = "xeric.ignore";

const MARKER: &str = "xeric:";
const DIRECTIVES: [&str; 3] = ["ignore", "ignore-start", "ignore-end"];

/// Lines that their author asked to be left alone.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ignored {
    pub lines: RangeInclusive<u32>,
    /// Empty for all.
    pub operators: Vec<Operator>,
    pub reason: String,
}

impl Ignored {
    /// Reads the markers of a file. `operators` are those that its language has.
    pub fn find(tree: &Tree, path: &str, operators: &[&str]) -> Result<Vec<Self>, Problem> {
        let mut found = Vec::new();
        let mut open: Vec<(Node<'_>, Self)> = Vec::new();
        for comment in tree.nodes().filter(|node| node.is(Role::Comment)) {
            let error = |(message, help)| mistake(comment, path, message, help);
            let Some((directive, mut ignored)) = read(comment, operators).map_err(error)? else { continue };
            match directive {
                "ignore-start" => open.push((comment, ignored)),
                "ignore-end" => {
                    let unopened = || {
                        error((
                            "this `ignore-end` has no start".to_owned(),
                            "add `xeric: ignore-start` above".to_owned(),
                        ))
                    };
                    let (start, ignored) = open.pop().ok_or_else(unopened)?;
                    found.push(Self { lines: start.line()..=comment.line(), ..ignored });
                }
                _ => {
                    ignored.lines = reach(comment);
                    found.push(ignored);
                }
            }
        }
        match open.pop() {
            Some((start, _)) => Err(mistake(
                start,
                path,
                "this `ignore-start` has no end".to_owned(),
                "add `xeric: ignore-end` below".to_owned(),
            )),
            None => Ok(found),
        }
    }

    pub fn covers(&self, line: u32, operator: &Operator) -> bool {
        self.lines.contains(&line) && (self.operators.is_empty() || self.operators.contains(operator))
    }
}

/// After code, a marker is for its own line. On a line of its own, it is for the whole of what comes next.
fn reach(comment: Node<'_>) -> RangeInclusive<u32> {
    let tree = comment.tree();
    let line = comment.line();
    let before = &tree.source()[tree.lines().range_of(line).start as usize..comment.range().start as usize];
    let later = (comment.data().after..tree.arena().len() as u32).map(|id| tree.node(id));
    let mut later = later
        .filter(|node| node.is_part() && (node.is(Role::Statement) || !node.is(Role::Block) && !node.is(Role::List)));
    match later.next().filter(|_| text::narrow(before).trim_ascii().is_empty()) {
        Some(next) => {
            let end = next.range().start as usize + next.text().trim_ascii_end().len();
            tree.lines().lines_of(ByteRange::new(next.range().start as usize, end))
        }
        None => line..=line,
    }
}

/// The directive of a comment, if it has one. An error is a message and a remedy.
fn read(comment: Node<'_>, known: &[&str]) -> Result<Option<(&'static str, Ignored)>, (String, String)> {
    let text = text::display(comment.text());
    // Prose that merely mentions the marker has words or a quote just before it.
    let marker =
        text.split_once(MARKER).filter(|(before, _)| before.trim_end().ends_with(['#', '/', '*', '-', ';', '|']));
    let Some((_, rest)) = marker else { return Ok(None) };
    let rest = rest.trim().trim_end_matches("*/");
    let (word, mut rest) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '-').unwrap_or(rest.len()));
    let Some(directive) = DIRECTIVES.into_iter().find(|directive| *directive == word) else {
        let is_slip = word.starts_with("ignore") || closest(word, DIRECTIVES).is_some();
        return if is_slip {
            Err((format!("unknown marker `xeric: {word}`"), suggestion(word, DIRECTIVES)))
        } else {
            Ok(None)
        };
    };

    let mut operators = Vec::new();
    loop {
        let list = rest.trim_start_matches([' ', '\t', ',', '[', '(', '=']);
        let (name, tail) = list.split_at(list.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(list.len()));
        match known.iter().find(|operator| operator.eq_ignore_ascii_case(name)) {
            Some(operator) => operators.push(Operator::new(*operator)),
            None if name.len() > 1 && name.chars().all(|c| c.is_ascii_uppercase()) => {
                let help = format!(
                    "{}; a reason goes after `--`",
                    suggestion(name, known.iter().copied()).trim_end_matches('?')
                );
                return Err((format!("unknown operator `{name}`"), help));
            }
            None => break,
        }
        rest = tail;
    }
    let reason = rest.trim_start_matches([' ', '\t', ']', ')', '-', ':']).trim().to_owned();
    Ok(Some((directive, Ignored { lines: 0..=0, operators, reason })))
}

fn mistake(comment: Node<'_>, path: &str, message: String, help: String) -> Problem {
    let source = comment.tree().source();
    let shown = |bytes| String::from_utf8_lossy(bytes);
    let start = shown(&source[..comment.range().start as usize]).len();
    SourceFile::new(path, shown(source)).error(
        ByteRange::new(start, start + shown(comment.text()).len()),
        message,
        help,
    )
}
