//! Rust's fast path: the test programs and doctests, built once with the mutants behind a switch. That is in the baseline, if
//! it can be.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use regex::bytes::Regex;

use super::attribution::{attribute, merge};
use super::harness::{DOCTESTS, HARNESS, compiler_errors};
use super::wrapper::Wrapper;
use crate::error::{TrialError, at, fast_path_failed};
use crate::exec::{Command, Environment, Script, query, quote};
use crate::runner::programs::reach_log::{self, ReachLog};
use crate::runner::programs::{Attribution, Build, OfBaseline, Program, Programs, Recorded, Seen, capture};
use crate::runner::schemata::{Dialect, Loom, Schema};
use crate::runner::{Context, Hook, Runner, Site, TestStatus, Weaver, Worker, environment_of, helper_text};
use crate::runners::files::text_of;
use crate::workspace::Folders;

const DIALECT: Dialect<'_> = Dialect { switch: "xeric_switch::at", preamble: "" };

/// A guess. rustdoc does not tell.
const DOCTEST_TIME: Duration = Duration::from_millis(3);

/// The switch as a library. It is kept from run to run, for each compiler.
fn switch_library(cargo: &dyn Runner, about_compiler: &str, folders: &Folders) -> Result<PathBuf, TrialError> {
    let outside = format!("{:?}", reach_log::outside_log(folders));
    let source = helper_text("rust/switch.rs").replace("\"outside\"", &outside);
    let key = blake3::hash(format!("{about_compiler}{source}").as_bytes());
    let home = folders.lasting.with_file_name(format!("rust-{:.16}", key.to_hex()));
    let library = home.join("libxeric_switch.rlib");
    if !library.exists() {
        let (file, built) = (folders.own.join("xeric_switch.rs"), folders.own.join("libxeric_switch.rlib"));
        std::fs::write(&file, source).and_then(|()| std::fs::create_dir_all(&home)).map_err(at(&file))?;
        let flags = ["--crate-type=rlib", "--edition=2021", "-O", "-o"].map(Path::new);
        query("rustc", flags.into_iter().chain([&*built, &file]), &cargo.project().folder.under(&folders.copy))
            .map_err(|error| fast_path_failed("rustc", &error))?;
        std::fs::rename(built, &library).map_err(at(&library))?;
    }
    Ok(library)
}

/// Gives every crate of the workspace the switch.
pub fn add_switch(
    cargo: &dyn Runner,
    about_compiler: &str,
    folders: &Folders,
    environment: &mut Environment,
) -> Result<(), TrialError> {
    let library = switch_library(cargo, about_compiler, folders)?;
    Wrapper::Switched.set(folders, environment);
    environment.add_flags("RUSTDOCFLAGS", &format!("-L{}", library.with_file_name("").display()));
    environment.set("_XERIC_SWITCH", &library);
    Ok(())
}

pub struct RustWeaver;

impl Weaver for RustWeaver {
    fn dialect(&self) -> &'static Dialect<'static> {
        &DIALECT
    }

    fn equip(&self, worker: &mut Worker<'_>, schema: &Schema) -> Result<(), TrialError> {
        reach_log::clear(&reach_log::outside_log(worker.folders()))?;
        schema.write_to(worker)
    }

    fn compiler_errors(&self, output: &str) -> String {
        compiler_errors(output)
    }

    fn reached(&self, folders: &Folders, hook: &Hook<'_>) -> BTreeSet<Site> {
        reach_log::reached_in_baseline(folders, &hook.folder)
    }
}

/// Doctests have no names that last from one build to the next, so one script runs them all.
fn doctest_program(root: &Path, script: PathBuf, doctests: &[Recorded]) -> Result<Program, TrialError> {
    let line = |doctest: &Recorded| {
        let folder = doctest.folder.strip_prefix(root).unwrap_or(&doctest.folder);
        let [folder, program] = [folder, &doctest.program()].map(|path| quote(&path.to_string_lossy()));
        let arguments = String::from_iter(doctest.arguments.iter().map(|word| format!(" {}", quote(word))));
        // The baseline was green, so a doctest that has failed is one that should panic.
        let negation = if doctest.passed == Some(false) { "! " } else { "" };
        format!(
            "cd \"$root\" && cd {folder} && {negation}RUSTDOC_DOCTEST_BIN_PATH={program} {program}{arguments} || exit 1\n"
        )
    };
    std::fs::write(&script, format!("root=$(pwd)\n{}", String::from_iter(doctests.iter().map(line))))
        .map_err(at(&script))?;
    let environment = doctests.first().map(|first| first.command(Vec::new()).environment).unwrap_or_default();
    Ok(whole_program(Command::new(Script::program("sh", [script]), root, environment)))
}

fn whole_program(command: Command) -> Program {
    Program { name: DOCTESTS.to_owned(), command, arguments: Vec::new(), harness: None, isolates_tests: false }
}

fn has_doctests(context: &Context<'_>, is_wanted: impl Fn(&str) -> bool) -> bool {
    let mut passed = context.baseline.results.with_status(TestStatus::Passed);
    passed.any(|result| result.test.container == DOCTESTS && is_wanted(&result.test.name))
}

/// The test programs that were recorded, and the one for the doctests.
fn programs_of(recorded: &[Recorded], doctests: Option<Program>) -> Vec<Program> {
    // nextest starts a program once for each of its tests.
    let (is_nextest, mut seen) = (|one: &Recorded| one.variables.contains_key("NEXTEST"), BTreeSet::new());
    let others = recorded.iter().filter(|one| !is_nextest(one) || seen.insert(&one.path));
    let others = others.map(|one| Program { isolates_tests: is_nextest(one), ..Program::of(one, Some(&HARNESS)) });
    let mut programs = Vec::from_iter(others.chain(doctests));
    for program in &mut programs {
        // Nobody reads a backtrace here, and one takes far longer to make than most tests take to run.
        program.command.environment.set("RUST_BACKTRACE", "0");
    }
    programs
}

fn build<'t>(cargo: &'t dyn Runner, about_compiler: &'t str, context: Context<'t>) -> Build<'t> {
    Box::new(move |worker, schema, reached| {
        schema.write_to(worker)?;
        let (outcome, recorded) =
            capture(cargo, worker, &context, |environment| environment.set("_XERIC_REACHED", reached))?;
        if !outcome.passed() && (recorded.is_empty() || outcome.output.contains("error: could not compile")) {
            return Ok(Err(compiler_errors(&outcome.output)));
        }
        let (doctests, others): (Vec<_>, Vec<_>) = recorded.into_iter().partition(|one| one.name == DOCTESTS);
        let folders = worker.folders();
        let doctests = if doctests.is_empty() && has_doctests(&context, |name| name.ends_with(')')) {
            // Before 1.89, cargo does not give doctests to the runner.
            let mut environment = environment_of(Some(cargo), folders);
            add_switch(cargo, about_compiler, folders, &mut environment)?;
            let folder = cargo.project().folder.under(&folders.copy);
            Some(whole_program(Command::new(Script::program("cargo", ["test", "--doc"]), folder, environment)))
        } else if !doctests.is_empty() || has_doctests(&context, |_| true) {
            Some(doctest_program(&folders.copy, folders.own.join("doctests.sh"), &doctests)?)
        } else {
            None
        };
        Ok(Ok(programs_of(&others, doctests)))
    })
}

/// Whether a package has programs that its tests may look for beside their own.
fn has_binaries(folder: &Path) -> bool {
    ["src/main.rs", "src/bin"].iter().any(|path| folder.join(path).exists())
        || text_of(&folder.join("Cargo.toml")).contains("[[bin]]")
}

fn of_baseline(
    cargo: &dyn Runner,
    root: &Path,
    context: &Context<'_>,
    schema: Schema,
) -> Result<OfBaseline, TrialError> {
    let (baseline, switched) = (&context.baseline, BTreeSet::from_iter(schema.switched_sites()));
    let all = Vec::from_iter(Recorded::read_all(&baseline.folder).into_iter().map(|one| (ReachLog::of(&one), one)));
    let has_doctests = all.iter().any(|(_, one)| one.name == DOCTESTS) || has_doctests(context, |_| true);
    let (mut attributions, mut of_doctests) = (BTreeMap::new(), Seen::default());
    let (mut doctests, mut others, mut reaching, mut unattributed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (log, one) in all {
        let is_reaching = !log.sites().is_disjoint(&switched);
        reaching.extend(is_reaching.then(|| one.with_linked_program().path));
        if one.name != DOCTESTS {
            let own = baseline.results.with_status(TestStatus::Passed).filter(|own| own.test.container == one.name);
            match attribute(&log, &own.map(|result| result.test.name.as_str()).collect(), &switched) {
                // Two targets of a package may have one name. Each then answers for the tests of both.
                Some(own) => merge(attributions.entry(one.name.clone()).or_default(), own),
                None => unattributed.push(one.name.clone()),
            }
            others.push(one);
        } else if is_reaching {
            of_doctests.add(&log.total());
            of_doctests.time += DOCTEST_TIME;
            doctests.push(one.with_linked_program());
        }
    }
    attributions.retain(|name, _| !unattributed.contains(name));
    attributions.insert(DOCTESTS.to_owned(), Attribution::from([(String::new(), of_doctests)]));
    let doctests =
        has_doctests.then(|| doctest_program(root, baseline.folder.join("doctests.sh"), &doctests)).transpose()?;

    let path = Regex::new(&regex::escape(&root.to_string_lossy())).ok();
    let holds_path =
        |program: &PathBuf| path.as_ref().is_none_or(|path| path.is_match(&std::fs::read(program).unwrap_or_default()));
    let is_portable =
        unattributed.is_empty() && !has_binaries(&cargo.project().path()) && !reaching.iter().any(holds_path);
    let linked = Vec::from_iter(others.iter().map(Recorded::with_linked_program));
    Ok(OfBaseline {
        schema,
        attributions,
        portable: is_portable.then(|| programs_of(&linked, doctests.clone())),
        programs: programs_of(&others, doctests),
        write: |worker, schema| schema.write_to(worker),
    })
}

pub fn fast_path<'t>(
    cargo: &'t dyn Runner,
    about_compiler: &'t str,
    worker: &mut Worker<'_>,
    context: Context<'t>,
) -> Result<Programs<'t>, TrialError> {
    let build = build(cargo, about_compiler, context.clone());
    match &context.baseline.counted {
        Some(counted) => {
            let ready = of_baseline(cargo, worker.root(), &context, counted.schema.for_trials(&context.trials))?;
            Programs::of_baseline(worker, context, ready, build)
        }
        None => {
            let loom = Loom::new(&DIALECT, &*cargo.project().schemata, &context.trials, &cargo.project().files);
            Programs::new(worker, context, loom, build, &BTreeSet::new())
        }
    }
}
