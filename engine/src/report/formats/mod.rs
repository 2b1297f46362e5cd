//! A report in the forms that other tools read. None offers a mutant as a fix.

mod finding;
pub mod github;
mod gitlab;
pub mod html;
mod line_hash;
pub mod markdown;
mod rdjson;
mod sarif;
mod stryker;

pub use gitlab::gitlab;
pub use rdjson::rdjson;
pub use sarif::sarif;
pub use stryker::stryker;
