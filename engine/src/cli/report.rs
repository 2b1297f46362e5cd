//! Where a report goes, and what it means for the exit code.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use clap::{ArgAction, Args};
use xeric::report::Report;
use xeric::report::text::Palette;
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Args)]
pub struct Destination {
    #[arg(long, value_enum, default_value_t = Format::Text, env = "XERIC_FORMAT")]
    pub format: Format,
    /// Write the report to FILE, not to stdout
    #[arg(long, value_name = "FILE", env = "XERIC_OUTPUT")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Gate {
    /// Show at most N findings for each changed file, in total [default: 7]
    #[arg(long, value_name = "N", env = "XERIC_FINDINGS_PER_FILE")]
    pub findings_per_file: Option<NonZeroUsize>,
    /// Exit with 1 if there are findings
    #[arg(long, env = "XERIC_FAIL_ON_FINDINGS", value_name = "BOOL", value_parser = BoolishValueParser::new())]
    #[arg(action = ArgAction::Set, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    fail_on_findings: Option<bool>,
}

impl Gate {
    pub fn exit(&self, project: &Project, report: &Report) -> Exit {
        Exit::gate(!self.fail_on_findings.unwrap_or(project.settings.fail_on_findings) || report.funnel.shown == 0)
    }
}

impl Destination {
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != "-")
    }

    /// So that it is found at once, and not after an hour of testing.
    pub fn check(&self) -> Result<(), Error> {
        match self.file().filter(|path| path.is_dir() || !Path::new(".").join(path).parent().is_some_and(Path::is_dir))
        {
            Some(path) => {
                Err(Error::usage(format!("cannot write {}", path.display()), "name a file in a folder that exists"))
            }
            None => Ok(()),
        }
    }

    pub fn write(
        &self,
        report: &Report,
        as_text: fn(&Report, &Palette, &mut dyn std::fmt::Write) -> std::fmt::Result,
    ) -> Result<(), Error> {
        report.warnings.iter().for_each(|warning| output::warn(warning));
        let palette = if self.file().is_some() { Palette::new(false) } else { output::palette() };
        let text = match self.format {
            Format::Text => output::render(|text| as_text(report, &palette, text)),
            Format::Json => output::json(report),
        };
        if self.format != Format::Text || self.file().is_some() {
            report.note.iter().for_each(|note| output::say(note));
        }
        self.file().map_or_else(|| output::print(&text), |path| output::save(&text, path))
    }
}
