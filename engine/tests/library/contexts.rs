//! Pivots and their MinHash.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use proptest::prelude::*;
use xeric::select::context::{Context, HASHES, Signature, pivots};

use crate::harness::{BUNDLED, parse};
use crate::properties::{program, seeded};

fn jaccard(a: &[u64], b: &[u64]) -> f64 {
    let mut counts: BTreeMap<u64, (u32, u32)> = BTreeMap::new();
    a.iter().for_each(|element| counts.entry(*element).or_default().0 += 1);
    b.iter().for_each(|element| counts.entry(*element).or_default().1 += 1);
    f64::from(counts.values().map(|(a, b)| a.min(b)).sum::<u32>())
        / f64::from(counts.values().map(|(a, b)| a.max(b)).sum::<u32>())
}

/// The estimate's error, and the variance that theory gives it.
fn error(a: &[u64], b: &[u64]) -> (f64, f64) {
    let exact = jaccard(a, b);
    (Signature::of(a.to_vec()).similarity(&Signature::of(b.to_vec())) - exact, exact * (1.0 - exact) / HASHES as f64)
}

proptest! {
    #![proptest_config(seeded(16))]

    /// Over many pairs of multisets: no bias, and the spread that this many hashes should have.
    #[test]
    fn the_estimate_of_the_jaccard_index_has_its_expected_error(
        pairs in prop::collection::vec((any::<u64>(), prop::collection::vec((0..12u64, 0..3u8), 5..60)), 200),
    ) {
        let errors: Vec<(f64, f64)> = pairs.iter().map(|(salt, elements)| {
            let without = |side: u8| elements.iter().filter(|(_, own)| *own != side).map(|(element, _)| element ^ salt).chain([*salt]).collect::<Vec<_>>();
            error(&without(0), &without(1))
        }).collect();
        let expected: f64 = errors.iter().map(|(_, variance)| variance).sum();
        prop_assert!(errors.iter().map(|(error, _)| error).sum::<f64>().abs() < 4.0 * expected.sqrt());
        prop_assert!((0.6..1.4).contains(&(errors.iter().map(|(error, _)| error * error).sum::<f64>() / expected)));
    }

    #[test]
    fn the_estimate_is_as_close_for_the_contexts_of_real_nodes((path, source) in program()) {
        let tree = parse(&BUNDLED, path, &source);
        let all: Vec<Vec<u64>> = tree.nodes().filter(|node| node.is_part()).map(pivots).collect();
        for (error, variance) in all.iter().zip(&all[1..]).map(|(a, b)| error(a, b)) {
            prop_assert!(error.abs() <= 4.0 * variance.sqrt() + 2.0 / HASHES as f64);
        }
    }

    #[test]
    fn renaming_identifiers_changes_no_signature((path, source) in program(), suffix in "_[a-z]{1,6}") {
        let tree = parse(&BUNDLED, path, &source);
        let mut renamed = source.clone();
        for name in tree.nodes().rev().filter(|node| node.is(xeric_parse::Role::Identifier) && node.text() != b"var") {
            renamed.insert_str(name.range().end as usize, &suffix);
        }
        let signatures = |source: &str| parse(&BUNDLED, path, source).nodes().map(|node| Context::of(node).signature).collect::<Vec<_>>();
        prop_assert!(renamed != source && signatures(&renamed) == signatures(&source));
    }
}

#[test]
fn a_context_is_as_stores_and_exports_hold_it() {
    let tree = parse(
        &BUNDLED,
        "m.py",
        "def f(b):\n    for a in b:\n        if a > 1 and a < 9:\n            g(a, a)\n        h()\n",
    );
    let context = Context::of(tree.nodes().find(|node| node.is(xeric_parse::Role::Comparison)).unwrap());
    let stored = "IgEDC1hiuQCMpNQFIdLZCjKgFQmJ/eMK1LUUALJw9wISXOEH0Lm4EW598wPwBdcJGs41CJncoRbsOsIldYetB9Gy0hHBS7wHNLHYFasgFRMi\
                  9XYCPK1zCI6veQObQoQf+ActD0svygMb/m0N6JnEAw8r+wXyEQcIJQnIATV0RxThpgGGrZSDt6Fq5OI=";
    assert_eq!(BASE64_STANDARD.encode(context.to_bytes()), stored);
}

#[test]
fn a_similar_context_is_nearer_than_another() {
    let of = |source: &str| {
        Context::of(
            parse(&BUNDLED, "m.py", source).nodes().find(|node| node.is(xeric_parse::Role::Comparison)).unwrap(),
        )
        .signature
    };
    let guard = of("for a in b:\n    if a > 1:\n        f()\n");
    assert!(
        guard.similarity(&of("while c:\n    if n > 2:\n        g(n)\n"))
            > guard.similarity(&of("x = f(a.b > c.d)\n")) + 0.3
    );
}
