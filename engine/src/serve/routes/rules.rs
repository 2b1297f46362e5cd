//! The rules with their scores, the noise that they miss, and drafts of more. `repository` narrows each from all to one.

use std::sync::Arc;

use serde_json::{Value, json};
use xeric_arid::RuleIndex;
use xeric_arid::syntax::{Rule, Status};

use super::cards::cards;
use crate::Snapshot;
use crate::curate::playground::Draft;
use crate::curate::score::{Bar, Scores};
use crate::curate::suggest::suggest_for;
use crate::feedback::Label;
use crate::report::VERSION;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;
use crate::snapshot::Sources;
use crate::stats::Stats;

pub fn scores(service: &Service, call: &Call<'_>) -> Outcome {
    let (book, feedback) = (service.rulebook(call.text("repository"))?, service.feedback_of(call.text("repository"))?);
    let judgements = book.judge.judge(&book.snapshot, &feedback)?;
    Ok(Reply::json(&Scores::of_judgements(&book.snapshot, &judgements, Bar::of(&service.current().settings), true)))
}

pub fn overview(service: &Service, call: &Call<'_>) -> Outcome {
    let (book, feedback) = (service.rulebook(call.text("repository"))?, service.feedback_of(call.text("repository"))?);
    let judgements = book.judge.judge(&book.snapshot, &feedback)?;
    let mut all =
        json!(Scores::of_judgements(&book.snapshot, &judgements, Bar::of(&service.current().settings), false));
    let rules = || book.snapshot.catalogue().rules().map(|(_, rule)| rule);
    let ids = |is_wanted: fn(&Rule) -> bool| {
        json!(Vec::from_iter(rules().filter(|own| is_wanted(own)).map(|own| &own.id.text)))
    };
    all["exceptions"] = ids(|rule| rule.is_exception && rule.status != Status::Retired);
    all["off"] = ids(|rule| rule.status == Status::Retired);
    all["paths"] = rules().map(|rule| (rule.id.text.clone(), Value::from(rule.file.name()))).collect();
    all["months"] = json!(Stats::answers_by_month(&feedback));
    all["notes"] = json!(book.notes);
    Ok(Reply::json(&all))
}

fn find<'s>(snapshot: &'s Snapshot, id: &str) -> Result<(RuleIndex, &'s Rule), Reply> {
    let found = snapshot.catalogue().rules().find(|(_, rule)| rule.ids().any(|own| own.text == id));
    found.ok_or_else(|| Reply::refusal(404, format!("no rule has the id `{id}`"), "/v1/scores lists them"))
}

pub fn rule(service: &Service, call: &Call<'_>) -> Outcome {
    let (book, feedback) = (service.rulebook(call.text("repository"))?, service.feedback_of(call.text("repository"))?);
    let (snapshot, bar) = (&book.snapshot, Bar::of(&service.current().settings));
    let (index, rule) = find(snapshot, &call.id)?;
    let mut judgements = book.judge.judge(snapshot, &feedback)?;
    judgements.all.retain(|own| own.suppressors.all().any(|rule| rule == index));
    let wants_draft = call.parameter("draft")?.unwrap_or(false);
    Ok(Reply::json(&json!({
        "version": VERSION,
        "snapshot": snapshot.id(),
        "id": rule.id.text,
        "doc": rule.doc,
        "path": rule.file.name(),
        "source": rule.text(),
        "languages": Vec::from_iter(rule.languages.iter().map(|name| &name.text)),
        "status": rule.status,
        "exception": rule.is_exception,
        "score": Scores::of_judgements(snapshot, &judgements, bar, false).rule(&rule.id.text),
        "min_precision": bar.min_precision,
        "count": judgements.all.len(),
        "labelled": cards(service, call, &feedback, judgements.all.iter().collect())?,
        "draft": wants_draft.then(|| Draft::of_rule(snapshot, index)).transpose()?,
    })))
}

pub fn noise(service: &Service, call: &Call<'_>) -> Outcome {
    let (book, feedback) = (service.rulebook(call.text("repository"))?, service.feedback_of(call.text("repository"))?);
    let mut all = book.judge.judge(&book.snapshot, &feedback)?.all;
    all.retain(|own| own.labelled.label == Label::NotUseful && own.suppressors.active.is_empty());
    let mutants = cards(service, call, &feedback, all.iter().collect())?;
    Ok(Reply::json(&json!({"version": VERSION, "count": all.len(), "mutants": mutants})))
}

pub fn suggestions(service: &Service, call: &Call<'_>) -> Outcome {
    let (repository, waits) = (call.text("repository"), call.parameter("wait")?.unwrap_or(true));
    let (book, project) = (service.rulebook(repository)?, service.current());
    let key = format!("{} {:?}", book.snapshot.id(), service.feedback_version()?);
    let feedback = service.feedback_of(repository)?;
    let make = move || suggest_for(&project, &book.snapshot, Sources::clone(&book.sources), &feedback);
    let (all, is_pending) = service.memory.suggester.get((repository.map(str::to_owned), key), waits, make)?;
    if waits {
        return Ok(Reply::json(&json!({"version": VERSION, "suggestions": call.page_of(&all)?})));
    }
    let brief =
        call.page_of(&all)?.iter().map(|own| json!({"id": own.id, "text": own.text, "count": own.removes.len()}));
    Ok(Reply::json(&json!({"version": VERSION, "suggestions": Value::from_iter(brief), "pending": is_pending})))
}

/// It sees the last good plugins and packs, and none of the folder's own rules, so that a copy of one can be tried.
pub fn playground(service: &Service, call: &Call<'_>) -> Outcome {
    let (draft, (snapshot, sources)) = (call.json::<Draft>()?, service.live.with_sources());
    let sources = sources.map_or_else(Sources::bundled, |own| Arc::unwrap_or_clone(own).less_project_rules());
    Ok(Reply::json(&draft.try_out(&service.project, &snapshot, sources)?))
}
