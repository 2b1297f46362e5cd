//! Writes the recording code into a file.

use std::cmp::Reverse;
use std::path::PathBuf;

use serde_json::json;
use xeric_base::{ByteRange, Edit, RepoPath, text};
use xeric_parse::{Node, Tree};

use super::dialects::{Dialect, Setting, Wrapping, is_pure};
use super::functions::recorded_bodies;
use super::question::{Comparison, Question};
use super::records::{Call, Records};
use super::site::Site;
use crate::error::{TrialError, at};
use crate::runner::trial::Trial;
use crate::runner::worker::Worker;
use crate::workspace::{Folders, remove};

/// More than any run should write.
const MOST_BYTES: u64 = 64 << 20;

/// The recording of values in some files of one worker's copy.
pub struct Instruments {
    folders: Folders,
    orders: PathBuf,
    records: PathBuf,
    /// Each with its language.
    files: Vec<(RepoPath, Dialect)>,
}

/// Code with wrappings around some ranges, none of which cuts another or the edit.
fn wrapped(source: &[u8], mut wrappings: Vec<(ByteRange, Wrapping)>, edit: Option<&Edit>) -> Vec<u8> {
    // The outer ones first.
    wrappings.sort_by_key(|(range, _)| (range.start, Reverse(range.end)));
    let at = |offset| ByteRange { start: offset, end: offset };
    let (filled, empty): (Vec<_>, Vec<_>) = wrappings.iter().partition(|(range, _)| !range.is_empty());
    // At one place, what ends comes before what starts.
    let mut pieces = Vec::from_iter(filled.iter().rev().map(|(range, (_, after))| (at(range.end), after.as_bytes())));
    pieces
        .extend(empty.iter().flat_map(|(range, (before, after))| [before, after].map(|own| (*range, own.as_bytes()))));
    pieces.extend(filled.iter().map(|(range, (before, _))| (at(range.start), before.as_bytes())));
    pieces.extend(edit.map(|edit| (edit.range, &edit.replacement[..])));
    pieces.sort_by_key(|(range, _)| range.start);
    let (mut code, mut done) = (Vec::new(), 0);
    for (range, piece) in pieces {
        code.extend(&source[done..range.start as usize]);
        code.extend(piece);
        done = range.end as usize;
    }
    [&code, &source[done..]].concat()
}

fn version_with(edit: Option<&Edit>) -> String {
    format!("{:.8}", blake3::hash(format!("{edit:?}").as_bytes()).to_hex())
}

/// The calls that were made of a file with this edit, and of no other version of it.
pub fn calls_with(edit: Option<&Edit>, mut calls: Vec<Call>) -> Vec<Call> {
    let version = version_with(edit);
    calls.retain_mut(|call| call.version.take().is_none_or(|own| own == version));
    calls
}

impl Instruments {
    pub fn knows(language: &str) -> bool {
        Dialect::of(language).is_some()
    }

    /// `files` have the findings, each with its language. `tests` are the files of their tests.
    pub fn new(worker: &Worker<'_>, files: &[(&RepoPath, &str)], tests: &[&RepoPath]) -> Result<Self, TrialError> {
        let folder = worker.workspace.new_folder("values")?;
        let (orders, records) = (folder.join("orders.json"), folder.join("records"));
        let paths = Vec::from_iter(files.iter().map(|(path, _)| path));
        let root = worker.root().canonicalize().map_err(at(worker.root()))?;
        let given = json!({"records": records, "root": root, "files": paths, "tests": tests});
        std::fs::write(&orders, given.to_string()).map_err(at(&orders))?;
        let files = files.iter().filter_map(|(path, language)| Some(((*path).clone(), Dialect::of(language)?)));
        Ok(Self { folders: worker.folders().clone(), orders, records, files: files.collect() })
    }

    fn setting(&self, path: &RepoPath) -> Option<(Dialect, Setting<'_>)> {
        let file_number = self.files.iter().position(|(own, _)| own == path)?;
        let Self { folders, orders, records, files } = self;
        Some((files[file_number].1, Setting { folders, orders, records, file_number }))
    }

    pub fn records_calls_in(&self, path: &RepoPath) -> bool {
        self.setting(path).is_some_and(|(dialect, _)| dialect.is_dynamic())
    }

    /// The question of a mutant, if its language can record the answer.
    pub fn question<'a>(&self, trial: &Trial<'a>) -> Option<Question<'a>> {
        let (dialect, _) = self.setting(trial.path)?;
        let mut question = Question::of(trial, dialect)?;
        let can_record = |Comparison { node, left, right, .. }: &Comparison<'_>| {
            dialect.can_wrap(*node) && (dialect.is_dynamic() || is_pure(*left) && is_pure(*right))
        };
        question.comparison = question.comparison.filter(can_record);
        let has_probe = question.comparison.is_some()
            || !question.truths.is_empty()
            || question.substitution.is_some_and(|(value, _)| dialect.is_dynamic() && dialect.can_wrap(value));
        (has_probe && question.truths.iter().all(|(node, _)| dialect.can_wrap(*node))).then_some(question)
    }

    /// A file with the probes of its questions, each of which has its number.
    pub fn with_probes(&self, path: &RepoPath, tree: &Tree, questions: &[(usize, &Question<'_>)]) -> Vec<u8> {
        let Some((dialect, setting)) = self.setting(path) else { return tree.source().to_vec() };
        let mut wrappings = Vec::new();
        for (number, question) in questions {
            for (place, (node, _)) in question.truths.iter().enumerate() {
                let wrapping = dialect.truth(&dialect.recorder(*node, &setting), Question::probe(*number, place));
                wrappings.push((node.range(), wrapping));
            }
            if let Some((value, other)) = question.substitution {
                let before = format!("{}differs({}, (", dialect.recorder(value, &setting), Question::probe(*number, 0));
                let after = format!("), {})", dialect.deferred(&text::display(other.text())));
                wrappings.push((value.range(), (before, after)));
            }
            let Some(Comparison { node, left, right, .. }) = question.comparison else { continue };
            let (recorder, probe) = (dialect.recorder(node, &setting), Question::probe(*number, question.truths.len()));
            if dialect.is_dynamic() {
                let wrap = |operand: Node<'_>, side| {
                    (operand.range(), (format!("{recorder}{side}({probe}, ("), "))".to_owned()))
                };
                wrappings.extend([wrap(left, "left"), wrap(right, "right")]);
            } else {
                let [left, right] = [left, right].map(|operand| text::display(operand.text()));
                wrappings.push((node.range(), dialect.compared(&recorder, probe, [&left, &right])));
            }
        }
        framed(dialect, &setting, tree, wrappings, None)
    }

    /// A mutant's file, with its edit or without, that records its public calls and the values at its site.
    pub fn with_calls(&self, trial: &Trial<'_>, is_mutated: bool) -> Vec<u8> {
        let (tree, edit) = (trial.node.tree(), is_mutated.then_some(trial.edit));
        let Some((dialect, setting)) = self.setting(trial.path) else { return tree.source().to_vec() };
        let (site, recorder) = (Site::of(trial), dialect.recorder(trial.node, &setting));
        let expressions = site.expressions.iter().enumerate().rev().filter(|(_, node)| dialect.can_wrap(**node));
        let values =
            expressions.map(|(probe, node)| (node.range(), (format!("{recorder}value({probe}, ("), "))".into())));
        let at_site = values.chain(site.statement.map(|node| (node.range(), dialect.marked(&recorder, node))));
        if dialect == Dialect::Python {
            let start = format!("\n{recorder}watch_calls()\n");
            return [wrapped(tree.source(), at_site.collect(), edit), start.into_bytes()].concat();
        }
        // Both versions must record the same calls.
        let edited = trial.edit.range;
        let is_whole =
            |(body, _): &(ByteRange, _)| body.contains(edited) || edited.end < body.start || body.end < edited.start;
        framed(dialect, &setting, tree, recorded_bodies(tree).filter(is_whole).chain(at_site).collect(), edit)
    }

    /// Whether a whole run of [such a file](Self::with_calls) shows that the mutant's own code has never run.
    pub fn has_never_run(&self, trial: &Trial<'_>, records: &Records) -> bool {
        let can_wrap = |node| self.setting(trial.path).is_some_and(|(dialect, _)| dialect.can_wrap(node));
        !records.has_edit_run && !records.calls.is_empty() && Site::of(trial).is_marked_in_function(can_wrap)
    }

    /// What has been recorded since the last call.
    pub fn take_records(&self) -> Result<Records, TrialError> {
        let bytes = text::read(&self.records, "", MOST_BYTES).unwrap_or_default();
        remove(&self.records).map_err(at(&self.records))?;
        Ok(Records::read(&String::from_utf8_lossy(&bytes)))
    }
}

fn framed(
    dialect: Dialect,
    setting: &Setting<'_>,
    tree: &Tree,
    mut wrappings: Vec<(ByteRange, Wrapping)>,
    edit: Option<&Edit>,
) -> Vec<u8> {
    let ((start, header), footer) = dialect.frame(tree, setting, &version_with(edit));
    let at = |offset, text| (ByteRange { start: offset, end: offset }, (text, String::new()));
    if let Some(code) = tree.embedded_code() {
        wrappings.extend([at(code.start, header), at(code.end, footer)]);
        return wrapped(tree.source(), wrappings, edit);
    }
    wrappings.push(at(start, header));
    [wrapped(tree.source(), wrappings, edit), footer.into_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrappings_nest_and_go_around_an_edit() {
        let around = |start, end, name: &str| (ByteRange::new(start, end), (format!("{name}("), ")".to_owned()));
        let wrappings =
            vec![around(0, 1, "l"), around(0, 3, "t"), around(0, 3, "c"), around(2, 3, "r"), around(0, 0, "h")];
        let edit = Edit { range: ByteRange::new(2, 3), replacement: b"9".to_vec() };
        assert_eq!(wrapped(b"a<b;", wrappings, Some(&edit)), b"h()t(c(l(a)<r(9)));");
    }
}
