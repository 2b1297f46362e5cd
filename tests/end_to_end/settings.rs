//! `xeric.yaml`, `XERIC_*` and `xeric init`.

use crate::project::{Answer, Project, SHIPPING, utf16};

#[test]
fn init_writes_a_file_in_which_every_setting_works_and_overwrites_nothing() {
    let project = Project::in_git(&SHIPPING);
    let before = project.report("mutants --all", &[]);
    project.xeric("init").exits(0).prints("created xeric.yaml");
    assert_eq!(project.report("mutants --all", &[]), before);

    let template = project.read("xeric.yaml");
    assert!(template.lines().any(|line| line == "skip_failing_tests: true"));
    let is_setting = |line: &&str| {
        line.trim_start()
            .split_once(':')
            .is_some_and(|(key, _)| key.chars().all(|c| c.is_ascii_lowercase() || c == '_'))
    };
    let settings: Vec<&str> = template.lines().filter_map(|line| line.strip_prefix("# ")).filter(is_setting).collect();
    assert!(settings.len() > 12);
    project.write("xeric.yaml", settings.join("\n"));
    project.write("coverage.lcov", "TN:\n");
    project.xeric("mutants --all").exits(0);
    project.xeric("init").exits(0).prints("kept xeric.yaml");
    assert_eq!(project.read("xeric.yaml"), settings.join("\n"));
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let project = Project::new(&SHIPPING);
    project.write("xeric.yaml", utf16("test_cmd: echo from the file; false\n"));
    let run = |more: &[&str]| project.prepare("run --all", more);
    Answer::of(&mut run(&[])).exits(3).says("from the file");
    Answer::of(run(&[]).env("XERIC_TEST_CMD", "echo from a variable; false")).exits(3).says("from a variable");
    Answer::of(run(&["--test-cmd=echo from a flag; false"]).env("XERIC_TEST_CMD", "true")).exits(3).says("from a flag");
}

#[test]
fn a_flag_s_command_runs_in_the_current_folder_and_the_file_s_in_its_own() {
    let project = Project::in_git(&[("sub/shop.py", SHIPPING[0].1), ("sub/check.py", SHIPPING[1].1)]);
    project.write("xeric.yaml", "test_cmd: python3 sub/check.py\n");
    for more in [&[][..], &["--test-cmd=python3 check.py"]] {
        Answer::of(project.prepare("run --all shop.py", more).current_dir(project.root().join("sub")))
            .exits(0)
            .prints("1 mutant");
    }
}

#[test]
fn a_mistake_names_its_place_and_a_remedy() {
    let project = Project::new(&SHIPPING);
    for (text, place, remedy) in [
        ("jobs: 2\ntimout: 5\n", "xeric.yaml:2:1", "did you mean `timeout`?"),
        ("select: randm\n", "xeric.yaml:1:9", "did you mean `random`?"),
        ("timeout: -1\n", "xeric.yaml:1", "above zero"),
        ("exclude: ['a[']\n", "xeric.yaml:1:12", "bad glob"),
        ("test_arg: -x\n", "xeric.yaml:1:1", "did you mean `test_args`?"),
        ("test_args: -k 'slow\n", "xeric.yaml:1:12", "a quote is not closed"),
        ("runner: pytset\n", "xeric.yaml:1:9", "did you mean `pytest`?"),
        ("suites:\n- files: a\n  runer: go\n", "xeric.yaml:3:3", "did you mean `runner`?"),
        ("rules:\n  off: [loging.call]\n", "xeric.yaml:2:9", "did you mean `logging.call`?"),
    ] {
        project.write("xeric.yaml", text);
        project.xeric("mutants --all").exits(2).says(place).says(remedy);
    }
    project.write("xeric.yaml", "");
    Answer::of(project.prepare("mutants --all", &[]).env("XERIC_TIMOUT", "5"))
        .exits(2)
        .says("did you mean XERIC_TIMEOUT?");
}

#[test]
fn excluded_files_are_listed_as_skipped() {
    let project = Project::new(&[
        ("a/legacy/x.py", "a = b + 1\n"),
        ("y.py", "a = b + 1\n"),
        ("xeric.yaml", "exclude: legacy/\n"),
    ]);
    let report = project.report("mutants --all", &[]);
    assert_eq!(
        (report.places(), report.skipped()),
        (vec!["y.py:1".to_owned()], vec!["a/legacy/x.py: excluded".to_owned()])
    );
}

#[test]
fn exclude_means_what_the_same_lines_mean_in_gitignore() {
    let files = ["a.py", "keep.py", "old/b.py", "old/keep.py", "src/a.py", "src/old/c.py"];
    let project = Project::in_git(&files.map(|path| (path, "a = b + 1\n")));
    let mutated = |patterns: &[&str]| {
        project.write("xeric.yaml", format!("exclude: {patterns:?}\n"));
        project.report("mutants --all", &[]).each("path")
    };
    assert_eq!(mutated(&["*.py", "!keep.py"]), ["keep.py", "old/keep.py"]);
    for patterns in [
        &["!keep.py", "*.py"][..],
        &["old/", "!keep.py"],
        &["old/*", "!old/keep.py"],
        &["/old", "a.py", "!src/a.py"],
        &["a.py/"],
        &["**/old/*.py"],
        &["/*", "!/src"],
    ] {
        project.write("../patterns", patterns.join("\n"));
        let ignored = project.git("ls-files --cached --ignored --exclude-from=../patterns");
        let kept = Vec::from_iter(files.into_iter().filter(|path| !ignored.lines().any(|line| line == *path)));
        assert_eq!(mutated(patterns), kept, "{patterns:?}");
    }
    assert_eq!(mutated(&["./old/", "./*.py", "!./keep.py"]), ["keep.py", "src/a.py", "src/old/c.py"]);
}

#[test]
fn copy_exclude_can_take_a_file_back() {
    let project = Project::new(&SHIPPING);
    for path in ["data/large", "data/needed", "cache/large"] {
        project.write(path, "");
    }
    project.write("xeric.yaml", "copy_exclude: [cache/, 'data/*', '!data/needed']\n");
    let command = "--test-cmd=test -e data/needed && test ! -e data/large && test ! -e cache && python3 check.py";
    project.xeric_with("run --all shop.py", &[command]).exits(0).prints("1 mutant");
}

#[test]
fn a_file_that_a_suite_takes_back_goes_to_the_next_that_fits() {
    let project = Project::new(&[SHIPPING[0], ("other.py", SHIPPING[0].1)]);
    project.write(
        "xeric.yaml",
        "suites:
  - {files: ['*.py', '!shop.py'], test_cmd: echo first entry; false}
  - {files: '*.py', test_cmd: echo second entry; false}\n",
    );
    project.xeric("run --all other.py").exits(3).says("first entry");
    project.xeric("run --all shop.py").exits(3).says("second entry");
}

#[test]
fn test_args_may_start_with_a_hyphen_and_must_close_their_quotes() {
    let project = Project::new(&[]);
    project.xeric_with("run --all --no-fast-path --skip-failing-tests --test-args", &["-k 'a b'"]).exits(0);
    project
        .xeric_with("run --all --test-args", &["-k 'a b"])
        .exits(2)
        .says("--test-args")
        .says("a quote is not closed");
    Answer::of(project.prepare("run --all", &[]).env("XERIC_TEST_ARGS", "\"")).exits(2).says("a quote is not closed");
}
