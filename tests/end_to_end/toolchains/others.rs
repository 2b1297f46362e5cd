//! The languages that need a test command, and a change that spans several.

use super::assert_as_marked;
use crate::project::{Project, SHIPPING};

const QUERY: &str = "CREATE INDEX by_count ON orders (count); -- arid
SELECT
  count * 7 -- killed
FROM orders
ORDER BY count; -- survived
";
const CHECK_QUERY: &str =
    "(echo 'CREATE TABLE orders (count); INSERT INTO orders VALUES (3);'; cat price.sql) | sqlite3 -bail | grep -qx 21";
const FORMS: &str = "(defvar *last*)
(defun price (count)
  (format t \"pricing ~a\" (+ count 1)) ; arid
  (setf *last* (+ count 2)) ; survived
  (values
    (* count 7))) ; killed
";
const CHECK_FORMS: &str = "sbcl --non-interactive --load price.lisp --eval '(assert (= (price 3) 21))'";

#[test]
fn one_run_takes_each_language_and_package_to_its_own_test_command() {
    let settings = format!(
        "suites:
  - files: '*.sql'\n    folder: db\n    test_cmd: {CHECK_QUERY:?}
  - files: [rules/]\n    folder: rules\n    test_cmd: {CHECK_FORMS:?}
"
    );
    let project = Project::in_git(&[
        ("xeric.yaml", &settings),
        ("api/pyproject.toml", ""),
        (
            "api/test_shop.py",
            "from shop import is_free\n\ndef test_free():\n    assert is_free(60) and not is_free(10)\n",
        ),
    ]);
    project.write("db/price.sql", QUERY);
    project.write("rules/price.lisp", FORMS);
    project.write("api/shop.py", SHIPPING[0].1);
    project.write("tools/draft.js", "export const half = (n) => n / 2\n");

    let answer = project
        .xeric("run --format json")
        .exits(0)
        .says("skipped tools/draft.js: no folder above it has a package.json");
    let report = answer.report();
    assert_as_marked(&report, "db/price.sql", QUERY);
    assert_as_marked(&report, "rules/price.lisp", FORMS);
    assert!(report.places().contains(&"api/shop.py:2".to_owned()));
    assert!(!report.each("status").contains(&"pending".to_owned()));
}

#[test]
fn a_language_with_no_usual_command_asks_for_one() {
    let project = Project::new(&[("price.sql", QUERY)]);
    project.xeric("run --all").exits(2).says("no usual test command for sql").says("--test-cmd");
    project.write("xeric.yaml", "suites:\n  - files: '*.sql'\n    folder: dbs\n    test_cmd: 'true'\n");
    project.xeric("run --all").exits(2).says("xeric.yaml:3").says("`dbs` is not a folder");
}

#[test]
fn a_build_that_counts_whole_seconds_runs_no_stale_code() {
    let build =
        r#"[ "$(stat -c %Y price.lisp)" -le "$(stat -c %Y ../built.lisp || echo 0)" ] || cp price.lisp ../built.lisp"#;
    let project = Project::new(&[("price.lisp", FORMS)]);
    project.shell("touch -d '1 hour ago' price.lisp");
    let test = format!("--test-cmd={build}; {}", CHECK_FORMS.replace("price.lisp", "../built.lisp"));
    assert_as_marked(&project.report("run --all price.lisp", &[&test]), "price.lisp", FORMS);
}
