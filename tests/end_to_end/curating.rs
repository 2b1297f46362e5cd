//! `xeric rules` and `xeric explain`.

use serde_json::json;

use crate::project::{Answer, Project, plain, repository};
use crate::suppression::{AUDIT_RULE, AUDITED};

const RULE_FILE: &str = ".xeric/rules/audit.arid";

fn with_rule(text: &str) -> Project {
    Project::new(&[("m.py", AUDITED), (RULE_FILE, text)])
}

#[test]
fn the_bundled_packs_are_linted_tested_laid_out_and_in_the_reference() {
    let project = Project::new(&[]);
    for command in ["rules lint rules", "rules test rules", "rules fmt --check rules"] {
        Answer::of(project.prepare(command, &[]).current_dir(repository())).exits(0);
    }
    let reference = std::fs::read_to_string(repository().join("docs/rule-reference.md")).unwrap();
    let is_fresh = project.xeric("rules list --format markdown").exits(0).stdout == reference;
    assert!(is_fresh, "stale: run `cargo run -- rules list --format markdown > docs/rule-reference.md`");
}

#[test]
fn lint_reports_each_kind_of_problem_with_its_line_and_a_remedy() {
    with_rule(AUDIT_RULE).xeric("rules lint").exits(0).prints("1 rule in 1 file: no problems");
    let pattern = "`audit.$METHOD($$$)` where $METHOD ~ /^(note|trace)$/";
    for (from, to, line, message) in [
        ("match", "mtch", 6, "did you mean `match`?"),
        ("unproductive", "unproductiv", 4, "did you mean `unproductive`?"),
        (pattern, "kind(cal)", 6, "did you mean `call`?"),
        (pattern, "comparisn", 6, "did you mean `comparison`?"),
        (pattern, "call and nmed(a)", 6, "did you mean `named`?"),
        (pattern, "call and named(@absent)", 6, "unknown list"),
        (pattern, "call operators ROX", 6, "did you mean `ROR`?"),
        (pattern, "call into \"remove\"", 6, "did you mean `removed`"),
        ("$METHOD ~", "$OTHER ~", 6, "unknown hole `$OTHER`"),
        ("$METHOD($$$)", "note_$METHOD($$$)", 6, "a hole cannot be a part of a name"),
        ("$METHOD($$$)", "$METHOD($$$", 6, "does not parse"),
        ("trace)$/", "trace$/", 6, "bad regex"),
        (pattern, "kind(call) and kind(string)", 6, "can never match"),
        (pattern, "call and string", 6, "can never match"),
        (pattern, "call and not call", 6, "can never match"),
        (pattern, "call and language(go)", 6, "can never match"),
        (pattern, "`$X`", 6, "matches everything"),
        (pattern, "`$F($$$)`", 6, "matches everything"),
        (pattern, "not call", 6, "matches everything"),
        ("/// Audit", "// Audit", 2, "has no doc comment"),
        ("  keep", "  // keep", 2, "has no `keep` example"),
        ("  arid", "  // arid", 2, "has no `arid` example"),
        ("count)`", "count`", 9, "this example does not parse"),
        ("$METHOD($$$)`", "$METHOD($$$)", 6, "this snippet is never closed"),
        ("start)`", "start)", 8, "this snippet is never closed"),
        ("keep `", "keep go `", 9, "this example is in go, and `acme.audit-note` is only for python"),
        ("acme.audit-note", "logging.call", 2, "duplicate id"),
    ] {
        let json = with_rule(&AUDIT_RULE.replace(from, to)).xeric("rules lint --format json").exits(1).json();
        let [problem] = &json["problems"].as_array().unwrap()[..] else { panic!("{to}: {json:#}") };
        assert_eq!((&problem["path"], &problem["line"]), (&json!(RULE_FILE), &json!(line)), "{to}: {json:#}");
        assert!(
            format!("{} {}", plain(&problem["message"]), plain(&problem["help"])).contains(message),
            "{to}: {json:#}"
        );
    }
}

#[test]
fn lint_gives_all_files_at_once_underlined_or_as_annotations() {
    let project = with_rule(&AUDIT_RULE.replace("python", "pyton"));
    project.write(".xeric/rules/b,c.arid", AUDIT_RULE);
    let answer =
        project.xeric("rules lint").exits(1).prints("  languages pyton\n").prints("─────\n").prints("2 problems");
    answer.prints("already defined at .xeric/rules/audit.arid:2");
    let annotation = "::error file=.xeric/rules/audit.arid,line=3,endLine=3,col=13,endColumn=18,title=xeric rules::\
                      unknown language `pyton`%0Adid you mean `python`?\n";
    project.xeric("rules lint --format github").exits(1).prints(annotation).prints("file=.xeric/rules/b%2Cc.arid,");

    project.write("drafts/good.arid", AUDIT_RULE);
    project.xeric("rules lint drafts").exits(0);
    project.xeric("rules lint absent").exits(2).says("no rule file at absent");
}

#[test]
fn test_fails_on_a_wrong_example_and_on_a_rule_that_does_not_load() {
    with_rule(AUDIT_RULE).xeric("rules test").exits(0).prints("2 examples passed, 0 failed");
    for (from, to, message) in [
        ("note|trace", "trace", "audit.arid:8:8: acme.audit-note does not match this `arid` example in python"),
        ("note|trace", "note|charge", "hides `audit.charge(price * count)` in this `keep` example"),
        ("match", "mtch", "unexpected `mtch`"),
    ] {
        with_rule(&AUDIT_RULE.replace(from, to)).xeric("rules test").exits(1).prints(message);
    }
}

#[test]
fn a_new_rule_passes_every_check_and_hides_the_line_that_it_came_from() {
    let python = "def f():\n    self.bus.emit(\n        'a `b`', n + 1)\n    hits[k] += 1\n    g()\n";
    let project = Project::new(&[("m.py", python), ("m.go", "package p\n\nfunc f() {\n\tdefer bus.Emit(n)\n}\n")]);
    for arguments in
        ["a.blank", "a.go --language go", "b.emit --from m.py:3", "b.hits --from m.py:4", "b.go --from m.go:4"]
    {
        project.xeric(&format!("rules new {arguments}")).exits(0);
    }
    for check in ["lint", "test", "fmt --check"] {
        project.xeric(&format!("rules {check}")).exits(0);
    }
    assert_eq!(project.report("mutants --all", &[]).places(), ["m.py:5"]);
    project.xeric("rules new b.emit").exits(2).says("already a rule");
    project.xeric("rules new ../escape").exits(2).says("cannot be a rule's id");
}

#[test]
fn fmt_lays_out_a_file_keeps_its_comments_and_leaves_a_broken_one_alone() {
    let untidy =
        "// Head.\n///Doc.\nrule  a{languages python,go // both\n\n\n match(call  and named( f ))only $X\n}\nnames n=a";
    let tidy = "// Head.\n///Doc.\nrule a {\n  languages python, go // both\n\n  match (call and named(f))\n    only $X\n}\n\nnames n = a\n";
    let project = with_rule(untidy);
    project.xeric("rules fmt --check").exits(1).prints("would format .xeric/rules/audit.arid");
    assert_eq!(project.read(RULE_FILE), untidy);
    project.xeric("rules fmt").exits(0);
    assert_eq!(project.read(RULE_FILE), tidy);
    project.xeric("rules fmt --check").exits(0);

    project.write(RULE_FILE, "rule  a { match }");
    project.xeric("rules fmt").exits(2).says("audit.arid:1:17");
    assert_eq!(project.read(RULE_FILE), "rule  a { match }");
}

#[test]
fn list_and_show_give_a_rule_as_it_is_in_force() {
    let project = with_rule(AUDIT_RULE);
    project.write("xeric.yaml", "rules: {shadow: 'acme.*'}");
    let listed = project.xeric("rules list acme.* --format json").exits(0).json();
    assert_eq!((&listed["rules"][0]["status"], &listed["rules"][0]["bundled"]), (&json!("shadow"), &json!(false)));
    assert!(!project.xeric("rules list --language go").exits(0).prints("logging.call").stdout.contains("acme"));
    project
        .xeric("rules show acme.audit-note --parse")
        .exits(0)
        .prints(AUDIT_RULE)
        .prints("python: (call (attribute (identifier audit) $METHOD)");
    project.xeric("rules show logging.call").exits(0).prints("pattern work =");
    project.xeric("rules show loging.call").exits(2).says("did you mean `logging.call`?");
}

#[test]
fn explain_marks_arid_code_with_its_rule_and_shows_what_would_be_mutated() {
    let project = with_rule(AUDIT_RULE);
    let marked = "1 ~ │ audit.note('took', end - start)\n    │ ~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~ arid: acme.audit-note\n";
    project.xeric("explain m.py").exits(0).prints(marked).prints("▶").prints("Audit notes are read by people");
    project.xeric("explain m.py:1").exits(0).prints("AOR  end - start  →  end + start  hidden by acme.audit-note");
    project.xeric("explain m.py:2 --tree").exits(0).prints("function: attribute [callee member]  audit.charge");

    let json = project.xeric("explain m.py --format json").exits(0).json();
    let chosen = json["mutants"].as_array().unwrap().iter().filter(|mutant| mutant["chosen"] == true);
    assert_eq!(
        chosen.map(|mutant| plain(&mutant["id"])).collect::<Vec<_>>(),
        project.report("mutants --all", &[]).each("id")
    );

    project.write("xeric.yaml", "rules: {shadow: 'acme.*'}");
    project.xeric("explain m.py").exits(0).prints("shadow: acme.audit-note");
    project.xeric("explain m.py:9").exits(2).says("its lines are 1 to 2");
    project.xeric("explain xeric.yaml").exits(2).says("no plugin knows");
}

#[test]
fn explain_names_what_keeps_a_part_of_arid_code_mutable() {
    let rules = "rule a.note { match call and named(note) except work }\n\
                 exception a.total { overrides a.note match `total + 1` }";
    let source = "note(send(a + 1))\nnote(total + 1)\nif not send(a):\n    note(a)\nnote(a + 1)\n";
    let project = Project::new(&[("m.py", source), (RULE_FILE, rules)]);
    let answer = project.xeric("explain m.py").exits(0).prints("arid: a.note (`except work` spares `send(a + 1)`)\n");
    let answer = answer.prints("(the exception a.total spares `total + 1`)").prints("the header on line 3 does work");
    answer.prints("~ arid: a.note\n");
}

#[test]
fn an_example_in_a_language_that_its_rule_lacks_fails_for_that_reason() {
    let project = with_rule(&AUDIT_RULE.replace("keep `", "keep go `"));
    project.xeric("rules test").exits(1).prints("add go to the rule's `languages`");
}
