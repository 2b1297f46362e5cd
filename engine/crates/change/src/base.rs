//! Finds the commit that a change started from.

use crate::error::ChangeError;
use crate::git::Git;

/// Where the default branch is looked for, in order.
const DEFAULT_BRANCHES: [&str; 7] =
    ["origin/HEAD", "origin/main", "origin/master", "main", "master", "origin/trunk", "trunk"];

/// Where CI names the target of a pull or merge request.
const TARGET_VARIABLES: [&str; 8] = [
    "GITHUB_BASE_REF",
    "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
    "CI_MERGE_REQUEST_DIFF_BASE_SHA",
    "BITBUCKET_PR_DESTINATION_BRANCH",
    "BUILDKITE_PULL_REQUEST_BASE_BRANCH",
    "SYSTEM_PULLREQUEST_TARGETBRANCH",
    "CI_COMMIT_TARGET_BRANCH",
    "CHANGE_TARGET",
];

/// How the refs of pull and merge requests begin, on the forges and in CI's checkouts.
const REQUEST_PREFIXES: [&str; 6] = ["pull/", "pull-requests/", "merge-requests/", "changes/", "pr/", "PR-"];

/// What CI's variables say that the request is to be merged into.
fn named_targets() -> impl Iterator<Item = String> {
    let values = TARGET_VARIABLES.iter().filter_map(|name| std::env::var(name).ok()).filter(|value| !value.is_empty());
    values.map(|target| target.trim_start_matches("refs/heads/").to_owned())
}

impl Git {
    /// The commit at which HEAD left the base, and the base's name. `None` before the first commit.
    pub fn merge_base(&self, base: Option<&str>) -> Result<Option<(String, String)>, ChangeError> {
        let (commit, name) = match base {
            Some(name) => {
                // A CI checkout often has the branch only as the remote's.
                let commit = self.commit(name).or_else(|| self.commit(&format!("origin/{name}")));
                (commit.ok_or_else(|| ChangeError::UnknownBase(name.to_owned()))?, name.to_owned())
            }
            None if self.commit("HEAD").is_none() => return Ok(None),
            None => self.usual_base()?,
        };
        match self.line(&["merge-base", &commit, "HEAD"]) {
            Ok(common) => Ok(Some((common, name))),
            Err(_) if self.is_shallow()? => Err(ChangeError::Shallow(name)),
            Err(_) => Err(ChangeError::Unrelated(name)),
        }
    }

    fn is_shallow(&self) -> Result<bool, ChangeError> {
        Ok(self.line(&["rev-parse", "--is-shallow-repository"])? == "true")
    }

    /// What the request under CI is to be merged into, as a commit and a name. `None` too if the checkout lacks it.
    pub fn request_target(&self) -> Result<Option<(String, String)>, ChangeError> {
        let mut names = named_targets().flat_map(|target| [format!("origin/{target}"), target]);
        let (head, is_shallow) = (self.commit("HEAD"), self.is_shallow()?);
        // A checkout may give the name of any local branch to the request's own commit.
        let is_target =
            |commit: &String, name: &str| !is_shallow || Some(commit) != head.as_ref() || name.starts_with("origin/");
        Ok(names.find_map(|name| Some((self.commit(&name).filter(|commit| is_target(commit, &name))?, name))))
    }

    /// The target of the request under CI, or else the default branch.
    fn usual_base(&self) -> Result<(String, String), ChangeError> {
        match (self.request_target()?, named_targets().next()) {
            (Some(found), _) => Ok(found),
            (None, None) => self.default_branch(),
            (None, Some(target)) => {
                let is_not_head = |(commit, _): &(String, String)| Some(commit) != self.commit("HEAD").as_ref();
                self.default_branch().ok().filter(is_not_head).ok_or(ChangeError::UnknownBase(target))
            }
        }
    }

    /// Whether a repository's only branch is all that there is of the project. In CI's checkout, it is the change under review.
    fn is_whole_history(&self, branch: &str) -> Result<bool, ChangeError> {
        let is_checked_out =
            self.line(&["symbolic-ref", "HEAD"]).is_ok_and(|own| own == format!("refs/heads/{branch}"));
        let is_request = REQUEST_PREFIXES.iter().any(|prefix| branch.starts_with(prefix));
        Ok(is_checked_out && !is_request && !self.is_shallow()? && self.line(&["remote"])?.is_empty())
    }

    fn default_branch(&self) -> Result<(String, String), ChangeError> {
        let listed = self.line(&["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads", "refs/remotes"])?;
        let branches: Vec<&str> = listed.lines().collect();
        let configured = || {
            let name = self.line(&["config", "init.defaultBranch"]).ok()?;
            branches.iter().copied().find(|branch| *branch == name)
        };
        let only = match branches[..] {
            [name] if self.is_whole_history(name)? => Some(name),
            _ => None,
        };
        let name = DEFAULT_BRANCHES.into_iter().find(|name| branches.contains(name)).or_else(configured).or(only);
        name.and_then(|name| Some((self.commit(name)?, name.to_owned()))).ok_or(ChangeError::NoDefaultBranch)
    }
}
