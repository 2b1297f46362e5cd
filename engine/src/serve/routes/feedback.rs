//! Answers to findings.

use serde::Deserialize;
use serde_json::json;

use crate::curate::worktree;
use crate::feedback::exchange::{self, FullBatch};
use crate::feedback::{Answer, Feedback, Label, Vote};
use crate::propose::MutantId;
use crate::report::VERSION;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;
use crate::serve::tokens::{self, Role};
use crate::stats::FullStats;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewVote {
    id: String,
    label: Label,
    by: Option<String>,
    note: Option<String>,
    #[serde(default)]
    audit: bool,
    repository: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Withdrawal {
    id: String,
    by: Option<String>,
    repository: Option<String>,
}

fn not_yours(call: &Call<'_>, by: &str) -> Reply {
    let message = format!("you are {}, and this answer is by {by}", call.caller.person.as_deref().unwrap_or_default());
    Reply::refusal(403, message, "answer under your own name, or use a curator's token")
}

/// Whose answer it is. Only a curator may act under another's name.
fn voter(service: &Service, call: &Call<'_>, by: Option<&str>) -> Result<String, Reply> {
    let named = by.filter(|by| !by.trim().is_empty()).map(|by| {
        tokens::clean_name(by).ok_or_else(|| Reply::refusal(400, "`by` cannot be a name", "give one short line"))
    });
    match (named.transpose()?, call.caller.person.as_deref()) {
        (Some(named), Some(person)) if named != person && call.caller.role < Role::Curator => {
            Err(not_yours(call, named))
        }
        (named, person) => Ok(named.or(person).unwrap_or(&service.voter).to_owned()),
    }
}

/// An empty name is that of no repository, and so differs from one that is left out.
fn find(service: &Service, all: &Feedback, id: &str, named: Option<&str>) -> Result<Found, Reply> {
    let (repository, case, contents) =
        worktree::find_placed(&service.current(), all, (id, named), || Ok(service.live.snapshot()))?;
    Ok((repository.filter(|name| !name.is_empty()), case, contents))
}

type Found = (Option<String>, crate::feedback::Case, Vec<xeric_store::Content>);

/// Stores an answer, and replies with its mutant's label and votes as they then are.
fn record(service: &Service, id: MutantId, repository: Option<&str>, batch: FullBatch) -> Outcome {
    Feedback::default().add_full(&service.project, batch)?;
    let entry = service.feedback()?.label_in(repository, id).map(|labelled| labelled.entry());
    let mut entry = entry.unwrap_or_else(|| json!({"id": id, "label": null, "votes": []}));
    entry["repository"] = json!(repository);
    Ok(Reply::json(&entry))
}

pub fn list(service: &Service, call: &Call<'_>) -> Outcome {
    Ok(Reply::json(&service.feedback_of(call.text("repository"))?.listing()))
}

pub fn add(service: &Service, call: &Call<'_>) -> Outcome {
    let (NewVote { id, label, by, note, audit, repository }, all) = (call.json()?, service.feedback()?);
    let by = voter(service, call, by.as_deref())?;
    let (repository, case, contents) = find(service, &all, &id, repository.as_deref())?;
    let (id, repository) = (case.id, repository.as_deref());
    let vote = Vote { audit, ..all.vote_in(repository, case, label, &by).with_note(note) };
    // While it is held, taking in the new vote would need a copy of it.
    drop(all);
    record(service, id, repository, FullBatch::new(vec![Answer::new(vote, repository)], contents))
}

pub fn withdraw(service: &Service, call: &Call<'_>) -> Outcome {
    let (Withdrawal { id, by, repository }, all) = (call.json()?, service.feedback()?);
    let by = voter(service, call, by.as_deref())?;
    let (repository, case, _) = find(service, &all, &id, repository.as_deref())?;
    let withdrawal = all.withdrawal(repository.as_deref(), case.id, &by).ok_or_else(|| {
        Reply::refusal(422, format!("{by} has no vote on {} here", case.id), "check `by` and `repository`")
    })?;
    drop(all);
    record(service, case.id, repository.as_deref(), FullBatch::new(vec![withdrawal], Vec::new()))
}

/// With `repository`, it has just the answers that count there. That is all that CI may see, and then without notes or code.
pub fn export(service: &Service, call: &Call<'_>) -> Outcome {
    let (feedback, wants_sources) = (service.feedback()?, call.parameter("sources")?.unwrap_or(true));
    let (repository, wants_withdrawals) =
        (call.query.get("repository"), call.parameter("withdrawals")?.unwrap_or(false));
    let mut answers = match repository {
        Some(name) => feedback.answers_in(Some(name.as_str()).filter(|name| !name.is_empty())).collect(),
        None => Vec::from_iter(feedback.answers()),
    };
    answers.retain(|answer| wants_withdrawals || !answer.is_withdrawal);
    if call.caller.role == Role::Ci {
        if wants_sources || repository.is_none() {
            return Err(Reply::refusal(403, "this token can only send runs", "use a person's token, or upgrade xeric"));
        }
        for Answer { vote, .. } in &mut answers {
            (vote.note, vote.mutant.original, vote.mutant.replacement) = Default::default();
        }
    }
    let batch = FullBatch::new(answers, Vec::new());
    let batch = if wants_sources { exchange::with_contents(&feedback, batch)? } else { batch };
    Ok(Reply::text("application/jsonl", exchange::write_full(batch)))
}

pub fn import(service: &Service, call: &Call<'_>) -> Outcome {
    let batch = exchange::parse_full(call.body, "the body", true)?.in_repository(call.text("repository"));
    if call.caller.role < Role::Curator {
        batch.answers.iter().try_for_each(|answer| match Some(&answer.vote.by) == call.caller.person.as_ref() {
            true => Ok(()),
            false => Err(not_yours(call, &answer.vote.by)),
        })?;
    }
    Ok(Reply::json(&json!({"version": VERSION, "new": Feedback::default().add_full(&service.project, batch)?})))
}

pub fn stats(service: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::json(&FullStats::of(&*service.feedback()?)?))
}
