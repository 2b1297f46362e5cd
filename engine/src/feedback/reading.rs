//! Reads a project's feedback from its store, its committed file, and that file as a commit has it.

use std::cell::Cell;
use std::collections::HashSet;

use rayon::prelude::*;
use xeric_base::text;
use xeric_store::Store;

use super::answer::Answer;
use super::collection::Feedback;
use super::json_lines::{self, FullBatch};
use super::vote::Label;
use crate::project::{FEEDBACK_FILE, STATE_FOLDER};
use crate::{Error, Project};

fn answers_in(store: &Store, records: Vec<String>) -> Result<FullBatch, Error> {
    let answers: Result<_, _> = records.into_par_iter().map(|record| serde_json::from_str(&record)).collect();
    Ok(FullBatch::new(answers.map_err(|error| store.damaged(format!("a vote cannot be read: {error}")))?, Vec::new()))
}

/// The working tree's feedback file.
fn file(project: &Project, wants_sources: bool) -> Result<FullBatch, Error> {
    let path = project.path(FEEDBACK_FILE);
    if !path.exists() {
        return Ok(FullBatch::default());
    }
    let name = project.show(&path);
    json_lines::parse_full(&text::read(&path, &name, json_lines::MAX_BYTES)?, &name, wants_sources)
}

impl Feedback {
    pub fn load(project: &Project) -> Result<Self, Error> {
        Self::read(project, true, &|_| true)
    }

    /// Quicker, for a use that replays nothing.
    pub fn without_sources(project: &Project) -> Result<Self, Error> {
        Self::read(project, false, &|_| true)
    }

    /// All feedback and the commit's, less the answers by which a change could excuse itself: the not-useful votes and the
    /// withdrawals that it adds to the feedback file, and any new ones against what is please-fix at the commit. `None` if there
    /// are no such answers.
    pub(crate) fn without_excuses(project: &Project, commit: &str) -> Result<Option<Self>, Error> {
        let mut base = Self::default();
        base.merge_committed(project, commit)?;
        let committed = HashSet::<String>::from_iter(file(project, false)?.answers.iter().map(Answer::record));
        let has_excuses = Cell::new(false);
        let counts = |answer: &Answer| {
            let Answer { vote, repository, is_withdrawal } = answer;
            let is_to_fix = base.labels_of(vote.mutant.id).any(|labelled| labelled.label == Label::PleaseFix);
            let is_excuse = vote.label == if *is_withdrawal { Label::PleaseFix } else { Label::NotUseful }
                && !base.knows_in(repository.as_deref(), vote)
                && (is_to_fix || committed.contains(&answer.record()));
            has_excuses.set(has_excuses.get() || is_excuse);
            !is_excuse
        };
        let mut feedback = Self::read(project, true, &counts)?;
        feedback.merge_committed(project, commit)?;
        Ok(has_excuses.get().then_some(feedback))
    }

    fn read(project: &Project, wants_sources: bool, counts: &dyn Fn(&Answer) -> bool) -> Result<Self, Error> {
        let store = Store::open(&project.path(STATE_FOLDER))?;
        let stored = store.as_ref().map(|store| answers_in(store, store.votes()?)).transpose()?.unwrap_or_default();
        let mut feedback = Self::on(store);
        for mut batch in [stored, file(project, wants_sources)?] {
            batch.answers.retain(counts);
            feedback.note_repository(project, &batch);
            feedback.merge_full(batch);
        }
        Ok(feedback)
    }

    /// Takes in the votes that its store has got since it had `count` of them.
    pub(crate) fn catch_up(&mut self, count: i64) -> Result<(), Error> {
        let new = self.store().map(|store| answers_in(store, store.votes_after(count)?)).transpose()?;
        self.merge_full(new.unwrap_or_default());
        Ok(())
    }

    /// Takes in the feedback file as a commit has it. One that cannot be read there is passed over.
    pub fn merge_committed(&mut self, project: &Project, commit: &str) -> Result<(), Error> {
        let path = project.home.join(FEEDBACK_FILE).unwrap_or_default();
        let files = project.tree.git().map(|git| git.checked_out_files(commit, &path, &|_| true)).transpose()?;
        for (_, bytes) in files.unwrap_or_default() {
            let batch = json_lines::parse_full(&bytes, path.as_str(), true).unwrap_or_default();
            self.note_repository(project, &batch);
            self.merge_full(batch);
        }
        Ok(())
    }
}
