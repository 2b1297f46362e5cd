//! How Go is mutated.

mod constants;
mod switch;

use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Sort, Syntax, export_plugin};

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

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        empty_values: &[
            ("\"\"", &["string"]),
            ("0", &["int", "int32", "int64", "uint", "uint32", "uint64", "float64", "time.Duration"]),
            ("nil", &["[]", "map["]),
        ],
        successes: &[("nil", &["error"])],
        adjusting_functions: &[
            "strings.TrimSpace",
            "strings.Trim",
            "strings.TrimLeft",
            "strings.TrimRight",
            "strings.TrimPrefix",
            "strings.TrimSuffix",
            "strings.ToLower",
            "strings.ToUpper",
            "strings.Replace",
            "strings.ReplaceAll",
            "bytes.TrimSpace",
            "bytes.TrimLeft",
            "bytes.TrimRight",
            "bytes.TrimPrefix",
            "bytes.TrimSuffix",
            "bytes.ToLower",
            "filepath.Clean",
            "filepath.ToSlash",
            "path.Clean",
            "strconv.Quote",
            "regexp.QuoteMeta",
            "html.EscapeString",
            "url.QueryEscape",
            "url.PathEscape",
            "math.Abs",
            "math.Floor",
            "math.Ceil",
            "math.Round",
            "slices.Compact",
        ],
        text_tests: &["HasPrefix", "HasSuffix", "Contains", "EqualFold"],
        compares_any_text: true,
        can_drop: |node| node.kind() == "keyed_element",
        ..Idioms::NONE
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

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        switch::unit(edit)
    }

    fn counter(node: Node<'_>) -> Option<Unit> {
        switch::counter(node)
    }
}

export_plugin!(Go);
