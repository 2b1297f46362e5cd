//! Opens the lab, where copies of the project are tested.

use std::path::Path;

use xeric_trial::{Event, Interrupt, Lab};

use super::Testing;
use crate::{Error, Project};

/// Who follows a run, and can stop it.
pub struct Observer<'a> {
    pub interrupt: &'a Interrupt,
    pub tell: &'a (dyn Fn(Event<'_>) + Sync),
}

pub(crate) fn in_lab<T>(
    project: &Project,
    testing: &Testing,
    observer: &Observer<'_>,
    work: impl FnOnce(&mut Lab<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let uncopied = project.settings.patterns(&project.settings.copy_exclude)?;
    let leaves_out = |path: &Path| match path.strip_prefix(project.home.as_str()) {
        Ok(inner) if !uncopied.is_empty() => uncopied.matches(inner, project.tree.root().join(path).is_dir()),
        _ => false,
    };
    Lab::with(&project.tree, &leaves_out, testing.limits, observer.interrupt, observer.tell, work)
}
