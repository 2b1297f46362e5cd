//! A mutant with all that it takes to judge it again, under any rules, after its file has changed or gone.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use once_cell::unsync::OnceCell;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xeric_arid::Observations;
use xeric_base::{ByteRange, Change, Operator, RepoPath, text};
use xeric_coverage::FileCoverage;
use xeric_parse::{Node, Tree};
use xeric_store::Content;

use super::seen::Seen;
use crate::context::Context;
use crate::propose::{Candidate, LineKey, MutantId};
use crate::wording::one_line;

/// Its JSON is a part of the store and of the export.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub id: MutantId,
    pub path: RepoPath,
    pub line: u32,
    pub language: String,
    pub operator: Operator,
    pub change: String,
    /// On one line and cut short, for display.
    pub original: String,
    pub replacement: String,
    /// The bytes and the kind of the node that is mutated.
    pub node: (u32, u32, String),
    /// The hash of the file.
    pub source: String,
    /// The hash of what the run saw of the file: which lines ran, and the facts that rules ask for after testing.
    pub coverage: Option<String>,
    #[serde(serialize_with = "write_context", deserialize_with = "read_context")]
    pub context: Context,
}

fn write_context<S: Serializer>(context: &Context, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&BASE64_STANDARD.encode(context.to_bytes()))
}

fn read_context<'de, D: Deserializer<'de>>(input: D) -> Result<Context, D::Error> {
    let bytes = BASE64_STANDARD.decode(String::deserialize(input)?).ok();
    bytes
        .and_then(|bytes| Context::from_bytes(&bytes))
        .ok_or_else(|| serde::de::Error::custom("its `context` is damaged"))
}

/// A case, with the contents that it names.
#[derive(Debug, Clone)]
pub struct Evidence {
    pub case: Case,
    pub line_key: LineKey,
    pub contents: Vec<Content>,
}

impl Evidence {
    /// Gives it the content of a [`Seen`], in place of its coverage alone.
    pub(crate) fn set_seen(&mut self, seen: Content) {
        self.case.coverage = Some(seen.hash.clone());
        self.contents.truncate(1);
        self.contents.push(seen);
    }
}

/// One file, from which evidence is taken.
pub struct Exhibit<'a> {
    path: &'a RepoPath,
    language: &'a str,
    tree: &'a Tree,
    coverage: Option<&'a FileCoverage>,
    /// The source, then any coverage.
    contents: OnceCell<Vec<Content>>,
}

pub fn content(bytes: Arc<[u8]>) -> Content {
    Content { hash: blake3::hash(&bytes).to_hex()[..32].to_owned(), bytes }
}

impl<'a> Exhibit<'a> {
    pub fn new(path: &'a RepoPath, language: &'a str, tree: &'a Tree, coverage: Option<&'a FileCoverage>) -> Self {
        Self { path, language, tree, coverage, contents: OnceCell::new() }
    }

    pub fn evidence(&self, candidate: &Candidate) -> Evidence {
        const WIDEST: usize = Case::WIDEST_CODE;
        let contents = self.contents.get_or_init(|| {
            let marks = |coverage| Seen::new(self.tree, Some(coverage), Observations::default()).to_bytes().into();
            [Some(Arc::clone(self.tree.source())), self.coverage.map(marks)]
                .into_iter()
                .flatten()
                .map(content)
                .collect()
        });
        let shown = |code: &[u8]| one_line(&text::display(&code[..code.len().min(8 * WIDEST)]), WIDEST);
        let node = self.tree.node(candidate.node);
        let case = Case {
            id: candidate.id,
            path: self.path.clone(),
            line: candidate.line,
            language: self.language.to_owned(),
            operator: candidate.operator.clone(),
            change: candidate.change.clone(),
            original: shown(&self.tree.source()[candidate.edit.range.indices()]),
            replacement: shown(&candidate.edit.replacement),
            node: (node.range().start, node.range().end, node.kind().to_owned()),
            source: contents[0].hash.clone(),
            coverage: contents.get(1).map(|coverage| coverage.hash.clone()),
            context: Context::of(node),
        };
        Evidence { case, line_key: candidate.line_key, contents: contents.clone() }
    }
}

impl Case {
    /// `original` and `replacement` are cut to this.
    pub(crate) const WIDEST_CODE: usize = 200;

    pub fn hashes(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.source).chain(&self.coverage)
    }

    pub fn stored(&self) -> xeric_store::Case {
        xeric_store::Case { mutant: self.id.0, record: serde_json::to_string(self).unwrap_or_default() }
    }

    /// Its node in the tree of its source. A later grammar may have none just like it, and then the nearest serves.
    pub fn node_in<'t>(&self, tree: &'t Tree) -> Node<'t> {
        let (start, end, kind) = &self.node;
        let range = ByteRange { start: *start, end: *end };
        let innermost = tree.covering(range);
        let mut alike = innermost.lineage().take_while(|node| node.range() == range);
        alike
            .find(|node| node.is_part() && node.kind() == kind)
            .or_else(|| innermost.lineage().find(|node| node.is_part()))
            .unwrap_or(innermost)
    }

    /// As in `cart.py:12  ROR  a > b  →  a >= b`.
    pub fn summary(&self) -> String {
        let replacement = if Change::of(&self.change).is_deletion() {
            "(removed)".to_owned()
        } else {
            one_line(&self.replacement, 50)
        };
        let (path, operator) = (one_line(&self.path.to_string(), 200), one_line(self.operator.as_str(), 20));
        format!("{path}:{}  {operator}  {}  →  {replacement}", self.line, one_line(&self.original, 50))
    }
}
