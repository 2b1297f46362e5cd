//! Answers a finding for an editor or an agent.

use miette::Diagnostic;

use crate::curate::worktree;
use crate::feedback::exchange::Batch;
use crate::feedback::{Feedback, Label, usual_voter};
use crate::{Error, Project, Snapshot};

/// Records a vote in the project's store, as git's user unless it is `by` another. Returns a line on what was answered.
pub(crate) fn answer(
    project: &Project,
    id: &str,
    label: Label,
    note: Option<String>,
    by: Option<&str>,
) -> Result<String, Error> {
    let mut feedback = Feedback::load(project)?;
    let (case, contents) = worktree::find(project, &feedback, id, || Snapshot::load(project).map(Into::into))?;
    let said = format!("{label}  {}  {}", case.id, case.summary());
    let vote = feedback.vote(case, label, &by.map_or_else(|| usual_voter(project), str::to_owned)).with_note(note);
    feedback.add(project, Batch { votes: vec![vote], contents }).map(|_| said)
}

/// An error as plain text.
pub(crate) fn with_remedy(error: &Error) -> String {
    let message = console::strip_ansi_codes(&error.to_string()).into_owned();
    error.help().map_or(message.clone(), |help| format!("{message}\nhelp: {help}"))
}
