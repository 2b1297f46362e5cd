//! Runs and their verdicts.

use std::collections::BTreeMap;

use rusqlite::{OptionalExtension, Transaction, params};

use crate::{Case, Content, Kept, RunFacts, Store, StoreError, feedback, reports, repositories, signed, unsigned};

const SURVIVED: &str = "survived";

#[derive(Debug, Clone, Default)]
pub struct Run {
    /// In milliseconds since 1970.
    pub time: i64,
    pub snapshot: String,
    pub strategy: String,
    pub seed: u64,
    pub verdicts: Vec<Verdict>,
    /// Each line's key, with the mutant that was chosen for it.
    pub picks: Vec<(u64, u64)>,
    pub cases: Vec<Case>,
    pub contents: Vec<Content>,
    pub kept: Option<Kept>,
}

#[derive(Debug, Clone)]
pub struct Verdict {
    pub mutant: u64,
    /// `survived`, or any other word.
    pub status: &'static str,
    pub language: String,
    pub operator: String,
    pub context: Vec<u8>,
    /// The tallies that it counts in.
    pub keys: Vec<u64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub tested: u32,
    pub survived: u32,
}

impl Tally {
    pub fn count(&mut self, has_survived: bool) {
        self.tested += 1;
        self.survived += u32::from(has_survived);
    }
}

impl std::ops::Add for Tally {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self { tested: self.tested.saturating_add(more.tested), survived: self.survived.saturating_add(more.survived) }
    }
}

/// The mutants of one language and operator that were first tested in one month, and had one status then.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group {
    pub language: String,
    pub operator: String,
    /// As in `2026-12`, in UTC.
    pub month: String,
    pub status: String,
    pub count: u32,
}

/// The store at one moment. A look-up is a search by key, however many mutants there are.
pub struct History<'a>(&'a Transaction<'a>, std::cell::Cell<Option<rusqlite::Error>>);

impl History<'_> {
    pub fn tally(&self, key: u64) -> Tally {
        let read = |row: &rusqlite::Row<'_>| Ok(Tally { tested: row.get(0)?, survived: row.get(1)? });
        self.one("SELECT tested, survived FROM tallies WHERE key = ?", key, read).unwrap_or_default()
    }

    pub fn pick(&self, line: u64) -> Option<u64> {
        self.one("SELECT mutant FROM picks WHERE line = ?", line, |row| row.get(0).map(unsigned))
    }

    /// As it was given to [`Store::add_run`].
    pub fn last_status(&self, mutant: u64) -> Option<String> {
        self.one("SELECT last_status FROM mutants WHERE id = ?", mutant, |row| row.get(0))
    }

    /// A failure is kept for [`Store::history`] to report.
    fn one<T>(&self, query: &str, key: u64, read: impl FnOnce(&rusqlite::Row<'_>) -> rusqlite::Result<T>) -> Option<T> {
        let found = self.0.prepare_cached(query).and_then(|mut query| query.query_row([signed(key)], read).optional());
        found.map_err(|error| self.1.set(Some(error))).ok().flatten()
    }
}

impl Store {
    /// Lends `work` the history. Writers wait meanwhile, so it should be brief.
    pub fn history<T>(&self, work: impl FnOnce(&History<'_>) -> T) -> Result<T, StoreError> {
        self.read(|transaction| {
            let history = History(transaction, None.into());
            let result = work(&history);
            history.1.into_inner().map_or(Ok(result), Err)
        })
    }

    /// A mutant counts once, by its first verdict: that a test was later written to kill it is no reason to avoid its kind.
    /// Returns the run's number.
    pub fn add_run(&self, run: &Run) -> Result<u64, StoreError> {
        self.add_run_with(run, &RunFacts::default())
    }

    /// As [`Store::add_run`], and says where the run comes from.
    pub fn add_run_with(&self, run: &Run, facts: &RunFacts) -> Result<u64, StoreError> {
        self.write(|transaction| {
            let values = params![run.time, run.snapshot, run.strategy, run.seed.cast_signed()];
            transaction.execute("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)", values)?;
            let number = transaction.last_insert_rowid();

            let mut insert = transaction.prepare("INSERT OR IGNORE INTO mutants VALUES (?1, ?2, ?3, ?2, ?3, ?4, ?5, ?6)")?;
            let mut update = transaction.prepare("UPDATE mutants SET last_run = ?2, last_status = ?3 WHERE id = ?1")?;
            let mut gains: BTreeMap<i64, Tally> = BTreeMap::new();
            for Verdict { mutant, status, language, operator, context, keys } in &run.verdicts {
                if insert.execute(params![signed(*mutant), number, status, language, operator, context])? == 0 {
                    update.execute(params![signed(*mutant), number, status])?;
                    continue;
                }
                keys.iter().for_each(|key| gains.entry(signed(*key)).or_default().count(*status == SURVIVED));
            }
            let mut add = transaction.prepare(
                "INSERT INTO tallies VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET tested = tested + ?2, survived = survived + ?3",
            )?;
            gains.iter().try_for_each(|(key, gain)| add.execute(params![key, gain.tested, gain.survived]).map(drop))?;

            let mut pick = transaction.prepare("INSERT OR REPLACE INTO picks VALUES (?, ?)")?;
            run.picks.iter().try_for_each(|(line, mutant)| pick.execute([signed(*line), signed(*mutant)]).map(drop))?;
            feedback::insert(transaction, &run.contents, &run.cases)?;
            repositories::insert(transaction, number, facts, &run.cases)?;
            run.kept.iter().try_for_each(|kept| reports::insert(transaction, number, facts, kept))?;
            Ok(number.cast_unsigned())
        })
    }

    /// The number of runs, and all their mutants.
    pub fn groups(&self) -> Result<(u32, Vec<Group>), StoreError> {
        self.read(|transaction| {
            let mut query = transaction.prepare(
                "SELECT language, operator, strftime('%Y-%m', time / 1000, 'unixepoch'), first_status, count(*)
                 FROM mutants JOIN runs ON runs.id = first_run GROUP BY 1, 2, 3, 4",
            )?;
            let groups = query.query_map([], |row| {
                Ok(Group {
                    language: row.get(0)?,
                    operator: row.get(1)?,
                    month: row.get(2)?,
                    status: row.get(3)?,
                    count: row.get(4)?,
                })
            })?;
            let groups = groups.collect::<Result<_, _>>()?;
            Ok((transaction.query_row("SELECT count(*) FROM runs", [], |row| row.get(0))?, groups))
        })
    }
}
