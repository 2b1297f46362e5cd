//! `--staged`.

use crate::project::Project;

const STAGED: &str = "mutants --staged --format json";

#[test]
fn only_staged_lines_count_and_they_are_found_where_the_working_tree_has_them() {
    let project = Project::in_git(&[("a.py", "a = x + 1\n"), ("b.py", "b = x + 1\n"), ("gone.py", "")]);
    project.xeric("mutants --staged").exits(0).prints("no new line is staged");
    project.write("a.py", "a = x + 1\nc = x + 2\nd = x + 3\n");
    project.write("gone.py", "g = x + 1\n");
    project.write("new file.py", "n = x + 1\n");
    project.git("add --all");
    project.write("b.py", "b = x + 2\n");
    project.write("untracked.py", "u = x + 1\n");
    let whole = project.xeric(STAGED).exits(0);
    assert_eq!(whole.report().places(), ["a.py:2", "a.py:3", "gone.py:1", "new file.py:1"]);
    assert_eq!(whole.complaints(), "");

    project.write("a.py", "z = x + 9\na = x + 1\nc = x + 2\nd = x + 4\n");
    project.shell("rm gone.py");
    let partly = project.xeric(STAGED).exits(0).says("a.py, gone.py");
    assert_eq!(partly.report().places(), ["a.py:3", "new file.py:1"]);
}

#[test]
fn the_first_commit_can_be_staged_and_without_git_nothing_can() {
    let project = Project::new(&[("a.py", "a = x + 1\n")]);
    project.xeric(STAGED).exits(2).says("outside a git repository");
    project.git("init --quiet");
    project.git("add a.py");
    assert_eq!(project.xeric(STAGED).exits(0).report().places(), ["a.py:1"]);
}
