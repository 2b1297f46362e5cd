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
