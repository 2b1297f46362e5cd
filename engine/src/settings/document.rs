//! Every key of `xeric.yaml`, as it is written. A key that is not here is refused, with its place and a suggestion.
//!
//! To add a key, give it a field here and one in `extended.rs`, and describe it in `templates/xeric.yaml`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use serde::Deserialize;
use xeric_trial::{RunnerName, RunnerSpec};

use super::strategy::Select;
use super::values::{RuleSettings, Seconds, ShellWords, Values, one_or_many};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "settings, as `key: value` lines")]
pub struct Document {
    pub repository: Option<String>,
    pub base: Option<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub exclude: Vec<String>,
    pub select: Option<Select>,
    pub seed: Option<u64>,
    pub no_prior: bool,
    #[serde(deserialize_with = "one_or_many")]
    pub coverage: Vec<PathBuf>,
    pub test_cmd: Option<String>,
    pub build_cmd: Option<String>,
    pub test_args: Option<ShellWords>,
    pub runner: Option<RunnerName>,
    pub skip_failing_tests: bool,
    pub suites: Vec<SuiteEntry>,
    pub timeout: Option<Seconds>,
    /// In MiB.
    pub memory_limit: Option<NonZeroU64>,
    pub retries: Option<u32>,
    pub budget: Option<Seconds>,
    pub extra_time: Option<Seconds>,
    pub values: Values,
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
}

/// One entry of `suites`.
#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "`files`, with any of `folder`, `test_cmd`, `build_cmd`, `test_args`, `runner` and `testing`"
)]
pub struct SuiteEntry {
    #[serde(deserialize_with = "one_or_many")]
    pub files: Vec<String>,
    pub folder: Option<String>,
    pub test_cmd: Option<String>,
    pub build_cmd: Option<String>,
    pub test_args: Option<ShellWords>,
    pub runner: Option<RunnerName>,
    pub testing: Option<RunnerSpec>,
}
