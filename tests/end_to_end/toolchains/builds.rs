//! Every mutant of the hard cases in `tests/samples/hard` gets past the language's real compiler.

use super::jvm::kotlin_pom;
use crate::project::{Project, plain, repository};

/// Writes mutant N of a sample to `PATH` with `#` as N, after `header` with the same.
fn with_mutants(sample: &str, path: &str, header: &str) -> (Project, usize) {
    let source = std::fs::read_to_string(repository().join("tests/samples/hard").join(sample)).unwrap();
    let report = Project::new(&[(sample, &source)]).report("mutants --all --select all --no-suppress", &[]);
    assert_eq!(report.skipped(), [""; 0]);
    for operator in ["AOR", "LCR", "ROR", "UOI", "SBR"] {
        assert!(report.each("operator").contains(&operator.to_owned()), "{sample} has no {operator}");
    }
    let project = Project::new(&[]);
    for (number, mutant) in report.list("mutants").iter().enumerate() {
        let at = |key: &str| mutant[key].as_u64().unwrap() as usize;
        let mut text = source.clone();
        text.replace_range(at("start_byte")..at("end_byte"), &plain(&mutant["replacement"]));
        let numbered = |text: &str| text.replace('#', &number.to_string());
        project.write(&numbered(path), numbered(header) + &text);
    }
    (project, report.list("mutants").len())
}

#[test]
fn java() {
    with_mutants("Ledger.java", "m#/Ledger.java", "package m#; ").0.shell("javac -nowarn -d out m*/*.java");
}

#[test]
fn kotlin() {
    let (project, _) = with_mutants("Basket.kt", "src/main/kotlin/M#.kt", "package m#\n");
    project.write("pom.xml", kotlin_pom());
    project.shell("mvn --batch-mode --quiet compile >&2");
}

#[test]
fn c() {
    let (project, _) = with_mutants("buffer.c", "m#.c", "");
    project.shell("gcc -std=c99 -fsyntax-only -Werror=int-conversion -Werror=return-type -Werror=empty-body m*.c");
}

#[test]
fn cpp() {
    // In one unit, so that the standard headers are read once.
    let (project, count) = with_mutants("queue.cpp", "m#.cpp", "");
    let all: String =
        (0..count).map(|number| format!("namespace m{number} {{\n#include \"m{number}.cpp\"\n}}\n")).collect();
    project.write("all.cpp", all);
    project
        .shell("grep '^#include' m0.cpp | cat - all.cpp | g++ -std=c++17 -fsyntax-only -Werror=return-type -x c++ -");
}

#[test]
fn rust() {
    let (project, count) = with_mutants("stock.rs", "m#.rs", "");
    project.write("lib.rs", (0..count).map(|number| format!("pub mod m{number};\n")).collect::<String>());
    project.shell("rustc --edition 2021 --crate-type lib --emit metadata -A warnings lib.rs");
}

#[test]
fn typescript() {
    with_mutants("orders.ts", "m#.ts", "").0.shell("tsc --strict --noEmit --target es2022 m*.ts >&2");
}

#[test]
fn javascript() {
    let (project, _) = with_mutants("retry.js", "m#.js", "");
    project.shell(r#"node -e 'for (const name of process.argv.slice(1)) new vm.Script(fs.readFileSync(name, "utf8"), name)' m*.js"#);
}

#[test]
fn sql() {
    let (project, _) = with_mutants("report.sql", "m#.sql", "PRAGMA ignore_check_constraints = 1;");
    project.shell("for file in m*.sql; do sqlite3 -bail < $file || exit 1; done");
}

#[test]
fn lisp() {
    let (project, _) = with_mutants("tally.lisp", "m#.lisp", "");
    let compiles =
        "(dolist (file (directory \"m*.lisp\")) (assert (not (nth-value 2 (compile-file file))) () \"~a\" file))";
    project.shell(&format!("sbcl --non-interactive --eval '{compiles}'"));
}

/// Dart's compiler is not among the test's tools, so for Dart this is all that is checked.
#[test]
fn every_mutant_of_every_sample_parses_and_keeps_to_the_interface() {
    let project = Project::new(&[]);
    project.shell(&format!("cp '{}'/* .", repository().join("tests/samples/hard").display()));
    project.xeric("plugins test .").exits(0).prints("in 11 files: 0 violations");
}
