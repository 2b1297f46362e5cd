//! Point mutation, and the history that steers it.

use serde::Deserialize;
use xeric_base::{LineSet, RepoPath};
use xeric_change::ChangedLines;

use crate::run::{Choice, Source, list_source_full};
use crate::select::{Strategy, history};
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    path: RepoPath,
    source: String,
    lines: Option<LineSet>,
    select: Option<Strategy>,
    seed: Option<u64>,
    suppress: Option<bool>,
}

pub fn mutants(service: &Service, call: &Call<'_>) -> Outcome {
    let Request { path, source, lines, select, seed, suppress } = call.json()?;
    if lines.as_ref().is_some_and(|lines| lines.contains(&0)) {
        return Err(Reply::refusal(400, "`lines` has a 0", "count lines from 1"));
    }
    let usual = Choice::of(&service.current());
    let choice = Choice {
        strategy: select.unwrap_or(usual.strategy),
        seed: seed.unwrap_or(usual.seed),
        suppress: suppress.unwrap_or(true),
        ..usual
    };
    let source =
        Source { path, bytes: source.into_bytes().into(), lines: lines.map_or(ChangedLines::All, ChangedLines::Only) };
    let report = list_source_full(&service.live.snapshot(), &choice, &service.guide()?, source)?;
    Ok(Reply::json(&report))
}

pub fn history(service: &Service, call: &Call<'_>) -> Outcome {
    Ok(Reply::json(&history::recall(Some(&service.store), &call.json()?)?))
}
