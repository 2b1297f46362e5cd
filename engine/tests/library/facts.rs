//! The facts that rules can ask for, in each language that has the construct.

use proptest::prelude::*;
use xeric_arid::{Observations, Subject};

use crate::harness::{BUNDLED, labeller, matched, parse, with_rules};
use crate::properties::seeded;
use crate::rule_language::{find, python};

/// The pattern takes the number 1 wherever it stands in these sources, and no other number.
#[track_caller]
fn takes_the_ones(pattern: &str, sources: &[(&str, &str)]) {
    let snapshot = with_rules(&format!("rule r {{ match {pattern} }}"));
    let wrong = sources.iter().filter_map(|(path, source)| {
        let found = matched(&snapshot, path, source);
        (found != vec!["1"; source.matches('1').count()]).then(|| format!("{path}: {found:?} in {source}"))
    });
    assert_eq!(Vec::from_iter(wrong), [""; 0]);
}

#[test]
fn one_pattern_takes_the_functions_with_a_decorator() {
    takes_the_ones(
        "number and ancestor (function and decorator named(job))",
        &[
            ("m.py", "@job\ndef a(): 1\n@job(x)\n@b\ndef c(): 1\n@b\ndef d(): 2\ndef e(): 3"),
            (
                "M.java",
                "class A { @Job int a() { return 1; } @Job(x) @B int c() { return 1; } @B int d(@Job int e) { return 2; } }",
            ),
            ("m.ts", "class A { @Job() a() { 1 }\n@Job() @B() c() { 1 }\n@B() d() { 2 }\n@Job() e: E\nf() { 3 } }"),
            (
                "m.kt",
                "@Job fun a(): Int { return 1 }\n@B @Job(x) private fun c(): Int { return 1 }\nfun d(): Int { return 2 }\n",
            ),
            ("m.rs", "#![job]\nfn z() { 4; }\n#[job]\n// Why.\n#[b]\npub fn a() { 1; }\n#[b]\nfn d() { 2; }"),
            ("m.dart", "class A { @job int a() { return 1; } @b int d() { return 2; } }"),
        ],
    );
    takes_the_ones(
        "number and parent decorator named(job)",
        &[("M.java", "class A { @Job int a = 1, b = 1; int c = 2; }"), ("m.ts", "class A { @Job() a = 1; b = 2 }")],
    );
}

#[test]
fn a_receiver_has_the_type_of_the_declaration_that_is_in_scope() {
    takes_the_ones(
        "number and parent on typed named(Bus)",
        &[
            (
                "m.py",
                "def f(a: Bus, b: Car):\n  c: Bus = g()\n  a.x(1), b.x(2), c.x(1)\n  def h(a): a.x(3)\ndef i(a): a.x(4)",
            ),
            (
                "m.py",
                "class A:\n  def __init__(self, a: Bus, b):\n    self.c = a\n    self.d = b\n  def f(self):\n    self.c.x(1), self.d.x(2)",
            ),
            (
                "M.java",
                "class A { Bus a, b; void f(Car b) { a.x(1); b.x(2); this.b.x(1); { Car a = g(); a.x(3); } a.x(1); } }",
            ),
            ("M.java", "class A { void f(List<Bus> a, Bus<Car> b) { a.x(2); b.x(1); } }"),
            (
                "m.ts",
                "class A { a: Bus; constructor(private b: Bus) {}\nf(c: Bus, a: Car) { this.a.x(1); this.b.x(1); c.x(1); a.x(2) } }",
            ),
            (
                "m.go",
                "package p\ntype S struct { a *Bus; b Car }\nfunc (s *S) f(c, d Bus) { var e Bus; s.a.x(1); s.b.x(2); d.x(1); e.x(1) }\n",
            ),
            (
                "m.rs",
                "struct S { a: Bus }\nimpl T for S { fn f(&self, b: &Bus) { self.a.x(1); b.x(1); let b: Car = b.y(1); b.x(2); } }",
            ),
            (
                "m.kt",
                "class A(val a: Bus) {\n  fun f(b: Car) {\n    val c: Bus = g()\n    a.x(1)\n    b.x(2)\n    c.x(1)\n  }\n}\n",
            ),
            ("m.cpp", "void f(Bus *a, Car &b) { Bus c = g(); a->x(1); b.x(2); c.x(1); }"),
            ("m.dart", "class A { final Bus a; void f(Car b) { Bus c = g(); a.x(1); b.x(2); c.x(1); } }"),
        ],
    );
}

#[test]
fn a_call_leads_to_the_function_that_it_calls() {
    takes_the_ones(
        "number and parent (call and definition decorator named(job))",
        &[
            ("m.py", "@job\ndef a(n): pass\ndef b(n): pass\na(1), b(2), c(3)\ndef d(a): a(4)"),
            ("m.ts", "class A { @Job() a(n) {}\nb(n) { this.a(1); this.b(2); other.a(3) } }"),
        ],
    );
}

#[test]
fn uses_are_the_reads_of_one_variable() {
    takes_the_ones(
        "number and parent (assignment and local and use $_ and not use not ancestor named(show))",
        &[
            (
                "m.py",
                "def f(p):\n  a = 1\n  a += 1\n  b = 2\n  c = 3\n  p = 4\n  show(a, b, p)\n  g(b, o.a, a=5)\n  lambda a: a\nd = 6\nshow(d)",
            ),
            ("m.py", "def f():\n  a = 2\n  show(a)\n  def g(): return a"),
            ("m.js", "function f() { let a = 1, b = 2, c = 3; show(a, b, c); g({b}); if (c += 4) h() }"),
            ("m.go", "package p\nfunc f() { a := 1; var b = 2; show(a, b); g(&b) }\n"),
            ("m.rs", "fn f() -> u8 { let a = 1; let b = 2; let c = 3; show(a, b, c); p!(\"{b}\"); c }"),
            ("m.kt", "fun f() {\n  val a = 1\n  val b = 2\n  show(a, b)\n  g(\"$b\")\n}\n"),
            ("m.c", "void f(void) { int a = 1, b = 2; show(a, b); g(b); }"),
            ("m.dart", "void f() { var a = 1; var b = 2; a += 1; show(a, b); g('$b'); }"),
            ("M.java", "class A { int c = 3; void f() { int a = 1, b = 2; c = 4; show(a, b, c); g(() -> b); } }"),
        ],
    );
}

#[test]
fn a_first_value_is_overwritten_only_if_no_path_reads_it() {
    takes_the_ones(
        "number and parent overwritten",
        &[
            ("m.py", "def f():\n  a = 1\n  if x: a = 2\n  elif y: raise E\n  else: a = 3\n  return a"),
            ("m.py", "def f():\n  a = 0\n  if x: a = 2\n  elif y: a = 3\n  return a"),
            ("m.py", "def f():\n  a = 0\n  a = a + 2\n  b = 0\n  b += 2\n  return a, b"),
            ("m.py", "def f():\n  try:\n    a = 0\n    a = g()\n  except E:\n    return a"),
            ("m.py", "def f():\n  for x in y:\n    a = 0\n    if x: break\n    a = 2\n  return a"),
            ("m.js", "function f() { let a = 1; g(); if (x) a = 2; else if (y) { a = 3 } else return; return a }"),
            ("m.js", "function f() { let a = 0; g(); a = 2; function g() { h(a) } }"),
            ("m.js", "function f() { let a = 0; { let a; a = 2 } return a }"),
            ("m.js", "function f() { let a = 0; x && (a = 2); while (y) a = 3; return a }"),
            (
                "m.go",
                "package p\nfunc f() int { a := 1; a, b = g(); c := 0; if c := g(); x { c = 2 } else { c = 3 }; return a + c }\n",
            ),
            ("M.java", "class A { int f() { int a = 1; if (x) { a = 2; } else { throw e; } return a; } }"),
            ("m.rs", "fn f() -> u8 { let mut a = 1; if x { a = 2; } else { a = 3; } a }"),
            ("m.c", "int f(void) { int a = 0; if (x) goto end; a = 2; end: return a; }"),
        ],
    );
}

#[test]
fn the_words_of_facts_can_still_name_a_projects_patterns() {
    let rules = "pattern use = named(a)\npattern local = named(b)\npattern until = named(c)\n\
                 rule r { match call and (use or local or until)\n match number and not use\n sound }";
    assert_eq!(matched(&with_rules(rules), "m.py", "a(), b(), c(), d(1)"), ["a()", "b()", "c()", "1"]);
    assert_eq!(find("call and (decorator (named(a) or named(b)))", "m.py", "a()"), [""; 0]);
}

#[test]
fn no_bundled_rule_on_values_runs_out_of_budget_in_a_long_function() {
    let source = format!("def f():\n{}", "    a = a_or_b\n    log.info(a)\n".repeat(2500));
    let subject = Subject { tree: &parse(&BUNDLED, "m.py", &source), path: "m.py", ran: &|_| None };
    let matches = labeller(&BUNDLED, "m.py").matches(&subject);
    let id = |rule| BUNDLED.catalogue().rule(rule).id.text.as_str();
    assert_eq!(matches.each().filter(|(rule, _)| id(*rule) == "values.only-in-message").count(), 2500);
}

/// A statement of a function with one variable.
#[derive(Debug, Clone)]
enum Step {
    Write,
    Read,
    Return,
    If(Vec<Step>, Option<Vec<Step>>),
    While(Vec<Step>),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let simple = prop_oneof![4 => Just(Step::Write), 1 => Just(Step::Read), 1 => Just(Step::Return)];
    let step = simple.prop_recursive(3, 12, 2, |inner| {
        let body = || prop::collection::vec(inner.clone(), 1..3);
        prop_oneof![
            3 => (body(), prop::option::of(body())).prop_map(|(then, otherwise)| Step::If(then, otherwise)),
            1 => body().prop_map(Step::While),
        ]
    });
    prop::collection::vec(step, 1..4)
}

fn as_python(steps: &[Step], indent: &str) -> String {
    let block = |steps| as_python(steps, &format!("{indent}  "));
    let line = |step| match step {
        &Step::Write => format!("{indent}a = 2\n"),
        Step::Read => format!("{indent}g(a)\n"),
        Step::Return => format!("{indent}return\n"),
        Step::If(then, None) => format!("{indent}if x():\n{}", block(then)),
        Step::If(then, Some(otherwise)) => {
            format!("{indent}if x():\n{}{indent}else:\n{}", block(then), block(otherwise))
        }
        Step::While(body) => format!("{indent}while x():\n{}", block(body)),
    };
    steps.iter().map(line).collect()
}

/// Tries every path. A second turn of a loop can read no first value that its first turn cannot.
fn can_read_first_value(steps: &[Step]) -> bool {
    let Some((step, rest)) = steps.split_first() else { return false };
    let through = |body: &[Step]| can_read_first_value(&[body, rest].concat());
    match step {
        Step::Write | Step::Return => false,
        Step::Read => true,
        Step::If(then, otherwise) => through(then) || through(otherwise.as_deref().unwrap_or_default()),
        Step::While(body) => through(body) || through(&[]),
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn no_path_reads_a_value_that_is_called_overwritten(functions in prop::collection::vec(steps(), 40)) {
        let function = |(number, steps): (usize, &Vec<Step>)| format!("def f():\n  a = '{number}'\n{}  g(a)\n", as_python(steps, "  "));
        let found = python("string and parent overwritten", &String::from_iter(functions.iter().enumerate().map(function)));
        prop_assert!(!found.is_empty());
        for number in found {
            let steps = &functions[number.trim_matches('\'').parse::<usize>().unwrap()];
            prop_assert!(!can_read_first_value(&[&steps[..], &[Step::Read]].concat()), "{}", as_python(steps, ""));
        }
    }
}

/// Whether a pattern matches the `a > b` of a source, whose comment says what a run saw.
fn holds_after_testing(pattern: &str, comment: &str) -> bool {
    let snapshot =
        with_rules(&format!("pattern dead = killed(negated)\nrule r {{ match comparison and ({pattern}) }}"));
    let tree = &parse(&snapshot, "m.py", &format!("x = a > b  # {comment}\n"));
    let (subject, said) = (Subject { tree, path: "m.py", ran: &|_| None }, Observations::from_comments(tree));
    let labeller = labeller(&snapshot, "m.py");
    assert_eq!(labeller.matches(&subject).each().count(), 0, "it applies before testing");
    labeller.matches_in_example(&subject, &said).each().count() > 0
}

#[test]
fn a_fate_is_that_of_the_changes_that_are_named() {
    let said = r#"killed(negated) survived(">=", true)"#;
    for pattern in
        ["killed", "survived", "dead", r#"survived(">=", false)"#, "not killed(true)", "not survived(negated)"]
    {
        assert!(holds_after_testing(pattern, said), "{pattern}");
    }
    for pattern in ["killed(true)", "survived(negated)", "not dead", "rejected"] {
        assert!(!holds_after_testing(pattern, said), "{pattern}");
    }
}

#[test]
fn an_unknown_fact_matches_neither_way() {
    for unknown in ["dead", "survived(false)", "ran", "child killed(left)", "(dead and comparison)"] {
        for pattern in [unknown.to_owned(), format!("not {unknown}"), format!("not not {unknown}")] {
            assert!(!holds_after_testing(&pattern, "killed(true)"), "{pattern}");
        }
        // What is known still decides, wherever it stands.
        assert!(holds_after_testing(&format!("{unknown} or killed(true)"), "killed(true)"));
        assert!(holds_after_testing(&format!("not ({unknown} and survived(true))"), "killed(true)"));
    }
}

#[test]
fn a_word_that_is_no_change_is_refused_in_a_fate() {
    let (_, problems) = crate::harness::load("rule r { match comparison and killed(negatde) }");
    assert!(problems.iter().any(|problem| problem.help.contains("`negated`")), "{problems:?}");
}

#[test]
fn the_only_definition_of_a_name_is_the_one_that_its_first_reader_needs() {
    takes_the_ones(
        "number and parent only-definition",
        &[("m.py", "def f(p):\n  a = 1\n  b = 1\n  b += 2\n  p = 2\n  c = 2\n  if p: c = 2\n  return a, b, c\n")],
    );
}

#[test]
fn visibility_and_code_for_the_type_checker_are_told_in_each_language() {
    takes_the_ones(
        "number and ancestor (function and private)",
        &[
            ("m.py", "def _a(): 1\ndef b(): 2\ndef __init__(): 3"),
            ("m.go", "package p\nfunc a() { f(1) }\nfunc B() { f(2) }"),
            ("M.java", "class A { private int a() { return 1; } public int b() { return 2; } }"),
            ("m.ts", "function a() { 1 }\nexport function b() { 2 }\nclass C { private c() { 1 }\nd() { 3 } }"),
            ("m.rs", "fn a() { 1; }\npub fn b() { 2; }\nimpl T for A { fn c() { 3; } }"),
            ("m.c", "static int a() { return 1; }\nint b() { return 2; }"),
        ],
    );
    takes_the_ones(
        "number and type-level",
        &[("m.py", "a: Literal[1] = 2\nif TYPE_CHECKING: b = 1\n"), ("m.ts", "type A = 1\nlet b: 1 = 2")],
    );
}
