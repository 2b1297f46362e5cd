//! The state that all requests share.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use xeric_store::Store;

use super::guard::Guard;
use super::metrics::Metrics;
use super::rulebook::{Rulebook, Rulebooks, Senders};
use super::suggesting::Suggester;
use crate::curate::corpus::SentFile;
use crate::feedback::Feedback;
use crate::project::FEEDBACK_FILE;
use crate::select::Guide;
use crate::snapshot::Live;
use crate::{Error, Project};

pub struct Service {
    /// Without git, so that no request runs a command.
    pub project: Project,
    /// The project's, if the server's folder is in one.
    pub repository: Option<String>,
    pub live: Live,
    pub store: Store,
    pub guard: Guard,
    pub metrics: Metrics,
    /// Who answers, where a request does not say.
    pub voter: String,
    pub memory: Memory,
}

/// What is kept between requests.
#[derive(Default)]
pub struct Memory {
    feedback: Mutex<Option<(FeedbackVersion, Arc<Feedback>)>>,
    guide: Cached<Guide>,
    rulebooks: Rulebooks,
    pub suggester: Suggester,
    /// With the last settings that could be read.
    project: Mutex<Option<Project>>,
}

/// The number of votes in the store, and the size and time of the project's file of feedback.
type FeedbackVersion = (i64, Option<(u64, Option<SystemTime>)>);

/// A value that is made again only when its key changes.
struct Cached<T>(Mutex<Option<(String, Arc<T>)>>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Cached<T> {
    fn get(&self, key: String, make: impl FnOnce() -> Result<T, Error>) -> Result<Arc<T>, Error> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match slot.as_ref().filter(|(known, _)| *known == key) {
            Some((_, value)) => Ok(Arc::clone(value)),
            None => Ok(Arc::clone(&slot.insert((key, Arc::new(make()?))).1)),
        }
    }
}

impl Service {
    pub fn feedback_version(&self) -> Result<FeedbackVersion, Error> {
        let file = self.project.path(FEEDBACK_FILE).metadata().ok().map(|file| (file.len(), file.modified().ok()));
        Ok((self.store.vote_count()?, file))
    }

    /// Changes with any run or feedback, whichever process added it.
    pub fn revision(&self) -> Result<String, Error> {
        let state = format!("{:?}", (self.store.latest_run()?, self.feedback_version()?));
        Ok(blake3::hash(state.as_bytes()).to_hex()[..16].to_owned())
    }

    /// That of every repository. Only the votes that are new are read.
    pub fn feedback(&self) -> Result<Arc<Feedback>, Error> {
        let mut slot = self.memory.feedback.lock().unwrap_or_else(PoisonError::into_inner);
        let version @ (count, file) = self.feedback_version()?;
        let feedback = match slot.take() {
            Some(((known, known_file), mut feedback)) if known_file == file && known <= count => {
                if known < count {
                    Arc::make_mut(&mut feedback).catch_up(known)?;
                }
                feedback
            }
            _ => Arc::new(Feedback::load(&self.project)?.seen_from(self.repository.as_deref())),
        };
        Ok(Arc::clone(&slot.insert((version, feedback)).1))
    }

    /// Just the labels of one repository, if one is named.
    pub fn feedback_of(&self, repository: Option<&str>) -> Result<Arc<Feedback>, Error> {
        let all = self.feedback()?;
        Ok(repository.map(|name| Arc::new(all.only(name))).unwrap_or(all))
    }

    pub fn guide(&self) -> Result<Arc<Guide>, Error> {
        self.memory.guide.get(format!("{:?}", self.feedback_version()?), || {
            let feedback = Feedback::without_sources(&self.project)?.seen_from(self.repository.as_deref());
            Ok(Guide::of(&self.project, feedback))
        })
    }

    /// One repository or all, less the server's own, whose rules it has on disk.
    pub fn senders(&self, repository: Option<&str>) -> Result<Senders, Error> {
        let mut all = self.store.rule_sets()?;
        all.retain(|(name, _)| {
            repository.is_none_or(|wanted| wanted == name) && self.repository.as_ref() != Some(name)
        });
        Ok(all)
    }

    pub fn rulebook(&self, repository: Option<&str>) -> Result<Arc<Rulebook>, Error> {
        let senders = self.senders(repository)?;
        self.memory.rulebooks.get((&self.project, &self.live, &self.store), &senders, repository.is_some())
    }

    /// Whether the server's own folder is a part of one repository's code, or of all.
    pub fn has_code_of(&self, repository: Option<&str>) -> bool {
        repository.is_none() || repository == self.repository.as_deref()
    }

    /// The files that runs have sent, less those that the server's folder has itself.
    pub fn sent_files(&self, repository: Option<&str>) -> Result<Vec<SentFile>, Error> {
        let is_on_disk = |file: &SentFile| {
            self.has_code_of(file.repository.as_deref()) && file.path.under(self.project.tree.root()).is_file()
        };
        Ok(SentFile::in_store(&self.store, repository)?.into_iter().filter(|file| !is_on_disk(file)).collect())
    }

    /// With its settings as they are now, or if they are broken, as they last were.
    pub fn current(&self) -> Project {
        let mut last = self.memory.project.lock().unwrap_or_else(PoisonError::into_inner);
        *last = self.project.reread().ok().or(last.take());
        let mut project = last.clone().unwrap_or_else(|| self.project.clone());
        // They may name a report anywhere, and no route reads outside the project.
        project.settings.coverage.retain(|report| self.project.tree.locate(&self.project.path(report)).is_ok());
        project
    }
}
