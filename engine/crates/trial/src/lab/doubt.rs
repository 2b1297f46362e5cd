//! A survivor is believed only if the tests can be made to fail from where it is.

use xeric_base::{RepoPath, Status};

use super::{Case, Lab, crew};
use crate::suite::Suite;
use crate::{TrialError, Verdict};

/// A version of a file that must fail any test run that has this code in it.
struct Trap<'a> {
    path: &'a RepoPath,
    content: Vec<u8>,
    /// The one survivor that it speaks for; without, it speaks for the whole file.
    case: Option<usize>,
    is_sprung: bool,
}

impl Lab<'_> {
    /// Takes back the survivors in code that none of these suites loads or builds. Returns the files that none loads.
    pub(super) fn doubt(
        &mut self,
        suites: &[&Suite],
        cases: &mut [&mut Case<'_>],
    ) -> Result<Vec<RepoPath>, TrialError> {
        let Some(own) = suites.first() else { return Ok(Vec::new()) };
        let is_unreached =
            |case: &Case<'_>| case.is_quick && !case.is_reached && !case.is_plain && !case.trial.is_known_to_run;
        for case in cases.iter_mut().filter(|case| case.verdict.status == Status::Survived && is_unreached(case)) {
            case.verdict = Verdict::because(Status::NotCovered, "no test reaches it");
        }
        let mut traps = Vec::new();
        for file in own.files() {
            let with = |status| {
                cases
                    .iter()
                    .enumerate()
                    .filter(move |(_, case)| *case.trial.path == file.path && case.verdict.status == status)
            };
            let trap = |content, case| Trap { path: &file.path, content, case, is_sprung: false };
            // A kill proves that the tests load a file, and so does a test that a shortcut saw reach it.
            if with(Status::Survived).any(|(_, case)| !case.is_reached)
                && with(Status::Survived).all(|(_, case)| !case.is_reached)
                && with(Status::Killed).next().is_none()
            {
                traps.push(trap(own.broken(file), None));
            }
            let unproved = with(Status::Survived).filter(|(_, case)| !case.trial.is_known_to_run && !case.is_reached);
            traps.extend(
                unproved.filter_map(|(at, case)| Some(trap(own.unbuildable(file, case.trial.edit)?, Some(at)))),
            );
        }
        for suite in suites {
            let open = traps.iter().filter(|trap| !trap.is_sprung).count();
            if open == 0 {
                break;
            }
            let terms = self.baseline(suite, open)?;
            crew::share(
                &mut self.workers[..terms.jobs],
                traps.iter_mut().filter(|trap| !trap.is_sprung),
                |worker, trap| {
                    worker
                        .fails_with(suite, trap.path, &trap.content, terms.allowance)
                        .map(|fails| trap.is_sprung = fails)
                },
            )?;
        }

        let mut unloaded = Vec::new();
        for trap in traps.iter().rev().filter(|trap| !trap.is_sprung) {
            if let Some(at) = trap.case {
                cases[at].verdict = Verdict::because(Status::NotCovered, "this code is not built for the tests");
                continue;
            }
            for case in cases.iter_mut().filter(|case| case.trial.path == trap.path) {
                case.verdict = Verdict::because(Status::NotCovered, Verdict::NOT_LOADED);
            }
            unloaded.insert(0, trap.path.clone());
        }
        Ok(unloaded)
    }
}
