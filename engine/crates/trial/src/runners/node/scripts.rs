//! Reads a package's scripts, to tell which runner they lead to. They are never rewritten.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::runner::RunnerName;
use crate::runners::files::text_of;

/// Linters, formatters and the like. A mutant that fails one has not been noticed by a test, and some of them upload things.
pub const CHECKERS: [&str; 31] = [
    "eslint",
    "tslint",
    "oxlint",
    "stylelint",
    "markdownlint",
    "markdownlint-cli",
    "markdownlint-cli2",
    "jshint",
    "jscs",
    "standard",
    "semistandard",
    "ts-standard",
    "snazzy",
    "xo",
    "biome",
    "prettier",
    "oxfmt",
    "dprint",
    "remark",
    "remark-cli",
    "cspell",
    "knip",
    "publint",
    "attw",
    "size-limit",
    "bundlewatch",
    "type-coverage",
    "installed-check",
    "codecov",
    "coveralls",
    "editorconfig-checker",
];
const RUNNERS: [(&str, RunnerName); 5] = [
    ("vitest", RunnerName::Vitest),
    ("jest", RunnerName::Jest),
    ("mocha", RunnerName::Mocha),
    ("_mocha", RunnerName::Mocha),
    ("--test", RunnerName::Node),
];
/// They run the program that follows them.
const PREFIXES: [&str; 7] = ["cross-env", "env", "npx", "pnpm", "yarn", "exec", "bunx"];
const DEEPEST_SCRIPT: u32 = 8;

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Package {
    pub name: Option<String>,
    pub package_manager: Option<String>,
    scripts: BTreeMap<String, serde_json::Value>,
    dependencies: BTreeMap<String, IgnoredAny>,
    peer_dependencies: BTreeMap<String, IgnoredAny>,
    dev_dependencies: BTreeMap<String, IgnoredAny>,
}

/// One simple command of a script, as its words.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ScriptStep(Vec<String>);

impl ScriptStep {
    fn program(&self) -> &str {
        let is_prefix =
            |word: &&String| word.contains('=') || word.starts_with('-') || PREFIXES.contains(&word.as_str());
        self.0.iter().find(|word| !is_prefix(word)).map_or("", String::as_str)
    }

    /// The program, if it is a checker that is looked for on `PATH`.
    pub fn checker(&self) -> Option<&str> {
        let program = self.program();
        (CHECKERS.contains(&program) || program.contains("lint") && !program.contains('/')).then_some(program)
    }

    pub fn coverage_tool(&self) -> Option<&str> {
        Some(self.program()).filter(|program| ["nyc", "c8"].contains(program))
    }

    pub fn runner(&self) -> Option<RunnerName> {
        if self.checker().is_some() {
            return None;
        }
        let names = |word: &str, name: &str| {
            let file = word.rsplit('/').next().unwrap_or(word).trim_end_matches(".mjs").trim_end_matches(".js");
            word == name || word.contains("node_modules/") && file == name
        };
        let of_create_react_app =
            self.0.windows(2).any(|pair| ["react-scripts", "craco"].contains(&&*pair[0]) && pair[1] == "test");
        let found = self.0.iter().find_map(|word| RUNNERS.iter().find(|(name, _)| names(word, name)));
        found.map(|(_, runner)| *runner).or(of_create_react_app.then_some(RunnerName::Jest))
    }
}

impl Package {
    pub fn read(folder: &Path) -> serde_json::Result<Self> {
        serde_json::from_str(&text_of(&folder.join("package.json")))
    }

    pub fn depends_on(&self, name: &str) -> bool {
        [&self.dependencies, &self.dev_dependencies, &self.peer_dependencies].iter().any(|all| all.contains_key(name))
    }

    /// A runner among its development dependencies.
    pub fn declared_runner(&self) -> Option<RunnerName> {
        RUNNERS.iter().find(|(name, _)| self.dev_dependencies.contains_key(*name)).map(|(_, runner)| *runner)
    }

    /// Whether it has such a script, other than the one that `npm init` writes.
    pub fn has_script(&self, name: &str) -> bool {
        self.scripts
            .get(name)
            .and_then(|script| script.as_str())
            .is_some_and(|script| !script.contains("no test specified"))
    }

    pub fn script_names(&self) -> impl Iterator<Item = &str> {
        self.scripts.keys().map(String::as_str)
    }

    /// The commands of a script, with those of the package's other scripts that it runs in their place.
    pub fn steps(&self, name: &str) -> Vec<ScriptStep> {
        self.steps_at_depth(name, 0)
    }

    fn steps_at_depth(&self, name: &str, depth: u32) -> Vec<ScriptStep> {
        let names = [format!("pre{name}"), name.to_owned(), format!("post{name}")];
        let scripts = names.iter().filter_map(|name| self.scripts.get(name)?.as_str());
        let mut steps = Vec::new();
        for command in scripts.flat_map(|script| script.split(['&', '|', ';'])) {
            let words =
                shlex::split(command).unwrap_or_else(|| command.split_whitespace().map(str::to_owned).collect());
            match self.scripts_called(&words) {
                called if !called.is_empty() && depth < DEEPEST_SCRIPT => {
                    steps.extend(called.into_iter().flat_map(|inner| self.steps_at_depth(inner, depth + 1)));
                }
                _ if words.is_empty() => {}
                _ => steps.push(ScriptStep(words)),
            }
        }
        steps
    }

    fn scripts_called(&self, words: &[String]) -> Vec<&str> {
        let is_noise =
            |word: &&str| word.contains('=') || ["cross-env", "-s", "--silent", "--if-present"].contains(word);
        let words = Vec::from_iter(words.iter().map(String::as_str).filter(|word| !is_noise(word)));
        let patterns = match &words[..] {
            ["npm" | "pnpm" | "yarn" | "bun", "run" | "run-script", name, ..] | ["node", "--run", name, ..] => {
                vec![*name]
            }
            ["npm" | "pnpm" | "yarn", name, ..] => vec![*name],
            ["run-s" | "run-p" | "npm-run-all", patterns @ ..] => patterns.to_vec(),
            _ => Vec::new(),
        };
        let fits = |name: &str, pattern: &str| match pattern.split_once('*') {
            Some((start, _)) => name.starts_with(start),
            None => name == pattern,
        };
        patterns.iter().flat_map(|pattern| self.script_names().filter(move |name| fits(name, pattern))).collect()
    }

    /// The first runner that xeric knows in a script.
    pub fn runner_of(&self, script: &str) -> Option<RunnerName> {
        self.steps(script).iter().find_map(ScriptStep::runner)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn package(test: &str) -> Package {
        let scripts = serde_json::json!({"test": test, "lint": "standard --env mocha", "test:unit": "jest"});
        serde_json::from_value(serde_json::json!({ "scripts": scripts })).unwrap()
    }

    #[test]
    fn the_runner_is_found_through_wrappers_and_other_scripts_but_not_in_a_linter_s_arguments() {
        for (script, runner) in [
            ("eslint . && vitest run --coverage && size-limit", Some(RunnerName::Vitest)),
            ("NODE_ENV=test nyc --reporter text mocha -r ts-node/register test/", Some(RunnerName::Mocha)),
            ("c8 node --test", Some(RunnerName::Node)),
            ("node --experimental-vm-modules node_modules/jest/bin/jest.js", Some(RunnerName::Jest)),
            ("npm run lint && cross-env CI=1 pnpm test:unit -- --ci", Some(RunnerName::Jest)),
            ("run-s lint test:*", Some(RunnerName::Jest)),
            ("npm run lint && tap", None),
            ("npm test", None),
        ] {
            assert_eq!(package(script).runner_of("test"), runner, "{script}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_runner_is_found_whatever_stands_before_and_after_it(before in "[a-z '\"=&|;-]{0,30}", after in "[a-z '\"=&|;-]{0,30}") {
            let steps = package(&format!("{before} && vitest run && {after}")).steps("test");
            prop_assert!(steps.iter().any(|step| step.runner() == Some(RunnerName::Vitest)));
        }
    }
}
