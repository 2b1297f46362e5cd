//! The current snapshot of a process that outlives changes to its rules and plugins.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use xeric_arid::{Origin, RuleFile};

use super::pack::is_from_pack;
use super::{Snapshot, Sources};
use crate::{Error, Project};

/// A reload builds a whole new snapshot and swaps it in. Whoever holds the old one keeps it to their end.
pub struct Live {
    project: Project,
    state: RwLock<State>,
    /// What the last reload saw. The lock also lets only one reload run at a time.
    seen: Mutex<Seen>,
}

struct State {
    snapshot: Arc<Snapshot>,
    /// What it was built from. `None` while the bundled rules stand in.
    sources: Option<Arc<Sources>>,
    error: Option<Arc<Error>>,
}

#[derive(Default)]
struct Seen {
    /// The hash of the files, or why they could not be read.
    content: String,
    /// The project's rule files that had something in them in the last good snapshot.
    filled: Vec<String>,
}

pub enum Reload {
    /// The files hold what they held at the last reload, good or bad.
    Unchanged,
    Swapped(Arc<Snapshot>),
    /// The last good snapshot stays.
    Failed(Arc<Error>),
}

impl Live {
    /// Starts with the bundled rules and plugins, which stand in for as long as the project's are broken.
    pub fn new(project: &Project) -> Result<Self, Error> {
        let snapshot = Arc::new(Snapshot::build(&Sources::bundled(), project.plugin_cache().as_deref())?);
        Ok(Self {
            project: project.clone(),
            state: RwLock::new(State { snapshot, sources: None, error: None }),
            seen: Mutex::default(),
        })
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&self.state.read().unwrap_or_else(PoisonError::into_inner).snapshot)
    }

    /// Why the files on disk are not the current snapshot, if they are not.
    pub fn error(&self) -> Option<Arc<Error>> {
        self.state.read().unwrap_or_else(PoisonError::into_inner).error.clone()
    }

    /// Both at one moment.
    pub fn state(&self) -> (Arc<Snapshot>, Option<Arc<Error>>) {
        let state = self.state.read().unwrap_or_else(PoisonError::into_inner);
        (Arc::clone(&state.snapshot), state.error.clone())
    }

    /// The snapshot with what it was built from, which is `None` if the project's files have never loaded.
    pub(crate) fn with_sources(&self) -> (Arc<Snapshot>, Option<Arc<Sources>>) {
        let state = self.state.read().unwrap_or_else(PoisonError::into_inner);
        (Arc::clone(&state.snapshot), state.sources.clone())
    }

    /// Reads the files again. It goes by their content, so it may be called at any hint of a change.
    pub fn reload(&self) -> Reload {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let sources = self.project.reread().and_then(|project| Sources::read(&project));
        let content = sources.as_ref().map_or_else(Error::to_string, Sources::hash);
        if std::mem::replace(&mut seen.content, content) == seen.content {
            return Reload::Unchanged;
        }
        let built = sources.and_then(|sources| {
            let is_own = |file: &&RuleFile| file.origin == Origin::Project && !is_from_pack(file.source.name());
            let own = || sources.rules.iter().filter(is_own).map(|file| &file.source);
            // Saving in place empties a file first, and an empty file is valid: its rules would vanish for a moment.
            if let Some(file) =
                own().find(|file| file.text().is_empty() && seen.filled.iter().any(|name| name == file.name()))
            {
                return Err(Error::usage(
                    format!("{} is empty, as if half written", file.name()),
                    "to drop its rules, delete it",
                ));
            }
            let snapshot =
                Snapshot::build_after(self.snapshot().languages(), &sources, self.project.plugin_cache().as_deref())?;
            seen.filled = own().filter(|file| !file.text().is_empty()).map(|file| file.name().to_owned()).collect();
            Ok((snapshot, sources))
        });
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        match built {
            Ok((snapshot, sources)) => {
                *state = State { snapshot: Arc::new(snapshot), sources: Some(Arc::new(sources)), error: None };
                Reload::Swapped(Arc::clone(&state.snapshot))
            }
            Err(error) => Reload::Failed(Arc::clone(state.error.insert(Arc::new(error)))),
        }
    }
}
