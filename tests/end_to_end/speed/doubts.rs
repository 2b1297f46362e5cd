//! Where a fast path could be wrong, the plain command has the last word.

use super::effort;
use crate::faults::shops::{self, ALL};

#[test]
fn a_survivor_that_a_test_notices_without_running_it_is_not_shown() {
    let reads = "\ndef test_text():\n    assert '>=' not in open('shop.py').read()\n";
    let report = shops::python(shops::PYTHON, &format!("{}{reads}", shops::PYTHON_TEST)).report(ALL, &[]);
    assert_eq!((report.status_of("total >= 50"), effort(&report, "refuted")), ("killed".to_owned(), 1));
}

#[test]
fn a_test_that_needs_the_one_before_it_kills_nothing_by_running_alone() {
    let test = "from shop import is_free
seen = []

def test_first():
    seen.append(1)

def test_second():
    assert is_free(60) and not is_free(10) and seen
";
    shops::assert_only_the_boundary_survives(&shops::python(shops::PYTHON, test).report(ALL, &[]));
}

#[test]
fn a_mutant_that_breaks_the_shared_build_falls_back_by_itself() {
    let source = "pub fn is_free(total: i32) -> bool { total > 50 }\npub fn scale(size: std::time::Duration, count: u32) -> std::time::Duration { size * count }\n";
    let test = format!("{}#[test]\nfn scale() {{ shop::scale(Default::default(), 2); }}\n", shops::RUST_TEST);
    let report = shops::rust(source, &test).report(ALL, &[]);
    shops::assert_only_the_boundary_survives(&report);
    assert!(report.statuses_on(2).contains(&"unviable".to_owned()), "{:?}", report.each("status"));
    assert!(effort(&report, "quick") >= 2, "{}", report.0["effort"]);
}
