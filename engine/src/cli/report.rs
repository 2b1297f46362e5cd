//! Where a report goes and in what forms, and what it means for the exit code.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use clap::{ArgAction, Args, ValueEnum};
use xeric::report::text::Palette;
use xeric::report::{FullReport, Report, formats, listing};
use xeric::settings::Values;
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output;

type AsText = fn(&FullReport, &Palette, &mut dyn std::fmt::Write) -> std::fmt::Result;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Stryker,
    Github,
    Gitlab,
    Rdjson,
    Markdown,
    Html,
}

/// A format, perhaps with a file of its own.
#[derive(Clone)]
struct Wish(Format, Option<PathBuf>);

fn wish(text: &str) -> Result<Wish, String> {
    let (name, file) = text.split_once('=').map_or((text, None), |(name, file)| (name, Some(file.into())));
    let names = Vec::from_iter(Format::value_variants().iter().filter_map(Format::to_possible_value));
    let format = Format::from_str(name, false)
        .map_err(|_| xeric_base::suggestion(name, names.iter().map(|name| name.get_name())))?;
    Ok(Wish(format, file))
}

#[derive(Args)]
pub struct Destination {
    /// text, json, sarif, stryker, github, gitlab, rdjson, markdown or html; repeat it as FORMAT=FILE to write several
    #[arg(long, value_name = "FORMAT[=FILE]", value_parser = wish, env = "XERIC_FORMAT")]
    format: Vec<Wish>,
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
    /// Each format with its file, or none for stdout. If all have files of their own, the text is written too.
    fn each(&self) -> Vec<(Format, Option<&Path>)> {
        let text =
            self.format.iter().all(|Wish(_, file)| file.is_some()).then_some((Format::Text, self.output.as_deref()));
        let wished = self.format.iter().map(|Wish(format, file)| (*format, file.as_deref().or(self.output.as_deref())));
        wished.chain(text).map(|(format, file)| (format, file.filter(|path| *path != "-"))).collect()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.each().into_iter().filter_map(|(_, file)| file)
    }

    /// So that a mistake is found at once, and not after an hour of testing.
    pub fn check(&self) -> Result<(), Error> {
        let each = self.each();
        for (at, (_, file)) in each.iter().enumerate() {
            let name = file.unwrap_or("stdout".as_ref()).display();
            if file.is_some_and(|path| path.is_dir() || !Path::new(".").join(path).parent().is_some_and(Path::is_dir)) {
                return Err(Error::usage(format!("cannot write {name}"), "name a file in a folder that exists"));
            } else if each[..at].iter().any(|(_, other)| other == file) {
                return Err(Error::usage(
                    format!("two formats would go to {name}"),
                    "give each its own file, as in --format sarif=xeric.sarif",
                ));
            }
        }
        Ok(())
    }

    /// Without `as_text`, only what programs read is written. One file that cannot be written does not stop the others.
    pub fn write(&self, full: &FullReport, as_text: Option<AsText>, values: Values) -> Result<(), Error> {
        // The other formats are made to be posted.
        let (report, shared) = (&full.report, &*full.for_others(values));
        report.warnings.iter().for_each(|warning| output::warn(warning));
        let each = self.each();
        if !each.contains(&(Format::Text, None)) {
            report.note.iter().for_each(|note| output::say(note));
        }
        let lacking = report.files.iter().filter(|file| file.source.is_empty() && !file.changed.0.is_empty());
        let lacking = Vec::from_iter(lacking.map(|file| file.path.to_string()));
        if !lacking.is_empty() && each.iter().any(|(format, _)| matches!(format, Format::Stryker | Format::Html)) {
            output::warn(&format!(
                "the report lacks the code of {}; check out the commit that was tested",
                listing(&lacking)
            ));
        }
        let write = |(format, file): (Format, Option<&Path>)| {
            let palette = if file.is_some() { Palette::new(false) } else { output::palette() };
            let text = match (format, as_text) {
                (Format::Text, None) => return Ok(()),
                (Format::Text, Some(as_text)) => output::render_for_log(|text| as_text(full, &palette, text)),
                (Format::Json, _) => output::json(full),
                (Format::Sarif, _) => output::json(&formats::sarif(shared)),
                (Format::Stryker, _) => output::json(&formats::stryker(shared)),
                (Format::Github, _) => formats::github::findings(shared),
                (Format::Gitlab, _) => output::json(&formats::gitlab(shared)),
                (Format::Rdjson, _) => output::json(&formats::rdjson(shared)),
                (Format::Markdown, _) => output::render(|text| formats::markdown::report(shared, text)),
                (Format::Html, _) => formats::html::html(shared),
            };
            file.map_or_else(|| output::print(&text), |path| output::save(&text, path))
        };
        Vec::from_iter(each.into_iter().map(write)).into_iter().collect()
    }
}
