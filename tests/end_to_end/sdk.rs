//! A language team's day: write, build, test and install a plugin. These build wasm for real.

use std::path::PathBuf;

use crate::fake_plugin::{FakePlugin, list_of, mutant};
use crate::faults::shops;
use crate::project::{Answer, Project, repository};
use crate::watching::Watch;

/// Kept between runs, since Debian's toolchain builds the standard library too.
fn build(project: &Project, folder: &str) {
    let shared = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("plugin-builds");
    Answer::of(project.prepare("plugins build", &[folder]).env("CARGO_TARGET_DIR", shared)).exits(0).prints("built ");
}

#[test]
fn a_new_plugin_builds_passes_its_tests_and_adds_its_operator() {
    let project = Project::new(&[("m.py", "b.a = line.split(',')\nlog.info('a')\n")]);
    project.xeric("plugins new strings").exits(0);
    project.xeric("plugins new strings").exits(2).says("exists already");
    project.xeric("plugins test strings").exits(2).says("run `xeric plugins build strings`");
    build(&project, "strings");
    project.xeric("plugins test strings").exits(0).prints("1 mutant in 1 file: 0 violations");

    project.xeric("plugins add strings/strings.wasm").exits(0);
    project.xeric("plugins list").exits(0).prints("adds STR");
    assert_eq!(project.report("mutants m.py --all --select all", &[]).each("operator"), ["SBR", "STR"]);
    project.write(".xeric/rules/a.arid", "rule separators { match call and named(*.split) operators STR }");
    assert_eq!(project.report("mutants m.py --all --select all", &[]).each("operator"), ["SBR"]);
}

#[test]
fn a_new_language_has_mutants_as_soon_as_its_parser_is_named() {
    let project = Project::new(&[]);
    project.xeric("plugins new --language php").exits(0).prints("tree-sitter-php");
    project.write("php/src/lib.rs", project.read("php/src/lib.rs").replace("LANGUAGE", "LANGUAGE_PHP"));
    // The newest version may need another tree-sitter than the SDK has.
    project.write("php/Cargo.toml", project.read("php/Cargo.toml").replace("\"*\"", "\"0.24\""));
    project.write("php/samples/a.php", "<?php\nif ($a < $b) { echo $a * 2; }\n");
    build(&project, "php");
    project.xeric("plugins test php").exits(0).prints("in 1 file: 0 violations");
}

#[test]
fn add_refuses_a_broken_plugin_and_a_recorded_one_may_not_change_unseen() {
    let project = Project::new(&[("broken.wasm", "junk")]);
    project.xeric("plugins add broken.wasm").exits(2).says("not wasm at all");
    assert!(!project.root().join(".xeric").exists());

    project.write("toy.wasm", FakePlugin::default().build());
    project.xeric("plugins add toy.wasm").exits(0);
    project.write(".xeric/plugins/toy.wasm", FakePlugin { propose: &list_of(0, &[]), ..FakePlugin::default() }.build());
    project.xeric("plugins list").exits(2).says("not the file whose hash is in plugins.lock");
    project.xeric("plugins add .xeric/plugins/toy.wasm").exits(0);
    assert_eq!(project.xeric("plugins list --format json").exits(0).json()["plugins"][0]["language"], "toy");
}

#[test]
fn the_conformance_kit_fails_a_careless_plugin_and_one_that_shows_nothing() {
    let project = Project::new(&[("source/a.toy", "x = 7\ny = 8\n")]);
    for (propose, message) in [
        (list_of(1, &mutant(2, 3)), "source/a.toy:1: plugin toy.wasm: `=` to `0` does not parse"),
        (list_of(1, &mutant(4, 5)), "is of a node that was marked arid"),
        (list_of(1, &mutant(4, 5)), "is on a line that was not wanted"),
        (list_of(1, &mutant(4, 99)), "is not a range of the file"),
        (list_of(0, &[]), "Nothing was checked"),
    ] {
        project.write("toy.wasm", FakePlugin { propose: &propose, ..FakePlugin::default() }.build());
        project.xeric("plugins test toy.wasm source").exits(1).prints(message);
    }
}

#[test]
fn ruby_comes_from_one_file_with_its_own_parser() {
    let example = repository().join("sdk/examples/ruby");
    let cart = std::fs::read_to_string(example.join("samples/cart.rb")).unwrap();
    let test = "require './cart'\ncart = Cart.new(Logger.new(nil))\ncart.add(250, 2)\nexit(cart.subtotal == 500 && cart.shipping(false) > 0)\n";
    let rule = "rule acme.no-items { match `@items = []` }";
    let project = Project::new(&[("cart.rb", &cart), ("cart_test.rb", test), (".xeric/rules/a.arid", "")]);
    let (plugin, samples) = (repository().join("plugins/packs/ruby/plugins/ruby.wasm"), example.join("samples"));
    project
        .xeric_with("plugins test", &[plugin.to_str().unwrap(), samples.to_str().unwrap()])
        .exits(0)
        .prints("0 violations");

    // The cross-language rules for timeouts and logging, then a snippet rule, as soon as each file is there.
    let watch = Watch::of(&project);
    project.save(".xeric/plugins/ruby.wasm", std::fs::read(plugin).unwrap());
    let shifts = watch.shifts();
    assert!(["+cart.rb:7", "+cart.rb:20"].iter().all(|line| shifts.contains(&(*line).to_owned())), "{shifts:?}");
    project.save(".xeric/rules/a.arid", rule);
    assert_eq!(watch.shifts(), ["+cart.rb:8"]);

    let report = project.report("run --all --select all", &["--test-cmd=ruby cart_test.rb"]);
    assert_eq!(report.status_of("subtotal > 5000"), "survived");
    assert_eq!(report.status_of("price + count"), "killed");
    assert!(report.statuses_on(20).is_empty());
}

/// `tests/samples/stored/plugins` has a built plugin for each version of the interface. Those files are never written again.
#[test]
fn a_plugin_of_each_interface_replaces_the_bundled_one_and_keeps_its_switch() {
    for version in ["1.0.0", "1.1.0"] {
        let project = shops::go(shops::GO, shops::GO_TEST);
        let sample = repository().join(format!("tests/samples/stored/plugins/go-{version}.wasm"));
        project.xeric_with("plugins add", &[sample.to_str().unwrap()]).exits(0);
        let answer = project.xeric(&format!("{} --format json", shops::ALL)).exits(0).says("behind a switch");
        assert!(!answer.stderr.contains("cannot be put behind a switch"), "{answer:?}");
        shops::assert_only_the_boundary_survives(&answer.report());
    }
}
