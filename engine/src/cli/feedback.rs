//! `xeric feedback`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Subcommand};
use xeric::curate::worktree;
use xeric::feedback::exchange::{self, Batch, FullBatch};
use xeric::feedback::{self, Feedback, Label, Vote};
use xeric::project::FEEDBACK_FILE;
use xeric::report::counted;
use xeric::report::text::one_line;
use xeric::review::{self, Pulled};
use xeric::team::Team;
use xeric::{Error, Project, Snapshot};
use xeric_base::text;

use crate::exit::Exit;
use crate::output::{self, Format};
use crate::review::Forge;
use crate::serve::Shared;

#[derive(Subcommand)]
pub enum Command {
    /// Answer a finding
    Add {
        /// The id beside the finding, or enough of its first digits
        id: String,
        label: Label,
        #[command(flatten)]
        voter: Voter,
        /// Why [default: the note of your earlier answer]
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
        #[command(flatten)]
        shared: Shared,
    },
    /// Take back your answer to a finding
    Withdraw {
        /// The id beside the finding, or enough of its first digits
        id: String,
        #[command(flatten)]
        voter: Voter,
        #[command(flatten)]
        shared: Shared,
    },
    /// List the mutants that have been answered
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Write all feedback as JSON Lines, with the source that it was given on
    Export {
        /// Write it to FILE, not to stdout. .xeric/feedback.jsonl is read by every command
        #[arg(long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Add exported feedback to the store: all of it or, if a line is wrong, none
    Import {
        /// `-` is stdin
        file: PathBuf,
        /// The repository that its answers count in, where they name none [default: every repository]
        #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
        repository: Option<String>,
        #[command(flatten)]
        shared: Shared,
    },
    /// Record the thumbs and replies on the comments of `xeric review post`
    Pull {
        #[command(flatten)]
        forge: Forge,
        /// Without --pr, look at what was posted or changed in so many days
        #[arg(long, value_name = "N", default_value_t = 30)]
        days: u16,
        #[command(flatten)]
        shared: Shared,
    },
}

#[derive(Args)]
pub struct Voter {
    /// Who is answering; a person's latest answer replaces their earlier one [default: the name of your token on the
    /// server, or git's user.email]
    #[arg(long, value_name = "NAME", env = "XERIC_BY", value_parser = NonEmptyStringValueParser::new())]
    by: Option<String>,
}

impl Voter {
    pub fn name(&self, project: &Project, team: Option<&Team>) -> String {
        self.by.clone().or_else(|| team?.person()).unwrap_or_else(|| feedback::usual_voter(project))
    }
}

pub fn dispatch(project: &Project, command: Command) -> Result<Exit, Error> {
    let mut feedback = Feedback::load(project)?;
    let said = match command {
        Command::Add { id, label, voter, note, shared } => {
            let (case, contents) = worktree::find(project, &feedback, &id, || Snapshot::load(project).map(Into::into))?;
            let team = shared.team()?;
            team.iter().for_each(|team| feedback.merge_full(team.answers_for(project)));
            let vote = feedback.vote(case.clone(), label, &voter.name(project, team.as_deref())).with_note(note);
            record(project, &mut feedback, Batch { votes: vec![vote], contents }.into(), team.as_deref())?;
            let outvoted = feedback.label(case.id).filter(|all| all.label != label);
            let outvoted =
                outvoted.map(|all| format!("With all {}, it stays {}.\n", counted(all.votes.len(), "vote"), all.label));
            format!("{label}  {}  {}\n{}", case.id, case.summary(), outvoted.unwrap_or_default())
        }
        Command::Withdraw { id, voter, shared } => {
            withdraw(project, &mut feedback, &id, &voter, shared.team()?.as_deref())?
        }
        Command::List { format } => list(&feedback, format)?,
        Command::Export { output } => match output.filter(|path| path != "-") {
            None => {
                // In `export > .xeric/feedback.jsonl`, the shell has emptied the file before we could read it.
                let is_emptied = project.path(FEEDBACK_FILE).metadata().is_ok_and(|file| file.len() == 0);
                if let Some(head) = project.tree.git().filter(|_| is_emptied).and_then(|git| git.commit("HEAD")) {
                    feedback.merge_committed(project, &head)?;
                }
                exchange::export(&feedback)?
            }
            Some(path) => {
                let folder = path.parent().unwrap_or(&path);
                std::fs::create_dir_all(folder).map_err(|cause| Error::cannot_write(&path, &cause))?;
                xeric::files::replace(&path, exchange::export(&feedback)?.as_bytes())?;
                let votes = feedback.labels().map(|labelled| labelled.votes.len()).sum();
                format!("wrote {} to {}\n", counted(votes, "vote"), path.display())
            }
        },
        Command::Import { file, repository, shared } => {
            let name = if file == *"-" { "stdin".to_owned() } else { file.display().to_string() };
            let bytes = match file == *"-" {
                true => text::read_from(std::io::stdin(), &name, exchange::MAX_BYTES)?,
                false => text::read(&file, &name, exchange::MAX_BYTES)?,
            };
            let batch = exchange::parse_full(&bytes, &name, true)?.in_repository(repository.as_deref());
            let (all, sending) = (batch.answers.len(), shared.team()?.map(|team| (team, batch.clone())));
            let new = feedback.add_full(project, batch)?;
            sending.map_or(Ok(()), |(team, batch)| team.share_full(batch))?;
            format!("imported {}; {} known already\n", counted(new, "vote"), all - new)
        }
        Command::Pull { forge, days, shared } => pull(project, &mut feedback, &forge, days, &shared)?,
    };
    output::print(&said).map(|()| Exit::Done)
}

/// In the store first, so that nothing is lost if the server is down. There, an answer that names no repository gets the
/// project's. Returns how many the store did not have.
pub fn record(
    project: &Project,
    feedback: &mut Feedback,
    batch: FullBatch,
    team: Option<&Team>,
) -> Result<usize, Error> {
    let sending = team.map(|team| (team, batch.clone().in_repository(project.repository().as_deref())));
    let new = feedback.add_full(project, batch)?;
    sending.map_or(Ok(()), |(team, batch)| team.share_full(batch)).map(|()| new)
}

fn withdraw(
    project: &Project,
    feedback: &mut Feedback,
    id: &str,
    voter: &Voter,
    team: Option<&Team>,
) -> Result<String, Error> {
    let (case, _) = worktree::find(project, feedback, id, || Snapshot::load(project).map(Into::into))?;
    team.iter().for_each(|team| feedback.merge_full(team.answers_for(project)));
    let by = voter.name(project, team);
    let mut withdrawal = feedback.withdrawal(project.repository().as_deref(), case.id, &by).ok_or_else(|| {
        Error::usage(format!("{by} has no vote on {}", case.id), "`xeric feedback list` shows who has; give --by NAME")
    })?;
    withdrawal.repository = None;
    record(project, feedback, FullBatch::new(vec![withdrawal], Vec::new()), team)?;
    let now =
        feedback.label(case.id).map_or("It has no label now.".to_owned(), |own| format!("It is {} now.", own.label));
    Ok(format!("withdrawn  {}  {}\n{now}\n", case.id, case.summary()))
}

fn pull(
    project: &Project,
    feedback: &mut Feedback,
    forge: &Forge,
    days: u16,
    shared: &Shared,
) -> Result<String, Error> {
    let since = jiff::Timestamp::now()
        .saturating_sub(jiff::SignedDuration::from_hours(24 * i64::from(days)))
        .unwrap_or_default();
    let Pulled { batch, warnings } =
        review::pull(&forge.target()?, forge.pr, since, &Snapshot::load(project)?, feedback)?;
    warnings.iter().for_each(|warning| output::warn(warning));
    let line = |vote: &Vote| {
        format!("{}  {}  {}  by {}\n", vote.label, vote.mutant.id, vote.mutant.summary(), one_line(&vote.by, 80))
    };
    let new = Vec::from_iter(batch.votes.iter().filter(|vote| !feedback.knows(vote)).map(line));
    let (verb, known) = (if forge.dry_run { "would pull" } else { "pulled" }, batch.votes.len() - new.len());
    if !forge.dry_run && !batch.votes.is_empty() {
        record(project, feedback, batch.into(), shared.team()?.as_deref())?;
    }
    Ok(format!("{}{verb} {}; {known} known already\n", new.concat(), counted(new.len(), "vote")))
}

fn list(feedback: &Feedback, format: Format) -> Result<String, Error> {
    if format == Format::Json {
        return Ok(output::json(&feedback.listing()));
    }
    let (labels, fixed) = (feedback.by_place(), feedback.fixed()?);
    let to_fix = labels.iter().filter(|labelled| labelled.label == Label::PleaseFix).count();
    let palette = output::palette();
    Ok(output::render_for_log(|out| {
        for labelled in &labels {
            let style = if labelled.label == Label::PleaseFix { &palette.yellow } else { &palette.dim };
            let (case, label) = (labelled.case(), style.apply_to(labelled.label));
            let state = palette.green.apply_to(if fixed.contains(&case.id) { "  (fixed)" } else { "" });
            writeln!(out, "{label}  {}  {}{state}", case.id, case.summary())?;
            for Vote { label, by, time, note, .. } in labelled.votes {
                let note = note.as_ref().map(|note| format!(": {}", one_line(note, 200))).unwrap_or_default();
                let vote = format!("{label} by {}, {}{note}", one_line(by, 80), time.strftime("%Y-%m-%d"));
                writeln!(out, "    {}", palette.dim.apply_to(vote))?;
            }
        }
        match labels.len() {
            0 => writeln!(out, "There is no feedback yet. Each finding of `xeric run` says how to answer it."),
            count if to_fix == 0 => writeln!(out, "\n{}", counted(count, "labelled mutant")),
            count => writeln!(out, "\n{}\n{}", counted(count, "labelled mutant"), share_fixed(fixed.len(), to_fix)),
        }
    }))
}

pub fn share_fixed(fixed: usize, all: usize) -> String {
    format!("Fixed: {fixed} of {}", counted(all, "please-fix finding"))
}
