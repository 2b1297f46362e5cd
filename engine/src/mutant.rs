//! A mutant that was chosen, with its status.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xeric_base::{ByteRange, Change, Edit, Operator, RepoPath, Status, text};
use xeric_parse::{NodeId, Tree};

use crate::propose::{Candidate, Identities, MutantId};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Mutant {
    pub id: MutantId,
    pub path: RepoPath,
    pub line: u32,
    pub end_line: u32,
    pub start_byte: u32,
    pub end_byte: u32,
    pub operator: Operator,
    pub change: String,
    pub original: String,
    pub replacement: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub surfaced: bool,
    /// The exact bytes. `original` and `replacement` are decoded for display.
    #[serde(skip)]
    pub edit: Edit,
    /// Empty in a report that was read back, if the file is not at hand.
    #[serde(skip)]
    pub source: Arc<[u8]>,
    #[serde(skip)]
    pub node: NodeId,
    /// The chance that it survives and is worth a test, or 0 with no history to go by.
    #[serde(skip)]
    pub worth: f64,
}

impl Mutant {
    pub fn new(path: &RepoPath, source: &Arc<[u8]>, candidate: &Candidate) -> Self {
        let Candidate { id, line, node, edit, operator, change, is_covered, .. } = candidate.clone();
        let original = text::display(&source[edit.range.indices()]).into_owned();
        Self {
            id,
            path: path.clone(),
            line,
            end_line: line + original.trim_end().matches('\n').count() as u32,
            start_byte: edit.range.start,
            end_byte: edit.range.end,
            operator,
            change,
            original,
            replacement: text::display(&edit.replacement).into_owned(),
            status: if is_covered { Status::Pending } else { Status::NotCovered },
            reason: None,
            surfaced: false,
            edit,
            source: Arc::clone(source),
            node,
            worth: 0.0,
        }
    }

    pub fn typed_change(&self) -> Change<'_> {
        Change::of(&self.change)
    }

    /// Its edit in another version of its file, if that still has its line.
    pub(crate) fn edit_in(&self, tree: &Tree) -> Option<Edit> {
        let (original, mut identities) = (self.original.as_bytes(), Identities::new(&self.path, tree));
        let starts = (0..tree.source().len()).filter(|start| tree.source()[*start..].starts_with(original));
        let replacement = self.replacement.as_bytes();
        let mut edits = starts.map(|start| Edit {
            range: ByteRange::new(start, start + original.len()),
            replacement: replacement.to_owned(),
        });
        edits.find(|edit| {
            let line = identities.line_key(tree.lines().line_of(edit.range.start));
            identities.id(line, edit, &self.operator) == self.id
        })
    }

    /// What stands before the edit on its first line, and after it on its last.
    pub fn context(&self) -> (String, String) {
        let is_break = |byte: &u8| *byte == b'\n';
        let before =
            self.source.get(..self.start_byte as usize).unwrap_or_default().rsplit(is_break).next().unwrap_or_default();
        let after =
            self.source.get(self.end_byte as usize..).unwrap_or_default().split(is_break).next().unwrap_or_default();
        (text::display(&text::narrow(before)).into_owned(), text::display(after).trim_end().to_owned())
    }

    /// One plain sentence on what no test noticed.
    pub fn sentence(&self) -> String {
        self.sentence_with(crate::wording::quoted)
    }

    pub fn how_to_answer(&self) -> String {
        format!("xeric feedback add {} please-fix (or not-useful)", &self.id.to_string()[..8])
    }

    pub fn how_to_check(&self) -> String {
        format!("xeric run --mutant {}", &self.id.to_string()[..8])
    }

    /// The same as [`Mutant::sentence`], with each piece of code as `mark` writes it.
    pub fn sentence_with(&self, mark: fn(&str) -> String) -> String {
        const LONGEST_QUOTE: usize = 48;
        let quote = |code: &str| {
            let code = code.split_whitespace().collect::<Vec<_>>().join(" ");
            (code.chars().count() <= LONGEST_QUOTE).then(|| mark(&code))
        };
        let this = |noun: &str| quote(&self.original).unwrap_or_else(|| format!("this {noun}"));
        let both = quote(&self.original).zip(quote(&self.replacement));
        let is_revert = self.operator.as_str() == Operator::REVERT;
        let what = match (self.typed_change(), both) {
            (Change::Dropped, _) if is_revert => {
                let added = quote(self.original.trim().trim_matches(','));
                format!("{}, which this change adds, is left out", added.as_deref().unwrap_or("this code"))
            }
            (_, Some((now, before))) if is_revert => format!("{now} is changed back to {before}"),
            (_, None) if is_revert => "this edit is undone".to_owned(),
            (Change::Removed, _) if self.end_line > self.line => "these lines are removed".to_owned(),
            (Change::Removed, _) => "this statement is removed".to_owned(),
            (Change::True | Change::False, _) => format!("{} is always {}", this("condition"), self.change),
            (Change::Left | Change::Right, _) => {
                format!("{} is cut down to its {} side", this("expression"), self.change)
            }
            (Change::PlusOne, _) => format!("{} is one higher", this("value")),
            (Change::MinusOne, _) => format!("{} is one lower", this("value")),
            (Change::Negated, _) => format!("{} is negated", this("condition")),
            (Change::Empty, _) => format!("{} is replaced by {}", this("value"), mark(self.replacement.trim())),
            (Change::NoError, _) => format!("this returns no error in place of {}", this("value")),
            (Change::Unwrapped, Some((call, input))) => format!("{call} is just {input}"),
            (Change::Unwrapped, None) => "this call gives back its input unchanged".to_owned(),
            (Change::Dropped, _) => {
                format!("{} is left out", quote(self.original.trim_matches(',')).as_deref().unwrap_or("this entry"))
            }
            (Change::Unguarded, _) => format!("{} does not allow for a missing value", this("expression")),
            (_, Some((original, replacement))) => format!("{original} becomes {replacement}"),
            (_, None) => format!("this expression uses {} instead", mark(&self.change)),
        };
        format!("No test fails when {what}.")
    }
}
