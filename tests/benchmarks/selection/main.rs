//! How much more often targeted selection's mutants survive than random's.
//!
//! `cargo bench --bench selection -- FOLDER REPORT [FOLDER REPORT]...`, where each report is the JSON of
//! `xeric run --all --select all` in its folder. So every mutant that a selection could choose has a real verdict.
//!
//! `--write-prior=FILE` makes `engine/src/select/prior.txt` from those verdicts, and from the answers in each folder.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use xeric::curate::worktree::each_file;
use xeric::feedback::{Case, Evidence, Feedback, Label};
use xeric::project::STATE_FOLDER;
use xeric::propose::{Candidate, MutantId};
use xeric::run::record;
use xeric::select::{Guide, Prior, Strategy, select};
use xeric::{Project, Snapshot};
use xeric_base::Status;
use xeric_parse::Tree;
use xeric_store::{Run, Store};

const SEEDS: u64 = 20;
const RESAMPLES: usize = 2000;
/// For a project's own history, its files are cut into blocks of this many lines. The even ones teach the choice in
/// the odd ones, and the other way round.
const BLOCK: u32 = 40;
/// Answers go into the prior only down to a family of changes. Anything finer does not carry from one project to the next.
const ANSWERED_LEVELS: usize = 3;

struct Subject {
    name: String,
    project: Project,
    files: Vec<(Tree, Vec<Candidate>)>,
    verdicts: HashMap<MutantId, (Status, Evidence)>,
}

/// For one line: the share of seeds for which the chosen mutant survives, by random and by targeted selection.
type Line = (f64, f64);

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    assert!(
        arguments.len() >= 4 && arguments.len().is_multiple_of(2),
        "give two or more pairs of FOLDER REPORT, as absolute paths"
    );
    let subjects: Vec<Subject> =
        arguments.chunks(2).map(|pair| Subject::read(pair[0].as_ref(), pair[1].as_ref())).collect();
    if let Some(file) = std::env::args().find_map(|argument| Some(argument.strip_prefix("--write-prior=")?.to_owned()))
    {
        return std::fs::write(file, prior(&subjects).to_string()).unwrap();
    }
    println!(
        "| project | mutants | lines | random survives | the others' history | its own too | the prior | hindsight |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let rows: Vec<[Vec<Line>; 4]> = subjects.par_iter().map(|subject| subject.columns(&subjects)).collect();
    subjects.iter().zip(&rows).for_each(|(subject, columns)| row(&subject.name, subject.verdicts.len(), columns));
    let all = std::array::from_fn(|at| rows.iter().flat_map(|columns| columns[at].clone()).collect());
    row("all", subjects.iter().map(|subject| subject.verdicts.len()).sum(), &all);
}

fn prior(subjects: &[Subject]) -> Prior {
    let mut prior = Prior::default();
    let keys = |case: &Case| case.context.keys(&case.operator, &case.change).all();
    for subject in subjects {
        for (status, evidence) in subject.verdicts.values() {
            prior.add_verdict(keys(&evidence.case), *status == Status::Survived);
        }
        for labelled in Feedback::load(&subject.project).unwrap().labels().filter(|labelled| !labelled.latest.audit) {
            prior.add_answer(keys(labelled.case()).take(ANSWERED_LEVELS), labelled.label == Label::PleaseFix);
        }
    }
    prior.pruned()
}

impl Subject {
    fn columns(&self, all: &[Self]) -> [Vec<Line>; 4] {
        let others = || all.iter().filter(|other| other.name != self.name).flat_map(|other| other.verdicts.values());
        let by_others = self.lines(&guide(others()), |_| true);
        let by_own = (0..2).flat_map(|half| {
            let is_held_out = |line: u32| line / BLOCK % 2 == half;
            let own = self.verdicts.values().filter(|(_, evidence)| !is_held_out(evidence.case.line));
            self.lines(&guide(others().chain(own)), is_held_out)
        });
        let by_prior = self.lines(&Guide::default().with_prior(Prior::bundled()), |_| true);
        // The most that any choice could do: a survivor on each line that has one.
        let lines = self.files.iter().flat_map(|(_, candidates)| candidates.chunk_by(|a, b| a.line == b.line));
        let best = lines.map(|line| f64::from(line.iter().any(|one| self.verdicts[&one.id].0 == Status::Survived)));
        let by_hindsight = by_others.iter().map(|(random, _)| *random).zip(best).collect();
        [by_others, by_own.collect(), by_prior, by_hindsight]
    }

    fn read(folder: &Path, report: &Path) -> Self {
        let report: serde_json::Value = serde_json::from_slice(&std::fs::read(report).unwrap()).unwrap();
        let judged = report["mutants"].as_array().unwrap().iter().filter_map(|mutant| {
            let status = match mutant["status"].as_str()? {
                "survived" => Status::Survived,
                "killed" => Status::Killed,
                "timeout" => Status::Timeout,
                "unviable" => Status::Unviable,
                "not_covered" => return None,
                other => panic!("a mutant is {other}, so the report is not whole"),
            };
            Some((serde_json::from_value(mutant["id"].clone()).unwrap(), status))
        });
        let statuses: HashMap<MutantId, Status> = judged.collect();
        let (project, found) = (Project::open(folder).unwrap(), AtomicUsize::new(0));
        let files = each_file(&project, &Snapshot::load(&project).unwrap(), &[], |mut file| {
            file.candidates.retain(|candidate| statuses.contains_key(&candidate.id));
            found.fetch_add(file.candidates.len(), Ordering::Relaxed);
            // The report may have been made with `--no-suppress`.
            file.candidates
                .retain(|one| file.bench.suppressors(one.node, &one.operator, &one.change).active.is_empty());
            let verdicts: Vec<_> =
                file.candidates.iter().map(|one| (one.id, (statuses[&one.id], file.exhibit.evidence(one)))).collect();
            Ok(((file.tree.clone(), file.candidates), verdicts))
        });
        let (files, verdicts): (Vec<_>, Vec<_>) = files.unwrap().into_iter().unzip();
        let verdicts: HashMap<_, _> = verdicts.into_iter().flatten().collect();
        assert_eq!(found.into_inner(), statuses.len(), "the report is not of this code and this xeric");
        Self { name: folder.file_name().unwrap().display().to_string(), project, files, verdicts }
    }

    fn lines(&self, guide: &Guide, is_wanted: impl Fn(u32) -> bool) -> Vec<Line> {
        let mut lines = std::collections::BTreeMap::<_, [f64; 2]>::new();
        for (number, (tree, candidates)) in self.files.iter().enumerate() {
            for (seed, (side, strategy)) in
                (0..SEEDS).flat_map(|seed| [(seed, (0, Strategy::Random)), (seed, (1, Strategy::Targeted))])
            {
                for (chosen, _) in select(tree, candidates, strategy, seed, guide)
                    .unwrap()
                    .chosen
                    .iter()
                    .filter(|(one, _)| is_wanted(one.line))
                {
                    let survives = self.verdicts[&chosen.id].0 == Status::Survived;
                    lines.entry((number, chosen.line)).or_default()[side] +=
                        f64::from(u8::from(survives)) / SEEDS as f64;
                }
            }
        }
        lines.into_values().map(Into::into).collect()
    }
}

/// A fresh store with these verdicts in it, and no feedback.
fn guide<'a>(verdicts: impl Iterator<Item = &'a (Status, Evidence)>) -> Guide {
    let folder = tempfile::tempdir().unwrap();
    let verdicts = verdicts.filter_map(|(status, evidence)| record::verdict(&evidence.case, *status)).collect();
    Store::create(&folder.path().join(STATE_FOLDER)).unwrap().add_run(&Run { verdicts, ..Run::default() }).unwrap();
    Guide::new(Feedback::load(&Project::open(folder.path()).unwrap()).unwrap())
}

fn row(name: &str, mutants: usize, columns: &[Vec<Line>; 4]) {
    let lines = columns[0].len();
    let random = columns[0].iter().map(|(random, _)| random).sum::<f64>() / lines as f64;
    let gains = columns.each_ref().map(|lines| gain(lines)).join(" | ");
    println!("| {name} | {mutants} | {lines} | {:.1}% | {gains} |", random * 100.0);
}

/// The ratio of survivors, with a 95% bootstrap interval over lines. Seeds vary far less than lines do.
fn gain(lines: &[Line]) -> String {
    let ratio = |sample: &mut dyn Iterator<Item = Line>| {
        let (random, targeted) = sample.fold((0.0, 0.0), |(a, b), (c, d)| (a + c, b + d));
        targeted / random
    };
    let mut bytes = blake3::Hasher::new().finalize_xof();
    let mut draw = || {
        let mut word = [0; 4];
        bytes.fill(&mut word);
        lines[u32::from_le_bytes(word) as usize % lines.len()]
    };
    let mut ratios: Vec<f64> =
        (0..RESAMPLES).map(|_| ratio(&mut std::iter::repeat_with(&mut draw).take(lines.len()))).collect();
    ratios.sort_by(f64::total_cmp);
    format!(
        "{:.2}× ({:.2} to {:.2})",
        ratio(&mut lines.iter().copied()),
        ratios[RESAMPLES / 40],
        ratios[RESAMPLES - RESAMPLES / 40]
    )
}
