//! Asks git. Only plumbing commands are used: they ignore the user's display settings and write nothing.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use xeric_base::RepoPath;

use crate::ChangeError;

/// Where the default branch is looked for, in order.
const DEFAULT_BRANCHES: [&str; 7] =
    ["origin/HEAD", "origin/main", "origin/master", "main", "master", "origin/trunk", "trunk"];

/// A git working tree.
#[derive(Debug, Clone)]
pub struct Git {
    root: PathBuf,
}

impl Git {
    /// The working tree around `folder`, or git's own words on why there is none.
    pub(crate) fn discover(folder: &Path) -> Result<Self, String> {
        let root =
            Self { root: folder.to_owned() }.line(&["rev-parse", "--show-toplevel"]).map_err(|error| match error {
                ChangeError::Git { output, .. } => output,
                other => other.to_string(),
            })?;
        Ok(Self { root: Path::new(&root).canonicalize().map_err(|error| format!("{root}: {error}"))? })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where git keeps one of its own files, such as `HEAD` or `objects`. Linked worktrees keep them in two places.
    pub fn own_paths<const N: usize>(&self, names: [&str; N]) -> Result<Vec<PathBuf>, ChangeError> {
        let arguments: Vec<&str> = names.iter().flat_map(|name| ["--git-path", name]).collect();
        let output = self.line(&[&["rev-parse"], &arguments[..]].concat())?;
        Ok(output.lines().map(|path| self.root.join(path)).collect())
    }

    /// The commit at which HEAD left the base, and the base's name. `None` before the first commit.
    pub fn merge_base(&self, base: Option<&str>) -> Result<Option<(String, String)>, ChangeError> {
        let (commit, name) = match base {
            Some(name) => {
                // A CI checkout often has the branch only as the remote's.
                let commit = self.commit(name).or_else(|| self.commit(&format!("origin/{name}")));
                (commit.ok_or_else(|| ChangeError::UnknownBase(name.to_owned()))?, name.to_owned())
            }
            None if self.commit("HEAD").is_none() => return Ok(None),
            None => self.default_branch()?,
        };
        match self.line(&["merge-base", &commit, "HEAD"]) {
            Ok(common) => Ok(Some((common, name))),
            Err(_) if self.line(&["rev-parse", "--is-shallow-repository"])? == "true" => {
                Err(ChangeError::Shallow(name))
            }
            Err(_) => Err(ChangeError::Unrelated(name)),
        }
    }

    fn default_branch(&self) -> Result<(String, String), ChangeError> {
        let listed = self.line(&["for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads", "refs/remotes"])?;
        let branches: Vec<&str> = listed.lines().collect();
        let configured = || {
            let name = self.line(&["config", "init.defaultBranch"]).ok()?;
            branches.iter().copied().find(|branch| *branch == name)
        };
        let only = || branches.first().copied().filter(|_| branches.len() == 1);
        let name = DEFAULT_BRANCHES.into_iter().find(|name| branches.contains(name)).or_else(configured).or_else(only);
        name.and_then(|name| Some((self.commit(name)?, name.to_owned()))).ok_or(ChangeError::NoDefaultBranch)
    }

    /// Resolves a revision that the user gave. Only the resulting hash is ever passed on, so none becomes an option.
    pub fn commit(&self, revision: &str) -> Option<String> {
        self.line(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")]).ok()
    }

    pub(crate) fn diff_since(&self, commit: &str) -> Result<Vec<u8>, ChangeError> {
        let plain = ["--no-color", "--no-ext-diff", "--no-textconv", "--src-prefix=a/", "--dst-prefix=b/"];
        let what = ["--patch", "--unified=0", "--find-renames", "--ignore-submodules=all", "--diff-filter=d"];
        self.run(&[&["diff-index"], &plain[..], &what[..], &[commit, "--"]].concat())
    }

    /// The regular files that a commit has at or under a path, each with its content.
    pub fn files_in(&self, commit: &str, path: &RepoPath) -> Result<Vec<(RepoPath, Vec<u8>)>, ChangeError> {
        let listed = self.line(&[
            "--literal-pathspecs",
            "ls-tree",
            "-r",
            "-z",
            "--end-of-options",
            commit,
            "--",
            path.as_str(),
        ])?;
        let entries =
            listed.split('\0').filter(|entry| entry.starts_with("100")).filter_map(|entry| entry.split_once('\t'));
        let read = |(about, name): (&str, &str)| {
            Ok((RepoPath::new(name)?, self.run(&["cat-file", "blob", about.rsplit(' ').next().unwrap_or_default()])?))
        };
        entries.map(read).collect()
    }

    /// The address by which git knows the user.
    pub fn user(&self) -> Option<String> {
        self.line(&["config", "user.email"]).ok().filter(|address| !address.is_empty())
    }

    pub(crate) fn untracked_files(&self) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["ls-files", "-z", "--others", "--exclude-standard"])
    }

    pub(crate) fn all_files(&self) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    }

    fn files(&self, arguments: &[&str]) -> Result<Vec<RepoPath>, ChangeError> {
        let output = self.run(arguments)?;
        let names = output.split(|byte| *byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(|name| RepoPath::new(&String::from_utf8_lossy(name))).collect::<Result<_, _>>()?)
    }

    fn line(&self, arguments: &[&str]) -> Result<String, ChangeError> {
        Ok(String::from_utf8_lossy(&self.run(arguments)?).trim_end_matches(['\r', '\n']).to_owned())
    }

    fn run(&self, arguments: &[&str]) -> Result<Vec<u8>, ChangeError> {
        let failed = |output: String| ChangeError::Git { command: arguments.join(" "), output };
        let output = Command::new("git")
            .args(arguments)
            .current_dir(&self.root)
            .env("GIT_OPTIONAL_LOCKS", "0")
            .env_remove("GIT_DIFF_OPTS")
            .stdin(Stdio::null())
            .output()
            .map_err(|error| failed(format!("cannot start git: {error}")))?;
        if output.status.success() {
            Ok(output.stdout)
        } else {
            Err(failed(String::from_utf8_lossy(&output.stderr).trim().to_owned()))
        }
    }
}
