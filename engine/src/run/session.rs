//! Finds the coverage and the verdicts of a run: those that were saved, and new ones from the lab.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use xeric_base::{RepoPath, Status, listing};
use xeric_trial::{Coverage, Event, Item, Lab, Need, Suite, TestPlace, Trial, TrialError, Verdict};

use super::chosen::Chosen;
use super::findings::{Weighed, Weighing};
use super::plan::{ParsedFile, Plan};
use super::reporting::Tested;
use super::saved::Saved;
use super::suite_state::{Check, SuiteState};
use super::warnings::{Inbox, add_once, is_about};
use super::{Testing, logs, uncovered};
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::report::join_suites;
use crate::{Error, Project, coverage};

pub struct Session<'a> {
    project: &'a Project,
    testing: &'a Testing,
    suites: &'a [Suite],
    tell: &'a (dyn Fn(Event<'_>) + Sync),
    inbox: &'a Inbox,
    /// What is known of each suite, in the order of `suites`.
    states: Vec<SuiteState<'a>>,
    items: HashMap<MutantId, Item>,
    /// The mutants that this run has set out to test.
    planned: HashSet<MutantId>,
    /// The places of the suites whose edited tests have not been enough.
    unsettled: BTreeSet<usize>,
    /// It has come as far as testing, so every suite has its coverage.
    has_chosen: bool,
    /// Its mutants were asked for by name. What is saved of the whole change is worth more than theirs, and stays.
    is_of_named: bool,
    /// Other shards may be at work in the same folder.
    is_launched: bool,
    pub shows_findings: bool,
    weighed: Weighed,
    /// For each finding, the places of its tests.
    nearest_tests: HashMap<MutantId, Vec<TestPlace>>,
    /// Those that are not saved with a suite.
    warnings: Vec<String>,
}

fn paths_of(suite: &Suite) -> Vec<String> {
    suite.files().iter().map(|file| file.path.to_string()).collect()
}

/// What follows the testing of the chosen mutants.
pub enum Next {
    /// With the reason, if it is an early one.
    End(Option<TrialError>),
    /// They were chosen or tested on an assumption that has proved wrong. The verdicts that stand are kept.
    ChooseAgain(Result<Coverage, TrialError>),
}

impl<'a> Session<'a> {
    /// Loads what earlier runs have saved, where it still holds.
    pub fn open(
        lab: &Lab<'_>,
        project: &'a Project,
        testing: &'a Testing,
        suites: &'a [Suite],
        tell: &'a (dyn Fn(Event<'_>) + Sync),
        inbox: &'a Inbox,
    ) -> Self {
        let is_output = |path: &Path| testing.outputs.iter().any(|output| path == output.as_str());
        let load = |suite| match testing.reuses {
            true => SuiteState::new(suite, lab.inputs_apart(suite, &is_output), Saved::load(project, suite)),
            false => SuiteState::new(suite, Default::default(), None),
        };
        Self {
            project,
            testing,
            suites,
            tell,
            inbox,
            states: suites.iter().map(load).collect(),
            items: HashMap::new(),
            planned: HashSet::new(),
            unsettled: BTreeSet::new(),
            has_chosen: false,
            is_of_named: false,
            is_launched: false,
            shows_findings: true,
            weighed: Weighed::default(),
            nearest_tests: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    /// The coverage of the suites' files, measured unless it was given, and corrected where it misses code that does run.
    pub fn coverage(
        &mut self,
        lab: &mut Lab<'_>,
        plan: &Plan<'_>,
        files: &[ParsedFile<'_>],
    ) -> Result<Coverage, TrialError> {
        let mut coverage = plan.given_coverage.clone();
        (self.is_of_named, self.is_launched) = (!plan.named.is_empty(), plan.job.is_some());
        for state in &mut self.states {
            let suite = state.suite;
            let mut find = || {
                if !plan.has_given_coverage() {
                    coverage.extend(state.measure(lab, files, self.is_of_named)?);
                }
                state.correct(lab, files, &mut coverage, !plan.has_given_coverage())
            };
            let outcome = find();
            self.inbox.take().iter().for_each(|warning| add_once(&mut state.saved.warnings, warning));
            let mut own = files.iter().filter(|parsed| suite.file(&parsed.file.path).is_some());
            match outcome {
                // A given report is enough to go by, as long as no mutant needs the tests.
                Err(TrialError::Baseline(red)) if own.all(|parsed| plan.is_given_as_missed(parsed)) => {
                    let why = format!("`{}` {} without any mutant", red.command, red.ending);
                    add_once(&mut self.warnings, &uncovered::unchecked_warning(&paths_of(suite), &why));
                }
                other => other?.iter().for_each(|warning| add_once(&mut self.warnings, warning)),
            }
        }
        Ok(coverage)
    }

    /// Tests the pending mutants that have no saved verdict. What was found before the inner failure is kept.
    pub fn test(
        &mut self,
        lab: &mut Lab<'_>,
        plan: &Plan<'_>,
        chosen: &Chosen,
        coverage: &Coverage,
    ) -> Result<Result<(), TrialError>, Error> {
        self.has_chosen = true;
        let pending = self.in_testing_order(chosen);
        let trials = Vec::from_iter(pending.iter().map(|mutant| Trial {
            path: &mutant.path,
            node: chosen.trees[&mutant.path].node(mutant.node),
            edit: &mutant.edit,
            change: &mutant.change,
            is_known_to_run: coverage.get(&mutant.path).and_then(|file| file.ran(mutant.line)) == Some(true),
        }));
        let mut items = self.saved_items(plan, chosen, &pending);
        let those = |is_wanted: &dyn Fn(&Item) -> bool| {
            Vec::from_iter(pending.iter().zip(&items).filter(|(_, item)| is_wanted(item)).map(|(mutant, _)| *mutant))
        };
        let untested = those(&|item| item.verdict.status == Status::Pending && item.need != Need::Reserve);
        let reused = those(&|item| item.verdict.status != Status::Pending);
        lab.effort.reused = reused.iter().filter(|mutant| !self.planned.contains(&mutant.id)).count();
        self.planned.extend(untested.iter().map(|mutant| mutant.id));
        (self.tell)(Event::Planned(self.planned.len()));
        self.keep_output(lab, &pending, &reused, !untested.is_empty());

        // Once shards are merged, some of a shard's findings turn out to be of another's gaps, and make room for more.
        let cap = self.testing.findings_per_file;
        let cap = if plan.choice.shard.is_some() { cap.saturating_mul(2).saturating_add(1) } else { cap };
        let limit = if self.shows_findings { cap.saturating_mul(chosen.funnel.files) } else { 0 };
        lab.confirm_up_to(limit);
        // The thorough selection is made for its findings, and the others for their verdicts.
        if plan.others == Some(Need::Spare) {
            lab.trust_unshown_survivors();
        }
        let weighing = Weighing::new(self.project, plan, chosen, coverage);
        // An error here comes again below.
        let shown = |items: &[Item]| weighing.shown(&pending, items, limit).unwrap_or_default();
        let outcome = lab.test_as_needed(self.suites, &trials, &mut items, &shown);
        for (mutant, item) in pending.iter().zip(&mut items).filter(|(mutant, _)| self.planned.contains(&mutant.id)) {
            let node = chosen.trees[&mutant.path].node(mutant.node);
            let ran = |earlier: &Coverage| coverage::ran(earlier.get(&mutant.path), node, mutant.edit.range.start);
            if let Some(own) = self.suite_of(mutant)
                && self.states[own].edited.as_ref().is_some_and(|edited| !edited.suffice_for(mutant, item, ran))
            {
                item.verdict = Verdict::plain(Status::Pending);
                self.unsettled.insert(own);
            }
        }
        self.weighed = weighing.weigh(&pending, &items)?;
        self.find_tests(
            lab,
            shown(&items).into_iter().filter_map(|at| Some((*pending.get(at)?, &trials[at], &items[at]))),
        );

        self.sort_warnings(&untested);
        for (mutant, item) in pending.iter().zip(items) {
            if let Some(own) = self.suite_of(mutant) {
                let is_passed_over = chosen.prospects[&mutant.id].need != Need::Reserve && item.need == Need::Reserve;
                self.states[own].saved.add(mutant.id, &item);
                self.states[own].saved.passed_over.extend(is_passed_over.then_some(mutant.id));
            }
            self.items.insert(mutant.id, item);
        }
        Ok(outcome.and_then(|unloaded| self.check_loaded(&unloaded, &pending)))
    }

    /// Makes up for the short cuts that were taken before [`Session::test`], whose `outcome` this is.
    pub fn settle(
        &mut self,
        lab: &mut Lab<'_>,
        plan: &Plan<'_>,
        files: &[ParsedFile<'_>],
        coverage: &Coverage,
        outcome: Result<(), TrialError>,
    ) -> Next {
        // The edited tests may pass by themselves, and make the whole suite fail.
        let is_red = matches!(outcome, Err(TrialError::Baseline(_)));
        self.unsettled.extend((0..self.states.len()).filter(|at| is_red && self.states[*at].edited.is_some()));
        if !self.unsettled.is_empty() && (is_red || outcome.is_ok()) {
            std::mem::take(&mut self.unsettled).into_iter().for_each(|at| self.states[at].start_afresh(lab));
            lab.effort = Default::default();
            return Next::ChooseAgain(self.coverage(lab, plan, files));
        }
        if outcome.is_err() || self.states.iter().all(|state| state.check != Check::PutOff) {
            return Next::End(outcome.err());
        }
        match self.coverage(lab, plan, files) {
            Ok(checked) if checked != *coverage => Next::ChooseAgain(Ok(checked)),
            checked => Next::End(checked.err()),
        }
    }

    /// All that was found, whether or not there was a failure.
    pub fn finish(mut self, lab: &Lab<'_>, failure: Option<TrialError>) -> Tested {
        let mut warnings = Vec::new();
        for SuiteState { suite, saved, check, .. } in &mut self.states {
            saved.update_summaries(lab.summaries(suite));
            saved.baseline = lab.baseline_notes(suite).or(saved.baseline.take());
            saved.warnings.iter().for_each(|warning| add_once(&mut warnings, warning));
            if *check == Check::PutOff {
                warnings.push(uncovered::unchecked_warning(&paths_of(suite), "the run ended before that was checked"));
            }
        }
        // Verdicts of flaky tests are not saved.
        if self.testing.reuses && lab.is_steady && self.has_chosen && !self.is_of_named {
            self.save();
        }
        self.warnings.iter().for_each(|warning| add_once(&mut warnings, warning));
        Tested {
            items: self.items,
            weighed: self.weighed,
            nearest_tests: self.nearest_tests,
            effort: lab.effort,
            suites: join_suites(self.states.into_iter().flat_map(|state| state.saved.summaries)),
            warnings,
            failure,
            ..Tested::default()
        }
    }

    /// Has the lab write each mutant's test output to a file. A run that tests nothing leaves the last run's files.
    fn keep_output(&mut self, lab: &mut Lab<'_>, pending: &[&Mutant], reused: &[&Mutant], has_work: bool) {
        if pending.is_empty() {
            return;
        }
        let reused = HashSet::<_>::from_iter(reused.iter().map(|mutant| mutant.id));
        let keeps_others = self.is_of_named || self.is_launched;
        let is_kept = |id| reused.contains(&id) || keeps_others && pending.iter().all(|mutant| mutant.id != id);
        if has_work && let Err(error) = logs::clear(self.project, is_kept) {
            self.warnings.push(format!("the output of the tests is not kept: {error}"));
            return;
        }
        lab.keep_output(logs::folder(self.project), pending.iter().map(|mutant| mutant.id.to_string()).collect());
    }

    fn find_tests<'m>(&mut self, lab: &Lab<'_>, findings: impl Iterator<Item = (&'m Mutant, &'m Trial<'m>, &'m Item)>) {
        let mut finders = HashMap::new();
        for (mutant, trial, item) in findings.filter(|(.., item)| !item.covered_by.is_empty()) {
            let Some(own) = self.suite_of(mutant) else { continue };
            let finder = finders.entry(own).or_insert_with(|| lab.test_finder(&self.suites[own]));
            self.nearest_tests.insert(mutant.id, finder.nearest_first(trial, &item.covered_by));
        }
    }

    /// The place in `suites` of the one that tests a mutant.
    fn suite_of(&self, mutant: &Mutant) -> Option<usize> {
        self.suites.iter().position(|suite| suite.file(&mutant.path).is_some())
    }

    /// Gives each new warning to the suites that it names. One that names none belongs to the suite that was tested,
    /// and is not saved if several were.
    fn sort_warnings(&mut self, tested: &[&Mutant]) {
        let tested_suites: BTreeSet<usize> = tested.iter().filter_map(|mutant| self.suite_of(mutant)).collect();
        for warning in self.inbox.take() {
            let mut owners: Vec<usize> =
                (0..self.suites.len()).filter(|at| is_about(&warning, &self.suites[*at])).collect();
            if owners.is_empty() && tested_suites.len() == 1 {
                owners.extend(&tested_suites);
            }
            if owners.is_empty() {
                add_once(&mut self.warnings, &warning);
            }
            for at in owners {
                add_once(&mut self.states[at].saved.warnings, &warning);
            }
        }
    }

    /// The pending mutants. Under a budget, the most promising come first. The lines' others come last, and each line gets
    /// one of them before any gets two.
    fn in_testing_order<'m>(&self, chosen: &'m Chosen) -> Vec<&'m Mutant> {
        let pending = chosen.mutants.iter().filter(|mutant| mutant.status == Status::Pending);
        let (mut first, mut others): (Vec<_>, Vec<_>) =
            pending.partition(|one| chosen.prospects[&one.id].need == Need::Required);
        // Ids are hashes, so among equals this spreads the time over files and lines.
        let by_promise = |a: &Mutant, b: &Mutant| b.worth.total_cmp(&a.worth).then(a.id.cmp(&b.id));
        if self.testing.limits.deadline.is_some() {
            first.sort_by(|a, b| by_promise(a, b));
        }
        let turn = |mutant: &Mutant| chosen.prospects[&mutant.id].turn;
        others.sort_by(|a, b| turn(a).cmp(&turn(b)).then(by_promise(a, b)));
        [first, others].concat()
    }

    /// One that has no saved verdict is pending.
    fn saved_items(&self, plan: &Plan<'_>, chosen: &Chosen, mutants: &[&Mutant]) -> Vec<Item> {
        // Another selection may have saved more verdicts. A reserve takes its own only where it would be tested.
        let mut settled_lines = BTreeSet::new();
        let mut items = Vec::new();
        for mutant @ Mutant { id, path, line, .. } in mutants {
            let state = self.suite_of(mutant).map(|own| &self.states[own]);
            let saved = state.map(|state| &state.saved);
            let is_passed_over =
                plan.others == Some(Need::Spare) && saved.is_some_and(|own| own.passed_over.contains(id));
            let need = if is_passed_over { Need::Reserve } else { chosen.prospects[id].need };
            let mut item = Item::new(need, Verdict::plain(Status::Pending), None);
            if let Some(saved) = saved.filter(|_| need != Need::Reserve || !settled_lines.contains(&(path, line))) {
                item.verdict = saved.verdicts.get(id).cloned().unwrap_or(item.verdict);
                item.killers = saved.killers.get(id).cloned().unwrap_or_default();
                item.covered_by = saved.covered_by.get(id).cloned().unwrap_or_default();
                item.confirming_group = saved.confirming_groups.get(id).copied().unwrap_or(0);
                item.missing = saved.missing.get(id).cloned();
                state.iter().flat_map(|state| &state.edited).for_each(|edited| edited.inform(*id, &mut item));
                let has_survived = item.has_passed_the_rest || item.verdict.status == Status::Survived;
                item.typing = saved.typings.get(id).filter(|_| has_survived).cloned();
            }
            let is_settled = !item.is_rejected() && (need == Need::Required || item.verdict.status != Status::Pending);
            settled_lines.extend(is_settled.then_some((path, line)));
            items.push(item);
        }
        items
    }

    /// Files that the tests do not load get a warning. If they load none at all, the run has measured nothing.
    fn check_loaded(&mut self, unloaded: &[RepoPath], tested: &[&Mutant]) -> Result<(), TrialError> {
        if unloaded.is_empty() {
            return Ok(());
        }
        let files = listing(&Vec::from_iter(unloaded.iter().map(ToString::to_string)));
        if unloaded.len() == BTreeSet::from_iter(tested.iter().map(|mutant| &mutant.path)).len() {
            return Err(TrialError::NotLoaded { files });
        }
        self.warnings
            .push(format!("the tests do not load {files}: breaking it changes nothing, so it has no findings"));
        Ok(())
    }

    fn save(&mut self) {
        for SuiteState { suite, saved, .. } in &self.states {
            if let Err(error) = saved.store(self.project, suite) {
                add_once(&mut self.warnings, &format!("these verdicts are not saved: {error}"));
            }
        }
    }
}
