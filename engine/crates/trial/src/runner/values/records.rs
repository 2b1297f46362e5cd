//! What the recording code has written. Each line is one of:
//!
//! | line | |
//! | --- | --- |
//! | `truth PROBE true`, `truth PROBE false` | An expression has had that truth |
//! | `compared PROBE LEFT RIGHT` | Two numbers that are nearer to each other than any before them on that side of equality |
//! | `value PROBE DIGEST` | An expression has had a value with that digest |
//! | `other PROBE` | A value that is no number, or has no truth or no digest |
//! | `ran` | The mutant's own code has run |
//! | `call JSON` | A [`Call`] has ended |

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::missing::CallResult;

/// Past this, two whole numbers can be the same float.
const LARGEST_EXACT: f64 = 1e15;

/// One call of a public function.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub struct Call {
    pub function: String,
    pub arguments: String,
    /// The outermost place in a test file from which it came.
    pub file: String,
    pub line: u32,
    pub is_direct: bool,
    /// Which version of the file was loaded, where a runner could keep an earlier one.
    pub version: Option<String>,
    #[serde(flatten)]
    pub result: CallResult,
    /// How much it has written to standard output, where that can be told.
    pub printed: Option<i64>,
    /// The mutant's own code ran within it. Only such calls have the two fields below.
    #[serde(default)]
    pub runs_edit: bool,
    /// What is public of its object after the call, or for a function, of its first argument that can change.
    pub state: Option<String>,
    /// Of its result, object and arguments after the call, with their private parts. `None` if those are too large to read.
    pub digest: Option<String>,
}

/// The operands of a comparison.
#[derive(Debug, Clone, PartialEq)]
pub struct Pair {
    pub left: String,
    pub right: String,
    /// The left one less the right one.
    pub difference: f64,
}

#[derive(Debug, Default)]
pub struct Records {
    pub truths: BTreeSet<(usize, bool)>,
    /// For each probe and each side of equality, the nearest pair.
    pub nearest: BTreeMap<(usize, Ordering), Pair>,
    /// For each probe, in their order.
    pub digests: BTreeMap<usize, Vec<String>>,
    pub others: BTreeSet<usize>,
    pub calls: Vec<Call>,
    pub has_edit_run: bool,
}

impl Records {
    /// A line that was cut short is passed over.
    pub fn read(text: &str) -> Self {
        let mut records = Self::default();
        text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')).for_each(|line| _ = records.add(line));
        records
    }

    fn add(&mut self, line: &str) -> Option<()> {
        if let Some(call) = line.strip_prefix("call ") {
            self.calls.push(serde_json::from_str(call).ok()?);
            return Some(());
        }
        match Vec::from_iter(line.split(' '))[..] {
            ["truth", probe, truth] => _ = self.truths.insert((probe.parse().ok()?, truth.parse().ok()?)),
            ["value", probe, digest] => self.digests.entry(probe.parse().ok()?).or_default().push(digest.to_owned()),
            ["ran"] => self.has_edit_run = true,
            ["other", probe] => _ = self.others.insert(probe.parse().ok()?),
            ["compared", probe, left, right] => self.add_pair(probe.parse().ok()?, left, right),
            _ => {}
        }
        Some(())
    }

    fn add_pair(&mut self, probe: usize, left: &str, right: &str) {
        let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.abs() < LARGEST_EXACT);
        let Some(difference) = number(left).zip(number(right)).map(|(left, right)| left - right) else {
            self.others.insert(probe);
            return;
        };
        let side = (probe, difference.partial_cmp(&0.0).unwrap_or(Ordering::Equal));
        if self.nearest.get(&side).is_none_or(|known| difference.abs() < known.difference.abs()) {
            self.nearest.insert(side, Pair { left: left.to_owned(), right: right.to_owned(), difference });
        }
    }

    /// From the lowest difference to the highest.
    pub fn pairs(&self, probe: usize) -> impl Iterator<Item = &Pair> {
        self.nearest.range((probe, Ordering::Less)..=(probe, Ordering::Greater)).map(|(_, pair)| pair)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_nearest_pair_on_each_side_is_kept_whatever_else_the_file_has(
            lefts in prop::collection::vec(-20..20i32, 0..12),
            noise in "(truth|value|other|call|compared|[ x{1.]|NaN){0,8}",
        ) {
            let lines = String::from_iter(lefts.iter().map(|left| format!("compared 7 {left} 0\n{noise}\n")));
            let records = Records::read(&format!("{lines}compared 7 1 1"));
            let nearest = |side| lefts.iter().filter(|left| (**left).cmp(&0) == side).min_by_key(|left| left.abs());
            let expected = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().filter_map(nearest);
            let found = Vec::from_iter(records.pairs(7).map(|pair| pair.left.clone()));
            prop_assert_eq!(found, Vec::from_iter(expected.map(i32::to_string)));
        }
    }
}
