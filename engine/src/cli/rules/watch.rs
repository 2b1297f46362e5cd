//! `xeric rules watch`.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use serde_json::json;
use xeric::curate::check::test_project_rules;
use xeric::curate::survey::{Effect, Shift, Survey};
use xeric::project::RULES_FOLDER;
use xeric::report::counted;
use xeric::report::text::{Palette, one_line};
use xeric::snapshot::{Live, Reload, Watcher};
use xeric::{Error, Project, Snapshot};

use super::coverage::CoverageArguments;
use crate::exit::Exit;
use crate::output::{self, Format};

/// More lines than this would scroll the result away. JSON has them all.
pub const MOST_SHOWN: usize = 40;

#[derive(Args)]
pub struct Arguments {
    /// The code on which to show each change's effect [default: the whole project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    coverage: CoverageArguments,
    /// `json` writes one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Runs until it is interrupted, or until nobody reads its output.
pub fn watch(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let paths = arguments.paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?;
    let _ = ctrlc::set_handler(|| std::process::exit(Exit::Interrupted as i32));
    let mut watcher = Watcher::new(project);
    let live = Live::new(project)?;
    let mut reload = live.reload();
    let mut survey = Survey::new(&arguments.coverage.applied_to(project)?, paths, live.snapshot())?;
    output::say(&format!("watching {}, plugins and settings; Ctrl-C stops", project.show(&project.path(RULES_FOLDER))));
    loop {
        let told = match reload {
            Reload::Unchanged => String::new(),
            Reload::Failed(error) => failure(&error, &live.snapshot(), arguments.format),
            Reload::Swapped(snapshot) => effect(project, &snapshot, &mut survey, arguments)
                .unwrap_or_else(|error| failure(&error, &snapshot, arguments.format)),
        };
        if !output::print_if_read(&told)? {
            return Ok(Exit::Done);
        }
        watcher.wait();
        reload = live.reload();
    }
}

fn failure(error: &Error, kept: &Snapshot, format: Format) -> String {
    match format {
        Format::Json => {
            format!("{}\n", json!({ "event": "failed", "snapshot": kept.id(), "error": error.to_string() }))
        }
        Format::Text => {
            let described = output::describe(error, console::colors_enabled());
            format!("{}\nkeeping the last good rules, snapshot {}\n\n", described.trim_end(), kept.id())
        }
    }
}

fn effect(
    project: &Project,
    snapshot: &Arc<Snapshot>,
    survey: &mut Survey,
    arguments: &Arguments,
) -> Result<String, Error> {
    let project = arguments.coverage.applied_to(&project.reread()?)?;
    let (examples, shifts) =
        rayon::join(|| test_project_rules(snapshot), || survey.update(&project, Arc::clone(snapshot)));
    let (examples, shifts) = (examples?, shifts?);
    survey.warnings().iter().for_each(|warning| output::warn(warning));
    if arguments.format == Format::Json {
        let (passed, failures, arid_lines) = (examples.passed, &examples.failures, survey.arid_line_count());
        let event = json!({ "event": "loaded", "snapshot": snapshot.id(), "passed": passed, "failures": failures, "shifts": shifts, "arid_lines": arid_lines });
        return Ok(format!("{event}\n"));
    }
    let palette = output::palette();
    Ok(output::render_for_log(|out| {
        *out += &output::problems(&examples.failures, console::colors_enabled());
        shifts.iter().take(MOST_SHOWN).try_for_each(|shift| writeln!(out, "{}", describe(shift, &palette)))?;
        if shifts.len() > MOST_SHOWN {
            writeln!(out, "… and {} more", shifts.len() - MOST_SHOWN)?;
        }
        let moved = |is_gained| {
            shifts.iter().filter(|shift| shift.effect == Effect::Arid && shift.is_gained == is_gained).count()
        };
        let tested = format!("{} passed, {} failed", counted(examples.passed, "example"), examples.failures.len());
        let tested = if examples.failures.is_empty() { &palette.green } else { &palette.red }.apply_to(tested);
        let (lines, files) = (counted(survey.arid_line_count(), "arid line"), counted(survey.file_count(), "file"));
        writeln!(
            out,
            "loaded snapshot {}: {tested}; {lines} in {files} (+{} -{})\n",
            snapshot.id(),
            moved(true),
            moved(false)
        )
    }))
}

pub fn describe(shift: &Shift, palette: &Palette) -> String {
    let what = match (shift.effect, shift.is_gained) {
        (Effect::Arid, true) => palette.yellow.apply_to("+ now arid    "),
        (Effect::Arid, false) => palette.green.apply_to("- now mutable "),
        (Effect::Narrowed, true) => palette.yellow.apply_to("+ narrowed    "),
        (Effect::Narrowed, false) => palette.green.apply_to("- not narrowed"),
        (Effect::Shadow, true) => palette.dim.apply_to("+ in shadow   "),
        (Effect::Shadow, false) => palette.dim.apply_to("- not shadowed"),
    };
    let rules = palette.dim.apply_to(Vec::from_iter(shift.rules.iter().map(String::as_str)).join(", "));
    format!("{what} {}:{}  {}  {rules}", shift.path, shift.line, one_line(&shift.code, 70))
}
