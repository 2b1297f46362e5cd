//! Finds out what the tests of each finding lack: first whether it is an input, and otherwise whether a result differs.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use xeric_base::RepoPath;

use super::clock::Activity;
use super::pool;
use super::record::{Mutant, UsedFastPath};
use super::recording::{Files, Recording, Way};
use super::sessions::FastWorker;
use super::state::{Lab, counted};
use super::subject::{Subject, fitting};
use crate::error::TrialError;
use crate::runner::values::{self, InputCase, Instruments, Missing, Question, Records, Site};
use crate::runner::{Narrowing, Purpose, Trial, Worker};

/// The tests for all the questions of a file may take a half of the command's time, and at least this.
const LEAST_ROOM_FOR_QUESTIONS: Duration = Duration::from_secs(1);
/// A further worker is worth starting for so many findings.
const LEAST_SHARE: usize = 4;

/// Settles the findings for which no test has the input.
fn ask_questions(recording: &mut Recording<'_, '_, '_>, subjects: &mut [Subject<'_, '_>]) -> Result<(), TrialError> {
    let instruments = recording.instruments;
    let asked = subjects.iter().enumerate().filter_map(|(at, own)| Some((at, instruments.question(own.trial)?)));
    let questions: Vec<(usize, Question<'_>)> = asked.collect();
    let mut files = Files::new();
    for Trial { path, node, .. } in questions.iter().map(|(at, _)| subjects[*at].trial) {
        let own = questions.iter().filter(|(at, _)| subjects[*at].trial.path == *path).map(|(at, own)| (*at, own));
        files.entry(path).or_insert_with(|| instruments.with_probes(path, node.tree(), &Vec::from_iter(own)));
    }
    if files.is_empty() {
        return Ok(());
    }
    let mut by_nearness = Vec::from_iter(questions.iter().flat_map(|(at, _)| subjects[*at].tests.iter().enumerate()));
    by_nearness.sort_by_key(|(rank, _)| *rank);
    let mut names = BTreeSet::new();
    let each_once = by_nearness.into_iter().map(|(_, (test, _))| *test).filter(|test| names.insert(&test.name));
    let room = (recording.record.command_time() / 2).max(LEAST_ROOM_FOR_QUESTIONS);
    let tests = fitting(each_once, if recording.chooses_tests() { room } else { Duration::MAX });
    let (records, true) = recording.run(&files, &tests)? else { return Ok(()) };

    let answers = Vec::from_iter(questions.iter().filter_map(|(at, own)| Some((*at, own, own.answer(*at, &records)?))));
    let shows_values = answers.iter().any(|(.., (case, _))| !case.nearest.is_empty());
    let again = shows_values.then(|| recording.run_again(&files, &tests)).transpose()?;
    let tried = BTreeSet::from_iter(tests.iter().map(|test| &test.name));
    for (at, question, (mut case, is_had)) in answers {
        let second = again.as_ref().and_then(|records| question.answer(at, records));
        if second.as_ref().is_some_and(|(_, is_had_again)| *is_had_again != is_had) {
            continue;
        }
        case.nearest.retain(|value| second.as_ref().is_some_and(|(second, _)| second.nearest.contains(value)));
        let subject = &mut subjects[at];
        let count = subject.tests.iter().filter(|(test, _)| tried.contains(&test.name)).count();
        case.tests_tried = subject.tests_tried(count);
        subject.missing = Some(if is_had { Missing::AssertionOn(case) } else { Missing::Input(case) });
    }
    Ok(())
}

/// The input that is missing, if an expression around the edit has the same values in both runs.
fn unchanged_value(
    instruments: &Instruments,
    subject: &Subject<'_, '_>,
    tests_tried: Option<usize>,
    [usual, mutated]: [&Records; 2],
) -> Option<Missing> {
    let expression = Site::of(subject.trial).unchanged(usual, mutated)?;
    let question = instruments.question(subject.trial).filter(|question| question.decides(subject.trial, expression));
    Some(match question.and_then(|question| question.conditions()) {
        Some(conditions) => Missing::Input(InputCase { conditions, nearest: Vec::new(), tests_tried }),
        None => Missing::InputToExpression { code: values::code_of(expression), tests_tried },
    })
}

/// Settles the findings of one file by running their tests with the mutant and without. The runs with the mutants come between
/// the two without, so that what follows the clock differs between those too.
fn compare_runs(recording: &mut Recording<'_, '_, '_>, subjects: &mut [Subject<'_, '_>]) -> Result<(), TrialError> {
    let Recording { instruments, record, sees_all_tests, .. } = *recording;
    let command_time = record.command_time();
    let mut run = |subject: &Subject<'_, '_>, is_mutated: bool| {
        let files = Files::from([(subject.trial.path, instruments.with_calls(subject.trial, is_mutated))]);
        let (mut records, have_passed) = recording.run(&files, &subject.tests_for_calls(command_time))?;
        records.calls = values::calls_with(is_mutated.then_some(subject.trial.edit), records.calls);
        if !have_passed {
            // Some tests may not have run, so nothing can be said of them all.
            records.digests.clear();
            records.has_edit_run = true;
        }
        Ok::<_, TrialError>((records, have_passed))
    };
    let open = Vec::from_iter(subjects.iter_mut().filter(|own| own.may_learn_more()));
    let usual = open.iter().map(|subject| run(subject, false)).collect::<Result<Vec<_>, _>>()?;
    let mut differing = Vec::new();
    for (subject, (usual, passes_usually)) in open.into_iter().zip(usual) {
        let tests_tried = subject.tests_tried(subject.tests_for_calls(command_time).len());
        if sees_all_tests && instruments.has_never_run(subject.trial, &usual) {
            subject.missing = Some(Missing::InputToRunIt { tests_tried });
        }
        if !subject.may_learn_more() || usual.calls.is_empty() && usual.digests.is_empty() {
            continue;
        }
        let (mutated, has_passed) = run(subject, true)?;
        if passes_usually && !has_passed {
            // The mutant has survived these tests, so something else has disturbed them.
            continue;
        }
        let same_value = sees_all_tests.then(|| unchanged_value(instruments, subject, tests_tried, [&usual, &mutated]));
        let same_results = values::unchanged(&usual.calls, &mutated.calls).and_then(|calls| {
            Some(Missing::InputToCall { nearest: subject.test_call(subject.nearest_of(&calls)?), calls: calls.len() })
        });
        subject.missing = same_value.flatten().or(same_results).or(subject.missing.take());
        if values::has_difference(&usual.calls, &mutated.calls) {
            differing.push((subject, usual.calls, mutated.calls));
        }
    }
    for (subject, usual, mutated) in differing {
        if let Some((call, unchecked)) = values::steady(&usual, &mutated, &run(subject, false)?.0.calls) {
            subject.missing = Some(Missing::Assertion(subject.test_call(&call), unchecked));
        }
    }
    Ok(())
}

/// The subjects are in the order of their files.
fn inspect_on_fast_path(
    recording: &mut Recording<'_, '_, '_>,
    subjects: &mut [Subject<'_, '_>],
) -> Result<(), TrialError> {
    for of_file in subjects.chunk_by_mut(|one, other| one.trial.path == other.trial.path) {
        if recording.sees_all_tests {
            ask_questions(recording, of_file)?;
        }
        if recording.instruments.records_calls_in(of_file[0].trial.path) {
            compare_runs(recording, of_file)?;
        }
    }
    Ok(())
}

/// The files of the subjects' tests, if all are known and no other test reaches them.
fn narrowing_to(subjects: &[Subject<'_, '_>], all_containers: BTreeSet<String>) -> Option<Narrowing> {
    let tests = || subjects.iter().flat_map(|subject| &subject.tests);
    let files = tests().map(|(_, place)| place.path.clone()).collect::<Option<BTreeSet<RepoPath>>>()?;
    let wanted = BTreeSet::from_iter(tests().filter_map(|(test, _)| test.name.split(" > ").next()));
    let (containers, other_containers) = all_containers.into_iter().partition(|own| wanted.contains(own.as_str()));
    let narrowing = Narrowing { files: files.into_iter().collect(), containers, other_containers };
    subjects.iter().all(|subject| subject.has_all_tests).then_some(narrowing)
}

impl Lab<'_> {
    /// Gives each of these findings what it is missing. They have been tested on this fast path, in their own suite.
    pub(super) fn inspect(
        &mut self,
        used: &UsedFastPath<'_>,
        findings: &mut [&mut Mutant<'_>],
    ) -> Result<(), TrialError> {
        let (suite, path) = (used.suite, &*used.path);
        let language_of = |trial: &Trial<'_>| suite.file(trial.path).map(|file| file.language.as_str());
        let most_jobs = if path.takes_plain_edits() { self.workers.len() } else { 1 };
        let jobs = findings.len().div_ceil(LEAST_SHARE).clamp(1, most_jobs);
        self.prepare(suite, 0..jobs)?;
        let (limits, mut finder) = (self.likely_terms(suite, 1).limits, self.test_finder(suite));
        let record = &self.records[&suite.id()];
        let mut subjects = Vec::new();
        for finding in findings.iter().filter(|own| language_of(own.trial).is_some_and(Instruments::knows)) {
            let Some(reach) = used.place_of(finding).map(|place| path.reach(place)) else { continue };
            let (trial, all) = (finding.trial, record.judge.nearest_tests(&reach, finding.trial));
            let alone = record.judge.passing_alone(&all);
            let has_all_tests = alone.len() == all.len() && record.baseline.narrowing.is_none();
            let tests = Vec::from_iter(alone.into_iter().map(|test| (test, finder.place(trial, &test.name))));
            subjects.extend((!tests.is_empty()).then_some(Subject { trial, tests, has_all_tests, missing: None }));
        }
        if subjects.is_empty() {
            return Ok(());
        }
        tracing::info!("looking for what the tests of {} lack", counted(subjects.len(), "finding"));
        subjects.sort_by_key(|subject| subject.trial.path);
        let files =
            BTreeMap::from_iter(subjects.iter().filter_map(|own| Some((own.trial.path, language_of(own.trial)?))));
        let places = subjects.iter().flat_map(|subject| &subject.tests);
        let test_files = BTreeSet::from_iter(places.filter_map(|(_, place)| place.path.clone()));
        let (files, test_files) = (Vec::from_iter(files), Vec::from_iter(&test_files));

        let mut outcome = Ok(());
        if !path.takes_plain_edits() || path.has_build_step() {
            let containers = record.baseline.results.tests.iter().map(|result| result.test.container.clone());
            let narrowing = narrowing_to(&subjects, containers.collect());
            let instruments = &Instruments::new(&self.workers[0], &files, &test_files)?;
            let way = Way::Command { worker: &mut self.workers[0], suite, narrowing, limits };
            outcome = ask_questions(&mut Recording { way, record, instruments, sees_all_tests: true }, &mut subjects);
        }
        if path.takes_plain_edits() && outcome.is_ok() {
            let equip = |worker: &Worker<'_>| Instruments::new(worker, &files, &test_files);
            let all_instruments = self.workers[..jobs].iter().map(equip).collect::<Result<Vec<_>, _>>()?;
            let workers = FastWorker::all(&mut self.workers[..jobs], path, Purpose::PlainEdits, &self.logs);
            let sees_all_tests = !path.has_build_step();
            let recording =
                |(worker, instruments)| Recording { way: Way::FastPath(worker), record, instruments, sees_all_tests };
            let mut recordings = Vec::from_iter(workers.into_iter().zip(&all_instruments).map(recording));
            let share = subjects.len().div_ceil(jobs);
            outcome = pool::share(&mut recordings, subjects.chunks_mut(share), inspect_on_fast_path);
        }
        for Subject { trial, missing, .. } in subjects {
            let own = findings.iter_mut().find(|finding| std::ptr::eq(finding.trial, trial));
            own.into_iter().for_each(|finding| finding.learn_missing(missing.clone()));
        }
        self.clock.count(Activity::Inspecting);
        match outcome {
            // The findings stand without it.
            Err(TrialError::Shortcut(why)) => {
                tracing::info!("no more values are recorded, since {why}");
                Ok(())
            }
            other => other,
        }
    }
}
