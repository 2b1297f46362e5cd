//! For a plugin that carries a tree-sitter parser: from that one's tree to the interface's flat one.

use tree_sitter::Language;

use crate::wit::{Grammar, Kind, Node, NodeFlags};

pub fn vocabulary(language: &Language) -> Grammar {
    let name = |name: Option<&str>| name.unwrap_or_default().to_owned();
    let kinds = (0..language.node_kind_count() as u16).map(|id| Kind {
        name: name(language.node_kind_for_id(id).filter(|_| language.node_kind_is_visible(id))),
        named: language.node_kind_is_named(id),
    });
    Grammar {
        // tree-sitter's error kind has the id 65,535. Here it comes after the others.
        kinds: kinds.chain([Kind { name: "ERROR".to_owned(), named: true }]).collect(),
        fields: (0..=language.field_count() as u16).map(|id| name(language.field_name_for_id(id))).collect(),
    }
}

pub fn parse(language: &Language, source: &[u8]) -> Result<Vec<Node>, String> {
    let error_kind = language.node_kind_count() as u16;
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(language).map_err(|error| error.to_string())?;
    let tree = parser.parse(source, None).ok_or("the parser gave up")?;

    let mut nodes: Vec<Node> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut cursor = tree.walk();
    loop {
        let node = cursor.node();
        let mut flags = NodeFlags::empty();
        flags.set(NodeFlags::ERROR, node.is_error() || node.is_missing());
        flags.set(NodeFlags::EXTRA, node.is_extra() && !node.is_error());
        nodes.push(Node {
            roles: 0,
            start: node.start_byte() as u32,
            end: node.end_byte() as u32,
            parent: open.last().map_or(0, |parent| *parent as u32),
            after: 0,
            kind: node.kind_id().min(error_kind),
            field: cursor.field_id().map_or(0, u16::from),
            flags,
        });
        open.push(nodes.len() - 1);
        if cursor.goto_first_child() {
            continue;
        }
        // Close this node, and each ancestor of which it is the last.
        while let Some(done) = open.pop() {
            nodes[done].after = nodes.len() as u32;
            if cursor.goto_next_sibling() {
                break;
            }
            if !cursor.goto_parent() {
                return Ok(nodes);
            }
        }
    }
}
