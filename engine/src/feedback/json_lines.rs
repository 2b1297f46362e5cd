//! Feedback as JSON Lines. Each line stands alone and has its version, so that two files merge by joining their lines.

use std::collections::HashSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use xeric_base::text;
use xeric_store::Content;

use super::{Answer, Vote, case};
use crate::Error;

/// That of a vote's line and a content's.
pub const VERSION: u32 = 1;
/// That of a withdrawal's line, and the newest that is read. An older xeric must not take such a line for a vote.
const WITHDRAWAL_VERSION: u32 = 2;
pub const MAX_BYTES: u64 = 1 << 30;

/// How xeric itself begins a line of content.
const CONTENT_START: &str = r#"{"version":1,"type":"content","hash":""#;

/// Votes, with the contents that they name.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    pub votes: Vec<Vote>,
    pub contents: Vec<Content>,
}

/// A [`Batch`] whose votes may name their repositories, and may be withdrawals.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FullBatch {
    pub answers: Vec<Answer>,
    pub contents: Vec<Content>,
}

impl From<Batch> for FullBatch {
    fn from(Batch { votes, contents }: Batch) -> Self {
        Self { answers: votes.into_iter().map(Answer::from).collect(), contents }
    }
}

impl FullBatch {
    pub fn new(answers: Vec<Answer>, contents: Vec<Content>) -> Self {
        Self { answers, contents }
    }

    /// Gives a repository to each answer that names none.
    #[must_use]
    pub fn in_repository(mut self, repository: Option<&str>) -> Self {
        for answer in self.answers.iter_mut().filter(|answer| answer.repository.is_none()) {
            answer.repository = repository.map(str::to_owned);
        }
        self
    }

    fn into_votes(self) -> Batch {
        let votes = self.answers.into_iter().filter(|answer| !answer.is_withdrawal).map(|answer| answer.vote);
        Batch { votes: votes.collect(), contents: self.contents }
    }
}

#[derive(Serialize, Deserialize)]
struct Line {
    version: u32,
    #[serde(flatten)]
    entry: Entry,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Entry {
    Vote(Box<Answer>),
    Withdrawal(Box<Answer>),
    Content(Written),
}

/// A content in JSON.
#[derive(Clone, Serialize, Deserialize)]
pub struct Written {
    hash: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    /// For what is not UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
}

impl Written {
    pub fn of(Content { hash, bytes }: &Content) -> Self {
        let text = std::str::from_utf8(bytes).ok().map(str::to_owned);
        Self { hash: hash.clone(), base64: text.is_none().then(|| BASE64_STANDARD.encode(bytes)), text }
    }

    pub(crate) fn hash(&self) -> &str {
        &self.hash
    }

    /// `None` unless it has its hash.
    pub fn read(self) -> Option<Content> {
        let bytes = self.text.map(String::into_bytes).or_else(|| BASE64_STANDARD.decode(self.base64?).ok())?;
        Some(case::content(bytes.into())).filter(|content| content.hash == self.hash)
    }
}

pub fn write(batch: &Batch) -> String {
    write_full(batch.clone().into())
}

pub fn write_full(batch: FullBatch) -> String {
    let answers = batch.answers.into_iter().map(|answer| match answer.is_withdrawal {
        true => Line { version: WITHDRAWAL_VERSION, entry: Entry::Withdrawal(answer.into()) },
        false => Line { version: VERSION, entry: Entry::Vote(answer.into()) },
    });
    let contents = batch.contents.iter().map(|own| Line { version: VERSION, entry: Entry::Content(Written::of(own)) });
    answers.chain(contents).map(|line| serde_json::to_string(&line).unwrap_or_default() + "\n").collect()
}

/// An error is the cause alone.
pub fn parse_votes(bytes: &[u8]) -> Result<Batch, String> {
    parse_answers(bytes).map(FullBatch::into_votes)
}

/// As [`parse_votes`], with repositories and withdrawals.
pub(crate) fn parse_answers(bytes: &[u8]) -> Result<FullBatch, String> {
    let mut batch = FullBatch::default();
    for line in text::display(bytes).lines() {
        match read_line(line).map_err(|(cause, _)| cause)? {
            Some(Entry::Vote(answer)) => batch.answers.push(*answer),
            Some(Entry::Withdrawal(answer)) => batch.answers.push(Answer { is_withdrawal: true, ..*answer }),
            _ => {}
        }
    }
    Ok(batch)
}

/// As [`parse_full`], without repositories and withdrawals.
pub fn parse(bytes: &[u8], name: &str, wants_sources: bool) -> Result<Batch, Error> {
    parse_full(bytes, name, wants_sources).map(FullBatch::into_votes)
}

/// Reads a whole file, or says what is wrong with its first bad line. Without `wants_sources`, contents are passed over.
pub fn parse_full(bytes: &[u8], name: &str, wants_sources: bool) -> Result<FullBatch, Error> {
    let text = text::decode(bytes, name)?;
    let (mut batch, mut numbers, mut hashes) = (FullBatch::default(), Vec::new(), HashSet::new());
    let bad = |number: usize, cause: &str, help: &str| Error::usage(format!("{name}:{number}: {cause}"), help);
    // Files that are joined with `cat` may each have begun with a byte-order mark.
    for (number, line) in (1..).zip(text.lines().map(|line| line.trim_start_matches('\u{feff}').trim())) {
        if let Some((hash, _)) =
            line.strip_prefix(CONTENT_START).filter(|_| !wants_sources).and_then(|rest| rest.split_once('"'))
        {
            hashes.insert(hash.to_owned());
            continue;
        }
        match read_line(line).map_err(|(cause, help)| bad(number, &cause, help))? {
            Some(Entry::Vote(answer)) => {
                batch.answers.push(*answer);
                numbers.push(number);
            }
            Some(Entry::Withdrawal(answer)) => {
                batch.answers.push(Answer { is_withdrawal: true, ..*answer });
                numbers.push(number);
            }
            Some(Entry::Content(written)) => {
                let content =
                    written.read().ok_or_else(|| bad(number, "this content does not have its hash", RESTORE))?;
                hashes.insert(content.hash.clone());
                batch.contents.push(content);
            }
            None => {}
        }
    }
    for (answer, number) in batch.answers.iter().zip(numbers).filter(|(answer, _)| !answer.is_withdrawal) {
        if let Some(hash) = answer.vote.mutant.hashes().find(|hash| !hashes.contains(*hash)) {
            return Err(bad(number, &format!("this vote needs the content {hash}, which no line has"), RESTORE));
        }
    }
    Ok(batch)
}

const RESTORE: &str = "put the file back as `xeric feedback export` wrote it";

fn read_line(line: &str) -> Result<Option<Entry>, (String, &'static str)> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    if line.is_empty() {
        return Ok(None);
    }
    if ["<<<<<<<", "=======", ">>>>>>>", "|||||||"].iter().any(|marker| line.starts_with(marker)) {
        return Err((
            "this is the marker of a merge conflict".to_owned(),
            "delete the markers, and keep the lines of both sides",
        ));
    }
    let read = serde_json::from_str::<Line>(line);
    let version = read
        .as_ref()
        .map(|line| line.version)
        .or_else(|_| serde_json::from_str(line).map(|line: Versioned| line.version));
    match (read, version) {
        (_, Ok(version)) if version > WITHDRAWAL_VERSION => Err((
            format!("this line has version {version}, and this xeric reads up to {WITHDRAWAL_VERSION}"),
            "upgrade xeric",
        )),
        (Ok(line), _) => Ok(Some(line.entry)),
        (Err(error), _) => {
            Err((format!("this is not a line of feedback: {}", error.to_string().replace(" line 1 ", " ")), RESTORE))
        }
    }
}
