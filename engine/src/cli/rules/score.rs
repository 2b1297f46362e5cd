//! `xeric rules score`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use xeric::curate::score::{Bar, Cited, Flag, RuleScore, Scores};
use xeric::report::counted;
use xeric::{Error, Project};

use super::data::{Data, Whose};
use crate::exit::Exit;
use crate::output::{self, Format};
use crate::table::{Table, percent};

/// Of each list of mutants. JSON has them all.
const MOST_CITED: usize = 10;

#[derive(Args)]
pub struct Arguments {
    /// Also count what each rule suppresses among all mutants of the code at this path; may be repeated
    #[arg(long = "in", value_name = "PATH")]
    code: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    whose: Whose,
}

pub fn score(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let Data { snapshot, feedback, .. } = arguments.whose.load(project, false)?;
    let mut scores = Scores::of(&snapshot, &feedback, Bar::of(&project.settings))?;
    if !arguments.code.is_empty() {
        let paths: Result<Vec<_>, _> = arguments.code.iter().map(|path| project.tree.locate(path)).collect();
        scores.count_in_code(project, &snapshot, &paths?)?;
    }
    if scores.unreadable > 0 {
        output::warn(&format!("{} left out: no plugin reads their source now", counted(scores.unreadable, "label")));
    }
    output::print(&match arguments.format {
        Format::Json => output::json(&scores),
        Format::Text => output::render_for_log(|out| text(&scores, out)),
    })?;
    Ok(Exit::Done)
}

/// As in `75% (30% to 95%), 3 of 4`.
pub fn precision(score: &RuleScore) -> String {
    let (share, low, high) = (percent(score.precision), percent(score.low), percent(score.high));
    match score.not_useful + score.please_fix {
        0 => "unknown".to_owned(),
        all => format!("{share} ({low} to {high}), {} of {all}", score.not_useful),
    }
}

pub fn cite(mutants: &[Cited], out: &mut String) -> std::fmt::Result {
    mutants.iter().take(MOST_CITED).try_for_each(|mutant| writeln!(out, "  {}", mutant.summary))?;
    (MOST_CITED..mutants.len()).take(1).try_for_each(|_| writeln!(out, "  … and {} more", mutants.len() - MOST_CITED))
}

fn text(scores: &Scores, out: &mut String) -> std::fmt::Result {
    let palette = output::palette();
    let has_code = scores.rules.iter().any(|rule| rule.in_code.is_some());
    let of_code = if has_code { &["in code", "alone"][..] } else { &[] };
    let mut table = Table::new(
        &[&["rule", "status", "not-useful", "please-fix", "precision", "95% interval", "alone"], of_code, &[""]]
            .concat(),
    );
    for rule in scores
        .rules
        .iter()
        .filter(|rule| rule.precision.is_some() || rule.in_code.is_some_and(|reach| reach.suppressed > 0))
    {
        let interval = rule.precision.map(|_| format!("{} to {}", percent(rule.low), percent(rule.high)));
        let mut row = vec![
            rule.id.clone(),
            rule.status.word().to_owned(),
            rule.not_useful.to_string(),
            rule.please_fix.to_string(),
        ];
        row.extend([percent(rule.precision), interval.unwrap_or_default(), rule.alone.to_string()]);
        row.extend(rule.in_code.iter().flat_map(|reach| [reach.suppressed.to_string(), reach.alone.to_string()]));
        row.push(match rule.flag {
            Some(Flag::Promote) => palette.green.apply_to("promote").to_string(),
            Some(Flag::Demote) => palette.red.apply_to("demote").to_string(),
            Some(Flag::TooLittleEvidence) => palette.dim.apply_to("too little evidence").to_string(),
            None => String::new(),
        });
        table.0.push(row);
    }
    if table.0.len() > 1 {
        writeln!(out, "{}", table.text())?;
    }
    for rule in scores.rules.iter().filter(|rule| !rule.hides.is_empty()) {
        let verb = if rule.status == xeric_arid::syntax::Status::Shadow { "would hide" } else { "hides" };
        writeln!(
            out,
            "{} {verb} {}:",
            palette.bold.apply_to(&rule.id),
            counted(rule.hides.len(), "please-fix mutant")
        )?;
        cite(&rule.hides, out)?;
        out.push('\n');
    }
    if !scores.uncaught.is_empty() {
        writeln!(
            out,
            "No active rule catches {}; `xeric rules suggest` drafts some:",
            counted(scores.uncaught.len(), "not-useful mutant")
        )?;
        cite(&scores.uncaught, out)?;
        out.push('\n');
    }
    let unknown = scores.rules.iter().filter(|rule| rule.precision.is_none()).count();
    writeln!(
        out,
        "{}. {unknown} of {} have none, and so no precision: `xeric rules audit RULE` gets some.",
        counted(scores.labels, "label"),
        counted(scores.rules.len(), "rule")
    )
}
