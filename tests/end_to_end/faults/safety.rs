//! What a mutant, a test or a signal cannot do to the user's tree or to the next mutant.

use std::process::Stdio;

use crate::project::{Answer, CHECK, Project, SHIPPING, wait_until};

const ALL: &str = "run shop.py --all --select all";

fn is_alive(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())).is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn the_tree_is_never_written_and_each_mutant_starts_clean() {
    let project = Project::in_git(&[SHIPPING[0], SHIPPING[1], ("fixture", "clean")]);
    let before = project.fingerprint();
    let vandal = "--test-cmd=grep -q clean fixture && test ! -e litter && python3 check.py; status=$?; echo dirty > fixture; \
                  touch litter; git tag planted; test $status = 0 || rm -rf \"$PWD\"; exit $status";
    assert_eq!(project.report(ALL, &[vandal]).each("status"), project.report(ALL, &[CHECK]).each("status"));
    assert_eq!(project.fingerprint(), before);
}

#[test]
fn the_tests_see_ignored_files_modes_links_and_git_but_no_review_token() {
    let project = Project::in_git(&[SHIPPING[0], SHIPPING[1], (".gitignore", ".env\n"), ("tool", "#!/bin/sh\n")]);
    project.write(".env", "");
    project.shell("chmod +x tool && touch ../beside && ln -s ../beside out && ln -s \"$PWD/shop.py\" alias.txt");
    let test = "--test-cmd=test -f .env && ./tool && test -f out && cmp alias.txt shop.py && git log -1 && \
                test -z \"$GITHUB_TOKEN\" && python3 check.py";
    let answer = Answer::of(project.prepare(ALL, &[test, "--format=json"]).env("GITHUB_TOKEN", "secret"));
    assert_eq!(answer.exits(0).report().status_of("total >= 50"), "survived");
}

#[test]
fn an_endless_loop_times_out_and_a_hungry_one_is_stopped() {
    let project = Project::new(&SHIPPING);
    let waits = "--test-cmd=python3 check.py || yes";
    assert_eq!(
        project.report("run shop.py --all --select all --timeout 3 --jobs 8", &[waits]).status_of("total < 50"),
        "timeout"
    );

    let eats = "--test-cmd=python3 check.py || python3 -c 'import time; a = b\"x\" * (300 << 20); time.sleep(600)'";
    let report = project.report("run shop.py --all --select all --memory-limit 200 --timeout 100", &[eats]);
    assert_eq!(report.status_of("total < 50"), "killed");
    assert!(report.each("reason").contains(&"the tests passed the limit of 200 MiB of memory".to_owned()));
}

#[test]
fn a_time_limit_that_the_baseline_breaks_is_refused() {
    let project = Project::new(&SHIPPING);
    project
        .xeric_with("run shop.py --all --timeout 0.05", &["--test-cmd=sleep 0.2; python3 check.py"])
        .exits(3)
        .says("raise --timeout");
}

#[test]
fn detached_children_of_a_passing_test_are_ended() {
    let project = Project::new(&SHIPPING);
    let pids = project.outside("pids");
    let test = format!("--test-cmd=setsid sleep 600 & echo $! >> {}; python3 check.py", pids.display());
    project.report("run shop.py --all", &[&test]);
    let pids = std::fs::read_to_string(pids).unwrap();
    assert!(pids.lines().count() >= 2 && !pids.lines().any(is_alive), "{pids}");
}

#[test]
fn tests_that_clash_fall_back_to_one_job() {
    let project = Project::new(&SHIPPING);
    let test = format!(
        "--test-cmd=flock --nonblock {} sh -c 'sleep 0.5; python3 check.py'",
        project.outside("port").display()
    );
    let answer = project.xeric_with(ALL, &["--jobs=2", "--format=json", &test]).exits(0).says("one at a time");
    assert_eq!(answer.report().status_of("total >= 50"), "survived");
}

#[test]
fn a_failed_build_is_unviable_and_no_stale_artifact_is_run() {
    let project = Project::new(&[SHIPPING[1], ("source.py", SHIPPING[0].1)]);
    // Copies only when the source is newer, as make does; the artifact lives outside the tree, and is never reset.
    let build = "--build-cmd=! grep -q True source.py && if ! test ../shop.py -nt source.py; then cp -p source.py ../shop.py; fi";
    let test = "--test-cmd=PYTHONPATH=.. python3 check.py";
    let report = project.report("run source.py --all --select all --jobs 1", &[build, test]);
    assert_eq!(report.status_of("True"), "unviable");
    assert_eq!(
        ["total < 50", "total <= 50", "total >= 50"].map(|mutant| report.status_of(mutant)),
        ["killed", "killed", "survived"]
    );
}

#[test]
fn a_signal_ends_the_tests_and_the_next_run_works() {
    for signal in ["INT", "TERM", "KILL"] {
        let project = Project::new(&SHIPPING);
        let (before, pid) = (project.fingerprint(), project.outside("pid"));
        let test = format!(
            "--test-cmd=python3 check.py || {{ echo $$ > {0}.new; mv {0}.new {0}; sleep 600; }}",
            pid.display()
        );
        let mut command = project.prepare(ALL, &["--format=json", "--jobs=1", "--timeout=600", &test]);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until("a mutant hangs", || pid.exists());
        project.shell(&format!("kill -s {signal} {}", child.id()));

        let answer = Answer::from(child.wait_with_output().unwrap());
        if signal != "KILL" {
            assert_eq!(answer.exits(130).report().0["partial"], true);
        }
        wait_until("the test process ends", || !is_alive(&std::fs::read_to_string(&pid).unwrap()));
        assert_eq!(project.fingerprint(), before);
        assert_eq!(project.report(ALL, &[CHECK]).status_of("total >= 50"), "survived");
    }
}

#[test]
fn endless_output_that_is_not_utf8_is_drained_and_its_end_is_shown() {
    let project = Project::new(&SHIPPING);
    let noise = r"head -c 20000000 /dev/zero | tr '\0' '\377'; printf '\ncaf\351 closed\n'";
    assert_eq!(
        project.report("run shop.py --all", &[&format!("--test-cmd={noise}; python3 check.py")]).each("status").len(),
        1
    );
    let answer = project.xeric_with(ALL, &[&format!("--test-cmd={noise}; false")]).exits(3).says("caf\u{fffd} closed");
    assert!(answer.stderr.len() < 1 << 20);
}

#[test]
fn no_helper_of_a_test_runner_gets_a_review_token() {
    let project =
        Project::in_git(&[SHIPPING[0], ("test_shop.py", "import shop\ndef test():\n    assert shop.is_free(60)\n")]);
    project.git("config http.extraheader 'AUTHORIZATION: secret'");
    let log = project.outside("log");
    let spy = format!("#!/bin/sh\n{{ env; git config --list; }} >> {}\nexec python3 \"$@\"\n", log.display());
    project.write(".venv/bin/python", spy.replace("git config --list", "true"));
    project.shell("chmod +x .venv/bin/python");
    for more in [&[][..], &[&*format!("--test-cmd=git config --list >> {}; .venv/bin/python -m pytest", log.display())]]
    {
        Answer::of(project.prepare("run shop.py --all", more).env("GITLAB_TOKEN", "secret")).exits(0);
    }
    let log = std::fs::read_to_string(log).unwrap();
    assert!(log.contains("PATH=") && log.contains("core.") && !log.contains("secret"));
}
