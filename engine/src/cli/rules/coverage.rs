//! The `--coverage` option of the commands that show a rule's effect on code.

use std::path::PathBuf;

use clap::Args;
use xeric::{Error, Project};

#[derive(Args)]
pub struct CoverageArguments {
    /// A coverage report, for the rules that use `uncovered`; may be repeated [default: `coverage` in xeric.yaml]
    #[arg(long, value_name = "FILE")]
    coverage: Vec<PathBuf>,
}

impl CoverageArguments {
    /// The project, with the given reports in place of those in its settings.
    pub fn applied_to(&self, project: &Project) -> Result<Project, Error> {
        let real = |path: &PathBuf| {
            path.canonicalize().map_err(|cause| {
                Error::usage(format!("cannot read {}: {cause}", path.display()), "give --coverage a report that exists")
            })
        };
        let mut project = project.clone();
        if !self.coverage.is_empty() {
            project.settings.coverage = self.coverage.iter().map(real).collect::<Result<_, _>>()?;
        }
        Ok(project)
    }
}
