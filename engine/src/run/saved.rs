//! A suite's coverage and verdicts, kept for as long as nothing that they depend on changes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use xeric_base::{LineSet, RepoPath, Status};
use xeric_parse::NodeId;
use xeric_store::Store;
use xeric_trial::{BaselineNotes, Coverage, Inputs, Item, Missing, Probed, Suite, SuiteSummary, Typing, Verdict};

use crate::project::STATE_FOLDER;
use crate::propose::MutantId;
use crate::report::is_same_suite;
use crate::{Error, Project};

/// What the probe at each node of a file has shown.
pub type ProbedNodes = BTreeMap<RepoPath, BTreeMap<NodeId, Probed>>;

/// It is only a cache: one that cannot be read, or is of another xeric, is as good as none.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    /// A hash of those things, xeric's own binary among them.
    pub inputs: Inputs,
    pub baseline: Option<BaselineNotes>,
    /// The files that coverage was sought for, each with its changed lines unless those are all; and what was measured of them.
    pub measured: BTreeMap<RepoPath, Option<LineSet>>,
    pub coverage: Coverage,
    pub probed: ProbedNodes,
    pub verdicts: BTreeMap<MutantId, Verdict>,
    /// The tests that noticed each mutant, where that is known.
    pub killers: BTreeMap<MutantId, Vec<String>>,
    /// The tests that reach each mutant, and what those of a finding lack.
    pub covered_by: BTreeMap<MutantId, Vec<String>>,
    pub missing: BTreeMap<MutantId, Missing>,
    /// Of the survivors that cannot be confirmed with the first group.
    pub confirming_groups: BTreeMap<MutantId, usize>,
    /// What the type checker has said of survivors.
    pub typings: BTreeMap<MutantId, Typing>,
    /// The mutants that a thorough run found too dear to test. They stay so, or each run would go on with more of them.
    pub passed_over: BTreeSet<MutantId>,
    /// How the suite and its dependents were run.
    pub summaries: Vec<SuiteSummary>,
    /// Only those about this suite, so that a warning is gone once its cause is.
    pub warnings: Vec<String>,
}

fn path(project: &Project, suite: &Suite) -> PathBuf {
    project.path(STATE_FOLDER).join(format!("saved/{}.json", suite.id()))
}

impl Saved {
    pub fn new(inputs: Inputs) -> Self {
        Self { inputs, ..Self::default() }
    }

    /// What the last run has saved, whether or not it still holds.
    pub fn load(project: &Project, suite: &Suite) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(path(project, suite)).ok()?).ok()
    }

    /// One that says the tests could not tell is not kept.
    pub fn add(&mut self, mutant: MutantId, item: &Item) {
        let verdict = &item.verdict;
        self.typings.extend(item.typing.clone().map(|typing| (mutant, typing)));
        if !matches!(verdict.status, Status::Pending | Status::Error)
            && verdict.reason.as_deref() != Some(Verdict::NOT_LOADED)
        {
            self.verdicts.insert(mutant, verdict.clone());
            self.killers.extend((!item.killers.is_empty()).then(|| (mutant, item.killers.clone())));
            self.covered_by.extend((!item.covered_by.is_empty()).then(|| (mutant, item.covered_by.clone())));
            self.confirming_groups.remove(&mutant);
            self.confirming_groups.extend((item.confirming_group > 0).then_some((mutant, item.confirming_group)));
            self.missing.extend(item.missing.clone().map(|missing| (mutant, missing)));
        }
    }

    /// A summary of this run replaces the saved one. A suite that did not have to run keeps its own.
    pub fn update_summaries(&mut self, new: Vec<SuiteSummary>) {
        self.summaries.retain(|old| !new.iter().any(|new| is_same_suite(old, new)));
        self.summaries.extend(new);
    }

    pub fn store(&self, project: &Project, suite: &Suite) -> Result<(), Error> {
        Store::create(&project.path(STATE_FOLDER))?;
        let path = path(project, suite);
        let write = || {
            let folder = path.with_file_name("");
            std::fs::create_dir_all(&folder)?;
            let draft = tempfile::NamedTempFile::new_in(folder)?;
            std::fs::write(&draft, serde_json::to_vec(self)?)?;
            Ok(draft.persist(&path).map(drop)?)
        };
        write().map_err(|cause| Error::cannot_write(&path, &cause))
    }
}
