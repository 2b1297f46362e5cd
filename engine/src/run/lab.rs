//! Opens the lab, where copies of the project are tested.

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
    let uncopied = project.settings.globs(&project.settings.copy_exclude)?;
    let leaves_out =
        |path: &std::path::Path| path.strip_prefix(project.home.as_str()).is_ok_and(|path| uncopied.is_match(path));
    Lab::with(&project.tree, &leaves_out, testing.limits, observer.interrupt, observer.tell, work)
}
