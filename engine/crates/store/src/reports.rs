//! The reports of the latest runs.

use rusqlite::{OptionalExtension, Transaction, params};

use crate::{RunFacts, Store, StoreError};

/// Of each repository. An older run keeps its verdicts, and its findings can still be answered.
const MOST_KEPT: i64 = 1000;

#[derive(Debug, Clone)]
pub struct Kept {
    pub summary: String,
    pub report: String,
}

/// Which runs to list. Each field that is given must hold.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunFilter {
    pub repository: Option<String>,
    /// These three are looked for anywhere in the text, and an ASCII letter may have either case.
    pub branch: Option<String>,
    pub author: Option<String>,
    pub words: Option<String>,
    pub request: Option<u32>,
    pub is_uncommitted: Option<bool>,
    /// Only the runs with a lower number.
    pub before: Option<u64>,
    pub most: Option<u32>,
}

pub(crate) fn insert(transaction: &Transaction<'_>, run: i64, facts: &RunFacts, kept: &Kept) -> rusqlite::Result<()> {
    transaction.execute("INSERT INTO reports VALUES (?, ?, ?)", params![run, kept.summary, kept.report])?;
    let too_old = "DELETE FROM reports
        WHERE run IN (SELECT run FROM run_facts WHERE repository = ?1 ORDER BY run DESC LIMIT ?2 OFFSET ?2)";
    transaction.execute(too_old, params![facts.repository.as_deref().unwrap_or_default(), MOST_KEPT]).map(drop)
}

impl Store {
    /// Each run's number, time and summary, the latest first.
    pub fn summaries(&self) -> Result<Vec<(u64, i64, String)>, StoreError> {
        self.summaries_where(&RunFilter::default())
    }

    pub fn summaries_where(&self, filter: &RunFilter) -> Result<Vec<(u64, i64, String)>, StoreError> {
        let RunFilter { repository, branch, author, words, request, is_uncommitted, before, most } = filter;
        self.read(|transaction| {
            let mut query = transaction.prepare(
                "SELECT run, time, summary FROM run_facts CROSS JOIN reports USING (run) CROSS JOIN runs ON id = run
                 WHERE (?1 IS NULL OR repository = ?1) AND (?2 IS NULL OR instr(lower(branch), lower(?2)))
                   AND (?3 IS NULL OR instr(lower(author), lower(?3))) AND (?4 IS NULL OR instr(lower(words), lower(?4)))
                   AND (?5 IS NULL OR request = ?5) AND (?6 IS NULL OR uncommitted = ?6) AND run < ?7
                 ORDER BY run DESC LIMIT ?8",
            )?;
            let before = before.and_then(|run| i64::try_from(run).ok()).unwrap_or(i64::MAX);
            let values =
                params![repository, branch, author, words, request, is_uncommitted, before, most.unwrap_or(u32::MAX)];
            let summary = |row: &rusqlite::Row<'_>| Ok((row.get::<_, i64>(0)?.cast_unsigned(), row.get(1)?, row.get(2)?));
            query.query_map(values, summary)?.collect()
        })
    }

    /// The number of the latest run, or 0.
    pub fn latest_run(&self) -> Result<i64, StoreError> {
        self.read(|transaction| transaction.query_row("SELECT coalesce(max(id), 0) FROM runs", [], |row| row.get(0)))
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
