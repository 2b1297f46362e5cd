//! Which survivors can share the run of the whole command that confirms them.

use crate::runner::Trial;

const USUAL_SIZE: usize = 32;

/// A survivor that is to be confirmed.
#[derive(Clone, Copy)]
pub struct Member<'t> {
    /// Among those that are to be confirmed.
    pub place: usize,
    /// Among the fast path's trials.
    pub mutant: usize,
    pub trial: &'t Trial<'t>,
}

/// Into few groups, with neighbours in different ones.
pub fn deal(mut members: Vec<Member<'_>>) -> Vec<Vec<Member<'_>>> {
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
pub fn evict<T, E>(group: &mut Vec<T>, mut passes: impl FnMut(&[T]) -> Result<bool, E>) -> Result<Vec<T>, E> {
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

/// Splits a group that has failed. Two survivors that are noticed together are most often neighbours, so those are parted.
pub fn halve<T: Copy>(group: &[T]) -> [Vec<T>; 2] {
    [0, 1].map(|first| group.iter().copied().skip(first).step_by(2).collect())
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
