//! Where units come from: the plugin of each file's language.

use xeric_base::RepoPath;
use xeric_base::schemata::{Placement, Unit};
use xeric_parse::{Node, Tree};

use crate::runner::trial::Trial;

/// Each call is about one file, and gives one answer for each question. Where it cannot tell, nothing is switched.
pub trait Schemata: Send + Sync {
    fn place(&self, _path: &RepoPath, _tree: &Tree, trials: &[&Trial<'_>]) -> Vec<Placement> {
        vec![Placement::Plain; trials.len()]
    }

    fn counters(&self, _path: &RepoPath, _tree: &Tree, nodes: &[Node<'_>]) -> Vec<Option<Unit>> {
        vec![None; nodes.len()]
    }
}

/// For a caller that has no plugins at hand.
pub struct NoSchemata;

impl Schemata for NoSchemata {}

/// For mutants of any files. Those outside `files` are in another language, and stay plain.
pub fn placements(schemata: &dyn Schemata, trials: &[&Trial<'_>], files: &[RepoPath]) -> Vec<Placement> {
    let mut all = vec![Placement::Plain; trials.len()];
    for path in files {
        let (places, own): (Vec<usize>, Vec<&Trial<'_>>) =
            trials.iter().copied().enumerate().filter(|(_, trial)| trial.path == path).unzip();
        let Some(first) = own.first() else { continue };
        for (place, placement) in places.into_iter().zip(schemata.place(path, first.node.tree(), &own)) {
            all[place] = placement;
        }
    }
    all
}
