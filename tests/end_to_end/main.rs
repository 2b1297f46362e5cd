//! Tests of the built binary, on small projects with their real toolchains. `tests/run` installs those.

mod awkward;
mod changes;
mod coverage;
mod curating;
mod doctor;
mod fake_plugin;
mod faults;
mod feedback;
mod formats;
mod go;
mod history;
mod manual;
mod plugins;
mod project;
mod projects;
mod python;
mod reports;
mod review;
mod sdk;
mod selection;
mod service;
mod settings;
mod speed;
mod suppression;
mod toolchains;
mod watching;
