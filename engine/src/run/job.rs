//! What a launcher tells its shards, and what they tell it.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::str::FromStr;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xeric_base::RepoPath;

use super::costs::Costs;
use crate::select::{Allotment, Briefing};
use crate::submission::Submission;
use crate::{Error, Project, Snapshot, settings};

const XERIC: &str = env!("CARGO_PKG_VERSION");
const MAX_BYTES: u64 = 64 << 20;
/// Linux takes 128 KiB in one argument, and behind `ssh` a shard's whole command line is one. `cmd` takes 8 KiB in all.
const LONGEST_WORD: usize = if cfg!(windows) { 7_000 } else { 120_000 };
/// How each of a shard's messages begins. A launcher may put a label before that, and lines of its own between them.
const MARK: &str = "xeric-shard ";

/// The same for all shards of a run. As text it is one word that no shell would change, since `ssh` gives it to one and `srun`
/// does not.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Job {
    xeric: String,
    /// Those of `xeric run`, less where its report goes.
    pub arguments: Vec<String>,
    /// The root of the launcher's tree, its current folder in that, and one of the changed files.
    root: PathBuf,
    current: RepoPath,
    landmark: RepoPath,
    tree: String,
    snapshot: String,
    pub(super) allotment: Allotment,
    pub(super) briefing: Briefing,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Message {
    /// It comes each second. So a shard learns that its launcher has gone, and a launcher that its shard has.
    Progress(Counts),
    Done(Box<Handover>),
    /// It has not come as far as a report.
    Failed(Failure),
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    pub planned: usize,
    pub tested: usize,
    pub survived: usize,
}

/// All that a shard has found. It keeps none of it, since its launcher keeps the whole run.
#[derive(Serialize, Deserialize)]
pub struct Handover {
    pub(super) run: Submission,
    pub(super) costs: Costs,
    /// Why it ended early.
    pub failure: Option<Failure>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
    pub help: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FailureKind {
    BadInput,
    /// As when the tests fail without a mutant.
    CouldNotMeasure,
    /// It was interrupted, or its machine has failed. Another try may work.
    Lost,
}

impl Failure {
    pub fn of(error: &Error) -> Self {
        use xeric_trial::TrialError::{Interrupted, NoCommand};
        let kind = match error {
            Error::Trial(Interrupted) => FailureKind::Lost,
            _ if error.is_outside_failure() => FailureKind::Lost,
            Error::Trial(failure) if !matches!(failure, NoCommand { .. }) => FailureKind::CouldNotMeasure,
            _ => FailureKind::BadInput,
        };
        let help = miette::Diagnostic::help(error).map(|help| help.to_string()).unwrap_or_default();
        Self { kind, message: error.to_string(), help }
    }
}

impl Message {
    /// With its line break.
    pub fn to_line(&self) -> String {
        format!("{MARK}{}\n", serde_json::to_string(self).unwrap_or_default())
    }

    pub(super) fn in_line(line: &str) -> Option<Self> {
        serde_json::from_str(line.split_once(MARK)?.1.trim_end()).ok()
    }
}

/// A hash of the files that git tracks, of all other source files, and of the settings. A file that only one machine has, such as
/// a log, does not count.
fn hash_of_tree(project: &Project, snapshot: &Snapshot) -> Result<String, Error> {
    let is_source =
        |name: &str| name == settings::FILE_NAME || snapshot.languages().iter().any(|own| own.manifest().claims(name));
    let mut files = project.tree.files_named(&is_source)?;
    files.extend(project.tree.git().map(xeric_change::Git::tracked_files).transpose()?.unwrap_or_default());
    files.sort();
    files.dedup();
    let line_of = |file: &RepoPath| {
        let path = Some(file.under(project.tree.root())).filter(|path| path.is_file())?;
        let hash = blake3::Hasher::new().update_reader(std::fs::File::open(path).ok()?).ok()?.finalize();
        Some(format!("{hash} {file}\n"))
    };
    let lines: String = files.par_iter().filter_map(line_of).collect();
    Ok(blake3::hash(lines.as_bytes()).to_hex()[..16].to_owned())
}

impl Job {
    pub(super) fn new(
        (project, snapshot): (&Project, &Snapshot),
        arguments: &[String],
        landmark: &RepoPath,
        allotment: Allotment,
        briefing: Briefing,
    ) -> Result<Self, Error> {
        let mut job = Self {
            xeric: XERIC.to_owned(),
            arguments: arguments.to_owned(),
            root: project.tree.root().to_owned(),
            current: project.tree.current().clone(),
            landmark: landmark.clone(),
            tree: hash_of_tree(project, snapshot)?,
            snapshot: snapshot.id().to_owned(),
            allotment,
            briefing,
        };
        if job.to_word().len() > LONGEST_WORD {
            tracing::info!(
                "the history of so many mutants does not fit on a command line, so each shard goes by its own"
            );
            job.briefing.leave_out_history();
        }
        Ok(job)
    }

    /// Where a shard is to run: in the checkout that it was started in, or else at the launcher's own path.
    pub fn folder(&self) -> Result<PathBuf, Error> {
        let here = std::env::current_dir().unwrap_or_default();
        let root = here.ancestors().chain([self.root.as_path()]).find(|root| self.landmark.under(root).is_file());
        root.map(|root| self.current.under(root)).ok_or_else(|| {
            Error::usage(
                format!("neither {} nor {} has {} on this machine", here.display(), self.root.display(), self.landmark),
                "give each machine the same checkout at the same path, or let --launch change into it",
            )
        })
    }

    /// Refuses a shard that would test something else than its launcher has.
    pub(super) fn check(&self, project: &Project, snapshot: &Snapshot) -> Result<(), Error> {
        let other = if self.xeric != XERIC {
            format!("xeric {XERIC}, and its launcher {}", self.xeric)
        } else if self.snapshot != snapshot.id() {
            "other rules or plugins than its launcher".to_owned()
        } else if self.tree != hash_of_tree(project, snapshot)? {
            format!("another tree in {} than its launcher", project.tree.root().display())
        } else {
            return Ok(());
        };
        Err(Error::usage(
            format!("it has {other}"),
            "give each machine the same xeric and the same files, uncommitted ones too",
        ))
    }

    pub(super) fn to_word(&self) -> String {
        let mut packed = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
        // Neither can fail in memory.
        let _ = packed.write_all(&serde_json::to_vec(self).unwrap_or_default());
        BASE64_URL_SAFE_NO_PAD.encode(packed.finish().unwrap_or_default())
    }
}

impl FromStr for Job {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        let read = || {
            let (packed, mut json) = (BASE64_URL_SAFE_NO_PAD.decode(word).ok()?, Vec::new());
            flate2::read::DeflateDecoder::new(&packed[..]).take(MAX_BYTES).read_to_end(&mut json).ok()?;
            serde_json::from_slice(&json).ok()
        };
        read().ok_or("it is cut short, or from another version of xeric")
    }
}
