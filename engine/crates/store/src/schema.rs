//! The store's version, and the steps from each version to the next.

use rusqlite::Transaction;

use crate::{Store, StoreError};

/// Step `n` takes a store from version `n` to `n + 1`. A released step is never edited.
pub const MIGRATIONS: &[&str] =
    &[include_str!("migrations/1.sql"), include_str!("migrations/2.sql"), include_str!("migrations/3.sql")];
pub const VERSION: u32 = MIGRATIONS.len() as u32;

/// "xerc", by which a store is told from any other SQLite file.
const APPLICATION_ID: u32 = 0x7865_7263;

/// `None` for a database that is not ours.
fn version(transaction: &Transaction<'_>) -> rusqlite::Result<Option<u32>> {
    let number = |pragma| transaction.pragma_query_value(None, pragma, |row| row.get::<_, u32>(0));
    let is_empty = transaction.query_row("SELECT count(*) = 0 FROM sqlite_schema", [], |row| row.get(0))?;
    let version = number("user_version")?;
    Ok((number("application_id")? == APPLICATION_ID || is_empty).then_some(version))
}

pub fn bring_up_to_date(store: &Store, migrations: &[&str]) -> Result<(), StoreError> {
    let (path, known) = (store.path.clone(), migrations.len() as u32);
    let mut found = store.read(version)?;
    if found.is_some_and(|found| found < known) {
        found = store.write(|transaction| {
            // Another process may have been first.
            let Some(from) = version(transaction)?.filter(|from| *from < known) else { return version(transaction) };
            migrations[from as usize..].iter().try_for_each(|step| transaction.execute_batch(step))?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", known)?;
            Ok(Some(known))
        })?;
    }
    match found {
        None => Err(StoreError::Damaged { path, cause: "it is another program's database".to_owned() }),
        Some(found) if found > known => Err(StoreError::Newer { path, found, known }),
        Some(_) => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Content;

    #[test]
    fn a_migration_keeps_the_data_and_one_that_fails_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::create(folder.path()).unwrap();
        store.add_feedback(&[Content { hash: "h".to_owned(), bytes: b"kept"[..].into() }], &[], &[]).unwrap();
        let with = |step: &'static str| [MIGRATIONS, &[step]].concat();

        assert!(bring_up_to_date(&store, &with("DELETE FROM contents; SELECT no_such_column")).is_err());
        assert_eq!(store.read(version).unwrap(), Some(VERSION));

        bring_up_to_date(&store, &with("ALTER TABLE contents ADD COLUMN later TEXT")).unwrap();
        assert_eq!(store.content("h").unwrap().unwrap(), b"kept");
        assert!(matches!(Store::open(folder.path()), Err(StoreError::Newer { .. })));
    }
}
