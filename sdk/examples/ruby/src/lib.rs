//! How Ruby is mutated. The manifest names no `grammar`, so xeric calls `parse`.

mod parser;

use xeric_sdk::{Plugin, Sort, Syntax, export_plugin, wit};

pub struct Ruby;

impl Plugin for Ruby {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["and", "or"],
            &["||"],
            &["&&"],
            &["==", "!=", "===", "=~", "!~", "<=>"],
            &["<", "<=", ">", ">="],
            &["|", "^"],
            &["&"],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "/", "%"],
            &["**"],
        ],
        equalities: &[("==", "!="), ("=~", "!~")],
        loose_kinds: &["conditional", "assignment", "operator_assignment", "range", "binary", "call"],
        prefix_kinds: &["unary"],
        empty_statement: "nil",
        frozen_kinds: &["in_clause", "heredoc_body"],
        results: &[
            (Sort::Integer, &["size", "length", "count", "to_i"]),
            (Sort::Float, &["to_f"]),
            (Sort::Text, &["to_s", "join", "inspect", "strip", "upcase", "downcase"]),
            (Sort::Other, &["to_a", "map", "select", "split"]),
        ],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    fn vocabulary() -> Result<wit::Grammar, String> {
        Ok(parser::vocabulary())
    }

    fn parse(source: &[u8]) -> Result<Vec<wit::Node>, String> {
        parser::parse(source)
    }
}

export_plugin!(Ruby);
