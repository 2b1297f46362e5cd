//! `xeric stats --history`.

use serde_json::json;

use crate::project::Project;

#[test]
fn each_commit_gets_the_counts_that_a_listing_of_it_gave_at_the_time() {
    let project = Project::in_git(&[("shop.py", "import logging\n")]);
    let mut expected = Vec::new();
    for more in [
        "a = b + 1\n",
        "logging.info('%d', a + 2)\nc = a > 3\n",
        "# a note\n",
        "d = a * c\ne = d - 1\nf = e / 2\nlogging.debug(f)\n",
    ] {
        project.write("shop.py", project.read("shop.py") + more);
        project.write("test_shop.py", more);
        let count = |flags| project.report(&format!("mutants --base HEAD {flags}"), &[]).list("mutants").len();
        let [all, one_per_line, not_arid] = ["--no-suppress --select all", "--no-suppress", ""].map(count);
        project.commit();
        let commit = project.git("rev-parse HEAD");
        expected.extend(
            (all > 0).then(
                || json!({"commit": commit.trim(), "all": all, "one_per_line": one_per_line, "not_arid": not_arid}),
            ),
        );
    }
    project.git("mv shop.py store.py");
    project.commit();
    expected.reverse();

    let before = project.fingerprint();
    let history = project.report("stats --history 100", &[]).0;
    assert_eq!((&history["commits"], &history["changes"]), (&5.into(), &expected.into()));
    assert_eq!(history["one_per_line"], json!({"lower": 1.5, "median": 2.0, "upper": 3.0}));
    assert_eq!((&history["rules"][0]["id"], &history["rules"][0]["lines"]), (&"logging.call".into(), &2.into()));
    project.xeric("stats --history 2").exits(0).prints("2 commits, 1 with mutants");
    project.xeric("stats --history 1").exits(0).prints("1 commit, 0 with mutants");
    assert!(before == project.fingerprint());
    Project::new(&[]).xeric("stats --history 5").exits(2).says("in a git repository");
}
