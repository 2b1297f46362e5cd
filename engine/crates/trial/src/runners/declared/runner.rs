//! The runner interface, from a spec.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use regex::Regex;
use xeric_base::RepoPath;

use super::chosen::{Chosen, is_worth_choosing};
use super::driven::Driven;
use super::{detect, launch, reports};
use crate::error::TrialError;
use crate::exec::{Outcome, Script};
use crate::runner::{
    Context, Coverage, Detected, Hook, Launch, Offer, Project, Reading, Results, ResultsFormat, Runner, RunnerName,
    RunnerSpec, Worker, read_events, test_search,
};
use crate::runners::files::{read_report, resolve, text_of};

pub struct Declared {
    project: Project,
    spec: Arc<RunnerSpec>,
    /// The place of the command that fits the project.
    command: Option<usize>,
}

impl Declared {
    pub fn open(spec: Arc<RunnerSpec>, project: Project) -> Self {
        Self { command: detect::command(&spec, &project.path()), spec, project }
    }
}

impl Runner for Declared {
    fn project(&self) -> &Project {
        &self.project
    }

    fn detect(&self) -> Result<Detected, String> {
        let command = self.command.map(|place| &self.spec.commands[place]).ok_or_else(|| {
            let mut names = Vec::from_iter(self.spec.commands.iter().map(|command| command.name.as_str()));
            names.dedup();
            match names[..] {
                [] => "its `testing` has no commands".to_owned(),
                _ => format!("{} has no sign of {}", self.project.folder, names.join(" or ")),
            }
        })?;
        // The user's arguments are added with the spec's own.
        Ok(Detected {
            folder: self.project.folder.clone(),
            runner: Some(RunnerName::Declared),
            build: command.build.clone().map(Script::Shell),
            test: Script::Shell(command.run.clone()),
            has_test_args: false,
            guess: None,
        })
    }

    fn declared_name(&self) -> Option<&str> {
        self.command.map(|place| self.spec.commands[place].name.as_str())
    }

    fn programs(&self) -> &'static [&'static str] {
        &[]
    }

    fn installed(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn attach(&self, _: &Worker<'_>, hook: &Hook<'_>, launch: &mut Launch) -> Result<(), TrialError> {
        launch::equip(&self.spec, hook, launch)
    }

    fn results(&self, worker: &Worker<'_>, hook: &Hook<'_>, outcome: &Outcome) -> Result<Results, TrialError> {
        let Some(spec) = &self.spec.results else { return Ok(Results::default()) };
        let folder = self.project.folder.under(worker.root());
        let text = || match &spec.file {
            Some(file) => text_of(&folder.join(launch::fill(file, hook))),
            None => outcome.output.clone(),
        };
        let tests = match spec.format {
            ResultsFormat::Junit => reports::junit(&text(), &folder.join("").to_string_lossy()),
            ResultsFormat::Tap => reports::tap(&text()),
            ResultsFormat::Events => read_events(&hook.folder, outcome.passed()).tests,
        };
        Ok(Results { runner: (!tests.is_empty()).then_some(RunnerName::Declared), invocations: Vec::new(), tests })
    }

    fn read(&self, outcome: &Outcome) -> Reading {
        let says = |patterns: &[String]| {
            patterns.iter().any(|pattern| Regex::new(pattern).is_ok_and(|own| own.is_match(&outcome.output)))
        };
        if !outcome.passed() && says(&self.spec.build_errors) {
            Reading::DidNotBuild
        } else if says(&self.spec.no_tests) {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        let tool = self.spec.coverage.as_ref().map(|_| "the report that its `testing` names".to_owned());
        tool.ok_or_else(|| "its `testing` has no `coverage`".to_owned())
    }

    fn coverage(&self, worker: &Worker<'_>, hook: &Hook<'_>, _: &Results) -> Result<Coverage, String> {
        let Some(spec) = &self.spec.coverage else { return self.coverage_tool().map(|_| Coverage::new()) };
        let folder = self.project.folder.under(worker.root());
        let report = read_report(&folder.join(launch::fill(&spec.report, hook)))?;
        Ok(resolve(&self.project, worker.root(), &folder, &[report]))
    }

    fn may_hold(&self, file: &RepoPath, test: &str) -> bool {
        let container = test.split(" > ").next().unwrap_or(test);
        let class = container.rsplit(['.', '\\', ':']).next();
        file.relative_to(&self.project.folder) == Some(container) || file.file_name().split('.').next() == class
    }

    fn find_test(&self, source: &str, test: &str) -> Option<usize> {
        test_search::in_any_language(source, test.split_once(" > ").map_or(test, |(_, name)| name))
    }

    fn fast_path<'t>(&'t self, _: &mut Worker<'_>, context: Context<'t>) -> Result<Offer<'t>, TrialError> {
        Ok(match &self.spec.driver {
            _ if context.baseline.results.tests.is_empty() => Err("the command does not name its tests".to_owned()),
            _ if context.commands.build.is_some() => Err("the build command must see each mutant".to_owned()),
            Some(driver) => Ok(Box::new(Driven::new(self, driver, context))),
            None if self.spec.choose.is_empty() => Err("its `testing` has neither `driver` nor `choose`".to_owned()),
            None if is_worth_choosing(&context.baseline) => Ok(Box::new(Chosen::new(self, &self.spec, context))),
            None => Err("the tests are quicker than a start of the runner for each of their files".to_owned()),
        })
    }

    fn syntax_check(&self, file: &Path) -> Option<Script> {
        let (program, arguments) = self.spec.syntax_check.split_first()?;
        Some(Script::program(program, arguments.iter().map(|word| word.replace("{file}", &file.to_string_lossy()))))
    }
}
