//! The way of a mutant: through its own suite, then those of the packages that use its own, each on a fast path or under the
//! whole command; and if it survives them all and is to be shown, through its confirmation.

use std::collections::BTreeSet;
use std::time::Instant;

use xeric_base::{RepoPath, Status};

use super::agenda::{Item, Need, Shown};
use super::record::{Mutant, SuiteRecord, UsedFastPath, those};
use super::round::Round;
use super::spares;
use super::state::Lab;
use crate::error::TrialError;
use crate::runner::{Runner, Suite, Trial};
use crate::verdict::{Route, Verdict};

/// For a run that goes on. The report may yet rank others above them.
fn tell_of_findings(all: &[&mut Mutant<'_>], numbers: impl Iterator<Item = usize>) {
    let in_short = |code: &[u8]| {
        let text = String::from_utf8_lossy(code).replace(char::is_control, " ");
        console::truncate_str(&Vec::from_iter(text.split_whitespace()).join(" "), 60, "…").into_owned()
    };
    for Trial { path, node, edit, .. } in numbers.filter_map(|number| all.get(number)).map(|mutant| mutant.trial) {
        let (line, old) = (node.tree().lines().line_of(edit.range.start), &node.tree().source()[edit.range.indices()]);
        let place = format!("{path}:{line}").replace(char::is_control, " ");
        tracing::info!("confirmed at {place}: no test notices `{}` → `{}`", in_short(old), in_short(&edit.replacement));
    }
}

impl Lab<'_> {
    /// Tests the trials whose verdicts are pending, in their order. Those that were reached are kept even if it ends early.
    /// `shown` says which survivors would be shown, and unless it ends early none of those is left provisional. Returns the
    /// files that the tests turned out not to load.
    pub fn test(
        &mut self,
        suites: &[Suite],
        trials: &[Trial<'_>],
        verdicts: &mut [Verdict],
        shown: &dyn Fn(&[Verdict]) -> Vec<usize>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mut items = Vec::from_iter(verdicts.iter().map(|known| Item::new(Need::Required, known.clone(), None)));
        let shown = |items: &[Item]| shown(&Vec::from_iter(items.iter().map(|item| item.verdict.clone())));
        let outcome = self.test_as_needed(suites, trials, &mut items, &shown);
        verdicts.iter_mut().zip(items).for_each(|(verdict, item)| *verdict = item.verdict);
        outcome
    }

    /// As [`Lab::test`], where some trials need no verdict. Each trial has its item.
    pub fn test_as_needed(
        &mut self,
        suites: &[Suite],
        trials: &[Trial<'_>],
        items: &mut [Item],
        shown: &dyn Fn(&[Item]) -> Vec<usize>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let numbered = trials.iter().zip(&*items).enumerate();
        let mut mutants =
            Vec::from_iter(numbered.map(|(number, (trial, item))| Mutant::new(number, trial, item.clone())));
        let outcome = self.test_in_rounds(suites, &mut Vec::from_iter(&mut mutants), shown);
        for (mutant, item) in mutants.iter().zip(items) {
            *item = mutant.item();
            match mutant.first_route {
                Route::Untested => {}
                Route::Unreached | Route::Fast => self.effort.quick += 1,
                Route::Plain => self.effort.plain += 1,
            }
        }
        outcome
    }

    fn test_in_rounds<'t>(
        &mut self,
        suites: &'t [Suite],
        all: &mut [&mut Mutant<'t>],
        shown: Shown<'_>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let (mut fast_paths, mut unloaded, mut told) = (Vec::new(), Vec::new(), BTreeSet::new());
        let required = all.iter().filter(|mutant| mutant.life.is_waiting() && mutant.need == Need::Required).count();
        self.round = Round::first(self.limits.deadline, required);
        loop {
            for suite in suites {
                let mut own = those(all, |mutant| mutant.life.is_waiting() && suite.file(mutant.trial.path).is_some());
                let outcome = self.test_package(suite, &mut own, &mut fast_paths);
                own.iter_mut().for_each(|mutant| mutant.first_route = mutant.life.route());
                unloaded.extend(outcome?);
            }
            let now_shown = self.confirm_shown(suites, &fast_paths, all, shown)?;
            let replacements = spares::replace_rejected(all, &now_shown);
            let for_replacements = || (replacements > 0).then(|| Round::first(self.limits.deadline, replacements));
            let Some(next) = self.round.next().or_else(for_replacements) else {
                return self.inspect_shown(suites, &fast_paths, all, &now_shown).map(|()| unloaded);
            };
            self.round = next;
            tell_of_findings(all, now_shown.into_iter().filter(|number| told.insert(*number)));
        }
    }

    fn inspect_shown(
        &mut self,
        suites: &[Suite],
        fast_paths: &[UsedFastPath<'_>],
        all: &mut [&mut Mutant<'_>],
        shown: &[usize],
    ) -> Result<(), TrialError> {
        if !self.records_values || self.limits.deadline.is_some_and(|deadline| deadline < Instant::now()) {
            return Ok(());
        }
        for used in fast_paths.iter().filter(|used| suites.iter().any(|own| own.id() == used.suite.id())) {
            let is_due = |one: &Mutant<'_>| {
                shown.contains(&one.number) && one.needs_inspection() && used.place_of(one).is_some()
            };
            let mut findings = those(all, is_due);
            if !findings.is_empty() && !used.suite.runner().is_some_and(Runner::is_sandboxed) {
                self.inspect(used, &mut findings)?;
            }
        }
        Ok(())
    }

    /// Takes the mutants of one package through its suite, and their survivors through those of its dependents.
    fn test_package<'t>(
        &mut self,
        own: &'t Suite,
        mutants: &mut [&mut Mutant<'t>],
        fast_paths: &mut Vec<UsedFastPath<'t>>,
    ) -> Result<Vec<RepoPath>, TrialError> {
        let mut passed = Vec::new();
        for (place, suite) in own.with_dependents().enumerate() {
            let error = match self.test_suite(suite, place == 0, mutants, fast_paths) {
                Ok(has_tested) => {
                    passed.extend(has_tested.then_some(suite));
                    continue;
                }
                Err(error) => error,
            };
            if matches!(error, TrialError::Baseline(_)) {
                mutants.iter_mut().for_each(|mutant| mutant.life.leave_suite());
            }
            let is_last = place == own.dependents.len() && !matches!(error, TrialError::Baseline(_));
            if let Err(error) = self.do_without(own, suite, error, passed.is_empty()) {
                self.keep_proved_survivors(mutants, is_last);
                return Err(error);
            }
        }
        self.check_survivors_run(own, &passed, mutants).inspect_err(|_| self.keep_proved_survivors(mutants, true))
    }

    /// For a run that ends early. A survivor stands only if it has met every suite, and the tests are known to load it.
    fn keep_proved_survivors(&mut self, mutants: &mut [&mut Mutant<'_>], have_met_all: bool) {
        self.note_loaded_files(mutants);
        for mutant in mutants.iter_mut().filter(|mutant| mutant.life.status() == Status::Survived) {
            let is_run =
                mutant.life.is_reached() || mutant.trial.is_known_to_run && self.loaded.contains(mutant.trial.path);
            if !have_met_all || !is_run {
                mutant.life.decide(Verdict::plain(Status::Pending));
            }
        }
    }

    /// Tests the mutants that are new to this round, or have survived so far. Returns whether there were any. Spares are begun
    /// only in their own suite.
    fn test_suite<'t>(
        &mut self,
        suite: &'t Suite,
        is_their_own: bool,
        mutants: &mut [&mut Mutant<'t>],
        fast_paths: &mut Vec<UsedFastPath<'t>>,
    ) -> Result<bool, TrialError> {
        let only_confirms = self.records.get(&suite.id()).is_some_and(SuiteRecord::seems_to_run_no_code);
        let needs_reserves = self.type_checker(suite).is_some();
        let mut alive = those(mutants, |mutant| match mutant.life.verdict() {
            Verdict { status: Status::Survived, is_provisional, .. } => !(is_provisional && only_confirms),
            Verdict { status, .. } => status == Status::Pending && (mutant.need != Need::Reserve || needs_reserves),
        });
        let is_in_time = self.limits.deadline.is_none_or(|deadline| Instant::now() < deadline);
        let has_spares = is_their_own && is_in_time && alive.iter().any(|mutant| mutant.is_untested_spare());
        if !has_spares && !alive.iter().any(|mutant| mutant.is_due(&self.round)) {
            return Ok(false);
        }
        alive.iter_mut().for_each(|mutant| mutant.life.enter_suite());
        self.baseline(suite, false)?;

        let is_own = |used: &UsedFastPath<'_>| used.suite.id() == suite.id();
        let has_fast_path = |lab: &Self| !lab.records[&suite.id()].lacks_fast_path;
        if has_fast_path(self) && !fast_paths.iter().any(is_own) {
            fast_paths.extend(self.open_fast_path(suite, &alive)?);
        }
        if let Some(used) = fast_paths.iter_mut().find(|used| is_own(used)) {
            let mut due = those(&mut alive, |one| one.is_due(&self.round) || has_spares && one.is_untested_spare());
            self.test_on_fast_path(used, &mut due)?;
            fast_paths.retain(|used| !is_own(used) || has_fast_path(self));
        }
        if !has_fast_path(self) {
            alive
                .iter_mut()
                .filter(|mutant| mutant.is_untested_spare() && is_their_own)
                .for_each(|mutant| mutant.pass_over());
        }
        spares::drop_dear(&mut alive);
        let mut left = those(&mut alive, |mutant| mutant.life.needs_command() && mutant.is_due(&self.round));
        if !left.is_empty() {
            self.test_plainly(suite, &mut left)?;
        }
        Ok(true)
    }
}
