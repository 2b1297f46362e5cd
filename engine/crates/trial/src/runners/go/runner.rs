//! Runs a Go module's tests in a copy, with the hook and with coverage.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use xeric_base::RepoPath;
use xeric_coverage::{FileCoverage, go_profile_path};

use super::attribution::mark_boundaries;
use super::harness::{HARNESS, skip_pattern};
use super::rebuilt::Rebuilt;
use super::tags::{tags_among, tags_of_makefile, tags_of_tests};
use super::weaving::{self, DIALECT};
use super::{switched, unaffected};
use crate::error::TrialError;
use crate::exec::{Environment, Outcome, Script, query};
use crate::platform;
use crate::runner::programs::{Recorded, hook_script, reach_log, results_of};
use crate::runner::schemata::{Dialect, Schema};
use crate::runner::{
    Commands, Context, Coverage, Detected, FastPath, Hook, Launch, Mode, Offer, Project, Reach, Reading, Results,
    Runner, RunnerName, Site, Step, TestName, TestResult, TestStatus, Weaver, Worker, test_search,
};
use crate::runners::files::read_report;
use crate::workspace::{Folders, files_under};

const ALL_PACKAGES: &str = "./...";
/// Before the import path of a package that is set aside because it does not build.
const PACKAGE: &str = "package ";

pub struct Go {
    project: Project,
    go: PathBuf,
    /// The user's `GOFLAGS`.
    flags: String,
    /// The build tags of the detected command.
    tags: Option<String>,
    /// See [`Go::unaffected`].
    unaffected: OnceLock<Vec<(String, PathBuf)>>,
}

impl Go {
    pub fn open(project: Project) -> Result<Self, String> {
        let go = which::which("go").map_err(|_| "`go` is not on PATH")?;
        // From `go env`, because setting the variable would hide what `go env -w` has stored.
        let flags = query(&go, ["env", "GOFLAGS"], &project.path())?.trim().to_owned();
        let is_free_to_choose = project.given.is_none() && !flags.contains("-tags");
        let tags =
            tags_among(&project.test_args).or_else(|| tags_of_makefile(&project.path()).filter(|_| is_free_to_choose));
        Ok(Self { project, go, flags, tags, unaffected: OnceLock::new() })
    }

    fn tags_flag(&self) -> Option<String> {
        self.tags.as_ref().map(|tags| format!("-tags={tags}"))
    }

    /// The import paths of the packages that have mutants.
    fn packages(&self) -> BTreeSet<String> {
        self.packages_of(&self.project.files)
    }

    fn packages_of(&self, files: &[RepoPath]) -> BTreeSet<String> {
        let paths = files.iter().filter_map(|file| go_profile_path(&self.project.root, file));
        paths.filter_map(|path| Some(path.rsplit_once('/')?.0.to_owned())).collect()
    }

    fn folders_with_mutants(&self, root: &Path) -> BTreeSet<PathBuf> {
        self.project.files.iter().filter_map(RepoPath::parent).map(|folder| folder.under(root)).collect()
    }

    /// The lines that `go list` prints in a copy.
    fn list(&self, copy: &Path, template: &str, packages: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
        let flags = ["list", "-e", "-f", template].map(String::from).into_iter().chain(self.tags_flag());
        let listed = query(&self.go, flags.map(PathBuf::from).chain(packages), &self.project.folder.under(copy));
        listed.inspect_err(|why| tracing::debug!("{why}")).unwrap_or_default().lines().map(str::to_owned).collect()
    }

    /// The files that build constraints leave out on this machine.
    fn excluded_files(&self, copy: &Path) -> Vec<RepoPath> {
        let files =
            self.list(copy, "{{range .IgnoredGoFiles}}{{$.Dir}}/{{.}}\n{{end}}", self.folders_with_mutants(copy));
        files.iter().filter_map(|file| RepoPath::within(copy, file.as_ref()).ok()).collect()
    }

    /// The module's own folders that have tests, from the root.
    fn test_folders<'w>(&self, worker: &Worker<'w>) -> BTreeSet<&'w Path> {
        let (entries, home) = (&worker.workspace.blueprint.entries, Path::new(self.project.folder.as_str()));
        let is_apart = |folder: &Path| {
            folder.ends_with("testdata") || folder.ends_with("vendor") || entries.contains_key(&folder.join("go.mod"))
        };
        let tests =
            entries.keys().filter(|path| path.to_string_lossy().ends_with("_test.go") && path.starts_with(home));
        let folders = BTreeSet::from_iter(tests.filter_map(|path| path.parent()));
        folders.into_iter().filter(|own| !own.ancestors().take_while(|up| *up != home).any(is_apart)).collect()
    }

    /// The packages whose tests cannot run the mutated code, by import path and by folder from the root. A given command may
    /// set tags that we do not see.
    pub fn unaffected(&self, worker: &Worker<'_>) -> &[(String, PathBuf)] {
        self.unaffected.get_or_init(|| {
            if self.project.given.is_some() || self.test_folders(worker).len() < 2 {
                return Vec::new();
            }
            let listed = self.list(worker.root(), unaffected::TEMPLATE, ["-test", ALL_PACKAGES].map(PathBuf::from));
            let from_root =
                |(package, folder): (_, PathBuf)| Some((package, folder.strip_prefix(worker.root()).ok()?.to_owned()));
            unaffected::among(&listed, &self.packages()).into_iter().filter_map(from_root).collect()
        })
    }

    /// The folders of the tests that may run the mutated code.
    fn affected_folders<'w>(&self, worker: &Worker<'w>) -> BTreeSet<&'w Path> {
        let (unaffected, mut folders) = (self.unaffected(worker), self.test_folders(worker));
        folders.retain(|folder| !unaffected.iter().any(|(_, own)| own == folder));
        folders
    }

    /// In a detected command, names the packages one by one if not all are wanted: some may be set aside, or left out by the
    /// fast path or by a narrowing.
    fn choose_packages(&self, hook: &Hook<'_>, launch: &mut Launch) {
        let mut unwanted =
            Vec::from_iter(hook.set_aside.iter().filter_map(|test| test.container.strip_prefix(PACKAGE)));
        if let Mode::Capture { .. } = hook.mode {
            unwanted.extend(self.unaffected.get().into_iter().flatten().map(|(package, _)| package.as_str()));
        }
        let mut wanted = match hook.narrowing {
            Some(narrowing) => Vec::from_iter(self.packages_of(&narrowing.files)),
            None if unwanted.is_empty() => return,
            None => self.list(&hook.copy, "{{.ImportPath}}", [ALL_PACKAGES.into()]),
        };
        wanted.retain(|package| !unwanted.contains(&&**package));
        for step in launch.build.iter_mut().chain([&mut launch.test]) {
            if let Script::Program(_, arguments) = &mut step.script
                && let Some(at) = arguments.iter().position(|word| word == ALL_PACKAGES)
            {
                arguments.splice(at..=at, wanted.iter().map(Into::into));
            }
        }
    }

    /// Compiles packages into the build cache, and links nothing.
    fn compile(&self, words: impl IntoIterator<Item = String>) -> Script {
        let mut build = Script::program(&self.go, ["list", "-export", "-f", "{{/**/}}"]);
        build.extend(self.tags_flag().into_iter().chain(words));
        build
    }

    /// We can build one package by itself only with the flags that we know.
    fn knows_flags(&self) -> bool {
        self.project.given.is_none()
            && self.project.test_args.iter().all(|word| !word.starts_with('-') || word.contains("tags"))
    }

    fn advice_on_tags(&self, files: impl Iterator<Item = PathBuf>) -> Option<String> {
        let set = format!("{} {}", self.tags.as_deref().unwrap_or_default(), self.flags.replace('=', " "));
        let tags = Vec::from_iter(tags_of_tests(files, &set));
        let all = Vec::from_iter(self.tags.iter().chain(&tags).map(String::as_str)).join(",");
        (!tags.is_empty()).then(|| {
            format!("some test files are left out for want of the build tag {}; to take them, give --test-args '-tags {all}'", tags.join(" or "))
        })
    }
}

/// The packages that `go test` says do not build.
fn unbuilt_packages(output: &str) -> impl Iterator<Item = &str> {
    let failures = output.lines().filter_map(|line| line.strip_prefix("FAIL")).map(str::trim);
    failures.filter_map(|rest| rest.strip_suffix(" [build failed]").or(rest.strip_suffix(" [setup failed]")))
}

impl Runner for Go {
    fn project(&self) -> &Project {
        &self.project
    }

    /// Every package, since the test that notices a mutant may be in any.
    fn detect(&self) -> Result<Detected, String> {
        let of_makefile = self.tags_flag().filter(|_| tags_among(&self.project.test_args).is_none());
        let test = Script::program(
            &self.go,
            ["test".to_owned()].into_iter().chain(of_makefile.clone()).chain([ALL_PACKAGES.into()]),
        );
        let build = self.compile(["-test", ALL_PACKAGES].map(String::from));
        let beside = self.folders_with_mutants(&self.project.root).into_iter().flat_map(|folder| folder.read_dir());
        let guess = self.advice_on_tags(beside.flatten().flatten().map(|entry| entry.path())).or_else(|| {
            of_makefile.map(|flag| {
                format!("{flag} is taken from the Makefile; for other tags, give --test-args '-tags NAMES'")
            })
        });
        Ok(Detected { build: Some(build), guess, ..Detected::new(RunnerName::Go, test, &self.project) })
    }

    fn programs(&self) -> &'static [&'static str] {
        &["go"]
    }

    fn installed(&self) -> Vec<PathBuf> {
        vec![self.go.clone()]
    }

    /// A cached result would make the baseline instant, and so the time limit too short.
    fn environment(&self, _: &Folders, environment: &mut Environment) {
        environment.set("GOFLAGS", format!("{} -count=1", self.flags));
    }

    fn attach(&self, worker: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        if platform::HAS_FAST_PATHS && !self.flags.contains("-exec") {
            let script = hook_script(worker, hook, launch, skip_pattern)?;
            launch.environment.set("_XERIC_GOFLAGS", &self.flags);
            launch.environment.add_flags("GOFLAGS", &format!("'-exec=\"{}\"'", script.display()));
        }
        if hook.mode.wants_coverage() && !self.project.files.is_empty() {
            let (profile, packages) = (hook.folder.join("profile"), Vec::from_iter(self.packages()).join(","));
            launch
                .environment
                .add_flags("GOFLAGS", &format!("'-coverprofile={}' -coverpkg={packages}", profile.display()));
        }
        if hook.mode.has_woven_code() {
            // All the errors at once, and no time spent on symbols.
            let errors = String::from_iter(self.packages().iter().map(|package| format!("-gcflags={package}=-e ")));
            let flags = launch.environment.get("GOFLAGS").unwrap_or_default();
            launch.environment.set("GOFLAGS", format!("{errors}'-ldflags=-s -w' {}", flags.display()));
        }
        // Without a mutant, there is no need to tell a build that fails from a test that does.
        launch.build.take_if(|build| hook.mode != Mode::Mutant && matches!(build.script, Script::Program(..)));
        if hook.mode == Mode::WOVEN && self.knows_flags() {
            // If the compiler refuses a mutant, the tests of other packages would have run in vain.
            launch.build = Some(Step { script: self.compile(self.packages()), ..launch.test.clone() });
        }
        self.choose_packages(hook, launch);
        launch.add_arguments(self.programs(), hook.arguments)
    }

    fn results(&self, worker: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let mut results = Results::default();
        for recorded in Recorded::read_all(&hook.folder) {
            results.runner = Some(RunnerName::Go);
            results.tests.extend(results_of(worker, &recorded, &HARNESS, outcome, || Ok(Vec::new()))?);
        }
        if hook.mode.is_baseline() && self.project.given.is_none() && !outcome.passed() {
            let unbuilt = Vec::from_iter(unbuilt_packages(&outcome.output));
            if !unbuilt.iter().any(|package| self.packages().contains(*package)) {
                let name = |package| TestName::new(format!("{PACKAGE}{package}"), "");
                results
                    .tests
                    .extend(unbuilt.into_iter().map(|package| TestResult::new(name(package), TestStatus::Failed)));
            }
        }
        Ok(results)
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        let lines = || outcome.output.lines().map(str::trim_end);
        let has_run = |line: &str| line.starts_with("ok ") && !line.ends_with("[no tests to run]");
        let has_none = |line: &str| line.ends_with("[no tests to run]") || line.ends_with("[no test files]");
        if !outcome.passed() && unbuilt_packages(&outcome.output).next().is_some() {
            Reading::DidNotBuild
        } else if outcome.passed() && !lines().any(has_run) && (lines().any(has_none) || self.project.given.is_none()) {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn advice_on_no_tests(&self) -> Option<String> {
        self.advice_on_tags(files_under(&self.project.path()))
    }

    fn coverage_tool(&self) -> Result<String, String> {
        Ok("go test's profile".to_owned())
    }

    fn coverage(&self, _: &Worker<'_>, hook: &Hook<'_>, _: &Results) -> Result<Coverage, String> {
        // Each program's own profile is kept, since a later `go test` of the same command would write over the joint one.
        let own = Recorded::read_all(&hook.folder).into_iter().map(|recorded| recorded.record);
        let profiles = own.chain([hook.folder.clone()]).map(|folder| folder.join("profile"));
        let written = profiles.filter(|profile| profile.metadata().is_ok_and(|meta| meta.len() > 0));
        let reports = written.map(|profile| read_report(&profile)).collect::<Result<Vec<_>, _>>()?;
        if reports.is_empty() {
            return Err("the test command does not run `go test` with our GOFLAGS".to_owned());
        }
        // A given command may set tags that we do not see.
        let excluded = if self.project.given.is_none() { self.excluded_files(&hook.copy) } else { Vec::new() };
        let mut coverage: Coverage = excluded.into_iter().map(|file| (file, FileCoverage::never_run())).collect();
        coverage.retain(|file, _| self.project.files.contains(file));
        for file in &self.project.files {
            let path = go_profile_path(&self.project.root, file).unwrap_or_default();
            for found in reports.iter().filter_map(|report| report.get(&path)) {
                coverage.entry(file.clone()).or_default().merge(found);
            }
        }
        Ok(coverage)
    }

    fn fast_path<'t>(&'t self, worker: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        if context.baseline.results.runner.is_none() {
            return Ok(Err(
                "the command does not run `go test` with our GOFLAGS, or has an -exec of its own".to_owned()
            ));
        }
        let programs = switched::programs(self, self.unaffected(worker), worker, context.clone())?;
        if !self.knows_flags() || (0..context.trials.len()).all(|mutant| programs.reach(mutant) != Reach::Unknown) {
            return Ok(Ok(Box::new(programs)));
        }
        let mut link = Script::program(&self.go, ["test", "-c", "-ldflags=-s -w"]);
        link.extend(self.tags_flag());
        let excluded = self.excluded_files(worker.root());
        Ok(Ok(Box::new(Rebuilt::new(self, context, programs, link, &excluded))))
    }

    fn weaver(&self, commands: &Commands) -> Option<&dyn Weaver> {
        let is_detected =
            commands.build.iter().chain([&commands.test]).all(|step| matches!(step.script, Script::Program(..)));
        (is_detected && self.project.given.is_none() && !self.flags.contains("-exec")).then_some(self)
    }

    /// The test files of a package share all their names.
    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        test_search::after_keyword(source, 0, "func", test.split_once(" > ")?.1.split('/').next()?)
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        let folder = file.as_str().rsplit_once('/').map_or(".", |(folder, _)| folder);
        file.as_str().ends_with("_test.go") && test.split(" > ").next() == Some(folder)
    }
}

impl Weaver for Go {
    fn dialect(&self) -> &'static Dialect<'static> {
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
