//! Checks the mutants and schemata of a plugin on real source.
//!
//! The host refuses in every run what would be unsafe: a range outside the file, an edit that changes nothing. Here
//! is also checked what is too slow for a run, or what a run quietly puts right.

use serde::Serialize;
use xeric_arid::Subject;
use xeric_base::{LineSet, RepoPath, text};
use xeric_host::{Plugin, PluginError, Proposal, Request};
use xeric_parse::{Language, Tree};
use xeric_trial::{Trial, woven_text};

use crate::propose::schemata::PluginSchemata;
use crate::run::ChangedFile;
use crate::{Error, Snapshot, propose};

#[derive(Debug, Clone, Serialize)]
pub struct Violation {
    pub plugin: String,
    pub path: RepoPath,
    pub line: Option<u32>,
    pub message: String,
}

#[derive(Debug, Default)]
pub struct Checked {
    /// `false` for a file that does not parse as it is, and so can show nothing.
    pub is_usable: bool,
    pub mutants: usize,
    pub violations: Vec<Violation>,
}

/// Checks on one file each of its language's plugins that `is_wanted`.
pub fn check(
    snapshot: &Snapshot,
    file: &ChangedFile<'_>,
    is_wanted: &dyn Fn(&Plugin) -> bool,
) -> Result<Checked, Error> {
    let ChangedFile { path, language, source, .. } = file;
    let violation = |plugin: &Plugin, line, message| Violation {
        plugin: plugin.name().to_owned(),
        path: path.clone(),
        line,
        message,
    };
    let tree = match propose::parse(language, path, source.clone()) {
        Ok(Ok(tree)) if !tree.has_errors() => tree,
        Err(Error::Plugin(error)) => {
            return Ok(Checked {
                is_usable: true,
                mutants: 0,
                violations: vec![violation(language.plugin(), None, error.fault.to_string())],
            });
        }
        other => return other.map(|_| Checked::default()),
    };
    let subject = Subject { tree: &tree, path: path.as_str(), ran: &|_| None };
    let arid = language.labeller(snapshot, path)?.matches(&subject).labels().arid_nodes();

    let mut checked = Checked { is_usable: true, ..Checked::default() };
    for plugin in language.with_additions().map(|own| own.plugin()).filter(|plugin| is_wanted(plugin)) {
        let exam = Exam { plugin, path, tree: &tree, language: language.language(path)? };
        let (mutants, flaws) = exam.sit(&arid).unwrap_or_else(|error| (0, vec![(None, error.fault.to_string())]));
        checked.mutants += mutants;
        checked.violations.extend(flaws.into_iter().map(|(line, message)| violation(plugin, line, message)));
    }
    Ok(checked)
}

struct Exam<'a> {
    plugin: &'a Plugin,
    path: &'a RepoPath,
    tree: &'a Tree,
    language: &'a Language,
}

type Flaw = (Option<u32>, String);

impl Exam<'_> {
    fn ask(&self, lines: &LineSet, is_arid: &dyn Fn(u32) -> bool) -> Result<Vec<Proposal>, PluginError> {
        let extra_operators = &self.language.manifest().operators;
        self.plugin.propose(&Request { path: self.path, tree: self.tree, lines, is_arid, extra_operators })
    }

    /// Returns the number of mutants, and what is wrong.
    fn sit(&self, arid: &[bool]) -> Result<(usize, Vec<Flaw>), PluginError> {
        let line_of = |mutant: &Proposal| self.tree.lines().line_of(mutant.edit.range.start);
        let flaw = |mutant: &Proposal, what: &str| {
            let quote = |bytes| crate::report::text::one_line(&text::display(bytes), 60);
            let (original, replacement) =
                (quote(&self.tree.source()[mutant.edit.range.indices()]), quote(&mutant.edit.replacement));
            (Some(line_of(mutant)), format!("`{original}` to `{replacement}` {what}"))
        };
        let every_line: LineSet = (1..=self.tree.lines().count()).collect();
        let all = self.ask(&every_line, &|_| false)?;
        let mut flaws = Vec::new();
        if self.ask(&every_line, &|_| false)? != all {
            flaws.push((None, "a second call gave other mutants".to_owned()));
        }
        let parses = |mutant: &&Proposal| {
            self.language.parse(mutant.edit.apply(self.tree.source())).is_ok_and(|tree| !tree.has_errors())
        };
        flaws.extend(all.iter().filter(|mutant| !parses(mutant)).map(|mutant| flaw(mutant, "does not parse")));

        // The rules may find nothing arid in this file, so some mutated nodes are marked too.
        let is_marked = |node: u32| {
            arid[node as usize] || all.first().is_some_and(|first| first.node == node) || node.is_multiple_of(3)
        };
        let marked = self.ask(&every_line, &is_marked)?.into_iter().filter(|mutant| is_marked(mutant.node));
        flaws.extend(marked.take(1).map(|mutant| flaw(&mutant, "is of a node that was marked arid")));

        let some_lines: LineSet = every_line
            .iter()
            .copied()
            .filter(|line| all.first().is_none_or(|first| line % 2 != line_of(first) % 2))
            .collect();
        let unwanted =
            self.ask(&some_lines, &|_| false)?.into_iter().filter(|mutant| !some_lines.contains(&line_of(mutant)));
        flaws.extend(unwanted.take(1).map(|mutant| flaw(&mutant, "is on a line that was not wanted")));
        flaws.extend(self.flaw_of_schemata(&all)?.map(|message| (None, message)));
        Ok((all.len(), flaws))
    }

    /// The file must parse with all its mutants behind a switch.
    fn flaw_of_schemata(&self, mutants: &[Proposal]) -> Result<Option<String>, PluginError> {
        let Self { plugin, path, tree, language } = *self;
        plugin.place(
            path,
            tree,
            &Vec::from_iter(mutants.iter().map(|own| (own.node, own.edit.range, &*own.change))),
        )?;
        let trials = Vec::from_iter(mutants.iter().map(|Proposal { node, edit, change, .. }| Trial {
            path,
            node: tree.node(*node),
            edit,
            change,
            is_known_to_run: false,
        }));
        let schemata = PluginSchemata([(path.clone(), plugin.clone())].into());
        let woven = woven_text("xericSwitch", &schemata, &Vec::from_iter(&trials));
        let has_errors = woven.is_some_and(|text| language.parse(text).is_ok_and(|tree| tree.has_errors()));
        Ok(has_errors.then(|| "the file does not parse with its mutants behind a switch".to_owned()))
    }
}
