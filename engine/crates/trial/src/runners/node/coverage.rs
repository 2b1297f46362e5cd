//! Node's coverage: the reports of jest and vitest, which measure it themselves, and V8's own counts for all else.

use xeric_base::text;
use xeric_coverage::FileCoverage;
use xeric_coverage::v8::Dump;

use crate::runner::{Coverage, Hook, Invocation, MAX_REPORT_BYTES, Project, Results, RunnerName};
use crate::runners::files::{read_report, resolve, text_of};
use crate::workspace::files_under;

pub const NO_PROVIDER: &str = "vitest needs a package for it; add @vitest/coverage-v8 to the development dependencies";

fn measures_itself(invocation: &&Invocation) -> bool {
    matches!(invocation.runner, RunnerName::Jest | RunnerName::Vitest)
}

pub fn read(project: &Project, hook: &Hook<'_>, results: &Results) -> Result<Coverage, String> {
    let mut coverage = Coverage::new();
    for invocation in results.invocations.iter().filter(measures_itself) {
        let file =
            hook.folder.join("reports").join(invocation.id.split('-').next().unwrap_or_default()).join("lcov.info");
        if !file.exists() && invocation.runner == RunnerName::Vitest {
            return Err(NO_PROVIDER.to_owned());
        }
        // It is empty if the tests load none of the files.
        if !text_of(&file).trim().is_empty() {
            // Its paths start from the runner's root, which may be any folder of the project.
            let mut found = resolve(project, &hook.copy, &invocation.folder, &[read_report(&file)?]);
            found.retain(|path, file| has_a_hit(file, &text_of(&path.under(&project.root))));
            found.into_iter().for_each(|(path, file)| coverage.entry(path).or_default().merge(&file));
        }
    }
    let has_report = results.invocations.iter().any(|invocation| measures_itself(&invocation));
    match of_v8(project, hook) {
        Ok(found) => found.into_iter().for_each(|(path, file)| coverage.entry(path).or_default().merge(&file)),
        Err(why) if !has_report => return Err(why),
        Err(_) => {}
    }
    Ok(coverage)
}

/// A file without any is left unknown, since the tests may load what a build has made of it.
fn has_a_hit(coverage: &FileCoverage, text: &str) -> bool {
    (1..=text.lines().count() as u32).any(|line| coverage.ran(line) == Some(true))
}

fn of_v8(project: &Project, hook: &Hook<'_>) -> Result<Coverage, String> {
    let source = |file: &xeric_base::RepoPath| {
        String::from_utf8_lossy(&std::fs::read(file.under(&project.root)).unwrap_or_default()).into_owned()
    };
    let texts = Vec::from_iter(project.files.iter().map(source));
    let mut found: Vec<Vec<Option<FileCoverage>>> = vec![Vec::new(); texts.len()];
    for dump in files_under(&hook.folder.join("v8")) {
        let dump =
            Dump::parse(&text::read(&dump, "Node's coverage", MAX_REPORT_BYTES).map_err(|error| error.to_string())?)?;
        for ((file, text), found) in project.files.iter().zip(&texts).zip(&mut found) {
            found.extend(dump.of(&file.under(&hook.copy), text));
        }
    }
    let is_any_loaded = found.iter().any(|scripts| !scripts.is_empty());
    if !found.iter().flatten().any(Option::is_some) && (project.given.is_some() || is_any_loaded) {
        return Err("Node does not run these files as they are, or with a source map".to_owned());
    }
    let merged = |scripts: Vec<Option<FileCoverage>>| {
        scripts.into_iter().collect::<Option<Vec<_>>>()?.into_iter().reduce(|mut all, next| {
            all.merge(&next);
            all
        })
    };
    Ok(project.files.iter().zip(found).filter_map(|(file, scripts)| Some((file.clone(), merged(scripts)?))).collect())
}
