//! `go test`. The hook is a script that `-exec`, in `GOFLAGS`, puts around each test program.

mod attribution;
mod harness;
mod rebuilt;
mod runner;
mod switched;
mod tags;
mod unaffected;
mod weaving;

use std::path::{Path, PathBuf};

use xeric_coverage::go_module_name;

use super::dependents::users_of;
use super::ecosystem::Ecosystem;
use super::files::text_of;
use crate::runner::RunnerName;
use crate::workspace::files_under;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "go",
    languages: &["go"],
    runners: &[RunnerName::Go],
    markers: &["go.mod"],
    home: |root, file| file.folders().find(|folder| folder.under(root).join("go.mod").is_file()),
    dependents: |project, modules| {
        users_of(
            &project.root,
            &project.folder,
            modules,
            |folder| go_module_name(text_of(&folder.join("go.mod")).as_bytes()),
            imports,
        )
    },
    open: |project| Ok(Box::new(runner::Go::open(project)?)),
};

/// Whether the module in a folder imports one of this name from the tree.
fn imports(folder: &Path, name: &str) -> bool {
    let is_local =
        folder.ancestors().any(|up| up.join("go.work").is_file()) || text_of(&folder.join("go.mod")).contains("=>");
    let is_own = |file: &PathBuf| file.ancestors().skip(1).find(|up| up.join("go.mod").is_file()) == Some(folder);
    let sources = files_under(folder).filter(|file| file.extension().is_some_and(|extension| extension == "go"));
    is_local && sources.filter(is_own).any(|file| text_of(&file).contains(&format!("\"{name}")))
}
