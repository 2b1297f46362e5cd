//! Runners that a plugin or the settings describe: by data alone, or with a driver.

use serde_json::json;

use super::run_on_new_file;
use crate::fake_plugin::FakePlugin;
use crate::project::{Answer, Project, Report, SHIPPING, repository, versions};

fn with_pack(pack: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::in_git(files);
    let folder = repository().join("plugins/packs").join(pack);
    let a_command = if pack == "ruby" { "  bundle exec rspec\n" } else { "  vendor/bin/phpunit\n" };
    project
        .xeric_with("packs add", &[folder.to_str().unwrap()])
        .exits(0)
        .prints("may run these commands:")
        .prints(a_command);
    project.xeric_with("rules test", &[folder.join("rules").to_str().unwrap()]).exits(0).prints("0 failed");
    project.commit();
    project
}

#[track_caller]
fn assert_fast_path(report: &Report, runner: &str, tests: usize) {
    let suite = &report.list("suites")[0];
    assert_eq!(
        (&suite["runner"], &suite["tests"], &suite["fast_path"]),
        (&json!(runner), &json!(tests), &json!(true)),
        "{suite}"
    );
}

const RUBY: &str = "module Shop
  def self.price(count)
    @last = count # survived
    count * 7 # killed
  end

  def self.unused(count)
    count * 9 # not_covered
  end

  def self.label(count)
    <<~TEXT.strip
      #{count} items
    TEXT
  end
end
";

#[test]
fn ruby_is_tested_by_rspec_with_coverage_and_a_driver() {
    let spec = "require 'shop'\n\nRSpec.describe Shop do\n  it('labels') { expect(Shop.label(2)).to eq '2 items' }\n  it('prices') { expect(Shop.price(3)).to eq 21 }\nend\n";
    let report = run_on_new_file(&with_pack("ruby", &[("spec/shop_spec.rb", spec)]), "lib/shop.rb", RUBY);
    assert_fast_path(&report, "rspec", 2);
    let finding = report.list("mutants").iter().find(|mutant| mutant["surfaced"] == true).unwrap();
    let nearest = json!([{"name": "spec/shop_spec.rb > Shop prices", "path": "spec/shop_spec.rb", "line": 5}]);
    assert_eq!(finding["nearest_tests"], nearest);
}

#[test]
fn ruby_is_tested_by_minitest_which_sets_a_failing_test_aside_and_ends_a_loop() {
    let test = "require 'minitest/autorun'\nrequire 'shop'\n\nclass ShopTest < Minitest::Test\n  def test_sum = assert_equal(3, sum(2))\n  def test_red = flunk\n  900.times { |n| define_method(\"test_more_than_fits_in_a_pipe_#{n}\") { pass } }\nend\n";
    let source =
        "def sum(count)\n  total = 0\n  while count > 0\n    total += count\n    count -= 1\n  end\n  total\nend\n";
    let project = with_pack("ruby", &[("test/shop_test.rb", test)]);
    project.write("lib/shop.rb", source);
    project.xeric("run").exits(3).says("ShopTest#test_red");
    let answer = project.xeric("run --skip-failing-tests --select all --format json").exits(0);
    assert!(!answer.stderr.contains("do not pass on the fast path"), "{answer:?}");
    let report = answer.report();
    assert_fast_path(&report, "minitest", 901);
    assert_eq!(
        ["count >= 0", "count += 1", "total -= count"].map(|own| report.status_of(own)),
        ["survived", "timeout", "killed"]
    );
}

#[test]
fn php_is_tested_by_data_alone_and_a_mutant_meets_only_the_files_that_reach_it() {
    let test = |class: &str, check: &str| {
        format!(
            "<?php\nclass {class} extends PHPUnit\\Framework\\TestCase {{\n  function testIt() {{ $this->assertTrue({check}); }}\n}}\n"
        )
    };
    let settings = r#"<phpunit bootstrap="src/shop.php"><testsuite name="all"><directory>tests</directory></testsuite>
        <coverage><include><directory>src</directory></include></coverage></phpunit>"#;
    let source = "<?php\nfunction price($count) {\n  $GLOBALS['last'] = $count; // survived\n  return $count * 7; // killed\n}\n\
        function unused($count) {\n  return $count * 9; // not_covered\n}\n";
    let (price, other) = (test("PriceTest", "price(3) === 21"), test("OtherTest", "true"));
    let project = with_pack(
        "php",
        &[("phpunit.xml", settings), ("tests/PriceTest.php", &price), ("tests/OtherTest.php", &other)],
    );
    let report = run_on_new_file(&project, "src/shop.php", source);
    assert_fast_path(&report, "phpunit", 2);
    let finding = report.list("mutants").iter().find(|mutant| mutant["surfaced"] == true).unwrap();
    assert_eq!(finding["covered_by"], json!(["tests/PriceTest.php"]));
}

#[test]
fn dart_finds_its_tests_without_settings() {
    let test = "import '../lib/shop.dart';\n\nvoid main() {\n  assert(price(3) == 21);\n}\n";
    let source =
        "int last = 0;\nint price(int count) {\n  last = count; // survived\n  return count * 7; // killed\n}\n";
    let path = format!("{}:{}", versions().join("conda/bin").display(), std::env::var("PATH").unwrap());
    let project =
        Project::in_git(&[("pubspec.yaml", "name: shop\nenvironment: {sdk: ^3.0.0}\n"), ("test/shop_test.dart", test)])
            .with_variable("PATH", path)
            .with_variable("DART_SUPPRESS_ANALYTICS", "true");
    project.write("lib/shop.dart", source);
    let report = project.report("run --select targeted", &[]);
    super::assert_as_marked(&report, "lib/shop.dart", source);
    assert_eq!(report.list("suites")[0]["runner"], "dart");
}

#[test]
fn the_settings_describe_a_runner_that_speaks_tap() {
    let settings = "suites:\n  - files: '*.sql'\n    testing:\n      commands: [{name: queries, run: sh check.sh}]\n      results: {format: tap}\n      build_errors: [Parse error]\n";
    let check =
        "[ \"$(sqlite3 -bail <price.sql)\" = 21 ] && echo 'ok 1 - price' || { echo 'not ok 1 - price'; exit 1; }\n";
    let project = Project::new(&[("xeric.yaml", settings), ("check.sh", check), ("price.sql", "SELECT 3 * 7;\n")]);
    let report = project.report("run --all", &[]);
    assert_eq!(
        (&report.list("suites")[0]["runner"], &report.list("mutants")[0]["killed_by"]),
        (&json!("queries"), &json!(["price"]))
    );

    project.write("xeric.yaml", settings.replace("Parse error", "'('"));
    project.xeric("run --all").exits(2).says("xeric.yaml:3").says("`(` is not a regular expression");
}

#[test]
fn a_manifest_that_is_too_new_or_wrong_says_so_and_one_may_reuse_a_bundled_runner() {
    let project = Project::new(&[("a.toy", "x = 1\n")]);
    let install = |more: &str| {
        let manifest = format!("language: toy\ngrammar: python\nextensions: [toy]\n{more}\n");
        project.write(".xeric/plugins/toy.wasm", FakePlugin { manifest: &manifest, ..FakePlugin::default() }.build());
    };
    for (more, message) in [
        ("format: 3\nlater: key", "reads only up to 2; upgrade xeric"),
        ("testing: {choose: [x], programs: [y]}", "need `results`"),
        ("testing: {markers: [a]}\nfiles: {../x: y}", "must be a plain name"),
    ] {
        install(more);
        project.xeric("plugins list").exits(2).says(message);
    }
    for manifest in ["\u{feff}format: 3\nlanguage: toy", r#"{"language": "toy", "format": 3, "later": 1}"#] {
        project.write(".xeric/plugins/toy.wasm", FakePlugin { manifest, ..FakePlugin::default() }.build());
        project.xeric("plugins list").exits(2).says("upgrade xeric");
    }
    install("testing: {like: go}");
    let doctor = project.xeric("doctor");
    assert!(doctor.stdout.contains("go.mod"), "{doctor:?}");
}

/// A whole driver without a switch. Each run reads the file anew, and each start of the driver leaves a line in `$STARTS`.
const DRIVER: &str = r#"import json, os, sys
open(os.environ["STARTS"], "a").write("started\n")
def passes():
    module = {}
    exec(open("shop.py").read(), module)
    return module["is_free"](60) and not module["is_free"](10)
for request in map(json.loads, sys.stdin):
    answer = {}
    if request["do"] == "survey":
        test = dict(name="check.py > free", selector=0, seconds=0.01, overhead=0, passed=passes(), sites=[], hits=0)
        answer = dict(count=1, tests=[test])
    elif request["do"] == "run":
        answer = dict(outcome="passed", took_effect=True) if passes() else dict(outcome="failed", test=0)
    print(json.dumps({"xeric": 1, **answer}, separators=(",", ":")), flush=True)
"#;

#[test]
fn a_driver_may_be_a_program_of_its_own_and_take_plain_edits() {
    let settings = "suites:\n  - files: shop.py\n    testing:\n      commands: [{name: own, run: \"python3 check.py && echo 'ok 1 - check.py > free'\"}]\n      \
        results: {format: tap}\n      driver: {run: python3 driver.py}\n";
    let project = Project::new(&[SHIPPING[0], SHIPPING[1], ("xeric.yaml", settings), ("driver.py", DRIVER)]);
    let starts = project.outside("starts");
    let project = project.with_variable("STARTS", starts.to_str().unwrap());
    let report = project.report("run shop.py --all --select all --jobs 1", &[]);
    assert_fast_path(&report, "own", 1);
    assert_eq!(["total >= 50", "total < 50"].map(|own| report.status_of(own)), ["survived", "killed"]);
    let (quick, starts) = (report.0["effort"]["quick"].as_u64().unwrap(), project.read("../starts").lines().count());
    assert!(quick == report.list("mutants").len() as u64 && (starts as u64) < quick, "{quick} in {starts} starts");
}

/// `plugins test` on one of the sample projects, with some text in the built plugin replaced by another of its length.
fn test_plugin(language: &str, sample: &str, replacements: &[(&str, &str)]) -> Answer {
    let mut wasm =
        std::fs::read(repository().join(format!("plugins/packs/{language}/plugins/{language}.wasm"))).unwrap();
    for (old, new) in replacements {
        let at = wasm.windows(old.len()).position(|text| text == old.as_bytes()).unwrap();
        wasm[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    let project = Project::new(&[]);
    project.write("own.wasm", wasm);
    let folder = repository().join(format!("sdk/examples/{language}/samples/projects/{sample}"));
    project.xeric_with("plugins test own.wasm", &[folder.to_str().unwrap(), "--project", folder.to_str().unwrap()])
}

#[test]
fn plugins_test_runs_the_commands_and_the_driver_of_a_plugin() {
    for (language, sample) in [("ruby", "rspec"), ("php", "phpunit")] {
        let answer = test_plugin(language, sample, &[]).exits(0).prints("on a fast path.").prints("0 violations");
        assert!(!answer.stdout.contains(" 0 on a fast path"), "{answer:?}");
    }
}

#[test]
fn plugins_test_fails_a_driver_that_misses_failures_a_lost_report_and_a_wrong_command() {
    let flaws =
        [("== :failed && !@surveyed", "== :broken && !@surveyed"), ("{out}/coverage.lcov", "{out}/covering.lcov")];
    test_plugin("ruby", "minitest", &flaws)
        .exits(1)
        .prints(
            "lib/fee.rb:2: plugin own.wasm: `total > 50` to `total < 50` passes on the fast path, and fails the whole",
        )
        .prints("`coverage` gave nothing for lib/fee.rb");
    test_plugin("ruby", "rspec", &[("run: rspec}", "run: false}")]).exits(1).prints("without any mutant");
}

#[test]
fn ruby_keeps_an_assignment_that_declares_a_variable_for_later_code() {
    let source = "def f(known)\n  first = 1\n  first = 2\n  known = 3\n  if known\n    inner = 4\n  end\n  \
        [].each { own = 5 }\n  [first, known, inner]\nend\n";
    let report = with_pack("ruby", &[("a.rb", source)]).report("mutants --all --select all --no-suppress", &[]);
    let removed = report.list("mutants").iter().filter(|own| own["change"] == "removed");
    let assignments = removed
        .map(|own| own["original"].as_str().unwrap())
        .filter(|code| code.contains(" = ") && !code.starts_with("def"));
    assert_eq!(Vec::from_iter(assignments), ["first = 1", "first = 2", "known = 3", "[].each { own = 5 }", "own = 5"]);
}
