//! Shares lines out among shards so that each has about the same work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::Shard;
use crate::propose::LineKey;

/// It must fit on a command line.
const MOST_BUCKETS: usize = 8192;

/// Lines fall into buckets by their keys, and this has each bucket's shard. So every line has one, whatever a shard's coverage makes
/// of its file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Allotment(Vec<u16>);

impl Allotment {
    /// The dearest bucket goes first, and each to the shard with the least work so far.
    pub fn balanced(costs: &[(LineKey, f64)], shards: u16) -> Self {
        let mut buckets = vec![0.0; (costs.len().max(shards.into()) * 16).min(MOST_BUCKETS)];
        let count = buckets.len() as u64;
        costs.iter().for_each(|(line, cost)| buckets[(line.0 % count) as usize] += cost);
        let mut order = Vec::from_iter(0..buckets.len());
        order.sort_by(|a, b| buckets[*b].total_cmp(&buckets[*a]));
        // Floats that are not negative order as their bits do.
        let mut loads = BinaryHeap::from_iter((1..=shards).map(|shard| Reverse((0, shard))));
        let mut table = Vec::from_iter((1..=shards).cycle().take(buckets.len()));
        for bucket in order.into_iter().filter(|bucket| buckets[*bucket] > 0.0) {
            let Some(Reverse((load, shard))) = loads.pop() else { break };
            table[bucket] = shard;
            loads.push(Reverse(((f64::from_bits(load) + buckets[bucket]).to_bits(), shard)));
        }
        Self(table)
    }

    pub fn gives(&self, shard: Shard, line: LineKey) -> bool {
        let bucket = line.0.checked_rem(self.0.len() as u64);
        bucket.is_some_and(|bucket| u64::from(self.0[bucket as usize]) == shard.index)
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
        fn each_line_has_one_shard_and_none_has_more_than_a_bucket_beyond_another(
            costs in prop::collection::vec((any::<u64>().prop_map(LineKey), 0.001..100.0), 0..60),
            other: u64,
            count in 1..9_u16,
        ) {
            let allotment = Allotment::balanced(&costs, count);
            let shards = || (1..=count.into()).map(|index| Shard { index, count: count.into() });
            for line in costs.iter().map(|(line, _)| *line).chain([LineKey(other)]) {
                prop_assert_eq!(shards().filter(|shard| allotment.gives(*shard, line)).count(), 1);
            }
            let cost_of = |is_wanted: &dyn Fn(LineKey) -> bool| costs.iter().filter(|own| is_wanted(own.0)).map(|own| own.1).sum::<f64>();
            let bucket = |line: LineKey| line.0 % allotment.0.len() as u64;
            let dearest = costs.iter().map(|own| cost_of(&|line| bucket(line) == bucket(own.0))).fold(0.0, f64::max);
            let loads = Vec::from_iter(shards().map(|shard| cost_of(&|line| allotment.gives(shard, line))));
            prop_assert!(loads.iter().all(|one| loads.iter().all(|other| one - other <= dearest + 1e-6)), "{:?}", loads);
        }
    }
}
