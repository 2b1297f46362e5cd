//! Maven and Gradle. The hook is an agent in every JVM, and the results come from the build's own XML reports. Coverage
//! comes from JaCoCo's agent, so that no build need know of it.

mod forks;
mod jacoco;
mod kotlin;
mod machines;
mod reports;
mod runner;
mod tool;
mod warm;

use xeric_base::RepoPath;

use super::ecosystem::Ecosystem;
use super::files::text_of;
use crate::runner::RunnerName;

const MARKERS: [&str; 5] = ["pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "jvm",
    languages: &["java", "kotlin"],
    runners: &[RunnerName::Maven, RunnerName::Gradle],
    markers: &MARKERS,
    // The whole build, since the test that notices a mutant may be in any module.
    home: |root, file| {
        let has = |folder: &RepoPath, names: &[&str]| names.iter().any(|name| folder.under(root).join(name).is_file());
        let module = file.folders().find(|folder| has(folder, &MARKERS))?;
        if has(&module, &MARKERS[..1]) {
            let gathers = |folder: &RepoPath| text_of(&folder.under(root).join("pom.xml")).contains("<module>");
            Some(module.folders().filter(gathers).last().unwrap_or(module))
        } else {
            Some(file.folders().find(|folder| has(folder, &MARKERS[3..])).unwrap_or(module))
        }
    },
    dependents: |_, _| Vec::new(),
    open: |project| Ok(Box::new(runner::Jvm::open(project)?)),
};
