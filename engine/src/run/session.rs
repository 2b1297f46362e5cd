//! Finds the coverage and the verdicts of a run: those that were saved, and new ones from the lab.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use xeric_base::{RepoPath, Status, listing};
use xeric_trial::{Coverage, Event, Item, Lab, Need, Suite, Trial, TrialError, Verdict};

use super::findings::{Weighed, Weighing};
use super::plan::{Chosen, ParsedFile, Plan};
use super::reporting::Tested;
use super::saved::Saved;
use super::warnings::{Inbox, add_once, is_about};
use super::{Testing, logs, uncovered};
use crate::mutant::Mutant;
use crate::propose::MutantId;
use crate::report::join_suites;
use crate::{Error, Project};

pub struct Session<'a> {
    project: &'a Project,
    testing: &'a Testing,
    suites: &'a [Suite],
    tell: &'a (dyn Fn(Event<'_>) + Sync),
    inbox: &'a Inbox,
    /// What is known of each suite, in the order of `suites`.
    saved: Vec<Saved>,
    items: HashMap<MutantId, Item>,
    weighed: Weighed,
    /// All that the report will have, each once.
    warnings: Vec<String>,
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
        let load = |suite| {
            if testing.reuses { Saved::load(project, suite, lab.inputs(suite, &is_output)) } else { Saved::default() }
        };
        let saved: Vec<Saved> = suites.iter().map(load).collect();
        let mut warnings = Vec::new();
        saved.iter().flat_map(|saved| &saved.warnings).for_each(|warning| add_once(&mut warnings, warning));
        Self {
            project,
            testing,
            suites,
            tell,
            inbox,
            saved,
            items: HashMap::new(),
            weighed: Weighed::default(),
            warnings,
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
        for (suite, saved) in self.suites.iter().zip(&mut self.saved) {
            let paths = || suite.files().iter().map(|file| &file.path);
            let mut find = || {
                if !plan.has_given_coverage() {
                    if !paths().all(|path| saved.measured.contains(path)) {
                        saved.coverage.extend(lab.measure(suite)?);
                        saved.measured.extend(paths().cloned());
                    }
                    coverage.extend(paths().filter_map(|path| Some((path.clone(), saved.coverage.get(path)?.clone()))));
                }
                uncovered::check(lab, suite, files, &mut coverage, &mut saved.probed)
            };
            let outcome = find();
            for warning in self.inbox.take() {
                add_once(&mut saved.warnings, &warning);
                add_once(&mut self.warnings, &warning);
            }
            let mut own = files.iter().filter(|parsed| suite.file(&parsed.file.path).is_some());
            match outcome {
                // A given report is enough to go by, as long as no mutant needs the tests.
                Err(TrialError::Baseline(red)) if own.all(|parsed| plan.is_given_as_missed(parsed)) => {
                    let why = format!("`{}` {} without any mutant", red.command, red.ending);
                    let places = Vec::from_iter(paths().map(RepoPath::to_string));
                    self.warnings.push(uncovered::unchecked_warning(&places, &why));
                }
                other => self.warnings.extend(other?),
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
        let pending = self.in_testing_order(chosen);
        let trials = Vec::from_iter(pending.iter().map(|mutant| Trial {
            path: &mutant.path,
            node: chosen.trees[&mutant.path].node(mutant.node),
            edit: &mutant.edit,
            change: &mutant.change,
            is_known_to_run: coverage.get(&mutant.path).and_then(|file| file.ran(mutant.line)) == Some(true),
        }));
        let mut items = self.saved_items(chosen, &pending);
        let those = |is_wanted: &dyn Fn(&Item) -> bool| {
            Vec::from_iter(pending.iter().zip(&items).filter(|(_, item)| is_wanted(item)).map(|(mutant, _)| *mutant))
        };
        let untested = those(&|item| item.verdict.status == Status::Pending && item.need != Need::Reserve);
        let reused = those(&|item| item.verdict.status != Status::Pending);
        lab.effort.reused = reused.len();
        (self.tell)(Event::Planned(untested.len()));
        self.keep_output(lab, &pending, &reused, !untested.is_empty());

        // Once shards are merged, some of a shard's findings turn out to be of another's gaps, and make room for more.
        let cap = self.testing.findings_per_file;
        let cap = if plan.choice.shard.is_some() { cap.saturating_mul(2).saturating_add(1) } else { cap };
        let limit = cap.saturating_mul(chosen.funnel.files);
        lab.confirm_up_to(limit);
        // The thorough selection is made for its findings, and the others for their verdicts.
        if plan.others == Some(Need::Spare) {
            lab.trust_unshown_survivors();
        }
        let weighing = Weighing::new(self.project, plan, chosen, coverage);
        // An error here comes again below.
        let shown = |items: &[Item]| weighing.shown(&pending, items, limit).unwrap_or_default();
        let outcome = lab.test_as_needed(self.suites, &trials, &mut items, &shown);
        self.weighed = weighing.weigh(&pending, &items)?;

        self.sort_warnings(&untested);
        for (mutant, item) in pending.iter().zip(items) {
            if let Some(own) = self.suite_of(mutant) {
                self.saved[own].add(mutant.id, &item);
                let is_passed_over = chosen.prospects[&mutant.id].need == Need::Spare && item.need == Need::Reserve;
                self.saved[own].passed_over.extend(is_passed_over.then_some(mutant.id));
            }
            self.items.insert(mutant.id, item);
        }
        self.save(lab);
        Ok(outcome.and_then(|unloaded| self.check_loaded(&unloaded, &pending)))
    }

    /// All that was found, whether or not there was a failure.
    pub fn finish(mut self, lab: &Lab<'_>, failure: Option<TrialError>) -> Tested {
        self.update_summaries(lab);
        Tested {
            items: self.items,
            weighed: self.weighed,
            effort: lab.effort,
            suites: join_suites(self.saved.into_iter().flat_map(|saved| saved.summaries)),
            warnings: self.warnings,
            failure,
            ..Tested::default()
        }
    }

    /// Has the lab write each mutant's test output to a file. A run that tests nothing leaves the last run's files.
    fn keep_output(&mut self, lab: &mut Lab<'_>, pending: &[&Mutant], reused: &[&Mutant], has_work: bool) {
        if pending.is_empty() {
            return;
        }
        if has_work && let Err(error) = logs::clear(self.project, &reused.iter().map(|mutant| mutant.id).collect()) {
            self.warnings.push(format!("the output of the tests is not kept: {error}"));
            return;
        }
        lab.keep_output(logs::folder(self.project), pending.iter().map(|mutant| mutant.id.to_string()).collect());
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
            add_once(&mut self.warnings, &warning);
            let mut owners: Vec<usize> =
                (0..self.suites.len()).filter(|at| is_about(&warning, &self.suites[*at])).collect();
            if owners.is_empty() && tested_suites.len() == 1 {
                owners.extend(&tested_suites);
            }
            for at in owners {
                add_once(&mut self.saved[at].warnings, &warning);
            }
        }
    }

    fn update_summaries(&mut self, lab: &Lab<'_>) {
        for (suite, saved) in self.suites.iter().zip(&mut self.saved) {
            saved.update_summaries(lab.summaries(suite));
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
    fn saved_items(&self, chosen: &Chosen, mutants: &[&Mutant]) -> Vec<Item> {
        // Another selection may have saved more verdicts. A reserve takes its own only where it would be tested.
        let mut settled_lines = BTreeSet::new();
        let mut items = Vec::new();
        for Mutant { id, path, line, .. } in mutants {
            let need = match chosen.prospects[id].need {
                Need::Spare if self.saved.iter().any(|saved| saved.passed_over.contains(id)) => Need::Reserve,
                need => need,
            };
            let is_wanted = need != Need::Reserve || !settled_lines.contains(&(path, line));
            let verdict = self.saved.iter().find_map(|saved| saved.verdicts.get(id)).filter(|_| is_wanted);
            let typing = self.saved.iter().find_map(|saved| saved.typings.get(id)).filter(|_| verdict.is_some());
            let item = Item::new(need, verdict.cloned().unwrap_or(Verdict::plain(Status::Pending)), typing.cloned());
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

    /// Verdicts of flaky tests are not saved.
    fn save(&mut self, lab: &Lab<'_>) {
        if !self.testing.reuses || !lab.is_steady {
            return;
        }
        self.update_summaries(lab);
        for (suite, saved) in self.suites.iter().zip(&self.saved) {
            if let Err(error) = saved.store(self.project, suite) {
                add_once(&mut self.warnings, &format!("these verdicts are not saved: {error}"));
            }
        }
    }
}
