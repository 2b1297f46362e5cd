//! What a large store costs: `cargo bench --bench store -- FOLDER`, on a large folder of real Python.
//!
//! The store gets a million mutants: those of the folder, and copies of them whose contexts are changed so that no two
//! copies share a bucket. It also gets 10,000 labels, each on its own version of a file. A second store has the same labels
//! on the files as they are. Verdicts and labels are arbitrary.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use xeric::curate::worktree::each_file;
use xeric::feedback::exchange::Batch;
use xeric::feedback::{Case, Evidence, Feedback, Label, content};
use xeric::project::STATE_FOLDER;
use xeric::propose::MutantId;
use xeric::run::record;
use xeric::select::Guide;
use xeric::select::context::{Context, HASHES};
use xeric::{Project, Snapshot};
use xeric_base::Status;
use xeric_store::{Content, Run, Store};

const MUTANTS: usize = 1_000_000;
const LABELS: usize = 10_000;
const ROUNDS: usize = 21;

fn main() {
    let folder = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .expect("give the absolute path of a folder of source");
    let subject = Project::open(folder.as_ref()).unwrap();
    let files = each_file(&subject, &Snapshot::load(&subject).unwrap(), &[subject.tree.current().clone()], |file| {
        let evidence: Vec<Evidence> =
            file.candidates.iter().map(|candidate| file.exhibit.evidence(candidate)).collect();
        Ok(((file.tree.clone(), file.candidates), evidence))
    });
    let (files, real): (Vec<_>, Vec<_>) = files.unwrap().into_iter().unzip();
    let real: Vec<Evidence> = real.into_iter().flatten().collect();
    println!("{} files, {} real mutants", files.len(), real.len());

    let [full, unchanged, empty] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    let project = &Project::open(full.path()).unwrap();
    fill(project, &real);
    label(project, &real, version_of);
    label(&Project::open(unchanged.path()).unwrap(), &real, |case, source, _| (content(source.into()), case.clone()));
    Store::create(&empty.path().join(STATE_FOLDER)).unwrap();
    println!("store: {} MB", full.path().join(STATE_FOLDER).join("store.sqlite").metadata().unwrap().len() / 1_000_000);

    let guide = Guide::new(Feedback::load(project).unwrap());
    let each = files.iter().flat_map(|(tree, candidates)| candidates.chunks(1).map(move |one| (tree, one)));
    let mut times: Vec<Duration> = each
        .step_by(real.len().div_ceil(10_000))
        .map(|(tree, one)| time(|| assert!(guide.estimates(tree, one).unwrap().is_some())))
        .collect();
    times.sort();
    println!(
        "look-up of one mutant, from its tree: median {:.1?}, 99th percentile {:.1?}",
        times[times.len() / 2],
        times[times.len() * 99 / 100]
    );

    // A change of ordinary size: the first file with a hundred mutants or so.
    let changed = &files.iter().find(|(_, candidates)| candidates.len() >= 100).unwrap().1[0];
    let changed = real.iter().find(|evidence| evidence.case.id == changed.id).unwrap();
    for folder in [&full, &empty] {
        std::fs::write(folder.path().join(changed.case.path.file_name()), &changed.contents[0].bytes).unwrap();
    }
    let rounds: Vec<[Duration; 2]> =
        (0..ROUNDS).map(|_| [&full, &empty].map(|folder| xeric(folder.path(), "mutants --all"))).collect();
    let [with, without] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
    let later = median(rounds.iter().map(|[with, without]| with.saturating_sub(*without)));
    println!("choosing a file's mutants: {with:.1?} against {without:.1?} with an empty store, {later:.1?} later");
    for (folder, how) in [(&unchanged, "one version of each file"), (&full, "a version for each label")] {
        println!("rules score, {how}: {:.2?}", median((0..3).map(|_| xeric(folder.path(), "rules score"))));
    }
}

fn fill(project: &Project, real: &[Evidence]) {
    let copies = (0..).flat_map(|copy: u32| real.iter().map(move |evidence| copy_of(&evidence.case, copy)));
    let status = |case: &Case| if case.id.0.is_multiple_of(7) { Status::Survived } else { Status::Killed };
    let mut verdicts = copies.take(MUTANTS).filter_map(|case| record::verdict(&case, status(&case))).peekable();
    let store = Store::create(&project.path(STATE_FOLDER)).unwrap();
    while verdicts.peek().is_some() {
        store.add_run(&Run { verdicts: verdicts.by_ref().take(MUTANTS / 10).collect(), ..Run::default() }).unwrap();
    }
    assert_eq!(store.groups().unwrap().1.iter().map(|group| group.count as usize).sum::<usize>(), MUTANTS);
}

fn label(project: &Project, real: &[Evidence], version_of: fn(&Case, &[u8], usize) -> (Content, Case)) {
    assert!(real.len() >= LABELS, "the folder needs {LABELS} mutants");
    let (mut feedback, mut batch) = (Feedback::load(project).unwrap(), Batch::default());
    for (number, Evidence { case, contents, .. }) in real.iter().step_by(real.len() / LABELS).take(LABELS).enumerate() {
        let (version, case) = version_of(case, &contents[0].bytes, number);
        let label = if number % 5 == 0 { Label::NotUseful } else { Label::PleaseFix };
        batch.votes.push(feedback.vote(case, label, "bench"));
        batch.contents.push(version);
    }
    feedback.add(project, batch).unwrap();
}

/// The file with three lines of comment put in at scattered places, and the case as it is there.
fn version_of(case: &Case, source: &[u8], number: usize) -> (Content, Case) {
    let mut lines: Vec<Vec<u8>> = source.split_inclusive(|byte| *byte == b'\n').map(Vec::from).collect();
    let (mut start, mut end, kind) = case.node.clone();
    for word in blake3::hash(&number.to_le_bytes()).as_bytes().as_chunks().0.iter().take(3) {
        let (line, note) = (u32::from_le_bytes(*word) as usize % lines.len(), format!("# version {number}\n"));
        let offset = lines[..line].iter().map(Vec::len).sum::<usize>() as u32;
        start += if offset <= start { note.len() as u32 } else { 0 };
        end += if offset < end { note.len() as u32 } else { 0 };
        lines.insert(line, note.into());
    }
    let version = content(lines.concat().into());
    let case = Case { source: version.hash.clone(), node: (start, end, kind), ..case.clone() };
    (version, case)
}

fn copy_of(case: &Case, copy: u32) -> Case {
    let mut bytes = case.context.to_bytes();
    bytes[..HASHES * 4].iter_mut().zip(copy.to_le_bytes().iter().cycle()).for_each(|(byte, salt)| *byte ^= salt);
    let id = MutantId(case.id.0.wrapping_add(u64::from(copy).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    Case { id, context: Context::from_bytes(&bytes).unwrap(), ..case.clone() }
}

fn xeric(folder: &Path, words: &str) -> Duration {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xeric"));
    command.args(words.split(' ')).current_dir(folder).stdout(Stdio::null());
    time(|| assert!(command.status().unwrap().success()))
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<Duration> = times.collect();
    times.sort();
    times[times.len() / 2]
}
