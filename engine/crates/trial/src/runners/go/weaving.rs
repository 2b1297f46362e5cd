//! How Go's mutants are put behind a switch.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use xeric_base::{ByteRange, RepoPath};
use xeric_parse::{Node, Role};

use crate::runner::schemata::{Dialect, Form, Unit, units};
use crate::runner::{Trial, helper_text};

pub const DIALECT: Dialect = Dialect { switch: "xericAt", unit, preamble: "" };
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

/// The file with the switch for each package that has mutants in these files, by its path from the root.
pub fn switch_files(trials: &[&Trial<'_>], files: &[RepoPath]) -> BTreeMap<PathBuf, String> {
    let mut switches = BTreeMap::new();
    for trial in trials.iter().filter(|trial| files.contains(trial.path)) {
        let path = Path::new(trial.path.as_str()).with_file_name("xeric_switch.go");
        let Some(clause) = trial.node.tree().root().parts().find(|node| node.kind() == "package_clause") else {
            continue;
        };
        let clause = String::from_utf8_lossy(clause.text());
        // Such a file is a program of its own, in the folder of another package.
        let is_ignored =
            || clause.ends_with("main") && String::from_utf8_lossy(trial.source()).contains("//go:build ignore");
        if !switches.contains_key(&path) && !is_ignored() {
            switches.insert(path, helper_text("go/switch.go").replace("package woven", &clause));
        }
    }
    switches
}
