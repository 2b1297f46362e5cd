//! Between the engine's trees and the interface's.

use xeric_base::ByteRange;
use xeric_parse::{Grammar, Kind, NodeData, Role};

use crate::Request;
use crate::wit::mutator::{self, NodeFlags};

pub fn file(request: &Request<'_>) -> mutator::File {
    let flag = |is_set: bool, flag| if is_set { flag } else { NodeFlags::empty() };
    let node = |(id, node): (u32, &NodeData)| mutator::Node {
        roles: node.roles.bits(),
        start: node.range.start,
        end: node.range.end,
        parent: node.parent,
        after: node.after,
        kind: node.kind,
        field: node.field,
        flags: flag(node.is_error, NodeFlags::ERROR)
            | flag(node.is_extra, NodeFlags::EXTRA)
            | flag((request.is_arid)(id), NodeFlags::ARID),
    };
    let Grammar { kinds, fields } = request.tree.grammar();
    let kinds = kinds.iter().map(|kind| mutator::Kind { name: kind.name.clone(), named: kind.is_named }).collect();
    mutator::File {
        path: request.path.as_str().to_owned(),
        source: request.tree.source().to_vec(),
        nodes: (0..).zip(request.tree.arena()).map(node).collect(),
        grammar: mutator::Grammar { kinds, fields: fields.clone() },
        roles: Role::names().map(str::to_owned).collect(),
        lines: request.lines.iter().copied().collect(),
    }
}

pub fn grammar(grammar: mutator::Grammar) -> Grammar {
    let kinds = grammar.kinds.into_iter().map(|kind| Kind { name: kind.name, is_named: kind.named }).collect();
    Grammar { kinds, fields: grammar.fields }
}

pub fn node(node: mutator::Node) -> NodeData {
    NodeData {
        range: ByteRange { start: node.start, end: node.end },
        parent: node.parent,
        after: node.after,
        kind: node.kind,
        field: node.field,
        is_error: node.flags.contains(NodeFlags::ERROR),
        is_extra: node.flags.contains(NodeFlags::EXTRA),
        ..NodeData::default()
    }
}
