//! `xeric packs`.

use std::fmt::Write;

use clap::{Args, Subcommand};
use serde_json::json;
use xeric::packs::{self, PackSource, PackSummary, Update};
use xeric::project::{PACKS_FOLDER, PACKS_LOCK};
use xeric::report::counted;
use xeric::report::text::one_line;
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output::{self, Format};
use crate::rules::diff;

#[derive(Subcommand)]
pub enum Command {
    /// Install a pack from a folder, an archive or a git URL, and show the commands that it may run
    Add(AddArguments),
    /// List the installed packs, and check their files against the lock file
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Fetch packs again, show the gate's view of the change, and install them if it passes
    Update(UpdateArguments),
    /// Delete a pack's files and its entry in the lock file
    Remove { name: String },
}

#[derive(Args)]
pub struct AddArguments {
    /// A folder, a .tar.gz, .tar or .zip archive, or a git URL, which may end in #REVISION
    source: String,
    /// The branch, tag or commit of a git source [default for a URL: HEAD]
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// The pack's folder within the source, if it is not at the top
    #[arg(long, value_name = "PATH")]
    folder: Option<String>,
    /// Show the pack, and install nothing
    #[arg(long)]
    dry_run: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Args)]
pub struct UpdateArguments {
    /// The pack to update [default: all]
    name: Option<String>,
    /// Fetch it from this folder, archive or git URL from now on
    #[arg(long, value_name = "SOURCE", requires = "name")]
    from: Option<String>,
    /// Follow this branch, tag or commit from now on
    #[arg(long, value_name = "REV", requires = "name")]
    rev: Option<String>,
    /// The pack's folder within the new source
    #[arg(long, value_name = "PATH", requires = "from")]
    folder: Option<String>,
    /// Show the change, and install nothing
    #[arg(long)]
    dry_run: bool,
    /// Install it even if the gate fails
    #[arg(long, conflicts_with = "dry_run")]
    force: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn dispatch(project: &Project, command: Command) -> Result<Exit, Error> {
    match command {
        Command::Add(arguments) => add(project, &arguments)?,
        Command::List { format } => list(project, format)?,
        Command::Update(arguments) => return update(project, &arguments),
        Command::Remove { name } => {
            packs::remove(project, &name)?;
            output::print(&format!("removed {name}\n"))?;
        }
    }
    Ok(Exit::Done)
}

fn add(project: &Project, arguments: &AddArguments) -> Result<(), Error> {
    let AddArguments { source, rev, folder, dry_run, format } = arguments;
    let pack = packs::add(project, &packs::source_of(project, source, rev.as_deref(), folder.as_deref())?, *dry_run)?;
    output::print(&match format {
        Format::Json => output::json(&json!({ "version": 1, "pack": pack, "installed": !dry_run })),
        Format::Text => describe(&pack) + &outcome(project, !dry_run),
    })
}

fn list(project: &Project, format: Format) -> Result<(), Error> {
    let packs = packs::list(project)?;
    output::print(&match format {
        Format::Json => output::json(&json!({ "version": 1, "packs": packs })),
        Format::Text if packs.is_empty() => NO_PACKS.to_owned(),
        Format::Text => Vec::from_iter(packs.iter().map(describe)).join("\n"),
    })
}

const NO_PACKS: &str = "No packs are installed. `xeric packs add SOURCE` installs one.\n";

fn update(project: &Project, arguments: &UpdateArguments) -> Result<Exit, Error> {
    let UpdateArguments { name, from, rev, folder, dry_run, force, format } = arguments;
    let source = |locked: &PackSource| match from {
        Some(from) => packs::source_of(project, from, rev.as_deref(), folder.as_deref()),
        None => {
            let mut source = locked.clone();
            source.revision = rev.clone().or(source.revision);
            Ok(source)
        }
    };
    let update = Update::fetch(project, name.as_deref(), source)?;
    let installs = !dry_run && (*force || update.passes());
    if installs {
        update.install(project)?;
    }
    update.warnings.iter().for_each(|warning| output::warn(warning));
    output::print(&match format {
        Format::Json => {
            output::json(&json!({ "version": 1, "packs": update.packs, "gate": update.gate, "installed": installs }))
        }
        Format::Text if update.packs.is_empty() => NO_PACKS.to_owned(),
        Format::Text => output::render_for_log(|out| {
            for pack in &update.packs {
                let (name, before) = (&pack.after.name, one_line(&pack.before.version, 64));
                if pack.has_changed() {
                    writeln!(out, "{name} {before} → {}", describe(&pack.after))?;
                } else {
                    writeln!(out, "{name} {before} is up to date")?;
                }
            }
            let Some(gate) = &update.gate else { return Ok(()) };
            diff::write(gate, false, out)?;
            if !installs && !dry_run {
                return writeln!(out, "Nothing was installed. To take the update as it is, add --force.");
            }
            out.write_str(&outcome(project, installs))
        }),
    })?;
    Ok(Exit::gate(*force || update.passes()))
}

fn outcome(project: &Project, is_installed: bool) -> String {
    let [folder, lock] = [PACKS_FOLDER, PACKS_LOCK].map(|path| project.show(&project.path(path)));
    if is_installed {
        format!("Installed. Commit {folder} and {lock}.\n")
    } else {
        "Nothing was installed.\n".to_owned()
    }
}

fn describe(pack: &PackSummary) -> String {
    let (source, bold) = (&pack.locked.source, output::palette().bold);
    let mut lines = Vec::from_iter(pack.description.iter().map(|description| one_line(description, 200)));
    let folder = source.folder.as_ref().map(|folder| format!(", folder {folder}")).unwrap_or_default();
    let revision = source.revision.iter().zip(&pack.locked.commit);
    let revision = String::from_iter(revision.map(|(revision, commit)| format!(" at {revision} ({commit:.12})")));
    lines.push(one_line(&format!("from {}{revision}{folder}", source.location), 400));
    lines.push(counted(pack.rules.len(), "rule"));
    if !pack.overridden.is_empty() {
        lines.push(format!("overridden by the project: {}", pack.overridden.join(", ")));
    }
    if !pack.languages.is_empty() {
        lines.push(one_line(&format!("plugins for {}", pack.languages.join(", ")), 400));
    }
    lines.push(if pack.commands.is_empty() { "runs no commands" } else { "may run these commands:" }.to_owned());
    // In full, and with nothing that a terminal would act on: the user decides by these whether to trust the pack.
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    lines.extend(pack.commands.iter().map(|command| format!("  {}", String::from_iter(command.chars().map(escape)))));
    let title = bold.apply_to(format!("{} {}", pack.name, one_line(&pack.locked.version, 64)));
    format!("{title}\n{}", String::from_iter(lines.iter().map(|line| format!("  {line}\n"))))
}
