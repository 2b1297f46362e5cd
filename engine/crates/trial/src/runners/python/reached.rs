//! What the tracer saw in the baseline besides each test's own lines. `xeric_tracer.py` has the format.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use xeric_parse::Role;

use crate::runner::{Site, TestResult, Trial};
use crate::runners::files::text_of;

/// A site is a file's number, then a line in so many bits.
const LINE_BITS: u32 = 20;
pub const MOST_FILES: usize = 1 << (Site::BITS - LINE_BITS);
pub const DISPLACED: &str = "the tests use a tracer of their own";

#[derive(Default)]
pub struct Reached {
    /// Before the first test.
    pub at_import: BTreeSet<Site>,
    /// Where later tests may get the result without running it: in a fixture of wide scope, or under a cache.
    pub shared: BTreeSet<Site>,
    /// In a process that runs no tests, and that no test started.
    pub outside: BTreeSet<Site>,
    /// In the child processes of each test.
    in_children: BTreeMap<String, BTreeSet<Site>>,
    /// For each invocation, what its fixtures of the widest scope take.
    set_up: BTreeMap<String, Duration>,
}

impl Reached {
    /// From the baseline's folder. An error says why the tracer has not seen all that the tests did.
    pub fn read(folder: &Path) -> Result<Self, String> {
        if folder.join("displaced").exists() {
            return Err(DISPLACED.to_owned());
        }
        if folder.join("elsewhere").exists() {
            return Err("the tests import the mutated code from outside the copy".to_owned());
        }
        let (mut reached, text) = (Self::default(), text_of(&folder.join("reached")));
        let lines = || text.lines().filter_map(|line| line.rsplit_once('\t'));
        let runners = BTreeSet::from_iter(lines().filter_map(|(key, _)| key.strip_prefix("runner ")));
        for (key, site) in lines().filter_map(|(key, site)| Some((key, site.parse().ok()?))) {
            match (key, key.strip_prefix("process ")) {
                (_, Some(process)) if !runners.contains(process) => &mut reached.outside,
                (_, Some(_)) | ("import", _) => &mut reached.at_import,
                ("shared", _) => &mut reached.shared,
                (test, None) => reached.in_children.entry(test.to_owned()).or_default(),
            }
            .insert(site);
        }
        for (invocation, seconds) in text_of(&folder.join("set-up")).lines().filter_map(|line| line.split_once('\t')) {
            let time = seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            *reached.set_up.entry(invocation.to_owned()).or_default() += time.unwrap_or_default();
        }
        Ok(reached)
    }

    pub fn in_children_of(&self, result: &TestResult) -> impl Iterator<Item = Site> {
        let key = format!("{} {}", result.invocation, result.test.position.as_deref().unwrap_or_default());
        self.in_children.get(&key).into_iter().flatten().copied()
    }

    pub fn set_up_time(&self, invocation: &str) -> Duration {
        self.set_up.get(invocation).copied().unwrap_or_default()
    }
}

/// The sites that tell whether a mutant runs, in the file of this number. They begin with its statement, since a line that
/// only goes on with one may have no code of its own.
pub fn sites_of(trial: &Trial<'_>, file: usize) -> Range<Site> {
    let text = String::from_utf8_lossy(&trial.source()[trial.edit.range.indices()]);
    // These bear on all of their function, whether they run or not.
    let is_wide = ["yield", "global ", "nonlocal "].iter().any(|word| text.contains(word));
    let lines = trial.node.tree().lines();
    let (first, last) = match trial.node.ancestors().find(|node| node.is(Role::Function)) {
        Some(function) if is_wide => (function.line() + 1, *lines.lines_of(function.range()).end()),
        _ => {
            let statement = trial.node.lineage().find(|node| node.is(Role::Statement)).unwrap_or(trial.node);
            (statement.line().min(trial.line()), *lines.lines_of(trial.edit.range).end())
        }
    };
    let start = (file as Site) << LINE_BITS;
    start + first.min(last)..start + last + 1
}
