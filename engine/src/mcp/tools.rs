//! What each tool does. Its answer is short text.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use xeric_base::{Problem, Status};

use crate::curate::{explain, playground};
use crate::feedback::Feedback;
use crate::fixing::{self, Known};
use crate::open_findings::OpenFindings;
use crate::report::text::{self, Palette, one_line};
use crate::report::{AnyReport, Details, FullReport, Mutant, counted, guidance};
use crate::run::{self, Choice, Interrupt, Observer, RunOptions, Scope, Testing};
use crate::select::Select;
use crate::{Error, Project, Snapshot};

/// The most findings, problems or matches in one answer.
const PAGE: usize = 10;

fn render(write: impl FnOnce(&Palette, &mut String) -> std::fmt::Result) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = write(&Palette::new(false), &mut text);
    text
}

fn in_short(mutant: &Mutant, details: Option<&Details>) -> String {
    let sentences = [vec![mutant.sentence()], details.map(guidance::sentences_of).unwrap_or_default()].concat();
    format!("{} {}:{}\n  {}\n", &mutant.id.to_string()[..8], mutant.path, mutant.line, sentences.join("\n  "))
}

/// One page of some findings.
fn page(findings: &[(&Mutant, Option<&Details>)], offset: usize) -> String {
    let text =
        String::from_iter(findings.iter().skip(offset).take(PAGE).map(|(mutant, details)| in_short(mutant, *details)));
    let next = offset.saturating_add(PAGE);
    let more = findings.len().checked_sub(next).filter(|more| *more > 0);
    text + &more.map(|more| format!("{more} more: call list_findings with offset {next}.\n")).unwrap_or_default()
}

fn tested(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    interrupt: &Interrupt,
) -> Result<FullReport, Error> {
    let outcome = run::run_with(project, snapshot, options, &Observer { interrupt, tell: &|_| {} })?;
    outcome.failure.map_or(Ok(outcome.report), |failure| Err(failure.into()))
}

pub fn run(
    project: &Project,
    base: Option<String>,
    all: bool,
    paths: &[PathBuf],
    interrupt: &Interrupt,
) -> Result<String, Error> {
    let mut options = RunOptions::new(Choice::of(project), Testing::of(project)?);
    options.choice.scope = if all { Scope::All } else { Scope::Since(base.or(project.settings.base.clone())) };
    options.choice.paths = paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?;
    options.is_thorough = project.settings.extended()?.select.unwrap_or_default() == Select::Thorough;
    let full = &tested(project, &Snapshot::load(project)?, &options, interrupt)?;
    let findings = Vec::from_iter(full.ranked_findings().into_iter().map(|mutant| (mutant, full.details(mutant))));
    Ok(render(|palette, out| {
        text::funnel(full, palette, out)?;
        for mutant in guidance::fixed(full).take(PAGE) {
            writeln!(out, "Fixed: {} {}:{}", &mutant.id.to_string()[..8], mutant.path, mutant.line)?;
        }
        out.push_str(&page(&findings, 0));
        guidance::uncovered_places(full).iter().try_for_each(|place| writeln!(out, "No test runs {place}"))?;
        full.report.warnings.iter().take(3).try_for_each(|warning| writeln!(out, "Warning: {}", one_line(warning, 300)))
    }))
}

pub fn list(project: &Project, offset: usize) -> Result<String, Error> {
    let open = OpenFindings::load(project);
    let current = open.current(&Feedback::without_sources(project)?);
    let findings = Vec::from_iter(current.iter().map(|own| (&own.mutant, Some(&own.details))));
    Ok(format!("{}\n{}", counted(findings.len(), "open finding"), page(&findings, offset)))
}

pub fn show(project: &Project, id: &str) -> Result<String, Error> {
    let mut known = Known::find(project, &Snapshot::load(project)?, id)?;
    known.details.covered_by.truncate(PAGE);
    Ok(render(|palette, out| fixing::text::show(&known, palette, out)))
}

pub fn try_mutant(project: &Project, id: &str, interrupt: &Interrupt) -> Result<String, Error> {
    let (snapshot, mut options) =
        (&Snapshot::load(project)?, RunOptions::new(Choice::of(project), Testing::of(project)?));
    options.only = vec![Known::find(project, snapshot, id)?.in_tree()?.clone()];
    let full = &tested(project, snapshot, &options, interrupt)?;
    let survivors = full.report.mutants.iter().filter(|mutant| mutant.status == Status::Survived);
    let advice = survivors.flat_map(|mutant| guidance::sentences(full, mutant));
    Ok(render(|palette, out| text::verdicts(full, palette, out)) + &Vec::from_iter(advice).join("\n"))
}

pub fn explain(project: &Project, path: &Path, line: u32) -> Result<String, Error> {
    let mut choice = Choice::of(project);
    choice.coverage.retain(|report| report.exists());
    let explanation =
        explain::explain(project, &Snapshot::load(project)?, &choice, &project.tree.locate(path)?, Some(line))?;
    Ok(render(|palette, out| explain::text::source(&explanation, palette, out)))
}

pub fn test_rule(project: &Project, rule: &str, path: Option<&Path>) -> Result<String, Error> {
    let snapshot = &Snapshot::load(project)?;
    let opened = path.map(|path| explain::open(project, snapshot, &project.tree.locate(path)?, None)).transpose()?;
    // Without a file there is nothing to match, in whichever language.
    let language = opened.as_ref().map(|(language, _)| *language).or(snapshot.languages().first());
    let code = opened.as_ref().map(|(_, tree)| xeric_base::text::display(tree.source())).unwrap_or_default();
    let trial = playground::try_out(project, snapshot, rule, language.map_or("", |language| language.name()), &code)?;
    Ok(render(|_, out| {
        for problem @ Problem { message, help, .. } in trial.problems.iter().take(PAGE) {
            writeln!(out, "line {}: {message}; {help}", problem.file.position(problem.range.start).0)?;
        }
        match trial.problems.len() {
            0 => writeln!(out, "No problems, and its examples pass.")?,
            count => writeln!(out, "{}", counted(count, "problem"))?,
        }
        let Some(path) = path.filter(|_| trial.matches > 0 || trial.problems.is_empty()) else { return Ok(()) };
        writeln!(out, "It matches {} in {}.", counted(trial.matches, "place"), path.display())?;
        let numbered = trial
            .pieces
            .iter()
            .scan(1, |line, piece| Some((std::mem::replace(line, *line + piece.text.matches('\n').count()), piece)));
        let mut matches = numbered.filter(|(_, piece)| piece.rules.is_some()).take(PAGE);
        matches.try_for_each(|(line, piece)| writeln!(out, "  {line}: {}", one_line(&piece.text, 100)))
    }))
}
