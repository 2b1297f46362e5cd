//! What is kept for each repository that runs come from: its files, its cases and its rules.

use rusqlite::{OptionalExtension, Transaction, params};

use crate::{Case, Content, Store, StoreError, feedback, signed};

/// Where a run comes from, and what it brings of its repository.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunFacts {
    pub repository: Option<String>,
    pub branch: Option<String>,
    pub author: Option<String>,
    pub request: Option<u32>,
    pub is_uncommitted: Option<bool>,
    /// The text that a search looks in.
    pub words: String,
    /// The path of each source file, and the hash of its content.
    pub files: Vec<(String, String)>,
    /// When the repository's rules last changed, and their record. Those of an earlier time replace none.
    pub rules: Option<(i64, String)>,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StoredFile {
    pub repository: Option<String>,
    pub path: String,
    pub hash: String,
    pub run: u64,
}

/// A mutant as one repository has it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RepositoryCase {
    pub repository: String,
    /// The latest in which it survived, or the one that sent the file which an audit drew it from.
    pub run: Option<u64>,
    pub record: String,
}

fn known(repository: String) -> Option<String> {
    Some(repository).filter(|name| !name.is_empty())
}

fn insert_cases(
    transaction: &Transaction<'_>,
    repository: &str,
    run: Option<i64>,
    cases: &[Case],
) -> rusqlite::Result<()> {
    let mut insert = transaction.prepare_cached("INSERT OR REPLACE INTO repository_cases VALUES (?, ?, ?, ?)")?;
    cases
        .iter()
        .try_for_each(|case| insert.execute(params![signed(case.mutant), repository, run, case.record]).map(drop))
}

/// The run's contents must be stored already.
pub(crate) fn insert(
    transaction: &Transaction<'_>,
    run: i64,
    facts: &RunFacts,
    cases: &[Case],
) -> rusqlite::Result<()> {
    let RunFacts { repository, branch, author, request, is_uncommitted, words, files, rules } = facts;
    let name = repository.as_deref().unwrap_or_default();
    let values = params![run, name, branch, author, request, is_uncommitted, words];
    transaction.execute("INSERT INTO run_facts VALUES (?, ?, ?, ?, ?, ?, ?)", values)?;
    let mut insert = transaction.prepare("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?)")?;
    files.iter().try_for_each(|(path, hash)| insert.execute(params![name, path, hash, run]).map(drop))?;
    if repository.is_none() {
        return Ok(());
    }
    if let Some((time, record)) = rules {
        transaction.execute(
            "INSERT INTO rule_sets VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET time = ?2, run = ?3, record = ?4 WHERE time < ?2 OR time = ?2 AND record != ?4",
            params![name, time, run, record],
        )?;
    }
    insert_cases(transaction, name, Some(run), cases)
}

impl Store {
    /// Each one's name, how many runs it has, and the number of the latest. In the order of their names.
    pub fn repositories(&self) -> Result<Vec<(String, u32, u64)>, StoreError> {
        self.read(|transaction| {
            let mut query = transaction
                .prepare("SELECT repository, count(*), max(run) FROM run_facts WHERE repository != '' GROUP BY 1")?;
            query.query_map([], |row| Ok((row.get(0)?, row.get(1)?, row.get::<_, i64>(2)?.cast_unsigned())))?.collect()
        })
    }

    /// Those of one repository, or of all. The latest come first.
    pub fn files(&self, repository: Option<&str>) -> Result<Vec<StoredFile>, StoreError> {
        self.read(|transaction| {
            let mut query = transaction.prepare(
                "SELECT repository, path, hash, run FROM files WHERE ?1 IS NULL OR repository = ?1 ORDER BY run DESC",
            )?;
            let file = |row: &rusqlite::Row<'_>| {
                let run = row.get::<_, i64>(3)?.cast_unsigned();
                Ok(StoredFile { repository: known(row.get(0)?), path: row.get(1)?, hash: row.get(2)?, run })
            };
            query.query_map([repository], file)?.collect()
        })
    }

    /// One for each repository in which the mutant has been put before someone.
    pub fn repository_cases(&self, mutant: u64) -> Result<Vec<RepositoryCase>, StoreError> {
        self.read(|transaction| {
            let mut query =
                transaction.prepare_cached("SELECT repository, run, record FROM repository_cases WHERE mutant = ?")?;
            let case = |row: &rusqlite::Row<'_>| {
                let run = row.get::<_, Option<i64>>(1)?.map(i64::cast_unsigned);
                Ok(RepositoryCase { repository: row.get(0)?, run, record: row.get(2)? })
            };
            query.query_map([signed(mutant)], case)?.collect()
        })
    }

    /// Keeps mutants that are about to be put before someone, each with its repository and run if those are known.
    pub fn add_cases(
        &self,
        contents: &[Content],
        cases: &[(Option<&str>, Option<u64>, Case)],
    ) -> Result<(), StoreError> {
        self.write(|transaction| {
            feedback::insert(transaction, contents, &[])?;
            for (repository, run, case) in cases {
                let (case, run) = (std::slice::from_ref(case), run.map(u64::cast_signed));
                feedback::insert(transaction, &[], case)?;
                repository.iter().try_for_each(|name| insert_cases(transaction, name, run, case))?;
            }
            Ok(())
        })
    }

    /// Each repository that has sent rules, with the run that brought them. The latest change comes first.
    pub fn rule_sets(&self) -> Result<Vec<(String, u64)>, StoreError> {
        self.read(|transaction| {
            let mut query =
                transaction.prepare("SELECT repository, run FROM rule_sets ORDER BY time DESC, repository")?;
            query.query_map([], |row| Ok((row.get(0)?, row.get::<_, i64>(1)?.cast_unsigned())))?.collect()
        })
    }

    pub fn rule_set(&self, repository: &str) -> Result<Option<String>, StoreError> {
        let query = "SELECT record FROM rule_sets WHERE repository = ?";
        self.read(|transaction| transaction.query_row(query, [repository], |row| row.get(0)).optional())
    }
}
