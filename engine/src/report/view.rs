//! A report laid out for a page: each changed file's lines, with their marks and their mutants.

use std::collections::BTreeMap;

use serde::Serialize;
use xeric_base::{ByteRange, LineIndex, RepoPath, Status, text};

use super::text::same_gap;
use super::{AnyReport, File, Funnel, Mutant, Part, Provenance, Report, guidance};
use crate::feedback::{Feedback, Label};
use crate::propose::MutantId;

/// Unchanged lines on each side of a changed one.
const AROUND: u32 = 3;

#[derive(Debug, Serialize)]
pub struct View<'r> {
    pub commit: &'r Option<String>,
    pub funnel: Funnel,
    pub partial: bool,
    pub notes: Vec<&'r String>,
    pub files: Vec<FileView<'r>>,
}

/// A [`View`] with the fields that were added after it.
#[derive(Debug, Serialize)]
pub(crate) struct FullView<'r> {
    #[serde(flatten)]
    view: View<'r>,
    without_coverage: &'r [RepoPath],
    lines_without_coverage: usize,
    /// For each finding that stands for other lines too, the sentence that names them.
    same_gap: BTreeMap<MutantId, String>,
    /// For each finding, the sentences on what its tests lack and where they are.
    guidance: BTreeMap<MutantId, Vec<String>>,
    /// The changed lines that no test runs, for each file.
    uncovered: Vec<String>,
    /// The places of the earlier findings that are now killed.
    fixed: Vec<String>,
    repository: &'r Option<String>,
    provenance: &'r Option<Provenance>,
    shard: &'r Option<Part>,
    failure: &'r Option<String>,
    named: bool,
    /// The mutants that are not findings for each of these reasons.
    others: BTreeMap<&'static str, Others<'r>>,
    /// For each mutant that has any, its label and votes.
    answers: BTreeMap<MutantId, serde_json::Value>,
}

#[derive(Debug, Serialize)]
struct Others<'r> {
    count: usize,
    /// The first of them.
    mutants: Vec<Other<'r>>,
}

#[derive(Debug, Serialize)]
struct Other<'r> {
    #[serde(flatten)]
    shown: Shown<'r>,
    hidden_by: &'r [String],
    killed_by: &'r [String],
}

fn others<'r>(any: &'r impl AnyReport, feedback: &Feedback) -> BTreeMap<&'static str, Others<'r>> {
    const MOST_LISTED: usize = 100;
    let report = any.report();
    let hidden_by = |mutant| any.details(mutant).map_or(&[][..], |own| &own.hidden_by);
    let is_grouped = |mutant| any.details(mutant).is_some_and(|own| own.grouped_with.is_some());
    let unshown =
        report.mutants.iter().filter(|own| own.status == Status::Survived && !own.surfaced && !is_grouped(own));
    let (capped, hidden) = unshown.partition(|mutant| hidden_by(mutant).is_empty());
    let lists = [
        ("fixed", Vec::from_iter(guidance::fixed(any))),
        ("dismissed", Vec::from_iter(&report.dismissed)),
        ("hidden", hidden),
        ("capped", capped),
    ];
    let other = |mutant: &&'r Mutant| Other {
        shown: Shown::new(mutant, feedback),
        hidden_by: hidden_by(mutant),
        killed_by: any.details(mutant).map_or(&[], |own| &own.killed_by),
    };
    let listed = |all: Vec<_>| Others { count: all.len(), mutants: all.iter().take(MOST_LISTED).map(other).collect() };
    lists.map(|(reason, all)| (reason, listed(all))).into()
}

impl<'r> FullView<'r> {
    pub fn of(any: &'r impl AnyReport, feedback: &Feedback) -> Self {
        Self {
            view: View::of(any.report(), feedback),
            without_coverage: &any.additions().without_coverage,
            lines_without_coverage: any.lines_without_coverage(),
            same_gap: any
                .report()
                .findings()
                .filter_map(|finding| Some((finding.id, same_gap(any, finding)?)))
                .collect(),
            guidance: any.report().findings().map(|finding| (finding.id, guidance::sentences(any, finding))).collect(),
            uncovered: guidance::uncovered_places(any),
            fixed: guidance::fixed(any).map(|mutant| format!("{}:{}", mutant.path, mutant.line)).collect(),
            repository: &any.additions().repository,
            provenance: &any.additions().provenance,
            shard: &any.report().shard,
            failure: &any.additions().failure,
            named: any.additions().is_of_named,
            others: others(any, feedback),
            answers: feedback.own_labels().map(|labelled| (labelled.case().id, labelled.entry())).collect(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct FileView<'r> {
    pub path: &'r RepoPath,
    pub lines: Vec<Line<'r>>,
}

#[derive(Debug, Serialize)]
pub struct Line<'r> {
    pub number: u32,
    /// Only a changed line of code has this.
    pub covered: Option<bool>,
    pub pieces: Vec<Piece>,
    pub mutants: Vec<Shown<'r>>,
}

/// Some text, with what marks it.
#[derive(Debug, Serialize)]
pub struct Piece {
    pub text: String,
    pub rules: Option<String>,
}

/// A mutant in its line.
#[derive(Debug, Serialize)]
pub struct Shown<'r> {
    #[serde(flatten)]
    pub mutant: &'r Mutant,
    pub before: String,
    pub after: String,
    pub sentence: String,
    pub label: Option<Label>,
}

impl<'r> Shown<'r> {
    pub fn new(mutant: &'r Mutant, feedback: &Feedback) -> Self {
        let ((before, after), label) = (mutant.context(), feedback.label(mutant.id).map(|labelled| labelled.label));
        Self { mutant, before, after, sentence: mutant.sentence(), label }
    }
}

impl<'r> View<'r> {
    pub fn of(report: &'r Report, feedback: &Feedback) -> Self {
        let files = report.files.iter().filter(|file| !file.changed.0.is_empty());
        Self {
            commit: &report.commit,
            funnel: report.funnel,
            partial: report.partial,
            notes: report.warnings.iter().chain(&report.note).collect(),
            files: files.map(|file| FileView { path: &file.path, lines: lines(report, file, feedback) }).collect(),
        }
    }
}

fn lines<'r>(report: &'r Report, file: &File, feedback: &Feedback) -> Vec<Line<'r>> {
    let index = LineIndex::new(&file.source);
    let arid = report.suppressed.iter().filter(|span| span.path == file.path);
    let marks = Vec::from_iter(
        arid.map(|span| (ByteRange { start: span.start_byte, end: span.end_byte }, span.rules.join(", "))),
    );
    let mut mutants = BTreeMap::<u32, Vec<Shown<'r>>>::new();
    for mutant in report.mutants.iter().filter(|mutant| mutant.path == file.path) {
        mutants.entry(mutant.line).or_default().push(Shown::new(mutant, feedback));
    }
    let is_near = |line: &u32| (line.saturating_sub(AROUND)..=line + AROUND).any(|near| file.changed.contains(near));
    let numbers: std::collections::BTreeSet<u32> =
        (1..=index.count()).filter(is_near).chain(mutants.keys().copied()).collect();
    let line = |number| Line {
        number,
        covered: file.changed.contains(number).then(|| !file.uncovered.contains(number)),
        pieces: pieces(&file.source, index.range_of(number), &marks),
        mutants: mutants.remove(&number).unwrap_or_default(),
    };
    numbers.into_iter().map(line).collect()
}

/// Cuts a range of some source at the edges of marks, which are in the order of their starts.
pub fn pieces(source: &[u8], range: ByteRange, marks: &[(ByteRange, String)]) -> Vec<Piece> {
    let (mut pieces, mut done) = (Vec::new(), range.start);
    let mut take = |end: u32, rules: Option<&String>| {
        let end = end.clamp(done, range.end);
        let text = text::display(&source[done as usize..end as usize]).replace(['\r', '\u{feff}'], "");
        pieces.extend((!text.is_empty()).then(|| Piece { text, rules: rules.cloned() }));
        done = end;
    };
    for (marked, rules) in marks.iter().filter(|(marked, _)| marked.overlaps(range)) {
        take(marked.start, None);
        take(marked.end, Some(rules));
    }
    take(range.end, None);
    pieces
}
