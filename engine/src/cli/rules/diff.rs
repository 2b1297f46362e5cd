//! `xeric rules diff`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use xeric::curate::gate::{Gate, gate_with_warnings};
use xeric::curate::score::RuleScore;
use xeric::curate::survey::Effect;
use xeric::report::counted;
use xeric::report::text::Palette;
use xeric::{Error, Project};
use xeric_change::Git;

use super::coverage::CoverageArguments;
use super::score::precision;
use super::watch::{MOST_SHOWN, describe};
use crate::exit::Exit;
use crate::table::{Table, percent};
use crate::{output, variables};

#[derive(Args)]
pub struct Arguments {
    /// The code on which to show the change's effect [default: the whole project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare with the rules at the merge base with REV [default: the default branch]
    #[arg(long, value_name = "REV", env = variables::BASE)]
    base: Option<String>,
    #[command(flatten)]
    coverage: CoverageArguments,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// For a comment on a pull request
    Markdown,
}

pub fn diff(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let paths = arguments.paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?;
    // The settings are part of the change, so they have no say where CI knows what it is to be merged into.
    let target = project.tree.git().map(Git::request_target).transpose()?.flatten();
    let of_settings = project.settings.base.as_deref().filter(|_| target.is_none());
    let base = arguments.base.as_deref().filter(|base| !base.is_empty()).or(of_settings);
    let (gate, warnings) = gate_with_warnings(&arguments.coverage.applied_to(project)?, base, paths)?;
    warnings.iter().for_each(|warning| output::warn(warning));
    output::print(&match arguments.format {
        Format::Json => output::json(&gate),
        format => output::render_for_log(|out| write(&gate, format == Format::Markdown, out)),
    })?;
    Ok(Exit::gate(gate.passed))
}

pub fn write(gate: &Gate, is_markdown: bool, out: &mut String) -> std::fmt::Result {
    let has_colour = !is_markdown && console::colors_enabled();
    let palette = Palette::new(has_colour);
    let section = |title: String, body: String, out: &mut String| {
        // Longer than any run of backticks in the code, which could otherwise end the block and be read as Markdown.
        let fence = "`".repeat(body.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
        match is_markdown {
            _ if body.is_empty() => Ok(()),
            true => writeln!(out, "**{title}**\n\n{fence}\n{}\n{fence}\n", body.trim_end()),
            false => writeln!(out, "{}\n{}\n", palette.bold.apply_to(title), body.trim_end()),
        }
    };
    if is_markdown {
        writeln!(out, "### Rule change: {}\n", verdict(gate))?;
    }
    section(counted(gate.problems.len(), "problem"), output::problems(&gate.problems, has_colour), out)?;
    let hidden =
        gate.newly_hidden.iter().map(|hidden| format!("{}  by {}\n", hidden.mutant.summary, hidden.rules.join(", ")));
    section("Please-fix mutants that this change hides".to_owned(), hidden.collect(), out)?;

    let mut table = Table::new(&["rule", "precision before", "precision after", ""]);
    for moved in &gate.rules {
        let side = |score: &Option<RuleScore>| {
            score.as_ref().map_or("-".to_owned(), |score| format!("{}: {}", score.status.word(), precision(score)))
        };
        let remark = if gate.imprecise.contains(&moved.id) {
            format!("under {}", percent(Some(gate.min_precision)))
        } else {
            String::new()
        };
        table.0.push(vec![moved.id.clone(), side(&moved.before), side(&moved.after), remark]);
    }
    if !gate.rules.is_empty() {
        writeln!(out, "{}", if is_markdown { table.markdown() } else { table.text() })?;
    }

    let moved = |is_gained| {
        gate.shifts.iter().filter(|shift| shift.effect == Effect::Arid && shift.is_gained == is_gained).count()
    };
    let mut lines: String = gate.shifts.iter().take(MOST_SHOWN).map(|shift| describe(shift, &palette) + "\n").collect();
    lines.extend(
        gate.shifts.get(MOST_SHOWN..).filter(|rest| !rest.is_empty()).map(|rest| format!("… and {} more", rest.len())),
    );
    section(format!("{} now arid, {} now mutable", counted(moved(true), "line"), moved(false)), lines, out)?;
    if !is_markdown {
        writeln!(out, "{}", if gate.passed { &palette.green } else { &palette.red }.apply_to(verdict(gate)))?;
    }
    Ok(())
}

fn verdict(gate: &Gate) -> String {
    let causes = [
        (gate.problems.len(), counted(gate.problems.len(), "problem") + " in the rules"),
        (gate.newly_hidden.len(), format!("it hides {}", counted(gate.newly_hidden.len(), "please-fix mutant"))),
        (
            gate.imprecise.len(),
            format!(
                "{} under the precision of {}",
                counted(gate.imprecise.len(), "changed rule"),
                percent(Some(gate.min_precision))
            ),
        ),
    ];
    let causes: Vec<String> = causes.into_iter().filter(|(count, _)| *count > 0).map(|(_, cause)| cause).collect();
    let changed = counted(gate.rules.iter().filter(|rule| rule.changed).count(), "rule");
    match gate.passed {
        true => format!("passed: {changed} changed, judged by {}", counted(gate.labels, "label")),
        false => format!("failed: {}", causes.join("; ")),
    }
}
