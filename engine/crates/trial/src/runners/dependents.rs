//! Finds the other packages of a tree whose tests may run a package's code. It goes by their manifests: asking a package
//! manager may write to the tree, and a package too many only costs time.

use std::path::Path;

use xeric_base::RepoPath;

/// Those of `packages` that use `own`, directly or not; the nearest first. `name_of` gives the name by which others
/// know the package in a folder, and `uses` whether the package in a folder takes that one from this tree.
pub fn users_of(
    root: &Path,
    own: &RepoPath,
    mut packages: Vec<RepoPath>,
    name_of: fn(&Path) -> Option<String>,
    uses: fn(&Path, &str) -> bool,
) -> Vec<RepoPath> {
    packages.retain(|package| package != own);
    let (mut found, mut next) = (vec![own.clone()], 0);
    while next < found.len() && !packages.is_empty() {
        if let Some(name) = name_of(&found[next].under(root)) {
            found.extend(packages.extract_if(.., |package| uses(&package.under(root), &name)));
        }
        next += 1;
    }
    found.split_off(1)
}

/// Whether a name stands in a text as a whole word. Case makes no difference, and `_` is as `-`.
pub fn mentions(text: &str, name: &str) -> bool {
    let fold = |word: &str| word.to_lowercase().replace('_', "-");
    let name = fold(name);
    text.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c))
        .any(|word| word.len() == name.len() && fold(word) == name)
}
