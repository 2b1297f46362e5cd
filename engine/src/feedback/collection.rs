//! All the votes of a project: those in the store and those in its committed file.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};
use xeric_store::{Content, Store};

use super::answer::Answer;
use super::case::{Case, Evidence};
use super::json_lines::{Batch, FullBatch};
use super::polls::Polls;
use super::vote::{Label, Labelled, Vote};
use crate::project::STATE_FOLDER;
use crate::propose::{MutantId, stable_hash};
use crate::version::VERSION;
use crate::{Error, Project};

/// It may have the votes of several repositories. Lists of labels have them all, and a look-up by id is in the project's own.
/// A clone shares the votes, and so is cheap.
#[derive(Default, Clone)]
pub struct Feedback {
    polls: BTreeMap<MutantId, Arc<Polls>>,
    /// The project's own. It is looked up only once an answer names a repository.
    repository: Option<String>,
    /// Those that came from files. The others are in the store.
    contents: HashMap<String, Arc<[u8]>>,
    store: Option<Arc<Store>>,
}

impl Feedback {
    pub(super) fn on(store: Option<Store>) -> Self {
        Self { store: store.map(Arc::new), ..Self::default() }
    }

    pub(super) fn note_repository(&mut self, project: &Project, batch: &FullBatch) {
        if self.repository.is_none() && batch.answers.iter().any(|answer| answer.repository.is_some()) {
            self.repository = project.repository();
        }
    }

    /// The same votes, with this repository as the project's own.
    #[must_use]
    pub fn seen_from(self, repository: Option<&str>) -> Self {
        Self { repository: repository.map(str::to_owned), ..self }
    }

    /// Just the votes that count for some mutants in a repository, as a project of its own would have them.
    pub(crate) fn extract(&self, repository: Option<&str>, ids: impl Iterator<Item = MutantId>) -> Self {
        let polls = ids.filter_map(|id| Some((id, Arc::clone(self.polls.get(&id)?)))).collect();
        Self { polls, ..Self::default() }.seen_from(repository)
    }

    /// Just the labels of one repository. Those that name none are the project's own.
    #[must_use]
    pub fn only(&self, repository: &str) -> Self {
        let is_own = self.repository.as_deref() == Some(repository);
        let narrow = |(id, polls): (&MutantId, &Arc<Polls>)| {
            polls.of(Some(repository)).filter(|poll| is_own || poll.repository.is_some())?;
            if polls.distinct().len() == 1
                && polls.distinct()[0].repository.as_deref().is_none_or(|own| own == repository)
            {
                return Some((*id, Arc::clone(polls)));
            }
            let mut own = Polls::default();
            let answers =
                polls.answers().filter(|answer| answer.repository.as_deref().is_none_or(|own| own == repository));
            answers.for_each(|answer| own.take(answer));
            Some((*id, Arc::new(own)))
        };
        let (polls, contents) = (self.polls.iter().filter_map(narrow).collect(), self.contents.clone());
        Self { polls, repository: Some(repository.to_owned()), contents, store: self.store.clone() }
    }

    /// Takes more in, without storing it.
    pub fn merge(&mut self, batch: Batch) {
        self.merge_full(batch.into());
    }

    pub fn merge_full(&mut self, mut batch: FullBatch) {
        self.contents.extend(batch.contents.into_iter().map(|content| (content.hash, content.bytes)));
        // In order, the map is filled at its end, which is much the quicker.
        batch.answers.sort_by_cached_key(|answer| answer.vote.mutant.id);
        for answer in batch.answers {
            Arc::make_mut(self.polls.entry(answer.vote.mutant.id).or_default()).take(answer);
        }
    }

    /// Each person's latest answer to each mutant in each repository, withdrawals included.
    pub fn answers(&self) -> impl Iterator<Item = Answer> {
        self.polls.values().flat_map(|polls| polls.answers())
    }

    /// Those of them that count in one repository.
    pub(crate) fn answers_in<'f>(&'f self, repository: Option<&'f str>) -> impl Iterator<Item = Answer> + 'f {
        let polls = self.polls.values().filter(move |polls| polls.of(repository).is_some());
        polls
            .flat_map(|polls| polls.answers())
            .filter(move |own| own.repository.is_none() || own.repository.as_deref() == repository)
    }

    /// In the order of their ids. A mutant has one for each repository in which it was answered.
    pub fn labels(&self) -> impl Iterator<Item = Labelled<'_>> {
        self.labels_with_repositories().map(|(_, labelled)| labelled)
    }

    pub fn labels_with_repositories(&self) -> impl Iterator<Item = (Option<&str>, Labelled<'_>)> {
        self.labels_among(0..=u64::MAX)
    }

    pub(crate) fn labels_among(&self, ids: RangeInclusive<u64>) -> impl Iterator<Item = (Option<&str>, Labelled<'_>)> {
        let polls = self.polls.range(MutantId(*ids.start())..=MutantId(*ids.end())).flat_map(|(_, own)| own.distinct());
        polls.filter_map(|poll| Some((poll.repository.as_deref(), poll.labelled()?)))
    }

    pub(super) fn labels_of(&self, id: MutantId) -> impl Iterator<Item = Labelled<'_>> {
        self.labels_among(id.0..=id.0).map(|(_, labelled)| labelled)
    }

    /// Those that count in the project's own repository.
    pub fn own_labels(&self) -> impl Iterator<Item = Labelled<'_>> {
        self.polls.values().filter_map(|polls| polls.of(self.repository.as_deref())?.labelled())
    }

    pub fn label(&self, id: MutantId) -> Option<Labelled<'_>> {
        self.label_in(self.repository.as_deref(), id)
    }

    pub fn label_in(&self, repository: Option<&str>, id: MutantId) -> Option<Labelled<'_>> {
        self.polls.get(&id)?.of(repository)?.labelled()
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
        let entry = |(repository, labelled): &(Option<&str>, Labelled<'_>)| {
            let mut entry = labelled.entry();
            entry["fixed"] = fixed.contains(&labelled.case().id).into();
            repository.inspect(|name| entry["repository"] = (*name).into());
            entry
        };
        let mut labels = Vec::from_iter(self.labels_with_repositories());
        labels.sort_by_key(|(_, labelled)| (&labelled.case().path, labelled.case().line));
        json!({"version": VERSION, "feedback": Value::from_iter(labels.iter().map(entry)), "fixed": fixed.len()})
    }

    /// Whether it has this very answer, or a later one of the same person.
    pub fn knows(&self, vote: &Vote) -> bool {
        self.knows_in(self.repository.as_deref(), vote)
    }

    pub(super) fn knows_in(&self, repository: Option<&str>, vote: &Vote) -> bool {
        self.latest_by(repository, vote.mutant.id, &vote.by).is_some_and(|own| {
            own.time > vote.time || (own.time, own.label, &own.note) == (vote.time, vote.label, &vote.note)
        })
    }

    /// A person's vote or withdrawal.
    fn latest_by(&self, repository: Option<&str>, id: MutantId, person: &str) -> Option<&Vote> {
        self.polls.get(&id)?.of(repository)?.latest_by(person)
    }

    pub fn contents_of(&self, case: &Case) -> Result<Vec<Content>, Error> {
        case.hashes().map(|hash| self.content(hash)).collect()
    }

    pub fn store(&self) -> Option<&Store> {
        self.store.as_deref()
    }

    /// `None` too while a clone has it.
    pub fn into_store(self) -> Option<Store> {
        // Freeing thousands of votes takes longer than a run should wait.
        rayon::spawn(move || drop(self.polls));
        self.store.and_then(Arc::into_inner)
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

    /// A vote as of now. It replaces the person's earlier one even if that came from a clock that runs ahead, and has its note.
    pub fn vote(&self, mutant: Case, label: Label, by: &str) -> Vote {
        self.vote_in(self.repository.as_deref(), mutant, label, by)
    }

    pub fn vote_in(&self, repository: Option<&str>, mutant: Case, label: Label, by: &str) -> Vote {
        let earlier = self.latest_by(repository, mutant.id, by);
        let after = earlier.and_then(|vote| vote.time.checked_add(SignedDuration::from_micros(1)).ok());
        let now = Timestamp::from_microsecond(Timestamp::now().as_microsecond()).unwrap_or_default();
        let (time, note) = (after.map_or(now, |after| after.max(now)), earlier.and_then(|vote| vote.note.clone()));
        Vote { label, by: by.to_owned(), time, note, audit: false, mutant }
    }

    /// What takes back a person's vote in a repository. `None` if they have none there.
    pub fn withdrawal(&self, repository: Option<&str>, id: MutantId, by: &str) -> Option<Answer> {
        let earlier = self.label_in(repository, id)?.votes.iter().find(|vote| vote.by == by)?;
        let vote = Vote { note: None, ..self.vote_in(repository, earlier.mutant.clone(), earlier.label, by) };
        Some(Answer { is_withdrawal: true, ..Answer::new(vote, repository) })
    }

    /// Stores all of a batch or none. Returns how many of its votes the store did not have.
    pub fn add(&mut self, project: &Project, batch: Batch) -> Result<usize, Error> {
        self.add_full(project, batch.into())
    }

    pub fn add_full(&mut self, project: &Project, batch: FullBatch) -> Result<usize, Error> {
        let stored = |answer: &Answer| {
            let record = answer.record();
            xeric_store::Vote { id: stable_hash(&[record.as_bytes()]), mutant: answer.vote.mutant.id.0, record }
        };
        let votes: Vec<_> = batch.answers.iter().map(stored).collect();
        let new = self.writable(project)?.add_feedback(&batch.contents, &[], &votes)?;
        self.note_repository(project, &batch);
        self.merge_full(batch);
        Ok(new)
    }

    /// Keeps mutants that are about to be put before someone.
    pub fn keep(&mut self, project: &Project, evidence: &[&Evidence]) -> Result<(), Error> {
        let cases: Vec<_> = evidence.iter().map(|evidence| evidence.case.stored()).collect();
        let contents: Vec<_> = evidence.iter().flat_map(|evidence| evidence.contents.clone()).collect();
        Ok(self.writable(project)?.add_feedback(&contents, &cases, &[]).map(drop)?)
    }

    fn writable(&mut self, project: &Project) -> Result<&Store, Error> {
        Ok(self.store.insert(Arc::new(Store::create(&project.path(STATE_FOLDER))?)))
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
