//! `xeric rules audit`.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use console::{Key, Term};
use xeric::curate::audit::{self, Draw, Sample};
use xeric::curate::corpus::{Corpus, Drawn, Surveys};
use xeric::curate::score::{Bar, Scores};
use xeric::curate::worktree;
use xeric::feedback::exchange::FullBatch;
use xeric::feedback::{Answer, Case, Feedback, Label, Vote};
use xeric::report::counted;
use xeric::{Error, Project, Snapshot};
use xeric_base::text;
use xeric_store::Content;

use super::data::{Data, Whose};
use super::score::precision;
use crate::exit::Exit;
use crate::feedback::{self, Voter};
use crate::output;

const MAX_SHEET_BYTES: u64 = 64 << 20;

#[derive(Args)]
pub struct Arguments {
    rule: String,
    /// The code to draw from [default: the whole project, or with --server the files that runs have sent]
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
    #[command(flatten)]
    whose: Whose,
}

/// One person's audit.
struct Auditor<'a> {
    project: &'a Project,
    data: Data,
    by: String,
}

pub fn audit(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let data = arguments.whose.load(project, arguments.from.is_none() && arguments.paths.is_empty())?;
    let mut auditor = Auditor { project, by: arguments.voter.name(project, data.team.as_ref()), data };
    let rule = audit::rule_named(&auditor.data.snapshot, &arguments.rule)?;
    let id = &auditor.data.snapshot.catalogue().rule(rule).id.text.clone();
    let recorded = if let Some(sheet) = &arguments.from {
        auditor.record_sheet(sheet)?
    } else {
        let paths: Vec<_> = arguments.paths.iter().map(|path| project.tree.locate(path)).collect::<Result<_, _>>()?;
        let draw = Draw { rule, paths: &paths, count: arguments.count, seed: arguments.seed, by: &auditor.by };
        let (drawn, lines) = auditor.sample(&draw)?;
        output::say(&format!(
            "drew {} of the {} on which {id} suppresses a mutant, and that you have not labelled",
            drawn.len(),
            counted(lines, "line")
        ));
        if drawn.is_empty() {
            return Ok(Exit::Done);
        }
        if arguments.output.is_some() || !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()) {
            Drawn::keep(&drawn, project, false)?;
            let sample = Sample { drawn: drawn.into_iter().map(|own| (own.mutant, own.evidence)).collect(), lines };
            let sheet = output::render(|out| audit::sheet(id, &sample, out));
            let path = arguments.output.as_deref().filter(|path| *path != "-");
            return path.map_or_else(|| output::print(&sheet), |path| output::save(&sheet, path)).map(|()| Exit::Done);
        }
        ask(&mut auditor, &drawn)?
    };
    let scores = Scores::of(&auditor.data.snapshot, &auditor.data.feedback, Bar::of(&project.settings))?;
    let now = scores.rule(id).map(precision).unwrap_or_default();
    output::print(&format!("recorded {}; the precision of {id} is {now}\n", counted(recorded, "label")))
        .map(|()| Exit::Done)
}

impl Auditor<'_> {
    /// Also returns the number of lines that it is drawn from.
    fn sample(&self, draw: &Draw<'_>) -> Result<(Vec<Drawn>, usize), Error> {
        let Data { snapshot, feedback, team, files, .. } = &self.data;
        if team.is_some() && draw.paths.is_empty() {
            return Corpus { snapshot, feedback, files, surveys: &Surveys::default() }.sample(draw);
        }
        let Sample { drawn, lines } = audit::sample(self.project, snapshot, feedback, draw)?;
        Ok((drawn.into_iter().map(|own| Drawn::of(own, None)).collect(), lines))
    }

    fn answer(&self, repository: Option<&str>, case: Case, label: Label) -> Answer {
        let feedback = &self.data.feedback;
        let vote = match repository {
            Some(_) => feedback.vote_in(repository, case, label, &self.by),
            None => feedback.vote(case, label, &self.by),
        };
        Answer::new(Vote { audit: true, ..vote }, repository)
    }

    fn record(&mut self, answers: Vec<Answer>, contents: Vec<Content>) -> Result<usize, Error> {
        let Data { feedback, team, .. } = &mut self.data;
        feedback::record(self.project, feedback, FullBatch::new(answers, contents), team.as_ref())
    }

    fn record_sheet(&mut self, sheet: &Path) -> Result<usize, Error> {
        // The sheet's mutants were kept in the project's own store.
        let (name, kept) = (sheet.display().to_string(), Feedback::load(self.project)?);
        let (mut answers, mut contents) = (Vec::new(), Vec::new());
        for (label, id) in audit::answers(&text::read(sheet, &name, MAX_SHEET_BYTES)?, &name)? {
            let snapshot = || Snapshot::load(self.project).map(Into::into);
            let (repository, case, own) = worktree::find_placed(self.project, &kept, (&id, None), snapshot)?;
            answers.push(self.answer(repository.as_deref().filter(|_| self.data.team.is_some()), case, label));
            contents.extend(own);
        }
        self.record(answers, contents)
    }
}

/// Each answer is stored as it is given, so that stopping loses none.
fn ask(auditor: &mut Auditor<'_>, drawn: &[Drawn]) -> Result<usize, Error> {
    let (palette, mut recorded) = (output::palette(), 0);
    for (number, Drawn { repository, mutant, evidence, .. }) in (1..).zip(drawn) {
        output::print(&output::render(|out| {
            let place = palette.bold.apply_to(format!("{}:{}", mutant.path, mutant.line));
            writeln!(out, "\n{place}  {}", palette.dim.apply_to(format!("{number} of {}", drawn.len())))?;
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
            let answer = auditor.answer(repository.as_deref(), evidence.case.clone(), label);
            recorded += auditor.record(vec![answer], evidence.contents.clone())?;
        }
        output::print(&label.map_or("skipped\n".to_owned(), |label| format!("{label}\n")))?;
    }
    output::print("\n").map(|()| recorded)
}
