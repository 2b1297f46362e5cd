//! The script that cargo runs rustc through, for the workspace's own crates. Cargo keeps builds apart by its name.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::error::{TrialError, at};
use crate::exec::Environment;
use crate::platform;
use crate::runner::helper_text;
use crate::workspace::Folders;

#[derive(Debug, Clone, Copy)]
pub enum Wrapper {
    /// Warnings are no errors.
    Plain,
    /// With counters for coverage.
    Measured,
    /// With the crate of the switch.
    Switched,
}

impl Wrapper {
    fn name(self) -> &'static str {
        match self {
            Self::Plain => "rustc-plain",
            Self::Measured => "rustc-measured",
            Self::Switched => "rustc-switched",
        }
    }

    /// The programs and libraries that have been built with counters in this run.
    pub fn measured_outputs(folders: &Folders) -> BTreeSet<PathBuf> {
        let noted = std::fs::read_to_string(folders.own.join(Self::Measured.name()).with_extension("outputs"));
        let spellings = |stem: &str| {
            let (program, name) = (PathBuf::from(stem), stem.rsplit('/').next().unwrap_or(stem).to_owned());
            let library = |extension| program.with_file_name(format!("lib{name}.{extension}"));
            // A shared library may be a procedural macro, whose code runs in the compiler.
            [library("rlib"), library("so"), library("dylib"), program]
        };
        noted.unwrap_or_default().lines().flat_map(spellings).filter(|file| file.is_file()).collect()
    }

    pub fn write_all(folders: &Folders) -> Result<(), TrialError> {
        let write = |own: Self| platform::write_script(&folders.own.join(own.name()), helper_text("shell/rustc.sh"));
        [Self::Plain, Self::Measured, Self::Switched].into_iter().try_for_each(write).map_err(at(&folders.own))
    }

    /// Returns whether there is such a wrapper on this platform.
    pub fn set(self, folders: &Folders, environment: &mut Environment) -> bool {
        let script = folders.own.join(self.name());
        if script.is_file() {
            environment.set("RUSTC_WORKSPACE_WRAPPER", &script);
        }
        script.is_file()
    }
}
