//! `xeric.yaml`.

mod patterns;
pub(crate) mod strategy;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::{Deserialize, Deserializer};
use xeric_base::{ByteRange, Problem, SourceFile, text};

pub(crate) use self::patterns::PathPatterns;
use self::strategy::Strategy;
use crate::{Error, yaml};

pub const FILE_NAME: &str = "xeric.yaml";
/// What `xeric init` writes: every setting, commented out.
pub const TEMPLATE: &str = include_str!("../../templates/xeric.yaml");
const MAX_BYTES: u64 = 1 << 20;

/// The settings of a project. Paths and commands start from the folder of the file.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "settings, as `key: value` lines")]
pub struct Settings {
    pub base: Option<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub exclude: Vec<String>,
    pub select: Option<Strategy>,
    pub seed: Option<u64>,
    pub no_prior: bool,
    #[serde(deserialize_with = "one_or_many")]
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
    #[serde(deserialize_with = "one_or_many")]
    pub copy_exclude: Vec<String>,
    pub findings_per_file: Option<NonZeroUsize>,
    pub fail_on_findings: bool,
    pub rules: Option<RuleSettings>,
    pub min_precision: Option<f64>,
    pub min_labels: Option<NonZeroUsize>,
    /// The text that these came from, for errors that show only later.
    #[serde(skip)]
    pub file: Option<SourceFile>,
}

/// The commands for some of a project's files. One that is left out is detected.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "`files`, with any of `folder`, `test_cmd` and `build_cmd`")]
pub struct SuiteSettings {
    #[serde(deserialize_with = "one_or_many")]
    pub files: Vec<String>,
    /// Where the commands run.
    pub folder: Option<String>,
    pub test_cmd: Option<String>,
    pub build_cmd: Option<String>,
}

/// Globs of rule ids. Where several fit a rule, the longest wins.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "any of `off`, `shadow` and `active`, each with a list of rule ids")]
pub struct RuleSettings {
    #[serde(deserialize_with = "one_or_many")]
    pub off: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub shadow: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub active: Vec<String>,
}

fn one_or_many<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a string, or a list of strings")]
    enum Either<T> {
        Many(Vec<T>),
        One(Option<T>),
    }
    Ok(match Either::deserialize(input)? {
        Either::Many(many) => many,
        Either::One(one) => one.into_iter().collect(),
    })
}

/// A time limit: a number of seconds, or one with a unit, as in `5m`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Seconds(pub Duration);

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let with_unit = || text.parse::<jiff::SignedDuration>().ok()?.try_into().ok();
        let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).or_else(with_unit);
        time.filter(|time| !time.is_zero())
            .map(Self)
            .ok_or("a time is a number of seconds above zero, or has a unit, as in 5m")
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl serde::de::Visitor<'_> for Visitor {
            type Value = Seconds;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a time")
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Seconds, E> {
                text.parse().map_err(E::custom)
            }
        }
        input.deserialize_str(Visitor)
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
        settings.patterns(&settings.exclude)?;
        settings.patterns(&settings.copy_exclude)?;
        Ok(settings)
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
