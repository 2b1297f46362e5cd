//! The reports of the latest runs.

use rusqlite::{OptionalExtension, Transaction, params};

use crate::{Store, StoreError};

/// An older run keeps its verdicts, and its findings can still be answered.
const MOST_KEPT: i64 = 1000;

#[derive(Debug, Clone)]
pub struct Kept {
    pub summary: String,
    pub report: String,
}

pub(crate) fn insert(transaction: &Transaction<'_>, run: i64, kept: &Kept) -> rusqlite::Result<()> {
    transaction.execute("INSERT INTO reports VALUES (?, ?, ?)", params![run, kept.summary, kept.report])?;
    transaction.execute("DELETE FROM reports WHERE run <= ?", [run - MOST_KEPT]).map(drop)
}

impl Store {
    /// Each run's number, time and summary, the latest first.
    pub fn summaries(&self) -> Result<Vec<(u64, i64, String)>, StoreError> {
        self.read(|transaction| {
            let mut query = transaction
                .prepare("SELECT run, time, summary FROM reports JOIN runs ON id = run ORDER BY run DESC")?;
            query.query_map([], |row| Ok((row.get::<_, i64>(0)?.cast_unsigned(), row.get(1)?, row.get(2)?)))?.collect()
        })
    }

    pub fn report(&self, run: u64) -> Result<Option<String>, StoreError> {
        let query = "SELECT report FROM reports WHERE run = ?";
        self.read(|transaction| transaction.query_row(query, [run.cast_signed()], |row| row.get(0)).optional())
    }

    /// Changes whenever another connection writes.
    pub fn revision(&self) -> Result<i64, StoreError> {
        self.read(|transaction| transaction.pragma_query_value(None, "data_version", |row| row.get(0)))
    }
}
