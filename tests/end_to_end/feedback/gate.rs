//! What the gate must see, on changes that need no test run.

use super::{answer, rule};
use crate::project::Project;

const CODE: &str = "audit.note(a + 1)\naudit.trace(a + 2)\naudit.bill(a + 3)\n";

#[test]
fn the_base_s_rules_are_read_through_links_and_submodules() {
    let shared = Project::in_git(&[("a.arid", &rule("a.module", "active", "note"))]);
    let project = Project::in_git(&[
        ("m.py", CODE),
        (".gitignore", "vendor/\n"),
        ("team/a.arid", &rule("a.link", "active", "trace")),
    ]);
    project.write("../outside/a.arid", rule("a.outside", "active", "other"));
    project.write("vendor/a.arid", rule("a.ignored", "active", "other"));
    project.git(&format!(
        "-c protocol.file.allow=always submodule --quiet add {} .xeric/rules/module",
        shared.root().display()
    ));
    project.shell("cd .xeric/rules && ln -s ../../team ../../../outside ../../vendor/a.arid .");
    answer(&project, 1, "please-fix");
    project.commit();
    project.xeric("rules diff").exits(0).prints("0 rules changed");

    project.write("team/a.arid", rule("a.link", "active", "trace, bill"));
    project.write(".xeric/rules/module/a.arid", rule("a.module", "active", "other"));
    project.git("-C .xeric/rules/module commit --quiet --all --message narrower");
    project.xeric("rules diff").exits(0).prints("1 line now arid, 1 now mutable").prints("2 rules changed");
}

/// A project whose committed feedback has one please-fix mutant, on line 3.
fn with_a_please_fix() -> Project {
    let project = Project::in_git(&[("m.py", CODE)]);
    answer(&project, 3, "please-fix --by a");
    project.xeric("feedback export --output .xeric/feedback.jsonl").exits(0);
    project.commit();
    project
}

#[test]
fn excluding_the_file_of_a_please_fix_mutant_hides_it() {
    let project = with_a_please_fix();
    project.write("xeric.yaml", "exclude: [other.py]\n");
    project.xeric("rules diff").exits(0);
    project.write("xeric.yaml", "exclude: ['*.py']\n");
    project.xeric("rules diff").exits(1).prints("by xeric.yaml: exclude").prints("it hides 1 please-fix mutant");
    project.commit();
    project.xeric("rules diff").exits(0);
}

#[test]
fn votes_excuse_a_rule_only_once_they_are_in_the_base() {
    let project = with_a_please_fix();
    let id = crate::project::plain(&project.xeric("feedback list --format json").json()["feedback"][0]["id"]);
    for voter in ["b", "c"] {
        project.xeric(&format!("feedback add {id} not-useful --by {voter}")).exits(0);
    }
    project.xeric("feedback export --output .xeric/feedback.jsonl").exits(0);
    project.xeric("rules diff").exits(0);
    project.write(".xeric/rules/a.arid", rule("a.money", "active", "bill"));
    for step in ["true", "rm -r .xeric/state"] {
        project.shell(step);
        project.xeric("rules diff").exits(1).prints("it hides 1 please-fix mutant").says("have them merged first");
    }
    project.git("commit --quiet --message votes .xeric/feedback.jsonl");
    project.xeric("rules diff").exits(0);
}

#[test]
fn a_change_cannot_lower_the_bar_for_its_own_rule() {
    let project = with_a_please_fix();
    project.write(".xeric/rules/a.arid", rule("a.money", "active", "bill"));
    project.commit();
    project.write("xeric.yaml", "min_precision: 0\n");
    project.xeric("rules diff").exits(0);
    project.write(".xeric/rules/a.arid", rule("a.money", "active", "bill, note"));
    project.xeric("rules diff").exits(1).prints("under the precision of 80%");
}

#[test]
fn under_ci_a_change_cannot_name_itself_as_its_base() {
    let project = with_a_please_fix();
    project.git("checkout --quiet -b change");
    project.write("xeric.yaml", "base: HEAD\nexclude: ['*.py']\n");
    project.commit();
    project.xeric("rules diff").exits(0);
    project
        .with_variable("GITHUB_BASE_REF", "main")
        .xeric("rules diff")
        .exits(1)
        .prints("it hides 1 please-fix mutant");
}

#[test]
fn diff_and_watch_show_a_rule_that_uses_coverage() {
    let project = Project::in_git(&[("m.py", CODE), ("lcov.info", "SF:m.py\nDA:1,1\nDA:2,0\nDA:3,1\nend_of_record\n")]);
    let cold = rule("a.cold", "active", "note, trace")
        .replace("call and", "call and uncovered and")
        .replace("example(a + 1)`", "example(a + 1)  # not covered`");
    project.write(".xeric/rules/a.arid", &cold);
    project.xeric("rules diff").exits(0).says("without coverage, the effect of a.cold is not shown");
    project.xeric("rules diff --coverage lcov.info").exits(0).prints("1 line now arid").prints("+ now arid     m.py:2");

    project.write("xeric.yaml", "coverage: [lcov.info]\n");
    let watch = crate::watching::Watch::of(&project);
    project.shell("rm .xeric/rules/a.arid");
    assert_eq!(watch.shifts(), ["-m.py:2"]);
}

#[test]
fn removing_the_plugin_of_a_please_fix_mutant_hides_it() {
    let project = Project::in_git(&[("a.rb", "audit.bill(a + 3)\n")]);
    let pack = crate::project::repository().join("plugins/packs/ruby");
    project.xeric_with("packs add", &[pack.to_str().unwrap()]).exits(0);
    let id = project.report("mutants --all", &[]).each("id").remove(0);
    project.xeric(&format!("feedback add {id} please-fix --by a")).exits(0);
    project.commit();
    project.xeric("packs remove ruby").exits(0);
    project.xeric("rules diff").exits(1).prints("by plugins: none for this file");
}
