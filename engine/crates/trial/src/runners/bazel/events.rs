//! Reads the file of `--build_event_json_file`: one event of the Build Event Protocol on each line.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

use crate::exec::Outcome;
use crate::runner::Reading;
use crate::runners::files::text_of;

/// The exit codes after which Bazel has done what it was asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExitCode {
    Success,
    BuildFailed,
    /// Some tests have failed, or some part of a query has.
    PartlyFailed,
    NoTests,
    /// It was stopped, or the fault is with the machine, a remote service or the flags.
    Other,
}

impl ExitCode {
    pub fn of(outcome: &Outcome) -> Self {
        match outcome.exit_code() {
            Some(0) => Self::Success,
            Some(1) => Self::BuildFailed,
            Some(3) => Self::PartlyFailed,
            Some(4) => Self::NoTests,
            _ => Self::Other,
        }
    }
}

/// What became of a test target. Where its shards differ, the later wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    #[default]
    Unfinished,
    OutOfTime,
    Failed,
    /// As a whole, though perhaps at a later attempt.
    Passed,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TargetRun {
    pub fate: Fate,
    /// Of its slowest shard.
    pub time: Duration,
    /// The LCOV file of each shard that passed, if it is on this machine.
    pub reports: Vec<Option<PathBuf>>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Events {
    pub major_version: Option<u32>,
    /// The command's options, with those of the `.bazelrc` files and their configs.
    pub options: Vec<String>,
    /// The test targets that have run, by label.
    pub targets: BTreeMap<String, TargetRun>,
    /// An action other than a test has failed.
    pub has_failed_action: bool,
    /// When the first test began and the last one ended.
    span: Option<(Duration, Duration)>,
}

/// A label of the main repository without that repository's name, which only some versions and flags write.
pub fn plain_label(label: &str) -> &str {
    let rest = label.trim_start_matches('@');
    if rest.starts_with("//") { rest } else { label }
}

/// The path of a `file:` URI.
fn local_path(uri: &str) -> Option<PathBuf> {
    let mut parts = uri.strip_prefix("file://")?.split('%');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        let (code, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok().map(PathBuf::from)
}

/// A number of 64 bits is written as a string.
fn milliseconds(value: &Value) -> Option<Duration> {
    value.as_str()?.parse().ok().map(Duration::from_millis)
}

fn seconds(value: &Value) -> Option<Duration> {
    Duration::try_from_secs_f64(value.as_str()?.strip_suffix('s')?.parse().ok()?).ok()
}

impl Events {
    pub fn file(folder: &Path) -> PathBuf {
        folder.join("build-events.json")
    }

    /// Those of the command that had this folder for its files.
    pub fn read(folder: &Path) -> Self {
        Self::parse(&text_of(&Self::file(folder)))
    }

    /// A command that was stopped leaves its last line cut short.
    fn parse(text: &str) -> Self {
        let mut events = Self::default();
        text.lines().flat_map(serde_json::from_str).for_each(|event| events.add(&event));
        events
    }

    fn add(&mut self, event: &Value) {
        // An event that was announced and never came has its id, and `aborted` for its content.
        let about = |kind: &str| Some((plain_label(event["id"][kind]["label"].as_str()?), event.get(kind)?));
        if let Some((label, result)) = about("testResult") {
            self.add_attempt(label, result);
        } else if let Some((label, summary)) = about("testSummary") {
            if matches!(summary["overallStatus"].as_str(), Some("PASSED" | "FLAKY")) {
                self.targets.entry(label.to_owned()).or_default().fate = Fate::Passed;
            }
        } else if let Some(action) = event.get("action") {
            self.has_failed_action |= action["success"] != true && action["type"] != "TestRunner";
        } else if let Some(options) = event["optionsParsed"]["cmdLine"].as_array() {
            self.options = options.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        } else if let Some(version) = event["started"]["buildToolVersion"].as_str() {
            self.major_version = version.split('.').next().and_then(|major| major.parse().ok());
        }
    }

    fn add_attempt(&mut self, label: &str, result: &Value) {
        let target = self.targets.entry(label.to_owned()).or_default();
        let time = seconds(&result["testAttemptDuration"]).or(milliseconds(&result["testAttemptDurationMillis"]));
        let time = time.unwrap_or_default();
        target.time = target.time.max(time);
        if let Some(start) = milliseconds(&result["testAttemptStartMillisEpoch"]) {
            let (first, last) = self.span.unwrap_or((start, start));
            self.span = Some((first.min(start), last.max(start.saturating_add(time))));
        }
        match result["status"].as_str() {
            Some("FAILED") => target.fate = target.fate.max(Fate::Failed),
            Some("TIMEOUT") => target.fate = target.fate.max(Fate::OutOfTime),
            Some("PASSED") => {
                let mut files = result["testActionOutput"].as_array().into_iter().flatten();
                let report = files.find(|file| file["name"] == "test.lcov");
                target.reports.push(report.and_then(|file| local_path(file["uri"].as_str()?)));
            }
            _ => {}
        }
    }

    pub fn with_fate(&self, fate: Fate) -> impl Iterator<Item = &str> {
        self.targets.iter().filter(move |(_, run)| run.fate == fate).map(|(label, _)| label.as_str())
    }

    /// From the start of the first test to the end of the last.
    pub fn time_in_tests(&self) -> Option<Duration> {
        self.span.map(|(first, last)| last.saturating_sub(first))
    }

    /// A failure is the code's fault only if a test or an action has failed. Any other must not count as a kill.
    pub fn reading(&self, code: ExitCode) -> Reading {
        let has_failed_test = self.targets.values().any(|run| matches!(run.fate, Fate::Failed | Fate::OutOfTime));
        match code {
            ExitCode::Success => Reading::Plain,
            ExitCode::NoTests => Reading::RanNoTests,
            ExitCode::BuildFailed | ExitCode::PartlyFailed if self.has_failed_action => Reading::DidNotBuild,
            ExitCode::BuildFailed | ExitCode::PartlyFailed if has_failed_test => Reading::Plain,
            _ => Reading::ToolFailed,
        }
    }
}

#[cfg(test)]
mod tests;
