//! A finding names its tests, and says what they lack.

use serde_json::json;

use super::findings;
use crate::faults::shops::{self, ALL};
use crate::project::{Project, plain};

const BOUNDARY: &str = "no test has `total == 50`; the nearest are 10 and 60.";

/// What each finding is missing, by its line.
fn hints(project: &Project) -> Vec<(u64, String)> {
    let report = project.report(ALL, &[]);
    findings(&report).iter().map(|own| (own["line"].as_u64().unwrap(), plain(&own["missing"]["text"]))).collect()
}

#[track_caller]
fn assert_names_test_and_boundary(project: &Project, test: &str, (path, line): (&str, u32)) {
    let report = project.report(ALL, &[]);
    let finding = findings(&report)[0];
    assert_eq!(finding["missing"]["text"], BOUNDARY, "{finding}");
    assert_eq!(finding["covered_by"], json!([test]));
    assert_eq!(finding["nearest_tests"], json!([{"name": test, "path": path, "line": line}]));
    let killed = report.list("mutants").iter().find(|mutant| mutant["status"] == "killed").unwrap();
    assert_eq!(killed["killed_by"], json!([test]));
}

#[test]
fn in_python_a_finding_has_its_test_and_the_compared_values_also_when_its_verdict_is_saved() {
    let project = shops::python(shops::PYTHON, shops::PYTHON_TEST);
    for _ in 0..2 {
        assert_names_test_and_boundary(&project, "test_shop.py::test_free", ("test_shop.py", 3));
    }
}

#[test]
fn in_go_a_finding_has_its_test_and_the_compared_values() {
    assert_names_test_and_boundary(&shops::go(shops::GO, shops::GO_TEST), ". > TestFree", ("shop_test.go", 5));
}

#[test]
fn in_rust_a_finding_has_its_test_and_the_compared_values_whatever_lints_are_denied() {
    let source = format!("#![no_std]\n#![deny(warnings)]\nmod inner {{ {} }}\npub use inner::is_free;\n", shops::RUST);
    assert_names_test_and_boundary(&shops::rust(&source, shops::RUST_TEST), "shop > free", ("tests/shop.rs", 2));
}

#[test]
fn in_java_a_finding_has_its_test_and_the_compared_values() {
    let place = ("src/test/java/shop/ShopTest.java", 3);
    assert_names_test_and_boundary(&shops::java(shops::JAVA, shops::JAVA_TEST), "shop.ShopTest > free", place);
}

#[test]
fn under_each_runner_of_node_a_finding_has_its_missing_input_or_assertion() {
    let source = format!("{}exports.less = function (a, b) {{\n  return {{ is: a < b, _own: a }}\n}}\n", shops::NODE);
    let test = format!("{}it('less', () => {{\n  require('../shop').less(2, 2)\n}})\n", shops::NODE_TEST);
    for script in ["jest", "mocha", "vitest run --globals"] {
        let assertion = "`less` calls `less(2, 2)`, gets `{}` for `{is: false}`, and does not check it.";
        let hints = hints(&shops::node(script, &source, &test));
        assert_eq!(hints, [(1, BOUNDARY.to_owned()), (3, assertion.to_owned())], "{script}");
    }
}

/// `source` has one line with mutants, which is its last.
fn python_hint(source: &str, call: &str) -> String {
    let test = format!(
        "import contextlib, shop\n\ndef test_it():\n    with contextlib.suppress(ValueError):\n        shop.{call}\n"
    );
    let project = Project::new(&[("shop.py", source), ("test_shop.py", &test)]);
    let line = source.lines().count();
    let diff = format!("--- a/shop.py\n+++ b/shop.py\n@@ -0,0 +{line} @@\n+{}\n", source.lines().last().unwrap());
    project.write("../change.diff", diff);
    let report = project.report("run --diff ../change.diff --select all --no-suppress", &[]);
    plain(&findings(&report)[0]["missing"]["text"])
}

#[test]
fn a_result_is_shown_without_what_is_private_or_differs_from_run_to_run() {
    let source = "import uuid\nclass Order:\n    def __init__(self, paid=False):\n        self.id, self._key = uuid.uuid4().hex, 'secret'\n        self.is_open = True\n";
    let hint = python_hint(source, "Order()");
    assert!(hint.starts_with("`test_it` calls `Order()`, gets `Order(id='…'"), "{hint}");
    assert!(hint.ends_with("for `Order(id='…', is_open=True)`, and does not check it."), "{hint}");
}

#[test]
fn an_exception_is_a_result_and_a_long_result_is_cut() {
    let hint = python_hint("def check(name):\n    raise ValueError(name)\n", "check('x' * 5000)");
    assert!(hint.contains("gets `None` for the exception `ValueError('xxx") && hint.len() < 400, "{hint}");
}

#[test]
fn a_call_that_never_changes_its_input_lacks_one_that_it_would() {
    let hint = python_hint("def tidy(name):\n    return name.strip()\n", "tidy('a').upper() == 'A' or 1 / 0");
    assert_eq!(hint, "no test has `name.strip() != name`.");
}

#[test]
fn an_expression_whose_value_the_mutant_never_changes_lacks_an_input() {
    let hint = python_hint("def widest(widths):\n    return max(widths, default=None)\n", "widest([2]) == 2 or 1 / 0");
    assert_eq!(hint, "no test has one for which the mutant changes the value of `max(widths, default=None)`.");
}

#[test]
fn an_address_is_not_shown_as_a_result() {
    let source = "def key(table):\n    made = lambda: 0\n    try: return id(made)\n    finally: table['seen'] = True\n";
    let hint = python_hint(source, "key({})");
    assert_eq!(hint, "`test_it` calls `key({})`, which leaves `{}` for `{'seen': True}`, and does not check it.");
}

#[test]
fn a_default_that_is_always_taken_lacks_only_the_value_before_it() {
    let hint = python_hint("def title(name, kind):\n    return name or kind\n", "title('', 'tea') == 'tea' or 1 / 0");
    assert_eq!(hint, "no test has `name` true.");
}

#[test]
fn an_assignment_that_never_changes_its_target_lacks_an_input() {
    let source = "def price(net, total):\n    try: return total\n    finally: net = total\n";
    assert_eq!(python_hint(source, "price(3, 3) == 3 or 1 / 0"), "no test has `total != net`.");
}

#[test]
fn a_body_that_never_runs_on_a_line_that_does_lacks_an_input() {
    let source = "def order(items, hooks):\n    hooks['key'] = lambda item: item.price < 3\n";
    let hint = python_hint(source, "order([], hooks := {}) or hooks['key']");
    assert_eq!(hint, "no test has one that runs this part of the line.");
}

#[test]
fn what_a_generator_or_a_coroutine_gives_is_its_result() {
    let hint = python_hint("def pairs(a):\n    yield 0\n    yield a\n", "pairs(4).__class__ and list(shop.pairs(4))");
    assert_eq!(hint, "`test_it` calls `pairs(4)`, gets `[0]` for `[0, 4]`, and does not check it.");
    let source = "import asyncio\nasync def one(a):\n    await asyncio.sleep(0)\n    return a\n";
    assert!(python_hint(source, "asyncio.run(shop.one(4))").contains("`one(4)`, which gives `None` for `4`"));
}

#[test]
fn a_call_with_no_result_is_compared_by_what_it_leaves_and_prints_and_nothing_private_is_shown() {
    let cart = |body: &str| {
        let source = format!(
            "class Cart:\n    count = 0\n    def __init__(self): self.items = []\n    def add(self, item):\n        {body}\n"
        );
        python_hint(&source, "Cart().add('tea')").replace("`test_it` calls `Cart.add('tea')`, which ", "")
    };
    assert_eq!(
        cart("self.items.append(item)"),
        "leaves `Cart(items=[])` for `Cart(items=['tea'])`, and does not check it."
    );
    assert_eq!(
        cart("self._last = item"),
        "leaves another private state with the mutant, and checks nothing that shows it."
    );
    assert_eq!(cart("print(item)"), "prints something else with the mutant, and does not check it.");
}

#[test]
fn a_difference_that_reaches_no_result_names_a_call_to_vary() {
    let python = "def is_long(name):\n    return len(_tidy(name)) > 9\ndef _tidy(name):\n    try: return name + ''\n    finally: name = name.strip()\n";
    let same = "which runs this code, and has the same result with the mutant.";
    let hint = python_hint(python, "is_long(' a') or shop.is_long(' b')");
    assert_eq!(hint, format!("`test_it` calls `is_long(' a')`, {same} So does another call that runs it."));

    let source = "exports.isLong = function (name) {\n  name = name.trim()\n  return name.length > 9\n}\n";
    let test = "it('short', () => {\n  require('assert').equal(require('../shop').isLong(' a'), false)\n})\n";
    let hints = hints(&shops::node("mocha", source, test));
    assert_eq!(hints[0], (2, format!("`short` calls `isLong(\" a\")`, {same}")));
}

#[test]
fn values_stay_out_of_what_others_see_unless_they_are_shared() {
    let project = shops::python(shops::PYTHON, shops::PYTHON_TEST);
    let has_values = |text: &str| {
        assert!(text.contains("total == 50") && text.contains("test_free"), "{text}");
        text.contains("10 and 60")
    };
    let is_in = |format: &str| has_values(&project.xeric(&format!("{ALL} --format {format}")).exits(0).stdout);
    let for_others = ["markdown", "github", "sarif", "gitlab", "rdjson", "html"];
    assert_eq!((["text", "json"].map(is_in), for_others.map(is_in)), ([true; 2], [false; 6]));
    let stored = || {
        String::from_utf8_lossy(&std::fs::read(project.root().join(".xeric/state/store.sqlite")).unwrap()).into_owned()
    };
    assert!(!stored().contains("10 and 60"));

    project.write("xeric.yaml", "values: shared\n");
    assert_eq!(for_others.map(is_in), [true; 6]);
    assert!(stored().contains("10 and 60"));
    let log =
        project.xeric(&format!("{ALL} --values off --no-cache")).exits(0).prints("Reached by test_shop.py:3 test_free");
    assert!(!log.stdout.contains("is missing") && !log.stderr.contains("lack"), "{log:?}");
}

#[test]
fn a_kill_under_the_whole_command_names_its_test() {
    let report = shops::python(shops::PYTHON, shops::PYTHON_TEST).report(ALL, &["--plain"]);
    let mut killers = report.each("killed_by");
    killers.sort();
    assert_eq!(killers, [r#"["test_shop.py::test_free"]"#, "null"]);
}

#[test]
fn changed_lines_that_no_test_runs_are_listed_as_ranges() {
    let source =
        format!("{}def unused(a):\n    b = a + 1\n\n    return b\ndef other():\n    return 1\n", shops::PYTHON);
    let project = shops::python(&source, shops::PYTHON_TEST);
    let formats = [
        ("text", "No test runs these changed lines:\n  shop.py:4-6, 8\n"),
        ("markdown", "- `shop.py:4-6, 8`"),
        ("html", "shop.py:4-6, 8"),
        ("github", "::notice file=shop.py,line=4,endLine=6,title=xeric::No test runs these changed lines."),
    ];
    for (format, place) in formats {
        project.xeric(&format!("{ALL} --format {format}")).exits(0).prints(place);
    }
}
