//! `xeric rules suggest`.

use std::fmt::Write;

use clap::Args;
use serde_json::json;
use xeric::report::text::printable;
use xeric::report::{VERSION, counted};
use xeric::{Error, Project};

use super::data::{Data, Whose};
use super::edit::create_rule_file;
use super::score::cite;
use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Args)]
pub struct Arguments {
    /// Suggest at most this many
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
    /// Also save each in .xeric/rules/. They are shadow rules, and hide nothing yet
    #[arg(long)]
    write: bool,
    /// The text is itself a rule file
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    whose: Whose,
}

pub fn suggest(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let Data { snapshot, sources, feedback, .. } = arguments.whose.load(project, false)?;
    let mut suggestions = xeric::curate::suggest::suggest_for(project, &snapshot, sources, &feedback)?;
    suggestions.truncate(arguments.limit);
    output::print(&match arguments.format {
        Format::Json => output::json(&json!({ "version": VERSION, "suggestions": suggestions })),
        Format::Text => output::render(|out| {
            suggestions.iter().try_for_each(|suggestion| {
                let gap = if out.is_empty() { "" } else { "\n" };
                writeln!(
                    out,
                    "{gap}// It would remove {}, and hide no please-fix:",
                    counted(suggestion.removes.len(), "not-useful mutant")
                )?;
                output::render(|cited| cite(&suggestion.removes, cited))
                    .lines()
                    .try_for_each(|line| writeln!(out, "// {line}"))?;
                write!(out, "\n{}", printable(&suggestion.text))
            })
        }),
    })?;
    if suggestions.is_empty() {
        output::say("Nothing to suggest: no noise that rules miss has a kind that is free of please-fix mutants.");
    }
    for suggestion in suggestions.iter().filter(|_| arguments.write) {
        output::say(&format!("created {}", create_rule_file(project, &suggestion.id, &suggestion.text)?));
    }
    Ok(Exit::Done)
}
