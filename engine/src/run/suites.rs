//! Groups files into suites, by the entry of `suites` that fits each file.

use xeric_base::RepoPath;
use xeric_trial::{SourceFile, Suites};

use super::Testing;
use crate::{Error, Project};

pub(crate) fn plan_suites(project: &Project, testing: &Testing, files: &[SourceFile]) -> Result<Suites, Error> {
    let settings = &project.settings;
    let patterns = settings.suites.iter().map(|entry| settings.patterns(&entry.files));
    let patterns = patterns.collect::<Result<Vec<_>, _>>()?;
    let in_settings = Testing::suites_of(project)?;

    let commands_for = |file: &RepoPath| {
        let Some(path) = file.relative_to(&project.home) else { return testing.commands.clone() };
        for (at, (globs, commands)) in testing.suites.iter().enumerate() {
            // A `GlobSet` knows no `!`, so the settings decide, unless the caller has put another entry in this place.
            let is_from_settings = in_settings.get(at).is_some_and(|(own_globs, own_commands)| {
                own_commands == commands && own_globs.is_match(path) == globs.is_match(path)
            });
            let fits = if is_from_settings { patterns[at].matches_file(path) } else { globs.is_match(path) };
            if fits {
                return commands.clone();
            }
        }
        testing.commands.clone()
    };
    Ok(xeric_trial::plan(&project.tree, files, &commands_for))
}
