//! Where a run was made: its branch, its commit, and the request that it belongs to.

use serde::{Deserialize, Serialize};

use super::model::Report;
use crate::Project;
use crate::wording::one_line;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// The name of the tree's folder, by which people know a repository that has no remote.
    pub folder: String,
    pub branch: Option<String>,
    /// These two are the commit's.
    pub subject: Option<String>,
    pub author: Option<String>,
    /// The number of the pull or merge request.
    pub request: Option<u32>,
    /// Whether the tree differed from the commit. Outside git it is unknown.
    pub uncommitted: Option<bool>,
}

/// The first that is set.
fn variable(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}

impl Provenance {
    pub(crate) fn of(project: &Project, report: &Report) -> Self {
        let git = project.tree.git();
        let head = git.map(xeric_change::Git::head).unwrap_or_default();
        // A CI job checks out a commit, and names its branch in a variable.
        let of_job =
            ["GITHUB_HEAD_REF", "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME", "CI_COMMIT_REF_NAME", "GITHUB_REF_NAME"];
        let of_github = || Some(variable(&["GITHUB_REF"])?.strip_prefix("refs/pull/")?.split('/').next()?.to_owned());
        let request = variable(&["XERIC_PR", "CI_MERGE_REQUEST_IID"]).or_else(of_github);
        let files = Vec::from_iter(report.files.iter().map(|file| &file.path));
        Self {
            folder: project.tree.root().file_name().unwrap_or_default().to_string_lossy().into_owned(),
            branch: head.branch.or_else(|| variable(&of_job)),
            subject: head.subject.map(|subject| one_line(&subject, 200)),
            author: head.author,
            request: request.and_then(|number| number.parse().ok()),
            uncommitted: git.map(|git| git.has_uncommitted_work(&files)),
        }
    }
}
