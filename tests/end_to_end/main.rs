//! Tests of the built binary, on small projects with their real toolchains. `tests/run` installs those.

mod changes;
mod coverage;
mod fake_plugin;
mod go;
mod plugins;
mod project;
mod python;
mod reports;
mod safety;
mod selection;
mod settings;
mod suppression;
