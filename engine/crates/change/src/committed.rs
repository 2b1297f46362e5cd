//! Reads a commit's files as a checkout would show them: through links, and into submodules.

use std::path::{Component, Path, PathBuf};

use xeric_base::RepoPath;

use crate::{ChangeError, Git};

/// A path that leads through more links than this goes in a circle.
const MAX_LINKS: usize = 40;

/// What a path leads to.
enum Target {
    /// A blob of the repository, or of a submodule.
    File(Git, String),
    Folder(Folder),
    /// What lies outside the repository, or is ignored by git, has no history. It is taken as it is now.
    OnDisk(PathBuf),
    Missing,
}

struct Folder {
    git: Git,
    /// The hash of a tree or a commit.
    tree: String,
    /// From the root of the outermost repository, with no link in it.
    path: RepoPath,
}

/// One entry of a tree.
struct Entry {
    mode: String,
    hash: String,
    name: String,
}

struct Checkout<'a> {
    git: &'a Git,
    commit: &'a str,
    top: &'a RepoPath,
    is_wanted: &'a dyn Fn(&str) -> bool,
    /// The folders that are being listed, so that a link to one of them is not followed.
    open: Vec<RepoPath>,
    files: Vec<(RepoPath, Vec<u8>)>,
}

impl Git {
    /// The files that a checkout of a commit has at or under `top`, each with its content. Names that begin with a dot are
    /// passed over. `is_wanted` is given each file's path from `top`.
    pub fn checked_out_files(
        &self,
        commit: &str,
        top: &RepoPath,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<(RepoPath, Vec<u8>)>, ChangeError> {
        let mut checkout = Checkout { git: self, commit, top, is_wanted, open: Vec::new(), files: Vec::new() };
        checkout.collect(checkout.find(top, 0)?, top)?;
        Ok(checkout.files)
    }
}

impl Folder {
    fn entries(&self) -> Result<Vec<Entry>, ChangeError> {
        let listed = self.git.line(&["ls-tree", "-z", "--end-of-options", &self.tree])?;
        let entry = |line: &str| {
            let (about, name) = line.split_once('\t')?;
            let (mode, hash) = (about.split(' ').next()?, about.rsplit(' ').next()?);
            Some(Entry { mode: mode.to_owned(), hash: hash.to_owned(), name: name.to_owned() })
        };
        Ok(listed.split('\0').filter_map(entry).collect())
    }
}

impl Checkout<'_> {
    /// `links` counts those that have been followed on the way here.
    fn find(&self, path: &RepoPath, links: usize) -> Result<Target, ChangeError> {
        let mut target =
            Target::Folder(Folder { git: self.git.clone(), tree: self.commit.to_owned(), path: RepoPath::ROOT });
        for name in path.as_str().split('/').filter(|name| !name.is_empty()) {
            target = match target {
                Target::Folder(folder) => match folder.entries()?.into_iter().find(|entry| entry.name == name) {
                    Some(entry) => self.enter(&folder, entry, links)?,
                    None => Target::Missing,
                },
                Target::OnDisk(folder) => Target::OnDisk(folder.join(name)),
                Target::File(..) | Target::Missing => Target::Missing,
            };
        }
        Ok(target)
    }

    fn enter(&self, folder: &Folder, Entry { mode, hash, name }: Entry, links: usize) -> Result<Target, ChangeError> {
        let (git, path) = (folder.git.clone(), folder.path.join(&name)?);
        match mode.as_str() {
            "040000" => Ok(Target::Folder(Folder { git, tree: hash, path })),
            "120000" if links >= MAX_LINKS => Ok(Target::Missing),
            "120000" => self.follow(&folder.path, &git.line(&["cat-file", "blob", &hash])?, links + 1),
            "160000" => self.submodule(path, hash),
            _ => Ok(Target::File(git, hash)),
        }
    }

    fn follow(&self, folder: &RepoPath, link: &str, links: usize) -> Result<Target, ChangeError> {
        // Worked out without the disk, where the link's folder may no longer exist.
        let mut place = PathBuf::new();
        for part in folder.under(self.git.root()).join(link).components() {
            match part {
                Component::ParentDir => drop(place.pop()),
                _ => place.push(part),
            }
        }
        let Ok(path) = RepoPath::within(self.git.root(), &place) else { return Ok(Target::OnDisk(place)) };
        let is_ignored = |path: &RepoPath| self.git.line(&["check-ignore", "--quiet", "--", path.as_str()]).is_ok();
        Ok(match self.find(&path, links)? {
            // Git refuses to judge a path that leads through a link, so its folders are tried too.
            Target::Missing if is_ignored(&path) || path.folders().any(|own| is_ignored(&own)) => Target::OnDisk(place),
            target => target,
        })
    }

    /// A submodule that is not checked out gives the working tree no files, and so gives the commit none.
    fn submodule(&self, path: RepoPath, commit: String) -> Result<Target, ChangeError> {
        let place = path.under(self.git.root());
        let Some(git) = place.join(".git").exists().then(|| Git::discover(&place).ok()).flatten() else {
            return Ok(Target::Missing);
        };
        if git.commit(&commit).is_none() {
            let output =
                format!("the submodule lacks the base's commit; fetch it with `git -C {path} fetch origin {commit}`");
            return Err(ChangeError::Git { command: format!("-C {path} ls-tree {commit}"), output });
        }
        Ok(Target::Folder(Folder { git, tree: commit, path }))
    }

    fn wants(&self, path: &RepoPath) -> bool {
        path.relative_to(self.top).is_some_and(self.is_wanted)
    }

    /// `path` is that by which the target was reached.
    fn collect(&mut self, target: Target, path: &RepoPath) -> Result<(), ChangeError> {
        match target {
            Target::File(git, hash) if self.wants(path) => {
                self.files.push((path.clone(), git.run(&["cat-file", "blob", &hash])?))
            }
            Target::Folder(folder) if !self.open.contains(&folder.path) => {
                self.open.push(folder.path.clone());
                for entry in folder.entries()?.into_iter().filter(|entry| !entry.name.starts_with('.')) {
                    let inner = path.join(&entry.name)?;
                    self.collect(self.enter(&folder, entry, 0)?, &inner)?;
                }
                self.open.pop();
            }
            Target::OnDisk(place) => self.collect_from_disk(&place, path)?,
            Target::File(..) | Target::Folder(_) | Target::Missing => {}
        }
        Ok(())
    }

    fn collect_from_disk(&mut self, place: &Path, path: &RepoPath) -> Result<(), ChangeError> {
        let walk = ignore::WalkBuilder::new(place).standard_filters(false).hidden(true).follow_links(true).build();
        // A link that leads nowhere today is reported, if it matters, by whoever reads the working tree.
        for file in walk.flatten().map(ignore::DirEntry::into_path).filter(|file| file.is_file()) {
            let inner = path.join(RepoPath::within(place, &file)?.as_str())?;
            if self.wants(&inner) {
                let bytes = std::fs::read(&file).map_err(|cause| ChangeError::Folder { path: file, cause })?;
                self.files.push((inner, bytes));
            }
        }
        Ok(())
    }
}
