//! Weaves many mutants into one version of the source, each behind a switch that is set at run time.
//!
//! A *unit* is a piece of code that is written out once as it is and once for each mutant in it. `@(site)` says which of
//! those to run: 0 for the original. Mutants that the compiler refuses are left out, and the rest are woven again.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex::Regex;
use xeric_base::{ByteRange, Edit, RepoPath};
use xeric_parse::{Node, Role};

use crate::error::{TrialError, fast_path_failed};
use crate::runner::fast_path::{Reach, Site};
use crate::runner::trial::Trial;
use crate::runner::worker::Worker;

/// The most text that the variants of one unit may come to.
const LARGEST_UNIT: usize = 100_000;
const MOST_BUILDS: usize = 10;

/// How a language writes a choice. `@` is the call of the switch, and `#` a variant's number. In `original`, `$` is the
/// unit's first part, such as a literal's type.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub original: &'static str,
    pub variant: &'static str,
    pub last_variant: &'static str,
    /// After the original, and after each variant.
    pub end: &'static str,
    pub close: &'static str,
}

pub type Unit = (ByteRange, &'static Form);

pub struct Dialect {
    /// The name of the switch.
    pub switch: &'static str,
    /// Where a mutant can be switched, if anywhere.
    pub unit: fn(&Trial<'_>) -> Option<Unit>,
    /// What each woven file begins with.
    pub preamble: &'static str,
}

pub struct Woven<'t> {
    pub path: &'t RepoPath,
    pub text: Vec<u8>,
    /// Where each stretch of the text begins, and what it is.
    stretches: Vec<(usize, Stretch)>,
}

#[derive(Clone, Copy)]
enum Stretch {
    /// From this byte of the source on.
    Original(u32),
    Variant(usize),
}

pub struct Schema<'t> {
    dialect: &'static Dialect,
    trials: Vec<&'t Trial<'t>>,
    units: Vec<Option<Unit>>,
    switches: Vec<Option<(Site, usize)>>,
    pub files: Vec<Woven<'t>>,
}

impl<'t> Schema<'t> {
    /// Only the mutants of `files` are woven, since the others are in another language.
    pub fn new(dialect: &'static Dialect, trials: &[&'t Trial<'t>], files: &[RepoPath]) -> Self {
        let unit = |trial: &&Trial<'_>| match files.contains(trial.path) {
            true => (dialect.unit)(trial).filter(|(range, _)| range.contains(trial.edit.range)),
            false => None,
        };
        let units = trials.iter().map(unit).collect();
        let mut schema = Self { dialect, trials: trials.to_vec(), units, switches: Vec::new(), files: Vec::new() };
        schema.weave();
        schema
    }

    /// Weaves and builds until `build` passes, which it says with `None`. Otherwise it gives the compiler's errors, each
    /// on a line that begins with `path:line:`.
    pub fn built(
        mut self,
        mut build: impl FnMut(&Self) -> Result<Option<String>, TrialError>,
    ) -> Result<Self, TrialError> {
        let mut builds = 0;
        while let Some(errors) = build(&self)? {
            let refused = self.refused(&errors);
            builds += 1;
            if refused.is_empty() || builds == MOST_BUILDS {
                return Err(fast_path_failed("the code does not build with mutants behind a switch", &errors));
            }
            refused.into_iter().for_each(|mutant| self.units[mutant] = None);
            self.weave();
        }
        Ok(self)
    }

    /// The site and the variant that turn a mutant on.
    pub fn switch(&self, mutant: usize) -> Option<(Site, usize)> {
        self.switches[mutant]
    }

    pub fn reach(&self, mutant: usize) -> Reach {
        self.switch(mutant).map_or(Reach::Unknown, |(site, _)| Reach::Sites(site..site + 1))
    }

    /// Puts the woven files into a worker's copy, until that starts over.
    pub fn write_to(&self, worker: &mut Worker<'_>) -> Result<(), TrialError> {
        self.files.iter().try_for_each(|file| worker.workspace.put_and_adopt(file.path.as_str().as_ref(), &file.text))
    }

    fn weave(&mut self) {
        let mut files: BTreeMap<&RepoPath, BTreeMap<_, Vec<usize>>> = BTreeMap::new();
        for (mutant, (trial, unit)) in self.trials.iter().zip(&self.units).enumerate() {
            if let Some((range, form)) = unit {
                let units = files.entry(trial.path).or_default();
                // An expression may have the very range of its statement, and then lies in it.
                let mutants = units.entry((range.start, Reverse(range.end), form.close == ")", *form)).or_default();
                mutants.extend(Some(mutant).filter(|_| mutants.len() * range.len() < LARGEST_UNIT));
            }
        }
        (self.switches, self.files) = (vec![None; self.trials.len()], Vec::new());
        let mut site = 0;
        for (path, units) in files {
            let source = self.trials.iter().find(|trial| trial.path == path).map_or(&[][..], |trial| trial.source());
            let mut woven = Woven { path, text: Vec::new(), stretches: Vec::new() };
            let mut done = woven.begin(source, self.dialect.preamble);
            let mut open: Vec<(ByteRange, &Form, Site, Vec<usize>)> = Vec::new();
            let units = units
                .into_iter()
                .map(|((start, end, _, form), mutants)| Some((ByteRange { start, end: end.0 }, form, mutants)));
            for next in units.chain([None]) {
                let is_over = |(range, ..): &mut (ByteRange, _, _, _)| {
                    next.as_ref().is_none_or(|(next, ..)| range.end <= next.start)
                };
                while let Some((range, form, site, mutants)) = open.pop_if(is_over) {
                    done = woven.copy(source, done, range.end);
                    woven.text.extend(form.end.as_bytes());
                    self.add_variants(&mut woven, (range, form), site, &mutants);
                }
                // Units nest in any tree, but a plugin's ranges are its own.
                let nests = |(next, ..): &(ByteRange, _, _)| {
                    next.start >= done && open.last().is_none_or(|(outer, ..)| outer.contains(*next))
                };
                if let Some((range, form, mutants)) = next.filter(nests) {
                    done = woven.copy(source, done, range.start);
                    let unit = mutants
                        .first()
                        .and_then(|mutant| self.trials[*mutant].node.lineage().find(|node| node.range() == range));
                    let first =
                        String::from_utf8_lossy(unit.and_then(|unit| unit.parts().next()).map_or(&[], Node::text));
                    woven.text.extend(self.fill(form.original, site, 0).replace('$', &first).into_bytes());
                    open.push((range, form, site, mutants));
                    site += 1;
                }
            }
            woven.copy(source, done, source.len() as u32);
            self.files.push(woven);
        }
    }

    fn fill(&self, template: &str, site: Site, variant: usize) -> String {
        template.replace('#', &variant.to_string()).replace('@', &format!("{}({site})", self.dialect.switch))
    }

    /// Each on lines of its own, so that an error's line tells which it is.
    fn add_variants(
        &mut self,
        woven: &mut Woven<'_>,
        (range, form): (ByteRange, &Form),
        site: Site,
        mutants: &[usize],
    ) {
        for (variant, &mutant) in (1..).zip(mutants) {
            let Edit { range: edited, replacement } = self.trials[mutant].edit;
            let source = self.trials[mutant].source();
            let start = if variant == mutants.len() { form.last_variant } else { form.variant };
            woven.text.extend((self.fill(start, site, variant) + "\n").into_bytes());
            woven.stretches.push((woven.text.len(), Stretch::Variant(mutant)));
            let (before, after) =
                (range.start as usize..edited.start as usize, edited.end as usize..range.end as usize);
            woven.text.extend([&source[before], replacement, &source[after], form.end.as_bytes()].concat());
            self.switches[mutant] = Some((site, variant));
        }
        woven.text.extend(form.close.as_bytes());
    }

    /// The mutants to blame for some errors. Where one is not in a variant, that is those of the innermost unit around
    /// it, or else of the function, or else of the file.
    fn refused(&self, errors: &str) -> BTreeSet<usize> {
        static PLACE: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r"(?m)^(?:vet: )?(?:\.\.?/)*(.+?):([0-9]+):").ok());
        let places = PLACE.iter().flat_map(|place| place.captures_iter(errors)).map(|found| found.extract().1);
        let (mut sure, mut likely) = (BTreeSet::new(), BTreeSet::new());
        for [path, line] in places {
            let is_it = |file: &&Woven<'_>| {
                let (ours, theirs) = (format!("/{}", file.path), format!("/{path}"));
                ours.ends_with(&theirs) || theirs.ends_with(&ours)
            };
            let Some(file) =
                self.files.iter().filter(is_it).min_by_key(|file| file.path.as_str().len().abs_diff(path.len()))
            else {
                continue;
            };
            match file.stretch_at(line.parse().unwrap_or(1)) {
                Stretch::Variant(mutant) => sure.extend([mutant]),
                Stretch::Original(offset) => likely.extend(self.around(file.path, offset)),
            }
        }
        // A bad variant can cause errors elsewhere, as when it drops a `return`.
        if sure.is_empty() { likely } else { sure }
    }

    fn around(&self, path: &RepoPath, offset: u32) -> Vec<usize> {
        let own = || {
            let all = self.trials.iter().zip(&self.units).enumerate().filter(|(_, (trial, _))| trial.path == path);
            all.filter_map(|(mutant, (trial, unit))| Some((mutant, trial, unit.as_ref()?.0)))
        };
        let Some(tree) = own().next().map(|(_, trial, _)| trial.node.tree()) else { return Vec::new() };
        let line = tree.lines().line_of(offset);
        let touches = |range: ByteRange| tree.lines().lines_of(range).contains(&line);
        let innermost = own().map(|(.., range)| range).filter(|range| touches(*range)).min_by_key(|range| range.len());
        let function = tree.nodes().find(|node| node.is(Role::Function) && touches(node.range()));
        let is_blamed = |range: ByteRange| match (innermost, function) {
            (Some(unit), _) => unit == range,
            (None, function) => function.is_none_or(|function| function.range().contains(range)),
        };
        own().filter(|(.., range)| is_blamed(*range)).map(|(mutant, ..)| mutant).collect()
    }
}

impl Woven<'_> {
    /// Writes what must stay first in a file, then the preamble. Returns how much of the source that took.
    fn begin(&mut self, source: &[u8], preamble: &str) -> u32 {
        let first = match source {
            [0xef, 0xbb, 0xbf, ..] => 3,
            [b'#', b'!', ..] => source.iter().position(|byte| *byte == b'\n').map_or(source.len(), |at| at + 1),
            _ => 0,
        };
        let done = self.copy(source, 0, first as u32);
        self.text.extend(preamble.as_bytes());
        done
    }

    fn copy(&mut self, source: &[u8], from: u32, to: u32) -> u32 {
        self.stretches.push((self.text.len(), Stretch::Original(from)));
        self.text.extend(&source[from as usize..to as usize]);
        to
    }

    fn stretch_at(&self, line: usize) -> Stretch {
        let start: usize =
            self.text.split_inclusive(|byte| *byte == b'\n').take(line.saturating_sub(1)).map(<[u8]>::len).sum();
        let after = self.stretches.partition_point(|(begin, _)| *begin <= start);
        match self.stretches[after.saturating_sub(1)] {
            (begin, Stretch::Original(from)) => Stretch::Original(from + (start - begin) as u32),
            (_, variant) => variant,
        }
    }
}

#[cfg(test)]
mod tests;
