//! Which survivors can share the run of the whole command that confirms them.

use xeric_base::ByteRange;

use crate::runner::Trial;

const USUAL_SIZE: usize = 32;

/// How near to each other the survivors of a group may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Statements,
    /// For a suite that notices more than its fast path sees. In one function, one edit could too easily hide another from it.
    Functions,
}

impl Spacing {
    pub fn allows(self, one: &Trial<'_>, other: &Trial<'_>) -> bool {
        let are_apart = |one: ByteRange, other: ByteRange| one.end < other.start || other.end < one.start;
        one.path != other.path
            || !one.scope().overlaps(other.scope())
            || self == Self::Statements
                && one.statement() != other.statement()
                && are_apart(one.edit.range, other.edit.range)
    }
}

/// Deals some places in `trials` into few groups, with neighbours in different ones.
pub fn deal(trials: &[&Trial<'_>], places: &[usize], spacing: Spacing) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); places.len().div_ceil(USUAL_SIZE)];
    for &place in places {
        let is_apart = |other: &usize| spacing.allows(trials[place], trials[*other]);
        match groups.iter_mut().filter(|group| group.iter().all(is_apart)).min_by_key(|group| group.len()) {
            Some(group) => group.push(place),
            None => groups.push(vec![place]),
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
