//! Runs and their findings.

use serde_json::{Value, json};

use crate::report::view::{FullView, Shown};
use crate::report::{FullReport, VERSION};
use crate::run::record::Submission;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;

pub fn list(service: &Service, _: &Call<'_>) -> Outcome {
    let entry = |(id, time, summary): (u64, i64, String)| {
        let mut entry: serde_json::Map<String, Value> = serde_json::from_str(&summary).unwrap_or_default();
        entry.extend([
            ("id".to_owned(), id.into()),
            ("time".to_owned(), json!(jiff::Timestamp::from_millisecond(time).ok())),
        ]);
        entry
    };
    Ok(Reply::json(
        &json!({"version": VERSION, "runs": Vec::from_iter(service.store.summaries()?.into_iter().map(entry))}),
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

pub fn report(service: &Service, call: &Call<'_>) -> Outcome {
    Ok(Reply::json(&load(service, call)?))
}

pub fn findings(service: &Service, call: &Call<'_>) -> Outcome {
    let (report, feedback) = (load(service, call)?.report, service.feedback()?);
    let findings = Vec::from_iter(report.findings().map(|mutant| Shown::new(mutant, &feedback)));
    Ok(Reply::json(&json!({"version": VERSION, "findings": findings})))
}

pub fn view(service: &Service, call: &Call<'_>) -> Outcome {
    Ok(Reply::json(&FullView::of(&load(service, call)?, &*service.feedback()?)))
}
