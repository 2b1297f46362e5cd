//! Finds the file that a diff speaks of, and checks that the tree is the diff's new side.

use xeric_base::{LineIndex, RepoPath, text};

use crate::diff::FileDiff;
use crate::{ChangeError, WorkTree};

const MAX_COMPARED_BYTES: u64 = 64 << 20;

/// The file of the tree that `file` describes, or `None` for a link or a submodule.
pub fn locate(tree: &WorkTree, file: &FileDiff, name: &str) -> Result<Option<RepoPath>, ChangeError> {
    // A diff does not say whether its paths have a prefix, or where they start: the content decides.
    let stripped = file.path.split_once('/').map(|(_, rest)| rest).filter(|_| !file.path.starts_with('/'));
    let has_git_prefix = file.path.find('/') == Some(1);
    let spellings = if has_git_prefix { [stripped, Some(&*file.path)] } else { [Some(&*file.path), stripped] };
    let mut first_misfit = None;
    for spelling in spellings.into_iter().flatten() {
        let from_root = RepoPath::new(spelling).or_else(|_| RepoPath::within(tree.root(), spelling.as_ref()));
        for path in [from_root, tree.current().join(spelling)].into_iter().flatten() {
            let on_disk = path.under(tree.root());
            if on_disk.symlink_metadata().is_ok_and(|meta| !meta.is_file()) {
                return Ok(None);
            }
            let is_inside = on_disk.canonicalize().is_ok_and(|real| real == on_disk);
            // Too large to be mutated, so there is no need to know whether it fits.
            if is_inside && on_disk.metadata().is_ok_and(|meta| meta.len() > MAX_COMPARED_BYTES) {
                return Ok(Some(path));
            }
            let Some(source) = is_inside.then(|| std::fs::read(&on_disk).ok()).flatten() else { continue };
            match first_difference(file, &source) {
                None => return Ok(Some(path)),
                Some(line) => first_misfit.get_or_insert((path.to_string(), format!("differs at line {line}"))),
            };
        }
    }
    let missing = || (spellings[0].unwrap_or_default().to_owned(), "is not a file of this project".to_owned());
    let (path, cause) = first_misfit.unwrap_or_else(missing);
    Err(ChangeError::Misfit { name: name.to_owned(), path, cause })
}

fn first_difference(file: &FileDiff, source: &[u8]) -> Option<u32> {
    // Saving a diff may change its encoding and trailing blanks, so only visible ASCII is compared.
    let visible = |line: &[u8]| line.iter().copied().filter(u8::is_ascii_graphic).collect::<Vec<u8>>();
    let source = text::narrow(source);
    let index = LineIndex::new(&source);
    let differs = |(line, shown): &&(u32, Vec<u8>)| {
        !(1..=index.count()).contains(line) || visible(&source[index.range_of(*line).indices()]) != visible(shown)
    };
    file.shown.iter().find(differs).map(|(line, _)| *line)
}
