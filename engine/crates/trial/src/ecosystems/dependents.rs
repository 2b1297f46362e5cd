//! Finds the other packages of a tree whose tests may run a package's code. It goes by the text of their manifests:
//! asking a package manager may write to the tree, and a package too many only costs time.

use std::path::Path;

use xeric_base::RepoPath;

/// How one ecosystem's packages refer to each other.
pub struct Kinship {
    /// The name by which others know the package in a folder.
    pub name: fn(&Path) -> Option<String>,
    /// Whether the package in a folder takes that one from this tree.
    pub uses: fn(&Path, &str) -> bool,
}

impl Kinship {
    /// Those of `packages` that use `own`, directly or not; the nearest first.
    pub fn dependents(&self, root: &Path, own: &RepoPath, mut packages: Vec<RepoPath>) -> Vec<RepoPath> {
        packages.retain(|package| package != own);
        let (mut found, mut next) = (vec![own.clone()], 0);
        while let Some(used) = found.get(next).filter(|_| !packages.is_empty()) {
            if let Some(name) = (self.name)(&used.under(root)) {
                found.extend(packages.extract_if(.., |package| (self.uses)(&package.under(root), &name)));
            }
            next += 1;
        }
        found.split_off(1)
    }
}

/// The value of the first `name = "..."` of a TOML or INI text.
pub fn declared_name(manifest: &str) -> Option<String> {
    let value = manifest.lines().find_map(|line| line.strip_prefix("name")?.trim_start().strip_prefix('='))?;
    value.split(['"', '\'', ' ']).find(|word| !word.is_empty()).map(str::to_owned)
}

/// Whether a name stands in a text as a whole word. Case makes no difference, and `_` is as `-`.
pub fn mentions(text: &str, name: &str) -> bool {
    let fold = |word: &str| word.to_lowercase().replace('_', "-");
    let name = fold(name);
    text.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c))
        .any(|word| word.len() == name.len() && fold(word) == name)
}
