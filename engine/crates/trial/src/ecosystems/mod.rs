//! What xeric knows of each ecosystem's tools: the usual test command, how to get coverage, how to read a failure.

mod c;
mod cargo;
mod dependents;
mod go;
mod jvm;
mod node;
mod python;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use xeric_base::{RepoPath, text};
use xeric_coverage::{FileCoverage, Layout, Report};

use self::dependents::Kinship;
use crate::process::{Environment, Finished, Script};
use crate::quick::Shortcut;
use crate::suite::Suite;
use crate::worker::Worker;
use crate::{Trial, TrialError};

const ECOSYSTEMS: &[Ecosystem] =
    &[c::ECOSYSTEM, cargo::ECOSYSTEM, go::ECOSYSTEM, jvm::ECOSYSTEM, node::ECOSYSTEM, python::ECOSYSTEM];

/// The largest coverage report that is read.
pub const MAX_REPORT_BYTES: u64 = 1 << 30;

pub struct Ecosystem {
    pub name: &'static str,
    /// The plugins' names for the languages that it tests.
    languages: &'static [&'static str],
    /// The files that mark a project's folder, the usual one first.
    pub markers: &'static [&'static str],
    /// The folder of the project that a file is in.
    pub home: fn(&Path, &RepoPath) -> Option<RepoPath>,
    /// Without one, the usual command runs all the tests that can matter.
    pub kinship: Option<Kinship>,
    /// If parts of a file can be left out of a build: a text that such a file has, and code that no build gets past.
    pub conditional: Option<(&'static str, &'static str)>,
    /// An error says which tool is missing.
    pub open: fn(Project) -> Result<Box<dyn Runner>, String>,
}

pub fn of(language: &str) -> Option<&'static Ecosystem> {
    ECOSYSTEMS.iter().find(|ecosystem| ecosystem.languages.contains(&language))
}

/// Whether a folder is the top of a project of any ecosystem.
pub fn is_project(folder: &Path) -> bool {
    ECOSYSTEMS.iter().flat_map(|ecosystem| ecosystem.markers).any(|marker| folder.join(marker).is_file())
}

pub fn is_marker(file_name: &str) -> bool {
    ECOSYSTEMS.iter().any(|ecosystem| ecosystem.markers.contains(&file_name))
}

/// One package or module in the user's tree.
pub struct Project {
    pub root: PathBuf,
    pub folder: RepoPath,
    /// Its files that have mutants.
    pub files: Vec<RepoPath>,
    /// The user's own test command, if that is what will run.
    pub given: Option<String>,
}

impl Project {
    fn path(&self) -> PathBuf {
        self.folder.under(&self.root)
    }

    /// Whether nothing in the given command waits for a check of coverage to pass.
    fn checks_coverage_last(&self) -> bool {
        let before_last =
            self.given.as_deref().and_then(|command| command.rsplit_once("&&")).map_or("", |(head, _)| head);
        !["--coverage", "check-coverage", "fail-under", "coverage report"].iter().any(|word| before_last.contains(word))
    }

    /// What these reports say of its files.
    fn resolve(&self, place: &Place<'_>, reports: &[Report]) -> Coverage {
        let layout = Layout::new(place.copy, &self.files);
        let mut coverage = Coverage::new();
        for (path, found) in
            reports.iter().flat_map(|report| report.resolve_inside(&layout, &self.folder.under(place.copy)))
        {
            coverage.entry(path).or_default().merge(&found);
        }
        coverage
    }
}

/// The folders of one worker.
pub struct Place<'a> {
    /// The root of its copy.
    pub copy: &'a Path,
    /// The first worker's.
    pub first_copy: &'a Path,
    /// Shared by the workers, and kept from run to run.
    pub cache: &'a Path,
    /// The worker's own, outside the copy. It lasts as long as the run.
    pub own: &'a Path,
}

/// How the run that collects coverage differs from the others.
#[derive(Default)]
pub struct Measuring {
    pub environment: Environment,
    /// The counters are compiled in, so the build gets that environment too.
    pub is_compiled_in: bool,
    /// The test command builds all that it needs, and could use little of what the usual build command makes.
    pub builds_itself: bool,
    /// In the place of the usual commands.
    pub build: Option<Script>,
    pub test: Option<Script>,
}

/// What a test command's end says beyond its exit code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The exit code is the verdict.
    Plain,
    DidNotBuild,
    RanNoTests,
    /// Every test passed, and the command failed for a threshold of coverage.
    LacksOnlyCoverage,
}

pub type Coverage = BTreeMap<RepoPath, FileCoverage>;

/// One project's tools.
pub trait Runner: Send + Sync {
    fn project(&self) -> &Project;

    /// The usual test command, or why there is none.
    fn test_command(&self) -> Result<Script, String>;

    /// Builds without testing, so that the build is neither timed nor judged as a test.
    fn build_command(&self) -> Option<Script> {
        None
    }

    /// The build's own files and folders. They stay in the copy from mutant to mutant, so that it need not start over.
    fn kept(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// One of those that is worth keeping for the next run too. [`Runner::prepare`] must make it safe to use.
    fn lasting(&self) -> Option<PathBuf> {
        None
    }

    /// The tools, and the folders of packages, outside the tree that the tests run on.
    fn installed(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Called for each worker once it has a copy, before its first command.
    fn prepare(&self, _place: &Place<'_>) -> std::io::Result<()> {
        Ok(())
    }

    /// Adds what every command needs. A later entry replaces an earlier one.
    fn environment(&self, _place: &Place<'_>, _environment: &mut Environment) {}

    /// A command that fails if this file of the copy is not a valid program, where there is no build to say so.
    fn syntax_check(&self, _file: &Path) -> Option<Script> {
        None
    }

    /// A version of a file that fails any test run that loads it.
    fn broken(&self, source: &[u8]) -> Vec<u8> {
        unparsable(source)
    }

    fn read(&self, finished: &Finished) -> Reading;

    /// Where coverage would come from, or why there can be none, as far as that shows without a run.
    fn coverage_tool(&self) -> Result<String, String>;

    /// Sets up a test run that writes coverage into the empty folder `out`. An error says why there can be none.
    fn measure(&self, place: &Place<'_>, out: &Path, run: &mut Measuring) -> Result<(), String>;

    /// What that run wrote. A file that is left out is unknown.
    fn coverage(&self, place: &Place<'_>, out: &Path) -> Result<Coverage, String>;

    /// Adds to the run that measures coverage, or would, what the shortcut needs to learn from it.
    fn observe(&self, _place: &Place<'_>, _out: &Path, _run: &mut Measuring) {}

    /// Takes what the shortcut needs of that run out of the copy.
    fn keep_observed(&self, _place: &Place<'_>, _out: &Path) -> std::io::Result<()> {
        Ok(())
    }

    /// The fast path for these trials under the usual command, if there is one. The worker is the one that measured.
    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t>;
}

pub type Shortened<'t> = Result<Option<Box<dyn Shortcut + 't>>, TrialError>;

/// The end is spoilt and the start is kept, since that is where a file says which platforms build it.
pub fn unparsable(source: &[u8]) -> Vec<u8> {
    [source, b"\n) ] } broken by xeric to see whether the tests load this file ( [ { \"\n"].concat()
}

/// What a tool prints when asked a question, or why it did not answer.
fn ask<A: AsRef<OsStr>>(
    program: &Path,
    arguments: impl IntoIterator<Item = A>,
    folder: &Path,
) -> Result<String, String> {
    let output = Script::program(program, [""; 0]).command(folder).args(arguments).output();
    match output.map_err(|error| format!("cannot start {}: {error}", program.display()))? {
        output if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        output => Err(format!("{} failed: {}", program.display(), String::from_utf8_lossy(&output.stderr).trim())),
    }
}

fn read_report(path: &Path) -> Result<Report, String> {
    let bytes = text::read(path, "the report", MAX_REPORT_BYTES).map_err(|_| "the test command wrote no report")?;
    Report::parse(&bytes, "the report").map_err(|error| error.to_string())
}

/// The value that a command would see for a variable.
fn current(environment: &Environment, name: &str) -> Option<OsString> {
    let set = environment.iter().rev().find(|(own, _)| *own == name).map(|(_, value)| value.clone());
    set.or_else(|| std::env::var_os(name)).filter(|value| !value.is_empty())
}

/// Puts folders before those that a variable such as PATH has so far.
fn prepend(environment: &mut Environment, name: &'static str, folders: impl IntoIterator<Item = PathBuf>) {
    let old = current(environment, name);
    let joined = std::env::join_paths(folders.into_iter().chain(old.iter().flat_map(std::env::split_paths)));
    environment.extend(joined.ok().map(|joined| (name.into(), joined)));
}

/// The text of a project's own file, or nothing.
fn text_of(path: &Path) -> String {
    text::display(&text::narrow(&text::read(path, "", MAX_REPORT_BYTES).unwrap_or_default())).into_owned()
}

/// The files at any depth under a folder, without following links.
fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}

/// Adds words to a variable that holds flags.
fn add_flags(environment: &mut Environment, name: &'static str, flags: &str) {
    let mut value = current(environment, name).unwrap_or_default();
    value.push(format!(" {flags}"));
    environment.push((name.into(), value));
}
