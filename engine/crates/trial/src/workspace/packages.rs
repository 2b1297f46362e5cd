//! Private copies of installed packages: `node_modules`, and Python's virtual environments.
//!
//! A link to the user's own folder would let a test command change it, as `uv run` and `npm install` do. So the folder
//! is copied, and the paths in it are changed to lead to the copy. The copy is kept between runs, and only what differs
//! from the original is copied again.

use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::files::{remove, write_new};
use super::recipe::{Recipe, path_within};
use crate::error::{TrialError, at};
use crate::platform::{self, Interrupt};

/// A larger file is a program, and not a script or a record.
const LARGEST_WITH_PATHS: u64 = 1 << 20;

/// One folder of installed packages, and where its copy goes.
pub struct PackagesCopy<'a> {
    pub original: &'a Path,
    pub copy: &'a Path,
    /// Another worker's copy. Its files are shared by hard links, so that more jobs take no more room.
    pub shared: Option<&'a Path>,
    /// The root of the user's tree, and that of the worker's copy of it.
    pub roots: (&'a Path, &'a Path),
    pub interrupt: &'a Interrupt,
}

/// Whether a name in `node_modules` is a tool's cache, which may hold something built from a mutant.
fn is_cache(name: &OsStr) -> bool {
    [".cache", ".vite", ".tmp"].iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes()))
}

/// Removes the caches from a copy.
pub fn clear_caches(copy: &Path) -> io::Result<()> {
    let entries = copy.read_dir()?.flatten();
    entries.filter(|entry| is_cache(&entry.file_name())).try_for_each(|entry| remove(&entry.path()))
}

/// Whether a package manager writes absolute paths into a file: scripts, editable installs, and records of what is
/// installed.
fn may_hold_paths(relative: &Path) -> bool {
    let name = relative.file_name().unwrap_or_default().to_string_lossy();
    let folder = relative.parent().unwrap_or(relative);
    ["", "bin", "Scripts"].iter().any(|top| folder == Path::new(top))
        || folder.ends_with(".bin")
        || folder.ends_with("site-packages")
            && (name.ends_with(".pth") || name.ends_with(".egg-link") || name.contains("editable"))
        || name == "direct_url.json"
        // An uninstaller removes the files that this lists.
        || name == "RECORD"
}

fn is_same(a: &Metadata, b: &Metadata) -> bool {
    a.is_file() && b.is_file() && a.len() == b.len() && a.modified().ok() == b.modified().ok()
}

impl PackagesCopy<'_> {
    /// Makes the copy equal to the original.
    pub fn update(&self) -> Result<(), TrialError> {
        let real = self.original.canonicalize().map_err(at(self.original))?;
        self.update_folder(&real, Path::new(""))
    }

    /// `real` is the original with no link in its path.
    fn update_folder(&self, real: &Path, relative: &Path) -> Result<(), TrialError> {
        self.interrupt.check()?;
        let folder = self.copy.join(relative);
        if !folder.symlink_metadata().is_ok_and(|meta| meta.is_dir()) {
            remove(&folder).and_then(|()| fs::create_dir_all(&folder)).map_err(at(&folder))?;
        }
        // What cannot be read here could not be read by the tests either.
        let mut entries = Vec::from_iter(real.join(relative).read_dir().into_iter().flatten().flatten());
        if relative.as_os_str().is_empty() {
            entries.retain(|entry| !is_cache(&entry.file_name()));
        }
        let names: FxHashSet<_> = entries.iter().map(fs::DirEntry::file_name).collect();
        for extra in folder.read_dir().map_err(at(&folder))?.flatten() {
            if !names.contains(&extra.file_name()) {
                remove(&extra.path()).map_err(at(&extra.path()))?;
            }
        }
        entries.par_iter().try_for_each(|entry| {
            let relative = relative.join(entry.file_name());
            let updated = match entry.metadata() {
                Ok(meta) if meta.is_dir() => return self.update_folder(real, &relative),
                Ok(meta) if meta.is_symlink() => self.update_link(real, &relative),
                Ok(meta) if meta.is_file() => self.update_file(real, &relative, &meta),
                _ => Ok(()),
            };
            match updated {
                Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => Ok(()),
                updated => updated.map_err(at(&self.copy.join(relative))),
            }
        })
    }

    /// A workspace's links to its own packages lead into the worker's copy of the tree.
    fn update_link(&self, real: &Path, relative: &Path) -> io::Result<()> {
        let (original, link) = (real.join(relative), self.copy.join(relative));
        let target = match Recipe::of_link(real, &original, &fs::read_link(&original)?) {
            Recipe::InnerLink(inner) => self.copy.join(inner),
            Recipe::Link(target) => path_within(self.roots.0, &target).map_or(target, |inner| self.roots.1.join(inner)),
            _ => return Ok(()),
        };
        if fs::read_link(&link).is_ok_and(|present| present == target) {
            return Ok(());
        }
        remove(&link).and_then(|()| platform::symlink(&target, &link))
    }

    fn update_file(&self, real: &Path, relative: &Path, meta: &Metadata) -> io::Result<()> {
        let (original, file) = (real.join(relative), self.copy.join(relative));
        if may_hold_paths(relative) && meta.len() <= LARGEST_WITH_PATHS {
            let mut content = fs::read(&original)?;
            if let Ok(text) = std::str::from_utf8(&content) {
                content = replace_paths(text, &[(self.original, self.copy), (real, self.copy), self.roots]).into();
            }
            return remove(&file).and_then(|()| write_new(&file, &mut &*content, meta.modified()?, meta.permissions()));
        }
        let is_current = |path: &Path| path.symlink_metadata().is_ok_and(|present| is_same(&present, meta));
        if is_current(&file) {
            return Ok(());
        }
        remove(&file)?;
        let shared: Option<PathBuf> = self.shared.map(|shared| shared.join(relative));
        if shared.is_some_and(|shared| is_current(&shared) && fs::hard_link(shared, &file).is_ok()) {
            return Ok(());
        }
        // This clones the file where the file system can.
        fs::copy(&original, &file)?;
        fs::File::open(&file)?.set_modified(meta.modified()?)
    }
}

/// Replaces each folder of `moves` where it stands whole, and not as the start of a longer name.
fn replace_paths(text: &str, moves: &[(&Path, &Path)]) -> String {
    let moves = Vec::from_iter(moves.iter().map(|(old, new)| (old.to_string_lossy(), new.to_string_lossy())));
    if !moves.iter().any(|(old, _)| text.contains(&**old)) {
        return text.to_owned();
    }
    let is_in_name = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let (mut replaced, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let found = moves.iter().find_map(|(old, new)| Some((new, rest.strip_prefix(&**old)?)));
        match found {
            Some((new, after)) if !after.starts_with(is_in_name) && !replaced.ends_with(is_in_name) => {
                replaced.push_str(new);
                rest = after;
            }
            _ => {
                replaced.push(first);
                rest = &rest[first.len_utf8()..];
            }
        }
    }
    replaced
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_whole_folders_are_replaced() {
        let moves = [(Path::new("/app/.venv"), Path::new("/env")), (Path::new("/app"), Path::new("/copy"))];
        let text = "#!/app/.venv/bin/python\n'/app' file:///app/src /app2 /srv/app";
        assert_eq!(replace_paths(text, &moves), "#!/env/bin/python\n'/copy' file:///copy/src /app2 /srv/app");
    }

    #[test]
    fn a_copy_follows_its_original_and_no_write_to_it_reaches_that() {
        let home = tempfile::tempdir().unwrap();
        let [tree, tree_copy] = ["tree", "copy"].map(|name| home.path().canonicalize().unwrap().join(name));
        let [original, copy] = [&tree, &tree_copy].map(|root| root.join("node_modules"));
        fs::create_dir_all(original.join("left/.cache")).unwrap();
        fs::create_dir(original.join(".cache")).unwrap();
        fs::write(original.join("left/index.js"), "first").unwrap();
        platform::symlink("../packages/own".as_ref(), &original.join("own")).unwrap();
        let interrupt = &Interrupt::default();
        let packages =
            PackagesCopy { original: &original, copy: &copy, shared: None, roots: (&tree, &tree_copy), interrupt };

        packages.update().unwrap();
        assert_eq!(fs::read_link(copy.join("own")).unwrap(), tree_copy.join("packages/own"));
        assert_eq!([".cache", "left/.cache"].map(|path| copy.join(path).exists()), [false, true]);
        fs::write(copy.join("left/index.js"), "spoilt").unwrap();
        fs::write(copy.join("left/new.js"), "").unwrap();
        assert_eq!(fs::read(original.join("left/index.js")).unwrap(), b"first");

        packages.update().unwrap();
        assert_eq!(fs::read(copy.join("left/index.js")).unwrap(), b"first");
        assert!(!copy.join("left/new.js").exists());
    }
}
