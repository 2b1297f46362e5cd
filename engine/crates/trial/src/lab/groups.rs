//! Which survivors can share a run of the whole suite.

use std::sync::{Mutex, PoisonError};

use super::crew;
use crate::quick::{Bench, Judge, Shortcut};
use crate::{Trial, TrialError};

const USUAL_SIZE: usize = 32;

#[derive(Clone, Copy)]
pub struct Member<'t> {
    /// Among those that are to be confirmed.
    pub place: usize,
    /// Among the shortcut's trials.
    pub mutant: usize,
    pub trial: &'t Trial<'t>,
}

/// Groups of places. A member is in one only if, as the one plain edit, it passes the tests that reach it.
pub fn gather(
    mut benches: Vec<Bench<'_, '_, '_>>,
    shortcut: &dyn Shortcut,
    judge: &Judge,
    members: Vec<Member<'_>>,
) -> Result<Vec<Vec<usize>>, TrialError> {
    let passes = |bench: &mut Bench<'_, '_, '_>, group: &[Member<'_>]| {
        judge.confirms(bench, &Vec::from_iter(group.iter().map(|member| (member.mutant, member.trial))))
    };
    let open = Mutex::new(Vec::new());
    let lock = || open.lock().unwrap_or_else(PoisonError::into_inner);
    crew::share(&mut benches, members.into_iter(), |bench, member| {
        if shortcut.judges_plain_edit(member.mutant) || passes(bench, &[member])? {
            lock().push(member);
        }
        Ok(())
    })?;

    let mut all = Vec::new();
    while !lock().is_empty() {
        let mut groups = deal(std::mem::take(&mut *lock()));
        crew::share(&mut benches, groups.iter_mut().filter(|_| shortcut.can_combine()), |bench, group| {
            evict(group, |some| passes(bench, some)).map(|evicted| lock().extend(evicted))
        })?;
        all.extend(groups.iter().map(|group| group.iter().map(|member| member.place).collect()));
    }
    Ok(all)
}

/// Into few groups, with neighbours in different ones.
fn deal(mut members: Vec<Member<'_>>) -> Vec<Vec<Member<'_>>> {
    members.sort_by_key(|member| member.place);
    let mut groups = vec![Vec::new(); members.len().div_ceil(USUAL_SIZE)];
    for member in members {
        // In one function, one edit could too easily hide another.
        let is_apart = |other: &Member<'_>| {
            other.trial.path != member.trial.path || !other.trial.scope().overlaps(member.trial.scope())
        };
        match groups.iter_mut().filter(|group| group.iter().all(is_apart)).min_by_key(|group| group.len()) {
            Some(group) => group.push(member),
            None => groups.push(vec![member]),
        }
    }
    groups
}

/// Takes members out until the rest pass together. Each is known to pass alone, so the first always stays.
fn evict<T, E>(group: &mut Vec<T>, mut passes: impl FnMut(&[T]) -> Result<bool, E>) -> Result<Vec<T>, E> {
    // So many from the start pass together.
    let (mut good, mut evicted) = (1, Vec::new());
    while good < group.len() && !passes(group)? {
        let mut bad = group.len();
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            *if passes(&group[..middle])? { &mut good } else { &mut bad } = middle;
        }
        evicted.push(group.remove(good));
    }
    Ok(evicted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_later_of_each_pair_that_clashes_is_evicted() {
        let (mut group, clashes) = (Vec::from_iter(0..10), [(0, 1), (3, 9), (1, 5), (2, 6)]);
        let passes = |some: &[i32]| Ok::<_, ()>(!clashes.iter().any(|(a, b)| some.contains(a) && some.contains(b)));
        assert_eq!(evict(&mut group, passes), Ok(vec![1, 6, 9]));
        assert_eq!(group, [0, 2, 3, 4, 5, 7, 8]);
    }
}
