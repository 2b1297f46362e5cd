//! What selection knows before a project's first run: counts from other projects, by bucket, and nothing of their source.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use xeric_store::Tally;

/// A bucket with fewer verdicts and no answer says too little to be worth its bytes.
const LEAST_VERDICTS: u32 = 4;

/// The first is of whole small libraries. The second has only answers, from changes to larger projects.
const BUNDLED_TEXTS: [&str; 2] = [include_str!("prior.txt"), include_str!("answers.txt")];

/// As text, a line for each bucket: its key in hex; the mutants tested, and survived; those answered, and to be fixed.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Prior(BTreeMap<u64, Counts>);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Counts {
    pub verdicts: Tally,
    /// Those to fix stand as the survivors.
    pub answers: Tally,
}

impl Prior {
    pub fn bundled() -> Arc<Self> {
        static BUNDLED: LazyLock<Arc<Prior>> = LazyLock::new(|| Arc::new(Prior::read(&BUNDLED_TEXTS.concat())));
        Arc::clone(&BUNDLED)
    }

    fn read(text: &str) -> Self {
        let bucket = |line: &str| {
            let mut words = line.split(' ');
            let key = u64::from_str_radix(words.next()?, 16).ok()?;
            let mut tally =
                || Some(Tally { tested: words.next()?.parse().ok()?, survived: words.next()?.parse().ok()? });
            Some((key, Counts { verdicts: tally()?, answers: tally()? }))
        };
        let mut all = Self::default();
        for (key, more) in text.lines().filter_map(bucket) {
            let Counts { verdicts, answers } = all.of(key);
            all.0.insert(key, Counts { verdicts: verdicts + more.verdicts, answers: answers + more.answers });
        }
        all
    }

    pub fn add_verdict(&mut self, keys: impl Iterator<Item = u64>, has_survived: bool) {
        keys.for_each(|key| self.0.entry(key).or_default().verdicts.count(has_survived));
    }

    pub fn add_answer(&mut self, keys: impl Iterator<Item = u64>, is_to_fix: bool) {
        keys.for_each(|key| self.0.entry(key).or_default().answers.count(is_to_fix));
    }

    #[must_use]
    pub fn pruned(mut self) -> Self {
        self.0.retain(|_, counts| counts.verdicts.tested >= LEAST_VERDICTS || counts.answers.tested > 0);
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn of(&self, key: u64) -> Counts {
        self.0.get(&key).copied().unwrap_or_default()
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(key, Counts { verdicts, answers })| {
            writeln!(
                out,
                "{key:016x} {} {} {} {}",
                verdicts.tested, verdicts.survived, answers.tested, answers.survived
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_of_the_bundled_prior_is_passed_over() {
        BUNDLED_TEXTS.into_iter().for_each(|text| assert_eq!(Prior::read(text).to_string(), text));
    }

    #[test]
    fn pruning_keeps_what_is_common_or_answered() {
        let mut prior = Prior::default();
        [true, false, false, false]
            .into_iter()
            .for_each(|has_survived| prior.add_verdict([1].into_iter(), has_survived));
        prior.add_verdict([2, 3].into_iter(), true);
        prior.add_answer([3].into_iter(), false);
        assert_eq!(prior.pruned().to_string(), "0000000000000001 4 1 0 0\n0000000000000003 1 1 1 0\n");
    }
}
