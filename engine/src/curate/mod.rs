//! What a curator of rules needs: to check them, draft them, and see what they do to real code.

pub mod audit;
mod base;
pub mod bench;
pub mod check;
pub mod corpus;
pub mod draft;
pub(crate) mod excerpt;
pub mod explain;
pub mod gate;
pub(crate) mod judge;
pub mod playground;
pub mod reference;
pub mod replay;
pub mod score;
pub mod shared;
pub mod suggest;
pub mod survey;
mod survivors;
pub mod worktree;
