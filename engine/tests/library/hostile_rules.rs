//! No rule file can hang or crash the engine.

use proptest::prelude::*;
use xeric_arid::syntax;
use xeric_base::SourceFile;

use crate::harness::{load, matched, with_rules};
use crate::properties::seeded;

#[track_caller]
fn is_refused(rules: &str, message: &str) {
    let errors: Vec<String> =
        load(rules).1.iter().filter(|problem| problem.is_error()).map(ToString::to_string).collect();
    assert!(errors.iter().any(|error| error.contains(message)), "{errors:?}");
}

#[test]
fn what_passes_a_limit_is_refused_with_that_limit() {
    let rule = |pattern: String| format!("rule r {{ match {pattern} }}");
    is_refused(&rule(format!("{}call{}", "(".repeat(50_000), ")".repeat(50_000))), "deeper than the limit of 40");
    is_refused(&rule(format!("{}call", "not child ".repeat(20_000))), "deeper than the limit of 40");
    is_refused(&rule(format!("`f({})`", "a, ".repeat(1000))), "the limit of 400 nodes");
    is_refused(&rule(format!("`{}a{}`", "(".repeat(5000), ")".repeat(5000))), "does not parse");
    is_refused(&rule(format!("named({})", "{a,b}".repeat(40))), "the limit of 2000 names");
    is_refused(&rule("call and ~ /(\\w{1000}){1000}/".to_owned()), "bad regex");
    is_refused(&rule("named(**.**.**.**.a)".to_owned()), "cannot take");
    is_refused(
        &(0..500).map(|n| format!("pattern p{n} = child p{}\n", n + 1)).collect::<String>(),
        "more than 40 patterns",
    );
}

#[test]
fn patterns_that_double_at_every_level_end() {
    let doubling: String = (0..38).map(|n| format!("pattern p{n} = p{0} or p{0} and not p{0}\n", n + 1)).collect();
    let rules = format!(
        "{doubling}pattern p38 = number\nnames a = @b, @b\nnames b = @a, f\nrule r {{ match call and named(@a) and p0 }}"
    );
    assert_eq!(matched(&with_rules(&rules), "m.py", "f(a)"), [""; 0]);
}

#[test]
fn a_long_chain_of_holes_does_not_overflow_the_stack() {
    let rules = format!("rule r {{ match call{} }}", " and $A".repeat(20_000));
    assert_eq!(matched(&with_rules(&rules), "m.py", "f(a)"), [""; 0]);
}

fn token() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec![
        "call",
        "not",
        "child",
        "and",
        "or",
        "where",
        "(",
        ")",
        "$A",
        "$A is",
        "~ /a/",
        "> 1",
        "named(a, b.{c, d})",
        "`f($A)`",
        "```\n  if a:\n    b\n```",
        "\n",
        "\n\n",
        "// remark\n",
        "only $A",
        "except",
        "match",
        "into \"<\"",
        "arid `a`",
        "}",
        "é",
    ])
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn layout_changes_only_blanks_and_is_settled_at_once(tokens in prop::collection::vec(token(), 0..7)) {
        let text = format!("/// Doc.\nrule r {{ match call {} }} // end", tokens.join(" "));
        match syntax::format(&SourceFile::new("f", &text)) {
            Ok(laid_out) => {
                prop_assert!(laid_out.chars().filter(|c| !c.is_whitespace()).eq(text.chars().filter(|c| !c.is_whitespace())));
                prop_assert_eq!(syntax::format(&SourceFile::new("f", &laid_out)).ok(), Some(laid_out));
            }
            Err(problems) => prop_assert!(problems.iter().all(|problem| text.get(problem.range.indices()).is_some())),
        }
    }
}
