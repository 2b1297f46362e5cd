//! How much more often targeted selection's mutants survive than random's.
//!
//! `cargo bench --bench selection -- FOLDER REPORT [FOLDER REPORT]...`, where each report is the JSON of
//! `xeric run --all --select all` in its folder. So every mutant that a selection could choose has a real verdict.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use xeric::curate::replay::each_file;
use xeric::feedback::{Evidence, Feedback};
use xeric::project::STATE_FOLDER;
use xeric::propose::{Candidate, MutantId};
use xeric::run::record;
use xeric::select::{Guide, Strategy, select};
use xeric::{Project, Snapshot};
use xeric_base::Status;
use xeric_parse::Tree;
use xeric_store::{Run, Store};

const SEEDS: u64 = 20;
const RESAMPLES: usize = 2000;
/// For a project's own history, its files are cut into blocks of this many lines. The even ones teach the choice in
/// the odd ones, and the other way round.
const BLOCK: u32 = 40;

struct Subject {
    name: String,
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
    println!(
        "| project | mutants | lines | random survives | with the others' history | with its own too |\n|---|---|---|---|---|---|"
    );
    let (mut all_others, mut all_own) = (Vec::new(), Vec::new());
    for subject in &subjects {
        let others =
            || subjects.iter().filter(|other| other.name != subject.name).flat_map(|other| other.verdicts.values());
        let by_others = subject.lines(&guide(others()), |_| true);
        let by_own = (0..2).flat_map(|half| {
            let is_held_out = |line: u32| line / BLOCK % 2 == half;
            let own = subject.verdicts.values().filter(|(_, evidence)| !is_held_out(evidence.case.line));
            subject.lines(&guide(others().chain(own)), is_held_out)
        });
        let by_own: Vec<Line> = by_own.collect();
        row(&subject.name, subject.verdicts.len(), &by_others, &by_own);
        all_others.extend(by_others);
        all_own.extend(by_own);
    }
    row("all", subjects.iter().map(|subject| subject.verdicts.len()).sum(), &all_others, &all_own);
}

impl Subject {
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
        Self { name: folder.file_name().unwrap().display().to_string(), files, verdicts }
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

fn row(name: &str, mutants: usize, by_others: &[Line], by_own: &[Line]) {
    let random = by_others.iter().map(|(random, _)| random).sum::<f64>() / by_others.len() as f64;
    println!(
        "| {name} | {mutants} | {} | {:.1}% | {} | {} |",
        by_others.len(),
        random * 100.0,
        gain(by_others),
        gain(by_own)
    );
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
