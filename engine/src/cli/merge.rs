//! `xeric merge`.

use std::path::PathBuf;

use clap::Args;
use xeric::report::{FullReport, merge, text};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output;
use crate::report::{Destination, Gate};
use crate::serve::Shared;

#[derive(Args)]
pub struct Arguments {
    /// The JSON report of each shard
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    gate: Gate,
    #[command(flatten)]
    shared: Shared,
}

pub fn merge(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    arguments.destination.check()?;
    let reports = arguments.files.iter().map(|path| Ok((path.display().to_string(), FullReport::read(project, path)?)));
    let merged =
        merge::merge_full(reports.collect::<Result<_, Error>>()?, arguments.gate.findings_per_file.map(usize::from))?;
    let values = project.settings.extended()?.values;
    arguments.destination.write(&merged, Some(text::findings), values)?;
    // A listing has no verdicts, and is no run.
    if let Some(team) = arguments.shared.team()?.filter(|_| merged.additions.provenance.is_some()) {
        match team.submit_merged(&merged.for_others(values)) {
            Some(page) => output::say(&format!("To review it: {page}")),
            None => output::warn(team.trouble().unwrap_or_default()),
        }
    }
    Ok(arguments.gate.exit(project, &merged.report))
}
