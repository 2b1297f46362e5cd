//! The flags and the output of a Go test program.

use crate::runner::TestStatus;
use crate::runner::programs::{Harness, Printed};

pub const HARNESS: Harness = Harness { choose, read };

/// Flags that name a file or a format of the run that they were recorded in.
const OF_ONE_RUN: [&str; 6] =
    ["-test.testlogfile", "-test.coverprofile", "-test.gocoverdir", "-test.outputdir", "-test.v", "-test.run"];

fn choose(recorded: &[String], names: Option<&[&str]>) -> Vec<String> {
    let is_kept = |word: &&String| !OF_ONE_RUN.contains(&word.split('=').next().unwrap_or(word));
    let own = recorded.iter().rev().find_map(|word| word.strip_prefix("-test.run="));
    let pattern = match names {
        // The project's own pattern may choose among subtests too.
        Some(names) => Some(format!(
            "^({})${}",
            names.join("|"),
            own.and_then(|own| own.find('/').map(|at| &own[at..])).unwrap_or("")
        )),
        None => own.map(str::to_owned),
    };
    let added = ["-test.failfast".to_owned()].into_iter().chain(pattern.map(|pattern| format!("-test.run={pattern}")));
    added.chain(recorded.iter().filter(is_kept).cloned()).collect()
}

/// The pattern for `-test.skip` that leaves out just these tests or subtests.
pub fn skip_pattern(names: &[&str]) -> Vec<String> {
    let exactly =
        |name: &&str| Vec::from_iter(name.split('/').map(|part| format!("^{}$", regex::escape(part)))).join("/");
    names.iter().map(exactly).collect()
}

/// Gives the top-level tests, and of those that failed their innermost subtests instead.
fn read(output: &str) -> Printed {
    let mut printed = Printed::default();
    // The first byte marks a line under `go test -json`.
    for line in output.lines().map(|line| line.trim_start_matches('\u{16}').trim()) {
        if let Some((word, name)) = line.strip_prefix("=== ").and_then(|rest| rest.split_once(' ')) {
            let name = name.trim();
            match word {
                _ if name.contains('/') => {}
                "RUN" | "CONT" if !printed.running.iter().any(|own| own == name) => {
                    printed.running.push(name.to_owned())
                }
                "PAUSE" => printed.running.retain(|own| own != name),
                _ => {}
            }
        }
        // What a test prints may lack its last line end.
        let ended = line.rsplit_once("--- ").and_then(|(_, rest)| rest.split_once(": ")).and_then(|(word, rest)| {
            let status = [("PASS", TestStatus::Passed), ("FAIL", TestStatus::Failed), ("SKIP", TestStatus::Skipped)];
            let (name, time) = rest.strip_suffix("s)")?.split_once(" (")?;
            Some((name.to_owned(), status.into_iter().find(|(own, _)| *own == word)?.1, time.parse().ok()?))
        });
        if let Some((name, status, seconds)) = ended {
            printed.running.retain(|own| *own != name);
            if status == TestStatus::Failed {
                printed.tests.retain(|(outer, ..)| !name.strip_prefix(outer).is_some_and(|rest| rest.starts_with('/')));
            }
            if status == TestStatus::Failed || !name.contains('/') {
                printed.tests.push((name, status, seconds));
            }
        }
        printed.is_complete |= line == "PASS" || line == "FAIL";
    }
    printed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_that_of_the_innermost_subtest_and_a_crash_that_of_what_was_running() {
        let output = "=== RUN   TestA\nno line end--- PASS: TestA (0.25s)\n=== RUN   TestB\n=== RUN   TestB/one\n\
                      --- FAIL: TestB (0.00s)\n    --- FAIL: TestB/one (0.00s)\n    --- PASS: TestB/two (0.00s)\n\
                      === RUN   TestC\n=== PAUSE TestC\n=== RUN   TestD\nexit status 3\n";
        let tests = vec![("TestA".into(), TestStatus::Passed, 0.25), ("TestB/one".into(), TestStatus::Failed, 0.0)];
        assert_eq!(read(output), Printed { tests, is_complete: false, running: vec!["TestD".into()] });
    }

    #[test]
    fn chosen_tests_keep_the_project_s_own_flags_and_its_choice_of_subtests() {
        let recorded = ["-test.testlogfile=/tmp/log", "-test.short=true", "-test.run=Test/quick"].map(String::from);
        assert_eq!(
            choose(&recorded, Some(&["TestA"])),
            ["-test.failfast", "-test.run=^(TestA)$/quick", "-test.short=true"]
        );
    }
}
