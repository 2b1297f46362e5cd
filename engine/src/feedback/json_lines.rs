//! Feedback as JSON Lines. Each line stands alone and has its version, so that two files merge by joining their lines.

use std::collections::HashSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use xeric_base::text;
use xeric_store::Content;

use super::{Vote, case};
use crate::Error;

pub const VERSION: u32 = 1;
pub const MAX_BYTES: u64 = 1 << 30;

/// How xeric itself begins a line of content.
const CONTENT_START: &str = r#"{"version":1,"type":"content","hash":""#;

/// Votes, with the contents that they name.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    pub votes: Vec<Vote>,
    pub contents: Vec<Content>,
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
    Vote(Box<Vote>),
    Content(Written),
}

/// A content in JSON.
#[derive(Serialize, Deserialize)]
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

    /// `None` unless it has its hash.
    pub fn read(self) -> Option<Content> {
        let bytes = self.text.map(String::into_bytes).or_else(|| BASE64_STANDARD.decode(self.base64?).ok())?;
        Some(case::content(bytes.into())).filter(|content| content.hash == self.hash)
    }
}

pub fn write(batch: &Batch) -> String {
    let votes = batch.votes.iter().map(|vote| Entry::Vote(Box::new(vote.clone())));
    let entries = votes.chain(batch.contents.iter().map(Written::of).map(Entry::Content));
    entries.map(|entry| serde_json::to_string(&Line { version: VERSION, entry }).unwrap_or_default() + "\n").collect()
}

/// An error is the cause alone.
pub fn parse_votes(bytes: &[u8]) -> Result<Batch, String> {
    let mut batch = Batch::default();
    for line in text::display(bytes).lines() {
        if let Some(Entry::Vote(vote)) = read_line(line).map_err(|(cause, _)| cause)? {
            batch.votes.push(*vote);
        }
    }
    Ok(batch)
}

/// Reads a whole file, or says what is wrong with its first bad line. Without `wants_sources`, contents are passed over.
pub fn parse(bytes: &[u8], name: &str, wants_sources: bool) -> Result<Batch, Error> {
    let text = text::decode(bytes, name)?;
    let (mut batch, mut numbers, mut hashes) = (Batch::default(), Vec::new(), HashSet::new());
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
            Some(Entry::Vote(vote)) => {
                batch.votes.push(*vote);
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
    for (vote, number) in batch.votes.iter().zip(numbers) {
        if let Some(hash) = vote.mutant.hashes().find(|hash| !hashes.contains(*hash)) {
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
        (_, Ok(version)) if version > VERSION => {
            Err((format!("this line has version {version}, and this xeric reads up to {VERSION}"), "upgrade xeric"))
        }
        (Ok(line), _) => Ok(Some(line.entry)),
        (Err(error), _) => {
            Err((format!("this is not a line of feedback: {}", error.to_string().replace(" line 1 ", " ")), RESTORE))
        }
    }
}
