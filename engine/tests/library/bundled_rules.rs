//! The bundled rules are held to all that `rules lint` and `rules test` ask of a project's.

use xeric::Snapshot;
use xeric::snapshot::Sources;
use xeric_arid::Origin;
use xeric_base::Problem;

fn listed(problems: &[Problem]) -> String {
    problems.iter().map(|problem| format!("{problem}\n")).collect()
}

#[test]
fn they_have_no_lint_and_pass_their_examples() {
    let (snapshot, mut problems) = Snapshot::build_with_problems(&Sources::bundled(), None).unwrap();
    let (catalogue, languages) = (snapshot.catalogue(), snapshot.parsers().unwrap());
    problems.extend(xeric_arid::lint(catalogue, Origin::Bundled, &languages));
    assert!(problems.is_empty(), "{}", listed(&problems));

    let rules: Vec<_> = catalogue.rules().map(|(index, _)| index).collect();
    let results = xeric_arid::run_examples(catalogue, &rules, &languages);
    assert!(results.failures.is_empty(), "{}", listed(&results.failures));
    assert!(results.passed >= 2 * rules.len());
}
