//! Mutates and labels source text.

use std::sync::LazyLock;

use xeric::Snapshot;
use xeric::propose::{self, Candidate, Input, Suppression};
use xeric::snapshot::Sources;
use xeric_arid::{Labeller, Origin, RuleFile, Subject};
use xeric_base::{Problem, RepoPath, SourceFile};
use xeric_change::ChangedLines;
use xeric_parse::Tree;

pub static BUNDLED: LazyLock<Snapshot> = LazyLock::new(|| Snapshot::build(&Sources::bundled(), Some(cache())).unwrap());

pub fn cache() -> &'static std::path::Path {
    concat!(env!("CARGO_TARGET_TMPDIR"), "/plugins").as_ref()
}

/// These rules, and of the bundled ones only the shared patterns.
pub fn load(rules: &str) -> (Snapshot, Vec<Problem>) {
    let mut sources = Sources::bundled();
    sources.rules.retain(|file| file.source.name().ends_with("common.arid"));
    sources.rules.push(RuleFile { source: SourceFile::new("test.arid", rules), origin: Origin::Project });
    Snapshot::build_with_problems(&sources, Some(cache())).unwrap()
}

#[track_caller]
pub fn with_rules(rules: &str) -> Snapshot {
    let (snapshot, problems) = load(rules);
    assert!(
        !problems.iter().any(Problem::is_error),
        "{:?}",
        problems.iter().map(Problem::to_string).collect::<Vec<_>>()
    );
    snapshot
}

pub fn parse(snapshot: &Snapshot, path: &str, source: &str) -> Tree {
    let path = &RepoPath::new(path).unwrap();
    snapshot.language_of(path).unwrap().language(path).unwrap().parse(source.as_bytes()).unwrap()
}

pub fn labeller<'s>(snapshot: &'s Snapshot, path: &str) -> &'s Labeller {
    let path = &RepoPath::new(path).unwrap();
    snapshot.language_of(path).unwrap().labeller(snapshot, path).unwrap()
}

#[track_caller]
pub fn candidates(snapshot: &Snapshot, path: &str, source: &str, suppression: Suppression) -> Vec<Candidate> {
    let (tree, path) = (&parse(snapshot, path, source), &RepoPath::new(path).unwrap());
    assert!(!tree.has_errors(), "does not parse: {source}");
    let input = Input { path, tree, lines: &ChangedLines::All, coverage: None, suppression };
    propose::propose(snapshot, snapshot.language_of(path).unwrap(), &input).unwrap().candidates
}

pub fn describe(candidate: &Candidate, source: &str) -> String {
    let original = source[candidate.edit.range.indices()].lines().next().unwrap_or_default();
    match candidate.change.as_str() {
        "removed" => format!("remove {original}"),
        _ => format!("{original} => {}", String::from_utf8_lossy(&candidate.edit.replacement)),
    }
}

/// The mutants that are left, each as `a > b => a < b` or `remove f()`.
#[track_caller]
pub fn mutants(snapshot: &Snapshot, path: &str, source: &str) -> Vec<String> {
    let open = |suppression| {
        let open = candidates(snapshot, path, source, suppression)
            .into_iter()
            .filter(|candidate| candidate.suppressors.is_empty());
        open.map(|candidate| describe(&candidate, source)).collect::<Vec<_>>()
    };
    assert_eq!(open(Suppression::On), open(Suppression::Traced), "the plugin's marks and the host's filter disagree");
    open(Suppression::On)
}

/// The code that the rules match.
#[track_caller]
pub fn matched(snapshot: &Snapshot, path: &str, source: &str) -> Vec<String> {
    let tree = &parse(snapshot, path, source);
    assert!(!tree.has_errors(), "does not parse: {source}");
    let labeller = labeller(snapshot, path);
    let subject = Subject { tree, path, ran: &|_| None };
    labeller.matches(&subject).each().map(|(_, node)| String::from_utf8_lossy(node.text()).trim().to_owned()).collect()
}
