//! Asks git. Only plumbing commands are used: they ignore the user's display settings, and write nothing to the repository.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use xeric_base::RepoPath;

use crate::error::NO_GIT;
use crate::walk::is_text;
use crate::{Change, ChangeError, ChangedLines, diff};

const PATCH: [&str; 10] = [
    "--no-color",
    "--no-ext-diff",
    "--no-textconv",
    "--src-prefix=a/",
    "--dst-prefix=b/",
    "--patch",
    "--unified=0",
    "--find-renames",
    "--ignore-submodules=all",
    "--irreversible-delete",
];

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

    /// A repository that may be bare.
    pub(crate) fn at(root: PathBuf) -> Self {
        Self { root }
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

    /// Resolves a revision that the user gave. Only the resulting hash is ever passed on, so none becomes an option.
    pub fn commit(&self, revision: &str) -> Option<String> {
        self.line(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")]).ok()
    }

    /// `aside` is a folder from [`Git::with_intent_to_add`].
    pub(crate) fn diff_since(&self, commit: &str, aside: Option<&TempDir>) -> Result<Vec<u8>, ChangeError> {
        let patch = self.run_aside(&[&["diff-index"], &PATCH[..], &[commit, "--"]].concat(), aside)?;
        // Git shows no lines of a file that has the attribute `-diff` or `binary`, or a NUL in it.
        let hidden = diff::hidden_files(&patch);
        let hidden = hidden.iter().map(|path| path.strip_prefix("b/").unwrap_or(path));
        let (texts, binaries): (Vec<_>, Vec<_>) = hidden.partition(|path| is_text(&self.root.join(path)));
        if texts.is_empty() {
            return Ok(patch);
        }
        let excluded = Vec::from_iter(binaries.iter().map(|path| format!(":(exclude,literal){path}")));
        let mut arguments = [&["diff-index", "--text"], &PATCH[..], &[commit, "--"]].concat();
        arguments.extend(excluded.iter().map(String::as_str));
        self.run_aside(&arguments, aside)
    }

    /// What one of git's commands for diffs gives. Its name is the first of the arguments.
    pub(crate) fn patch(&self, arguments: &[&str]) -> Result<Vec<u8>, ChangeError> {
        let (name, rest) = arguments.split_at(1);
        self.run(&[name, &PATCH, rest, &["--"]].concat())
    }

    /// Those that have one parent, the latest first. The oldest of a shallow clone has none.
    pub fn latest_commits(&self, count: usize) -> Result<Vec<String>, ChangeError> {
        let Some(head) = self.commit("HEAD") else { return Ok(Vec::new()) };
        let most = format!("--max-count={}", count.min(i32::MAX as usize));
        Ok(self
            .line(&["rev-list", "--min-parents=1", "--max-parents=1", &most, &head, "--"])?
            .lines()
            .map(str::to_owned)
            .collect())
    }

    /// The lines that one of those commits added, as numbered in it.
    pub fn change_in(&self, commit: &str) -> Result<Change, ChangeError> {
        let (patch, mut change) = (
            self.run(&[&["diff-tree", "-r", "--no-commit-id"], &PATCH[..], &[commit, "--"]].concat())?,
            Change::default(),
        );
        for file in diff::parse(&patch, "git's diff")?.into_iter().filter(|file| !file.added.is_empty()) {
            change.files.insert(
                RepoPath::new(file.path.strip_prefix("b/").unwrap_or(&file.path))?,
                ChangedLines::Only(file.added),
            );
        }
        Ok(change)
    }

    pub(crate) fn deleted_since(&self, commit: &str) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["diff-index", "-z", "--name-only", "--diff-filter=D", commit, "--"])
    }

    /// A folder with an index that also lists these files, and with the objects that this takes. The repository's own
    /// are not written.
    pub(crate) fn with_intent_to_add(&self, paths: &[RepoPath]) -> Result<TempDir, ChangeError> {
        let own = self.own_paths(["index", "objects"])?;
        let names: String = paths.iter().map(|path| format!("{}\0", path.as_str())).collect();
        let make = || {
            let aside = tempfile::tempdir()?;
            std::fs::create_dir_all(aside.path().join("objects/info"))?;
            std::fs::write(aside.path().join("objects/info/alternates"), own[1].as_os_str().as_encoded_bytes())?;
            std::fs::write(aside.path().join("names"), names)?;
            std::fs::copy(&own[0], aside.path().join("index"))?;
            // Git trusts a file that is older than its index to be unchanged.
            let index = std::fs::File::options().write(true).open(aside.path().join("index"))?;
            index.set_modified(own[0].metadata()?.modified()?).map(|()| aside)
        };
        let aside = make().map_err(|cause| ChangeError::Folder { path: std::env::temp_dir(), cause })?;
        let list = format!("--pathspec-from-file={}", aside.path().join("names").display());
        let add = [
            "-c",
            "core.splitIndex=false",
            "--literal-pathspecs",
            "add",
            "--intent-to-add",
            "--pathspec-file-nul",
            &list,
        ];
        self.run_aside(&add, Some(&aside)).map(|_| aside)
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

    pub fn tracked_files(&self) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["ls-files", "-z", "--cached"])
    }

    pub(crate) fn untracked_files(&self) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["ls-files", "-z", "--others", "--exclude-standard"])
    }

    pub(crate) fn all_files(&self) -> Result<Vec<RepoPath>, ChangeError> {
        self.files(&["ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    }

    pub(crate) fn files(&self, arguments: &[&str]) -> Result<Vec<RepoPath>, ChangeError> {
        let output = self.run(arguments)?;
        let names = output.split(|byte| *byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(|name| RepoPath::new(&String::from_utf8_lossy(name))).collect::<Result<_, _>>()?)
    }

    pub(crate) fn line(&self, arguments: &[&str]) -> Result<String, ChangeError> {
        Ok(String::from_utf8_lossy(&self.run(arguments)?).trim_end_matches(['\r', '\n']).to_owned())
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Result<Vec<u8>, ChangeError> {
        self.run_aside(arguments, None)
    }

    fn run_aside(&self, arguments: &[&str], aside: Option<&TempDir>) -> Result<Vec<u8>, ChangeError> {
        let places = [("GIT_INDEX_FILE", "index"), ("GIT_OBJECT_DIRECTORY", "objects")];
        let failed = |output: String| ChangeError::Git { command: arguments.join(" "), output };
        let output = Command::new("git")
            .args(arguments)
            .current_dir(&self.root)
            .env("GIT_OPTIONAL_LOCKS", "0")
            .envs(aside.iter().flat_map(|aside| places.map(|(variable, name)| (variable, aside.path().join(name)))))
            .env_remove("GIT_DIFF_OPTS")
            .stdin(Stdio::null())
            .output()
            .map_err(|error| failed(format!("{NO_GIT}: {error}")))?;
        if output.status.success() {
            Ok(output.stdout)
        } else {
            Err(failed(String::from_utf8_lossy(&output.stderr).trim().to_owned()))
        }
    }
}
