//! Input that is odd, huge or hostile.

use std::os::unix::ffi::OsStrExt;

use super::shops::*;
use crate::project::{Answer, Project, utf16};

const FOUR: &str = "a = x + 1\nb = x + 2\nc = x + 3\nd = x + 4\n";

#[test]
fn a_file_moved_without_git_counts_for_its_edits_alone() {
    let project = Project::in_git(&[("old.py", &FOUR.repeat(5))]);
    project.shell("mv old.py '*new.py' && echo 'e = x + 5' >> '*new.py' && echo 'f = y * 6' > other.py");
    let before = project.fingerprint();
    assert_eq!(project.report("mutants", &[]).places(), ["*new.py:21", "other.py:1"]);
    assert!(project.fingerprint() == before);
}

#[test]
fn a_submodule_is_passed_over_and_a_linked_worktree_is_as_the_first() {
    let library = Project::in_git(&[("lib.py", FOUR)]);
    let project = Project::in_git(&[("test_shop.py", PYTHON_TEST), FEW]);
    project.git("worktree add --quiet ../linked");
    for folder in [".", "../linked"] {
        project.git(&format!(
            "-C {folder} -c protocol.file.allow=always submodule --quiet add '{}' lib",
            library.root().display()
        ));
        project.write(&format!("{folder}/lib/lib.py"), FOUR.replace('1', "9"));
        project.write(&format!("{folder}/shop.py"), PYTHON);
    }
    let first = project.report("run --select all", &["--test-cmd=git status && pytest"]);
    assert_eq!(first.places(), ["shop.py:2"]);
    let mut linked = project.prepare("run --select all --format json", &["--test-cmd=git status && pytest"]);
    let mut linked = Answer::of(linked.current_dir(project.outside("linked"))).exits(0).report();
    assert_eq!(linked.0["provenance"]["branch"], "linked");
    linked.0["provenance"] = first.0["provenance"].clone();
    assert_eq!(linked, first);
}

#[test]
fn awkward_lines_of_one_hunk_are_exactly_the_changed_ones() {
    let old = "int f(int a) {\r\n\x0c\r\n  a = a + 1;\r\n--a;\r\n  a = a + 2;\r\n  return a; }";
    let project = Project::in_git(&[("m.c", old)]);
    project
        .write("m.c", old.replace("+ 1", "+ 9").replace("--a;", "++ a;\r\n++ a;").replace("return a", "return a * 3"));
    let expected = ["m.c:3", "m.c:4", "m.c:5", "m.c:7"];
    assert_eq!(project.report("mutants", &[]).places(), expected);
    assert_eq!(
        project.xeric_reading("mutants --diff - --format json", project.git("diff").as_bytes()).report().places(),
        expected
    );
}

#[test]
fn no_name_of_a_file_folder_test_or_revision_becomes_syntax() {
    let odd = "-x $(touch planted) `touch planted`;'\" é";
    let outside = tempfile::tempdir().unwrap();
    let name = format!("$(touch {}) .* --list", outside.path().join("planted").display());
    let cases = format!("import pytest\n@pytest.mark.parametrize('_', [{name:?}])\ndef test_free(_):");
    let projects = [
        python(PYTHON, &PYTHON_TEST.replace("def test_free():", &cases)),
        go(GO, GO_TEST),
        node("jest", NODE, &NODE_TEST.replace("'free'", &format!("{name:?}"))),
    ];
    for project in projects {
        let home = Project::in_git(&[]);
        project.shell(&format!("rm -rf .git && mv .xeric '{}'", home.root().display()));
        std::fs::rename(project.root(), home.root().join(odd)).unwrap();
        home.git("branch -- 'b$(touch${IFS}planted)'");
        assert_only_the_boundary_survives(&home.report("run --select all", &["--base=b$(touch${IFS}planted)"]));
        assert_eq!(home.shell("find .. -name planted"), "");
    }
    assert!(!outside.path().join("planted").exists());
}

#[test]
fn a_name_that_is_not_utf8_is_listed_as_skipped() {
    let project = Project::in_git(&[]);
    std::fs::write(project.root().join(std::ffi::OsStr::from_bytes(b"caf\xe9.py")), FOUR).unwrap();
    assert_eq!(project.report("mutants", &[]).skipped(), ["caf\u{fffd}.py: its name is not UTF-8; rename it"]);
}

#[test]
fn no_path_leads_outside_through_a_link_a_root_or_feedback() {
    let project = Project::in_git(&[("m.py", FOUR)]);
    project.write("../elsewhere/secret.py", FOUR);
    project.shell("ln -s ../elsewhere out");
    for path in ["b/out/secret.py".to_owned(), project.outside("elsewhere/secret.py").display().to_string()] {
        let diff = format!("--- /dev/null\n+++ {path}\n@@ -0,0 +1 @@\n+a = x + 1\n");
        project.xeric_reading("mutants --diff -", diff.as_bytes()).exits(2).says("is not a file of this project");
    }
    project.write("report", "SF:../elsewhere/secret.py\nDA:1,1\n");
    assert!(project.report("mutants --all --coverage report", &[]).each("path").iter().all(|path| path == "m.py"));
    let stored =
        std::fs::read_to_string(crate::project::repository().join("tests/samples/stored/1/feedback.jsonl")).unwrap();
    project.write("feedback", stored.replace("\"path\":\"", "\"path\":\"../"));
    project.xeric("feedback import feedback").exits(2).says("leads outside the project");
}

#[test]
fn huge_and_deep_sources_are_mutated_or_skipped() {
    let project = Project::new(&[
        ("bundle.js", &"function a(b,c){return b>c?b+1:c-1};".repeat(50_000)),
        ("chain.py", &format!("x = (a{})\n", "\n + a".repeat(10_000))),
        ("deep.js", &format!("x = {}\n", "[\n".repeat(10_000))),
        ("huge.py", &"#\n".repeat(5 << 20)),
        ("long.py", &format!("{}x = a + 1\n", "# a line\n".repeat(90_000) + &"y = f(x)\n".repeat(10_000))),
    ]);
    let report = project.report("mutants --all", &[]);
    assert!(report.places().contains(&"long.py:100001".to_owned()));
    for (skipped, start) in report.skipped().iter().zip([
        "bundle.js: minified",
        "chain.py: nested deeper",
        "deep.js: ",
        "huge.py: larger than the limit",
    ]) {
        assert!(skipped.starts_with(start), "{skipped}");
    }
    assert_eq!(report.skipped().len(), 4);
}

#[test]
fn each_other_input_has_limits_that_it_names() {
    let project = Project::new(&[("m.py", FOUR)]);
    let doubling = |each: fn(u32) -> String| (1..40).map(each).collect::<String>();
    let entities = doubling(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1));
    let roots: String = (0..2000).map(|n| format!("<source>{n}</source>")).collect();
    let coverage = "mutants --all --coverage input";
    for (path, text, command, message) in [
        (
            "input",
            format!("<!DOCTYPE c [<!ENTITY e0 \"x\">{entities}]><coverage><class filename=\"&e39;\"/></coverage>"),
            coverage,
            "input:1: ",
        ),
        ("input", format!("<coverage>{}", "<a>".repeat(10_000)), coverage, "nest deeper than the limit of 100"),
        ("input", format!("<coverage>{roots}</coverage>"), coverage, "than the limit of 1000"),
        ("input", format!("SF:{}\n", "a/".repeat(10_000)), coverage, "longer than the limit of 4096"),
        (
            "input",
            format!("mode: set\n{}", "m.go:1.1,900000.1 1 1\n".repeat(1000)),
            coverage,
            "input:3: the blocks span more lines",
        ),
        ("input", "+++ m.py\n@@ -0,0 +0,1 @@\n+a\n".to_owned(), "mutants --diff input", "differs at line 0"),
        ("input", format!("{{\"version\":1,\"type\":{}", "[".repeat(10_000)), "feedback import input", "input:1: "),
        (
            "xeric.yaml",
            format!("exclude: {}", "[".repeat(10_000)),
            "mutants --all",
            "nest deeper than the limit of 100",
        ),
        (
            "xeric.yaml",
            format!("exclude:\n- &a0 x\n{}", doubling(|n| format!("- &a{n} [*a{0}, *a{0}]\n", n - 1))),
            "mutants --all",
            "xeric.yaml:",
        ),
        ("xeric.yaml", "#".repeat(2 << 20), "mutants --all", "larger than the limit of 1 MiB"),
        (".xeric/rules/a.arid", format!("rule a.b {{ match {} }}", "(".repeat(10_000)), "mutants --all", "a.arid:1"),
    ] {
        project.write(path, text);
        project.xeric(command).exits(2).says(message);
        project.shell(&format!("rm {path}"));
    }
}

#[test]
fn rules_settings_and_feedback_are_read_however_they_were_saved() {
    let rule =
        "/// Café.\nrule acme.x {\n  category unproductive\n  match `x + 1`\n  arid `x + 1`\n  keep `x + 2`\n}\n";
    let feedback =
        std::fs::read_to_string(crate::project::repository().join("tests/samples/stored/1/feedback.jsonl")).unwrap();
    let files = [
        (".xeric/rules/a.arid", rule),
        ("xeric.yaml", "# café\nexclude: n.py\n"),
        (".xeric/feedback.jsonl", &feedback),
    ];
    let outcome = |save: fn(&str) -> Vec<u8>| {
        let project = Project::new(&[("m.py", FOUR), ("n.py", FOUR)]);
        files.iter().for_each(|(path, text)| project.write(path, save(text)));
        let report = project.report("mutants --all", &[]);
        (report.places_in("suppressed"), report.skipped(), project.xeric("feedback export").exits(0).stdout)
    };
    let clean = outcome(|text| text.into());
    assert_eq!((clean.0.len(), clean.1.len(), &clean.2), (1, 1, &feedback));
    assert_eq!(outcome(utf16), clean);
    assert_eq!(outcome(|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()), clean);

    let project = Project::new(&[]);
    project.write("xeric.yaml", b"jobs: 1\nexclude: caf\xe9.py\n");
    project.xeric("mutants --all").exits(2).says("xeric.yaml:2: this line is not UTF-8");
}

#[test]
fn what_only_looks_like_arithmetic_or_a_comparison_is_left_alone() {
    let project = Project::new(&[
        ("a.py", "def f(a, /, *rest, b, **more):\n    return g(*rest, **more), 'x' + a, 'n: %d' % b\n"),
        (
            "b.go",
            "package p\nfunc f[T any](p *T, c <-chan T, s string) (*T, T, string) { x := *p; return &x, <-c, s + \"x\" }\n",
        ),
        ("c.cpp", "std::map<int, std::vector<int>> f(const T *p, T &r) { return g<int>(*p, &r); }\n"),
        ("d.ts", "export const f = <T,>(a: Array<T>, s: string) => [g<T>(a), s + 'x']\n"),
        ("e.java", "class E { List<Map<A, B>> f(String s) { return this.<A>g(s + \"x\"); } }\n"),
        ("f.rs", "fn f<T>(p: &T) -> Vec<&T> { g::<T>(*p, &p) }\n"),
        ("z.py", "z = a * b > c\n"),
    ]);
    let report = project.report("mutants --all --select all --no-suppress", &[]);
    let binary =
        report.list("mutants").iter().filter(|mutant| mutant["operator"] == "AOR" || mutant["operator"] == "ROR");
    assert_eq!(
        binary.map(|mutant| mutant["path"].as_str().unwrap()).collect::<std::collections::BTreeSet<_>>(),
        ["z.py"].into()
    );
    assert_eq!(report.skipped(), [""; 0]);
}

#[test]
fn two_survivors_of_one_condition_are_told_apart() {
    let source = "def is_free(total, member):\n    return (member and\n            total > 50)\n";
    let project = Project::new(&[("shop.py", source), ("check.py", "import shop\nshop.is_free(60, True)\n")]);
    let report = project.report("run shop.py --all --select all", &[crate::project::CHECK]);
    // Each is shown in its turn, as the one that someone has asked to have fixed.
    for kept in ["member", "total > 50"] {
        let id = &report.list("mutants").iter().find(|mutant| mutant["replacement"] == kept).unwrap()["id"];
        project.shell("rm -rf .xeric");
        project.xeric(&format!("feedback add {} please-fix --by ada", id.as_str().unwrap())).exits(0);
        let run = project.xeric_with("run shop.py --all --select all", &[crate::project::CHECK]).exits(0);
        run.prints(&format!("  2 - return (member and\n  3 -         total > 50)\n  2 + return ({kept})\n"));
    }
}

#[test]
fn a_misspelt_operator_gets_its_place_and_a_suggestion() {
    let project = Project::new(&[("m.py", "a = x + 1  # xeric: ignore AOE\n")]);
    project.xeric("mutants --all").exits(2).says("m.py:1").says("did you mean `AOR`");
}

#[test]
fn jacoco_is_matched_over_modules_and_folders_unlike_the_package() {
    let kotlin = "package com.acme.shop\nfun f(a: Int) = a + 1\n";
    let java = |package: &str| format!("package {package};\nclass U {{ int f(int a) {{ return a + 1; }} }}\n");
    let project = Project::new(&[
        ("app/src/main/kotlin/Shop.kt", kotlin),
        ("a/src/main/java/one/U.java", &java("one")),
        ("b/src/main/java/two/U.java", &java("two")),
    ]);
    let package = |name: &str, file: &str, hits: u8| {
        format!(
            r#"<group name="m"><package name="{name}"><sourcefile name="{file}"><line nr="2" ci="{hits}"/></sourcefile></package></group>"#
        )
    };
    project.write(
        "report",
        format!(
            "<report>{}{}{}</report>",
            package("com/acme/shop", "Shop.kt", 0),
            package("one", "U.java", 0),
            package("two", "U.java", 1)
        ),
    );
    assert_eq!(
        project.report("mutants --all --coverage report", &[]).each("status"),
        ["not_covered", "not_covered", "pending"]
    );
}
