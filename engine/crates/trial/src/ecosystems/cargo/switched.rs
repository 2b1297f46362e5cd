//! Rust's shortcut: the package's test programs and doctests, built once with the mutants behind a switch.

use std::path::Path;

use xeric_parse::{Node, Role};

use super::{Cargo, SWITCHED, wrap_rustc};
use crate::ecosystems::{add_flags, ask};
use crate::error::at;
use crate::process::Script;
use crate::quick::programs::{Capture, Harness, Program, Programs};
use crate::quick::schema::{Dialect, Form, Schema, Unit};
use crate::quick::{give_up, units};
use crate::suite::{Step, Suite};
use crate::worker::Worker;
use crate::{Trial, TrialError};

const SWITCH: &str = include_str!("../../../helpers/rust/switch.rs");
const DIALECT: Dialect = Dialect { switch: "xeric_switch::at", unit, preamble: "" };
/// The original comes first, so that it settles the type and a variant of another is the one that is refused.
const EXPRESSION: Form =
    Form { original: "(match @ { 0 => ", variant: " # =>", last_variant: " _ =>", end: ",", close: "})" };
const STATEMENT: Form =
    Form { original: "match @ { 0 => { ", variant: " # => {", last_variant: " _ => {", end: " }", close: " }" };

const HARNESS: Harness = Harness {
    list: &["--list"],
    names: |output| {
        let names = output.lines().filter_map(|line| line.strip_suffix(": test")).map(str::to_owned);
        output.trim_end().trim_end_matches('s').ends_with(" benchmark").then(|| names.collect())
    },
    choose: |names| ["--exact"].iter().chain(names).map(|word| (*word).to_owned()).collect(),
    failure: |line| line.strip_suffix(" ... FAILED")?.strip_prefix("test ")?.split(' ').next(),
};

/// As `1` for `len + 1`. No method can be called on it.
fn leaves_a_bare_number(trial: &Trial<'_>) -> bool {
    let is_bare = |kept: Node<'_>| kept.subtree().all(|node| !node.is(Role::Identifier) && !node.is(Role::Type));
    let side = match trial.change {
        "left" => Role::Left,
        "right" => Role::Right,
        _ => return false,
    };
    trial.node.is(Role::Arithmetic) && trial.node.parts().find(|part| part.is(side)).is_some_and(is_bare)
}

fn unit(trial: &Trial<'_>) -> Option<Unit> {
    let is_constant = |node: Node<'_>| match node.kind() {
        "function_item" => node
            .parts()
            .any(|part| part.kind() == "function_modifiers" && part.children().any(|word| word.kind() == "const")),
        kind => matches!(kind, "const_item" | "static_item" | "const_block" | "array_type" | "enum_item"),
    };
    units::function(trial).filter(|_| !trial.node.ancestors().any(is_constant))?;
    let node = trial
        .node
        .lineage()
        .find(|node| node.range().contains(trial.edit.range) && node.kind() != "shorthand_field_initializer")?;
    // Beside the original it would get that one's type, so the unit takes in all that may need it to have its own.
    if leaves_a_bare_number(trial) {
        let mut around =
            node.ancestors().take_while(|up| up.kind() != "expression_statement" && !up.is(Role::Function));
        let statement = around.find(|up| up.kind() == "let_declaration").or(Some(units::statements(trial)?.0))?;
        return Some((units::extent(statement), &STATEMENT));
    }
    let is_shorthand = node.parent().is_some_and(|parent| parent.kind() == "shorthand_field_initializer");
    if trial.change != "removed"
        && !is_shorthand
        && !node.is(Role::Declaration)
        && node.kind() != "expression_statement"
    {
        return Some((node.range(), &EXPRESSION));
    }
    units::statements(trial).map(|(_, (range, _))| (range, &STATEMENT))
}

/// The switch as a library. It is kept from run to run, for each compiler.
fn library(cargo: &Cargo, worker: &Worker<'_>) -> Result<std::path::PathBuf, TrialError> {
    let (place, folder) = (worker.place(), cargo.project.folder.under(worker.place().copy));
    let version = ask("rustc".as_ref(), ["-vV"], &folder).map_err(TrialError::Shortcut)?;
    let home = place.cache.join(format!("rust-{:.16}", blake3::hash((version + SWITCH).as_bytes()).to_hex()));
    let library = home.join("libxeric_switch.rlib");
    if !library.exists() {
        let (source, built) = (place.own.join("xeric_switch.rs"), place.own.join("libxeric_switch.rlib"));
        std::fs::write(&source, SWITCH).and_then(|()| std::fs::create_dir_all(&home)).map_err(at(&source))?;
        let flags = ["--crate-type=rlib", "--edition=2021", "-O", "-o"].map(Path::new);
        ask("rustc".as_ref(), flags.into_iter().chain([&*built, &source]), &folder)
            .map_err(|error| give_up("rustc", &error))?;
        std::fs::rename(built, &library).map_err(at(&library))?;
    }
    Ok(library)
}

pub fn shortcut<'t>(
    cargo: &Cargo,
    worker: &mut Worker<'_>,
    suite: &'t Suite,
    trials: &'t [&'t Trial<'t>],
) -> Result<Programs<'t>, TrialError> {
    let (library, mut environment) = (library(cargo, worker)?, worker.environment(suite));
    wrap_rustc(&worker.place(), SWITCHED, &mut environment);
    add_flags(&mut environment, "RUSTDOCFLAGS", &format!("-L{}", library.with_file_name("").display()));
    environment.push(("_XERIC_SWITCH".into(), library.into()));
    let test = |worker: &Worker<'_>, more: &[&str]| {
        let script = Script::program(&cargo.cargo, ["test", "--message-format=short"].iter().chain(more));
        worker.run(&Step { folder: suite.folder().clone(), script }, &environment, None, None)
    };
    let schema = Schema::new(&DIALECT, trials).built(|schema| {
        worker.start_over().and_then(|()| worker.lay(schema))?;
        let finished = test(worker, &["--no-run"])?;
        Ok((!finished.passed()).then(|| finished.error_lines()))
    })?;

    let capture = Capture::new(worker)?;
    let runner = format!("--config=target.'cfg(all())'.runner=[{}]", serde_json::json!(capture.script()));
    let output = test(worker, &["--no-fail-fast", &runner])?.output;
    let is_needed = |name: &str| {
        !name.starts_with("_XERIC_")
            && name != "PWD"
            && !name.contains("MAKEFLAGS")
            && name != "RUSTC_WORKSPACE_WRAPPER"
    };
    let (mut programs, target) = (Vec::new(), cargo.target(&worker.place()));
    for (path, mut program) in capture.programs(worker.place().copy, is_needed) {
        let is_doctest = !Path::new(&path).starts_with(&target);
        // The coverage run has shown that the suite is green, so a doctest that fails is one that should panic.
        let must_fail = is_doctest
            && output.contains("FAILED")
            && !worker.run(&program.step, &program.environment, None, None)?.passed();
        // Nobody reads a backtrace here, and one takes far longer to make than most tests take to run.
        program.environment.push(("RUST_BACKTRACE".into(), "0".into()));
        programs.push(Program { harness: (!is_doctest).then_some(&HARNESS), must_fail, ..program });
    }
    // Before 1.89, cargo runs doctests itself.
    let ran_doctests = output.lines().any(|line| line.contains(" (line ") && line.ends_with(") ... ok"));
    if ran_doctests && programs.iter().all(|program| program.harness.is_some()) {
        let step = Step { folder: suite.folder().clone(), script: Script::program(&cargo.cargo, ["test", "--doc"]) };
        programs.push(Program { step, environment, harness: None, must_fail: false });
    }
    Programs::new(worker, suite, schema, programs, Box::new(|worker, schema| worker.lay(schema)))
}
