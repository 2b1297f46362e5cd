//! Fills a store as a large team would, from the real mutants of some code.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde_json::{Value, json};
use xeric::curate::worktree::each_file;
use xeric::feedback::exchange::{FullBatch, Written};
use xeric::feedback::{Answer, Case, Evidence, Feedback, Label, content};
use xeric::report::Mutant;
use xeric::{Project, Snapshot};
use xeric_store::Content;

pub const REPOSITORIES: usize = 50;
const MUTANTS_IN_A_RUN: usize = 20;
/// The others are killed. Each survivor is a finding, and gets one vote.
pub const FINDINGS_IN_A_RUN: usize = 5;
const PEOPLE: usize = 200;

/// A file with all its mutants, and for each the rules that suppress it.
struct File {
    path: String,
    language: String,
    source: Arc<[u8]>,
    mutants: Vec<(Mutant, Evidence, Vec<String>)>,
}

pub struct Code {
    files: Vec<File>,
    snapshot: String,
}

pub fn repository(number: usize) -> String {
    format!("example.com/team/project-{}", number % REPOSITORIES)
}

impl Code {
    pub fn read(project: &Project) -> Self {
        let snapshot = Snapshot::load(project).unwrap();
        let mut files = each_file(project, &snapshot, &[], |file| {
            let mutants = Vec::from_iter(file.candidates.iter().map(|one| {
                let rules = file.bench.suppressors(one.node, &one.operator, &one.change);
                let rules = rules.all().map(|rule| snapshot.catalogue().rule(rule).id.text.clone()).collect();
                (Mutant::new(file.path, file.tree.source(), one), file.exhibit.evidence(one), rules)
            }));
            let language = snapshot.language_of(file.path).unwrap().name().to_owned();
            Ok(File { path: file.path.to_string(), language, source: Arc::clone(file.tree.source()), mutants })
        })
        .unwrap();
        files.retain(|file| file.mutants.len() >= MUTANTS_IN_A_RUN);
        assert!(!files.is_empty(), "the folder needs source files with mutants");
        Self { files, snapshot: snapshot.id().to_owned() }
    }

    /// The one that suppresses the most.
    pub fn busiest_rule(&self) -> &str {
        let mut counts = BTreeMap::<_, usize>::new();
        let rules = self.files.iter().flat_map(|file| &file.mutants).flat_map(|(.., rules)| rules);
        rules.for_each(|rule| *counts.entry(rule).or_default() += 1);
        counts.into_iter().max_by_key(|(_, count)| *count).expect("some rule must suppress a mutant").0
    }

    pub fn describe(&self) -> String {
        let lines =
            self.files.iter().map(|file| file.source.iter().filter(|byte| **byte == b'\n').count()).sum::<usize>();
        format!("{} files of {lines} lines", self.files.len())
    }

    /// The body that the run with this number sends, and the votes on its findings. Each run has a version of one file of its
    /// own, and mutants with ids of their own.
    pub fn run(&self, number: usize) -> (Value, FullBatch) {
        let file = &self.files[number / REPOSITORIES % self.files.len()];
        let version: Content = content([&file.source[..], &spaces(number)].concat().into());
        let start = number * 7919 % (file.mutants.len() - MUTANTS_IN_A_RUN + 1);
        let (mut mutants, mut cases, mut answers, mut lines) = (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
        for (place, (mutant, evidence, rules)) in file.mutants[start..][..MUTANTS_IN_A_RUN].iter().enumerate() {
            let (mut case, mut mutant) =
                (Case { source: version.hash.clone(), ..evidence.case.clone() }, json!(mutant));
            case.id.0 = case.id.0.wrapping_add(number as u64 + 1);
            let is_finding = place % (MUTANTS_IN_A_RUN / FINDINGS_IN_A_RUN) == 0;
            (mutant["id"], mutant["surfaced"]) = (json!(case.id), json!(is_finding));
            mutant["status"] = json!(if is_finding { "survived" } else { "killed" });
            if is_finding {
                let label = if !rules.is_empty() || (number + place).is_multiple_of(5) {
                    Label::NotUseful
                } else {
                    Label::PleaseFix
                };
                let vote =
                    Feedback::default().vote(case.clone(), label, &format!("person-{}", (number + place) % PEOPLE));
                answers.push(Answer::new(vote, Some(&repository(number))));
            }
            lines.insert(case.line);
            mutants.push(mutant);
            cases.push(json!([case, null]));
        }
        let changed = [[lines.iter().min(), lines.iter().max()]];
        let funnel = json!({
            "files": 1, "changed_lines": lines.len(), "covered_lines": lines.len(), "non_arid_lines": lines.len(),
            "mutants": MUTANTS_IN_A_RUN, "killed": MUTANTS_IN_A_RUN - FINDINGS_IN_A_RUN, "survived": FINDINGS_IN_A_RUN, "shown": FINDINGS_IN_A_RUN,
        });
        let report = json!({
            "version": 1, "snapshot": self.snapshot, "partial": false, "commit": format!("{number:040x}"), "repository": repository(number),
            "provenance": {"branch": format!("branch-{}", number / 200), "subject": format!("Change {number}"), "author": format!("person-{}", number % PEOPLE)},
            "files": [{"path": file.path, "language": file.language, "hash": version.hash, "changed": changed, "uncovered": []}],
            "mutants": mutants, "suppressed": [], "narrowed": [], "dismissed": [], "skipped": [], "funnel": funnel, "warnings": [],
        });
        let rule = format!(
            "rule team{0}.calls {{ category unproductive status shadow match call and named(own{0}.*) }}",
            number % REPOSITORIES
        );
        let rules = json!({"time": 1, "files": [[".xeric/rules/own.arid", rule]]});
        let body = json!({"version": 1, "strategy": "all", "seed": 0, "report": report, "cases": cases, "contents": [Written::of(&version)], "rules": rules});
        (body, FullBatch::new(answers, Vec::new()))
    }
}

/// White space that differs for each number, and moves no code.
fn spaces(number: usize) -> Vec<u8> {
    (0..20).map(|bit| if number >> bit & 1 == 1 { b' ' } else { b'\n' }).chain([b'\n']).collect()
}
