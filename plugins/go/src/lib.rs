//! How Go is mutated.

mod constants;

use xeric_sdk::{Change, Node, Plugin, Role, Sort, Syntax, export_plugin};

pub struct Go;

impl Plugin for Go {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["||"],
            &["&&"],
            &["==", "!=", "<", "<=", ">", ">="],
            &["+", "-", "|", "^"],
            &["*", "/", "%", "<<", ">>", "&", "&^"],
        ],
        prefix_kinds: &["unary_expression"],
        empty_statement: "",
        frozen_kinds: &["array_type", "import_declaration", "type_declaration"],
        scope_kinds: &[
            "statement_list",
            "if_statement",
            "for_statement",
            "expression_switch_statement",
            "type_switch_statement",
            "communication_case",
            "function_type",
            "method_elem",
        ],
        types: &[
            (Sort::Integer, &["int", "int8", "int16", "int32", "int64", "rune", "time.Duration"]),
            (Sort::Unsigned, &["uint", "uint8", "uint16", "uint32", "uint64", "uintptr", "byte"]),
            (Sort::Float, &["float32", "float64", "complex64", "complex128"]),
            (Sort::Boolean, &["bool"]),
            (Sort::Text, &["string"]),
            (Sort::Other, &["error", "any"]),
        ],
        results: &[
            (Sort::Integer, &["len", "cap", "Len", "Unix", "UnixNano", "IndexByte", "LastIndex"]),
            (
                Sort::Text,
                &["Sprintf", "Sprint", "String", "Error", "Itoa", "Quote", "Repeat", "ToLower", "ToUpper", "TrimSpace"],
            ),
            (Sort::Other, &["make", "append", "new"]),
        ],
        is_needed: |node| node.holds_a_last_use(),
        ..Syntax::C_LIKE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        match change {
            Change::Removed => {
                !(node.is(Role::Declaration) || node.is_kind(&["empty_statement"]) || node.ends_a_function())
            }
            _ => constants::stay_valid(node, change),
        }
    }

    fn removal(statement: Node<'_>) -> Vec<u8> {
        if statement.holds_a_last_use() { [b"if false { ", statement.bytes(), b" }"].concat() } else { Vec::new() }
    }
}

export_plugin!(Go);
