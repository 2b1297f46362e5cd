//! What a curator's page needs.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::curate::audit::{self, Draw};
use crate::curate::replay::replay;
use crate::curate::score::{Bar, RuleScore, Scores};
use crate::curate::{playground, suggest};
use crate::feedback::Feedback;
use crate::report::VERSION;
use crate::report::view::Shown;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;

const LARGEST_SAMPLE: usize = 200;

pub fn scores(service: &Service, _: &Call<'_>) -> Outcome {
    let (snapshot, bar) = (service.live.snapshot(), Bar::of(&service.current().settings));
    let key = format!("{} {} {bar:?}", snapshot.id(), service.revision()?);
    Ok(Reply::json(&*service.scores.get(key, || Ok(json!(Scores::of(&snapshot, &*service.feedback()?, bar)?)))?))
}

pub fn rule(service: &Service, call: &Call<'_>) -> Outcome {
    let (snapshot, feedback) = (service.live.snapshot(), service.feedback()?);
    let found = snapshot.catalogue().rules().find(|(_, rule)| rule.ids().any(|id| id.text == call.id));
    let (index, rule) = found
        .ok_or_else(|| Reply::refusal(404, format!("no rule has the id `{}`", call.id), "/v1/scores lists them"))?;
    let labelled = replay(&snapshot, &feedback, |scene| {
        scene.suppressors.all().any(|own| own == index).then(|| scene.labelled.entry())
    })?;
    Ok(Reply::json(&json!({
        "version": VERSION,
        "snapshot": snapshot.id(),
        "id": rule.id.text,
        "doc": rule.doc,
        "path": rule.file.name(),
        "source": rule.text(),
        "languages": Vec::from_iter(rule.languages.iter().map(|name| &name.text)),
        "labelled": Value::from_iter(labelled.seen.into_iter().flatten()),
    })))
}

pub fn suggestions(service: &Service, _: &Call<'_>) -> Outcome {
    let key = format!("{} {}", service.live.snapshot().id(), service.revision()?);
    let make =
        || Ok(json!({"version": VERSION, "suggestions": suggest::suggest(&service.current(), &*service.feedback()?)?}));
    Ok(Reply::json(&*service.suggestions.get(key, make)?))
}

/// The rules that suppress the most of the project's mutants for the labels that they have, first.
pub fn queue(service: &Service, _: &Call<'_>) -> Outcome {
    let (snapshot, project) = (service.live.snapshot(), service.current());
    let mut scores = Scores::of(&snapshot, &*service.feedback()?, Bar::of(&project.settings))?;
    scores.count_in_code(&project, &snapshot, &[])?;
    let need = |rule: &RuleScore| {
        rule.in_code.unwrap_or_default().suppressed as f64 / (1 + rule.not_useful + rule.please_fix) as f64
    };
    scores.rules.retain(|rule| need(rule) > 0.0);
    scores.rules.sort_by(|a, b| need(b).total_cmp(&need(a)));
    Ok(Reply::json(&json!({"version": VERSION, "rules": scores.rules})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Audit {
    rule: String,
    count: Option<usize>,
    #[serde(default)]
    seed: u64,
    by: Option<String>,
}

pub fn audit(service: &Service, call: &Call<'_>) -> Outcome {
    let (Audit { rule, count, seed, by }, snapshot, project) =
        (call.json()?, service.live.snapshot(), service.current());
    let (count, by) = (count.unwrap_or(20).min(LARGEST_SAMPLE), by.as_deref().unwrap_or(&service.voter));
    let (draw, feedback) =
        (Draw { rule: audit::rule_named(&snapshot, &rule)?, paths: &[], count, seed, by }, service.feedback()?);
    let sample = audit::sample(&project, &snapshot, &feedback, &draw)?;
    Feedback::default().keep(&project, &Vec::from_iter(sample.drawn.iter().map(|(_, evidence)| evidence)))?;
    let entry = |(mutant, _): &(crate::report::Mutant, _)| {
        let mut entry = json!(Shown::new(mutant, &feedback));
        entry["around"] = json!(audit::around(mutant));
        entry
    };
    Ok(Reply::json(
        &json!({"version": VERSION, "lines": sample.lines, "mutants": Value::from_iter(sample.drawn.iter().map(entry))}),
    ))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Draft {
    rules: String,
    language: String,
    source: String,
}

pub fn playground(service: &Service, call: &Call<'_>) -> Outcome {
    let Draft { rules, language, source } = call.json()?;
    Ok(Reply::json(&playground::try_out(&service.project, &service.live.snapshot(), &rules, &language, &source)?))
}
