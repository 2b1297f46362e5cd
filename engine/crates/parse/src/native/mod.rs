//! The grammars that are linked into the binary. This is the only module that knows tree-sitter.

mod earlier;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub use earlier::Earlier;
use tree_sitter::{ParseOptions, ParseState};
use xeric_base::ByteRange;

use self::earlier::Common;
use crate::{Grammar, Kind, KindId, NodeData, NodeId, ParseError, Parser};

type Load = fn() -> tree_sitter::Language;

const GRAMMARS: &[(&str, Load)] = &[
    ("c", || tree_sitter_c::LANGUAGE.into()),
    ("commonlisp", || tree_sitter_commonlisp::LANGUAGE_COMMONLISP.into()),
    ("cpp", || tree_sitter_cpp::LANGUAGE.into()),
    ("dart", || tree_sitter_dart::LANGUAGE.into()),
    ("go", || tree_sitter_go::LANGUAGE.into()),
    ("java", || tree_sitter_java::LANGUAGE.into()),
    ("javascript", || tree_sitter_javascript::LANGUAGE.into()),
    ("kotlin", || tree_sitter_kotlin_ng::LANGUAGE.into()),
    ("python", || tree_sitter_python::LANGUAGE.into()),
    ("rust", || tree_sitter_rust::LANGUAGE.into()),
    ("sql", || tree_sitter_sequel::LANGUAGE.into()),
    ("tsx", || tree_sitter_typescript::LANGUAGE_TSX.into()),
    ("typescript", || tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into()),
];

/// Error recovery can be quadratic, so a hostile file needs a limit on time as well as on size.
const TIME_LIMIT: Duration = Duration::from_secs(20);

/// A linked tree-sitter grammar.
pub struct NativeParser(tree_sitter::Language);

impl NativeParser {
    pub fn named(name: &str) -> Option<Self> {
        GRAMMARS.iter().find(|(known, _)| *known == name).map(|(_, load)| Self(load()))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        GRAMMARS.iter().map(|(name, _)| *name)
    }

    /// Parses and throws the result away: the floor against which benchmarks measure all later work.
    pub fn parse_only(&self, source: &[u8]) -> Result<(), ParseError> {
        self.syntax(source, None).map(drop)
    }

    fn syntax(&self, source: &[u8], old: Option<&tree_sitter::Tree>) -> Result<tree_sitter::Tree, ParseError> {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&self.0).map_err(|error| ParseError::Parser(error.to_string()))?;
        let deadline = Instant::now() + TIME_LIMIT;
        let mut in_time =
            |_: &ParseState| if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let options = ParseOptions::new().progress_callback(&mut in_time);
        // Some grammars, Go's among them, find an error in a file that lacks its last line break.
        let lacks_break = |at: usize| at == source.len() && !source.ends_with(b"\n");
        let mut read = |at: usize, _| if lacks_break(at) { b"\n" } else { source.get(at..).unwrap_or_default() };
        parser.parse_with_options(&mut read, old, Some(options)).ok_or(ParseError::TooSlow(TIME_LIMIT))
    }

    /// tree-sitter numbers its error kind 65,535; here it follows the others.
    fn error_kind(&self) -> KindId {
        self.0.node_kind_count() as KindId
    }
}

impl Parser for NativeParser {
    fn grammar(&self) -> Grammar {
        let kind = |id| Kind {
            name: self
                .0
                .node_kind_for_id(id)
                .filter(|_| self.0.node_kind_is_visible(id))
                .unwrap_or_default()
                .to_owned(),
            is_named: self.0.node_kind_is_named(id),
        };
        let error = Kind { name: "ERROR".to_owned(), is_named: true };
        let field = |id| self.0.field_name_for_id(id as u16).unwrap_or_default().to_owned();
        Grammar {
            kinds: (0..self.error_kind()).map(kind).chain([error]).collect(),
            fields: (0..=self.0.field_count()).map(field).collect(),
        }
    }

    fn parse(&self, source: &[u8]) -> Result<Vec<NodeData>, ParseError> {
        Ok(self.flatten(&self.syntax(source, None)?, source, None))
    }

    fn parse_after(&self, source: &[u8], earlier: &mut Option<Earlier>) -> Result<Vec<NodeData>, ParseError> {
        if !source.ends_with(b"\n") {
            return self.parse(source);
        }
        let mut reused = None;
        if let Some((moved, mut common)) = earlier.take().map(|earlier| earlier.towards(source)) {
            let syntax = self.syntax(source, Some(&moved))?;
            common.compare(&moved, &syntax);
            reused = Some((syntax, Some(common))).filter(|(syntax, _)| !syntax.root_node().has_error());
        }
        let (syntax, common) = reused.map_or_else(|| self.syntax(source, None).map(|syntax| (syntax, None)), Ok)?;
        let nodes = self.flatten(&syntax, source, common.as_ref());
        if !syntax.root_node().has_error() {
            *earlier = Some(Earlier { source: source.to_owned(), syntax, nodes: nodes.clone() });
        }
        Ok(nodes)
    }
}

impl NativeParser {
    fn flatten(&self, syntax: &tree_sitter::Tree, source: &[u8], common: Option<&Common>) -> Vec<NodeData> {
        let (error_kind, has_error) = (self.error_kind(), syntax.root_node().has_error());
        let mut nodes = Vec::with_capacity(syntax.root_node().descendant_count());
        let mut cursor = syntax.walk();
        let mut parent: NodeId = 0;
        // For each open node, the children still to come. Asking the cursor for one too many is slow.
        let mut to_come = vec![1];
        loop {
            let node = cursor.node();
            let id = nodes.len() as NodeId;
            let children = node.child_count();
            // A missing token of a hidden kind shows only as an error in its parent that no child explains.
            let hides_error = || node.has_error() && !node.children(&mut node.walk()).any(|child| child.has_error());
            let is_error = has_error && (node.is_error() || node.is_missing() || hides_error());
            nodes.push(NodeData {
                range: ByteRange::new(node.start_byte().min(source.len()), node.end_byte().min(source.len())),
                parent,
                after: id + 1,
                kind: node.kind_id().min(error_kind),
                field: cursor.field_id().map_or(0, u16::from),
                is_error,
                is_extra: node.is_extra() && !is_error,
                ..NodeData::default()
            });
            let is_filled =
                children > 0 && common.is_some_and(|common| common.fill(&mut nodes, node.descendant_count()).is_some());
            if children > 0 && !is_filled && cursor.goto_first_child() {
                parent = id;
                to_come.push(children);
                continue;
            }
            while let Some(left) = to_come.last_mut() {
                *left -= 1;
                if *left > 0 && cursor.goto_next_sibling() {
                    break;
                }
                to_come.pop();
                if !cursor.goto_parent() {
                    return nodes;
                }
                nodes[parent as usize].after = nodes.len() as NodeId;
                parent = nodes[parent as usize].parent;
            }
        }
    }
}
