//! A sample of what a rule suppresses, and the sheet on which it can be labelled.

use std::fmt::Write;

use xeric_arid::RuleIndex;
use xeric_arid::syntax::Status;
use xeric_base::{RepoPath, text};

use super::survivors::survivors;
use super::worktree::{OpenFile, each_file};
use crate::feedback::{Evidence, Feedback, Label, Labelled};
use crate::propose::{MutantId, stable_hash};
use crate::report::Mutant;
use crate::report::text::{Palette, indented_diff, printable};
use crate::{Error, Project, Snapshot};

pub struct Sample {
    pub drawn: Vec<(Mutant, Evidence)>,
    /// The lines that it was drawn from.
    pub lines: usize,
}

pub struct Draw<'a> {
    pub rule: RuleIndex,
    pub paths: &'a [RepoPath],
    pub count: usize,
    pub seed: u64,
    /// What this person has labelled already is not drawn again.
    pub by: &'a str,
}

pub fn rule_named(snapshot: &Snapshot, name: &str) -> Result<RuleIndex, Error> {
    let catalogue = snapshot.catalogue();
    match catalogue.find(name).map_err(|help| Error::usage(format!("no rule has the id `{name}`"), help))?[..] {
        [one] if catalogue.rule(one).is_exception || catalogue.rule(one).status == Status::Retired => {
            Err(Error::usage(format!("`{name}` suppresses nothing"), "audit a rule that is active or in shadow"))
        }
        [one] => Ok(one),
        _ => Err(Error::usage(format!("`{name}` fits several rules"), "audit them one at a time")),
    }
}

/// One mutant of a line at most, as a run would show, and each line as likely as any other. A rule that applies after
/// testing is audited on the survivors that the store has.
pub fn sample(project: &Project, snapshot: &Snapshot, feedback: &Feedback, draw: &Draw<'_>) -> Result<Sample, Error> {
    let files = each_file(project, snapshot, draw.paths, |file| {
        draw.from(&file, snapshot, feedback, &|id| feedback.label(id))
    })?;
    let lines = files.iter().map(|file| file.lines).sum();
    let mut drawn: Vec<_> = files.into_iter().flat_map(|file| file.drawn).collect();
    drawn.sort_by_key(|(_, evidence)| draw.lot(evidence.line_key.0));
    drawn.truncate(draw.count);
    Ok(Sample { drawn, lines })
}

impl Draw<'_> {
    /// The lowest lots are drawn.
    pub(super) fn lot(&self, key: u64) -> u64 {
        stable_hash(&[b"audit", &self.seed.to_le_bytes(), &key.to_le_bytes()])
    }

    /// The sample of one file. `label` gives a mutant's in that file's repository.
    pub(super) fn from<'f>(
        &self,
        file: &OpenFile<'_>,
        snapshot: &Snapshot,
        feedback: &Feedback,
        label: &dyn Fn(MutantId) -> Option<Labelled<'f>>,
    ) -> Result<Sample, Error> {
        let is_done = |id| label(id).is_some_and(|labelled| labelled.votes.iter().any(|vote| vote.by == self.by));
        let labeller = snapshot.language_of(file.path).map(|own| own.labeller(snapshot, file.path)).transpose()?;
        let is_late = labeller.is_some_and(|labeller| labeller.applies_after_testing(self.rule));
        let mut hidden =
            survivors(snapshot, feedback, (file.path, file.tree), if is_late { &file.candidates } else { &[] })?;
        hidden.retain(|_, survivor| survivor.suppressors.all().any(|rule| rule == self.rule));
        let lines = file
            .candidates
            .chunk_by(|a, b| a.line == b.line)
            .filter(|line| !line.iter().any(|mutant| is_done(mutant.id)));
        let picks = lines.filter_map(|line| {
            let own = line.iter().filter(|one| {
                file.bench.suppressors(one.node, &one.operator, &one.change).all().any(|rule| rule == self.rule)
                    || hidden.contains_key(&one.id)
            });
            own.filter(|mutant| mutant.is_covered).min_by_key(|mutant| self.lot(mutant.id.0))
        });
        let mut picks: Vec<_> = picks.collect();
        picks.sort_by_key(|mutant| self.lot(mutant.line_key.0));
        let drawn = picks.iter().take(self.count).map(|one| {
            (
                Mutant::new(file.path, file.tree.source(), one),
                hidden.remove(&one.id).map_or_else(|| file.exhibit.evidence(one), |survivor| survivor.evidence),
            )
        });
        Ok(Sample { drawn: drawn.collect(), lines: picks.len() })
    }
}

/// The lines of code above a mutant and below it, each with its number; and the indentation that they and the mutant's line
/// have in common, which is taken from them.
fn neighbours(mutant: &Mutant) -> ([Vec<(u32, String)>; 2], usize) {
    const AROUND: u32 = 3;
    let source = text::display(&mutant.source);
    let indent_of = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let ranges = [mutant.line.saturating_sub(AROUND)..mutant.line, mutant.end_line + 1..mutant.end_line + 1 + AROUND];
    let sides = ranges.map(|lines| {
        let wanted =
            (1..).zip(source.lines()).filter(|(number, line)| lines.contains(number) && !line.trim().is_empty());
        Vec::from_iter(wanted.map(|(number, line)| (number, printable(line.trim_end()))))
    });
    let own = indent_of(&printable(&mutant.context().0));
    let indent = sides.iter().flatten().map(|(_, line)| indent_of(line)).fold(own, usize::min);
    let cut = |(number, line): (u32, String)| (number, console::truncate_str(&line[indent..], 120, "…").into_owned());
    (sides.map(|lines| lines.into_iter().map(cut).collect()), indent)
}

/// The code above a mutant, and that below it.
pub fn around(mutant: &Mutant) -> [String; 2] {
    neighbours(mutant).0.map(|lines| lines.into_iter().map(|(_, line)| line + "\n").collect())
}

/// The mutant as a small diff, among the lines around it.
pub fn show(mutant: &Mutant, palette: &Palette, out: &mut dyn Write) -> std::fmt::Result {
    let (width, ([above, below], indent)) = (mutant.end_line.to_string().len(), neighbours(mutant));
    let write = |lines: Vec<(u32, String)>, out: &mut dyn Write| {
        lines.iter().try_for_each(|(number, line)| {
            writeln!(out, "  {}", palette.dim.apply_to(format!("{number:>width$}   {line}")))
        })
    };
    write(above, out)?;
    indented_diff(mutant, indent, palette, out)?;
    write(below, out)
}

pub fn sheet(rule: &str, sample: &Sample, out: &mut dyn Write) -> std::fmt::Result {
    writeln!(out, "# An audit of {rule}. If this mutant survived, would you ask for a test?")?;
    writeln!(out, "# Put please-fix (p) or not-useful (n) in the place of each `?`, or leave it to skip. Then:")?;
    writeln!(out, "#   xeric rules audit {rule} --from THIS_FILE")?;
    for (mutant, _) in &sample.drawn {
        writeln!(out, "\n? {}  {}:{}", mutant.id, mutant.path, mutant.line)?;
        let mut shown = String::new();
        show(mutant, &Palette::new(false), &mut shown)?;
        shown.lines().try_for_each(|line| writeln!(out, "#{line}"))?;
    }
    Ok(())
}

/// Each answer on a sheet, with its id.
pub fn answers(bytes: &[u8], name: &str) -> Result<Vec<(Label, String)>, Error> {
    // Only ASCII counts here, so any code page will do.
    let bytes = text::narrow(bytes);
    let mut answers = Vec::new();
    for (number, line) in (1..).zip(text::display(&bytes).lines()) {
        let lowered = line.to_lowercase();
        let label = match lowered.split_whitespace().collect::<Vec<_>>()[..] {
            [] | ["?", ..] => continue,
            [comment, ..] if comment.starts_with('#') => continue,
            ["p" | "please-fix", id, ..] => (Label::PleaseFix, id.to_owned()),
            ["n" | "not-useful", id, ..] => (Label::NotUseful, id.to_owned()),
            _ => {
                let help = "begin it with please-fix, not-useful or `?`, and then the id. Nothing has been recorded";
                return Err(Error::usage(format!("{name}:{number}: this line is not an answer"), help));
            }
        };
        answers.push(label);
    }
    Ok(answers)
}
