//! `xeric show`.

use clap::Args;
use xeric::fixing::{self, Known};
use xeric::{Error, Project, Snapshot};

use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Args)]
pub struct Arguments {
    /// The id beside a finding, or enough of its first digits
    id: String,
    /// Write only its edit, as a diff that `git apply` takes
    #[arg(long, conflicts_with = "format")]
    patch: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn show(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let known = Known::find(project, &Snapshot::load(project)?, &arguments.id)?;
    match arguments.format {
        _ if arguments.patch => output::print_bytes(&fixing::patch(&known.in_tree()?.mutant())).map(drop)?,
        Format::Json => output::print(&output::json(&known))?,
        Format::Text => {
            output::print(&output::render_for_log(|out| fixing::text::show(&known, &output::palette(), out)))?
        }
    }
    Ok(Exit::Done)
}
