//! Matches a report's paths to the tree's. Reports come from other machines, or name packages and not folders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use crate::{FileCoverage, Report, go};

/// The files of the tree, by file name. It needs every namesake of a wanted file, to tell whose a record is.
#[derive(Debug, Default)]
pub struct Layout<'a> {
    root: PathBuf,
    by_name: BTreeMap<&'a str, Vec<Entry<'a>>>,
}

#[derive(Debug)]
struct Entry<'a> {
    file: &'a RepoPath,
    go_path: Option<String>,
}

/// How well a reported path names a file; greater is better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    is_go_path: bool,
    shared_parts: usize,
    is_all_of_ours: bool,
    is_all_of_theirs: bool,
}

impl<'a> Layout<'a> {
    pub fn new(root: &Path, files: impl IntoIterator<Item = &'a RepoPath>) -> Self {
        let mut layout = Self { root: root.to_owned(), ..Self::default() };
        for file in files {
            let go_path = file.as_str().ends_with(".go").then(|| go::profile_path(root, file)).flatten();
            layout.by_name.entry(file.file_name()).or_default().push(Entry { file, go_path });
        }
        layout
    }

    /// The one file that shares the longest tail with a reported path. A tie is no match: unknown is the safe answer.
    fn owner(&self, spellings: &[String]) -> Option<(&'a RepoPath, Fit)> {
        let namesakes = self.by_name.get(spellings.first()?.rsplit('/').next()?)?;
        let fit = |entry: &Entry<'_>| spellings.iter().map(|spelling| entry.fit(spelling)).max();
        let best = namesakes.iter().filter_map(fit).max()?;
        let mut owners = namesakes.iter().filter(|entry| fit(entry) == Some(best));
        owners.next().map(|entry| (entry.file, best)).filter(|_| owners.next().is_none())
    }
}

impl Entry<'_> {
    fn fit(&self, reported: &str) -> Fit {
        let ours = || self.file.as_str().rsplit('/');
        let theirs = || reported.rsplit('/').filter(|part| !matches!(*part, "" | "." | ".."));
        let shared_parts = ours().zip(theirs()).take_while(|(ours, theirs)| ours == theirs).count();
        Fit {
            is_go_path: self.go_path.as_deref() == Some(reported),
            shared_parts,
            is_all_of_ours: shared_parts == ours().count(),
            is_all_of_theirs: shared_parts == theirs().count(),
        }
    }
}

impl Report {
    /// The same for a report that was written in this very tree, in `folder`. A path that names a file there is taken
    /// at its word, so the layout need not have the namesakes.
    pub fn resolve_inside(&self, layout: &Layout<'_>, folder: &Path) -> BTreeMap<RepoPath, FileCoverage> {
        let (mut found, mut rest) =
            (BTreeMap::<_, FileCoverage>::new(), Self { files: BTreeMap::new(), ..self.clone() });
        for (path, coverage) in &self.files {
            let Ok(real) = folder.join(path).canonicalize() else {
                rest.files.insert(path.clone(), coverage.clone());
                continue;
            };
            let mut wanted = layout.by_name.values().flatten();
            if let Some(entry) = wanted.find(|entry| entry.file.under(&layout.root) == real) {
                found.entry(entry.file.clone()).or_default().merge(coverage);
            }
        }
        rest.resolve(layout).into_iter().for_each(|(file, coverage)| found.entry(file).or_default().merge(&coverage));
        found
    }

    /// The report's records under the tree's own paths.
    pub fn resolve(&self, layout: &Layout<'_>) -> BTreeMap<RepoPath, FileCoverage> {
        let mut claims: BTreeMap<&RepoPath, (Fit, FileCoverage)> = BTreeMap::new();
        for (path, coverage) in &self.files {
            let rooted = self.roots.iter().map(|root| format!("{root}/{path}"));
            let spellings: Vec<String> = std::iter::once(path.clone()).chain(rooted).collect();
            let Some((file, fit)) = layout.owner(&spellings) else { continue };
            if !(self.names_packages || fit.is_all_of_ours || fit.is_all_of_theirs || fit.shared_parts > 1) {
                continue;
            }
            // A dependency's `util.py` must not be merged into ours when ours has its own, better record.
            let claim = claims.entry(file).or_default();
            if fit > claim.0 {
                *claim = (fit, coverage.clone());
            } else if fit == claim.0 {
                claim.1.merge(coverage);
            }
        }
        claims.into_iter().map(|(file, (_, coverage))| (file.clone(), coverage)).collect()
    }
}
