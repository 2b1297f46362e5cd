//! Runs that are cut short.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::{Duration, Instant};

use super::shops::{ALL, PYTHON, assert_only_the_boundary_survives, python};
use crate::project::{Answer, Project, Report, SHIPPING, wait_until};

/// Whether any process has this word among its arguments.
pub fn is_running(word: &str) -> bool {
    let lines = std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter_map(|process| std::fs::read(process.path().join("cmdline")).ok());
    lines.into_iter().any(|line| line.split(|byte| *byte == 0).any(|own| own == word.as_bytes()))
}

#[test]
fn fifty_runs_killed_at_random_moments_leave_nothing_behind() {
    let project = Project::in_git(&SHIPPING);
    project.write("../tmp/keep", "");
    let (before, nap) = (project.fingerprint(), format!("600.{}", std::process::id()));
    let start = |number: u32| {
        // One child at once leaves the group and drops its variables, one only leaves it, and one stays.
        let test = format!(
            "--test-cmd=env -i setsid sleep {nap} & setsid sleep {nap} & sleep {nap} & python3 check.py # {number}"
        );
        let mut command = project.prepare("run shop.py --all --select all --format json", &[&test]);
        command.env("TMPDIR", project.outside("tmp")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let whole = |number| {
        let began = Instant::now();
        assert_only_the_boundary_survives(&Answer::from(start(number).wait_with_output().unwrap()).exits(0).report());
        began.elapsed()
    };
    let (length, mut cut_short) = (whole(50).min(whole(51)), 0);
    for (number, signal) in (0..50u32).zip(["INT", "TERM", "KILL"].iter().cycle()) {
        let child = start(number);
        std::thread::sleep(
            length.min(Duration::from_secs(2)) * u32::from(blake3::hash(&number.to_le_bytes()).as_bytes()[0]) / 256,
        );
        project.shell(&format!("kill -s {signal} {}", child.id()));
        let answer = Answer::from(child.wait_with_output().unwrap());
        assert!([None, Some(0), Some(130)].contains(&answer.code), "{answer:?}");
        cut_short += u32::from(answer.code != Some(0));
        wait_until("the tests' processes end", || !is_running(&nap));
        assert!(project.fingerprint() == before);
    }
    assert!(cut_short >= 10, "only {cut_short} runs were cut short");
    whole(52);
    wait_until("the copies are cleared", || project.shell("find ../tmp -name check.py").is_empty());
}

#[test]
fn the_next_run_clears_a_copy_that_nothing_else_could() {
    let project = Project::new(&SHIPPING);
    let test = format!("--test-cmd=pwd > {}; python3 check.py", project.outside("copy").display());
    project.report("run shop.py --all --jobs 1", &[&test]);
    let left = project.shell("folder=$(cat ../copy)/../../../99/tree; mkdir -p $folder; realpath $folder");
    project.report("run shop.py --all --jobs 1", &[&format!("{test} # again")]);
    assert!(!std::path::Path::new(left.trim()).exists());
}

#[test]
fn a_copy_that_does_not_fit_on_the_disk_cannot_measure() {
    let project = Project::new(&[SHIPPING[0], SHIPPING[1], ("large", &"x".repeat(4 << 20))]);
    project.xeric("mutants --all").exits(0);
    let before = project.fingerprint();
    let run = format!(
        "trap '' XFSZ; ulimit -f 2000; '{}' run shop.py --all --format json --test-cmd true 2>&1; echo exit $?",
        env!("CARGO_BIN_EXE_xeric")
    );
    let output = project.shell(&run);
    assert!(["\"partial\": true", "ulimit -f", "exit 3"].iter().all(|part| output.contains(part)), "{output}");
    assert!(project.fingerprint() == before);
}

/// Many functions, each with a survivor, and a command that is slow enough for a run to have several rounds.
fn long_run() -> (Project, String) {
    let source = String::from_iter((0..40).map(|number| PYTHON.replace("is_free", &format!("is_free{number}"))));
    let test = "import shop, pytest, time
@pytest.mark.parametrize('number', range(40))
def test(number):
    is_free = getattr(shop, f'is_free{number}')
    if is_free(50) or not is_free(60):
        time.sleep(0.15)
    assert is_free(60)
";
    (python(&source, test), format!("{ALL} --jobs 1 --format json"))
}

#[track_caller]
fn assert_partial_with_confirmed_findings(report: &Report) {
    let findings = Vec::from_iter(report.list("mutants").iter().filter(|mutant| mutant["surfaced"] == true));
    assert!(!findings.is_empty() && findings.iter().all(|finding| finding["confirmed"] == true), "{findings:?}");
    assert!(report.0["partial"] == true && report.each("status").contains(&"pending".to_owned()));
}

#[test]
fn a_run_that_is_interrupted_keeps_the_findings_that_it_has_confirmed() {
    let (project, run) = long_run();
    let mut child = project.prepare(&run, &[]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("confirming")), "nothing was confirmed");
    assert!(log.any(|line| line.contains("on the fast path")), "the first survivors were confirmed last");
    project.shell(&format!("kill -s INT {}", child.id()));
    let output = std::thread::scope(|scope| {
        scope.spawn(|| log.for_each(drop));
        child.wait_with_output().unwrap()
    });
    assert_partial_with_confirmed_findings(&Answer::from(output).exits(130).report());
}

/// The first mutant outlasts the budget, so that the result does not depend on the machine's speed.
#[test]
fn a_run_that_is_out_of_budget_keeps_its_findings() {
    let project = Project::new(&[SHIPPING[0], ("check.py", "import shop\nshop.is_free(1)\n")]);
    let mark = project.outside("slept");
    let test = format!(
        "--test-cmd=python3 check.py && (grep -q '> 50$' shop.py || test -e {mark:?} || (touch {mark:?}; sleep 8))"
    );
    let report = project.report("run shop.py --all --select all --jobs 1 --timeout 60 --budget 8s", &[&test]);
    assert_partial_with_confirmed_findings(&report);
}
