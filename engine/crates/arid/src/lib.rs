//! The fourth step: rules say which code is arid.
//!
//! A rule goes from text ([`syntax`]) into a checked [`Catalogue`], which is compiled for one language into a
//! [`Labeller`], which gives a tree its [`Labels`].

mod absent;
mod catalogue;
mod check;
mod examples;
mod facts;
mod ignore;
mod labeller;
mod labels;
mod lint;
mod matching;
pub mod syntax;
mod weigher;

pub use catalogue::{Catalogue, Origin, RuleFile, RuleIndex};
pub use check::fact_names;
pub use examples::{ExampleResults, programs_of, ran_in_example, run_examples};
pub use facts::{Fate, Observations, Usage};
pub use ignore::{IGNORE_ID, Ignored};
pub use labeller::{Labeller, Matches, Subject};
pub use labels::{Labels, Span, Spared, SparedBy};
pub use lint::{Strictness, lint};
pub use matching::snippet::parses_of;
pub use weigher::Weigher;
