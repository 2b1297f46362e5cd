//! The workspace layer: copies of the user's tree, and putting them back to how they began.

mod blueprint;
mod files;
mod folders;
mod git_stub;
mod packages;
mod recipe;
mod scratch;
mod tree_copy;

pub use blueprint::Blueprint;
pub use files::{copy_with_time, files_under, remove};
pub use folders::{Folders, Workspace};
pub use recipe::Recipe;
pub use scratch::Scratch;
