//! Fills in a spec's placeholders, and adds its arguments and variables to a run.

use std::collections::BTreeMap;

use crate::error::{TrialError, at};
use crate::runner::{Hook, Launch, RunnerSpec};

pub fn fill(template: &str, hook: &Hook<'_>) -> String {
    let files = hook.folder.join("files");
    template.replace("{out}", &hook.folder.to_string_lossy()).replace("{files}", &files.to_string_lossy())
}

pub fn add_arguments(spec: &RunnerSpec, arguments: &[String], launch: &mut Launch) -> Result<(), TrialError> {
    launch.add_arguments(&Vec::from_iter(spec.programs.iter().map(String::as_str)), arguments)
}

/// A value that begins with `+ ` is added to what the variable has.
fn set_variables(variables: &BTreeMap<String, String>, hook: &Hook<'_>, launch: &mut Launch) {
    for (name, value) in variables {
        match value.strip_prefix("+ ") {
            Some(flags) => launch.environment.add_flags(name, &fill(flags, hook)),
            None => launch.environment.set(name, fill(value, hook)),
        }
    }
}

pub fn equip(spec: &RunnerSpec, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
    let files = hook.folder.join("files");
    std::fs::create_dir_all(&files).map_err(at(&files))?;
    spec.files.iter().try_for_each(|(name, text)| std::fs::write(files.join(name), text)).map_err(at(&files))?;

    let coverage = spec.coverage.as_ref().filter(|_| hook.mode.wants_coverage());
    set_variables(&spec.environment, hook, launch);
    coverage.inspect(|coverage| set_variables(&coverage.environment, hook, launch));
    let own = spec.arguments.iter().chain(coverage.iter().flat_map(|coverage| &coverage.arguments));
    add_arguments(spec, &Vec::from_iter(own.map(|word| fill(word, hook)).chain(hook.arguments.iter().cloned())), launch)
}
