//! Tries some findings again after each save of a test file, with a runner that stays alive.

use std::collections::HashMap;

use xeric_base::{RepoPath, Status};
use xeric_trial::{Coverage, Item, Suites, Trial};

use super::RunOptions;
use super::keeping::finish;
use super::lab::{Observer, in_lab};
use super::plan::{ParsedFile, Plan};
use super::reporting::Tested;
use super::saved::Saved;
use super::suites::plan_suites;
use crate::propose::MutantId;
use crate::report::FullReport;
use crate::{Error, Project, Snapshot};

/// Takes the test files that were saved, and reports on the mutants that were not killed before. No survivor is confirmed.
/// With `None` it takes a run to tell: the files are others, their tests fail, or their runner cannot stay alive.
pub type Check<'c> = &'c mut dyn FnMut(&[RepoPath]) -> Result<Option<FullReport>, Error>;

/// Lends `work` a check of the mutants that `options` names, for when some of these `test_files` are saved. Each check is
/// recorded as a run.
pub fn stand_by<T>(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    test_files: &[RepoPath],
    observer: &Observer<'_>,
    work: impl FnOnce(Check<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let options = &options.for_named();
    let plan = &Plan::for_named(project, snapshot, &options.choice, options.only.clone())?;
    let files = &plan.parse_all()?.0;
    let sources = Vec::from_iter(files.iter().map(|parsed| parsed.file.for_testing()));
    let Suites { suites, untestable } = plan_suites(project, snapshot, options, &sources)?;
    let ([suite], []) = (&suites[..], &untestable[..]) else { return work(&mut |_| Ok(None)) };
    let Some(notes) = Saved::load(project, suite).and_then(|saved| saved.baseline) else {
        return work(&mut |_| Ok(None));
    };

    let chosen = plan.choose(files, &Coverage::new())?;
    let trials = Vec::from_iter(chosen.mutants.iter().map(|mutant| Trial {
        path: &mutant.path,
        node: chosen.trees[&mutant.path].node(mutant.node),
        edit: &mutant.edit,
        change: &mutant.change,
        is_known_to_run: true,
    }));
    in_lab(project, &options.testing, observer, |lab| {
        lab.stand_by((suite, &notes), test_files, &trials, |retry| {
            work(&mut |saved| {
                let Some(items) = retry(saved)? else { return Ok(None) };
                let items = chosen.mutants.iter().map(|mutant| mutant.id).zip(items).collect();
                report(project, plan, files, options, items).map(Some)
            })
        })?
    })
}

fn report(
    project: &Project,
    plan: &Plan<'_>,
    files: &[ParsedFile<'_>],
    options: &RunOptions,
    items: HashMap<MutantId, Item>,
) -> Result<FullReport, Error> {
    let mut chosen = plan.choose(files, &Coverage::new())?;
    chosen.mutants.retain(|mutant| items[&mutant.id].verdict.status != Status::Pending);
    let tested = Tested { items, commit: project.tree.git().and_then(|git| git.commit("HEAD")), ..Tested::default() };
    Ok(finish(project, plan, chosen, &tested, options)?.0)
}
