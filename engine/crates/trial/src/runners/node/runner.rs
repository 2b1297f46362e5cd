//! Runs a package's tests in a copy, with the hook and with coverage.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::json;
use xeric_base::RepoPath;

use super::coverage::{self, NO_PROVIDER};
use super::detect::{chosen_script, detect, folders_upwards, is_installed, package_manager};
use super::scripts::{CHECKERS, Package, ScriptStep};
use super::warm::DIALECT;
use super::warm::{Warm, load_switch, noted_sites};
use super::{output, plug_and_play};
use crate::error::{TrialError, at};
use crate::exec::{Command, Environment, Outcome, Script};
use crate::runner::schemata::Dialect;
use crate::runner::{
    Commands, Context, Coverage, Detected, Hook, Launch, Offer, Project, Reading, Results, Runner, RunnerName, Site,
    TypeChecker, Weaver, Worker, environment_of, helper_path, read_events, test_search, unparsable,
};
use crate::runners::files::text_of;
use crate::workspace::{Folders, remove};

/// They keep package managers and task runners from installing, from asking the network, and from answering out of a cache.
const VARIABLES: [(&str, &str); 6] = [
    ("npm_config_update_notifier", "false"),
    ("pnpm_config_verify_deps_before_run", "false"),
    ("TURBO_FORCE", "true"),
    ("TURBO_ENV_MODE", "loose"),
    ("NX_SKIP_NX_CACHE", "true"),
    ("NX_DAEMON", "false"),
];

pub struct Node {
    project: Project,
    package: Package,
}

impl Node {
    pub fn open(project: Project) -> Result<Self, String> {
        which::which("node").map_err(|_| "`node` is not on PATH")?;
        let package = Package::read(&project.path())
            .map_err(|why| format!("{} has no valid package.json ({why})", project.folder))?;
        Ok(Self { package, project })
    }

    /// The commands of the script that is likely to run.
    fn steps(&self) -> Vec<ScriptStep> {
        chosen_script(&self.project, &self.package).map(|script| self.package.steps(script)).unwrap_or_default()
    }
}

impl Weaver for Node {
    fn dialect(&self) -> &'static Dialect<'static> {
        &DIALECT
    }

    fn reached(&self, _: &Folders, hook: &Hook<'_>) -> BTreeSet<Site> {
        noted_sites(&hook.folder).into_iter().map(|(_, site)| site).collect()
    }
}

impl Runner for Node {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        detect(&self.project, &self.package)
    }

    fn has_tests(&self) -> bool {
        self.project.runner.or(self.package.declared_runner()).is_some()
            || chosen_script(&self.project, &self.package).is_some()
    }

    fn programs(&self) -> &'static [&'static str] {
        &["vitest", "jest", "mocha", "ava", "tap", "jasmine", "node"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        which::which("node").into_iter().collect()
    }

    /// Yarn's tables of packages, as [`Runner::prepare`] has changed them.
    fn kept(&self) -> Vec<PathBuf> {
        let folders = folders_upwards(&self.project, Path::new(""));
        let tables = folders.into_iter().flat_map(|folder| plug_and_play::FILES.map(|name| folder.join(name)));
        tables.filter(|table| self.project.root.join(table).is_file()).collect()
    }

    fn prepare(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        for table in self.kept() {
            let [original, copy] = [&self.project.root, worker.root()].map(|root| root.join(&table));
            let folders = [&original, &copy].map(|file| file.with_file_name(""));
            let text = plug_and_play::relocated(&text_of(&original), &self.project.root, &folders[0], &folders[1]);
            remove(&copy).and_then(|()| std::fs::write(&copy, text)).map_err(at(&copy))?;
        }
        Ok(())
    }

    fn environment(&self, folders: &Folders, environment: &mut Environment) {
        let programs =
            folders_upwards(&self.project, &folders.copy).into_iter().map(|folder| folder.join("node_modules/.bin"));
        environment.prepend_folders("PATH", programs);
        VARIABLES.iter().for_each(|(name, value)| environment.set(name, value));
        environment.set("npm_config_logs_dir", folders.own.join("npm-logs"));
        // pnpm 10 reads this name, of which npm would complain.
        if package_manager(&self.project) == "pnpm" {
            environment.set("npm_config_verify_deps_before_run", "false");
        }
        // tap demands full coverage unless it is told otherwise.
        if self.package.depends_on("tap") {
            environment.set("TAP_ALLOW_INCOMPLETE_COVERAGE", "1");
            environment.set("TAP_CHECK_COVERAGE", "0");
        }
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        let mut preload = format!("--require {}", json!(helper_path(worker.folders(), "node/hook.cjs")));
        if hook.mode.has_woven_code() {
            // A step of the build may run woven code, and the switch notes what it does.
            preload = format!("{} {preload}", load_switch(worker, &hook.folder, &mut launch.environment)?);
        }
        launch.environment.add_flags("NODE_OPTIONS", &preload);
        launch.environment.set("_XERIC_NODE", preload);
        launch.environment.set("_XERIC_NODE_HELPERS", helper_path(worker.folders(), "node"));
        launch.stand_in_for(&["node"])?;

        launch.environment.set("_XERIC_CHECKERS", CHECKERS.join(" "));
        if self
            .project
            .given
            .as_ref()
            .is_none_or(|command| ["npm", "yarn"].iter().any(|manager| command.contains(manager)))
        {
            launch.switch_off(self.steps().iter().filter_map(ScriptStep::checker))?;
        }
        // xeric measures coverage itself, so a script can do without a tool for it that is not installed.
        let is_missing = |tool: &&str| !is_installed(&self.project, tool) && which::which(tool).is_err();
        launch.pass_through(self.steps().iter().filter_map(ScriptStep::coverage_tool).filter(is_missing))?;
        if hook.mode.wants_coverage() {
            let (file, files) =
                (hook.folder.join("files.json"), self.project.files.iter().map(|file| file.under(&hook.copy)));
            std::fs::write(&file, json!(Vec::from_iter(files)).to_string()).map_err(at(&file))?;
            launch.environment.set("NODE_V8_COVERAGE", hook.folder.join("v8"));
        }
        Ok(())
    }

    fn results(&self, _: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let mut results = read_events(&hook.folder, outcome.passed());
        // Its hook does not see the tests of every version of Node, so silence there is no sign that none ran.
        if results.tests.is_empty() && results.runner == Some(RunnerName::Node) {
            results.runner = None;
        }
        Ok(results)
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        match output::read(outcome) {
            Reading::LacksOnlyCoverage if !self.project.checks_coverage_last() => Reading::Plain,
            reading => reading,
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        let has_provider =
            ["v8", "istanbul"].iter().any(|name| is_installed(&self.project, &format!("@vitest/coverage-{name}")));
        match self.project.runner.or_else(|| self.steps().iter().find_map(ScriptStep::runner)) {
            Some(RunnerName::Vitest) if !has_provider => Err(NO_PROVIDER.to_owned()),
            Some(runner @ (RunnerName::Vitest | RunnerName::Jest)) => Ok(format!("{runner}'s own")),
            _ => Ok("V8's own".to_owned()),
        }
    }

    fn coverage(&self, _: &Worker<'_>, hook: &Hook<'_>, results: &Results) -> Result<Coverage, String> {
        coverage::read(&self.project, hook, results)
    }

    fn type_checker(&self, folders: &Folders) -> Option<TypeChecker> {
        let settings = |folder: &Path| self.project.root.join(folder).join("tsconfig.json");
        let folder = folders_upwards(&self.project, Path::new("")).into_iter().find(|own| settings(own).is_file())?;
        let is_typed = |file: &RepoPath| [".ts", ".tsx", ".mts", ".cts"].iter().any(|end| file.as_str().ends_with(end));
        let checks_them = self.project.files.iter().any(is_typed) || text_of(&settings(&folder)).contains("checkJs");
        let mut script =
            Script::program("tsc", ["--noEmit", "--pretty", "false", "--incremental", "--tsBuildInfoFile"]);
        let name = blake3::hash(folder.as_os_str().as_encoded_bytes());
        script.extend([folders.lasting.join(format!("{:.16}.tsbuildinfo", name.to_hex()))]);
        let command = Command::new(script, folders.copy.join(folder), environment_of(Some(self), folders));
        (checks_them && is_installed(&self.project, "typescript")).then_some(TypeChecker { name: "tsc", command })
    }

    /// Other runners may run the code where the switch is not, as in a browser.
    fn weaver(&self, commands: &Commands) -> Option<&dyn Weaver> {
        let is_known = |command: &String| {
            let mut words = command.split([' ', '/']);
            words.any(|word| ["npm", "yarn", "pnpm", "jest", "vitest", "mocha"].contains(&word))
        };
        let runner = || self.project.runner.or_else(|| self.steps().iter().find_map(ScriptStep::runner));
        let has_known_runner =
            self.project.given.as_ref().map_or_else(|| runner().or(self.package.declared_runner()).is_some(), is_known);
        (has_known_runner && commands.build.is_none()).then_some(self)
    }

    /// A component's compiler passes over what follows its script.
    fn broken(&self, source: &[u8]) -> Vec<u8> {
        let script_end = source.windows(9).position(|text| text == b"</script>").unwrap_or(source.len());
        let (script, markup) = source.split_at(script_end);
        unparsable(&[&unparsable(script), markup].concat())
    }

    fn can_stay_alive(&self) -> bool {
        true
    }

    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        test_search::by_title(source, test.split_once(" > ")?.1)
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        test.split(" > ").next() == Some(file.as_str())
    }

    fn fast_path<'t>(&'t self, _: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        Ok(Warm::new(self, context).map(|warm| Box::new(warm) as _))
    }
}
