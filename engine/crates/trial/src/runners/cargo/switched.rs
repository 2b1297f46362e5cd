//! Rust's fast path: the test programs and doctests, built once with the mutants behind a switch.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::harness::{DOCTESTS, HARNESS, compiler_errors};
use super::weaving::DIALECT;
use super::wrapper::Wrapper;
use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Environment, Script, query, quote};
use crate::runner::programs::{Build, Program, Programs, Recorded, capture};
use crate::runner::schemata::Schema;
use crate::runner::{Context, Runner, TestStatus, Worker, environment_of, helper_text};

/// The switch as a library. It is kept from run to run, for each compiler.
fn switch_library(runner: &dyn Runner, worker: &Worker<'_>) -> Result<PathBuf, TrialError> {
    let (folders, folder, source) =
        (worker.folders(), runner.project().folder.under(worker.root()), helper_text("rust/switch.rs"));
    let version = query("rustc", ["-vV"], &folder).map_err(TrialError::Shortcut)?;
    let home = folders.cache.join(format!("rust-{:.16}", blake3::hash((version + source).as_bytes()).to_hex()));
    let library = home.join("libxeric_switch.rlib");
    if !library.exists() {
        let (file, built) = (folders.own.join("xeric_switch.rs"), folders.own.join("libxeric_switch.rlib"));
        std::fs::write(&file, source).and_then(|()| std::fs::create_dir_all(&home)).map_err(at(&file))?;
        let flags = ["--crate-type=rlib", "--edition=2021", "-O", "-o"].map(Path::new);
        query("rustc", flags.into_iter().chain([&*built, &file]), &folder)
            .map_err(|error| fast_path_failed("rustc", &error))?;
        std::fs::rename(built, &library).map_err(at(&library))?;
    }
    Ok(library)
}

/// Doctests have no names that last from one build to the next, so one script runs them all.
fn doctest_program(worker: &Worker<'_>, doctests: &[Recorded]) -> Result<Program, TrialError> {
    let line = |doctest: &Recorded| {
        let [folder, program] = [doctest.folder.clone(), doctest.program()].map(|path| quote(&path.to_string_lossy()));
        let arguments = String::from_iter(doctest.arguments.iter().map(|word| format!(" {}", quote(word))));
        // The baseline was green, so a doctest that has failed is one that should panic.
        let negation = if doctest.passed == Some(false) { "! " } else { "" };
        format!("cd {folder} && {negation}RUSTDOC_DOCTEST_BIN_PATH={program} {program}{arguments} || exit 1\n")
    };
    let script = worker.folders().own.join("doctests.sh");
    std::fs::write(&script, String::from_iter(doctests.iter().map(line))).map_err(at(&script))?;
    let environment = doctests.first().map(|first| first.command(Vec::new()).environment).unwrap_or_default();
    Ok(whole_program(Command::new(Script::program("sh", [script]), worker.root(), environment)))
}

fn whole_program(command: Command) -> Program {
    Program { name: DOCTESTS.to_owned(), command, arguments: Vec::new(), harness: None, isolates_tests: false }
}

pub fn fast_path<'t>(
    runner: &'t dyn Runner,
    worker: &mut Worker<'_>,
    context: Context<'t>,
) -> Result<Programs<'t>, TrialError> {
    let (library, of_build) = (switch_library(runner, worker)?, context.clone());
    let build: Build<'t> = Box::new(move |worker, schema, reached| {
        let folders = worker.folders().clone();
        let adjust = |environment: &mut Environment| {
            Wrapper::Switched.set(&folders, environment);
            environment.add_flags("RUSTDOCFLAGS", &format!("-L{}", library.with_file_name("").display()));
            environment.set("_XERIC_SWITCH", &library);
            environment.set("_XERIC_REACHED", reached);
        };
        schema.write_to(worker)?;
        let (outcome, recorded) = capture(runner, worker, &of_build, adjust)?;
        if !outcome.passed() && (recorded.is_empty() || outcome.output.contains("error: could not compile")) {
            return Ok(Err(compiler_errors(&outcome.output)));
        }
        let (doctests, mut others): (Vec<_>, Vec<_>) = recorded.into_iter().partition(|one| one.name == DOCTESTS);
        // nextest starts a program once for each of its tests.
        let (is_nextest, mut seen) = (|one: &Recorded| one.variables.contains_key("NEXTEST"), BTreeSet::new());
        others.retain(|one| !is_nextest(one) || seen.insert(one.path.clone()));
        let mut programs = Vec::from_iter(
            others.iter().map(|one| Program { isolates_tests: is_nextest(one), ..Program::of(one, Some(&HARNESS)) }),
        );

        let passed = || {
            of_build.baseline.results.with_status(TestStatus::Passed).filter(|result| result.test.container == DOCTESTS)
        };
        if doctests.is_empty() && passed().any(|result| result.test.name.ends_with(')')) {
            // Before 1.89, cargo does not give doctests to the runner.
            let mut environment = environment_of(Some(runner), &folders);
            adjust(&mut environment);
            let folder = runner.project().folder.under(&folders.copy);
            programs.push(whole_program(Command::new(
                Script::program("cargo", ["test", "--doc"]),
                folder,
                environment,
            )));
        } else if !doctests.is_empty() || passed().next().is_some() {
            programs.push(doctest_program(worker, &doctests)?);
        }
        for program in &mut programs {
            // Nobody reads a backtrace here, and one takes far longer to make than most tests take to run.
            program.command.environment.set("RUST_BACKTRACE", "0");
        }
        Ok(Ok(programs))
    });
    let schema = Schema::new(&DIALECT, &context.trials, &runner.project().files);
    Programs::new(worker, context, schema, build, &BTreeSet::new())
}
