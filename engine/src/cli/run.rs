//! `xeric run` and `xeric mutants`: weighs flags against settings, and writes the report.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::{BoolishValueParser, NonEmptyStringValueParser};
use clap::{ArgAction, Args};
use xeric::fixing::Known;
use xeric::report::{FullReport, listing, text};
use xeric::run::job::Job;
use xeric::run::{Choice, Interrupt, Launched, Launcher, Observer, RunOptions, RunOutcome, Scope, Testing, mebibytes};
use xeric::select::{Select, Shard, Strategy};
use xeric::settings::{Seconds, ShellWords, Values};
use xeric::{Error, Project, Snapshot};
use xeric_trial::{GivenCommands, Limits, TrialError};

use crate::exit::Exit;
use crate::progress::Progress;
use crate::report::{Destination, Gate};
use crate::serve::Shared;
use crate::{launch, output, scheduler, variables};

const MAX_DIFF_BYTES: u64 = 256 << 20;

#[derive(Args)]
pub struct ListArguments {
    /// Take only the files at or under these paths
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare the working tree with its merge base with REV [default: the default branch] [env: XERIC_BASE]
    #[arg(long, value_name = "REV", group = "scope")]
    base: Option<String>,
    /// Take the lines that a unified diff adds; `-` reads it from stdin
    #[arg(long, value_name = "FILE", group = "scope")]
    diff: Option<PathBuf>,
    /// Take every line; needs no git
    #[arg(long, group = "scope")]
    all: bool,
    /// Take the lines that are staged for the next commit
    #[arg(long, group = "scope")]
    staged: bool,
    /// Which mutants of a line to take [default: thorough for `run`, targeted for `mutants`]
    #[arg(long, env = "XERIC_SELECT")]
    select: Option<Select>,
    /// Mutate arid code too
    #[arg(long, env = "XERIC_NO_SUPPRESS", value_parser = BoolishValueParser::new())]
    no_suppress: bool,
    /// Make another choice of mutants [default: 0]
    #[arg(long, value_name = "N", env = "XERIC_SEED")]
    seed: Option<u64>,
    /// A coverage report: LCOV, Cobertura, JaCoCo, gcov text or a Go profile; may be repeated
    #[arg(long, value_name = "FILE", env = "XERIC_COVERAGE")]
    coverage: Vec<PathBuf>,
    /// Take part K of N of the mutants, counting from 1; K may be `auto` [default: as a CI or cluster scheduler says]
    #[arg(long, value_name = "K/N", env = "XERIC_SHARD")]
    shard: Option<scheduler::Wish>,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    list: ListArguments,
    /// Test just these mutants, from the last run or the working tree; the first digits of an id will do
    #[arg(long, value_name = "ID", num_args = 1.., conflicts_with = "shard")]
    mutant: Vec<String>,
    /// Stay, and try the open findings whenever a test is saved; for any other file, run again
    #[arg(long, conflicts_with_all = ["diff", "shard"])]
    pub watch: bool,
    /// Whether to record values, to say what a finding's tests lack, and where to show them [default: local]
    #[arg(long, env = "XERIC_VALUES")]
    values: Option<Values>,
    /// The shell command that runs the tests, in a copy of the current folder [default: detected]
    #[arg(long, value_name = "CMD", env = "XERIC_TEST_CMD", value_parser = NonEmptyStringValueParser::new())]
    test_cmd: Option<String>,
    /// More arguments for the test runner, split as a shell would, such as '-m "not slow"'
    #[arg(long, value_name = "ARGS", env = "XERIC_TEST_ARGS", allow_hyphen_values = true)]
    test_args: Option<ShellWords>,
    /// Set aside the tests that fail without any mutant, name them, and go on with the rest
    #[arg(long, env = "XERIC_SKIP_FAILING_TESTS", value_name = "BOOL", value_parser = BoolishValueParser::new())]
    #[arg(action = ArgAction::Set, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    skip_failing_tests: Option<bool>,
    /// A shell command to run before the tests; a mutant that fails it is unviable
    #[arg(long, value_name = "CMD", env = "XERIC_BUILD_CMD", value_parser = NonEmptyStringValueParser::new())]
    build_cmd: Option<String>,
    /// The time limit for one mutant's tests [default: 3 × the unmutated run + 5]
    #[arg(long, value_name = "SECONDS", env = "XERIC_TIMEOUT")]
    timeout: Option<Seconds>,
    /// The memory limit for one mutant's tests [default: 4 × the unmutated run, at least 2048]
    #[arg(long, value_name = "MIB", env = "XERIC_MEMORY_LIMIT")]
    memory_limit: Option<NonZeroU64>,
    /// How many more times a test must fail before that is a kill [default: 1]
    #[arg(long, value_name = "N", env = "XERIC_RETRIES")]
    retries: Option<u32>,
    /// How many mutants to test at once [default: one for each core]
    #[arg(long, short, value_name = "N", env = "XERIC_JOBS")]
    jobs: Option<NonZeroUsize>,
    /// Begin no mutant after this long, such as 90s or 5m; the most promising go first
    #[arg(long, value_name = "TIME", env = "XERIC_BUDGET")]
    budget: Option<Seconds>,
    /// Spend this long on the lines' further mutants [default: about half a run of the tests]
    #[arg(long, value_name = "TIME", env = "XERIC_EXTRA_TIME")]
    extra_time: Option<Seconds>,
    /// Give every mutant the whole test command, and take no fast path
    #[arg(long, visible_alias = "no-fast-path", env = "XERIC_PLAIN", value_parser = BoolishValueParser::new())]
    plain: bool,
    /// Neither use saved verdicts nor save any
    #[arg(long, env = "XERIC_NO_CACHE", value_parser = BoolishValueParser::new())]
    no_cache: bool,
    #[command(flatten)]
    pub launch: launch::Arguments,
    /// What a launcher tells the shard that it starts
    #[arg(long, hide = true, requires = "shard")]
    job: Option<Job>,
    #[command(flatten)]
    gate: Gate,
}

pub fn list(project: &Project, arguments: ListArguments) -> Result<Exit, Error> {
    let mut choice = arguments.choice(project, scheduler::shard(arguments.shard)?)?;
    // Any of a line's mutants may be tested.
    if arguments.select == Some(Select::Thorough) {
        choice.strategy = Strategy::All;
    }
    let full = xeric::run::list_full(project, &Snapshot::load(project)?, &choice)?;
    arguments.destination.write(&full, Some(text::mutants), Values::Off)?;
    Ok(Exit::Done)
}

pub fn run_with_progress(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    interrupt: &Interrupt,
) -> Result<RunOutcome, Error> {
    let progress = Progress::new();
    xeric::run::run_with(project, snapshot, options, &Observer { interrupt, tell: &|event| progress.show(event) })
}

pub fn run_once(project: &Project, arguments: &RunArguments, interrupt: &Interrupt) -> Result<Exit, Error> {
    let snapshot = &Snapshot::load(project)?;
    let options = arguments.options(project, snapshot)?;
    let RunOutcome { report: full, failure, page, .. } = run_with_progress(project, snapshot, &options, interrupt)?;
    conclude(project, arguments, &options, (&full, page), failure.or(interrupt.check().err()).map(Error::from))
}

pub fn run_in_shards(
    project: &Project,
    arguments: &RunArguments,
    launcher: &Launcher,
    interrupt: &Interrupt,
) -> Result<Exit, Error> {
    let (snapshot, progress) = (&Snapshot::load(project)?, Progress::new());
    let options = arguments.options_of_shard(project, snapshot, None)?;
    let observer = Observer { interrupt, tell: &|event| progress.show(event) };
    let Launched { report, failure, page, .. } = xeric::run::launch(project, snapshot, &options, launcher, &observer)?;
    drop(progress);
    conclude(project, arguments, &options, (&report, page), failure)
}

/// Writes the report, and says where its page is.
fn conclude(
    project: &Project,
    arguments: &RunArguments,
    options: &RunOptions,
    (full, page): (&FullReport, Option<String>),
    failure: Option<Error>,
) -> Result<Exit, Error> {
    let has_verdicts = full.report.funnel.killed + full.report.funnel.survived > 0;
    let is_worth_reading = has_verdicts || matches!(failure, None | Some(Error::Trial(TrialError::Interrupted)));
    let as_text = is_worth_reading.then_some(text::findings as _);
    arguments.list.destination.write(full, as_text, options.values.unwrap_or_default())?;
    page.iter().for_each(|page| output::say(&format!("To review it: {page}")));
    failure.map_or(Ok(arguments.gate.exit(project, &full.report)), Err)
}

impl ListArguments {
    fn choice(&self, project: &Project, shard: Option<Shard>) -> Result<Choice, Error> {
        self.destination.check()?;
        let scope = match &self.diff {
            _ if self.all => Scope::All,
            _ if self.staged => {
                let (scope, partly) = Scope::staged(project)?;
                if !partly.is_empty() {
                    let files = listing(&Vec::from_iter(partly.iter().map(ToString::to_string)));
                    output::warn(&format!(
                        "the tests run on the working tree, where {files} has changes that are not staged"
                    ));
                }
                scope
            }
            Some(path) if path == "-" => Scope::Diff {
                name: "stdin".to_owned(),
                bytes: xeric_base::text::read_from(std::io::stdin(), "stdin", MAX_DIFF_BYTES)?,
            },
            Some(path) => {
                let name = path.display().to_string();
                Scope::Diff { bytes: xeric_base::text::read(path, &name, MAX_DIFF_BYTES)?, name }
            }
            None => {
                let variable = std::env::var(variables::BASE).ok().filter(|base| !base.is_empty());
                Scope::Since(self.base.clone().or(variable).or(project.settings.base.clone()))
            }
        };
        let usual = Choice::of(project);
        Ok(Choice {
            scope,
            paths: self.paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?,
            strategy: self.select.map_or(usual.strategy, Select::strategy),
            seed: self.seed.unwrap_or(usual.seed),
            suppress: !self.no_suppress,
            coverage: if self.coverage.is_empty() { usual.coverage } else { self.coverage.clone() },
            shard,
            team: self.shared.team()?,
        })
    }
}

impl RunArguments {
    /// If a launcher has started this run.
    pub fn job(&self) -> Result<Option<(Job, Shard)>, Error> {
        let Some(job) = self.job.clone() else { return Ok(None) };
        Ok(scheduler::shard(self.list.shard)?.map(|shard| (job, shard)))
    }

    pub fn options(&self, project: &Project, snapshot: &Snapshot) -> Result<RunOptions, Error> {
        self.options_of_shard(project, snapshot, scheduler::shard(self.list.shard)?)
    }

    pub fn options_of_shard(
        &self,
        project: &Project,
        snapshot: &Snapshot,
        shard: Option<Shard>,
    ) -> Result<RunOptions, Error> {
        let (mut options, settings) =
            (RunOptions::new(self.list.choice(project, shard)?, self.testing(project)?), project.settings.extended()?);
        options.test_args = self.test_args.clone().map(|arguments| arguments.words);
        options.skip_failing_tests = self.skip_failing_tests;
        options.is_thorough = self.list.select.or(settings.select).unwrap_or_default() == Select::Thorough;
        options.extra_time = self.extra_time.map(|seconds| seconds.0);
        options.values = self.values.or(Some(settings.values));
        for id in &self.mutant {
            options.only.push(Known::find(project, snapshot, id)?.in_tree()?.clone());
            // A scheduler's variables may have named one.
            options.choice.shard = None;
        }
        Ok(options)
    }

    fn testing(&self, project: &Project) -> Result<Testing, Error> {
        let Testing { commands, suites, limits, findings_per_file, reuses, .. } = Testing::of(project)?;
        let here = |flag: &Option<String>| Some((project.tree.current().clone(), flag.clone()?));
        Ok(Testing {
            commands: GivenCommands {
                test: here(&self.test_cmd).or(commands.test),
                build: here(&self.build_cmd).or(commands.build),
            },
            suites: if self.test_cmd.is_some() { Vec::new() } else { suites },
            limits: Limits {
                jobs: self.jobs.map_or(limits.jobs, usize::from),
                time: self.timeout.map(|seconds| seconds.0).or(limits.time),
                memory: self.memory_limit.map(mebibytes).or(limits.memory),
                retries: self.retries.unwrap_or(limits.retries),
                is_plain: self.plain || limits.is_plain,
                deadline: self.budget.map_or(limits.deadline, |budget| Instant::now().checked_add(budget.0)),
            },
            findings_per_file: self.gate.findings_per_file.map_or(findings_per_file, usize::from),
            reuses: reuses && !self.no_cache,
            // The shell has made the files that the report and the warnings are redirected to.
            outputs: self
                .list
                .destination
                .files()
                .chain(["/dev/stdout", "/dev/stderr"].map(Path::new))
                .flat_map(|file| project.tree.locate(file))
                .collect(),
        })
    }
}
