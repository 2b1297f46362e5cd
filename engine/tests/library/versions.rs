//! A file that is parsed after another version of itself.

use proptest::prelude::*;
use xeric_base::RepoPath;

use crate::harness::BUNDLED;
use crate::properties::seeded;

const SAMPLES: [&str; 7] = [
    "samples/cart/cart.py",
    "samples/hard/Ledger.java",
    "samples/hard/Basket.kt",
    "samples/hard/orders.ts",
    "samples/hard/queue.cpp",
    "samples/hard/stock.rs",
    "samples/hard/tally.lisp",
];

proptest! {
    #![proptest_config(seeded(200))]

    /// Each version has lines of the sample dropped, doubled, indented or moved, which may or may not break it.
    #[test]
    fn it_has_the_tree_that_it_would_have_alone(
        path in prop::sample::select(&SAMPLES[..]),
        versions in prop::collection::vec(prop::collection::vec((0..4u8, any::<[prop::sample::Index; 2]>()), 0..3), 6),
    ) {
        let sample = std::fs::read_to_string(format!("{}/../tests/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let path = &RepoPath::new(path).unwrap();
        let language = BUNDLED.language_of(path).unwrap().language(path).unwrap();
        let mut earlier = None;
        for edits in versions {
            let mut lines: Vec<String> = sample.split_inclusive('\n').map(str::to_owned).collect();
            for (how, places) in edits {
                let [at, other] = places.map(|place| place.index(lines.len()));
                match how {
                    0 => drop(lines.remove(at)),
                    1 => lines.insert(at, lines[at].clone()),
                    2 => lines[at].insert_str(0, "    "),
                    _ => lines.swap(at, other),
                }
            }
            let source = lines.concat().into_bytes();
            let after = language.parse_after(source[..].into(), &mut earlier).unwrap();
            prop_assert!(after.arena() == language.parse(source).unwrap().arena(), "{}", lines.concat());
        }
    }
}
