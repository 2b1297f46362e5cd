//! A runner that is driven by data: a [`RunnerSpec`](crate::runner::RunnerSpec) from a plugin or from the settings.

mod chosen;
mod detect;
mod driven;
mod launch;
mod reports;
mod runner;

pub use detect::home;
pub use runner::Declared;
