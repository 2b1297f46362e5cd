//! Finds out what the tests of each finding lack: first whether it is an input, and otherwise whether a result differs.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use xeric_base::RepoPath;

use super::clock::Activity;
use super::record::{Mutant, UsedFastPath};
use super::recording::{Files, Recording, Way};
use super::sessions::FastWorker;
use super::state::{Lab, counted};
use super::test_places::{TestPlace, short_name};
use crate::error::TrialError;
use crate::runner::values::{self, Call, Instruments, Missing, Question, UncheckedCall};
use crate::runner::{Narrowing, Purpose, Test, Trial};

/// The tests for all the questions of a file may take a half of the command's time, and those for one finding's calls a
/// sixteenth. They get at least these times.
const LEAST_ROOM_FOR_QUESTIONS: Duration = Duration::from_secs(1);
const LEAST_ROOM_FOR_CALLS: Duration = Duration::from_millis(250);
/// The most tests, and the most groups of them, whose calls are compared for one finding.
const MOST_FOR_CALLS: (usize, usize) = (200, 2);

/// A finding, and what has been found out about it.
struct Subject<'s, 't> {
    trial: &'t Trial<'t>,
    /// Those that reach it and pass alone, the nearest first, each with its place.
    tests: Vec<(&'s Test, TestPlace)>,
    /// No other test reaches it.
    has_all_tests: bool,
    missing: Option<Missing>,
}

/// The first tests that fit in some time, and at least one.
fn fitting<'s>(tests: impl Iterator<Item = &'s Test>, mut room: Duration) -> Vec<&'s Test> {
    let mut chosen = Vec::new();
    for test in tests {
        if test.time <= room || chosen.is_empty() {
            room = room.saturating_sub(test.time);
            chosen.push(test);
        }
    }
    chosen
}

impl<'s> Subject<'s, '_> {
    fn tests_for_calls(&self, command_time: Duration) -> Vec<&'s Test> {
        let mut groups = BTreeSet::new();
        let tests = self.tests.iter().map(|(test, _)| *test).filter(|test| {
            groups.extend((groups.len() < MOST_FOR_CALLS.1).then_some(test.group));
            groups.contains(&test.group)
        });
        fitting(tests.take(MOST_FOR_CALLS.0), (command_time / 16).max(LEAST_ROOM_FOR_CALLS))
    }

    fn test_of(&self, call: &Call) -> String {
        let holds_it = |place: &&TestPlace| {
            place.path.as_ref().is_some_and(|path| path.as_str() == call.file)
                && place.line.is_some_and(|first| (first..first + place.length).contains(&call.line))
        };
        let mut names = self.tests.iter().map(|(_, place)| place).filter(holds_it).map(|place| short_name(&place.name));
        match (names.next(), names.next()) {
            (Some(only), None) => only.to_owned(),
            // Which case of a table it was is not known.
            (Some(first), _) if let Some((function, _)) = first.split_once('[') => function.to_owned(),
            _ => format!("{}:{}", call.file, call.line),
        }
    }
}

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

    let mut answers =
        Vec::from_iter(questions.iter().filter_map(|(at, own)| Some((*at, own, own.answer(*at, &records)?))));
    answers.retain(|(at, _, (_, is_had))| !(*is_had && instruments.records_calls_in(subjects[*at].trial.path)));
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
        case.tests_tried = (count < subject.tests.len() || !subject.has_all_tests).then_some(count);
        subject.missing = Some(if is_had { Missing::AssertionOn(case) } else { Missing::Input(case) });
    }
    Ok(())
}

/// Settles the findings of one file for which a public call has another result. The runs with the mutants come between the
/// two without, so that what follows the clock differs between those too.
fn compare_calls(recording: &mut Recording<'_, '_, '_>, subjects: &mut [Subject<'_, '_>]) -> Result<(), TrialError> {
    let (instruments, command_time) = (recording.instruments, recording.record.command_time());
    let mut calls_of = |subject: &Subject<'_, '_>, is_mutated: bool| {
        let Trial { path, node, edit, .. } = *subject.trial;
        let edit = is_mutated.then_some(edit);
        let files = Files::from([(path, instruments.with_calls(path, node.tree(), edit))]);
        recording
            .run(&files, &subject.tests_for_calls(command_time))
            .map(|(records, _)| values::calls_with(edit, records.calls))
    };
    let open = Vec::from_iter(subjects.iter_mut().filter(|own| own.missing.is_none()));
    let usual = open.iter().map(|subject| calls_of(subject, false)).collect::<Result<Vec<_>, _>>()?;
    let mut differing = Vec::new();
    for (subject, usual) in open.into_iter().zip(usual).filter(|(_, usual)| !usual.is_empty()) {
        let mutated = calls_of(subject, true)?;
        if !values::differences(&usual, &mutated).is_empty() {
            differing.push((subject, usual, mutated));
        } else if let Some(function) = subject.trial.function_name() {
            let unchanged = values::unchanged(function, &usual, &mutated);
            subject.missing = unchanged.map(|(function, calls)| Missing::InputTo { function, calls });
        }
    }
    for (subject, usual, mutated) in differing {
        let Some((call, mutated)) = values::steady(&usual, &mutated, &calls_of(subject, false)?) else { continue };
        let (test, Call { function, arguments, is_direct, result: usual, .. }) = (subject.test_of(&call), call);
        subject.missing =
            Some(Missing::Assertion(UncheckedCall { test, is_direct, function, arguments, usual, mutated }));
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
        self.prepare(suite, 0..1)?;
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
        let test_files = BTreeSet::from_iter(places.filter_map(|(_, place)| place.path.as_ref()));
        let instruments = &Instruments::new(&self.workers[0], &Vec::from_iter(files), &Vec::from_iter(test_files))?;

        let outcome = if path.takes_plain_edits() && !path.has_build_step() {
            let way = Way::FastPath(FastWorker::new(&mut self.workers[0], path, Purpose::PlainEdits, &self.logs));
            let recording = &mut Recording { way, record, instruments };
            subjects.chunk_by_mut(|one, other| one.trial.path == other.trial.path).try_for_each(|of_file| {
                ask_questions(recording, of_file)?;
                if instruments.records_calls_in(of_file[0].trial.path) {
                    compare_calls(recording, of_file)
                } else {
                    Ok(())
                }
            })
        } else {
            let containers = record.baseline.results.tests.iter().map(|result| result.test.container.clone());
            let narrowing = narrowing_to(&subjects, containers.collect());
            let way = Way::Command { worker: &mut self.workers[0], suite, narrowing, limits };
            ask_questions(&mut Recording { way, record, instruments }, &mut subjects)
        };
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
