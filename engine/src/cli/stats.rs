//! `xeric stats`.

use std::num::NonZeroUsize;

use clap::Args;
use xeric::feedback::Feedback;
use xeric::report::counted;
use xeric::report::text::printable;
use xeric::stats::history::History;
use xeric::stats::{FullStats, Row, Stats};
use xeric::{Error, Project, Snapshot};

use crate::exit::Exit;
use crate::feedback::share_fixed;
use crate::output::{self, Format};
use crate::table::{Table, percent};

#[derive(Args)]
pub struct Arguments {
    /// Instead, count the mutants that the last N commits would have had. It runs no test
    #[arg(long, value_name = "N")]
    history: Option<NonZeroUsize>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn stats(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    if let Some(count) = arguments.history {
        let history = History::of(project, &Snapshot::load(project)?, count.get())?;
        let text = if arguments.format == Format::Json { output::json(&history) } else { history_text(&history) };
        return output::print(&text).map(|()| Exit::Done);
    }
    let full @ FullStats { stats, fixed, .. } = &FullStats::of(&Feedback::without_sources(project)?)?;
    output::print(&match arguments.format {
        Format::Json => output::json(full),
        Format::Text if stats.operators.is_empty() => "There is no history yet. `xeric run` records it.\n".to_owned(),
        Format::Text if stats.total.please_fix == 0 => text(stats),
        Format::Text => format!("{}\n{}\n", text(stats), share_fixed(*fixed, stats.total.please_fix as usize)),
    })?;
    Ok(Exit::Done)
}

fn text(stats: &Stats) -> String {
    let cells = |name: &str, row: &Row| {
        let Row { tested, survived, unviable, please_fix, not_useful, survival, productivity } = *row;
        let [tested, survived, unviable, please_fix, not_useful] =
            [tested, survived, unviable, please_fix, not_useful].map(|count| count.to_string());
        vec![
            printable(name),
            tested,
            survived,
            percent(survival),
            unviable,
            please_fix,
            not_useful,
            percent(productivity),
        ]
    };
    let mut table =
        Table::new(&["", "tested", "survived", "survival", "unviable", "please-fix", "not-useful", "productivity"]);
    table.0.push(cells(&counted(stats.runs as usize, "run"), &stats.total));
    let parts = [&stats.operators, &stats.languages, &stats.months];
    table.0.extend(parts.iter().copied().flatten().map(|(name, row)| cells(name, row)));
    // One table, so that the columns line up, with a gap before each part.
    let gaps = [2, 2 + parts[0].len(), 2 + parts[0].len() + parts[1].len()];
    table
        .text()
        .lines()
        .enumerate()
        .map(|(at, line)| format!("{}{line}\n", if gaps.contains(&at) { "\n" } else { "" }))
        .collect()
}

fn history_text(history: &History) -> String {
    /// JSON has them all.
    const MOST_RULES: usize = 15;
    let mut counts = Table::new(&["mutants a change", "lower quartile", "median", "upper quartile"]);
    for (name, quartiles) in [
        ("no suppression", history.all),
        ("one a line", history.one_per_line),
        ("one a line, not arid", history.not_arid),
    ] {
        let cells = quartiles.map(|own| [own.lower, own.median, own.upper].map(|count| format!("{count:.0}")));
        counts.0.extend(cells.map(|cells| [&[name.to_owned()][..], &cells].concat()));
    }
    let mut rules = Table::new(&["rule", "lines spared", "mutants suppressed"]);
    rules.0.extend(
        history
            .rules
            .iter()
            .take(MOST_RULES)
            .map(|work| vec![work.id.clone(), work.lines.to_string(), work.mutants.to_string()]),
    );
    let tables: String =
        [counts, rules].iter().filter(|table| table.0.len() > 1).map(|table| format!("\n{}", table.text())).collect();
    format!(
        "{}, {} with mutants. Every line counts as covered.\n{tables}",
        counted(history.commits, "commit"),
        history.changes.len()
    )
}
