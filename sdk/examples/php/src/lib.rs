//! How PHP is mutated. `manifest.yaml` describes its files, its roles and its tests.

use tree_sitter_php::LANGUAGE_PHP;
use xeric_sdk::{Plugin, Sort, Syntax, carried, export_plugin, wit};

pub struct Php;

impl Plugin for Php {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["or"],
            &["xor"],
            &["and"],
            &["??"],
            &["||"],
            &["&&"],
            &["|"],
            &["^"],
            &["&"],
            &["==", "!=", "===", "!==", "<>", "<=>"],
            &["<", "<=", ">", ">="],
            &["."],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "/", "%"],
            &["instanceof"],
            &["**"],
        ],
        equalities: &[("==", "!="), ("===", "!==")],
        loose_kinds: &["conditional_expression", "assignment_expression", "augmented_assignment_expression"],
        prefix_kinds: &["unary_op_expression", "cast_expression"],
        frozen_kinds: &["declare_statement", "attribute_list", "encapsed_string", "heredoc"],
        results: &[
            (Sort::Integer, &["count", "strlen", "mb_strlen", "intdiv"]),
            (Sort::Text, &["sprintf", "implode", "trim", "substr", "str_replace"]),
        ],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    fn vocabulary() -> Result<wit::Grammar, String> {
        Ok(carried::vocabulary(&LANGUAGE_PHP.into()))
    }

    fn parse(source: &[u8]) -> Result<Vec<wit::Node>, String> {
        carried::parse(&LANGUAGE_PHP.into(), source)
    }
}

export_plugin!(Php);
