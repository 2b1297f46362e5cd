//! Go's fast path: the test programs, built once with the mutants behind a switch. That is in the baseline, if it can be.

use std::collections::BTreeSet;
use std::path::Path;

use super::attribution::{attribute, mark_boundaries, test_files};
use super::harness::HARNESS;
use super::runner::Go;
use super::unaffected::may_depend_on_its_copy;
use super::weaving::{self, DIALECT};
use crate::error::TrialError;
use crate::runner::programs::reach_log::{self, ReachLog};
use crate::runner::programs::{Build, OfBaseline, Program, Programs, Recorded, capture};
use crate::runner::schemata::{Dialect, Loom, Schema};
use crate::runner::{Context, Hook, Reading, Runner, Site, TestStatus, Weaver, Worker};
use crate::workspace::Folders;

impl Weaver for Go {
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn equip(&self, worker: &mut Worker<'_>, schema: &Schema) -> Result<(), TrialError> {
        for folder in self.affected_folders(worker) {
            mark_boundaries(worker, folder)?;
        }
        reach_log::clear(&reach_log::outside_log(worker.folders()))?;
        weaving::write(worker, schema)
    }

    fn reached(&self, folders: &Folders, hook: &Hook<'_>) -> BTreeSet<Site> {
        reach_log::reached_in_baseline(folders, &hook.folder)
    }
}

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

pub fn programs<'t>(go: &'t Go, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Programs<'t>, TrialError> {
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
    let left_out = go.unaffected(worker).iter().map(|(_, folder)| name(folder)).collect();
    match &context.baseline.counted {
        Some(counted) => {
            let ready = of_baseline(worker, &context, counted.schema.for_trials(&context.trials), &left_out);
            Programs::of_baseline(worker, context, ready, build)
        }
        None => {
            let loom = Loom::new(&DIALECT, &context.trials, &go.project().files);
            Programs::new(worker, context, loom, build, &left_out)
        }
    }
}
