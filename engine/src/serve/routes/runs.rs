//! Runs and their findings.

use serde_json::{Value, json};
use xeric_store::{RunFilter, StoreError};

use crate::feedback::Feedback;
use crate::report::view::{FullView, Shown};
use crate::report::{FullReport, VERSION};
use crate::run::record::Submission;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;

const MOST_LISTED: u32 = 1000;

pub fn repositories(service: &Service, _: &Call<'_>) -> Outcome {
    let entry = |(name, runs, latest): (String, u32, u64)| {
        let mut filter = RunFilter::default();
        (filter.before, filter.most) = (Some(latest + 1), Some(1));
        let summary = service.store.summaries_where(&filter)?.pop().map(|(.., summary)| summary).unwrap_or_default();
        let folder = serde_json::from_str::<Value>(&summary).unwrap_or_default()["provenance"]["folder"].clone();
        Ok(json!({"name": name, "runs": runs, "latest": latest, "folder": folder}))
    };
    let all = service.store.repositories()?.into_iter().map(entry).collect::<Result<Value, StoreError>>()?;
    Ok(Reply::json(&json!({"version": VERSION, "repositories": all})))
}

pub fn list(service: &Service, call: &Call<'_>) -> Outcome {
    let (mut filter, text) = (RunFilter::default(), |name| call.text(name).map(str::to_owned));
    (filter.repository, filter.branch) = (text("repository"), text("branch"));
    (filter.author, filter.words) = (text("author"), text("commit"));
    (filter.request, filter.is_uncommitted) = (call.parameter("request")?, call.parameter("uncommitted")?);
    filter.before = call.parameter("before")?;
    filter.most = Some(call.parameter("limit")?.unwrap_or(MOST_LISTED).min(MOST_LISTED));
    let entry = |(id, time, summary): (u64, i64, String)| {
        let mut entry: serde_json::Map<String, Value> = serde_json::from_str(&summary).unwrap_or_default();
        entry.extend([
            ("id".to_owned(), id.into()),
            ("time".to_owned(), json!(jiff::Timestamp::from_millisecond(time).ok())),
        ]);
        entry
    };
    Ok(Reply::json(
        &json!({"version": VERSION, "runs": Vec::from_iter(service.store.summaries_where(&filter)?.into_iter().map(entry))}),
    ))
}

pub fn add(service: &Service, call: &Call<'_>) -> Outcome {
    let id = call.json::<Submission>()?.keep(&service.project)?;
    Ok(Reply { status: 201, ..Reply::json(&json!({"version": VERSION, "id": id})) })
}

fn load(service: &Service, call: &Call<'_>) -> Result<FullReport, Reply> {
    let record = call.id.parse().ok().map(|id| service.store.report(id)).transpose()?.flatten();
    let record = record.ok_or_else(|| {
        Reply::refusal(404, format!("there is no report of run `{}`", call.id), "/v1/runs lists them")
    })?;
    let mut full: FullReport = serde_json::from_str(&record).map_err(|error| service.store.damaged(error))?;
    full.report.attach(|file| service.store.content(&file.hash).ok()?.map(Into::into));
    Ok(full)
}

/// The votes that count for a run's mutants, in its repository.
fn votes_on(service: &Service, full: &FullReport) -> Result<Feedback, Reply> {
    let ids = full.report.mutants.iter().chain(&full.report.dismissed).map(|mutant| mutant.id);
    Ok(service.feedback()?.extract(full.additions.repository.as_deref(), ids))
}

pub fn report(service: &Service, call: &Call<'_>) -> Outcome {
    Ok(Reply::json(&load(service, call)?))
}

pub fn findings(service: &Service, call: &Call<'_>) -> Outcome {
    let full = load(service, call)?;
    let feedback = votes_on(service, &full)?;
    let findings = Vec::from_iter(full.report.findings().map(|mutant| Shown::new(mutant, &feedback)));
    Ok(Reply::json(&json!({"version": VERSION, "findings": findings})))
}

pub fn view(service: &Service, call: &Call<'_>) -> Outcome {
    let full = load(service, call)?;
    Ok(Reply::json(&FullView::of(&full, &votes_on(service, &full)?)))
}
