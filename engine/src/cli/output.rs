//! Results go to stdout or a file, and everything else to stderr. Colour is for terminals only.

use std::io::{ErrorKind, Write};
use std::path::Path;

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};
use serde::Serialize;
use xeric::Error;
use xeric::report::text::{Palette, printable};
use xeric_base::Problem;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

pub fn palette() -> Palette {
    Palette::new(console::colors_enabled())
}

/// Writes results. A reader that has gone, as `head` does, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    print_if_read(text).map(drop)
}

/// The same, and says whether the reader is still there.
pub fn print_if_read(text: &str) -> Result<bool, Error> {
    print_bytes(text.as_bytes())
}

pub fn print_bytes(bytes: &[u8]) -> Result<bool, Error> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Error::cannot_write("stdout".as_ref(), &cause)),
        written => Ok(written.is_ok()),
    }
}

/// Writes results to a file. If that fails they go to stdout, so that a long run is not lost.
pub fn save(text: &str, path: &Path) -> Result<(), Error> {
    std::fs::write(path, text).or_else(|cause| print(text).and(Err(Error::cannot_write(path, &cause))))
}

pub fn json(value: &impl Serialize) -> String {
    // Our types have only string keys, so serialising cannot fail.
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

/// Collects what a renderer writes.
pub fn render(write: impl FnOnce(&mut String) -> std::fmt::Result) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = write(&mut text);
    text
}

/// The same, for text that quotes a project's code, test names or test output.
pub fn render_for_log(write: impl FnOnce(&mut String) -> std::fmt::Result) -> String {
    without_ci_commands(&render(write))
}

/// A CI's runner obeys some of what a job prints. GitHub's takes a line that begins with `::` for a command, whatever its indent.
/// It also takes `##[` anywhere in a line, as others take `##vso[` and `##teamcity[`.
pub fn without_ci_commands(text: &str) -> String {
    let quote = |line: &str| if line.trim_start().starts_with("::") { format!("| {line}") } else { line.to_owned() };
    let text = String::from_iter(text.split_inclusive('\n').map(quote));
    text.replace("##[", "## [").replace("##vso[", "## vso[").replace("##teamcity[", "## teamcity[")
}

pub fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", without_ci_commands(line));
}

pub fn warn(message: &str) {
    let palette = Palette::new(console::colors_enabled_stderr());
    say(&format!("{} {}", palette.yellow.bold().apply_to("warning:"), printable(message)));
}

pub fn error(error: &Error) {
    say(describe(error, console::colors_enabled_stderr()).trim_end());
}

/// The cause and the remedy, and for a mistake in a file its lines with an underline.
pub fn describe(error: &Error, has_colour: bool) -> String {
    if let Error::Problems(problems) = error {
        return self::problems(&problems.0, has_colour);
    }
    let palette = Palette::new(has_colour);
    let message = printable(&console::strip_ansi_codes(&error.to_string()));
    let gap = if message.contains('\n') { "\n" } else { "" };
    let help = error.help().map(|help| format!("{gap}{} {help}\n", palette.bold.apply_to("help:")));
    format!("{} {message}\n{}", palette.red.bold().apply_to("error:"), help.unwrap_or_default())
}

pub fn problems(problems: &[Problem], has_colour: bool) -> String {
    let theme = if has_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(1);
    problems.iter().map(|problem| render_for_log(|text| handler.render_report(text, problem)) + "\n").collect()
}
