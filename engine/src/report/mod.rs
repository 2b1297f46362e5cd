//! The result of a run. Its JSON is a public contract: fields are added, and never changed or removed.

mod file;
pub mod formats;
mod full;
pub mod guidance;
mod hint;
mod json;
pub mod merge;
mod model;
mod provenance;
mod read;
mod shown;
pub mod text;
pub mod view;

pub use file::File;
pub use full::{Additions, AnyReport, Details, FullReport, Unshown};
pub(crate) use full::{Contest, is_same_suite, join_suites};
pub use hint::{Hint, Lack};
pub use model::{Narrowed, Part, Report};
pub use provenance::Provenance;
pub(crate) use shown::mark_findings;
pub use xeric_base::listing;
pub use xeric_trial::SuiteSummary;

pub use crate::mutant::Mutant;
pub use crate::propose::account::{Funnel, Skipped, Spans, Suppressed};
pub use crate::version::VERSION;
pub use crate::wording::counted;
