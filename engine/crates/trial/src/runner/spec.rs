//! How a language is tested, as data: the `testing` key of a plugin's manifest, or of an entry of `suites`.
//! `docs/runners.md` describes each key.

use std::collections::BTreeMap;

use regex::Regex;
use serde::Deserialize;

use super::name::RunnerName;

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RunnerSpec {
    /// The files are tested as those of this bundled runner's languages are. No other key goes with it.
    pub like: Option<RunnerName>,
    /// Globs for the names of files that mark a project's folder.
    pub markers: Vec<String>,
    /// The first that fits is taken.
    pub commands: Vec<CommandSpec>,
    /// The programs that take the runner's arguments.
    pub programs: Vec<String>,
    /// For every run.
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub results: Option<ResultsSpec>,
    pub coverage: Option<CoverageSpec>,
    /// Arguments that run just the tests of `{container}`.
    pub choose: Vec<String>,
    pub driver: Option<DriverSpec>,
    /// Regular expressions for the output of a command that has failed.
    pub build_errors: Vec<String>,
    pub no_tests: Vec<String>,
    /// A program and its arguments, which fail if `{file}` is not a valid program.
    pub syntax_check: Vec<String>,
    /// By name, the text of each file that is put into `{files}`.
    pub files: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CommandSpec {
    /// The runner's name, for people.
    pub name: String,
    /// Globs from the project's folder. Each must match a file whose text matches its regular expression.
    #[serde(default)]
    pub when: BTreeMap<String, String>,
    /// For the shell.
    pub run: String,
    pub build: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ResultsSpec {
    pub format: ResultsFormat,
    /// By default the command's output, or for events `{out}/events.jsonl`.
    pub file: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ResultsFormat {
    Junit,
    Tap,
    Events,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CoverageSpec {
    pub report: String,
    /// These two are added for a run that is measured.
    #[serde(default)]
    pub arguments: Vec<String>,
    #[serde(default)]
    pub environment: BTreeMap<String, String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DriverSpec {
    /// For the shell. By default the test command itself, whose hook then takes over.
    pub run: Option<String>,
    /// The function that woven code calls. Without one, each mutant is a plain edit.
    pub switch: Option<String>,
    /// What each woven file begins with.
    #[serde(default)]
    pub preamble: String,
}

impl RunnerSpec {
    /// An error says what is wrong, and with which key.
    pub fn check(&self) -> Result<(), String> {
        let conditions = || self.commands.iter().flat_map(|command| &command.when);
        for pattern in self.build_errors.iter().chain(&self.no_tests).chain(conditions().map(|(_, text)| text)) {
            Regex::new(pattern).map_err(|_| format!("in `testing`, `{pattern}` is not a regular expression"))?;
        }
        for glob in self.markers.iter().chain(conditions().map(|(glob, _)| glob)) {
            globset::Glob::new(glob).map_err(|_| format!("in `testing`, `{glob}` is not a glob"))?;
        }
        let is_plain_name = |name: &str| !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\', ':']);
        let has_arguments = !self.arguments.is_empty()
            || !self.choose.is_empty()
            || self.coverage.as_ref().is_some_and(|coverage| !coverage.arguments.is_empty());
        let cause = if self.like.is_some() && *self != (Self { like: self.like, ..Self::default() }) {
            "`like` takes all from another runner, so no other key goes with it".to_owned()
        } else if let Some(name) = self.files.keys().find(|name| !is_plain_name(name)) {
            format!("`{name}` in `files` must be a plain name, without a folder")
        } else if self.commands.iter().any(|command| command.run.trim().is_empty()) {
            "a command's `run` is empty".to_owned()
        } else if has_arguments && self.programs.is_empty() {
            "arguments need `programs`, which names what takes them".to_owned()
        } else if self.results.is_none() && (self.driver.is_some() || !self.choose.is_empty()) {
            "`driver` and `choose` need `results`, which lists the tests".to_owned()
        } else if !self.choose.is_empty() && !self.choose.iter().any(|word| word.contains("{container}")) {
            "`choose` must hold {container}".to_owned()
        } else {
            return Ok(());
        };
        Err(format!("in `testing`, {cause}"))
    }

    /// All that it may run, and the code that it may put into a test run, for people to review.
    pub fn commands_in_words(&self) -> Vec<String> {
        let commands = self.commands.iter().flat_map(|command| command.build.iter().chain([&command.run])).cloned();
        let driver = self.driver.iter().filter_map(|driver| driver.run.clone());
        let check = (!self.syntax_check.is_empty()).then(|| self.syntax_check.join(" "));
        let measured = self.coverage.iter();
        let arguments = [&self.arguments, &self.choose].into_iter().chain(measured.clone().map(|own| &own.arguments));
        let arguments = arguments.filter(|words| !words.is_empty());
        let variables = self.environment.iter().chain(measured.flat_map(|own| &own.environment));
        commands
            .chain(self.like.map(|runner| format!("the test command that xeric finds for {runner} and its kin")))
            .chain(driver)
            .chain(check)
            .chain(arguments.map(|words| format!("with the arguments {}", words.join(" "))))
            .chain(variables.map(|(name, value)| format!("with {name}={value}")))
            .chain(self.files.keys().map(|name| format!("with its own file {name}")))
            .collect()
    }
}
