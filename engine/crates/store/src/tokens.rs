//! The hashes of the tokens that a server takes, each with a name and a role.

use rusqlite::OptionalExtension;

use crate::{Store, StoreError};

impl Store {
    /// Replaces the token that the name has.
    pub fn set_token(&self, name: &str, hash: &str, role: &str) -> Result<(), StoreError> {
        let statement = "INSERT OR REPLACE INTO tokens VALUES (?, ?, ?)";
        self.write(|transaction| transaction.execute(statement, [name, hash, role]).map(drop))
    }

    /// Returns whether the name had one.
    pub fn remove_token(&self, name: &str) -> Result<bool, StoreError> {
        self.write(|transaction| Ok(transaction.execute("DELETE FROM tokens WHERE name = ?", [name])? > 0))
    }

    /// Each name with its role, in the order of the names.
    pub fn token_holders(&self) -> Result<Vec<(String, String)>, StoreError> {
        self.read(|transaction| {
            let mut query = transaction.prepare_cached("SELECT name, role FROM tokens ORDER BY name")?;
            query.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect()
        })
    }

    pub fn token_holder(&self, hash: &str) -> Result<Option<(String, String)>, StoreError> {
        self.read(|transaction| {
            let mut query = transaction.prepare_cached("SELECT name, role FROM tokens WHERE hash = ?")?;
            query.query_row([hash], |row| Ok((row.get(0)?, row.get(1)?))).optional()
        })
    }
}
