//! `xeric stats`.

use clap::Args;
use xeric::feedback::Feedback;
use xeric::report::counted;
use xeric::report::text::printable;
use xeric::stats::{Row, Stats};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output::{self, Format};
use crate::table::{Table, percent};

#[derive(Args)]
pub struct Arguments {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn stats(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let stats = Stats::of(&Feedback::without_sources(project)?)?;
    output::print(&match arguments.format {
        Format::Json => output::json(&stats),
        Format::Text if stats.operators.is_empty() => "There is no history yet. `xeric run` records it.\n".to_owned(),
        Format::Text => text(&stats),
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
