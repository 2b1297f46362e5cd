//! Saved verdicts, and the budget.

use super::effort;
use crate::faults::shops::{self, ALL};
use crate::project::{Answer, CHECK, Project};

#[test]
fn a_second_run_starts_no_test_and_any_change_to_what_they_depend_on_starts_them_again() {
    let project = shops::python(shops::PYTHON, "");
    let noting = format!("open({:?}, 'a').write('x')\n{}", project.outside("log"), shops::PYTHON_TEST);
    project.write("test_shop.py", &noting);
    let first = project.report(ALL, &[]);
    std::fs::remove_file(project.outside("log")).unwrap();
    let second = project.report(ALL, &[]);
    assert_eq!((first.list("mutants"), effort(&second, "reused")), (second.list("mutants"), 2));
    assert!(!project.outside("log").exists());

    assert_eq!(effort(&project.report(ALL, &["--no-cache"]), "reused"), 0);
    let with_variable = Answer::of(project.prepare(ALL, &["--format=json"]).env("SHOP_MODE", "new")).exits(0);
    assert_eq!(effort(&with_variable.report(), "reused"), 0);
    project.write("test_shop.py", noting + "    assert not is_free(50)\n");
    assert_eq!(project.report(ALL, &[]).status_of("total >= 50"), "killed");
}

fn two_packages() -> Project {
    let project = Project::new(&[shops::FEW]);
    for package in ["north", "south"] {
        project.write(&format!("{package}/pytest.ini"), "");
        project.write(&format!("{package}/shop.py"), shops::PYTHON);
        project.write(&format!("{package}/test_shop.py"), shops::PYTHON_TEST);
    }
    project
}

#[test]
fn a_push_to_one_package_leaves_the_verdicts_of_another() {
    let project = two_packages();
    project.report(ALL, &[]);
    project.write("south/shop.py", shops::PYTHON.replace("50", "40"));
    let report = project.report(ALL, &[]);
    assert_eq!((effort(&report, "reused"), effort(&report, "quick")), (2, 2));
}

#[test]
fn a_budget_that_runs_out_says_what_is_left_and_the_next_run_takes_that() {
    let project = shops::python(shops::PYTHON, shops::PYTHON_TEST);
    let cut = project
        .xeric_with(ALL, &["--budget=0.001", "--format=json"])
        .exits(0)
        .says("the budget ran out with 2 mutants left");
    assert_eq!((&cut.json()["partial"], cut.report().each("status")), (&true.into(), vec!["pending".to_owned(); 2]));
    shops::assert_only_the_boundary_survives(&project.report(ALL, &["--budget=10m"]));
    project.xeric_with(ALL, &["--budget=soon"]).exits(2).says("as in 5m");
}

/// The library's source no longer parses, so only its bytecode can serve.
#[test]
fn the_bytecode_of_installed_python_code_is_not_made_again() {
    let project = shops::python(shops::PYTHON, "");
    let library = project.outside("library");
    project.shell(&format!(
        "mkdir {library:?} && cd {library:?} && echo 'A = 1' > installed.py \
         && python3 -m compileall -q --invalidation-mode unchecked-hash . && echo '?' > installed.py"
    ));
    let import = format!("import sys\nsys.path.append({library:?})\nimport installed\n");
    project.write("test_shop.py", import + shops::PYTHON_TEST);
    shops::assert_only_the_boundary_survives(&project.report(shops::ALL, &[]));
}

#[test]
fn a_variable_is_not_taken_for_harmless_by_the_start_of_its_name() {
    let test =
        "import os\nfrom shop import is_free\nassert is_free(60) and not is_free(int(os.environ['BUILD_TYPE']))\n";
    let project = shops::shop(&[("shop.py", shops::PYTHON), ("check.py", test)]);
    let run = |build_type, build_number| {
        let mut command = project.prepare(ALL, &["shop.py", CHECK, "--format=json"]);
        let report = Answer::of(command.env("BUILD_TYPE", build_type).env("BUILD_NUMBER", build_number)).report();
        (report.status_of("total >= 50"), effort(&report, "reused"))
    };
    assert_eq!(run("10", "1"), ("survived".to_owned(), 0));
    assert_eq!(run("10", "2"), ("survived".to_owned(), 2));
    assert_eq!(run("50", "2"), ("killed".to_owned(), 0));
}

#[test]
fn a_warning_about_one_package_is_gone_with_its_cause_though_the_other_s_verdicts_are_saved() {
    let project = two_packages();
    project.write("south/test_red.py", "def test_red():\n    assert False\n");
    let run = || project.report(ALL, &["--skip-failing-tests"]);
    assert!(run().0["warnings"].to_string().contains("test_red"));
    project.shell("rm south/test_red.py");
    let report = run();
    assert_eq!((report.list("warnings"), effort(&report, "reused")), (&[][..], 2));
}

#[test]
fn a_file_s_bytecode_is_kept_until_it_is_edited_even_if_its_time_and_size_stay() {
    let project = shops::python(shops::PYTHON, "");
    let log = project.outside("log");
    let note = format!("print(rates.A, os.stat(rates.__cached__).st_mtime_ns, file=open({log:?}, 'w'), flush=True)");
    project.write("test_shop.py", format!("import os, rates\n{note}\n{}", shops::PYTHON_TEST));
    let [first, again, edited] = ["A = 1", "A = 1", "A = 2"].map(|text| {
        project.shell(&format!("echo '{text}' > rates.py && touch -t 202001010000 rates.py"));
        project.report(ALL, &["shop.py", "--no-cache", "--jobs=1"]);
        std::fs::read_to_string(&log).unwrap()
    });
    assert_eq!(first, again);
    assert!(edited.starts_with("2 "), "{edited}");
}
