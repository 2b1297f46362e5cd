//! `xeric rules audit`.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use console::{Key, Term};
use xeric::curate::audit::{self, Draw, Sample};
use xeric::curate::score::{Bar, Scores};
use xeric::curate::worktree;
use xeric::feedback::exchange::Batch;
use xeric::feedback::{Feedback, Label, Vote};
use xeric::report::counted;
use xeric::{Error, Project, Snapshot};
use xeric_base::text;

use super::score::precision;
use crate::exit::Exit;
use crate::feedback::Voter;
use crate::output;

const MAX_SHEET_BYTES: u64 = 64 << 20;

#[derive(Args)]
pub struct Arguments {
    rule: String,
    /// The code to draw from [default: the whole project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The size of the sample
    #[arg(long, value_name = "N", default_value_t = 20)]
    count: usize,
    /// Draw another sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write the sample as a sheet to fill in, and ask nothing. Without a terminal, the sheet goes to stdout
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Record the answers on a sheet
    #[arg(long, value_name = "FILE", conflicts_with_all = ["output", "paths"])]
    from: Option<PathBuf>,
    #[command(flatten)]
    voter: Voter,
}

pub fn audit(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let (snapshot, mut feedback, by) =
        (Snapshot::load(project)?, Feedback::load(project)?, &arguments.voter.name(project));
    let rule = audit::rule_named(&snapshot, &arguments.rule)?;
    let id = &snapshot.catalogue().rule(rule).id.text;
    let recorded = if let Some(sheet) = &arguments.from {
        record_sheet(project, &mut feedback, sheet, by)?
    } else {
        let paths: Vec<_> = arguments.paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?;
        let draw = Draw { rule, paths: &paths, count: arguments.count, seed: arguments.seed, by };
        let sample = audit::sample(project, &snapshot, &feedback, &draw)?;
        output::say(&format!(
            "drew {} of the {} on which {id} suppresses a mutant, and that you have not labelled",
            sample.drawn.len(),
            counted(sample.lines, "line")
        ));
        if sample.drawn.is_empty() {
            return Ok(Exit::Done);
        }
        if arguments.output.is_some() || !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()) {
            feedback.keep(project, &sample.drawn.iter().map(|(_, evidence)| evidence).collect::<Vec<_>>())?;
            let sheet = output::render(|out| audit::sheet(id, &sample, out));
            let path = arguments.output.as_deref().filter(|path| *path != "-");
            return path.map_or_else(|| output::print(&sheet), |path| output::save(&sheet, path)).map(|()| Exit::Done);
        }
        ask(project, &mut feedback, &sample, by)?
    };
    let scores = Scores::of(&snapshot, &feedback, Bar::of(&project.settings))?;
    let now = scores.rule(id).map(precision).unwrap_or_default();
    output::print(&format!("recorded {}; the precision of {id} is {now}\n", counted(recorded, "label")))
        .map(|()| Exit::Done)
}

fn record_sheet(project: &Project, feedback: &mut Feedback, sheet: &Path, by: &str) -> Result<usize, Error> {
    let name = sheet.display().to_string();
    let mut batch = Batch::default();
    for (label, id) in audit::answers(&text::read(sheet, &name, MAX_SHEET_BYTES)?, &name)? {
        let (case, contents) = worktree::find(project, feedback, &id, || Snapshot::load(project).map(Into::into))?;
        batch.votes.push(Vote { audit: true, ..feedback.vote(case, label, by) });
        batch.contents.extend(contents);
    }
    feedback.add(project, batch)
}

/// Each answer is stored as it is given, so that stopping loses none.
fn ask(project: &Project, feedback: &mut Feedback, sample: &Sample, by: &str) -> Result<usize, Error> {
    let (palette, mut recorded) = (output::palette(), 0);
    for (number, (mutant, evidence)) in (1..).zip(&sample.drawn) {
        output::print(&output::render(|out| {
            let place = palette.bold.apply_to(format!("{}:{}", mutant.path, mutant.line));
            writeln!(out, "\n{place}  {}", palette.dim.apply_to(format!("{number} of {}", sample.drawn.len())))?;
            audit::show(mutant, &palette, out)?;
            write!(out, "If it survived: [p]lease fix, [n]ot useful, [s]kip, [q]uit? ")
        }))?;
        let label = loop {
            match Term::stdout().read_key_raw() {
                Ok(Key::Char('p' | 'P')) => break Some(Label::PleaseFix),
                Ok(Key::Char('n' | 'N')) => break Some(Label::NotUseful),
                Ok(Key::Char('s' | 'S' | ' ')) => break None,
                Ok(Key::Char('q' | 'Q' | '\u{4}') | Key::Escape | Key::CtrlC) | Err(_) => {
                    return output::print("\n\n").map(|()| recorded);
                }
                Ok(_) => {}
            }
        };
        if let Some(label) = label {
            let vote = Vote { audit: true, ..feedback.vote(evidence.case.clone(), label, by) };
            recorded += feedback.add(project, Batch { votes: vec![vote], contents: evidence.contents.clone() })?;
        }
        output::print(&label.map_or("skipped\n".to_owned(), |label| format!("{label}\n")))?;
    }
    output::print("\n").map(|()| recorded)
}
