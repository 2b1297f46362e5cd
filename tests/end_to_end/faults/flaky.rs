//! A test that fails now and then kills nothing. Each flaky test here counts its runs in a file outside the project.

use super::shops::*;
use crate::project::{Project, SHIPPING};

/// It fails on the runs for which `condition` holds of `$n`.
fn with_flaky_command(condition: &str, more: &str) -> crate::project::Answer {
    let project = Project::new(&SHIPPING);
    let runs = project.outside("runs");
    let test =
        format!("--test-cmd=echo >> {0}; n=$(wc -l < {0}); python3 check.py && ! {{ {condition}; }}", runs.display());
    project.xeric_with(&format!("run shop.py --all --select all --jobs 1 --format json {more}"), &[&test]).exits(0)
}

#[test]
fn a_suite_that_fails_its_baseline_only_at_times_is_still_measured() {
    assert_only_the_boundary_survives(&with_flaky_command("[ $((n % 2)) = 0 ]", "").says("is flaky").report());
}

#[test]
fn a_failure_that_does_not_come_again_is_no_kill_unless_retries_are_off() {
    // The first time that the boundary's mutant is tried.
    let once = "grep -q '>=' shop.py && mkdir ../seen";
    assert_only_the_boundary_survives(&with_flaky_command(once, "").says("is flaky").report());
    assert_eq!(with_flaky_command(once, "--retries 0").report().status_of("total >= 50"), "killed");
}

#[test]
fn a_second_run_that_passes_on_what_the_first_left_is_no_survivor() {
    let test = "--test-cmd=test -e golden || { touch golden; python3 check.py; }";
    let answer = Project::new(&SHIPPING).xeric_with("run shop.py --all --select all --format json", &[test]).exits(0);
    assert_only_the_boundary_survives(&answer.report());
    assert_eq!(answer.complaints(), "");
}

/// The flaky test fails the first time that it sees the boundary's mutant.
#[test]
fn one_flaky_test_among_sound_ones_kills_nothing_in_any_ecosystem() {
    type Make = fn(&str) -> Project;
    let makers: [Make; 5] = [
        |seen| {
            python(
                PYTHON,
                &format!(
                    "import os\n{PYTHON_TEST}def test_flaky():\n    if is_free(50) and not os.path.exists({seen:?}):\n        os.mkdir({seen:?})\n        assert False\n"
                ),
            )
        },
        |seen| {
            go(
                GO,
                &format!(
                    "{}func TestFlaky(t *testing.T) {{\n\tif IsFree(50) && os.Mkdir({seen:?}, 0o700) == nil {{\n\t\tt.Fail()\n\t}}\n}}\n",
                    GO_TEST.replace("import", "import \"os\"\nimport")
                ),
            )
        },
        |seen| {
            rust(
                RUST,
                &format!(
                    "{RUST_TEST}#[test]\nfn flaky() {{ assert!(!(shop::is_free(50) && std::fs::create_dir({seen:?}).is_ok())); }}\n"
                ),
            )
        },
        |seen| {
            node(
                "jest",
                NODE,
                &format!(
                    "{NODE_TEST}it('flaky', () => {{ if (isFree(50) && require('fs').mkdirSync({seen:?}, {{ recursive: true }})) throw 0 }})\n"
                ),
            )
        },
        |seen| {
            java(JAVA, &JAVA_TEST.replace("{\n", &format!("{{\n    @org.junit.Test public void flaky() {{ org.junit.Assert.assertFalse(Shop.isFree(50) && new java.io.File({seen:?}).mkdir()); }}\n")))
        },
    ];
    for make in makers {
        let outside = tempfile::tempdir().unwrap();
        let seen = outside.path().join("seen");
        let report = make(seen.to_str().unwrap()).report(ALL, &[]);
        assert!(seen.exists());
        assert_eq!(report.status_of("total >= 50"), "survived");
    }
}
