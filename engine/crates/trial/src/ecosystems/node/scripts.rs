//! Finds the test runner among a package's scripts. `npm test` as a whole also lints, formats and demands coverage, and a
//! mutant that fails one of those has not been noticed by any test.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Package {
    pub name: Option<String>,
    scripts: BTreeMap<String, String>,
    dependencies: BTreeMap<String, serde::de::IgnoredAny>,
    peer_dependencies: BTreeMap<String, serde::de::IgnoredAny>,
    dev_dependencies: BTreeMap<String, serde::de::IgnoredAny>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Vitest,
    Jest,
    Mocha,
    /// `node --test`, or whatever else the script runs.
    Plain,
}

/// One command of a script that runs tests.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub tool: Tool,
    pub line: String,
}

const TOOLS: [(&str, Tool); 9] = [
    ("vitest", Tool::Vitest),
    ("jest", Tool::Jest),
    ("jest.js", Tool::Jest),
    ("mocha", Tool::Mocha),
    ("_mocha", Tool::Mocha),
    ("--test", Tool::Plain),
    ("ava", Tool::Plain),
    ("tape", Tool::Plain),
    ("jasmine", Tool::Plain),
];

impl Package {
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok()
    }

    pub fn depends_on(&self, name: &str) -> bool {
        [&self.dependencies, &self.dev_dependencies, &self.peer_dependencies].iter().any(|all| all.contains_key(name))
    }

    /// The commands of a script, with those of the scripts that it runs in their place.
    fn commands(&self, name: &str, depth: u32) -> Vec<String> {
        let scripts = [format!("pre{name}"), name.to_owned()].into_iter().filter_map(|name| self.scripts.get(&name));
        let each = scripts.flat_map(|script| script.split("&&").flat_map(|part| part.split("; "))).map(str::trim);
        let opened = each.flat_map(|command| match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["npm" | "pnpm" | "yarn" | "bun", "run" | "run-script", inner, ..]
            | ["npm" | "pnpm" | "yarn", inner, ..]
                if self.scripts.contains_key(inner) && depth < 8 =>
            {
                let mut inner = self.commands(inner, depth + 1);
                let passed = command.split_once(" -- ").map(|(_, more)| format!(" {more}"));
                inner.last_mut().into_iter().for_each(|last| last.extend(passed.clone()));
                inner
            }
            _ => vec![command.to_owned()],
        });
        opened.collect()
    }

    /// The commands that run the tests; none if the package has no tests.
    pub fn runs(&self) -> Vec<Run> {
        let found: Vec<Run> = self.commands("test", 0).iter().filter_map(|command| Run::of(command)).collect();
        let installed = TOOLS.iter().find(|(name, _)| self.dev_dependencies.contains_key(*name));
        let script = self.scripts.get("test").filter(|script| !script.contains("no test specified"));
        match (installed, script) {
            _ if !found.is_empty() => found,
            (Some((name, tool)), _) => vec![Run { tool: *tool, line: (*name).to_owned() }],
            (None, Some(_)) => vec![Run { tool: Tool::Plain, line: "npm test --ignore-scripts".to_owned() }],
            (None, None) => Vec::new(),
        }
    }

    /// What the script compiles before its tests.
    pub fn build(&self) -> Option<String> {
        const BUILDERS: [&str; 8] = ["tsc", "tsup", "babel", "swc", "esbuild", "rollup", "webpack", "unbuild"];
        let before = self.commands("test", 0).into_iter().take_while(|command| Run::of(command).is_none());
        let builds = |command: &String| command.split_whitespace().take(2).any(|word| BUILDERS.contains(&word));
        let commands: Vec<String> = before.filter(|command| builds(command) && !command.contains("--noEmit")).collect();
        (!commands.is_empty()).then(|| commands.join(" && "))
    }
}

fn tool_of(word: &str) -> Option<Tool> {
    let is_it = |name: &str| word == name || word.contains("bin/") && word.ends_with(&format!("/{name}"));
    TOOLS.iter().find(|(name, _)| is_it(name)).map(|(_, tool)| *tool)
}

impl Run {
    /// The line with a script of ours in the place of the runner, and with its variables, flags and arguments.
    pub fn with_program(&self, script: &str) -> String {
        let mut words: Vec<&str> = self.line.split(' ').collect();
        let at = words.iter().position(|word| tool_of(word).is_some()).unwrap_or(0);
        words[at] = script;
        if !words[..at].contains(&"node") {
            let start = words[..at].iter().position(|word| matches!(*word, "npx" | "pnpm" | "yarn")).unwrap_or(at);
            words.splice(start..at, ["node"]);
        }
        words.join(" ")
    }

    /// The command less its own coverage and watching, if it runs tests.
    fn of(command: &str) -> Option<Self> {
        let words: Vec<&str> = command.split(' ').collect();
        let (at, tool) = words.iter().enumerate().find_map(|(at, word)| Some((at, tool_of(word)?)))?;
        let program = words[..at].iter().position(|word| matches!(*word, "node" | "tsx")).unwrap_or(at);
        let wrapper = words[..program].iter().position(|word| matches!(*word, "nyc" | "c8")).unwrap_or(program);
        let is_unwanted = |word: &&str| {
            let name = word.split('=').next().unwrap_or(word);
            matches!(name, "--coverage" | "--watch" | "--watchAll" | "--experimental-test-coverage")
                || name.starts_with("--test-coverage-") && *word != name
        };
        let kept = words[..wrapper].iter().chain(&words[program..]).copied().filter(|word| !is_unwanted(word));
        Some(Self { tool, line: kept.collect::<Vec<_>>().join(" ") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(json: &str) -> Vec<String> {
        Package::parse(json).unwrap().runs().into_iter().map(|run| run.line).collect()
    }

    #[test]
    fn only_the_runner_is_taken_from_a_script() {
        for (script, line) in [
            ("eslint . && vitest run --coverage && size-limit", "vitest run"),
            (
                "NODE_ENV=test nyc --reporter text mocha -r ts-node/register test/",
                "NODE_ENV=test mocha -r ts-node/register test/",
            ),
            ("c8 node --test --experimental-test-coverage", "node --test"),
            (
                "node --experimental-vm-modules node_modules/.bin/jest",
                "node --experimental-vm-modules node_modules/.bin/jest",
            ),
            ("npm run lint && npm run unit -- --ci", "jest --ci"),
            ("tap", "npm test --ignore-scripts"),
        ] {
            let json = format!(r#"{{"scripts": {{"test": "{script}", "lint": "eslint .", "unit": "jest"}}}}"#);
            assert_eq!(lines(&json), [line]);
        }
    }

    #[test]
    fn a_script_that_hides_its_runner_or_runs_itself_falls_back_on_the_dependencies() {
        assert_eq!(lines(r#"{"scripts": {"test": "npm test"}, "devDependencies": {"vitest": "3"}}"#), ["vitest"]);
        assert_eq!(lines(r#"{"scripts": {"test": "echo \"Error: no test specified\" && exit 1"}}"#), [""; 0]);
    }

    #[test]
    fn compiling_is_a_build_but_checking_types_is_not() {
        let build = |json| Package::parse(json).unwrap().build();
        assert_eq!(
            build(r#"{"scripts": {"pretest": "yarn build", "build": "tsc -p .", "test": "mocha"}}"#).unwrap(),
            "tsc -p ."
        );
        assert_eq!(build(r#"{"scripts": {"test": "tsc --noEmit && mocha && tsc"}}"#), None);
    }
}
