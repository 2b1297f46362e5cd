//! Answers to findings, and what is needed to replay them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rusqlite::{OptionalExtension, Transaction, params};

use crate::{Store, StoreError, signed, unsigned};

#[derive(Debug, Clone)]
pub struct Content {
    pub hash: String,
    pub bytes: Arc<[u8]>,
}

/// A mutant as it was put before someone.
#[derive(Debug, Clone)]
pub struct Case {
    pub mutant: u64,
    pub record: String,
}

#[derive(Debug, Clone)]
pub struct Vote {
    /// The same for the same vote, so that adding it again does nothing.
    pub id: u64,
    pub mutant: u64,
    pub record: String,
}

pub(crate) fn insert(transaction: &Transaction<'_>, contents: &[Content], cases: &[Case]) -> rusqlite::Result<()> {
    let mut insert = transaction.prepare("INSERT OR IGNORE INTO contents VALUES (?, ?)")?;
    contents.iter().try_for_each(|content| insert.execute(params![content.hash, &*content.bytes]).map(drop))?;
    let mut insert = transaction.prepare("INSERT OR REPLACE INTO cases VALUES (?, ?)")?;
    cases.iter().try_for_each(|case| insert.execute(params![signed(case.mutant), case.record]).map(drop))
}

impl Store {
    /// Adds all or nothing. Returns how many of the votes were new.
    pub fn add_feedback(&self, contents: &[Content], cases: &[Case], votes: &[Vote]) -> Result<usize, StoreError> {
        self.write(|transaction| {
            insert(transaction, contents, cases)?;
            let mut insert = transaction.prepare("INSERT OR IGNORE INTO votes VALUES (?, ?, ?)")?;
            votes.iter().map(|vote| insert.execute(params![signed(vote.id), signed(vote.mutant), vote.record])).sum()
        })
    }

    /// Every vote's record.
    pub fn votes(&self) -> Result<Vec<String>, StoreError> {
        self.read(|transaction| {
            transaction.prepare("SELECT record FROM votes")?.query_map([], |row| row.get(0))?.collect()
        })
    }

    /// How many votes have arrived.
    pub fn vote_count(&self) -> Result<i64, StoreError> {
        let query = "SELECT coalesce(max(place), 0) FROM arrivals";
        self.read(|transaction| transaction.query_row(query, [], |row| row.get(0)))
    }

    /// The records of the votes that have arrived since [`Store::vote_count`] gave `count`.
    pub fn votes_after(&self, count: i64) -> Result<Vec<String>, StoreError> {
        self.read(|transaction| {
            let mut query =
                transaction.prepare("SELECT record FROM arrivals JOIN votes ON id = vote WHERE place > ?")?;
            query.query_map([count], |row| row.get(0))?.collect()
        })
    }

    pub fn cases(&self, mutants: RangeInclusive<u64>, most: u32) -> Result<Vec<Case>, StoreError> {
        self.read(|transaction| {
            let mut query =
                transaction.prepare("SELECT mutant, record FROM cases WHERE mutant BETWEEN ? AND ? LIMIT ?")?;
            let bounds = params![signed(*mutants.start()), signed(*mutants.end()), most];
            query.query_map(bounds, |row| Ok(Case { mutant: unsigned(row.get(0)?), record: row.get(1)? }))?.collect()
        })
    }

    pub fn content(&self, hash: &str) -> Result<Option<Vec<u8>>, StoreError> {
        self.read(|transaction| {
            transaction
                .prepare_cached("SELECT bytes FROM contents WHERE hash = ?")?
                .query_row([hash], |row| row.get(0))
                .optional()
        })
    }

    /// For what only the reader of a record can tell.
    pub fn damaged(&self, cause: impl ToString) -> StoreError {
        StoreError::Damaged { path: self.path.clone(), cause: cause.to_string() }
    }
}
