//! Gathers the observations of each file with a survivor, and applies the rules that ask for them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use xeric_arid::{Fate, Observations, Subject, Usage};
use xeric_base::{RepoPath, Status};
use xeric_coverage::FileCoverage;
use xeric_parse::{Language, Node, NodeId, Role, Tree};

use super::usage::{Sources, declared_name};
use crate::feedback::Seen;
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::snapshot::LoadedLanguage;
use crate::{Error, Project, Snapshot};

/// A mutant, with what the run has found out about it.
#[derive(Clone, Copy)]
pub struct Tried<'m> {
    pub mutant: &'m Mutant,
    pub status: Status,
    /// By the project's type checker, if that was asked.
    pub is_rejected: Option<bool>,
}

pub struct TriedFile<'a> {
    pub path: &'a RepoPath,
    pub tree: &'a Tree,
    pub language: &'a LoadedLanguage,
    pub coverage: Option<&'a FileCoverage>,
    pub mutants: Vec<Tried<'a>>,
}

impl TriedFile<'_> {
    pub fn survivors(&self) -> impl Iterator<Item = &Mutant> {
        self.mutants.iter().filter(|tried| tried.status == Status::Survived).map(|tried| tried.mutant)
    }
}

/// A run weighs its survivors again as verdicts come, so this keeps what it has learned of the project.
pub struct Scales<'a> {
    project: &'a Project,
    snapshot: &'a Snapshot,
    /// By the language's name.
    sources: RefCell<HashMap<&'a str, Rc<Option<Sources<'a>>>>>,
    usages: RefCell<HashMap<(RepoPath, String), Option<Usage>>>,
    always_given: RefCell<HashMap<(RepoPath, NodeId), Option<bool>>>,
}

impl<'a> Scales<'a> {
    pub fn new(project: &'a Project, snapshot: &'a Snapshot) -> Self {
        let (sources, usages, always_given) = Default::default();
        Self { project, snapshot, sources, usages, always_given }
    }

    /// Names are looked up whether or not a rule asks, so that feedback can score the rules that are written later.
    pub fn observe(&self, file: &TriedFile<'_>) -> Result<Seen, Error> {
        let mut observations = Observations::default();
        for Tried { mutant, status, is_rejected } in &file.mutants {
            if matches!(status, Status::Killed | Status::Timeout | Status::Survived) {
                let node = file.tree.node(mutant.node);
                let mut fate = Fate::new(node, mutant.operator.clone(), &mutant.change, *status != Status::Survived);
                fate.rejected = *is_rejected;
                observations.mutants.push(fate);
            }
        }
        let language = self.snapshot.language_named(file.language.name())?.language(file.path)?;
        if let Some(sources) = &*self.sources_in(language) {
            let around = file.survivors().flat_map(|survivor| file.tree.node(survivor.node).lineage());
            around.for_each(|node| self.look_up(sources, file.path, node, &mut observations));
        }
        Ok(Seen::new(file.tree, file.coverage, observations))
    }

    fn sources_in(&self, language: &'a Language) -> Rc<Option<Sources<'a>>> {
        let read = || Rc::new(Sources::read(self.project, language));
        Rc::clone(self.sources.borrow_mut().entry(language.name()).or_insert_with(read))
    }

    fn look_up(&self, sources: &Sources<'_>, path: &RepoPath, node: Node<'_>, observations: &mut Observations) {
        let Some(name) = declared_name(node) else { return };
        if node.is(Role::Parameter) {
            let mut known = self.always_given.borrow_mut();
            let is_given = *known.entry((path.clone(), node.id())).or_insert_with(|| sources.is_always_given(node));
            observations.always_given.extend(is_given.map(|is_given| (node.range().start, is_given)));
        } else if !observations.names.contains_key(name) {
            let mut known = self.usages.borrow_mut();
            let usage = *known.entry((path.clone(), name.to_owned())).or_insert_with(|| sources.usage(name, path));
            observations.names.extend(usage.map(|usage| (name.to_owned(), usage)));
        }
    }

    /// The ids of the active rules that hide each survivor of a file, if any do.
    pub fn hidden(&self, file: &TriedFile<'_>, seen: &Seen) -> Result<HashMap<MutantId, Vec<String>>, Error> {
        let subject = Subject { tree: file.tree, path: file.path.as_str(), ran: &|line| seen.ran(line) };
        let weigher = file.language.labeller(self.snapshot, file.path)?.weigher(&subject, &seen.observations);
        let hidden_by = |Mutant { id, node, operator, change, .. }: &Mutant| {
            let rules = weigher.matches(*node, operator, change).labels().suppressors(*node, operator, change);
            let ids =
                Vec::from_iter(rules.into_iter().map(|rule| self.snapshot.catalogue().rule(rule).id.text.clone()));
            (!ids.is_empty()).then_some((*id, ids))
        };
        Ok(file.survivors().filter_map(hidden_by).collect())
    }
}
