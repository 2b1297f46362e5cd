//! Asks `bazel query` which test targets depend on each file.

use std::collections::{BTreeMap, BTreeSet};

use xeric_base::RepoPath;

use super::client::Client;
use super::events::{ExitCode, plain_label};
use crate::error::{RedBaseline, TrialError, at};
use crate::exec::Outcome;
use crate::runner::Worker;
use crate::runners::files::text_of;

#[derive(Debug, Default)]
pub struct Targets {
    /// The labels of the tests that depend on each file.
    by_file: BTreeMap<RepoPath, BTreeSet<String>>,
    /// The packages of the files, and of the rules that name them.
    pub packages: BTreeSet<String>,
}

fn quoted(word: &str) -> String {
    if word.contains('"') { format!("'{word}'") } else { format!("\"{word}\"") }
}

/// The tests that `bazel test` takes these patterns for. A wildcard leaves out what is tagged `manual`.
fn tests_of(patterns: &[String]) -> String {
    patterns.iter().fold("set()".to_owned(), |so_far, pattern| {
        let is_wildcard = ["...", ":all", ":*", ":all-targets"].iter().any(|end| pattern.ends_with(end));
        match (pattern.strip_prefix('-'), quoted(pattern)) {
            (Some(unwanted), _) => format!("({so_far} - tests({}))", quoted(unwanted)),
            (None, all) if is_wildcard => {
                format!(r#"({so_far} + tests({all} - attr(tags, "[\[ ]manual[,\]]", {all})))"#)
            }
            (None, one) => format!("({so_far} + tests({one}))"),
        }
    })
}

/// The path from the workspace of the file that a label names.
fn path_of(label: &str) -> Option<String> {
    let (package, name) = label.strip_prefix("//")?.split_once(':')?;
    Some(if package.is_empty() { name.to_owned() } else { format!("{package}/{name}") })
}

/// For each label of `--output=graph`, those that depend on it directly.
fn users_in(graph: &str) -> BTreeMap<&str, Vec<&str>> {
    let mut users: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (user, rest) in graph.lines().filter_map(|line| line.trim().strip_prefix('"')?.split_once("\" -> \"")) {
        // An edge from a `select` is followed by its conditions.
        let used = rest.split('"').next().unwrap_or(rest);
        users.entry(plain_label(used)).or_default().push(plain_label(user));
    }
    users
}

impl Targets {
    /// One graph serves all files. A package that does not load is left out, as long as some test is found.
    pub fn query(
        client: &Client,
        worker: &Worker<'_>,
        patterns: &[String],
        files: &[RepoPath],
    ) -> Result<Self, TrialError> {
        let folder = worker.workspace.new_folder("bazel-query")?;
        let (question, answer) = ([folder.join("question")], [folder.join("answer")]);
        let ask = |expression: &str, format: &[&str]| {
            std::fs::write(&question[0], expression).map_err(at(&question[0]))?;
            let mut script = client.script_under(worker.folders(), "shell/to-file.sh", &answer, "query");
            script.extend([&format!("--query_file={}", question[0].display()), "--keep_going", "--noshow_progress"]);
            script.extend(format);
            let outcome = client.run(worker, &client.command(worker.folders(), script))?;
            match ExitCode::of(&outcome) {
                ExitCode::Success | ExitCode::PartlyFailed => Ok((text_of(&answer[0]), outcome)),
                _ => Err(failure(client, worker, "fails", &outcome)),
            }
        };
        let paths = files.iter().filter_map(|file| file.relative_to(&client.workspace));
        let (tests, paths) = (tests_of(patterns), Vec::from_iter(paths.map(quoted)).join(" "));
        let graph_format = ["--output=graph", "--nograph:factored", "--graph:node_limit=-1"];
        let (graph, outcome) = ask(&format!("rdeps({tests}, set({paths}))"), &graph_format)?;
        let (labels, _) = ask(&tests, &["--output=label"])?;

        let targets = Self::of(&graph, &labels, &client.workspace, files);
        if !outcome.passed() {
            if targets.all().is_empty() {
                return Err(failure(
                    client,
                    worker,
                    "finds no test target that depends on the changed files",
                    &outcome,
                ));
            }
            tracing::info!(
                "`bazel query` could not load everything, so a test target may be missed; -v shows its errors"
            );
            tracing::debug!("{}", outcome.last_lines(40));
        }
        Ok(targets)
    }

    fn of(graph: &str, tests: &str, workspace: &RepoPath, files: &[RepoPath]) -> Self {
        let (users, tests) = (users_in(graph), BTreeSet::from_iter(tests.lines().map(plain_label)));
        let mut targets = Self::default();
        for (label, owners) in &users {
            let file = path_of(label).and_then(|path| workspace.join(&path).ok());
            let Some(file) = file.filter(|file| files.contains(file)) else { continue };
            let (mut reached, mut open) = (BTreeSet::new(), owners.clone());
            while let Some(next) = open.pop() {
                if reached.insert(next) {
                    open.extend(users.get(next).into_iter().flatten());
                }
            }
            targets.by_file.insert(file, reached.intersection(&tests).map(|test| (*test).to_owned()).collect());
            let packages = owners.iter().chain([label]).filter_map(|label| label.split_once(':'));
            targets.packages.extend(packages.map(|(package, _)| package.to_owned()));
        }
        targets
    }

    pub fn all(&self) -> BTreeSet<&str> {
        self.by_file.values().flatten().map(String::as_str).collect()
    }

    pub fn depending_on(&self, file: &RepoPath) -> impl Iterator<Item = &str> {
        self.by_file.get(file).into_iter().flatten().map(String::as_str)
    }

    pub fn depends(&self, label: &str, file: &RepoPath) -> bool {
        self.by_file.get(file).is_some_and(|labels| labels.contains(label))
    }
}

fn failure(client: &Client, worker: &Worker<'_>, ending: &str, outcome: &Outcome) -> TrialError {
    let (copy, original) = (worker.root().display(), worker.folders().original.display());
    TrialError::Baseline(Box::new(RedBaseline {
        command: "bazel query".to_owned(),
        folder: client.workspace.clone(),
        ending: ending.to_owned(),
        output: outcome.last_lines(40).to_owned(),
        ran_no_tests: false,
        differences: vec![format!("it is at {copy}, not at {original}")],
        passes_in_tree: None,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRAPH: &str = r#"digraph mygraph {
  node [shape=box];
  "//app:test"
  "//app:test" -> "//app:tool"
  "//app:tool" -> "@@//shop:price"
  [label="//conditions:default"];
  "//shop:price_test" -> "//shop:price" [label="//:linux"];
  "//shop:price" -> "//shop:src/price.c"
  "//app:root_test" -> "//:root.py"
}
"#;

    #[test]
    fn each_file_has_the_tests_that_lead_to_it() {
        let path = |text| RepoPath::new(text).unwrap();
        let files = ["ws/shop/src/price.c", "ws/root.py", "ws/unused.py"].map(path);
        let tests = "//app:test\n//app:root_test\n@@//shop:price_test\n//other:test\n";
        let targets = Targets::of(GRAPH, tests, &path("ws"), &files);
        let found = files.each_ref().map(|file| Vec::from_iter(targets.depending_on(file)));
        assert_eq!(found, [vec!["//app:test", "//shop:price_test"], vec!["//app:root_test"], vec![]]);
        assert_eq!(Vec::from_iter(&targets.packages), ["//", "//app", "//shop"]);
    }

    #[test]
    fn only_a_wildcard_leaves_out_manual_targets() {
        let query = tests_of(&["//a/...", "-//a/slow:all", "//b:by_hand"].map(str::to_owned));
        let wildcard = r#"tests("//a/..." - attr(tags, "[\[ ]manual[,\]]", "//a/..."))"#;
        assert_eq!(query, format!(r#"(((set() + {wildcard}) - tests("//a/slow:all")) + tests("//b:by_hand"))"#));
    }
}
