//! The flags and the output of Rust's test harness.

use crate::runner::TestStatus;
use crate::runner::programs::{Harness, Printed};

pub const HARNESS: Harness = Harness { choose, read };
/// The container of doctests, and the name of the one program that stands for them all.
pub const DOCTESTS: &str = "doctests";

fn choose(recorded: &[String], names: Option<&[&str]>) -> Vec<String> {
    let Some(names) = names else { return recorded.to_owned() };
    let is_kept = |(at, word): &(usize, &String)| {
        ["--ignored", "--include-ignored", "--nocapture", "--no-capture", "--test"].contains(&word.as_str())
            || word.starts_with("--test-threads")
            || *at > 0 && recorded[at - 1] == "--test-threads"
    };
    let kept = recorded.iter().enumerate().filter(is_kept).map(|(_, word)| word.as_str());
    // With no name at all, every test would run.
    kept.chain(["--exact"])
        .chain(if names.is_empty() { &["::"] } else { names }.iter().copied())
        .map(str::to_owned)
        .collect()
}

/// The name and the rest of a line such as `test a::b ... ok`.
fn test_line(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.strip_prefix("test ")?.split_once(" ... ")?;
    Some((name.trim_end_matches(" - should panic").trim_end(), rest.trim()))
}

fn read(output: &str) -> Printed {
    let is_complete = output.lines().any(|line| line.starts_with("test result: "));
    // The list at the end is the only sure word where tests print between the lines.
    let listed = output
        .rsplit_once("\nfailures:\n")
        .map_or("", |(_, list)| list)
        .lines()
        .map_while(|line| line.strip_prefix("    "));
    let failed = Vec::from_iter(listed);
    let result = |(name, rest): (&str, &str)| {
        let status = match rest {
            _ if failed.contains(&name) || rest == "FAILED" => TestStatus::Failed,
            _ if rest.starts_with("ignored") => TestStatus::Skipped,
            _ if is_complete || rest == "ok" => TestStatus::Passed,
            _ => return None,
        };
        Some((name.to_owned(), status, 0.0))
    };
    let tests = Vec::from_iter(output.lines().filter_map(test_line).filter_map(result));
    let announced = output.lines().find_map(|line| line.strip_prefix("running ")?.split(' ').next()?.parse().ok());
    if is_complete && failed.is_empty() && announced.is_some_and(|count: usize| tests.len() < count) {
        // Some names are lost, so the program can only be run whole.
        return Printed::default();
    }
    Printed { tests, is_complete, running: Vec::new() }
}

/// The names in the answer to `--list`.
pub fn listed(output: &str) -> Vec<String> {
    output.lines().filter_map(|line| line.strip_suffix(": test")).map(str::to_owned).collect()
}

/// The doctests in cargo's own output. rustdoc can skip only by a word, so one that failed is named by its item.
pub fn doctests(output: &str) -> impl Iterator<Item = (&str, TestStatus)> {
    output.lines().filter_map(test_line).filter(|(name, _)| name.contains("(line ")).map(|(name, rest)| match rest {
        "ok" => (name, TestStatus::Passed),
        "FAILED" => {
            let (file, item) = name.split_once(" - ").unwrap_or((name, ""));
            (item.split(' ').next().filter(|item| !item.starts_with("(line")).unwrap_or(file), TestStatus::Failed)
        }
        _ => (name, TestStatus::Skipped),
    })
}

/// rustc's errors, each on a line that begins with `path:line:`.
pub fn compiler_errors(output: &str) -> String {
    let (mut errors, mut message) = (String::new(), None);
    for line in output.lines() {
        if line.starts_with("error") {
            message = Some(line);
        } else if let Some(place) = line.trim_start().strip_prefix("--> ")
            && let Some(message) = message.take()
        {
            errors += &format!("{place}: {message}\n");
        } else if line.contains(": error") {
            errors += &format!("{line}\n");
        }
    }
    if errors.is_empty() { output.to_owned() } else { errors }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_read_even_where_tests_print_between_the_lines() {
        let output = "running 3 tests\ntest a - should panic ... ok\ntest b ... noise\nFAILED\ntest c ... ignored, slow\n\n\
                      failures:\n\nfailures:\n    b\n\ntest result: FAILED. 1 passed\n";
        let statuses =
            Vec::from_iter(read(output).tests.into_iter().map(|(name, status, _)| format!("{name} {status:?}")));
        assert_eq!(statuses, ["a Passed", "b Failed", "c Skipped"]);
    }

    #[test]
    fn an_error_is_at_its_first_place_and_not_at_those_of_its_notes() {
        let output =
            "error[E0308]: mismatched types\n  --> src/a.rs:3:9\n   |\nnote: defined here\n  --> src/b.rs:1:1\n";
        assert_eq!(compiler_errors(output), "src/a.rs:3:9: error[E0308]: mismatched types\n");
    }
}
