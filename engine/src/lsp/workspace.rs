//! One project, as the language server keeps it.

use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use xeric_base::RepoPath;

use crate::feedback::Feedback;
use crate::open_findings::{OpenFinding, OpenFindings};
use crate::project::{FEEDBACK_FILE, STATE_FOLDER};
use crate::snapshot::Live;
use crate::{Error, Project, Snapshot};

pub struct Workspace {
    pub project: Project,
    live: Live,
    pub findings: Vec<OpenFinding>,
    /// The sizes and times of the files that those come from.
    stamps: Option<[Option<(u64, SystemTime)>; 3]>,
}

impl Workspace {
    pub fn new(project: Project) -> Result<Self, Error> {
        Ok(Self { live: Live::new(&project)?, project, findings: Vec::new(), stamps: None })
    }

    /// The rules as they are saved, or the last that had no error.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.live.reload();
        self.live.snapshot()
    }

    pub fn path_of(&self, file: &Path) -> Option<RepoPath> {
        RepoPath::within(self.project.tree.root(), file).ok()
    }

    /// Reads the findings again if a run or an answer may have changed them, and says whether it has.
    pub fn refresh(&mut self) -> Result<bool, Error> {
        let project = &self.project;
        let files =
            [OpenFindings::path(project), project.path(STATE_FOLDER).join("store.sqlite"), project.path(FEEDBACK_FILE)];
        let stamps = files.map(|file| file.metadata().ok().and_then(|meta| Some((meta.len(), meta.modified().ok()?))));
        if self.stamps.replace(stamps) == Some(stamps) {
            return Ok(false);
        }
        let feedback = Feedback::without_sources(project)?;
        self.findings = OpenFindings::load(project).current(&feedback).into_iter().cloned().collect();
        Ok(true)
    }
}
