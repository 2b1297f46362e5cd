//! The rules that a curator's page is about: the server's own, with those of one repository or of all.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use xeric_store::Store;

use crate::curate::corpus::Surveys;
use crate::curate::judge::Judge;
use crate::snapshot::{Live, RuleSet, Sources};
use crate::{Error, Project, Snapshot};

/// A snapshot, with what has been worked out for it.
pub struct Rulebook {
    pub snapshot: Arc<Snapshot>,
    pub sources: Arc<Sources>,
    /// What could not be taken from the repositories' rules.
    pub notes: Vec<String>,
    pub judge: Judge,
    pub surveys: Surveys,
}

/// A rulebook, after a key for what it was built from.
type Built = (String, Arc<Rulebook>);

/// By the repositories whose rules they have.
#[derive(Default)]
pub struct Rulebooks(Mutex<HashMap<(Vec<String>, bool), Built>>);

/// The repositories that have sent rules, each with the run that brought them.
pub type Senders = Vec<(String, u64)>;

pub fn rule_sets(store: &Store, senders: &Senders) -> Result<Vec<(String, RuleSet)>, Error> {
    let read = |(name, _): &(String, u64)| {
        let record = store.rule_set(name)?.unwrap_or_default();
        Ok((name.clone(), serde_json::from_str(&record).map_err(|error| store.damaged(error))?))
    };
    senders.iter().map(read).collect()
}

impl Rulebooks {
    pub fn get(
        &self,
        (project, live, store): (&Project, &Live, &Store),
        senders: &Senders,
        is_one_repository: bool,
    ) -> Result<Arc<Rulebook>, Error> {
        let (snapshot, sources) = live.with_sources();
        let is_one_repository = is_one_repository && !senders.is_empty();
        let name = (
            Vec::from_iter(senders.iter().filter(|_| is_one_repository).map(|(name, _)| name.clone())),
            senders.is_empty(),
        );
        let key = format!("{} {senders:?}", snapshot.id());
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, book)) = all.get(&name).filter(|(known, _)| *known == key) {
            return Ok(Arc::clone(book));
        }
        let sources = sources.unwrap_or_else(|| Arc::new(Sources::bundled()));
        let (snapshot, sources, notes) = if senders.is_empty() {
            (snapshot, sources, Vec::new())
        } else {
            let (sets, cache) = (rule_sets(store, senders)?, project.plugin_cache());
            let both = snapshot.with_rule_sets(&sources, &sets, is_one_repository, cache.as_deref())?;
            (Arc::new(both.snapshot), Arc::new(both.sources), both.notes)
        };
        // Many a repository has no rules of its own, or a new time for the same ones. What is known of those still holds.
        let same =
            all.values().map(|(_, book)| book).find(|own| own.snapshot.id() == snapshot.id() && own.notes == notes);
        let book = same.cloned().unwrap_or_else(|| {
            Arc::new(Rulebook { snapshot, sources, notes, judge: Judge::default(), surveys: Surveys::default() })
        });
        all.insert(name, (key, Arc::clone(&book)));
        Ok(book)
    }
}
