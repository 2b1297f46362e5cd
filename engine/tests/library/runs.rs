//! Whole runs through the library, on small Python projects.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tempfile::TempDir;
use xeric::Project;
use xeric::doctor::{self, Health};
use xeric::report::{FullReport, Report};
use xeric::run::{self, Choice, Interrupt, Observer, RunOptions, RunOutcome, Scope, Testing};
use xeric_base::Status;

use crate::harness::BUNDLED;

const SHOP: &str = "def is_free(total):\n    return total > 50\n";
const CHECK: &str = "from shop import is_free\nassert is_free(60) and not is_free(10)\n";
const SETTINGS: &str = "exclude: check.py\ntest_cmd: python3 check.py\njobs: 1\n";

struct Folder(TempDir);

impl Folder {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn shop() -> Self {
        Self::new(&[("shop.py", SHOP), ("check.py", CHECK), ("xeric.yaml", SETTINGS)])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn open(&self) -> (Project, RunOptions) {
        let project = Project::open(self.0.path()).unwrap();
        let choice = Choice { scope: Scope::All, ..Choice::of(&project) };
        let options = RunOptions::new(choice, Testing::of(&project).unwrap());
        (project, options)
    }

    fn run_after(&self, change: impl FnOnce(&mut RunOptions)) -> RunOutcome {
        let (project, mut options) = self.open();
        change(&mut options);
        let observer = Observer { interrupt: &Interrupt::default(), tell: &|_| {} };
        run::run_with(&project, &BUNDLED, &options, &observer).unwrap()
    }

    fn run(&self) -> FullReport {
        let outcome = self.run_after(|_| {});
        assert!(outcome.failure.is_none(), "{:?}", outcome.failure);
        outcome.report
    }

    fn logs(&self) -> BTreeSet<String> {
        let entries = self.path(".xeric/state/logs").read_dir().unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

fn log_names(report: &Report) -> BTreeSet<String> {
    report.mutants.iter().map(|mutant| format!("{}.log", mutant.id)).collect()
}

#[test]
fn a_run_that_reuses_every_verdict_still_has_its_suites_and_its_logs() {
    let folder = Folder::shop();
    let (first, second) = (folder.run(), folder.run());
    assert_eq!(Vec::from_iter(first.suites.iter().map(|suite| &suite.command)), ["python3 check.py"]);
    assert_eq!((second.report.effort.reused, &second.suites), (1, &first.suites));
    assert_eq!(folder.logs(), log_names(&first.report));
}

#[test]
fn a_run_keeps_the_logs_of_reused_verdicts_and_removes_the_others() {
    let folder = Folder::shop();
    folder.run();
    folder.write(".xeric/state/logs/0123456789abcdef.log", "of an earlier run");
    let all = folder.run_after(|options| options.choice.strategy = xeric::select::Strategy::All).report.report;
    assert_eq!(all.effort.reused, 1);
    assert_eq!(folder.logs(), log_names(&all));
}

#[test]
fn a_report_reads_back_with_or_without_its_suites() {
    let folder = Folder::shop();
    let full = folder.run();
    let read = |json: String| {
        folder.write("report.json", &json);
        FullReport::read(&folder.open().0, &folder.path("report.json")).unwrap()
    };
    assert_eq!(read(serde_json::to_string(&full).unwrap()).suites, full.suites);
    let earlier = read(serde_json::to_string(&full.report).unwrap());
    assert_eq!((earlier.suites.len(), earlier.report.mutants.len()), (0, 1));
}

#[test]
fn a_warning_is_saved_only_with_the_suite_that_it_is_about() {
    let settings = "suites:
  - {files: a/, folder: a, test_cmd: grep -q '> 50' shop.py}
  - {files: b/, folder: b, test_cmd: grep -q 'l > 50' shop.py}\n";
    let folder = Folder::new(&[("a/shop.py", SHOP), ("b/shop.py", SHOP), ("xeric.yaml", settings)]);
    let mentions_b = |report: &Report| report.warnings.iter().any(|warning| warning.contains("'l > 50'"));
    assert!(mentions_b(&folder.run().report));

    let only_a = folder.run_after(|options| options.choice.paths = vec![xeric_base::RepoPath::new("a").unwrap()]);
    let report = only_a.report.report;
    assert_eq!(report.effort.reused, 1);
    assert!(!report.warnings.is_empty() && !mentions_b(&report), "{:?}", report.warnings);
}

#[test]
fn rules_see_the_coverage_that_the_run_measures() {
    let source = "def price(total):\n    if total > 50:\n        total = total - 5\n    return total\n";
    let test = "from shop import price\n\n\ndef test_price():\n    assert price(10) == 10\n";
    let folder = Folder::new(&[("shop.py", source), ("test_shop.py", test), ("pytest.ini", "")]);
    let lines_of = |report: &Report| Vec::from_iter(report.mutants.iter().map(|mutant| (mutant.line, mutant.status)));
    let (project, options) = folder.open();
    let listed = run::list(&project, &BUNDLED, &options.choice).unwrap();
    assert!(listed.suppressed.is_empty() && lines_of(&listed).contains(&(2, Status::Pending)));

    let report = folder.run_after(|options| options.choice.strategy = xeric::select::Strategy::All).report.report;
    assert!(report.suppressed.iter().any(|arid| arid.line == 2 && arid.rules == ["coverage.body-not-covered"]));
    assert!(report.mutants.iter().all(|mutant| mutant.original != "total > 50"), "{:?}", report.mutants);
    assert!(lines_of(&report).contains(&(3, Status::NotCovered)));
}

#[test]
fn a_change_that_is_all_arid_starts_no_test_command() {
    let source = "import logging\n\nlogging.info('%d', 1 + 1)\n";
    let folder = Folder::new(&[("shop.py", source), ("xeric.yaml", "test_cmd: 'false'\n")]);
    let (project, RunOptions { choice, testing, .. }) = folder.open();
    let observer = Observer { interrupt: &Interrupt::default(), tell: &|_| panic!("the lab was used") };
    let outcome = run::run(&project, &BUNDLED, &choice, &testing, &observer).unwrap();
    assert!(outcome.failure.is_none() && outcome.report.mutants.is_empty() && !outcome.report.suppressed.is_empty());
}

#[test]
fn the_doctor_counts_a_command_and_its_coverage_as_checked_only_once_they_have_run() {
    let test = "from shop import is_free\n\n\ndef test_free():\n    assert is_free(60)\n";
    let folder = Folder::new(&[("shop.py", SHOP), ("test_shop.py", test), ("pytest.ini", "")]);
    let observer = Observer { interrupt: &Interrupt::default(), tell: &|_| {} };
    let ticked = |observer| {
        let checks = doctor::diagnose(&folder.open().0, observer).into_iter();
        let fine = checks.filter(|full| full.checked && full.check.health == Health::Fine);
        Vec::from_iter(fine.map(|full| full.check.topic).skip_while(|topic| *topic != "languages"))
    };
    assert_eq!(ticked(None), ["languages"]);
    assert_eq!(ticked(Some(&observer)), ["languages", "tests", "baseline", "coverage"]);
    folder.write("test_shop.py", &test.replace("60", "10"));
    assert_eq!(ticked(Some(&observer)), ["languages"]);
}
