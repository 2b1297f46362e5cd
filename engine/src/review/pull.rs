//! Turns the thumbs and replies on findings' comments into votes.

use std::collections::BTreeMap;

use jiff::Timestamp;
use xeric_store::Content;

use super::Target;
use super::api::Failure;
use super::comment::{self, Marker};
use super::connect::connect;
use super::forge::{Forge, Said};
use crate::feedback::exchange::Batch;
use crate::feedback::{self, Case, Feedback, Label, Vote};
use crate::{Error, Snapshot};

#[derive(Default)]
pub struct Pulled {
    /// All that people have said, whether it is known or not.
    pub batch: Batch,
    pub warnings: Vec<String>,
}

/// Each person's last thumb or labelled reply, with their last words as the note.
fn answers(mut said: Vec<Said>) -> BTreeMap<String, (Option<Label>, Timestamp, Option<String>)> {
    said.sort_by_key(|said| said.time);
    let mut answers = BTreeMap::new();
    for Said { by, time, thumb, text } in said {
        let (label, note) = comment::reply(&text);
        let (old_label, _, old_note) = answers.remove(&by).unwrap_or((None, time, None));
        answers
            .insert(by, (thumb.or(label).or(old_label), time, Some(note).filter(|note| !note.is_empty()).or(old_note)));
    }
    answers
}

/// From one request, or else from those since a time.
pub fn pull(
    target: &Target,
    request: Option<u64>,
    since: Timestamp,
    snapshot: &Snapshot,
    known: &Feedback,
) -> Result<Pulled, Error> {
    let (forge, mut pulled) = (connect(target)?, Pulled::default());
    for mut thread in request.map_or_else(|| forge.threads_since(since), |request| forge.threads(request))? {
        let Some(marker) = Marker::of(&thread.body) else { continue };
        let mut said = std::mem::take(&mut thread.replies);
        if thread.may_have_thumbs {
            said.extend(forge.thumbs(&thread)?);
        }
        let answers = Vec::from_iter(
            answers(said).into_iter().filter_map(|(by, (label, time, note))| Some((by, label?, time, note))),
        );
        if answers.is_empty() {
            continue;
        }
        let Some((case, contents)) = case_of(&*forge, &marker, &thread.body, snapshot, known)? else {
            let Marker { id, commit, path } = marker;
            pulled.warnings.push(format!(
                "the answers to {id} are left out: {path} at {commit:.12} has no such mutant, or has gone"
            ));
            continue;
        };
        pulled.batch.contents.extend(contents);
        let votes = answers.into_iter().map(|(by, label, time, note)| Vote {
            label,
            by,
            time,
            note,
            audit: false,
            mutant: case.clone(),
        });
        pulled.batch.votes.extend(votes);
    }
    Ok(pulled)
}

/// The code may have changed or never been merged, so what the store lacks is found in the file as it was.
fn case_of(
    forge: &dyn Forge,
    marker: &Marker,
    body: &str,
    snapshot: &Snapshot,
    known: &Feedback,
) -> Result<Option<(Case, Vec<Content>)>, Error> {
    if let Some(case) = feedback::stored(known, marker.id.0..=marker.id.0)?.into_values().next() {
        return known.contents_of(&case).map(|contents| Some((case, contents)));
    }
    let source = match forge.source(&marker.commit, &marker.path) {
        Err(Failure::Refused(404, _)) => return Ok(None),
        source => source?.into(),
    };
    let found = match comment::revert_in(body) {
        Some(revert) => feedback::find_revert(snapshot, &marker.path, source, marker.id, revert)?,
        None => feedback::find_in(snapshot, &marker.path, source, marker.id)?,
    };
    Ok(found.map(|found| (found.case, found.contents)))
}
