//! The formats that other tools read.

use serde_json::{Value, json};

use crate::faults::shops::FEW;
use crate::project::{CHECK, Project};

/// Before the comparison, its line has 20 characters, 21 UTF-16 units and 24 bytes.
fn shop() -> Project {
    let source = "\u{feff}import logging\r\ndef is_free(total):\r\n    logging.info('💰 %d', total)\r\n    return 'é💰' and total > 50\r\n";
    let rule = FEW.1.replace("}\n", "match logical operators LCR\n}\n");
    let check =
        "import runpy\nis_free = runpy.run_path('my shop, é.py')['is_free']\nassert is_free(60) and not is_free(10)\n";
    Project::new(&[("my shop, é.py", source), ("test_it.py", check), (FEW.0, &rule)])
}

const RUN: &str = "run --all --select all";
const TEST: &str = "--test-cmd=python3 test_it.py";

#[test]
fn one_run_writes_every_format_each_with_its_own_unit_of_columns() {
    let project = shop();
    let flags = ["json", "sarif", "stryker", "github", "gitlab", "rdjson", "markdown"]
        .map(|name| format!("--format {name}={name}"));
    project.xeric_with(&format!("{RUN} {}", flags.join(" ")), &[TEST]).exits(0).prints("1 shown");
    let read = |name| serde_json::from_str::<Value>(&project.read(name)).unwrap();

    let place = &read("sarif")["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20shop%2C%20%C3%A9.py");
    assert_eq!(place["region"], json!({"startLine": 4, "startColumn": 22, "endColumn": 32}));
    let prints = &read("sarif")["runs"][0]["results"][0]["partialFingerprints"];
    assert_eq!(
        prints,
        &json!({"primaryLocationLineHash": "17e25bf5304c9d87:1", "xericMutantId/v1": read("gitlab")[0]["fingerprint"]})
    );
    let range = json!({"start": {"line": 4, "column": 25}, "end": {"line": 4, "column": 35}});
    assert_eq!(read("rdjson")["diagnostics"][0]["location"], json!({"path": "my shop, é.py", "range": range}));
    assert!(
        project.read("github").starts_with(
            "::warning file=my shop%2C é.py,line=4,endLine=4,col=21,endColumn=31,title=xeric ROR::No test"
        )
    );
    let issue = &read("gitlab")[0];
    assert_eq!((&issue["location"]["lines"]["begin"], &issue["check_name"]), (&4.into(), &"xeric/ROR".into()));
    assert!(read("json")["mutants"].as_array().unwrap().iter().any(|mutant| mutant["id"] == issue["fingerprint"]));
    assert!(
        project
            .read("markdown")
            .contains("```diff\n- return 'é💰' and total > 50\n+ return 'é💰' and total >= 50\n```\n")
    );
    project.node("schemas.cjs", &[]);

    project.xeric_with(&format!("{RUN} --shard 1/1 --format json --output shard"), &[TEST]).exits(0);
    assert_eq!(project.xeric("merge shard --format stryker").exits(0).json(), read("stryker"));

    let mut named = read("shard");
    for mutant in named["mutants"].as_array_mut().unwrap() {
        mutant["covered_by"] = json!(["test_free", "test_paid"]);
        if mutant["status"] == "killed" {
            mutant["killed_by"] = json!(["test_paid"]);
        }
    }
    project.write("named", named.to_string());
    let stryker = project.xeric("merge named --format stryker").exits(0).json();
    let with_status = |status: &str| {
        let mutants = stryker["files"]["my shop, é.py"]["mutants"].as_array().unwrap();
        let mutant = mutants.iter().find(|mutant| mutant["status"] == status).unwrap();
        json!([mutant["coveredBy"], mutant["killedBy"]])
    };
    assert_eq!(with_status("Killed"), json!([["test_free", "test_paid"], ["test_paid"]]));
    assert_eq!(with_status("Survived"), json!([["test_free", "test_paid"], null]));
    assert_eq!(stryker["testFiles"][""]["tests"][1]["id"], "test_paid");

    project.write("my shop, é.py", "");
    let sarif = project.xeric("merge shard --format sarif").exits(0).json();
    assert_eq!(sarif["runs"][0]["results"][0]["partialFingerprints"].get("primaryLocationLineHash"), None);
    project.xeric("merge shard --format stryker").exits(0).says("the report lacks the code of my shop");
}

#[test]
fn formats_that_clash_or_are_misspelt_are_refused_before_any_test_runs() {
    let project = shop();
    project.xeric("run --all --format json --format sarif").exits(2).says("two formats would go to stdout");
    project.xeric("run --all --format sariff=x").exits(2).says("did you mean `sarif`");
    project.xeric("run --all --format html=absent/x").exits(2).says("cannot write absent/x");
}

#[test]
fn annotations_keep_within_what_github_shows_and_say_what_is_left() {
    let source: String = (0..25).map(|n| format!("v{n} = {n} + 2\n")).collect();
    let project = Project::new(&[("shop.py", &source), ("check.py", "import shop\n")]);
    let text = project
        .xeric_with("run shop.py --all --findings-per-file 99 --format github", &[CHECK])
        .exits(0)
        .prints("6 more findings")
        .stdout;
    assert_eq!((text.matches("::warning ").count(), text.matches("::notice ").count()), (10, 10));
}

#[test]
fn neither_code_nor_the_output_of_tests_can_give_a_ci_command() {
    let project = Project::in_git(&[]);
    project.write("shop.py", "total = 1 + 2  # ##[error]a ##vso[task.complete]\n");
    let failing = project
        .xeric_with("run", &["--test-cmd", r"printf '%s\n' ::error::b ' ::stop-commands::c' '##[error]d'; false"]);
    for answer in [
        failing.exits(3).says("::stop-commands::c"),
        project.xeric_with("run", &["--test-cmd", "python3 shop.py"]).prints("error]a"),
    ] {
        let is_command =
            |line: &str| line.trim_start().starts_with("::") || line.contains("##[") || line.contains("##vso[");
        assert!(!answer.stdout.lines().chain(answer.stderr.lines()).any(is_command), "{answer:#?}");
    }
}

#[test]
fn no_file_name_can_begin_a_line_of_output_with_a_ci_command() {
    let project = Project::in_git(&[]);
    for name in ["a\n::error::x.py", "::error::y.py"] {
        project.write(name, "total = a + 1\n");
    }
    project.write("b\n::error::z.py", "def (\n");
    project.write(".xeric/rules/c\n::error::.arid", "rule c { match call and named(c) }");
    let explained = project.xeric_with("explain", &["a\n::error::x.py"]).exits(0);
    let listed = project.xeric("mutants").exits(0).prints("a\\n::error::x.py:1").prints("./::error::y.py:1");
    let paths = project.report("mutants", &[]).each("path");
    assert!(paths.contains(&"a\n::error::x.py".to_owned()));
    project.write("d\n::error::.py", "total = a + 1  # xeric: ignore-end\n");
    for answer in
        [listed, explained, project.xeric("rules lint").exits(1), project.xeric("mutants").says("has no start")]
    {
        let mut lines = answer.stdout.lines().chain(answer.stderr.lines());
        assert!(!lines.any(|line| line.trim_start().starts_with("::")), "{answer:#?}");
    }
}
