//! Matches a report's paths to the tree's. Reports come from other machines, or name packages and not folders.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use crate::{FileCoverage, Report, go};

/// The files of the tree. It needs every namesake of a wanted file, to tell whose a record is.
#[derive(Debug, Default)]
pub struct Layout<'a> {
    root: PathBuf,
    /// The files whose paths end in so many whole parts. Two are enough to show a tie.
    by_tail: HashMap<&'a str, Vec<&'a RepoPath>>,
    by_path: HashMap<&'a str, &'a RepoPath>,
    by_go_path: HashMap<String, &'a RepoPath>,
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
            if layout.by_path.insert(file.as_str(), file).is_some() {
                continue;
            }
            let go_path = file.as_str().ends_with(".go").then(|| go::profile_path(root, file)).flatten();
            layout.by_go_path.extend(go_path.map(|path| (path, file)));
            for tail in tails(file.as_str()) {
                let owners = layout.by_tail.entry(tail).or_default();
                owners.extend(Some(file).filter(|_| owners.len() < 2));
            }
        }
        layout
    }

    /// The files that share the longest tail with a reported path.
    fn nearest(&self, reported: &str) -> Vec<(Fit, &'a RepoPath)> {
        if let Some(file) = self.by_go_path.get(reported) {
            return vec![(Fit { is_go_path: true, ..Fit::default() }, file)];
        }
        let plain = reported.split('/').filter(|part| !matches!(*part, "" | "." | "..")).collect::<Vec<_>>().join("/");
        let shared = tails(&plain).map_while(|tail| Some((tail, self.by_tail.get(tail)?)));
        let Some((shared_parts, (tail, owners))) = (1..).zip(shared).last() else { return Vec::new() };
        let fit = Fit { shared_parts, is_all_of_theirs: tail == plain, ..Fit::default() };
        match self.by_path.get(tail) {
            Some(file) => vec![(Fit { is_all_of_ours: true, ..fit }, file)],
            None => owners.iter().map(|file| (fit, *file)).collect(),
        }
    }

    /// The one file that fits best. A tie is no match: unknown is the safe answer.
    fn owner(&self, path: &str, roots: &BTreeSet<String>) -> Option<(&'a RepoPath, Fit)> {
        let mut found = self.nearest(path);
        // A root can add to a fit only if all of the path is shared.
        if found.iter().any(|(fit, _)| fit.is_all_of_theirs) {
            found.extend(roots.iter().flat_map(|root| self.nearest(&format!("{root}/{path}"))));
        }
        let (best, owner) = *found.iter().max()?;
        found.iter().all(|(fit, file)| *fit < best || *file == owner).then_some((owner, best))
    }
}

/// The last part of a path, then the last two, and so on.
fn tails(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(at, _)| &path[at + 1..]).chain([path])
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
            if let Some(file) =
                RepoPath::within(&layout.root, &real).ok().filter(|file| layout.by_path.contains_key(file.as_str()))
            {
                found.entry(file).or_default().merge(coverage);
            }
        }
        rest.resolve(layout).into_iter().for_each(|(file, coverage)| found.entry(file).or_default().merge(&coverage));
        found
    }

    /// The report's records under the tree's own paths.
    pub fn resolve(&self, layout: &Layout<'_>) -> BTreeMap<RepoPath, FileCoverage> {
        let mut claims: BTreeMap<&RepoPath, (Fit, FileCoverage)> = BTreeMap::new();
        for (path, coverage) in &self.files {
            let Some((file, fit)) = layout.owner(path, &self.roots) else { continue };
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
