//! The peer: ast-grep, from PyPI, with the same call patterns.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::scratch;

const PACKAGE: &str = "ast-grep-cli==0.51.3";

pub struct AstGrep {
    program: PathBuf,
    rules: PathBuf,
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

impl AstGrep {
    pub fn new(callees: &[String]) -> Self {
        let home = scratch().join("ast-grep");
        output(Command::new("python3").args(["-m", "venv"]).arg(&home));
        output(Command::new(home.join("bin/pip")).args(["install", PACKAGE]));
        let rule = |(number, callee)| format!("id: r{number}\nlanguage: python\nrule:\n  pattern: {callee}($$$)\n");
        let rules = home.join("rules.yml");
        std::fs::write(&rules, callees.iter().enumerate().map(rule).collect::<Vec<_>>().join("---\n")).unwrap();
        Self { program: home.join("bin/ast-grep"), rules }
    }

    pub fn version(&self) -> String {
        output(Command::new(&self.program).arg("--version")).trim().to_owned()
    }

    /// On one thread, with its briefest output. Returns the number of matches.
    pub fn scan(&self, folder: &Path) -> usize {
        let arguments = ["scan", "--threads=1", "--report-style=short", "--color=never", "--rule"];
        output(Command::new(&self.program).args(arguments).arg(&self.rules).arg(folder)).lines().count()
    }
}
