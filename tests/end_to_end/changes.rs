//! Which lines make up the change.

use crate::project::{Answer, Project, utf16};

const FOUR: &str = "a = x + 1\nb = x + 2\nc = x + 3\nd = x + 4\n";

fn edited() -> Project {
    let project = Project::in_git(&[("pkg/m.py", FOUR)]);
    project.write("pkg/m.py", FOUR.replace('2', "20").replace('4', "40"));
    project
}

#[test]
fn committed_uncommitted_and_untracked_work_count_since_the_merge_base() {
    let project = Project::in_git(&[("m.py", FOUR), ("other.py", FOUR), (".gitignore", "ignored.py\n")]);
    project.git("branch feature");
    project.write("other.py", FOUR.replace('1', "10"));
    project.commit();
    project.git("checkout --quiet feature");
    project.write("m.py", FOUR.replace('1', "10"));
    project.commit();
    project.write("m.py", FOUR.replace('1', "10").replace('3', "30"));
    project.write("new.py", "e = x + 5\n");
    project.write("ignored.py", FOUR);

    assert_eq!(project.report("mutants", &[]).places(), ["m.py:1", "m.py:3", "new.py:1"]);
    assert_eq!(project.report("mutants --base HEAD", &[]).places(), ["m.py:3", "new.py:1"]);
    assert_eq!(project.report("mutants new.py", &[]).places(), ["new.py:1"]);
}

#[test]
fn a_renamed_file_counts_for_its_edits_and_other_kinds_of_change_not_at_all() {
    let long = FOUR.repeat(5);
    let project = Project::in_git(&[
        ("old.py", &long),
        ("gone.py", "g = 1\n"),
        ("mode.py", "m = 1\n"),
        ("same.py", "s = q * 9\n"),
    ]);
    project.shell(
        "git mv old.py 'né w.py' && git mv same.py moved.py && rm gone.py && chmod +x mode.py && ln -s mode.py link.py",
    );
    project.write("né w.py", long + "e = x + 5");
    project.write("data.bin", [0, 159, 146, 150]);
    project.git("add --all");
    assert_eq!(project.report("mutants", &[]).places(), ["né w.py:21"]);
}

#[test]
fn git_settings_and_the_starting_folder_make_no_difference() {
    let project = edited();
    let plain = project.report("mutants", &[]);
    assert_eq!(plain.places(), ["pkg/m.py:2", "pkg/m.py:4"]);
    for setting in [
        "diff.noprefix true",
        "color.ui always",
        "diff.external false",
        "diff.relative true",
        "diff.interHunkContext 9",
    ] {
        project.git(&format!("config {setting}"));
    }
    let from_below = Answer::of(project.prepare("mutants --format json", &[]).current_dir(project.root().join("pkg")));
    assert_eq!(from_below.exits(0).report(), plain);
}

#[test]
fn a_diff_gives_the_same_lines_however_it_was_made_or_saved() {
    let project = edited();
    let expected = project.report("mutants", &[]);
    let plain = project.git("diff");
    let others = ["diff --no-prefix", "diff --color", "-c diff.mnemonicPrefix=true diff -U0"]
        .map(|how| project.git(how).into_bytes());
    for diff in others.into_iter().chain([utf16(&plain), format!("\u{feff}{plain}").into_bytes()]) {
        assert_eq!(project.xeric_reading("mutants --diff - --format json", &diff).exits(0).report(), expected);
    }
    std::fs::write(project.outside("change.diff"), plain).unwrap();
    assert_eq!(project.report("mutants --diff ../change.diff", &[]), expected);
}

#[test]
fn a_diff_that_does_not_fit_the_tree_is_refused() {
    let project = edited();
    let diff = project.git("diff");
    project.write("pkg/m.py", FOUR);
    project
        .xeric_reading("mutants --diff -", diff.as_bytes())
        .exits(2)
        .says("pkg/m.py differs at line 2")
        .says("help:");

    std::fs::write(project.outside("secret.py"), "a = x + 1\n").unwrap();
    let escape = "--- a/../secret.py\n+++ b/../secret.py\n@@ -0,0 +1 @@\n+a = x + 1\n";
    project.xeric_reading("mutants --diff -", escape.as_bytes()).exits(2).says("is not a file of this project");
}

#[test]
fn an_empty_change_is_a_success_that_says_why_and_still_reports() {
    let project = Project::in_git(&[("m.py", FOUR)]);
    project.xeric("run").exits(0).prints("No mutants: no line is new against main");
    project.write("README.md", "words\n");
    project.xeric("run --format json --output ../report.json").exits(0).says("none is in a language with a plugin");
    assert!(project.read("../report.json").contains("\"mutants\": []"));
}

#[test]
fn all_needs_no_git_and_anything_else_says_so() {
    let project = Project::new(&[("m.py", "a = x + 1\n"), ("env/pyvenv.cfg", ""), ("env/bin/tool.py", FOUR)]);
    assert_eq!(project.report("mutants --all", &[]).places(), ["m.py:1"]);
    project.xeric("mutants").exits(2).says("--all");
}

#[test]
fn a_base_that_cannot_be_used_names_the_remedy() {
    let project = edited();
    project.xeric("mutants --base mian").exits(2).says("no branch or commit `mian`");
    project.xeric("mutants --base=--output=planted").exits(2);
    assert!(!project.root().join("planted").exists());

    project.git("checkout --quiet -b feature");
    project.commit();
    project.shell("git clone --quiet --depth 1 --no-single-branch file://$PWD ../shallow");
    Answer::of(project.prepare("mutants --base main", &[]).current_dir(project.outside("shallow")))
        .exits(2)
        .says("--unshallow");
}

#[test]
fn files_that_are_not_for_mutating_are_listed_with_their_reason() {
    let project = Project::new(&[
        ("api_pb2.py", FOUR),
        ("broken.py", "def f(a):\n    b = a + 1\n    c = a ? 2\n    d = a + 3\n"),
        ("deep.py", &format!("x = {}1{}\n", "(".repeat(10_000), ")".repeat(10_000))),
        ("gen.go", "// Code generated by stringer. DO NOT EDIT.\n\npackage p\n\nvar A = 1 + 2\n"),
        ("maker.go", "package p\n\nconst header = `\n// Code generated by us. DO NOT EDIT.\n`\n"),
        ("mac.py", &FOUR.replace('\n', "\r")),
        ("test_m.py", FOUR),
        ("vendor/x/x.go", "package x\n"),
    ]);
    let answer = project.xeric("mutants --all --format json").exits(0).says("warning: skipped broken.py");
    let expected = [
        "api_pb2.py: generated",
        "broken.py: does not parse at line 3",
        "deep.py: nested deeper than the limit of 1000 levels",
        "gen.go: generated",
        "mac.py: saved with lone carriage returns for line ends; save it with LF or CRLF",
        "test_m.py: test",
        "vendor/x/x.go: vendored",
    ];
    assert_eq!(answer.report().skipped(), expected);
    assert_eq!(answer.report().places(), ["broken.py:2", "broken.py:4"]);
}

/// As GitHub Actions checks out a pull request: one commit, and one ref to it.
#[test]
fn the_request_under_review_is_never_its_own_base() {
    let upstream = edited();
    upstream.git("checkout --quiet --detach");
    upstream.commit();
    upstream.git("update-ref refs/pull/1/merge HEAD");
    let job = Project::new(&[]);
    job.git("init --quiet");
    job.git(&format!(
        "fetch --quiet --depth 1 file://{} refs/pull/1/merge:refs/remotes/pull/1/merge",
        upstream.root().display()
    ));
    job.git("checkout --quiet refs/remotes/pull/1/merge");
    job.xeric("run --fail-on-findings").exits(2).says("fetch-depth: 0");

    let job = job.with_variable("GITHUB_BASE_REF", "release");
    job.xeric("run --fail-on-findings").exits(2).says("`release`");
    job.git(&format!(
        "fetch --quiet --unshallow file://{} refs/pull/1/merge main:refs/remotes/origin/release",
        upstream.root().display()
    ));
    assert_eq!(job.report("mutants", &[]).places(), ["pkg/m.py:2", "pkg/m.py:4"]);
}

#[test]
fn a_file_that_git_is_told_not_to_diff_still_has_its_lines() {
    for attribute in ["-diff", "binary"] {
        let project = edited();
        project.write(".gitattributes", format!("*.py {attribute}\n"));
        project.write("new.py", "e = x + 5\n");
        assert_eq!(project.report("mutants", &[]).places(), ["new.py:1", "pkg/m.py:2", "pkg/m.py:4"]);
    }
}

#[test]
fn source_in_a_language_without_a_plugin_is_listed_and_a_document_is_not() {
    let project = edited();
    project.write("Cart.astro", "<script>export default { total: 1 + 2 }</script>\n");
    project.write("deploy", "#!/bin/sh\n");
    project.write("notes.md", "Read me.\n");
    let report = project.xeric("mutants --format json").exits(0).says("Cart.astro").report();
    assert_eq!(
        report.skipped(),
        ["Cart.astro: no plugin for .astro files", "deploy: no plugin for scripts without an extension"]
    );
}
