//! Brings a request's comments into line with a report. The report may be from a fork, and is trusted only as text.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::time::Duration;

use xeric_base::{Status, text};

use super::Target;
use super::api::{ATTEMPTS, Failure, TOO_LARGE};
use super::comment::{self, Marker};
use super::connect::connect;
use super::forge::{Anchor, Draft, Forge, Head, Patch};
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

/// Hears what is done about a mutant, with the text of its comment if that is a new one.
type Listener<'a> = &'a mut dyn FnMut(&Mutant, Action, Option<&str>);

/// A finding that has no comment yet, with its file in the request.
type Pending<'a> = (&'a Mutant, Cow<'a, Patch>);

struct Poster<'a> {
    forge: &'a dyn Forge,
    request: u64,
    is_dry: bool,
    tell: Listener<'a>,
    warn: fn(&str),
    /// Why the forge would not take some comment anywhere. The others are still posted.
    refusal: Option<Failure>,
}

/// It posts all that the report says, so give it one that is [for others](crate::report::FullReport::for_others).
pub fn post(
    target: &Target,
    request: u64,
    report: &impl AnyReport,
    is_dry: bool,
    tell: &mut dyn FnMut(&Mutant, Action),
) -> Result<(), Error> {
    post_with_text(target, request, report, is_dry, &mut |mutant, action, _| tell(mutant, action))
}

/// The same as [`post`], and `tell` also gets the Markdown of each new comment.
pub fn post_with_text(
    target: &Target,
    request: u64,
    report: &impl AnyReport,
    is_dry: bool,
    tell: &mut dyn FnMut(&Mutant, Action, Option<&str>),
) -> Result<(), Error> {
    let (forge, mut told, mut attempt) = (connect(target)?, HashSet::new(), 0);
    let tell = &mut |mutant: &Mutant, action, text: Option<&str>| {
        if told.insert(mutant.id) {
            tell(mutant, action, text);
        }
    };
    let mut poster = Poster { forge: &*forge, request, is_dry, tell, warn: target.tell, refusal: None };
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

/// Whether the request adds the finding's very line. Without the file's diff, a report of the head is taken at its word.
fn is_on_added_line(mutant: &Mutant, patch: &Patch, is_of_head: bool) -> bool {
    let Some(hunks) = &patch.text else { return is_of_head };
    let start = mutant.original.lines().next().unwrap_or_default().trim();
    let is_there = |(line, code): &(u32, Vec<u8>)| *line == mutant.line && text::display(code).contains(start);
    xeric_change::added_lines(hunks).iter().any(is_there)
}

/// A file of the request. Where the forge lists only some, any other file may be one too.
fn patch_of<'h>(head: &'h Head, path: &str) -> Option<Cow<'h, Patch>> {
    let unlisted = || Cow::Owned(Patch { path: path.to_owned(), old_path: path.to_owned(), text: None });
    let listed = head.files.iter().find(|patch| patch.path == path).map(Cow::Borrowed);
    listed.or_else(|| head.has_more_files.then(unlisted))
}

impl Poster<'_> {
    fn reconcile(&mut self, any: &impl AnyReport) -> Result<(), Failure> {
        let (report, head, mut known) = (any.report(), self.forge.head(self.request)?, HashSet::new());
        let is_hash = |commit: &&String| commit.bytes().all(|byte| byte.is_ascii_hexdigit());
        let commit = report.commit.as_ref().filter(is_hash).unwrap_or(&head.commit);
        if *commit != head.commit {
            (self.warn)(&format!(
                "the report is of {commit:.12}, but the request's head is {:.12}, so lines may differ; run xeric on the head, not on a merge of it",
                head.commit
            ));
        }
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
                (self.tell)(mutant, Action::Known, None);
                continue;
            };
            let action = match if self.is_dry { Ok(()) } else { self.forge.edit(&thread, &body) } {
                Ok(()) if is_killed => Action::MarkedKilled,
                Ok(()) => Action::Unmarked,
                // It may be another account's, or deleted since.
                Err(Failure::Refused(403 | 404, why)) => Action::Skipped(why),
                Err(other) => return Err(other),
            };
            (self.tell)(mutant, action, None);
        }

        let (mut anchored, mut loose) = (Vec::new(), Vec::new());
        for (number, mutant) in report.findings().enumerate().filter(|(_, mutant)| known.insert(mutant.id)) {
            match patch_of(&head, mutant.path.as_str()) {
                _ if number >= MOST_COMMENTS => {
                    (self.tell)(mutant, Action::Skipped(format!("past the limit of {MOST_COMMENTS} comments")), None)
                }
                None => (self.tell)(mutant, Action::Skipped("its file is not in the request".to_owned()), None),
                Some(patch) if is_on_added_line(mutant, &patch, *commit == head.commit) => {
                    anchored.push((mutant, patch))
                }
                Some(patch) => loose.push((mutant, patch)),
            }
        }
        for batch in anchored.chunks(self.forge.batch()) {
            self.create(any, (&head, commit), batch, Anchor::Line)?;
        }
        for one in loose.chunks(1) {
            self.create(any, (&head, commit), one, self.forge.fallback())?;
        }
        self.refusal.take().map_or(Ok(()), Err)
    }

    /// One bad anchor has its whole batch refused, so then the batch is split. A single comment takes the next anchor.
    fn create(
        &mut self,
        any: &impl AnyReport,
        (head, commit): (&Head, &str),
        batch: &[Pending<'_>],
        anchor: Anchor,
    ) -> Result<(), Failure> {
        let drafts = Vec::from_iter(batch.iter().map(|(mutant, patch)| Draft {
            patch,
            line: mutant.line,
            body: comment::body(mutant, &markdown::guidance(any, mutant), commit, anchor == Anchor::Line),
        }));
        let outcome = if self.is_dry { Ok(()) } else { self.forge.create(self.request, head, anchor, &drafts) };
        let is_one_file = batch.iter().all(|(mutant, _)| mutant.path == batch[0].0.path);
        let (size, next) = match outcome {
            Ok(()) => {
                let action = if anchor == Anchor::Line { Action::Posted } else { Action::PostedUnanchored };
                for ((mutant, _), draft) in batch.iter().zip(&drafts) {
                    (self.tell)(mutant, action.clone(), Some(&draft.body));
                }
                return Ok(());
            }
            Err(Failure::Refused(status @ (400 | 422 | TOO_LARGE), why)) if anchor == Anchor::Request => {
                (self.tell)(batch[0].0, Action::Skipped(why.clone()), None);
                self.refusal = Some(Failure::Refused(status, why));
                return Ok(());
            }
            // No comment can stand in a file whose diff is too large.
            Err(Failure::Refused(TOO_LARGE, _)) if is_one_file => (1, Anchor::Request),
            Err(Failure::Refused(400 | 422 | TOO_LARGE, _)) => match anchor {
                Anchor::Line if batch.len() > 1 => (batch.len().div_ceil(2), Anchor::Line),
                Anchor::Line => (1, self.forge.fallback()),
                Anchor::File | Anchor::Request => (1, Anchor::Request),
            },
            Err(other) => return Err(other),
        };
        batch.chunks(size).try_for_each(|part| self.create(any, (head, commit), part, next))
    }
}
