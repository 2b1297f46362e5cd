//! What the bundled rules do to real mutants. Their own examples say what they match; these say what is left.

use xeric::propose::Suppression;
use xeric_arid::{Observations, Subject};
use xeric_base::Operator;
use xeric_parse::Role;

use crate::harness::{BUNDLED, candidates, describe, labeller, mutants, parse};

/// The mutants that the rules suppress.
#[track_caller]
fn hidden(path: &str, source: &str) -> Vec<String> {
    let all = candidates(&BUNDLED, path, source, Suppression::Traced);
    all.iter().filter(|mutant| !mutant.suppressors.is_empty()).map(|mutant| describe(mutant, source)).collect()
}

#[test]
fn a_narrow_rule_hides_exactly_the_mutants_that_it_is_about() {
    for (source, expected) in [
        (
            "f(len(a) > 0)",
            &["len(a) > 0 => len(a) < 0", "len(a) > 0 => len(a) >= 0", "len(a) => (len(a) + 1)", "0 => (0 - 1)"][..],
        ),
        ("f(a > 0.95)", &["a > 0.95 => a >= 0.95"]),
        ("f(a + 0)", &["a + 0 => a", "a + 0 => a - 0"]),
        ("f(a < math.inf)", &["math.inf => (math.inf + 1)", "math.inf => (math.inf - 1)"]),
        ("f(zip(a[i:j], b))", &["j => (j + 1)", "j => (j - 1)"]),
        ("f(s.split(',', -1))", &["-1 => (-1 - 1)"]),
        ("f(range(1, 100, 14))", &["100 => (100 + 1)", "100 => (100 - 1)"]),
        ("if a > top: a = top", &["a > top => a >= top", "a => (a + 1)", "top => (top - 1)"]),
        ("if len(a) != 0:\n    for b in a: f(b)", &["len(a) != 0 => True", "len(a) => (len(a) + 1)", "0 => (0 - 1)"]),
        ("def f(a):\n    if a: g()\n    else: return None", &["remove def f(a):", "remove return None"]),
    ] {
        assert_eq!(hidden("m.py", source), expected, "{source}");
    }
    assert_eq!(hidden("m.go", "func f(n uint) { g(n > 0) }"), ["n > 0 => n < 0", "n > 0 => n >= 0"]);
}

#[test]
fn arid_code_in_its_usual_surroundings_leaves_no_mutant() {
    for (path, source) in [
        (
            "m.py",
            "if log.isEnabledFor(logging.DEBUG):\n    log.debug(\n        '%d of %d',\n        n + 1,\n        len(a) - 1,\n    )",
        ),
        ("m.py", "for i, a in enumerate(rows):\n    print(i + 1, a.name.upper())"),
        ("m.py", "if attempt > 0:\n    time.sleep(0.1 * 2 ** attempt + random.uniform(0, 1))"),
        ("m.py", "if __name__ == '__main__':\n    sys.exit(main(1 + 1))"),
        ("m.py", "class A:\n    'Docs.'\n    size: int | None\n    def f(self):\n        raise NotImplementedError"),
        ("m.go", "func f() { if err != nil { log.Printf(\"try %d: %v\", n+1, err.Error()) } }"),
        ("m.go", "func f() { s.mu.Lock(); defer s.mu.Unlock(); defer resp.Body.Close() }"),
        ("m.go", "var port = flag.Int(\"port\", 8000+80, \"\")\nconst wait = 5 * time.Second"),
    ] {
        assert_eq!(mutants(&BUNDLED, path, source), [""; 0], "{source}");
    }
}

#[test]
fn names_that_only_look_arid_lose_no_mutant() {
    let calls = [
        "login",
        "user.logout",
        "logic.apply",
        "logic.error",
        "catalog.info",
        "catalog.add",
        "dialog.warning",
        "login.debug",
        "math.log",
        "np.log",
        "timeline.add",
        "timeline.sleep_of",
        "self.counter.increment",
        "counter.add",
        "order.close",
        "account.close",
        "blog.print",
        "backlog.append",
        "flags.update",
        "seats.reserve",
    ];
    for (path, call) in calls.iter().flat_map(|call| [("m.py", call), ("m.go", call)]) {
        assert_eq!(hidden(path, &format!("y = {call}(a - b)\ny = {call}()")), [""; 0], "{call}");
        if !call.ends_with(".log") {
            assert_eq!(hidden(path, &format!("{call}(a - b)\n{call}()")), [""; 0], "{call}");
        }
    }
    assert_eq!(hidden("m.py", "counter += 1\nself.counter = counter - 1"), [""; 0]);
}

#[test]
fn real_work_in_or_beside_arid_code_stays_mutable() {
    for (path, source, kept) in [
        ("m.py", "log.info('charged %s', charge(price * count))", "price * count => price + count"),
        ("m.py", "log.info('next %s', queue.pop())", "remove log.info('next %s', queue.pop())"),
        ("m.py", "log.info('n %d', n := a - b)", "a - b => a + b"),
        ("m.py", "log.info('start'); total = a - b", "a - b => a + b"),
        ("m.py", "if a > b:\n    log.info('over')\n    refund()", "a > b => a >= b"),
        ("m.py", "if not send(a):\n    log.error('lost')", "remove if not send(a):"),
        ("m.py", "@dataclass\nclass A:\n    def f(self):\n        return a - b", "a - b => a + b"),
        ("m.py", "@app.route('/', timeout=5)\n@click.command()\ndef f():\n    return a - b", "a - b => a + b"),
        ("m.py", "class A:\n    KEY = staticmethod(lambda a: a - b)", "a - b => a + b"),
        ("m.py", "n = typing.cast(int, a - b)", "a - b => a + b"),
        ("m.py", "mode: int | None = READ | WRITE", "READ | WRITE => READ & WRITE"),
        ("m.py", "total = a - b + len('# xeric: ignore')", "a - b => a + b"),
        ("m.go", "log.Printf(\"%v\", charge(price*count))", "price*count => price+count"),
        ("m.go", "log.Print(<-results)", "remove log.Print(<-results)"),
        ("m.go", "var key = func(a, b int) int { return a - b }", "a - b => a + b"),
        ("m.go", "all := make([]int, n-1, n*2)", "n-1 => n+1"),
    ] {
        let left = mutants(&BUNDLED, path, source);
        assert!(left.contains(&kept.to_owned()), "{source}: {left:?}");
    }
}

#[test]
fn no_bundled_rule_runs_out_of_budget_on_a_function_of_5000_lines() {
    let c_like = "if (cache.has(kN)) { return cache.get(kN); }\nif (aN == b) { return 0; }\nif (aN > b) { aN = b; }\n\
                  total = total + aN * 2;\nlog.info(\"step \" + total);\n";
    let python = "    if kN in cache: return cache[kN]\n    if aN == b: return 0\n    if aN > b: aN = rows[0]\n    \
                  vN = total + aN * -1\n    log.info('step', vN)\n";
    let go = "if v, ok := cache[kN]; ok { return v, nil }\nif aN == b { return 0, err }\nif aN > b { aN = b }\n\
              vN := total + aN*2\nlog.Info(\"step\", vN)\n";
    for (path, start, lines, end) in [
        ("m.py", "def f(b, rows):\n    total = 0\n", python, ""),
        ("m.go", "package p\nfunc f(b uint) (int, error) {\ntotal := 0\n", go, "}"),
        ("m.js", "function f(b) {\nlet total = 0;\n", c_like, "}"),
        ("m.ts", "function f(b: number) {\nlet total = 0;\n", c_like, "}"),
        ("M.java", "class A { int f(int b) {\nint total = 0;\n", c_like, "} }"),
        ("m.cpp", "int f(size_t b) {\nint total = 0;\n", c_like, "}"),
        ("m.rs", "fn f(b: usize) -> usize {\nlet mut total = 0;\n", c_like, "}"),
    ] {
        let body = String::from_iter((0..1000).map(|number| lines.replace('N', &number.to_string())));
        let tree = &parse(&BUNDLED, path, &[start, &body, end].concat());
        assert!(!tree.has_errors(), "{path}");
        let (subject, labeller) = (Subject { tree, path, ran: &|_| Some(true) }, labeller(&BUNDLED, path));
        let (nothing, last) = (Observations::default(), tree.nodes().rfind(|node| node.is(Role::Comparison)).unwrap());
        let late = labeller.weigher(&subject, &nothing).matches(last.id(), &Operator::new("ROR"), "true").exhausted;
        let exhausted = labeller.matches(&subject).exhausted.into_iter().chain(late);
        assert_eq!(Vec::from_iter(exhausted.map(|rule| &BUNDLED.catalogue().rule(rule).id.text)), [""; 0], "{path}");
    }
}
