//! Suggestions take two replays of every label. So a page gets the last ones at once, while newer ones are made.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Error;
use crate::curate::suggest::Suggestion;

pub type Suggestions = Arc<Vec<Suggestion>>;

/// For each repository and for all, the last suggestions with the key of what they were made from.
#[derive(Default, Clone)]
pub struct Suggester(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    made: HashMap<Option<String>, (String, Result<Suggestions, String>)>,
    /// One at a time is made in the background, so that pages keep their share of the processor.
    is_busy: bool,
}

impl Suggester {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Also returns whether newer ones are on the way, which is never so with `waits`.
    pub fn get(
        &self,
        (repository, key): (Option<String>, String),
        waits: bool,
        make: impl FnOnce() -> Result<Vec<Suggestion>, Error> + Send + 'static,
    ) -> Result<(Suggestions, bool), Error> {
        let mut state = self.state();
        let last = match state.made.get(&repository) {
            Some((known, Ok(last))) if *known == key => return Ok((Arc::clone(last), false)),
            Some((known, Err(message))) if *known == key && !waits => {
                return Err(Error::usage(message, "`xeric rules suggest --server URL` says more"));
            }
            other => other.and_then(|(_, last)| last.clone().ok()).unwrap_or_default(),
        };
        if waits {
            drop(state);
            let made = Arc::new(make()?);
            self.state().made.insert(repository, (key, Ok(Arc::clone(&made))));
            return Ok((made, false));
        }
        if !std::mem::replace(&mut state.is_busy, true) {
            let own = self.clone();
            std::thread::spawn(move || {
                // In the shared pool, the requests' own work would queue behind it.
                let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(|error| error.to_string());
                let made = pool.and_then(|pool| pool.install(make).map(Arc::new).map_err(|error| error.to_string()));
                let mut state = own.state();
                state.made.insert(repository, (key, made));
                state.is_busy = false;
            });
        }
        Ok((last, true))
    }
}
