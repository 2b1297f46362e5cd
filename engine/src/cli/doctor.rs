//! `xeric doctor`.

use std::fmt::Write;

use clap::Args;
use serde_json::json;
use xeric::doctor::{Check, FullCheck, Health, diagnose};
use xeric::report::VERSION;
use xeric::report::text::{Palette, printable};
use xeric::run::Observer;
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output::{self, Format};
use crate::progress::Progress;

#[derive(Args)]
pub struct Arguments {
    /// Also run the tests in a copy; any that fail there are run in your own tree, to tell which is at fault
    #[arg(long)]
    test: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn doctor(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let (interrupt, progress) = (crate::signals::interrupt_on_signal(), Progress::new());
    let observer = Observer { interrupt: &interrupt, tell: &|event| progress.show(event) };
    let (checks, palette) = (diagnose(project, arguments.test.then_some(&observer)), output::palette());
    drop(progress);
    interrupt.check()?;
    output::print(&match arguments.format {
        Format::Json => output::json(&json!({ "version": VERSION, "checks": checks })),
        Format::Text => output::render_for_log(|out| {
            checks.iter().try_for_each(|check| write_check(check, &palette, out))?;
            if !arguments.test && checks.iter().any(|check| !check.checked) {
                writeln!(out, "\n? marks what was detected but not tried; `xeric doctor --test` runs it.")?;
            }
            Ok(())
        }),
    })?;
    Ok(if checks.iter().any(|full| full.check.health == Health::Broken) { Exit::BadInput } else { Exit::Done })
}

fn write_check(full: &FullCheck, palette: &Palette, out: &mut String) -> std::fmt::Result {
    let Check { topic, health, found, remedy } = &full.check;
    let mark = match health {
        Health::Fine if !full.checked => palette.dim.apply_to('?'),
        Health::Fine => palette.green.apply_to('✓'),
        Health::Lacking => palette.yellow.apply_to('!'),
        Health::Broken => palette.red.apply_to('✗'),
    };
    let mut lines = vec![found.clone()];
    lines.extend(full.guess.clone());
    lines.extend(remedy.iter().map(|remedy| format!("→ {remedy}")));
    writeln!(out, "{mark} {topic:10} {}", printable(&lines.join("\n")).replace('\n', &format!("\n{:13}", "")))
}
