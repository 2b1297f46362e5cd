//! Go's shortcut: the test programs of all packages, built once with the mutants behind a switch.

use std::collections::BTreeMap;
use std::path::Path;

use xeric_base::ByteRange;
use xeric_parse::{Node, Role};

use crate::process::Script;
use crate::quick::programs::{Capture, Harness, Program, Programs};
use crate::quick::schema::{Dialect, Form, Schema, Unit};
use crate::quick::units;
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError};

const SWITCH: &str = include_str!("../../../helpers/go/switch.go");
const DIALECT: Dialect = Dialect { switch: "xericAt", unit, preamble: "" };
/// Go has no conditional expression.
const FORMULA: Form = Form {
    original: "(@ == 0 && (",
    variant: " || @ == # && (",
    last_variant: " || @ == # && (",
    end: ")",
    close: ")",
};
/// For a composite literal outside functions, where no statement can stand.
const TABLE: Form = Form {
    original: "func() $ { if @ == 0 { return (",
    variant: " else if @ == # { return (",
    last_variant: " else { return (",
    end: ") }",
    close: " }()",
};

const HARNESS: Harness = Harness {
    list: &["-test.list=^(Test|Example|Fuzz)"],
    names: |output| {
        let is_name = |line: &&str| {
            ["Test", "Example", "Fuzz"].iter().any(|start| line.starts_with(start))
                && line.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        // With no test to list, its `TestMain` may still check something.
        Some(Vec::from_iter(output.lines().filter(is_name).map(str::to_owned))).filter(|names| !names.is_empty())
    },
    choose: |names| vec!["-test.failfast".to_owned(), format!("-test.run=^({})$", names.join("|"))],
    failure: |line| line.strip_prefix("--- FAIL: ")?.split(' ').next(),
};

/// The nearest literal that names its type, and that a call can stand for.
fn table(trial: &Trial<'_>) -> Option<Unit> {
    let is_replaceable = |literal: &Node<'_>| {
        literal.kind() == "composite_literal"
            && literal.parts().last().is_some_and(|value| value.range().contains(trial.edit.range))
            && !literal.text().starts_with(b"[...]")
            && literal.parent().is_some_and(|parent| parent.kind() != "unary_expression")
    };
    trial.node.ancestors().find(is_replaceable).map(|literal| (literal.range(), &TABLE))
}

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    if trial.node.ancestors().any(|node| node.kind() == "const_declaration") {
        return None;
    }
    if let Some(truth) = units::truth(trial) {
        return Some((truth.range(), &FORMULA));
    }
    if units::function(trial).is_none() {
        return table(trial);
    }
    // In a new block, `a, err := f()` makes another `err`, which a closure from before would not see.
    let (statement, unit) = units::statements(trial)?;
    let may_redeclare = |node: Node<'_>| {
        node.kind() == "short_var_declaration" && node.parts().next().is_some_and(|names| names.parts().count() > 1)
    };
    let moves_one = statement.is(Role::Declaration)
        && std::iter::once(statement).chain(statement.later_siblings()).any(may_redeclare);
    let may_capture = statement
        .earlier_siblings()
        .flat_map(|earlier| earlier.subtree())
        .any(|node| node.is(Role::Function) || node.kind() == "&");
    // With all of its block in the unit, no name is left outside to be declared again.
    let first = statement.earlier_siblings().filter(|earlier| earlier.is(Role::Statement)).last().filter(|_| moves_one);
    let range = ByteRange { start: first.unwrap_or(statement).range().start, ..unit.0 };
    (!(moves_one && may_capture)).then_some((range, unit.1))
}

pub fn shortcut<'t>(
    go: &Path,
    worker: &mut Worker<'_>,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
) -> Result<Programs<'t>, TrialError> {
    let mut packages = BTreeMap::new();
    for trial in trials {
        let clause = || trial.node.tree().root().parts().find(|node| node.kind() == "package_clause");
        let is_ignored = |name: &str| {
            name.ends_with("main") && String::from_utf8_lossy(trial.source()).contains("//go:build ignore")
        };
        let folder = trial.path.parent().unwrap_or_default();
        if !packages.contains_key(&folder) {
            let clause = clause().map(|clause| String::from_utf8_lossy(clause.text()));
            packages.extend(
                clause
                    .filter(|clause| !is_ignored(clause))
                    .map(|clause| (folder, SWITCH.replace("package woven", &clause))),
            );
        }
    }
    let install = move |worker: &mut Worker<'_>, schema: &Schema<'_>| {
        packages
            .iter()
            .try_for_each(|(folder, text)| worker.add(&Path::new(folder.as_str()).join("xeric_switch.go"), text))?;
        worker.lay(schema)
    };

    let mut capture = Capture::new(worker)?;
    let schema = Schema::new(&DIALECT, trials).built(|schema| {
        worker.start_over().and_then(|()| install(worker, schema))?;
        capture = Capture::new(worker)?;
        let arguments =
            ["test", "-gcflags=-e", "-ldflags=-s -w", &format!("-exec='{}'", capture.script().display()), "./..."];
        let step = Step { folder: suite.folder().clone(), script: Script::program(go, arguments) };
        let finished = worker.run(&step, &worker.environment(suite), None, None)?;
        Ok((!finished.passed()).then_some(finished.output))
    })?;
    let programs = capture.programs(worker.place().copy, |name| name == "PATH").into_iter();
    let programs = programs.map(|(_, program)| Program { harness: Some(&HARNESS), ..program });
    Programs::new(worker, suite, schema, programs.collect(), Box::new(install))
}
