//! Fetches, installs, updates and removes packs. Loading the installed ones is a part of [`crate::snapshot`].

mod archive;
mod commands;
mod fetch;
mod git;
mod install;
mod manage;

pub use self::fetch::source_of;
pub use self::manage::{PackSummary, Update, Updated, add, list, remove};
pub use crate::snapshot::pack_lock::{LockedPack, PackSource};
