//! `xeric.yaml`.

mod document;
mod extended;
mod patterns;
pub(crate) mod strategy;
mod values;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::Deserialize;
use xeric_base::{ByteRange, Problem, SourceFile, text};

use self::document::{Document, SuiteEntry};
pub use self::extended::{ExtendedSettings, ExtendedSuiteSettings};
pub(crate) use self::patterns::PathPatterns;
use self::strategy::{Select, Strategy};
pub use self::values::{RuleSettings, Seconds, ShellWords, Values};
use crate::{Error, yaml};

pub const FILE_NAME: &str = "xeric.yaml";
/// What `xeric init` writes: every setting, and all but `skip_failing_tests` commented out.
pub const TEMPLATE: &str = include_str!("../../templates/xeric.yaml");
const MAX_BYTES: u64 = 1 << 20;

/// The settings of a project. Paths and commands start from the folder of the file. [`Settings::extended`] has more.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "Document")]
pub struct Settings {
    pub base: Option<String>,
    pub exclude: Vec<String>,
    pub select: Option<Strategy>,
    pub seed: Option<u64>,
    pub no_prior: bool,
    pub coverage: Vec<PathBuf>,
    pub test_cmd: Option<String>,
    pub build_cmd: Option<String>,
    pub suites: Vec<SuiteSettings>,
    pub timeout: Option<Seconds>,
    /// In MiB.
    pub memory_limit: Option<NonZeroU64>,
    pub retries: Option<u32>,
    pub budget: Option<Seconds>,
    pub plain: bool,
    pub no_cache: bool,
    pub jobs: Option<NonZeroUsize>,
    pub copy_exclude: Vec<String>,
    pub findings_per_file: Option<NonZeroUsize>,
    pub fail_on_findings: bool,
    pub rules: Option<RuleSettings>,
    pub min_precision: Option<f64>,
    pub min_labels: Option<NonZeroUsize>,
    /// The text that these came from, for errors that show only later.
    pub file: Option<SourceFile>,
}

/// The commands for some of a project's files. One that is left out is detected.
#[derive(Debug, Clone, Deserialize)]
#[serde(from = "SuiteEntry")]
pub struct SuiteSettings {
    pub files: Vec<String>,
    /// Where the commands run.
    pub folder: Option<String>,
    pub test_cmd: Option<String>,
    pub build_cmd: Option<String>,
}

impl From<Document> for Settings {
    fn from(document: Document) -> Self {
        Self {
            base: document.base,
            exclude: document.exclude,
            select: document.select.map(Select::strategy),
            seed: document.seed,
            no_prior: document.no_prior,
            coverage: document.coverage,
            test_cmd: document.test_cmd,
            build_cmd: document.build_cmd,
            suites: document.suites.into_iter().map(SuiteSettings::from).collect(),
            timeout: document.timeout,
            memory_limit: document.memory_limit,
            retries: document.retries,
            budget: document.budget,
            plain: document.plain,
            no_cache: document.no_cache,
            jobs: document.jobs,
            copy_exclude: document.copy_exclude,
            findings_per_file: document.findings_per_file,
            fail_on_findings: document.fail_on_findings,
            rules: document.rules,
            min_precision: document.min_precision,
            min_labels: document.min_labels,
            file: None,
        }
    }
}

impl From<SuiteEntry> for SuiteSettings {
    fn from(SuiteEntry { files, folder, test_cmd, build_cmd, .. }: SuiteEntry) -> Self {
        Self { files, folder, test_cmd, build_cmd }
    }
}

impl Settings {
    /// Reads the settings of the project in `folder`. With no file, all are at their defaults.
    pub fn read(folder: &Path, shown_as: &str) -> Result<Self, Error> {
        let path = folder.join(FILE_NAME);
        if !path.exists() {
            if folder.join("xeric.yml").exists() {
                return Err(Error::usage("xeric.yml is not read", "rename it to xeric.yaml"));
            }
            return Ok(Self::default());
        }
        Self::parse(&text::read(&path, shown_as, MAX_BYTES)?, shown_as)
    }

    pub fn parse(bytes: &[u8], shown_as: &str) -> Result<Self, Error> {
        let file = SourceFile::new(shown_as, text::decode(bytes, shown_as)?);
        let settings = Self { file: Some(file.clone()), ..yaml::parse(&file)? };
        let of_suites = settings.suites.iter().map(|suite| (&suite.test_cmd, &suite.build_cmd));
        let commands = of_suites.chain([(&settings.test_cmd, &settings.build_cmd)]);
        for (key, command) in commands.flat_map(|(test, build)| [("test_cmd", test), ("build_cmd", build)]) {
            if command.as_ref().is_some_and(|command| command.trim().is_empty()) {
                return Err(settings
                    .problem(key, format!("`{key}` is empty"), "give a command, or remove the line")
                    .into());
            }
        }
        if settings.min_precision.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            let message = "`min_precision` is not from 0 to 1".to_owned();
            return Err(settings.problem("min_precision", message, "write 80% as 0.8").into());
        }
        for spec in settings.extended()?.suites.iter().filter_map(|suite| suite.testing.as_ref()) {
            spec.check().map_err(|cause| settings.problem("testing", cause, "docs/runners.md describes each key"))?;
        }
        settings.patterns(&settings.exclude)?;
        settings.patterns(&settings.copy_exclude)?;
        Ok(settings)
    }

    /// The settings that have no field here, read from the text in `file`. Without one, all are at their defaults.
    pub fn extended(&self) -> Result<ExtendedSettings, Error> {
        let Some(file) = &self.file else { return Ok(ExtendedSettings::default()) };
        Ok(ExtendedSettings::of(yaml::parse(file)?))
    }

    /// A mistake at the place where the file says `value`.
    pub fn problem(&self, value: &str, message: String, help: impl Into<String>) -> Problem {
        let file = self.file.clone().unwrap_or_else(|| SourceFile::new(FILE_NAME, ""));
        let is_live = |at: &usize| !file.text()[..*at].rsplit('\n').next().unwrap_or_default().contains('#');
        let start = file.text().match_indices(value).map(|(at, _)| at).find(is_live);
        file.error(
            start.map_or(ByteRange::default(), |start| ByteRange::new(start, start + value.len())),
            message,
            help,
        )
    }

    /// One of the lists of patterns, such as `exclude`, ready to match paths.
    pub(crate) fn patterns(&self, patterns: &[String]) -> Result<PathPatterns, Problem> {
        PathPatterns::new(patterns).map_err(|bad| self.bad_glob(&bad.pattern, &bad.cause))
    }

    fn bad_glob(&self, glob: &str, cause: &dyn std::fmt::Display) -> Problem {
        self.problem(glob, format!("bad glob: {cause}"), "write globs as in .gitignore, such as `legacy/**`")
    }

    /// A glob without a slash fits at any depth, and one that fits a folder takes all in it. A `GlobSet` cannot express
    /// the `!` of `.gitignore`, so xeric does not match paths against its settings by this.
    pub fn globs(&self, globs: &[String]) -> Result<GlobSet, Problem> {
        let bad = |glob: &str, error: globset::Error| self.bad_glob(glob, error.kind());
        let mut set = GlobSetBuilder::new();
        for glob in globs {
            let stem = glob.trim_end_matches('/');
            let stem = if stem.contains('/') {
                stem.trim_start_matches("./").trim_start_matches('/').to_owned()
            } else {
                format!("**/{stem}")
            };
            for form in [format!("{stem}/**"), stem] {
                set.add(GlobBuilder::new(&form).literal_separator(true).build().map_err(|error| bad(glob, error))?);
            }
        }
        set.build().map_err(|error| bad("exclude", error))
    }
}
