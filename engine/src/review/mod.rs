//! Findings as comments on a pull or merge request, and the answers to them as feedback.

mod api;
mod comment;
mod connect;
mod forge;
mod github;
mod gitlab;
mod post;
mod pull;
mod target;

pub use post::{Action, post, post_with_text};
pub use pull::{Pulled, pull};
pub use target::{Kind, Target};
