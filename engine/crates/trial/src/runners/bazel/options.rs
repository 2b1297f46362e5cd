//! The flags that xeric adds to the project's own. None changes how a mutant is built, so the project's caches still fit.

use std::path::Path;

use super::events::Events;
use crate::workspace::Folders;

/// The user's `test_args`: flags, and after `--` the target patterns that take the place of `//...`.
pub struct Arguments {
    pub flags: Vec<String>,
    pub patterns: Vec<String>,
}

impl Arguments {
    pub fn of(words: &[String]) -> Self {
        let mut parts = words.splitn(2, |word| word == "--").map(<[String]>::to_vec);
        let (flags, mut patterns) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        if patterns.first().is_none_or(|first| first.starts_with('-')) {
            patterns.insert(0, "//...".to_owned());
        }
        Self { flags, patterns }
    }
}

/// For every `test` and `coverage` command. It writes its events into `folder`.
pub fn always(folder: &Path) -> Vec<String> {
    let flags = [
        // Without it, a remote cache turns the paths of reports into its own addresses.
        "--nobuild_event_json_file_path_conversion",
        // A retry, a control and a probe must really run.
        "--cache_test_results=no",
        "--build_tests_only",
        "--symlink_prefix=/",
        "--test_output=errors",
        "--test_summary=terse",
        "--noshow_progress",
        "--local_termination_grace_seconds=1",
    ];
    let events = format!("--build_event_json_file={}", Events::file(folder).display());
    flags.into_iter().map(str::to_owned).chain([events]).collect()
}

/// What the project's `.bazelrc` files and the user's flags come to.
#[derive(Debug, PartialEq, Eq)]
pub struct Setup {
    names_cache: bool,
    downloads_nothing: bool,
    can_skip_incompatible: bool,
}

impl Setup {
    /// From the events of any `test` command with the user's flags.
    pub fn of(events: &Events) -> Self {
        let value = |name: &str| {
            let (flag, options) = (format!("--{name}"), &events.options);
            (0..options.len()).rev().find_map(|at| match options[at].strip_prefix(&flag)? {
                "" => options.get(at + 1).map(String::as_str),
                rest => rest.strip_prefix('='),
            })
        };
        let is_remote = ["remote_cache", "remote_executor"].into_iter().filter_map(value).any(|url| !url.is_empty());
        Self {
            // An empty `--disk_cache=` says that the project wants none.
            names_cache: is_remote || value("disk_cache").is_some(),
            downloads_nothing: value("remote_download_outputs") == Some("minimal"),
            can_skip_incompatible: events.major_version.is_some_and(|major| major >= 7),
        }
    }

    pub fn flags(&self, folders: &Folders) -> Vec<String> {
        let mut flags = Vec::new();
        if !self.names_cache {
            flags.push(format!("--disk_cache={}", folders.first.join("bazel-cache").display()));
        }
        if self.can_skip_incompatible {
            flags.push("--skip_incompatible_explicit_targets".to_owned());
        }
        flags
    }

    /// By itself, Bazel would measure only the packages that the tests are in.
    pub fn coverage_flags<'p>(&self, packages: impl Iterator<Item = &'p str>) -> Vec<String> {
        let filters = Vec::from_iter(packages.map(|package| format!("^{}:", regex::escape(package))));
        let mut flags =
            vec![format!("--instrumentation_filter={}", filters.join(",")), "--combined_report=none".into()];
        if self.downloads_nothing {
            flags.push("--remote_download_outputs=toplevel".to_owned());
        }
        flags
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<String> {
        line.split_whitespace().map(str::to_owned).collect()
    }

    fn setup(options: &str) -> Setup {
        let mut events = Events::default();
        events.options = words(options);
        Setup::of(&events)
    }

    #[test]
    fn patterns_follow_two_dashes_and_a_negative_one_starts_from_all() {
        assert_eq!(Arguments::of(&[]).patterns, ["//..."]);
        let Arguments { flags, patterns } = Arguments::of(&words("--platforms //a:b -- //shop/..."));
        assert_eq!((flags, patterns), (words("--platforms //a:b"), words("//shop/...")));
        assert_eq!(Arguments::of(&words("-- -//slow/...")).patterns, ["//...", "-//slow/..."]);
    }

    #[test]
    fn the_last_word_on_a_cache_counts() {
        assert!(setup("--remote_cache=grpc://cache").names_cache && setup("--remote_executor farm:1").names_cache);
        assert!(setup("--disk_cache=").names_cache);
        assert!(!setup("--remote_cache=grpc://cache --remote_cache=").names_cache);
        assert!(!setup("--remote_cache_compression --keep_going").names_cache);
    }

    #[test]
    fn reports_are_downloaded_though_nothing_else_is() {
        let flags = setup("--remote_download_outputs=minimal").coverage_flags(["//", "//c++"].into_iter());
        assert_eq!(flags[0], r"--instrumentation_filter=^//:,^//c\+\+:");
        assert_eq!(flags[2], "--remote_download_outputs=toplevel");
        assert_eq!(setup("--remote_download_outputs=all").coverage_flags(["//a"].into_iter()).len(), 2);
    }
}
