//! Weaves many mutants into one version of the source, each behind a switch that is set at run time.
//!
//! A *unit* is a piece of code that is written out once as it is and once for each mutant in it. `@(site)` says which of
//! those to run: 0 for the original. Mutants that the compiler refuses are left out, and the rest are woven again.
//! A *counter* is a unit without mutants. It is only there for the switch to see it run.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use regex::Regex;
use xeric_base::schemata::{Form, Placement, Unit};
use xeric_base::{ByteRange, Edit, RepoPath};
use xeric_parse::{Node, Role, Tree};

use super::schema::{Schema, Setting, WovenFile};
use super::source::{Schemata, placements};
use crate::error::{TrialError, fast_path_failed};
use crate::runner::fast_path::Site;
use crate::runner::trial::{Focus, Trial};

/// The most text that the variants of one unit may come to.
const LARGEST_UNIT: usize = 100_000;
const MOST_BUILDS: usize = 10;

/// A runner's switch. The language's plugin says where it can stand.
pub struct Dialect<'d> {
    /// The name of the switch.
    pub switch: &'d str,
    /// What each woven file begins with.
    pub preamble: &'d str,
}

struct Woven<'t> {
    path: &'t RepoPath,
    text: Vec<u8>,
    /// Where each stretch of the text begins, and what it is.
    stretches: Vec<(usize, Stretch)>,
}

#[derive(Clone, Copy)]
enum Stretch {
    /// From this byte of the source on.
    Original(u32),
    Variant(usize),
}

/// Where units have the same range, the earlier kind goes around the later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Counter,
    Statement,
    Expression,
}

/// The units of one file in the order in which they open, each with its mutants.
type Units = BTreeMap<(u32, Reverse<u32>, Kind, Arc<Form>), Vec<usize>>;

pub struct Loom<'t> {
    dialect: &'t Dialect<'t>,
    trials: Vec<&'t Trial<'t>>,
    units: Vec<Option<Unit>>,
    counters: Vec<(&'t RepoPath, &'t Tree, Unit)>,
    settings: Vec<Setting>,
    /// The sites of code in another language, which has the same switch.
    taken: Vec<(RepoPath, ByteRange)>,
    files: Vec<Woven<'t>>,
}

impl<'t> Loom<'t> {
    /// Only the mutants of `files` are woven, since the others are in another language.
    pub fn new(
        dialect: &'t Dialect<'t>,
        schemata: &dyn Schemata,
        trials: &[&'t Trial<'t>],
        files: &[RepoPath],
    ) -> Self {
        let units = placements(schemata, trials, files).into_iter().map(Placement::unit).collect();
        let settings = vec![Setting::Unswitched; trials.len()];
        Self {
            dialect,
            trials: trials.to_vec(),
            units,
            counters: Vec::new(),
            settings,
            taken: Vec::new(),
            files: Vec::new(),
        }
    }

    /// With all the mutants of a change, and counters in the functions that it touches.
    pub fn with_counters(
        dialect: &'t Dialect<'t>,
        schemata: &dyn Schemata,
        focus: &'t Focus<'t>,
        files: &[RepoPath],
    ) -> Self {
        let nodes = Vec::from_iter(focus.nodes_of_changed_functions().filter(|(path, _)| files.contains(path)));
        let mut counters = Vec::new();
        for of_file in nodes.chunk_by(|(one, _), (other, _)| one == other) {
            let ((path, first), nodes) = (of_file[0], Vec::from_iter(of_file.iter().map(|(_, node)| *node)));
            let units = schemata.counters(path, first.tree(), &nodes).into_iter().flatten();
            counters.extend(units.map(|unit| (path, first.tree(), unit)));
        }
        Self { counters, ..Self::new(dialect, schemata, &Vec::from_iter(&focus.trials), files) }
    }

    /// Goes on from the woven code of the same trials in another language, so that one schema has the mutants of both.
    pub fn after(self, other: Option<&Schema>) -> Self {
        let Some(other) = other else { return self };
        Self { settings: other.settings.iter().map(|(_, own)| *own).collect(), taken: other.places.clone(), ..self }
    }

    /// Weaves and builds until `build` passes, which it says with `None`. Otherwise it gives the compiler's errors, each
    /// on a line that begins with `path:line:`.
    pub fn built(
        mut self,
        mut build: impl FnMut(&Schema) -> Result<Option<String>, TrialError>,
    ) -> Result<Schema, TrialError> {
        let mut builds = 0;
        loop {
            let schema = self.weave();
            let Some(errors) = build(&schema)? else { return Ok(schema) };
            let (refused, setting) = self.blamed(&errors);
            builds += 1;
            if refused.is_empty() || builds == MOST_BUILDS {
                return Err(fast_path_failed("the code does not build with mutants behind a switch", &errors));
            }
            tracing::debug!("{} mutants do not build behind the switch:\n{errors}", refused.len());
            refused.into_iter().for_each(|mutant| (self.units[mutant], self.settings[mutant]) = (None, setting));
        }
    }

    pub fn weave(&mut self) -> Schema {
        let mut files: BTreeMap<&RepoPath, (&Tree, Units)> = BTreeMap::new();
        for (path, tree, (range, form)) in &self.counters {
            let (_, units) = files.entry(path).or_insert((tree, Units::new()));
            units.insert((range.start, Reverse(range.end), Kind::Counter, Arc::clone(form)), Vec::new());
        }
        for (mutant, (trial, unit)) in self.trials.iter().zip(&self.units).enumerate() {
            if let Some((range, form)) = unit {
                let (_, units) = files.entry(trial.path).or_insert((trial.node.tree(), Units::new()));
                let kind = if form.close == ")" { Kind::Expression } else { Kind::Statement };
                let mutants = units.entry((range.start, Reverse(range.end), kind, Arc::clone(form))).or_default();
                mutants.extend(Some(mutant).filter(|_| mutants.len() * range.len() < LARGEST_UNIT));
                self.settings[mutant] = Setting::Unswitched;
            }
        }
        let mut places = self.taken.clone();
        self.files = Vec::from_iter(
            files.into_iter().map(|(path, (tree, units))| self.weave_file(path, tree, units, &mut places)),
        );
        let keys = self.trials.iter().map(|trial| (trial.path.clone(), trial.edit.clone()));
        Schema {
            files: self.files.iter().map(|own| WovenFile { path: own.path.clone(), text: own.text.clone() }).collect(),
            places,
            settings: keys.zip(self.settings.iter().copied()).collect(),
        }
    }

    /// Each of its sites is added to `places`.
    fn weave_file(
        &mut self,
        path: &'t RepoPath,
        tree: &Tree,
        units: Units,
        places: &mut Vec<(RepoPath, ByteRange)>,
    ) -> Woven<'t> {
        let mut woven = Woven { path, text: Vec::new(), stretches: Vec::new() };
        let source = &tree.source()[..];
        let mut done = woven.begin(tree, self.dialect.preamble);
        let mut open: Vec<(ByteRange, Arc<Form>, Site, Vec<usize>)> = Vec::new();
        let units = units
            .into_iter()
            .map(|((start, end, _, form), mutants)| Some((ByteRange { start, end: end.0 }, form, mutants)));
        for next in units.chain([None]) {
            let is_over =
                |(range, ..): &mut (ByteRange, _, _, _)| next.as_ref().is_none_or(|(next, ..)| range.end <= next.start);
            while let Some((range, form, site, mutants)) = open.pop_if(is_over) {
                done = woven.copy(source, done, range.end);
                woven.text.extend(form.end.as_bytes());
                self.add_variants(&mut woven, (range, &form), site, &mutants);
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
                let first = String::from_utf8_lossy(unit.and_then(|unit| unit.parts().next()).map_or(&[], Node::text));
                let site = places.len() as Site;
                woven.text.extend(self.fill(&form.original, site, 0).replace('$', &first).into_bytes());
                open.push((range, form, site, mutants));
                places.push((path.clone(), range));
            }
        }
        woven.copy(source, done, source.len() as u32);
        woven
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
            let start = if variant == mutants.len() { &form.last_variant } else { &form.variant };
            woven.text.extend((self.fill(start, site, variant) + "\n").into_bytes());
            woven.stretches.push((woven.text.len(), Stretch::Variant(mutant)));
            let (before, after) =
                (range.start as usize..edited.start as usize, edited.end as usize..range.end as usize);
            woven.text.extend([&source[before], replacement, &source[after], form.end.as_bytes()].concat());
            self.settings[mutant] = Setting::Switch(site, variant);
        }
        woven.text.extend(form.close.as_bytes());
    }

    /// The mutants to blame for some errors. Where one is not in a variant, that is those of the innermost unit around
    /// it, or else of the function, or else of the file.
    fn blamed(&self, errors: &str) -> (BTreeSet<usize>, Setting) {
        static PLACE: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r"(?m)^(?:vet: )?(?:\.\.?/)*(.+?):([0-9]+):").ok());
        let places = PLACE.iter().flat_map(|place| place.captures_iter(errors)).map(|found| found.extract().1);
        let (mut sure, mut likely) = (BTreeSet::new(), BTreeSet::new());
        for [path, line] in places {
            let is_it = |file: &&Woven<'_>| {
                let (ours, theirs) = (format!("/{}", file.path.as_str()), format!("/{path}"));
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
        if sure.is_empty() { (likely, Setting::Unswitched) } else { (sure, Setting::Refused) }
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

/// The one file of some mutants, with all of them behind a switch of this name. `None` if none can be.
pub fn woven_text(switch: &str, schemata: &dyn Schemata, trials: &[&Trial<'_>]) -> Option<Vec<u8>> {
    let (dialect, files) = (&Dialect { switch, preamble: "" }, [trials.first()?.path.clone()]);
    Loom::new(dialect, schemata, trials, &files).weave().files.pop().map(|file| file.text)
}

impl Woven<'_> {
    /// Writes what must stay first in a file, then the preamble. Returns how much of the source that took.
    fn begin(&mut self, tree: &Tree, preamble: &str) -> u32 {
        let source = &tree.source()[..];
        let first = match source {
            _ if let Some(code) = tree.embedded_code() => code.start as usize,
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
