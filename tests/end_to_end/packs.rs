//! Packs: their sources, their lock, and updates through the gate.

use serde_json::json;

use crate::fake_plugin::{FakePlugin, list_of, mutant};
use crate::feedback::{answer, rule};
use crate::project::{Project, wait_until};
use crate::service::Server;
use crate::watching::Watch;

const CODE: &str = "audit.note(a + 1)\naudit.trace(a + 2)\naudit.bill(a + 3)\n";
const MANIFEST: &str = "name: acme\nversion: 1.0\ndescription: Acme's rules.\n";
const INSTALLED: &str = ".xeric/packs/acme/rules/audit.arid";

/// A project, and beside it the folder `../pack`, whose rule hides the first line.
fn beside_a_pack() -> Project {
    let project = Project::in_git(&[("m.py", CODE)]);
    project.write("../pack/pack.yaml", MANIFEST);
    project.write("../pack/rules/audit.arid", rule("acme.audit", "active", "note"));
    project
}

fn mutable(project: &Project) -> Vec<String> {
    project.report("mutants --all", &[]).places()
}

#[test]
fn two_repositories_share_a_pack_and_only_a_good_update_reaches_them() {
    let pack = Project::in_git(&[("pack.yaml", MANIFEST), ("rules/audit.arid", &rule("acme.audit", "active", "note"))]);
    let release = |version: &str, names: &str| {
        pack.write("pack.yaml", MANIFEST.replace("1.0", version));
        pack.write("rules/audit.arid", rule("acme.audit", "active", names));
        pack.commit();
        pack.git(&format!("tag v{version}"));
    };
    release("1.0", "note");
    release("2.0", "note, bill");
    release("3.0", "note, trace");
    let url = format!("file://{}", pack.root().display());
    let [shop, bank] = [format!("{url}#v1.0"), format!("{url} --rev v1.0")].map(|source| {
        let project = Project::in_git(&[("m.py", CODE)]);
        project.xeric(&format!("packs add {source}")).exits(0).prints("acme 1.0").prints("runs no commands");
        assert_eq!(mutable(&project), ["m.py:2", "m.py:3"]);
        project.commit();
        project
    });
    let listed = shop.xeric("packs list --format json").exits(0).json();
    assert_eq!(listed["packs"][0]["commit"], pack.git("rev-parse v1.0").trim());
    shop.xeric("rules diff").exits(0).prints("0 rules changed");

    answer(&shop, 3, "please-fix --by a");
    shop.xeric("packs update acme --rev v2.0")
        .exits(1)
        .prints("it hides 1 please-fix mutant")
        .prints("Nothing was installed");
    assert_eq!(shop.git("status --porcelain"), "");
    shop.xeric("packs update acme --rev v2.0 --force").exits(0);
    shop.xeric("rules diff").exits(1).prints("it hides 1 please-fix mutant");
    shop.git("checkout .xeric");

    let (server, watch) = (Server::of(&bank), Watch::of(&shop));
    let hidden =
        || server.post("/v1/mutants", &json!({"path": "m.py", "source": CODE}))["suppressed"].as_array().unwrap().len();
    assert_eq!(hidden(), 1);
    for project in [&shop, &bank] {
        project
            .xeric("packs update acme --rev v3.0")
            .exits(0)
            .prints("acme 1.0 → acme 3.0")
            .prints("+ now arid     m.py:2");
    }
    wait_until("the server has the update", || hidden() == 2);
    assert_eq!(watch.shifts_after_failures(), ["+m.py:2"]);
    shop.xeric("packs update acme --rev v9").exits(2).says("has no revision `v9`");
}

#[test]
fn a_pack_comes_from_a_folder_or_an_archive_with_its_plugins() {
    let project = beside_a_pack();
    project.write(
        "../pack/plugins/toy.wasm",
        FakePlugin { propose: &list_of(1, &mutant(0, 1)), ..FakePlugin::default() }.build(),
    );
    project.write("a.toy", "x\n");
    project.shell(
        "cd .. && tar czf flat.tgz -C pack . && tar czf wrapped.tar.gz pack && python3 -m zipfile -c pack.zip pack",
    );
    project.xeric("packs add ../pack --dry-run").exits(0).prints("plugins for toy");
    project.xeric("packs list").exits(0).prints("No packs");
    for source in ["../pack", "../flat.tgz", "../wrapped.tar.gz", "../pack.zip", ".. --folder pack"] {
        project.xeric(&format!("packs add {source}")).exits(0);
        assert_eq!(mutable(&project), ["a.toy:1", "m.py:2", "m.py:3"], "{source}");
        project.xeric("packs remove acme").exits(0);
    }
    assert_eq!(mutable(&project), ["m.py:1", "m.py:2", "m.py:3"]);
}

#[test]
fn a_pack_that_is_missing_or_altered_is_an_error_until_it_is_fetched_again() {
    let project = beside_a_pack();
    project.xeric("packs add ../pack").exits(0);
    project.write(INSTALLED, project.read(INSTALLED).replace('\n', "\r\n"));
    project.xeric("packs list").exits(0);
    for (damage, message) in [
        (format!("echo >> {INSTALLED}"), "audit.arid does not have the hash"),
        (format!("rm {INSTALLED}"), "audit.arid is missing"),
        ("touch .xeric/packs/acme/rules/more.arid".to_owned(), "more.arid is not in .xeric/packs.lock"),
        ("rm -r .xeric/packs".to_owned(), "the pack `acme` is missing"),
    ] {
        project.shell(&damage);
        project.xeric("mutants --all").exits(2).says(message).says("xeric packs update acme");
        project.xeric("packs update").exits(0);
    }
    assert_eq!(mutable(&project), ["m.py:2", "m.py:3"]);
    project.write(".xeric/packs/acme/plugins/cut.wasm", "not wasm");
    project.write("../pack/pack.yaml", MANIFEST.replace("1.0", "1.1"));
    project.xeric("packs update").exits(0).prints("acme 1.0 → acme 1.1");
    project.shell("rm .xeric/packs.lock");
    project.xeric("mutants --all").exits(2).says("is not in .xeric/packs.lock");
}

#[test]
fn a_bad_pack_is_refused_and_leaves_nothing_behind() {
    let project = beside_a_pack();
    project.shell("cd .. && echo text > bad.zip && cp -r pack linked && ln -s audit.arid linked/rules/b.arid && tar cf linked.tar linked");
    for (source, message) in [
        ("../absent", "no pack at"),
        ("../bad.zip", "cannot read the archive"),
        ("../linked.tar", "is a link"),
        (".", "has no pack.yaml"),
    ] {
        project.xeric(&format!("packs add {source}")).exits(2).says(message);
    }
    for (manifest, message) in [
        ("format: 2\nname: acme\nsigned_by: us\n", "upgrade xeric"),
        ("name: ../acme\nversion: 1\n", "cannot be a pack's name"),
        ("name: acme\nverison: 1\n", "did you mean `version`?"),
    ] {
        project.write("../pack/pack.yaml", manifest);
        project.xeric("packs add ../pack").exits(2).says(message);
    }
    project.write("../pack/pack.yaml", MANIFEST);
    project.write("../pack/rules/broken.arid", "rule b { match cal }");
    project.xeric("packs add ../pack").exits(2).says("broken.arid:1:16");
    assert!(!project.root().join(".xeric").exists());
}

#[test]
fn a_project_overrides_a_pack_s_rule_and_an_update_must_pass_its_examples() {
    let project = beside_a_pack();
    project.xeric("packs add ../pack").exits(0);
    project.write(
        "../pack/rules/more.arid",
        rule("acme.more", "active", "bill").replace("keep `charge", "keep `audit.bill"),
    );
    project.xeric("packs add ../pack").exits(2).says("xeric packs update acme");
    project.xeric("packs update").exits(1).prints("in this `keep` example");

    project.write(".xeric/rules/own.arid", rule("acme.audit", "active", "trace"));
    assert_eq!(mutable(&project), ["m.py:1", "m.py:3"]);
    project.xeric("rules lint").exits(0);
    project.xeric("packs list").exits(0).prints("overridden by the project: acme.audit");
}

#[test]
fn a_rule_loads_where_one_of_its_languages_has_no_plugin() {
    let project = beside_a_pack();
    let for_toy = "  match kind(toy_send) or `audit ! bill do end`\n  arid toy `audit ! bill do end`\n  arid `audit.";
    let both = rule("acme.both", "active", "bill")
        .replace("  status", "  languages python, toy\n  status")
        .replace("  arid `audit.", for_toy);
    project.write(".xeric/rules/both.arid", &both);
    project.write("../pack/rules/toy.arid", "rule acme.toy { languages toy match kind(toy_send) }");
    project.xeric("packs add ../pack").exits(0);
    assert_eq!(mutable(&project), ["m.py:2"]);
    project.xeric("rules diff").exits(0);

    project.write(".xeric/rules/both.arid", both.replace("python, toy", "python, toy, jaav"));
    project.xeric("rules lint").exits(1).prints("did you mean `java`?");
}
