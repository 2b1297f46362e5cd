//! What kindred languages share: the roles of their grammars, as [`crate::Plugin::FAMILY`], and a table to start from.
//!
//! In the roles, a kind or field that only some of the grammars have ends in `?`.

pub mod c;
pub mod c_switch;
pub mod ecmascript;
pub mod ecmascript_switch;
