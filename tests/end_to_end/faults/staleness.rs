//! Nothing that an earlier mutant or an earlier run left decides a verdict.

use super::shops::*;
use crate::project::{CHECK, Project, SHIPPING};

/// The operators' mutants are all of one size, and follow each other within a second.
#[test]
fn bytecode_of_one_mutant_is_not_run_for_the_next() {
    let project = Project::new(&[
        ("shop.py", "def f(a):\n    return a * 1\n"),
        ("check.py", "import shop\nassert shop.f(4) == 4\n"),
    ]);
    project.shell("python3 check.py");
    let report = project.report("run shop.py --all --select all --no-suppress --jobs 1", &[CHECK]);
    let statuses = ["a + 1", "a - 1", "a / 1", "a % 1"].map(|mutant| report.status_of(mutant));
    assert_eq!(statuses, ["killed", "killed", "survived", "killed"]);
}

#[test]
fn a_cache_outside_the_copy_does_not_carry_a_mutant_into_the_next_run() {
    let project = Project::new(&[SHIPPING[1], ("source.py", SHIPPING[0].1)]);
    project.shell("mkdir ../cache && touch -d '1 hour ago' source.py");
    let built = project.outside("cache/shop.py");
    let test = format!(
        "--test-cmd=cp -u source.py {}; PYTHONPATH={} python3 -B check.py",
        built.display(),
        project.outside("cache").display()
    );
    std::fs::write(built, SHIPPING[0].1.replace('>', "<")).unwrap();
    assert_only_the_boundary_survives(&project.report("run source.py --all --select all --jobs 1", &[&test]));
}

#[test]
fn gos_cache_of_results_does_not_shorten_the_baseline() {
    let slow = GO_TEST.replace("import", "import \"time\"\nimport").replace("\tif", "\ttime.Sleep(time.Second)\n\tif");
    let project = go(GO, &slow);
    project.write("profile", "mode: set\nexample.com/shop/shop.go:3.1,3.60 1 1\n");
    for _ in 0..2 {
        let run = "run --all --coverage profile --timeout 0.9";
        project.xeric_with(run, &["--test-cmd=go test ./..."]).exits(3).says("raise --timeout");
    }
}

#[test]
fn a_slow_build_does_not_count_against_the_tests() {
    let report = Project::new(&SHIPPING)
        .report("run shop.py --all --timeout 2", &["--build-cmd=grep -q '> 50' shop.py || sleep 2.5", CHECK]);
    assert!(["killed", "survived"].contains(&&*report.each("status")[0]));
}

#[test]
fn a_verdict_does_not_outlive_a_change_to_tests_command_settings_variables_or_dependencies() {
    let test = "import os, limits\nfrom shop import is_free\ndef test():\n    assert is_free(60) and not is_free(int(os.environ.get('LOW', limits.LOW)))\n";
    let project = Project::new(&[("shop.py", PYTHON), ("test_shop.py", test)]);
    project.shell("python3 -m venv --without-pip .venv");
    let dependency = format!("{}/limits.py", project.shell("echo .venv/lib/*/site-packages").trim());
    let command = "--test-cmd=.venv/bin/python -c 'import test_shop; test_shop.test()'";
    let boundary = |more: &[&str]| project.report(ALL, more).status_of("total >= 50");
    let is_noticed = |change: &dyn Fn(), more: &[&str]| {
        project.write("test_shop.py", test);
        project.write(&dependency, "LOW = 10\n");
        project.write("xeric.yaml", "");
        assert_eq!(boundary(&[command]), "survived");
        change();
        boundary(more) != "survived"
    };
    assert!(is_noticed(&|| project.write("test_shop.py", test.replace("limits.LOW", "50")), &[command]));
    assert!(is_noticed(&|| project.write(&dependency, "LOW = 50 # new\n"), &[command]));
    assert!(is_noticed(&|| (), &[&command.replace("=.", "=LOW=50 .")]));
    assert!(is_noticed(&|| project.write("xeric.yaml", "build_cmd: \"! grep '>=' shop.py\"\n"), &[command]));
    assert!(!is_noticed(&|| (), &[command]));
    let answer = crate::project::Answer::of(project.prepare(ALL, &[command, "--format=json"]).env("LOW", "50"));
    assert_eq!(answer.report().status_of("total >= 50"), "killed");
}

#[test]
fn every_run_uses_the_same_paths_and_no_copy_holds_another() {
    let project = Project::new(&SHIPPING);
    project.write("tmp/keep", "");
    let log = project.outside("log");
    for run in 0..2 {
        let test =
            format!("--test-cmd=pwd >> {}; test \"$(ls tmp)\" = keep && python3 check.py # {run}", log.display());
        let mut command = project.prepare("run shop.py --all --select all --jobs 1", &[&test]);
        crate::project::Answer::of(command.env("TMPDIR", project.root().join("tmp"))).exits(0);
    }
    assert_eq!(project.shell("sort -u ../log | wc -l").trim(), "1");
}

/// Cargo goes by times, and `lib.rs` is not renewed in the second run, which mutates another file.
#[test]
fn a_mutant_in_cargo_s_release_folder_does_not_outlive_its_run() {
    let test = format!("{RUST_TEST}#[test]\nfn edge() {{ assert!(!shop::is_free(50)); }}\n");
    let project = rust(RUST, &test);
    project.write(
        "src/main.rs",
        "fn main() {}\nfn is_dear(total: i32) -> bool { total > 70 }\n#[test]\nfn dear() { is_dear(1); }\n",
    );
    project.shell("touch -d '1 hour ago' src/*");
    let run = |file| project.report(ALL, &[file, "--test-cmd=cargo test --release --tests", "--plain", "--jobs=1"]);
    assert_eq!(run("src/lib.rs").statuses_on(1), ["killed"]);
    assert_eq!(run("src/main.rs").statuses_on(2), ["survived"]);
}
