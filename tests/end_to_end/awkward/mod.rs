//! Generated projects with awkward suites. Each verdict, with one job and with several, must be that of the plain command.
//!
//! `AWKWARD_PROJECTS=50 tests/run -- --include-ignored awkward` tries more of them than is quick enough for every run.

mod go;
mod node;
mod python;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::faults::shops::{ALL, shop};
use crate::project::{Project, repository};

/// How the tests come by the results of a function.
#[derive(Debug, Clone, Copy)]
enum Use {
    Never,
    Directly,
    /// In Python and Go, with an empty environment.
    InChildProcess,
    InThread,
    /// It is called while its module loads.
    AtImport,
    /// The first test fills a cache, and the second checks what is in it.
    Cached,
    /// One test leaves them in a variable for the next.
    ThroughVariable,
    /// One test leaves them in a file for the next.
    ThroughFile,
    /// The test needs a folder outside the project for itself, and so fails beside another run of it.
    Exclusively,
    FromOtherPackage,
}

const USES: [Use; 10] = [
    Use::Never,
    Use::Directly,
    Use::InChildProcess,
    Use::InThread,
    Use::AtImport,
    Use::Cached,
    Use::ThroughVariable,
    Use::ThroughFile,
    Use::Exclusively,
    Use::FromOtherPackage,
];

/// A function that compares with 50. It is called with 10, 60 and 50, and the first `checked` results are checked.
#[derive(Debug, Clone, Copy)]
struct Function {
    used: Use,
    checked: usize,
}

/// What one function adds to a project's files. In each, `NUMBER` is the function's number, `RESULTS` makes the three
/// calls, and `CHECK` checks the variable `results`. `OUTSIDE` is a folder that all copies of the project share.
#[derive(Default)]
struct Parts {
    source: &'static str,
    tests: &'static str,
    other_tests: &'static str,
}

/// How projects are written in one language.
struct Language {
    fixed_files: &'static [(&'static str, &'static str)],
    /// The paths and beginnings of the source, its tests, and those of the other package.
    growing_files: [(&'static str, &'static str); 3],
    function: &'static str,
    results: &'static str,
    /// `COUNT` is how many results count.
    check: &'static str,
    parts: fn(Use) -> Parts,
    install: fn(&Project),
    plain_command: &'static str,
}

impl Language {
    fn project(&self, functions: &[Function]) -> Project {
        let project = shop(self.fixed_files);
        let mut texts = self.growing_files.map(|(_, start)| start.to_owned());
        for (number, function) in functions.iter().enumerate() {
            let Parts { source, tests, other_tests } = (self.parts)(function.used);
            for (text, part) in texts.iter_mut().zip([&format!("{}{source}", self.function), tests, other_tests]) {
                *text += &(part.replace("CHECK", self.check).replace("RESULTS", self.results))
                    .replace("COUNT", &function.checked.to_string())
                    .replace("NUMBER", &number.to_string())
                    .replace("OUTSIDE", project.outside("").to_str().unwrap());
            }
        }
        self.growing_files.iter().zip(texts).for_each(|((path, _), text)| project.write(path, text));
        (self.install)(&project);
        project
    }

    fn hold_to_plain_command(&self, functions: &[Function]) {
        let (project, (source, _)) = (self.project(functions), self.growing_files[0]);
        let [alone, together] = ["--jobs=1", "--jobs=3"]
            .map(|jobs| project.report(ALL, &[source, jobs, "--no-cache", "--findings-per-file=99"]));
        assert_eq!(alone.list("mutants").len(), 2 * functions.len());
        assert_eq!(alone.list("suites")[0]["fast_path"], true, "{}", alone.0["suites"]);
        assert_eq!(alone.each("status"), together.each("status"), "{}", together.0["warnings"]);

        project.write("../report.json", alone.0.to_string());
        let oracle = repository().join("tests/checks/oracle.py");
        project
            .shell(&format!("python3 -B {oracle:?} ../report.json . --jobs 1 --test-cmd '{}' >&2", self.plain_command));
    }

    fn try_projects(&self, usual_count: u32) {
        let cases = std::env::var("AWKWARD_PROJECTS").map_or(usual_count, |count| count.parse().unwrap());
        let uses = prop::sample::subsequence(USES.to_vec(), 6..=USES.len()).prop_shuffle();
        let checks = prop::collection::vec(prop::sample::select(vec![0, 2, 2, 3]), USES.len());
        let functions = (uses, checks).prop_map(|(uses, checks)| {
            Vec::from_iter(uses.into_iter().zip(checks).map(|(used, checked)| Function { used, checked }))
        });
        let config = ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..ProptestConfig::default()
        };
        let test = |functions: Vec<Function>| {
            self.hold_to_plain_command(&functions);
            Ok(())
        };
        TestRunner::new(config).run(&functions, test).unwrap();
    }
}

#[test]
fn under_pytest() {
    python::LANGUAGE.try_projects(1);
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn under_go_test() {
    go::LANGUAGE.try_projects(1);
}

#[test]
#[ignore = "too slow for every run: tests/run -- --ignored"]
fn under_jest() {
    node::LANGUAGE.try_projects(1);
}
