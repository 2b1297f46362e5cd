//! What a run is asked to do, once flags, variables and settings have been weighed.

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use globset::GlobSet;
use xeric_base::RepoPath;
use xeric_trial::{GivenCommands, Limits};

use super::job::Job;
use super::named::NamedMutant;
use crate::select::{Shard, Strategy};
use crate::settings::{SuiteSettings, Values};
use crate::team::Team;
use crate::{Error, Project, surface};

/// Where the changed lines come from.
#[derive(Debug, Clone)]
pub enum Scope {
    /// The working tree against its merge base with this revision, or with the default branch.
    Since(Option<String>),
    Diff {
        name: String,
        bytes: Vec<u8>,
    },
    All,
}

impl Scope {
    pub(super) const STAGED: &str = "what is staged";

    /// The lines that are staged. Also returns the files that have other changes too.
    pub fn staged(project: &Project) -> Result<(Self, Vec<RepoPath>), Error> {
        let no_git =
            || Error::usage("nothing can be staged outside a git repository", "choose lines with --diff or --all");
        let staged = project.tree.git().ok_or_else(no_git)?.staged()?;
        Ok((Self::Diff { name: Self::STAGED.to_owned(), bytes: staged.diff }, staged.partly))
    }
}

/// The choice of lines and mutants.
#[derive(Debug, Clone)]
pub struct Choice {
    pub scope: Scope,
    /// Only files at or under these count. Empty for all.
    pub paths: Vec<RepoPath>,
    pub strategy: Strategy,
    pub seed: u64,
    pub suppress: bool,
    /// Coverage reports.
    pub coverage: Vec<PathBuf>,
    pub shard: Option<Shard>,
    /// Where history comes from, and results go.
    pub team: Option<Arc<Team>>,
}

impl Choice {
    /// What a project's settings ask for, where no flag says otherwise.
    pub fn of(project: &Project) -> Self {
        let settings = &project.settings;
        Self {
            scope: Scope::Since(settings.base.clone()),
            paths: Vec::new(),
            strategy: settings.select.unwrap_or_default(),
            seed: settings.seed.unwrap_or(0),
            suppress: true,
            coverage: settings.coverage.iter().map(|path| project.path(path)).collect(),
            shard: None,
            team: None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Testing {
    pub commands: GivenCommands,
    /// The commands of some files, by globs from the project's folder. The first that fits beats `commands`.
    /// An entry that is left as [`Testing::of`] made it fits the files that its `files` setting does, `!` included.
    pub suites: Vec<(GlobSet, GivenCommands)>,
    pub limits: Limits,
    pub findings_per_file: usize,
    /// Verdicts are saved, and those that still hold are used again.
    pub reuses: bool,
    /// Files of the tree that no test reads, since the report goes there.
    pub outputs: Vec<RepoPath>,
}

impl Testing {
    /// What a project's settings ask for, where no flag says otherwise.
    pub fn of(project: &Project) -> Result<Self, Error> {
        let settings = &project.settings;
        let given = |line: &Option<String>| Some((project.home.clone(), line.clone()?));
        Ok(Self {
            commands: GivenCommands { test: given(&settings.test_cmd), build: given(&settings.build_cmd) },
            suites: Self::suites_of(project)?,
            limits: Limits {
                jobs: settings.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from),
                time: settings.timeout.map(|seconds| seconds.0),
                memory: settings.memory_limit.map(mebibytes),
                retries: settings.retries.unwrap_or(1),
                is_plain: settings.plain,
                deadline: settings.budget.and_then(|budget| Instant::now().checked_add(budget.0)),
            },
            findings_per_file: settings.findings_per_file.map_or(surface::FINDINGS_PER_FILE, usize::from),
            reuses: !settings.no_cache,
            outputs: Vec::new(),
        })
    }

    pub(super) fn suites_of(project: &Project) -> Result<Vec<(GlobSet, GivenCommands)>, Error> {
        let settings = &project.settings;
        let suite = |suite: &SuiteSettings| {
            let folder = suite_folder(project, suite)?.unwrap_or_else(|| project.home.clone());
            let given = |line: &Option<String>| Some((folder.clone(), line.clone()?));
            Ok((
                settings.globs(&suite.files)?,
                GivenCommands { test: given(&suite.test_cmd), build: given(&suite.build_cmd) },
            ))
        };
        settings.suites.iter().map(suite).collect()
    }
}

/// All that [`run_with`](super::run_with) is asked to do. Later releases add their options here.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    pub choice: Choice,
    pub testing: Testing,
    /// Added to the test runner's own arguments, in place of every `test_args` of the settings.
    pub test_args: Option<Vec<String>>,
    /// Whether tests that fail without a mutant are set aside. `None` leaves it to the settings.
    pub skip_failing_tests: Option<bool>,
    /// After each line's chosen mutant, its others are tested while they are cheap. It is off unless it is set.
    pub is_thorough: bool,
    /// How long those may take. `None` leaves it to the settings.
    pub extra_time: Option<Duration>,
    /// With any, just these are tested, whatever the choice says of lines and mutants.
    pub only: Vec<NamedMutant>,
    /// `None` leaves it to the settings.
    pub values: Option<Values>,
    /// Without, no survivor is confirmed or shown. That is enough to see which are killed.
    pub shows_findings: bool,
    /// With one, this run is a shard that a launcher has started, and hands its results over in place of keeping them.
    pub job: Option<Arc<Job>>,
}

impl RunOptions {
    /// The same, for mutants that are named: each is tested, whatever the rules say.
    pub(super) fn for_named(&self) -> Self {
        let choice = Choice { strategy: Strategy::All, suppress: false, ..self.choice.clone() };
        Self { choice, is_thorough: false, ..self.clone() }
    }

    /// Everything else is left to the project's settings.
    pub fn new(choice: Choice, testing: Testing) -> Self {
        Self {
            choice,
            testing,
            test_args: None,
            skip_failing_tests: None,
            is_thorough: false,
            extra_time: None,
            only: Vec::new(),
            values: None,
            shows_findings: true,
            job: None,
        }
    }
}

/// The folder that an entry of `suites` names, if it names one.
pub(super) fn suite_folder(project: &Project, suite: &SuiteSettings) -> Result<Option<RepoPath>, Error> {
    let Some(name) = &suite.folder else { return Ok(None) };
    match project.home.join(name) {
        Ok(folder) if folder.under(project.tree.root()).is_dir() => Ok(Some(folder)),
        _ => {
            let message = format!("`{name}` is not a folder of the project");
            Err(project.settings.problem(name, message, "give it from the folder of this file").into())
        }
    }
}

/// In bytes.
pub fn mebibytes(count: NonZeroU64) -> u64 {
    count.get().saturating_mul(1 << 20)
}
