//! What a curator of rules needs: to check them, draft them, and see what they do to real code.

pub mod audit;
mod base;
pub mod bench;
pub mod check;
pub mod draft;
pub mod explain;
pub mod gate;
pub mod playground;
pub mod reference;
pub mod replay;
pub mod score;
pub mod suggest;
pub mod survey;
mod survivors;
pub mod worktree;
