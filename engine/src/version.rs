//! The version of xeric's JSON.

/// Reports, listings and the server's answers all carry it.
pub const VERSION: u32 = 1;
