//! Checks the changed lines that coverage calls not covered, and corrects it where they do run.
//!
//! Coverage tools miss child processes, macros, functions that are compiled at run time, and code before an exception.
//! A report that the user gives may also be of an older version of the code.

use std::collections::BTreeSet;

use xeric_base::{RepoPath, listing};
use xeric_change::ChangedLines;
use xeric_coverage::FileCoverage;
use xeric_parse::{Node, NodeId, Role};
use xeric_trial::{Coverage, Lab, Probe, Probed, Suite, TrialError};

use super::plan::ParsedFile;
use super::saved::ProbedNodes;
use crate::coverage::ran;

/// A changed file with its coverage.
struct Measured<'a, 'c> {
    parsed: &'a ParsedFile<'a>,
    coverage: &'c FileCoverage,
}

impl<'a> Measured<'a, '_> {
    fn is_missed(&self, node: Node<'_>, offset: u32) -> bool {
        ran(Some(self.coverage), node, offset) == Some(false)
    }

    fn probe_at(&self, node: Node<'a>) -> Option<Probe<'a>> {
        Probe::at(&self.parsed.file.path, node)
    }

    /// The nodes of the mutants that would be called not covered.
    fn mutated_nodes(&self) -> impl Iterator<Item = Node<'a>> {
        let open = self.parsed.draft.candidates.iter().filter(|candidate| candidate.suppressors.is_empty());
        let nodes = open.map(|candidate| (self.parsed.tree.node(candidate.node), candidate.edit.range.start));
        nodes.filter(|(node, offset)| self.is_missed(*node, *offset)).map(|(node, _)| node)
    }

    /// Where a whole statement is missed, one probe speaks for all of it.
    fn probe_for(&self, node: Node<'a>) -> Option<Probe<'a>> {
        let statement = Probe::statement_of(node).filter(|own| self.is_missed(*own, own.range().start));
        statement.and_then(|statement| self.probe_at(statement)).or_else(|| self.probe_at(node))
    }

    /// The probes of the changed statements that are missed, whether or not they have a mutant.
    fn statement_probes(&self) -> impl Iterator<Item = Probe<'a>> {
        let is_changed = |node: &Node<'_>| match &self.parsed.file.lines {
            ChangedLines::All => true,
            ChangedLines::Only(lines) => lines.contains(&node.line()),
        };
        let statements = self.parsed.tree.nodes().filter(|node| Probe::statement_of(*node) == Some(*node));
        // The line of a declaration can be missed for the function that it declares.
        let declares_function = |node: &Node<'_>| node.subtree().any(|inner| inner.is(Role::Function));
        let missed = statements.filter(move |node| is_changed(node) && self.is_missed(*node, node.range().start));
        missed.filter(move |node| !declares_function(node)).filter_map(|statement| self.probe_at(statement))
    }
}

fn key<'a>(probe: &Probe<'a>) -> (&'a RepoPath, NodeId) {
    (probe.path(), probe.node().id())
}

/// The probes that are not among those `asked` already. There are none unless a mutant depends on one.
fn next_probes<'a>(
    files: &[&'a ParsedFile<'a>],
    coverage: &Coverage,
    asked: &mut BTreeSet<(&'a RepoPath, NodeId)>,
) -> Vec<Probe<'a>> {
    let measured =
        files.iter().filter_map(|parsed| Some(Measured { parsed, coverage: coverage.get(&parsed.file.path)? }));
    let measured = Vec::from_iter(measured);
    let mut is_new = |probe: &Probe<'a>| asked.insert(key(probe));
    let of_mutants = measured.iter().flat_map(|file| file.mutated_nodes().filter_map(|node| file.probe_for(node)));
    let mut probes = Vec::from_iter(of_mutants.filter(&mut is_new));
    if !probes.is_empty() {
        probes.extend(measured.iter().flat_map(Measured::statement_probes).filter(is_new));
    }
    probes.sort_by_key(key);
    probes
}

/// Each probe with its answer. Only those that have no saved answer are run.
fn answer<'a>(
    lab: &mut Lab<'_>,
    suite: &Suite,
    probes: Vec<Probe<'a>>,
    saved: &mut ProbedNodes,
) -> Result<Vec<(Probe<'a>, Probed)>, TrialError> {
    let (mut answers, mut open) = (Vec::new(), Vec::new());
    for probe in probes {
        match saved.get(probe.path()).and_then(|file| file.get(&probe.node().id())) {
            Some(known) => answers.push((probe, *known)),
            None => open.push(probe),
        }
    }
    for (probe, found) in open.iter().zip(lab.probe(suite, &open)?) {
        // With more time, the next run can do better than a guess.
        if found != Probed::MayRun {
            saved.entry(probe.path().clone()).or_default().insert(probe.node().id(), found);
        }
        answers.push((*probe, found));
    }
    Ok(answers)
}

/// Forgets the records that a probe has disproved. The other misses of its function are no more to be trusted, unless a
/// probe bears them out, or they are of a mutant that has yet to get its own.
fn correct(parsed: &ParsedFile<'_>, coverage: &mut FileCoverage, answers: &[(Probe<'_>, Probed)]) {
    let lines = parsed.tree.lines();
    let (fired, quiet): (Vec<_>, Vec<_>) = answers.iter().partition(|(_, answer)| *answer >= Probed::MayRun);
    let fired_lines = BTreeSet::from_iter(fired.iter().map(|(probe, _)| probe.node().line()));
    let mut still_missed = BTreeSet::from_iter(quiet.iter().map(|(probe, _)| probe.node().line()));
    still_missed.extend(Measured { parsed, coverage }.mutated_nodes().map(Node::line));
    still_missed.retain(|line| !fired_lines.contains(line) && coverage.ran(*line) == Some(false));

    let functions = BTreeSet::from_iter(fired.iter().filter_map(|(probe, _)| probe.function()));
    for line in functions.into_iter().flat_map(|function| lines.lines_of(function)).chain(fired_lines) {
        if coverage.ran(line) == Some(false) && !still_missed.contains(&line) {
            coverage.forget(line);
        }
    }
    // A file that was taken never to run had no records of its own.
    still_missed.retain(|line| coverage.ran(*line).is_none());
    still_missed.into_iter().for_each(|line| coverage.record(line, false));
}

/// The probes with which [`check`] begins.
pub fn first_probes<'a>(suite: &Suite, files: &'a [ParsedFile<'a>], coverage: &Coverage) -> Vec<Probe<'a>> {
    let files = Vec::from_iter(files.iter().filter(|parsed| suite.file(&parsed.file.path).is_some()));
    next_probes(&files, coverage, &mut BTreeSet::new())
}

/// Corrects the coverage of one suite's files. Returns a warning, if some lines could not be checked.
pub fn check<'a>(
    lab: &mut Lab<'_>,
    suite: &Suite,
    files: &'a [ParsedFile<'a>],
    coverage: &mut Coverage,
    saved: &mut ProbedNodes,
) -> Result<Option<String>, TrialError> {
    let files = Vec::from_iter(files.iter().filter(|parsed| suite.file(&parsed.file.path).is_some()));
    let (mut asked, mut unchecked) = (BTreeSet::new(), Vec::new());
    // Once a statement is known to run, the missed parts of it get probes of their own.
    while let probes = next_probes(&files, coverage, &mut asked)
        && !probes.is_empty()
    {
        let answers = answer(lab, suite, probes, saved)?;
        for parsed in &files {
            let own = Vec::from_iter(answers.iter().copied().filter(|(probe, _)| *probe.path() == parsed.file.path));
            coverage.entry(parsed.file.path.clone()).and_modify(|coverage| correct(parsed, coverage, &own));
        }
        let refused = answers.iter().filter(|(_, answer)| *answer == Probed::CannotTell);
        unchecked.extend(refused.map(|(probe, _)| format!("{}:{}", probe.path(), probe.node().line())));
    }
    unchecked.dedup();
    Ok((!unchecked.is_empty()).then(|| unchecked_warning(&unchecked, &format!("{suite} fails with any probe there"))))
}

pub fn unchecked_warning(places: &[String], why: &str) -> String {
    format!("only the coverage report says that no test runs {}: {why}", listing(places))
}
