//! Scores today's rules against a sheet of labels in `tests/labels`, and makes the prior's answers from one.
//!
//! `cargo run --example score-labels -- SHEET FOLDER... [--write-answers=engine/src/select/answers.txt]`
//!
//! Each folder has a project's name in the sheet, and is checked out at the commit that the sheet gives. Rules that apply after
//! testing need a run: import the labels after one with `xeric feedback add`, and ask `xeric rules score`.

#![expect(clippy::print_stdout, reason = "a check reports")]

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use xeric::curate::worktree::each_file;
use xeric::select::Prior;
use xeric::{Project, Snapshot};
use xeric_base::RepoPath;

/// Down to the change itself. Anything finer does not carry from one project to the next.
const ANSWERED_LEVELS: usize = 4;

fn main() {
    let (flags, paths): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let [sheet, folders @ ..] = &paths[..] else { panic!("give a sheet, and the folders of its projects") };
    let text = std::fs::read_to_string(sheet).unwrap();
    let rows = Vec::from_iter(text.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))));
    let (mut answers, mut by_rule, mut found) = (Prior::default(), BTreeMap::<String, [usize; 2]>::new(), 0);
    for folder in folders.iter().map(Path::new) {
        let own = || rows.iter().filter(|row| folder.ends_with(row[0].rsplit('/').next().unwrap()));
        let is_to_fix = HashMap::<_, _>::from_iter(own().map(|row| (row[3].to_owned(), row[4] == "please-fix")));
        let files = Vec::from_iter(BTreeSet::from_iter(own().map(|row| RepoPath::new(row[2]).unwrap())));
        assert!(!files.is_empty(), "the sheet has no project named as {} is", folder.display());
        let project = Project::open(folder).unwrap();
        let snapshot = Snapshot::load(&project).unwrap();
        let labelled = each_file(&project, &snapshot, &files, |file| {
            let labelled = file.candidates.iter().filter_map(|one| {
                let rules = file.bench.suppressors(one.node, &one.operator, &one.change);
                Some((*is_to_fix.get(&one.id.to_string())?, file.exhibit.evidence(one).case, rules))
            });
            Ok(Vec::from_iter(labelled))
        });
        // A line with many survivors of one change would count for too much.
        let mut counted = BTreeSet::new();
        for (is_to_fix, case, rules) in labelled.unwrap().into_iter().flatten() {
            found += 1;
            for rule in rules.all() {
                by_rule.entry(snapshot.catalogue().rule(rule).id.text.clone()).or_default()[usize::from(is_to_fix)] +=
                    1;
            }
            if rules.active.is_empty() && counted.insert((case.path, case.line, case.change.clone())) {
                answers
                    .add_answer(case.context.keys(&case.operator, &case.change).all().take(ANSWERED_LEVELS), is_to_fix);
            }
        }
    }
    println!("{found} of the sheet's {} mutants were found.\n", rows.len());
    println!("| rule | not useful | please-fix |\n| --- | --- | --- |");
    by_rule.iter().for_each(|(rule, [noise, useful])| println!("| `{rule}` | {noise} | {useful} |"));
    if let Some(file) = flags.iter().find_map(|flag| flag.strip_prefix("--write-answers=")) {
        std::fs::write(file, answers.to_string()).unwrap();
    }
}
