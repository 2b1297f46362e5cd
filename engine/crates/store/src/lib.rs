//! What xeric remembers: runs, verdicts and feedback. The only crate that knows SQLite.
//!
//! Ids and keys are 64-bit hashes. What they are hashes of, and what a record says, is the engine's business.

mod error;
mod feedback;
mod history;
mod reports;
mod repositories;
mod schema;
mod tokens;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub use error::StoreError;
pub use feedback::{Case, Content, Vote};
pub use history::{Group, History, Run, Tally, Verdict};
pub use reports::{Kept, RunFilter};
pub use repositories::{RepositoryCase, RunFacts, StoredFile};
use rusqlite::{Connection, Transaction, TransactionBehavior};
pub use schema::VERSION;

const FILE_NAME: &str = "store.sqlite";
/// How long to wait for other processes. None holds the store for longer than it takes to write one run.
const PATIENCE: Duration = Duration::from_secs(120);

/// Many threads and processes may use one store at once.
pub struct Store {
    path: PathBuf,
    connection: Mutex<Connection>,
}

impl Store {
    /// The store in a folder, if there is one.
    pub fn open(folder: &Path) -> Result<Option<Self>, StoreError> {
        let path = folder.join(FILE_NAME);
        path.exists().then(|| Self::at(path)).transpose()
    }

    /// The store in a folder, made if need be. Git ignores the folder.
    pub fn create(folder: &Path) -> Result<Self, StoreError> {
        let ignore = folder.join(".gitignore");
        let is_ignored = ignore.metadata().is_ok_and(|file| file.len() > 0);
        let made = std::fs::create_dir_all(folder)
            .and_then(|()| if is_ignored { Ok(()) } else { std::fs::write(ignore, "*\n") });
        made.map_err(|cause| StoreError::Unusable { path: folder.to_owned(), cause: cause.to_string() })?;
        Self::at(folder.join(FILE_NAME))
    }

    /// The journal is SQLite's default, not a write-ahead log: that would not work on a network drive, and would leave
    /// acknowledged feedback in a second file for a CI cache to miss.
    fn at(path: PathBuf) -> Result<Self, StoreError> {
        let connect = || {
            let connection = Connection::open(&path)?;
            connection.busy_timeout(PATIENCE)?;
            connection.pragma_update(None, "synchronous", "EXTRA")?;
            connection.pragma_update(None, "cache_size", -64_000)?;
            Ok(connection)
        };
        let connection = connect().map_err(|error| StoreError::of(&path, &error))?;
        let store = Self { path, connection: Mutex::new(connection) };
        schema::bring_up_to_date(&store, schema::MIGRATIONS)?;
        Ok(store)
    }

    fn read<T>(&self, work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>) -> Result<T, StoreError> {
        self.transact(TransactionBehavior::Deferred, work)
    }

    /// All or nothing, and on the disk when it returns.
    fn write<T>(&self, work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>) -> Result<T, StoreError> {
        self.transact(TransactionBehavior::Immediate, work)
    }

    fn transact<T>(
        &self,
        behavior: TransactionBehavior,
        work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>,
    ) -> Result<T, StoreError> {
        let mut connection = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let done = connection.transaction_with_behavior(behavior).and_then(|transaction| {
            let result = work(&transaction)?;
            transaction.commit().map(|()| result)
        });
        done.map_err(|error| StoreError::of(&self.path, &error))
    }
}

/// SQLite's integers are signed. Turning the top bit keeps the order, so that a prefix of an id is a range.
fn signed(id: u64) -> i64 {
    (id ^ 1 << 63).cast_signed()
}

fn unsigned(id: i64) -> u64 {
    id.cast_unsigned() ^ 1 << 63
}
