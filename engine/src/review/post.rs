//! Brings a request's comments into line with a report. The report may be from a fork, and is trusted only as text.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use xeric_base::{Status, text};

use super::Target;
use super::api::{ATTEMPTS, Failure};
use super::comment::{self, Marker};
use super::connect::connect;
use super::forge::{Draft, Forge, Head, Patch};
use crate::Error;
use crate::report::formats::markdown;
use crate::report::{AnyReport, Mutant};

/// No report makes more comments than this, whatever it calls a finding.
const MOST_COMMENTS: usize = 200;

/// What was done about a mutant, or in a dry run would be.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    Posted,
    /// On the file or the request, since the line could not take it.
    PostedUnanchored,
    Known,
    MarkedKilled,
    Unmarked,
    Skipped(String),
}

struct Poster<'a> {
    forge: &'a dyn Forge,
    request: u64,
    is_dry: bool,
    tell: &'a mut dyn FnMut(&Mutant, Action),
}

/// It posts all that the report says, so give it one that is [for others](crate::report::FullReport::for_others).
pub fn post(
    target: &Target,
    request: u64,
    report: &impl AnyReport,
    is_dry: bool,
    tell: &mut dyn FnMut(&Mutant, Action),
) -> Result<(), Error> {
    let (forge, mut told, mut attempt) = (connect(target)?, HashSet::new(), 0);
    let tell = &mut |mutant: &Mutant, action| {
        if told.insert(mutant.id) {
            tell(mutant, action);
        }
    };
    let mut poster = Poster { forge: &*forge, request, is_dry, tell };
    loop {
        attempt += 1;
        // Each attempt begins by looking at what is there, so one that failed halfway leaves no twins.
        match poster.reconcile(report) {
            Err(Failure::Unsure(why)) if attempt < ATTEMPTS => {
                (target.tell)(&format!("{why}; looking again at what is there"));
                std::thread::sleep(Duration::from_secs(1 << attempt));
            }
            outcome => return Ok(outcome?),
        }
    }
}

/// The finding's line, if the request adds that very line.
fn anchor(mutant: &Mutant, patch: &Patch) -> Option<u32> {
    let Some(hunks) = &patch.text else { return Some(mutant.line) };
    let start = mutant.original.lines().next().unwrap_or_default().trim();
    let is_there = |(line, code): &(u32, Vec<u8>)| *line == mutant.line && text::display(code).contains(start);
    xeric_change::added_lines(hunks).iter().any(is_there).then_some(mutant.line)
}

impl Poster<'_> {
    fn reconcile(&mut self, any: &impl AnyReport) -> Result<(), Failure> {
        let (report, head, mut known) = (any.report(), self.forge.head(self.request)?, HashSet::new());
        let mutants: HashMap<_, _> = report.mutants.iter().map(|mutant| (mutant.id, mutant)).collect();
        for thread in self.forge.threads(self.request)? {
            let Some(mutant) = Marker::of(&thread.body).and_then(|marker| mutants.get(&marker.id)) else { continue };
            known.insert(mutant.id);
            // Another mutant may stand for the same gap by now. One comment on it is enough.
            known.extend(any.details(mutant).and_then(|details| details.grouped_with));
            let is_killed = matches!(mutant.status, Status::Killed | Status::Timeout);
            let Some(body) =
                comment::marked(&thread.body, is_killed).filter(|_| is_killed || mutant.status == Status::Survived)
            else {
                (self.tell)(mutant, Action::Known);
                continue;
            };
            let action = match if self.is_dry { Ok(()) } else { self.forge.edit(&thread, &body) } {
                Ok(()) if is_killed => Action::MarkedKilled,
                Ok(()) => Action::Unmarked,
                // It may be another account's, or deleted since.
                Err(Failure::Refused(403 | 404, why)) => Action::Skipped(why),
                Err(other) => return Err(other),
            };
            (self.tell)(mutant, action);
        }

        let (mut anchored, mut loose) = (Vec::new(), Vec::new());
        for (number, mutant) in report.findings().enumerate().filter(|(_, mutant)| known.insert(mutant.id)) {
            match head.files.iter().find(|patch| patch.path == mutant.path.as_str()) {
                _ if number >= MOST_COMMENTS => {
                    (self.tell)(mutant, Action::Skipped(format!("past the limit of {MOST_COMMENTS} comments")))
                }
                None => (self.tell)(mutant, Action::Skipped("its file is not in the request".to_owned())),
                Some(patch) if anchor(mutant, patch).is_some() => anchored.push((mutant, patch)),
                Some(patch) => loose.push((mutant, patch)),
            }
        }
        let commit = report
            .commit
            .as_ref()
            .filter(|commit| commit.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .unwrap_or(&head.commit);
        anchored.chunks(self.forge.batch()).try_for_each(|batch| self.create(any, (&head, commit), batch, true))?;
        loose.chunks(1).try_for_each(|one| self.create(any, (&head, commit), one, false))
    }

    /// One bad anchor has its whole batch refused, so then the batch is halved.
    fn create(
        &mut self,
        any: &impl AnyReport,
        (head, commit): (&Head, &str),
        batch: &[(&Mutant, &Patch)],
        is_anchored: bool,
    ) -> Result<(), Failure> {
        let drafts = batch.iter().map(|(mutant, patch)| Draft {
            patch,
            line: is_anchored.then_some(mutant.line),
            body: comment::body(mutant, &markdown::guidance(any, mutant), commit, is_anchored),
        });
        let action =
            match if self.is_dry { Ok(()) } else { self.forge.create(self.request, head, &Vec::from_iter(drafts)) } {
                Ok(()) if is_anchored => Action::Posted,
                Ok(()) => Action::PostedUnanchored,
                Err(Failure::Refused(400 | 422, _)) if is_anchored => {
                    return batch
                        .chunks(batch.len().div_ceil(2))
                        .try_for_each(|half| self.create(any, (head, commit), half, batch.len() > 1));
                }
                Err(other) => return Err(other),
            };
        batch.iter().for_each(|(mutant, _)| (self.tell)(mutant, action.clone()));
        Ok(())
    }
}
