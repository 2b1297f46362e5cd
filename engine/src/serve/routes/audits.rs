//! Audits, on the code that runs have sent and on that in the server's own folder.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::{Value, json};
use xeric_base::ByteRange;

use crate::curate::audit::{self, Draw};
use crate::curate::corpus::{Corpus, Drawn, SentFile};
use crate::curate::excerpt::Excerpt;
use crate::curate::score::{Bar, RuleScore, Scores};
use crate::curate::shared::SentCode;
use crate::feedback::exchange::Written;
use crate::report::VERSION;
use crate::report::view::Shown;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::rulebook::rule_sets;
use crate::serve::service::Service;

const LARGEST_SAMPLE: usize = 200;

/// The rules that suppress the most mutants for the labels that they have, first.
pub fn queue(service: &Service, call: &Call<'_>) -> Outcome {
    let (repository, project) = (call.text("repository"), service.current());
    let (book, feedback, files) =
        (service.rulebook(repository)?, service.feedback_of(repository)?, service.sent_files(repository)?);
    let (snapshot, cites) = (&book.snapshot, call.parameter("hides")?.unwrap_or(true));
    let mut scores =
        Scores::of_judgements(snapshot, &book.judge.judge(snapshot, &feedback)?, Bar::of(&project.settings), cites);
    if service.has_code_of(repository) {
        scores.count_in_code(&project, snapshot, &[])?;
    }
    Corpus { snapshot, feedback: &feedback, files: &files, surveys: &book.surveys }.count_in(&mut scores)?;
    let need = |rule: &RuleScore| {
        rule.in_code.unwrap_or_default().suppressed as f64 / (1 + rule.not_useful + rule.please_fix) as f64
    };
    scores.rules.retain(|rule| need(rule) > 0.0);
    scores.rules.sort_by(|a, b| need(b).total_cmp(&need(a)));
    Ok(Reply::json(&json!({"version": VERSION, "rules": scores.rules, "files": files.len()})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Audit {
    rule: String,
    count: Option<usize>,
    #[serde(default)]
    seed: u64,
    by: Option<String>,
    repository: Option<String>,
}

pub fn draw(service: &Service, call: &Call<'_>) -> Outcome {
    let (Audit { rule, count, seed, by, repository }, project) = (call.json()?, service.current());
    let repository = repository.as_deref().filter(|name| !name.is_empty());
    let (book, feedback, files) = (service.rulebook(repository)?, service.feedback()?, service.sent_files(repository)?);
    let (snapshot, count) = (&book.snapshot, count.unwrap_or(20).min(LARGEST_SAMPLE));
    let by = call.caller.person.as_ref().or(by.as_ref()).unwrap_or(&service.voter);
    let draw = Draw { rule: audit::rule_named(snapshot, &rule)?, paths: &[], count, seed, by };

    let (mut drawn, mut lines) =
        Corpus { snapshot, feedback: &feedback, files: &files, surveys: &book.surveys }.sample(&draw)?;
    if service.has_code_of(repository) {
        let own = audit::sample(&project, snapshot, &feedback, &draw)?;
        drawn.extend(own.drawn.into_iter().map(|own| Drawn::of(own, service.repository.as_deref())));
        lines += own.lines;
    }
    Drawn::choose(&mut drawn, &draw);
    Drawn::keep(&drawn, &project, true)?;
    let card = |Drawn { repository, run, mutant, .. }: &Drawn| {
        let mut card = json!(Shown::new(mutant, &feedback.extract(repository.as_deref(), [mutant.id].into_iter())));
        card["around"] = json!(audit::around(mutant));
        card["code"] = json!(Excerpt::at(&mutant.source, ByteRange { start: mutant.start_byte, end: mutant.end_byte }));
        (card["repository"], card["run"]) = (json!(repository), json!(run));
        card
    };
    Ok(Reply::json(&json!({"version": VERSION, "lines": lines, "mutants": Value::from_iter(drawn.iter().map(card))})))
}

/// What a curator's commands need besides the feedback.
pub fn corpus(service: &Service, call: &Call<'_>) -> Outcome {
    let (repository, feedback) = (call.text("repository"), service.feedback()?);
    let known = Vec::from_iter(service.store.repositories()?.into_iter().map(|(name, ..)| name));
    if let Some(name) = repository.filter(|name| !known.iter().any(|own| own == name)) {
        let help = xeric_base::suggestion(name, known.iter().map(String::as_str));
        return Err(Reply::refusal(422, format!("no run has come from the repository `{name}`"), help));
    }
    let mut rules = rule_sets(&service.store, &service.senders(repository)?)?;
    if let (_, Some(sources)) = service.live.with_sources() {
        rules.insert(0, (service.repository.clone().unwrap_or_else(|| "the server".to_owned()), sources.rule_set(0)));
    }
    let wants_files = call.parameter("files")?.unwrap_or(true);
    let files = if wants_files { SentFile::in_store(&service.store, repository)? } else { Vec::new() };
    let hashes = BTreeSet::from_iter(files.iter().map(|file| &file.hash));
    let contents = hashes.into_iter().map(|hash| feedback.content(hash).map(|content| Written::of(&content)));
    Ok(Reply::json(&SentCode { rules, contents: contents.collect::<Result<_, _>>()?, files }))
}
