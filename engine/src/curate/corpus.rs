//! The source files that runs have sent to a team's server: how much each rule suppresses in them, and a sample of that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xeric_arid::RuleIndex;
use xeric_base::{LineSet, RepoPath};
use xeric_change::ChangedLines;
use xeric_store::Store;

use super::audit::Draw;
use super::score::{Reach, Scores, reach_in};
use super::worktree::{OpenFile, open_file};
use crate::feedback::{Evidence, Feedback};
use crate::project::STATE_FOLDER;
use crate::report::Mutant;
use crate::{Error, Project, Snapshot};

/// A rule that applies after testing is looked for in so many of the latest files.
const MOST_SEARCHED: usize = 200;

/// The latest version of a file. Its content is among the feedback's.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SentFile {
    pub repository: Option<String>,
    pub path: RepoPath,
    pub hash: String,
    pub run: u64,
}

/// What the rules do to one file.
#[derive(Default)]
struct Survey {
    reach: BTreeMap<RuleIndex, Reach>,
    /// The key and the number of each line on which a rule suppresses a mutant.
    lines: BTreeMap<RuleIndex, BTreeSet<(u64, u32)>>,
}

/// It serves one snapshot, and looks at each version of a file once.
#[derive(Default)]
pub struct Surveys(Mutex<FxHashMap<(RepoPath, String), Arc<Survey>>>);

/// One mutant of a sample.
#[non_exhaustive]
pub struct Drawn {
    pub repository: Option<String>,
    pub run: Option<u64>,
    pub mutant: Mutant,
    pub evidence: Evidence,
}

pub struct Corpus<'a> {
    pub snapshot: &'a Snapshot,
    pub feedback: &'a Feedback,
    /// The latest first.
    pub files: &'a [SentFile],
    pub surveys: &'a Surveys,
}

impl SentFile {
    /// Those of one repository, or of all.
    pub(crate) fn in_store(store: &Store, repository: Option<&str>) -> Result<Vec<Self>, Error> {
        let files = store.files(repository)?.into_iter().filter_map(|file| {
            Some(Self {
                path: RepoPath::new(&file.path).ok()?,
                repository: file.repository,
                hash: file.hash,
                run: file.run,
            })
        });
        Ok(files.collect())
    }
}

impl Drawn {
    /// One from the working tree.
    pub fn of((mutant, evidence): (Mutant, Evidence), repository: Option<&str>) -> Self {
        Self { repository: repository.map(str::to_owned), run: None, mutant, evidence }
    }

    /// Puts a sample into the project's store, so that it can be answered by its ids.
    pub fn keep(all: &[Self], project: &Project, is_server: bool) -> Result<(), Error> {
        // Another store has other runs.
        let case = |own: &Self| own.evidence.case.stored();
        let cases = all.iter().map(|own| (own.repository.as_deref(), own.run.filter(|_| is_server), case(own)));
        let contents = Vec::from_iter(all.iter().flat_map(|own| own.evidence.contents.clone()));
        Ok(Store::create(&project.path(STATE_FOLDER))?.add_cases(&contents, &Vec::from_iter(cases))?)
    }

    /// Keeps those that the draw would take from them all.
    pub fn choose(all: &mut Vec<Self>, draw: &Draw<'_>) {
        all.sort_by_key(|own| draw.lot(own.evidence.line_key.0));
        all.dedup_by_key(|own| own.mutant.id);
        all.truncate(draw.count);
    }
}

impl Corpus<'_> {
    fn open<T>(
        &self,
        file: &SentFile,
        lines: &ChangedLines,
        look: impl FnOnce(OpenFile<'_>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let Some(language) = self.snapshot.language_of(&file.path) else { return Ok(None) };
        open_file(self.snapshot, language, (&file.path, self.feedback.content(&file.hash)?.bytes), lines, None, look)
    }

    /// One for each file.
    fn surveys(&self) -> Result<Vec<Arc<Survey>>, Error> {
        let survey = |file: OpenFile<'_>| {
            let mut lines = BTreeMap::<_, BTreeSet<_>>::new();
            for one in &file.candidates {
                for rule in file.bench.suppressors(one.node, &one.operator, &one.change).all() {
                    lines.entry(rule).or_default().insert((one.line_key.0, one.line));
                }
            }
            Ok(Survey { reach: reach_in(&file), lines })
        };
        let keys = Vec::from_iter(self.files.iter().map(|file| (file.path.clone(), file.hash.clone())));
        let mut known = self.surveys.0.lock().unwrap_or_else(PoisonError::into_inner);
        let new = Vec::from_iter(self.files.iter().zip(&keys).filter(|(_, key)| !known.contains_key(key)));
        let made = new.into_par_iter().map(|(file, key)| {
            Ok((key.clone(), Arc::new(self.open(file, &ChangedLines::All, survey)?.unwrap_or_default())))
        });
        known.extend(made.collect::<Result<Vec<_>, Error>>()?);
        Ok(keys.iter().map(|key| Arc::clone(&known[key])).collect())
    }

    /// Adds to each rule's `in_code`.
    pub fn count_in(&self, scores: &mut Scores) -> Result<(), Error> {
        let surveys = self.surveys()?;
        scores.add_reach(self.snapshot, surveys.iter().flat_map(|own| &own.reach).map(|(rule, reach)| (*rule, *reach)));
        Ok(())
    }

    /// A sample, and the number of lines that it is drawn from. Only the lines with the lowest lots are looked at, so that number
    /// may still have some that the person has labelled.
    pub fn sample(&self, draw: &Draw<'_>) -> Result<(Vec<Drawn>, usize), Error> {
        let (surveys, mut lots) = (self.surveys()?, Vec::new());
        for (place, survey) in surveys.iter().enumerate() {
            lots.extend(
                survey.lines.get(&draw.rule).into_iter().flatten().map(|(key, line)| (draw.lot(*key), place, *line)),
            );
        }
        if lots.is_empty() {
            let latest = (0..self.files.len().min(MOST_SEARCHED)).map(|place| (place, ChangedLines::All));
            let (mut drawn, lines) = self.draw_from(latest.collect(), draw)?;
            Drawn::choose(&mut drawn, draw);
            return Ok((drawn, lines));
        }
        lots.sort_unstable();
        let (mut drawn, mut lines, alike) = (Vec::new(), lots.len(), Vec::from_iter(lots.chunk_by(|a, b| a.0 == b.0)));
        for batch in alike.chunks(draw.count.max(1)) {
            // An identical line in many repositories is looked at in one, which the lot decides.
            let mut files = BTreeMap::<_, LineSet>::new();
            for (_, place, line) in batch.iter().map(|all| all[all[0].0 as usize % all.len()]) {
                files.entry(place).or_default().insert(line);
            }
            let files = files.into_iter().map(|(place, lines)| (place, ChangedLines::Only(lines)));
            let (more, open) = self.draw_from(files.collect(), draw)?;
            lines = lines + open - batch.iter().map(|all| all.len()).sum::<usize>();
            drawn.extend(more);
            Drawn::choose(&mut drawn, draw);
            if drawn.len() == draw.count {
                break;
            }
        }
        Ok((drawn, lines))
    }

    /// From some lines of the files at these places. Also returns how many of those lines could be drawn.
    fn draw_from(&self, files: Vec<(usize, ChangedLines)>, draw: &Draw<'_>) -> Result<(Vec<Drawn>, usize), Error> {
        let of_file = |(place, lines): (usize, ChangedLines)| {
            let file @ SentFile { repository, run, .. } = &self.files[place];
            let label = |id| self.feedback.label_in(repository.as_deref(), id);
            let sample = self.open(file, &lines, |open| draw.from(&open, self.snapshot, self.feedback, &label))?;
            let of_run = |own| Drawn { run: Some(*run), ..Drawn::of(own, repository.as_deref()) };
            Ok(sample.map(|own| (Vec::from_iter(own.drawn.into_iter().map(of_run)), own.lines)).unwrap_or_default())
        };
        let samples = files.into_par_iter().map(of_file).collect::<Result<Vec<_>, Error>>()?;
        let lines = samples.iter().map(|(_, lines)| lines).sum();
        Ok((samples.into_iter().flat_map(|(drawn, _)| drawn).collect(), lines))
    }
}
