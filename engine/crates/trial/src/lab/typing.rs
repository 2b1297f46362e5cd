//! Asks the project's own type checker about survivors. Those in different functions share a run of it.

use std::collections::BTreeMap;
use std::time::Duration;

use xeric_base::RepoPath;

use super::agenda::Typing;
use super::clock::Activity;
use super::record::Mutant;
use super::state::{Lab, counted};
use crate::error::TrialError;
use crate::runner::{Suite, Trial, TypeChecker, TypeError};
use crate::verdict::{Spacing, deal, halve};

/// Only against a hang.
const LONGEST_CHECK: Duration = Duration::from_secs(600);

impl Lab<'_> {
    pub(super) fn type_checker(&self, suite: &Suite) -> Option<TypeChecker> {
        suite.runner().filter(|_| self.checks_types)?.type_checker(self.workers[0].folders())
    }

    /// Gives each of these survivors of one suite its typing.
    pub(super) fn check_types(&mut self, suite: &Suite, mutants: &mut [&mut Mutant<'_>]) -> Result<(), TrialError> {
        mutants.iter_mut().for_each(|mutant| mutant.typing = Some(Typing::Unknown));
        let Some(checker) = self.type_checker(suite) else { return Ok(()) };
        tracing::info!("asking {} about {}", checker.name, counted(mutants.len(), "survivor"));
        self.prepare(suite, 0..1)?;
        let trials = Vec::from_iter(mutants.iter().map(|mutant| mutant.trial));
        let groups = deal(&trials, &Vec::from_iter(0..trials.len()), Spacing::Functions);
        let outcome = self.check_groups(suite, &checker, groups, mutants);
        self.clock.count(Activity::CheckingTypes);
        outcome
            .inspect_err(|_| mutants.iter_mut().for_each(|one| drop(one.typing.take_if(|own| *own == Typing::Unknown))))
    }

    fn check_groups(
        &mut self,
        suite: &Suite,
        checker: &TypeChecker,
        mut groups: Vec<Vec<usize>>,
        mutants: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        while let Some(group) = groups.pop() {
            let trials = Vec::from_iter(group.iter().map(|place| mutants[*place].trial));
            let Some(errors) = self.new_type_errors(suite, checker, &trials)? else {
                tracing::info!("{} could not check the code, so it hides no survivor", checker.name);
                return Ok(());
            };
            let (suspects, others): (Vec<_>, Vec<_>) = group
                .iter()
                .partition(|place| errors.iter().any(|error| lies_in(error, mutants[**place].trial, &trials)));
            match (&errors[..], &group[..]) {
                ([], _) => group.iter().for_each(|place| mutants[*place].typing = Some(Typing::Accepted)),
                ([first, ..], [only]) => {
                    mutants[*only].typing = Some(Typing::Rejected(format!("{}: {}", checker.name, first.message)));
                }
                _ if suspects.is_empty() => groups.extend(halve(&group)),
                // An edit can cause an error in another function, so each suspect is checked again by itself.
                _ => groups
                    .extend(suspects.into_iter().map(|one| vec![one]).chain([others]).filter(|own| !own.is_empty())),
            }
        }
        Ok(())
    }

    /// The unmutated code is checked only if there are errors, and only once.
    fn new_type_errors(
        &mut self,
        suite: &Suite,
        checker: &TypeChecker,
        group: &[&Trial<'_>],
    ) -> Result<Option<Vec<TypeError>>, TrialError> {
        let errors = self.type_errors(checker, &Trial::together(group.iter().copied()))?;
        if errors.as_ref().is_none_or(Vec::is_empty) {
            return Ok(errors);
        }
        if !self.usual_type_errors.contains_key(&suite.id()) {
            let usual = self.type_errors(checker, &BTreeMap::new())?;
            self.usual_type_errors.insert(suite.id(), usual);
        }
        Ok(errors
            .zip(self.usual_type_errors[&suite.id()].as_ref())
            .map(|(all, usual)| TypeError::new_among(all, usual)))
    }

    fn type_errors(
        &mut self,
        checker: &TypeChecker,
        files: &BTreeMap<&RepoPath, Vec<u8>>,
    ) -> Result<Option<Vec<TypeError>>, TrialError> {
        let worker = &mut self.workers[0];
        worker.workspace.reset()?;
        files.iter().try_for_each(|(path, content)| worker.workspace.put(path.as_str().as_ref(), content))?;
        let outcome = worker.run(&checker.command.clone().within(LONGEST_CHECK, None))?;
        tracing::debug!("{} said:\n{}", checker.name, outcome.last_lines(20));
        Ok(TypeError::all_in(&outcome))
    }
}

/// Whether an error is in a trial's function, in the file as all the edits of its group have left it.
fn lies_in(error: &TypeError, trial: &Trial<'_>, group: &[&Trial<'_>]) -> bool {
    let breaks = |text: &[u8]| text.iter().filter(|byte| **byte == b'\n').count() as i64;
    let growth =
        |other: &Trial<'_>| breaks(&other.edit.replacement) - breaks(&other.source()[other.edit.range.indices()]);
    let before = group.iter().filter(|other| other.path == trial.path && other.edit.range < trial.edit.range);
    let line = i64::from(error.line) - before.map(|other| growth(other)).sum::<i64>();
    let (first, last) = trial.node.tree().lines().lines_of(trial.scope()).into_inner();
    error.path.ends_with(trial.path.file_name()) && (i64::from(first)..=i64::from(last) + growth(trial)).contains(&line)
}
