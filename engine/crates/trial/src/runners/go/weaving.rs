//! How Go's mutants are put behind a switch.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use xeric_base::ByteRange;
use xeric_parse::{Node, Role};

use crate::error::TrialError;
use crate::runner::programs::reach_log::outside_log;
use crate::runner::schemata::{Dialect, Form, Schema, Unit, units};
use crate::runner::{Trial, Worker, helper_text};

pub const DIALECT: Dialect = Dialect { switch: "xericAt", unit, counter, preamble: "" };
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

fn counter(node: Node<'_>) -> Option<Unit> {
    let is_in_list = node.parent()?.kind() == "statement_list";
    (node.is(Role::Statement) && is_in_list).then_some((node.range(), &units::COUNTER))
}

/// The package clause of a file. `None` for one that is never built with the rest of its folder.
pub fn package_clause(source: &str) -> Option<&str> {
    static CLAUSE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"\A(?:[ \t\r\n\x{feff}]|//[^\n]*\n|/\*(?s:.*?)\*/)*(package[ \t]+[^ \t\r\n;/]+)").ok()
    });
    let clause = CLAUSE.as_ref()?.captures(source)?.get(1)?;
    (!source[..clause.start()].contains("//go:build ignore")).then_some(clause.as_str())
}

/// Puts the woven files into a copy, and the switch into each of their packages.
pub fn write(worker: &mut Worker<'_>, schema: &Schema) -> Result<(), TrialError> {
    let switch = helper_text("go/switch.go")
        .replace("xericSites = 1", &format!("xericSites = {}", schema.places.len().max(1)))
        .replace("\"outside\"", &serde_json::json!(outside_log(worker.folders())).to_string());
    let mut done = BTreeSet::new();
    for file in &schema.files {
        let path = Path::new(file.path.as_str()).with_file_name("xeric_switch.go");
        if let Some(clause) = package_clause(&String::from_utf8_lossy(&file.text))
            && done.insert(path.clone())
        {
            worker.workspace.add_and_adopt(&path, &switch.replace("package woven", clause))?;
        }
    }
    schema.write_to(worker)
}
