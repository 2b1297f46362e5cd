//! What rules cost, on a folder of real Python: `cargo bench --bench rules -- FOLDER`.
//!
//! Each comparison takes turns between its sides in one process, on one thread, and gives the median of the
//! ratios of its rounds, which a drifting machine disturbs less than it does the times.

#![expect(clippy::print_stdout, reason = "a benchmark reports")]

mod ast_grep;
mod saving;

use std::collections::HashMap;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use xeric::Snapshot;
use xeric::snapshot::Sources;
use xeric_arid::{Origin, RuleFile, Subject};
use xeric_base::RepoPath;
use xeric_base::SourceFile;
use xeric_parse::{NativeParser, Role};

const ROUNDS: usize = 15;

fn main() {
    let folder = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = PathBuf::from(folder.expect("give the absolute path of a folder of Python"));
    let entries = walkdir::WalkDir::new(&folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let paths: Vec<PathBuf> = entries
        .map(walkdir::DirEntry::into_path)
        .filter(|path| path.extension().is_some_and(|own| own == "py"))
        .collect();
    let files = read(&paths);
    println!("{} files, {} lines", files.len(), files.iter().flatten().filter(|byte| **byte == b'\n').count());

    let bundled = load(Sources::bundled());
    let bare = NativeParser::named("python").unwrap();
    let mut parse_only = || files.iter().map(|file| bare.parse_only(file).map_or(0, |()| 1)).sum();
    compare(
        ("parse and label, whole catalogue", &mut || label(&bundled, &files)),
        ("bare tree-sitter parse", &mut parse_only),
    );

    // Every tenth, so that the hundred are as common in the code as the thousand.
    let thousand = commonest_callees(&bundled, &files, 1000);
    let hundred: Vec<String> = thousand.iter().step_by(10).cloned().collect();
    let from_cold = |callees: &[String]| label(&load(with_call_rules(callees)), &read(&paths));
    compare(
        ("1,000 rules, from cold", &mut || from_cold(&thousand)),
        ("100 rules, from cold", &mut || from_cold(&hundred)),
    );

    let peer = ast_grep::AstGrep::new(&hundred);
    compare((&peer.version(), &mut || peer.scan(&folder)), ("100 rules, from cold", &mut || from_cold(&hundred)));

    saving::measure(&folder);
}

fn read(paths: &[PathBuf]) -> Vec<Vec<u8>> {
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn scratch() -> &'static Path {
    env!("CARGO_TARGET_TMPDIR").as_ref()
}

fn load(sources: Sources) -> Snapshot {
    Snapshot::build(&sources, Some(&scratch().join("plugins"))).unwrap()
}

pub fn call_rule(number: usize, callee: &str) -> String {
    format!("rule bench.r{number} {{\n  languages python\n  match `{callee}($$$)`\n}}\n")
}

fn with_call_rules(callees: &[String]) -> Sources {
    let text: String = callees.iter().enumerate().map(|(number, callee)| call_rule(number, callee)).collect();
    Sources {
        rules: vec![RuleFile { source: SourceFile::new("bench.arid", text), origin: Origin::Project }],
        ..Sources::bundled()
    }
}

/// All that a run does to a file before it asks the plugin. Returns the number of matches.
fn label(snapshot: &Snapshot, files: &[Vec<u8>]) -> usize {
    let python = snapshot.language_named("python").unwrap();
    let (language, labeller) =
        (python.language(&RepoPath::ROOT).unwrap(), python.labeller(snapshot, &RepoPath::ROOT).unwrap());
    let label = |file: &Vec<u8>| {
        let subject = Subject { tree: &language.parse(&file[..]).unwrap(), path: "m.py", ran: &|_| None };
        let matches = labeller.matches(&subject);
        let labels = matches.labels();
        black_box((labels.arid_nodes(), labels.spans()));
        matches.each().count()
    };
    files.iter().map(label).sum()
}

/// Plain dotted names such as `os.path.join`, the most often called first.
fn commonest_callees(snapshot: &Snapshot, files: &[Vec<u8>], count: usize) -> Vec<String> {
    let language = snapshot.language_named("python").unwrap().language(&RepoPath::ROOT).unwrap();
    let mut calls: HashMap<String, usize> = HashMap::new();
    for tree in files.iter().map(|file| language.parse(&file[..]).unwrap()) {
        let callees = tree
            .nodes()
            .filter(|node| node.is(Role::Callee))
            .map(|node| String::from_utf8_lossy(node.text()).into_owned());
        for callee in callees
            .filter(|text| text.contains('.') && text.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c)))
        {
            *calls.entry(callee).or_default() += 1;
        }
    }
    let mut calls: Vec<_> = calls.into_iter().collect();
    calls.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    assert!(calls.len() >= count, "the folder is too small");
    calls.into_iter().take(count).map(|(callee, _)| callee).collect()
}

pub fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

type Side<'a> = (&'a str, &'a mut dyn FnMut() -> usize);

fn compare<'a>(first: Side<'a>, second: Side<'a>) {
    let mut sides = [first, second].map(|(name, work)| (name, work(), work, Vec::new()));
    for _ in 0..ROUNDS {
        for (_, _, work, times) in &mut sides {
            let start = Instant::now();
            black_box(work());
            times.push(start.elapsed().as_secs_f64() * 1000.0);
        }
    }
    let mut ratios: Vec<f64> = sides[0].3.iter().zip(&sides[1].3).map(|(first, second)| first / second).collect();
    println!();
    for (name, count, _, mut times) in sides {
        println!(
            "{name:36} {:6.0} ms  ({:.0} to {:.0})  count {count}",
            median(&mut times),
            times[0],
            times[ROUNDS - 1]
        );
    }
    println!("{:36} {:6.2}     ({:.2} to {:.2})", "ratio", median(&mut ratios), ratios[0], ratios[ROUNDS - 1]);
}
