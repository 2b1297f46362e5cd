//! The lines that are staged for the next commit.

use std::collections::BTreeMap;

use xeric_base::RepoPath;

use crate::diff::{self, FileDiff};
use crate::error::ChangeError;
use crate::git::Git;

/// What [`Git::staged`] gives.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Staged {
    /// It fits the working tree.
    pub diff: Vec<u8>,
    /// The files that also have changes which are not staged.
    pub partly: Vec<RepoPath>,
}

/// A diff that only adds some of the lines that another adds.
fn adding(file: &FileDiff, is_wanted: impl Fn(u32) -> bool) -> Vec<u8> {
    let mut diff = format!("--- /dev/null\n+++ {}\t\n", file.path).into_bytes();
    for (number, text) in file.shown.iter().filter(|(number, _)| file.added.contains(number) && is_wanted(*number)) {
        diff.extend([format!("@@ -0,0 +{number} @@\n+").as_bytes(), text, b"\n"].concat());
    }
    diff
}

impl Git {
    /// Of a file that is staged in part, only the lines that have not been edited since.
    pub fn staged(&self) -> Result<Staged, ChangeError> {
        let base = self.commit("HEAD").map_or_else(|| self.line(&["hash-object", "-t", "tree", "--stdin"]), Ok)?;
        let by_path = |patch: &[u8]| {
            let files = diff::parse(patch, "git's diff")?.into_iter();
            Ok::<_, ChangeError>(BTreeMap::from_iter(files.map(|file| (file.path.clone(), file))))
        };
        let unstaged = by_path(&self.patch(&["diff-files"])?)?;
        let deleted = self.files(&["diff-files", "-z", "--name-only", "--diff-filter=D"])?;
        let whole = if unstaged.is_empty() { BTreeMap::new() } else { by_path(&self.diff_since(&base, None)?)? };

        let (patch, mut staged) = (self.patch(&["diff-index", "--cached", &base])?, Staged::default());
        let lines = Vec::from_iter(patch.split_inclusive(|byte| *byte == b'\n'));
        for part in lines.chunk_by(|_, next| !next.starts_with(b"diff --git ")).map(<[_]>::concat) {
            let Some(name) = by_path(&part)?.into_keys().find(|name| name.starts_with("b/")) else { continue };
            let path = RepoPath::new(&name[2..])?;
            match unstaged.get(&name) {
                None if !deleted.contains(&path) => staged.diff.extend(part),
                edited => {
                    let both = whole.get(&name).zip(edited);
                    staged.diff.extend(
                        both.into_iter().flat_map(|(all, edited)| adding(all, |line| !edited.added.contains(&line))),
                    );
                    staged.partly.push(path);
                }
            }
        }
        Ok(staged)
    }
}
