//! `xeric lsp` in a real editor, and `xeric mcp` under the official client.

use serde_json::{Value, json};

use crate::faults::shops::{PYTHON, PYTHON_TEST, python};
use crate::project::{Project, plain, repository, versions};

const XERIC: &str = env!("CARGO_BIN_EXE_xeric");

/// Runs a script of `tests/clients`, with `xeric` on `PATH`, and reads what it prints.
fn client(project: &Project, program: &str, script: &str, argument: &str) -> Value {
    let (script, folder) = (repository().join("tests/clients").join(script), project.outside("home"));
    let own = format!("XDG_STATE_HOME={folder:?} PATH=$(dirname {XERIC:?}):$PATH");
    serde_json::from_str(&project.shell(&format!("{own} {program} {script:?} {argument}"))).unwrap()
}

#[track_caller]
fn assert_has(seen: &Value, part: &str) {
    assert!(plain(seen).contains(part), "{seen} lacks {part:?}");
}

#[test]
fn neovim_gets_findings_answers_them_and_has_help_with_a_rule() {
    let project =
        python("def is_free(total):\n    logging.info('total')\n    return total > 50\nimport logging\n", PYTHON_TEST);
    project.xeric("run --all").exits(0).prints("1 shown");
    let neovim = format!("{:?} --clean --headless -n -l", versions().join("conda/bin/nvim"));
    let seen =
        client(&project, &neovim, "editor.lua", &format!("{:?}", repository().join("engine/editors/neovim/xeric.lua")));

    assert_eq!(seen["finding"]["line"], 3);
    assert_has(&seen["finding"]["message"], "no test has `total == 50`");
    assert_has(&seen["arid"], "Arid: ");
    assert_has(&seen["arid"], "logging");
    project.xeric("feedback list").exits(0).prints("not-useful").prints("total >= 50");

    assert_eq!(seen["mistake"]["line"], 7);
    assert_has(&seen["mistake"]["message"], "did you mean `traced`?");
    assert!(
        ["traced", "comparison", "ancestor"]
            .iter()
            .all(|word| seen["completions"].as_array().unwrap().contains(&json!(word)))
    );
    assert_eq!(seen["categories"], json!(["uncompilable", "equivalent", "unproductive", "redundant"]));
    assert_eq!(seen["definition"], json!({"line": 1, "character": 8}));
    assert_has(&seen["role"], "The role `call`");
    assert_eq!(seen["formatted"], "  category unproductive");
}

#[test]
fn the_official_mcp_client_takes_a_finding_to_fixed() {
    let seen = client(&python(PYTHON, PYTHON_TEST), "python3", "agent.py", XERIC);
    let arguments = json!({
        "run": ["all", "base", "paths"], "list_findings": ["offset"], "show_finding": ["id"], "try_mutant": ["id"],
        "answer": ["id", "label", "note"], "explain_line": ["line", "path"], "test_rule": ["path", "rule"],
    });
    assert_eq!(seen["arguments"], arguments, "no tool may take a command");
    let answers = [
        ("run", "no test has `total == 50`"),
        ("list", "1 open finding"),
        ("show", "test_shop.py:3 test_free"),
        ("answer", "please-fix"),
        ("before", "is not killed"),
        ("after", "Fixed: shop.py:2 ROR"),
        ("left", "0 open findings"),
        ("explain", "total >= 50"),
        ("good rule", "No problems"),
        ("bad rule", "1 problem"),
        ("unknown", "ERROR `nonsense` is not a mutant's id"),
        ("outside", "ERROR "),
    ];
    answers.iter().for_each(|(call, part)| assert_has(&seen[call], part));
}

#[test]
fn the_textmate_grammar_tells_the_parts_of_a_rule_apart() {
    let grammar = repository().join("engine/editors/vscode/syntaxes/arid.tmLanguage.json");
    let line = "'rule a.b { match `f($X)` where $X ~ /or/ and named(@in, is-on) } // not'";
    let seen = client(&Project::new(&[]), "node", "grammar.cjs", &format!("{grammar:?} {line}"));
    let scopes = [
        ("a.b", "entity.name"),
        ("match", "keyword.control"),
        ("$X", "variable.parameter"),
        ("/or/", "string.regexp"),
        ("@in", "variable.other"),
        (", is-on) }", "source.arid"),
        ("// not", "comment"),
    ];
    scopes.iter().for_each(|(token, scope)| assert_has(&seen[token], scope));
}
