//! The first step: which lines of which files make up the change.

mod base;
mod committed;
mod diff;
mod error;
mod fit;
mod git;
mod identity;
mod reversal;
mod staged;
mod walk;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use diff::added_lines;
pub use error::ChangeError;
pub use git::Git;
pub use identity::Head;
pub use reversal::Reversal;
pub use staged::Staged;
pub use walk::is_installed_packages;
use xeric_base::{LineSet, RepoPath};

/// The changed lines of one file, as numbered in the working tree.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ChangedLines {
    All,
    /// Empty if a given diff says that the file has changed, and not where.
    Only(LineSet),
}

/// The regular files that gained or altered a line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Change {
    pub files: BTreeMap<RepoPath, ChangedLines>,
    /// What the tree was compared with, in words, when git did the comparing.
    pub base: Option<String>,
}

/// A change, with the way back for each file of which the diff shows one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    pub change: Change,
    pub reversals: BTreeMap<RepoPath, Reversal>,
}

impl From<Change> for Comparison {
    fn from(change: Change) -> Self {
        Self { change, reversals: BTreeMap::new() }
    }
}

/// The tree under test: a git working tree, or else the current folder.
#[derive(Debug, Clone)]
pub struct WorkTree {
    root: PathBuf,
    current: RepoPath,
    /// Git, or why it cannot be used here.
    git: Result<Git, String>,
}

impl WorkTree {
    pub fn discover(folder: &Path) -> Result<Self, ChangeError> {
        let folder = folder.canonicalize().map_err(|cause| ChangeError::Folder { path: folder.to_owned(), cause })?;
        let git = Git::discover(&folder);
        let root = git.as_ref().map_or(&*folder, Git::root).to_owned();
        let current = RepoPath::within(&root, &folder)?;
        Ok(Self { root, current, git })
    }

    /// The same tree, for a use that must start no process. Its files are found by their `.gitignore`s.
    #[must_use]
    pub fn without_git(&self) -> Self {
        Self { git: Err("it is not used here".to_owned()), ..self.clone() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The folder that xeric was started in.
    pub fn current(&self) -> &RepoPath {
        &self.current
    }

    pub fn git(&self) -> Option<&Git> {
        self.git.as_ref().ok()
    }

    /// Names an existing path that the user gave, absolute or relative to the current folder.
    pub fn locate(&self, path: &Path) -> Result<RepoPath, ChangeError> {
        let real = self.current.under(&self.root).join(path).canonicalize();
        let real = real.map_err(|cause| ChangeError::Folder { path: path.to_owned(), cause })?;
        Ok(RepoPath::within(&self.root, &real)?)
    }

    /// The working tree, untracked files included, against its merge base with `base` or the default branch.
    pub fn change_since(&self, base: Option<&str>) -> Result<Change, ChangeError> {
        self.compare_with(base).map(|comparison| comparison.change)
    }

    /// As [`Self::change_since`], with what the change has replaced.
    pub fn compare_with(&self, base: Option<&str>) -> Result<Comparison, ChangeError> {
        let git = self.git.as_ref().map_err(|why| ChangeError::NoRepository { why: why.clone() })?;
        let Some((commit, name)) = git.merge_base(base)? else {
            return Ok(Change { base: Some("an empty repository".to_owned()), ..self.everything(&|_| true)? }.into());
        };
        let (untracked, diff) = std::thread::scope(|scope| {
            let diff = scope.spawn(|| git.diff_since(&commit, None));
            (git.untracked_files(), diff.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let (mut change, mut diff) = (self.whole_files(untracked?), diff?);
        // A file that was moved without `git mv` is a deletion and an untracked file.
        if !change.files.is_empty()
            && diff.split(|byte| *byte == b'\n').any(|line| line.starts_with(b"deleted file mode "))
        {
            let kinds = git.deleted_since(&commit)?;
            let is_alike = |path: &RepoPath| {
                kinds.iter().any(|gone| gone.as_str().rsplit('.').next() == path.as_str().rsplit('.').next())
            };
            let moved: Vec<RepoPath> =
                change.files.extract_if(.., |path, _| is_alike(path)).map(|(path, _)| path).collect();
            diff = git.diff_since(&commit, Some(&git.with_intent_to_add(&moved)?))?;
        }
        let mut reversals = BTreeMap::new();
        for file in diff::parse(&diff, "git's diff")? {
            let path = RepoPath::new(file.path.strip_prefix("b/").unwrap_or(&file.path))?;
            if !file.added.is_empty() && self.holds_file(&path) {
                reversals.insert(path.clone(), Reversal::of(&file));
                change.files.insert(path, ChangedLines::Only(file.added));
            }
        }
        change.base = Some(name);
        Ok(Comparison { change, reversals })
    }

    /// The lines that a unified diff adds. The diff must already be applied to the tree.
    pub fn change_from_diff(&self, bytes: &[u8], name: &str) -> Result<Change, ChangeError> {
        self.compare_by_diff(bytes, name).map(|comparison| comparison.change)
    }

    /// As [`Self::change_from_diff`], with what the change has replaced.
    pub fn compare_by_diff(&self, bytes: &[u8], name: &str) -> Result<Comparison, ChangeError> {
        let (mut change, mut reversals) = (Change::default(), BTreeMap::new());
        // A series of patches may name a file many times, and it is read once.
        let mut files: BTreeMap<String, diff::FileDiff> = BTreeMap::new();
        let bytes = xeric_base::text::narrow(bytes);
        let patches = diff::parse(&bytes, name)?;
        // Each patch of a series numbers the lines in its own way, so such a file has no way back.
        let mut ways_back = BTreeMap::new();
        for file in &patches {
            ways_back.entry(file.path.clone()).and_modify(|way| *way = None).or_insert(Some(Reversal::of(file)));
        }
        for file in patches.into_iter().filter(|file| !file.added.is_empty()) {
            let all = files.entry(file.path.clone()).or_default();
            all.added.extend(file.added);
            all.shown.extend(file.shown);
            all.path = file.path;
        }
        for file in files.into_values() {
            if let Some(path) = fit::locate(self, &file, name)? {
                reversals.extend(ways_back.remove(&file.path).flatten().map(|reversal| (path.clone(), reversal)));
                change.files.insert(path, ChangedLines::Only(file.added));
            }
        }
        for hidden in diff::hidden_files(&bytes) {
            let spellings = [Some(&*hidden), hidden.split_once('/').map(|(_, rest)| rest)].into_iter().flatten();
            let mut paths = spellings.filter_map(|path| RepoPath::new(path).ok());
            if let Some(path) = paths.find(|path| self.holds_file(path) && walk::is_text(&path.under(&self.root))) {
                change.files.entry(path).or_insert(ChangedLines::Only(LineSet::new()));
            }
        }
        Ok(Comparison { change, reversals })
    }

    /// Every line of every file that is not ignored and whose last name passes a test.
    pub fn everything(&self, is_wanted: &dyn Fn(&str) -> bool) -> Result<Change, ChangeError> {
        Ok(self.whole_files(self.files_named(is_wanted)?))
    }

    /// The files that are not ignored and whose last name passes a test.
    pub fn files_named(&self, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<RepoPath>, ChangeError> {
        let paths = match &self.git {
            Ok(git) => git.all_files()?,
            Err(_) => walk::files(&self.root)?,
        };
        Ok(paths.into_iter().filter(|path| is_wanted(path.file_name())).collect())
    }

    /// Every line of the files at or under `path`. Naming an ignored file or folder takes it all the same.
    pub fn everything_under(&self, path: &RepoPath) -> Result<Change, ChangeError> {
        let found = walk::files(&path.under(&self.root))?;
        let paths: Result<Vec<_>, _> = found.iter().map(|file| path.join(file.as_str())).collect();
        Ok(self.whole_files(paths?))
    }

    fn whole_files(&self, paths: Vec<RepoPath>) -> Change {
        let mut installed = BTreeMap::new();
        let mut is_installed = |folder: RepoPath| {
            *installed.entry(folder).or_insert_with_key(|folder| {
                *folder != RepoPath::ROOT && is_installed_packages(&folder.under(&self.root))
            })
        };
        let own = paths.into_iter().filter(|path| !path.folders().any(&mut is_installed) && self.holds_file(path));
        Change { files: own.map(|path| (path, ChangedLines::All)).collect(), base: None }
    }

    /// Links and submodules are not files of this tree.
    fn holds_file(&self, path: &RepoPath) -> bool {
        // A name that is not UTF-8 cannot be found again, and is kept so that the report can say so.
        path.as_str().contains(char::REPLACEMENT_CHARACTER)
            || path.under(&self.root).symlink_metadata().is_ok_and(|meta| meta.is_file())
    }
}
