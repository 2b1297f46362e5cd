//! `xeric merge`.

use std::path::PathBuf;

use clap::Args;
use xeric::report::{FullReport, merge, text};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::report::{Destination, Gate};

#[derive(Args)]
pub struct Arguments {
    /// The JSON report of each shard
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    gate: Gate,
}

pub fn merge(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    arguments.destination.check()?;
    let reports = arguments.files.iter().map(|path| Ok((path.display().to_string(), FullReport::read(project, path)?)));
    let merged =
        merge::merge_full(reports.collect::<Result<_, Error>>()?, arguments.gate.findings_per_file.map(usize::from))?;
    arguments.destination.write(&merged, Some(text::findings), project.settings.extended()?.values)?;
    Ok(arguments.gate.exit(project, &merged.report))
}
