//! Labelled mutants as the curator's pages show them: each in its code, with its votes and the run that it is from.

use serde_json::{Value, json};

use crate::Error;
use crate::curate::excerpt::Excerpt;
use crate::curate::judge::Judged;
use crate::feedback::Feedback;
use crate::serve::call::{Call, Reply};
use crate::serve::service::Service;

/// The part of them that the request asks for. Please-fix comes first, and then the latest answers.
pub fn cards(
    service: &Service,
    call: &Call<'_>,
    feedback: &Feedback,
    mut all: Vec<&Judged<'_>>,
) -> Result<Value, Reply> {
    // A correction must not move its card, so it goes by each mutant's first vote.
    all.sort_by_cached_key(|own| {
        std::cmp::Reverse((own.labelled.label, own.labelled.votes.iter().map(|vote| vote.time).min()))
    });
    let card = |Judged { repository, labelled, .. }: &Judged<'_>| {
        let (case, mut card) = (labelled.case(), labelled.entry());
        let known = service.store.repository_cases(case.id.0)?;
        card["run"] = json!(known.iter().find(|own| Some(&*own.repository) == *repository).and_then(|own| own.run));
        card["repository"] = json!(repository);
        card["code"] = json!(Excerpt::of(case, &feedback.content(&case.source)?.bytes));
        Ok(card)
    };
    Ok(call.page_of(&all)?.iter().map(|own| card(own)).collect::<Result<_, Error>>()?)
}
