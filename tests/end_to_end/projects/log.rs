//! A run says what it does.

use super::suite;
use crate::faults::shops::{self, ALL, PYTHON, PYTHON_TEST};
use crate::project::{CHECK, Project, SHIPPING, plain};

#[test]
fn the_log_has_the_command_the_tests_the_path_and_the_time_and_with_v_every_command() {
    let project = shops::python(PYTHON, PYTHON_TEST);
    let answer = (project.xeric(ALL).exits(0))
        .says("-m pytest` in . without a mutant")
        .says("1 test passed under pytest")
        .says("testing 2 mutants on the fast path")
        .says("xeric: time: ");
    assert!(!answer.stderr.contains("xeric: $ "));
    project.xeric(&format!("{ALL} --no-cache -v")).exits(0).says("xeric: $ ").says("xeric_driver.py");
}

#[test]
fn the_report_says_why_there_is_no_fast_path() {
    let project = Project::new(&SHIPPING);
    let answer = project
        .xeric_with("run shop.py --all --format json", &[CHECK])
        .exits(0)
        .says("each mutant gets the whole command");
    let expected = serde_json::json!({
        "command": "python3 check.py", "folder": "", "runner": "command", "tests": 0, "skipped_tests": [], "fast_path": false,
        "why": "the command starts neither pytest nor unittest",
    });
    assert_eq!(suite(&answer.report()), &expected);
    let report = shops::python(PYTHON, PYTHON_TEST).report(ALL, &["--no-fast-path"]);
    assert_eq!(suite(&report)["why"], "--plain was given");
}

#[test]
fn each_mutant_s_output_is_kept_on_either_path() {
    let project = shops::python(PYTHON, PYTHON_TEST);
    for more in [&[][..], &["--plain"]] {
        let report = project.report(ALL, more);
        let killed = report.list("mutants").iter().find(|mutant| mutant["status"] == "killed").unwrap();
        let log = project.read(&format!(".xeric/state/logs/{}.log", plain(&killed["id"])));
        assert!(log.contains("test_shop.py::test_free") && log.contains("is_free(60)"), "{log}");
    }
}
