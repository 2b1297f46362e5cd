//! The shortcut of C and C++: each copy is built once with the mutants behind a switch, and then only tested.

use xeric_parse::{Node, Role};

use super::C;
use crate::process::Environment;
use crate::quick::programs::{Harness, Program, Programs};
use crate::quick::schema::{Dialect, Form, Schema, Unit};
use crate::quick::{give_up, units};
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{Trial, TrialError};

const DIALECT: Dialect = Dialect { switch: "xeric_at", unit, preamble: include_str!("../../../helpers/c/switch.h") };
/// An operand of `&&` may be a pointer, so each side is made a truth value.
const TRUTH: Form =
    Form { original: "(@ == 0 ? !!(", variant: " : @ == # ? !!(", last_variant: " : !!(", end: ")", close: ")" };

/// Tests go by their numbers.
const CTEST: Harness = Harness {
    list: &["--show-only"],
    names: |output| Some(output.lines().filter_map(number).map(str::to_owned).collect()),
    choose: |names| vec!["--tests-information".to_owned(), format!("0,0,0,{}", names.join(","))],
    failure: |line| number(line).filter(|_| line.contains("***")),
};

fn number(line: &str) -> Option<&str> {
    Some(line.split_once("Test ")?.1.trim_start().strip_prefix('#')?.split_once(':')?.0)
}

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    let is_constant = |node: Node<'_>| {
        node.parts().any(|part| matches!(part.text(), b"constexpr" | b"consteval"))
            || node.kind() == "static_assert_declaration"
    };
    units::function(trial).filter(|_| !trial.node.ancestors().any(is_constant))?;
    // `a && b` is 0 or 1, but `a` alone is that only where it is tested.
    let is_tested = |node: Node<'_>| {
        node.lineage()
            .find(|up| !up.is(Role::Logical) && !up.is(Role::Group) || up.is(Role::Condition))
            .is_some_and(|up| up.is(Role::Condition))
    };
    let truth = units::truth(trial)
        .filter(|node| *node != trial.node || !matches!(trial.change, "left" | "right") || is_tested(*node));
    truth.map(|node| (node.range(), &TRUTH)).or_else(|| Some(units::statements(trial)?.1))
}

/// Returns the errors, if there are any. With make, it is the tests' goal that builds the tests.
fn build(
    is_make: bool,
    worker: &mut Worker<'_>,
    suite: &Suite,
    schema: &Schema<'_>,
) -> Result<Option<String>, TrialError> {
    worker.lay(schema)?;
    let environment: Environment =
        [worker.environment(suite), vec![("MAKEFLAGS".into(), "--keep-going".into())]].concat();
    for step in suite.build.iter().chain(is_make.then_some(&suite.test)) {
        let finished = worker.run(step, &environment, None, None)?;
        if !finished.passed() {
            return Ok(Some(finished.error_lines()));
        }
    }
    worker.adopt_all(false);
    Ok(None)
}

pub fn shortcut<'t>(
    c: &C,
    worker: &mut Worker<'_>,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
) -> Result<Programs<'t>, TrialError> {
    let is_make = c.makefile.is_some();
    let schema = Schema::new(&DIALECT, trials)
        .built(|schema| worker.start_over().and_then(|()| build(is_make, worker, suite, schema)))?;
    let program = Program {
        step: suite.test.clone(),
        environment: Environment::new(),
        harness: (!is_make).then_some(&CTEST),
        must_fail: false,
    };
    let install = move |worker: &mut Worker<'_>, schema: &Schema<'_>| match build(is_make, worker, suite, schema)? {
        Some(errors) => Err(give_up("the code builds in one copy and not in another", &errors)),
        None => Ok(()),
    };
    Programs::new(worker, suite, schema, vec![program], Box::new(install))
}
