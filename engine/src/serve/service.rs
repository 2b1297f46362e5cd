//! The state that all requests share.

use std::sync::{Arc, Mutex, PoisonError};

use xeric_store::Store;

use super::guard::Guard;
use super::metrics::Metrics;
use crate::feedback::Feedback;
use crate::project::FEEDBACK_FILE;
use crate::select::Guide;
use crate::snapshot::Live;
use crate::{Error, Project};

pub struct Service {
    /// Without git, so that no request runs a command.
    pub project: Project,
    pub live: Live,
    pub store: Store,
    pub guard: Guard,
    pub metrics: Metrics,
    /// Who answers, where a request does not say.
    pub voter: String,
    pub feedback: Cached<Feedback>,
    pub guide: Cached<Guide>,
    pub scores: Cached<serde_json::Value>,
    pub suggestions: Cached<serde_json::Value>,
}

/// A value that is made again only when its key changes.
pub struct Cached<T>(Mutex<Option<(String, Arc<T>)>>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Cached<T> {
    pub fn get(&self, key: String, make: impl FnOnce() -> Result<T, Error>) -> Result<Arc<T>, Error> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match slot.as_ref().filter(|(known, _)| *known == key) {
            Some((_, value)) => Ok(Arc::clone(value)),
            None => Ok(Arc::clone(&slot.insert((key, Arc::new(make()?))).1)),
        }
    }
}

impl Service {
    /// Changes with any run or feedback, whichever process added it.
    pub fn revision(&self) -> Result<String, Error> {
        let file = self.project.path(FEEDBACK_FILE).metadata().ok().map(|file| (file.len(), file.modified().ok()));
        Ok(blake3::hash(format!("{:?}", (self.store.revision()?, file)).as_bytes()).to_hex()[..16].to_owned())
    }

    pub fn feedback(&self) -> Result<Arc<Feedback>, Error> {
        self.feedback.get(self.revision()?, || Feedback::load(&self.project))
    }

    pub fn guide(&self) -> Result<Arc<Guide>, Error> {
        self.guide.get(self.revision()?, || {
            Feedback::without_sources(&self.project).map(|feedback| Guide::of(&self.project, feedback))
        })
    }

    /// With its settings as they are now, or as they were at the start if they are broken.
    pub fn current(&self) -> Project {
        let mut project = self.project.reread().unwrap_or_else(|_| self.project.clone());
        // They may name a report anywhere, and no route reads outside the project.
        project.settings.coverage.retain(|report| self.project.tree.locate(&self.project.path(report)).is_ok());
        project
    }
}
