//! Ways from the copy back to the user's tree. Through them a test would run code without the mutant, or write there.

use super::shops::*;
use crate::project::{Project, SHIPPING};

#[track_caller]
fn assert_right_and_harmless(project: &Project, command: &str) {
    let before = project.fingerprint();
    assert_only_the_boundary_survives(&project.report(ALL, &["shop.py", &format!("--test-cmd={command}")]));
    assert!(before == project.fingerprint(), "the user's tree was written");
}

#[test]
fn a_link_that_comes_back_by_another_name_of_the_tree() {
    let project = shop(&SHIPPING);
    project.shell("mkdir out && ln -s project ../alias && ln -s $(dirname $PWD)/alias/out results");
    assert_right_and_harmless(&project, "touch results/new && python3 check.py");
}

#[test]
fn variables_that_name_places_in_the_tree() {
    let project = shop(&SHIPPING);
    project.write("bin/check", "#!/bin/sh\ncd \"$(dirname \"$0\")/..\" && python3 check.py\n");
    project.shell("chmod +x bin/check");
    let root = project.root().display().to_string();
    let path = format!("{root}/bin:{}", std::env::var("PATH").unwrap());
    let project = project.with_variable("PATH", path).with_variable("GITHUB_WORKSPACE", root);
    assert_right_and_harmless(&project, "touch $GITHUB_WORKSPACE/new && check");
}

#[test]
fn a_virtual_environment_that_the_settings_leave_out_of_the_copy() {
    let project = shop(&SHIPPING);
    project.write("xeric.yaml", "copy_exclude: [.venv]\n");
    project.shell("python3 -m venv --without-pip .venv");
    assert_right_and_harmless(&project, "touch $VIRTUAL_ENV/installed && python check.py");
}
