//! A line's further mutants. They are tested on a fast path for as long as that is cheap, and under the whole command only in
//! place of a survivor that the type checker rejects.

use std::collections::BTreeSet;

use xeric_base::Status;

use super::agenda::Need;
use super::record::Mutant;
use crate::runner::{FastPath, Reach};
use crate::verdict::Route;

/// Whether a mutant only needs its switch set, and no build or new runner of its own.
pub fn is_cheap(path: &dyn FastPath, place: usize) -> bool {
    path.reach(place) != Reach::Unknown && path.first_group(place).is_none() && !path.judges_plain_edit(place)
}

/// A mutant that the compiler has refused would cost a build, most likely only to be refused again. So if its line has a cheap
/// spare, that is required in its place. Each mutant has its place on the fast path.
pub fn replace_refused(path: &dyn FastPath, mutants: &mut [(usize, &mut Mutant<'_>)]) {
    for at in 0..mutants.len() {
        let (place, refused) = &mutants[at];
        if refused.need != Need::Required || !refused.is_untested() || !path.is_refused(*place) {
            continue;
        }
        let line = refused.line();
        let is_next = |(place, mutant): &&mut (usize, &mut Mutant<'_>)| {
            mutant.line() == line && mutant.is_untested_spare() && is_cheap(path, *place)
        };
        if let Some((_, next)) = mutants.iter_mut().find(is_next) {
            next.need = Need::Required;
            mutants[at].1.pass_over();
        }
    }
}

/// Gives up the spares whose verdicts would take the whole command.
pub fn drop_dear(mutants: &mut [&mut Mutant<'_>]) {
    for mutant in mutants.iter_mut().filter(|mutant| mutant.need == Need::Spare && !mutant.is_untested_spare()) {
        if mutant.life.needs_command() || mutant.life.route() == Route::Unreached {
            mutant.pass_over();
        }
    }
}

/// Makes the next mutant required on each line whose only verdicts are of survivors that the type checker has kept from being
/// shown. Returns how many there were.
pub fn replace_rejected(mutants: &mut [&mut Mutant<'_>], shown: &[usize]) -> usize {
    let is_hidden = |mutant: &Mutant<'_>| mutant.item().is_rejected() && !shown.contains(&mutant.number);
    let mut lines = BTreeSet::from_iter(mutants.iter().filter(|mutant| is_hidden(mutant)).map(|mutant| mutant.line()));
    for mutant in mutants.iter().filter(|mutant| !is_hidden(mutant)) {
        if mutant.need == Need::Required && mutant.life.is_waiting()
            || !matches!(mutant.life.status(), Status::Pending | Status::Unviable)
        {
            lines.remove(&mutant.line());
        }
    }
    let next = mutants.iter_mut().filter(|mutant| mutant.life.is_waiting() && lines.remove(&mutant.line()));
    next.map(|mutant| mutant.need = Need::Required).count()
}
