//! Answers to findings.

use serde::Deserialize;
use serde_json::json;

use crate::curate::worktree;
use crate::feedback::exchange::{self, Batch};
use crate::feedback::{Feedback, Label, Labelled, Vote};
use crate::report::VERSION;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;
use crate::stats::FullStats;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    id: String,
    label: Label,
    by: Option<String>,
    note: Option<String>,
    #[serde(default)]
    audit: bool,
}

pub fn list(service: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::json(&service.feedback()?.listing()))
}

pub fn add(service: &Service, call: &Call<'_>) -> Outcome {
    let (Answer { id, label, by, note, audit }, mut all) = (call.json()?, Feedback::load(&service.project)?);
    let (case, contents) = worktree::find(&service.current(), &all, &id, || Ok(service.live.snapshot()))?;
    let (id, by) = (case.id, by.filter(|by| !by.trim().is_empty()));
    let vote = Vote { note, audit, ..all.vote(case, label, by.as_deref().unwrap_or(&service.voter)) };
    all.add(&service.project, Batch { votes: vec![vote], contents })?;
    Ok(Reply::json(&all.label(id).as_ref().map(Labelled::entry)))
}

pub fn export(service: &Service, call: &Call<'_>) -> Outcome {
    let (feedback, wants_sources) = (service.feedback()?, call.parameter("sources")?.unwrap_or(true));
    let text = if wants_sources { exchange::export(&feedback)? } else { exchange::export_votes(&feedback) };
    Ok(Reply::text("application/jsonl", text))
}

pub fn import(service: &Service, call: &Call<'_>) -> Outcome {
    let new = Feedback::default().add(&service.project, exchange::parse(call.body, "the body", true)?)?;
    Ok(Reply::json(&json!({"version": VERSION, "new": new})))
}

pub fn stats(service: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::json(&FullStats::of(&*service.feedback()?)?))
}
