//! Go's fast path: the test programs, built once with the mutants behind a switch. That is in the baseline, if it can be.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::attribution::{attribute, test_files};
use super::harness::HARNESS;
use super::unaffected::may_depend_on_its_copy;
use super::weaving::{self, DIALECT};
use crate::error::TrialError;
use crate::runner::programs::reach_log::ReachLog;
use crate::runner::programs::{Build, OfBaseline, Program, Programs, Recorded, capture};
use crate::runner::schemata::{Loom, Schema};
use crate::runner::{Context, Reading, Runner, TestStatus, Worker};

/// The folder of a program, from the root.
fn folder_of(program: &str) -> &Path {
    Path::new(if program == "." { "" } else { program })
}

fn of_baseline(worker: &Worker<'_>, context: &Context<'_>, schema: Schema, left_out: &BTreeSet<String>) -> OfBaseline {
    let mut recorded = Recorded::read_all(&context.baseline.folder);
    recorded.retain(|one| !left_out.contains(&one.name));
    let attribution = |one: &Recorded| {
        let own = context.baseline.results.with_status(TestStatus::Passed).filter(|own| own.test.container == one.name);
        let tests = own.map(|result| (result.test.name.as_str(), result.time())).collect();
        (one.name.clone(), attribute(&ReachLog::of(one), &one.output, &tests))
    };
    let programs = Vec::from_iter(recorded.iter().map(|one| Program::of(&one.with_linked_program(), Some(&HARNESS))));
    let mut tests = recorded.iter().flat_map(|one| test_files(worker, folder_of(&one.name)));
    OfBaseline {
        schema,
        attributions: recorded.iter().map(attribution).filter(|(_, tests)| !tests.is_empty()).collect(),
        portable: (!tests.any(|(_, text)| may_depend_on_its_copy(&text))).then(|| programs.clone()),
        programs,
        write: weaving::write,
    }
}

/// `unaffected` are the packages whose tests cannot run the mutated code, each with its folder.
pub fn programs<'t>(
    go: &'t dyn Runner,
    unaffected: &[(String, PathBuf)],
    worker: &mut Worker<'_>,
    context: Context<'t>,
) -> Result<Programs<'t>, TrialError> {
    let of_build = context.clone();
    let build: Build<'t> = Box::new(move |worker, schema, reached| {
        weaving::write(worker, schema)?;
        let (outcome, recorded) =
            capture(go, worker, &of_build, |environment| environment.set("_XERIC_REACHED", reached))?;
        let is_built = outcome.passed() || !recorded.is_empty() && go.read(&outcome) != Reading::DidNotBuild;
        Ok(if is_built {
            Ok(recorded.iter().map(|one| Program::of(one, Some(&HARNESS))).collect())
        } else {
            Err(outcome.output)
        })
    });
    let name = |folder: &Path| if folder == Path::new("") { ".".to_owned() } else { folder.display().to_string() };
    let left_out = unaffected.iter().map(|(_, folder)| name(folder)).collect();
    match &context.baseline.counted {
        Some(counted) => {
            let ready = of_baseline(worker, &context, counted.schema.for_trials(&context.trials), &left_out);
            Programs::of_baseline(worker, context, ready, build)
        }
        None => {
            let loom = Loom::new(&DIALECT, &*go.project().schemata, &context.trials, &go.project().files);
            Programs::new(worker, context, loom, build, &left_out)
        }
    }
}
