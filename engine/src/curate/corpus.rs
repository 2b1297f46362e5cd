//! The source files that runs have sent to a team's server: how much each rule suppresses in them, and a sample of that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xeric_arid::RuleIndex;
use xeric_base::RepoPath;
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
    /// The keys of the lines on which each suppresses a mutant.
    lines: BTreeMap<RuleIndex, BTreeSet<u64>>,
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
        // An identical line in two repositories asks the same question.
        all.dedup_by_key(|own| own.mutant.id);
        all.truncate(draw.count);
    }
}

impl Corpus<'_> {
    fn open<T>(
        &self,
        file: &SentFile,
        look: impl FnOnce(OpenFile<'_>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let Some(language) = self.snapshot.language_of(&file.path) else { return Ok(None) };
        open_file(self.snapshot, language, (&file.path, self.feedback.content(&file.hash)?.bytes), None, look)
    }

    /// One for each file.
    fn surveys(&self) -> Result<Vec<Arc<Survey>>, Error> {
        let survey = |file: OpenFile<'_>| {
            let mut lines = BTreeMap::<_, BTreeSet<_>>::new();
            for one in &file.candidates {
                for rule in file.bench.suppressors(one.node, &one.operator, &one.change).all() {
                    lines.entry(rule).or_default().insert(one.line_key.0);
                }
            }
            Ok(Survey { reach: reach_in(&file), lines })
        };
        let keys = Vec::from_iter(self.files.iter().map(|file| (file.path.clone(), file.hash.clone())));
        let mut known = self.surveys.0.lock().unwrap_or_else(PoisonError::into_inner);
        let new = Vec::from_iter(self.files.iter().zip(&keys).filter(|(_, key)| !known.contains_key(key)));
        let made = new
            .into_par_iter()
            .map(|(file, key)| Ok((key.clone(), Arc::new(self.open(file, survey)?.unwrap_or_default()))));
        known.extend(made.collect::<Result<Vec<_>, Error>>()?);
        Ok(keys.iter().map(|key| Arc::clone(&known[key])).collect())
    }

    /// Adds to each rule's `in_code`.
    pub fn count_in(&self, scores: &mut Scores) -> Result<(), Error> {
        let surveys = self.surveys()?;
        scores.add_reach(self.snapshot, surveys.iter().flat_map(|own| &own.reach).map(|(rule, reach)| (*rule, *reach)));
        Ok(())
    }

    /// A sample, and the number of lines that it is drawn from. Only the files with the lowest lots are opened, so that number
    /// may still have some that the person has labelled.
    pub fn sample(&self, draw: &Draw<'_>) -> Result<(Vec<Drawn>, usize), Error> {
        let surveys = self.surveys()?;
        let lines_of = |place: usize| surveys[place].lines.get(&draw.rule).into_iter().flatten();
        let lots = (0..self.files.len()).flat_map(|place| lines_of(place).map(move |line| (draw.lot(*line), place)));
        let mut lots = Vec::from_iter(lots);
        lots.sort_unstable();
        let mut seen = BTreeSet::new();
        let mut order = Vec::from_iter(lots.iter().map(|(_, place)| *place).filter(|place| seen.insert(*place)));
        let mut batch = draw.count.max(1);
        if order.is_empty() {
            (order, batch) = ((0..self.files.len().min(MOST_SEARCHED)).collect(), MOST_SEARCHED);
        }

        let (mut drawn, mut lines) = (Vec::new(), lots.len());
        for places in order.chunks(batch) {
            let of_file = |place: &usize| {
                let file = &self.files[*place];
                let label = |id| self.feedback.label_in(file.repository.as_deref(), id);
                self.open(file, |open| draw.from(&open, self.snapshot, self.feedback, &label))
            };
            let samples = places.par_iter().map(of_file).collect::<Result<Vec<_>, Error>>()?;
            for (place, sample) in places.iter().zip(samples) {
                let (Some(sample), SentFile { repository, run, .. }) = (sample, &self.files[*place]) else { continue };
                lines = lines + sample.lines - lines_of(*place).count();
                let of_run = |own| Drawn { run: Some(*run), ..Drawn::of(own, repository.as_deref()) };
                drawn.extend(sample.drawn.into_iter().map(of_run));
            }
            Drawn::choose(&mut drawn, draw);
            if drawn.len() == draw.count {
                break;
            }
        }
        Ok((drawn, lines))
    }
}
