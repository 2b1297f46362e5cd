//! All the votes of a project: those in the store and those in its committed file.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use rayon::prelude::*;
use serde_json::{Value, json};
use xeric_base::text;
use xeric_store::{Content, Store};

use super::case::{Case, Evidence};
use super::json_lines::{self, Batch};
use super::vote::{Label, Labelled, Vote};
use crate::project::{FEEDBACK_FILE, STATE_FOLDER};
use crate::propose::{MutantId, stable_hash};
use crate::version::VERSION;
use crate::{Error, Project};

#[derive(Default)]
pub struct Feedback {
    votes: BTreeMap<MutantId, Vec<Vote>>,
    /// Those that came from files. The others are in the store.
    contents: HashMap<String, Arc<[u8]>>,
    store: Option<Store>,
}

impl Feedback {
    pub fn load(project: &Project) -> Result<Self, Error> {
        Self::read(project, true, &|_| true)
    }

    /// Quicker, for a use that replays nothing.
    pub fn without_sources(project: &Project) -> Result<Self, Error> {
        Self::read(project, false, &|_| true)
    }

    /// All feedback and the commit's, less the not-useful votes by which a change could excuse itself: those that it adds to the
    /// feedback file, and any new ones against what is please-fix at the commit. `None` if there are no such votes.
    pub(crate) fn without_excuses(project: &Project, commit: &str) -> Result<Option<Self>, Error> {
        let mut base = Self::default();
        base.merge_committed(project, commit)?;
        let committed = HashSet::<String>::from_iter(Self::file(project, false)?.votes.iter().map(Vote::record));
        let has_excuses = Cell::new(false);
        let counts = |vote: &Vote| {
            let is_to_fix = base.label(vote.mutant.id).is_some_and(|labelled| labelled.label == Label::PleaseFix);
            let is_excuse = vote.label == Label::NotUseful
                && !base.knows(vote)
                && (is_to_fix || committed.contains(&vote.record()));
            has_excuses.set(has_excuses.get() || is_excuse);
            !is_excuse
        };
        let mut feedback = Self::read(project, true, &counts)?;
        feedback.merge_committed(project, commit)?;
        Ok(has_excuses.get().then_some(feedback))
    }

    /// The working tree's feedback file.
    fn file(project: &Project, wants_sources: bool) -> Result<Batch, Error> {
        let path = project.path(FEEDBACK_FILE);
        if !path.exists() {
            return Ok(Batch { votes: Vec::new(), contents: Vec::new() });
        }
        let name = project.show(&path);
        json_lines::parse(&text::read(&path, &name, json_lines::MAX_BYTES)?, &name, wants_sources)
    }

    fn read(project: &Project, wants_sources: bool, counts: &dyn Fn(&Vote) -> bool) -> Result<Self, Error> {
        let store = Store::open(&project.path(STATE_FOLDER))?;
        let votes_of = |store: &Store| {
            let read = |record: String| serde_json::from_str(&record);
            let votes: Result<Vec<Vote>, _> = store.votes()?.into_par_iter().map(read).collect();
            votes.map_err(|error| store.damaged(format!("a vote cannot be read: {error}")))
        };
        let votes = store.as_ref().map(votes_of).transpose()?.unwrap_or_default();
        let mut feedback = Self { store, ..Self::default() };
        for mut batch in [Batch { votes, contents: Vec::new() }, Self::file(project, wants_sources)?] {
            batch.votes.retain(counts);
            feedback.merge(batch);
        }
        Ok(feedback)
    }

    /// Takes in the feedback file as a commit has it. One that cannot be read there is passed over.
    pub fn merge_committed(&mut self, project: &Project, commit: &str) -> Result<(), Error> {
        let path = project.home.join(FEEDBACK_FILE).unwrap_or_default();
        let files = project
            .tree
            .git()
            .map(|git| git.checked_out_files(commit, &path, &|_| true))
            .transpose()?
            .unwrap_or_default();
        files
            .iter()
            .filter_map(|(_, bytes)| json_lines::parse(bytes, path.as_str(), true).ok())
            .for_each(|batch| self.merge(batch));
        Ok(())
    }

    /// Takes more in, without storing it.
    pub fn merge(&mut self, mut batch: Batch) {
        self.contents.extend(batch.contents.into_iter().map(|content| (content.hash, content.bytes)));
        // In order, the map is filled at its end, which is much the quicker.
        batch.votes.sort_by_cached_key(|vote| vote.mutant.id);
        for vote in batch.votes {
            // Most mutants have one vote, and a vote is large.
            let votes = self.votes.entry(vote.mutant.id).or_insert_with(|| Vec::with_capacity(1));
            match votes.binary_search_by(|known| known.by.cmp(&vote.by)) {
                Ok(at) if vote.replaces(&votes[at]) => votes[at] = vote,
                Ok(_) => {}
                Err(at) => votes.insert(at, vote),
            }
        }
    }

    /// In the order of their ids.
    pub fn labels(&self) -> impl Iterator<Item = Labelled<'_>> {
        self.votes.keys().filter_map(|id| self.label(*id))
    }

    pub fn label(&self, id: MutantId) -> Option<Labelled<'_>> {
        let votes = self.votes.get(&id)?;
        let against = votes.iter().filter(|vote| vote.label == Label::NotUseful).count();
        let label = if 2 * against > votes.len() { Label::NotUseful } else { Label::PleaseFix };
        Some(Labelled { label, votes, latest: votes.iter().max_by_key(|vote| vote.time)? })
    }

    /// In the order of their files and lines.
    pub fn by_place(&self) -> Vec<Labelled<'_>> {
        let mut labels = Vec::from_iter(self.labels());
        labels.sort_by_key(|labelled| (&labelled.case().path, labelled.case().line));
        labels
    }

    /// The please-fix mutants that a test has killed in the store's latest run with them.
    pub fn fixed(&self) -> Result<BTreeSet<MutantId>, Error> {
        let to_fix = self.labels().filter(|labelled| labelled.label == Label::PleaseFix).map(|own| own.case().id);
        killed_among(self.store(), to_fix)
    }

    /// A store that cannot be read has nothing as fixed.
    pub fn listing(&self) -> Value {
        let fixed = self.fixed().unwrap_or_default();
        let entry = |labelled: &Labelled<'_>| {
            let mut entry = labelled.entry();
            entry["fixed"] = fixed.contains(&labelled.case().id).into();
            entry
        };
        json!({"version": VERSION, "feedback": Value::from_iter(self.by_place().iter().map(entry)), "fixed": fixed.len()})
    }

    /// Whether it has this very answer, or a later one of the same person.
    pub fn knows(&self, vote: &Vote) -> bool {
        let is_it = |own: &Vote| {
            own.time > vote.time || (own.time, own.label, &own.note) == (vote.time, vote.label, &vote.note)
        };
        self.votes.get(&vote.mutant.id).into_iter().flatten().any(|own| own.by == vote.by && is_it(own))
    }

    pub fn contents_of(&self, case: &Case) -> Result<Vec<Content>, Error> {
        case.hashes().map(|hash| self.content(hash)).collect()
    }

    pub fn store(&self) -> Option<&Store> {
        self.store.as_ref()
    }

    pub fn into_store(self) -> Option<Store> {
        // Freeing thousands of votes takes longer than a run should wait.
        rayon::spawn(move || drop(self.votes));
        self.store
    }

    pub fn content(&self, hash: &str) -> Result<Content, Error> {
        let bytes = match (self.contents.get(hash), &self.store) {
            (Some(bytes), _) => Arc::clone(bytes),
            (None, Some(store)) => {
                store.content(hash)?.ok_or_else(|| store.damaged(format!("it lacks the source {hash}")))?.into()
            }
            (None, None) => {
                return Err(Error::usage(format!("the feedback lacks the source {hash}"), "export it again"));
            }
        };
        Ok(Content { hash: hash.to_owned(), bytes })
    }

    /// A vote as of now. It replaces the person's earlier one even if that came from a clock that runs ahead.
    pub fn vote(&self, mutant: Case, label: Label, by: &str) -> Vote {
        let earlier = self.votes.get(&mutant.id).into_iter().flatten().find(|vote| vote.by == by);
        let after = earlier.and_then(|vote| vote.time.checked_add(SignedDuration::from_micros(1)).ok());
        let now = Timestamp::from_microsecond(Timestamp::now().as_microsecond()).unwrap_or_default();
        Vote {
            label,
            by: by.to_owned(),
            time: after.map_or(now, |after| after.max(now)),
            note: None,
            audit: false,
            mutant,
        }
    }

    /// Stores all of a batch or none. Returns how many of its votes the store did not have.
    pub fn add(&mut self, project: &Project, batch: Batch) -> Result<usize, Error> {
        let stored = |vote: &Vote| {
            let record = vote.record();
            xeric_store::Vote { id: stable_hash(&[record.as_bytes()]), mutant: vote.mutant.id.0, record }
        };
        let votes: Vec<_> = batch.votes.iter().map(stored).collect();
        let new = self.writable(project)?.add_feedback(&batch.contents, &[], &votes)?;
        self.merge(batch);
        Ok(new)
    }

    /// Keeps mutants that are about to be put before someone.
    pub fn keep(&mut self, project: &Project, evidence: &[&Evidence]) -> Result<(), Error> {
        let cases: Vec<_> = evidence.iter().map(|evidence| evidence.case.stored()).collect();
        let contents: Vec<_> = evidence.iter().flat_map(|evidence| evidence.contents.clone()).collect();
        Ok(self.writable(project)?.add_feedback(&contents, &cases, &[]).map(drop)?)
    }

    fn writable(&mut self, project: &Project) -> Result<&Store, Error> {
        Ok(self.store.insert(Store::create(&project.path(STATE_FOLDER))?))
    }
}

/// Those that were killed when they were last tested.
pub(crate) fn killed_among(
    store: Option<&Store>,
    ids: impl Iterator<Item = MutantId>,
) -> Result<BTreeSet<MutantId>, Error> {
    let Some(store) = store else { return Ok(BTreeSet::new()) };
    let is_kill = |status: String| status == "killed" || status == "timeout";
    Ok(store.history(|history| ids.filter(|id| history.last_status(id.0).is_some_and(is_kill)).collect())?)
}

/// Who is answering, where they do not say.
pub fn usual_voter(project: &Project) -> String {
    let account =
        || ["USER", "USERNAME"].iter().find_map(|name| std::env::var(name).ok().filter(|name| !name.is_empty()));
    project.tree.git().and_then(|git| git.user()).or_else(account).unwrap_or_else(|| "anonymous".to_owned())
}
