//! Probes come from a plugin's manifest, so "not covered" is checked in a described language too.

use super::shops::{self, ALL};
use crate::fake_plugin::FakePlugin;
use crate::project::{Project, Report, repository};

fn install(project: &Project, built: &str) {
    project.write(".xeric/plugins/own.wasm", std::fs::read(repository().join(built)).unwrap());
}

/// A run with a coverage report which says that no line of the file runs.
fn run_with_false_report(project: &Project, path: &str, test: &str) -> Report {
    let missed = String::from_iter((1..=project.read(path).lines().count()).map(|line| format!("DA:{line},0\n")));
    project.write("../report", format!("SF:{path}\n{missed}end_of_record\n"));
    project.report(ALL, &[path, "--coverage=../report", &format!("--test-cmd={test}")])
}

#[track_caller]
fn assert_only_unused_code_is_not_covered(report: &Report) {
    shops::assert_only_the_boundary_survives(report);
    assert_eq!(report.status_of("total < 70"), "not_covered");
    assert!(!report.0["warnings"].to_string().contains("probe"), "{}", report.0["warnings"]);
}

/// Ruby's coverage does not follow a child with an empty environment.
#[test]
fn ruby_code_that_only_a_child_runs_is_tested() {
    let source = "def free?(total)\n  begin\n    total > 50\n  end\nend\n\ndef dear?(total)\n  total > 70\nend\n";
    let test = "require 'minitest/autorun'\nrequire 'shop'\n\nclass ShopTest < Minitest::Test
  def test_free = assert(system({}, RbConfig.ruby, '-r./lib/shop', '-e', 'exit free?(60) && !free?(10)', unsetenv_others: true))
end\n";
    let project = shops::shop(&[("lib/shop.rb", source), ("test/shop_test.rb", test)]);
    install(&project, "plugins/packs/ruby/plugins/ruby.wasm");
    assert_only_unused_code_is_not_covered(&project.report(ALL, &[]));
}

/// No mark can stand in a default, so the probes there must crash.
#[test]
fn a_false_report_on_php_is_corrected() {
    let source = "<?php\ndeclare(strict_types=1);\nconst total = 60;\nfunction is_free() {\n  return total > 50;\n}\n\
        $is_dear = fn() => total > 70;\nfunction pack_up($is_huge = total > 90) {}\n";
    let project = shops::shop(&[("shop.php", source)]);
    install(&project, "plugins/packs/php/plugins/php.wasm");
    let test = "php -r 'require \"shop.php\"; exit(is_free() ? 0 : 1);'";
    let report = run_with_false_report(&project, "shop.php", test);
    assert_only_unused_code_is_not_covered(&report);
    assert_eq!(report.status_of("total < 90"), "not_covered");
}

/// Go's probe builds only with its import after the package clause, which a selector finds.
#[test]
fn a_plugin_for_interface_1_0_borrows_the_probes_and_selectors_of_the_one_that_it_replaces() {
    let source = format!("{}func IsDear(total int) bool {{ return total > 70 }}\n", shops::GO);
    let project = shops::go(&source, shops::GO_TEST);
    install(&project, "tests/samples/stored/plugins/go-1.0.0.wasm");
    assert_only_unused_code_is_not_covered(&run_with_false_report(&project, "shop.go", "go test"));
}

#[test]
fn wrong_probes_and_selectors_are_refused_with_their_key_and_a_remedy() {
    let project = Project::new(&[]);
    let mark = "mark: {statement: 'm({path})', expression: 'm({path}, {code})'}";
    let crash = "crash: {statement: 'c({armed})', expression: 'c({armed}, {code})'}";
    let probes = format!("probes: {{{mark}, {crash}}}");
    for (more, message) in [
        (format!("probes: {{{mark}}}"), "`probes.crash.statement` lacks `{armed}`; use it as a number"),
        (probes.replace("m({path})", "m()"), "`probes.mark.statement` lacks `{path}`; use it as the name"),
        (probes.replace("{armed}, {code}", "{armed}"), "`probes.crash.expression` must hold `{code}` once; write it"),
        (probes.replace("mark:", "scrip: true, mark:"), "unknown setting `scrip`; did you mean `script`?"),
        (format!("extends: true\n{probes}"), "cannot have `probes` or `selectors`; move them"),
        ("selectors: {pined: [block]}".into(), "unknown name `pined` in `selectors`; did you mean `pinned`?"),
        ("selectors: {pinned: [blok]}".into(), "`selectors.pinned`: the grammar has no kind `blok`; did you mean"),
    ] {
        let manifest = format!("format: 2\nlanguage: toy\ngrammar: python\nextensions: [toy]\n{more}\n");
        project.write(".xeric/plugins/toy.wasm", FakePlugin { manifest: &manifest, ..FakePlugin::default() }.build());
        project.xeric("plugins list").exits(2).says("toy.wasm").says(message);
    }
}
