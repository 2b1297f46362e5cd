//! How Java is mutated.

mod constants;
mod switch;

use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Idioms, Node, Plugin, Role, Sort, Syntax, export_plugin};

pub struct Java;

impl Plugin for Java {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        precedence: &[
            &["||"],
            &["&&"],
            &["|"],
            &["^"],
            &["&"],
            &["==", "!="],
            &["<", "<=", ">", ">="],
            &["<<", ">>", ">>>"],
            &["+", "-"],
            &["*", "/", "%"],
        ],
        loose_kinds: &["ternary_expression", "assignment_expression", "instanceof_expression", "lambda_expression"],
        prefix_kinds: &["unary_expression", "cast_expression"],
        frozen_kinds: &["switch_label", "annotation", "annotation_type_declaration"],
        scope_kinds: &[
            "block",
            "for_statement",
            "enhanced_for_statement",
            "catch_clause",
            "try_with_resources_statement",
        ],
        types: &[
            (Sort::Integer, &["int", "long", "Integer", "Long"]),
            (Sort::Float, &["float", "double", "Float", "Double"]),
            (Sort::Boolean, &["boolean", "Boolean"]),
            (Sort::Text, &["String"]),
            // One added to these is an `int`, which does not fit where they do.
            (Sort::Other, &["char", "byte", "short", "Character", "Byte", "Short", "Object"]),
        ],
        results: &[
            (
                Sort::Integer,
                &["length", "size", "indexOf", "lastIndexOf", "compareTo", "hashCode", "parseInt", "ordinal"],
            ),
            (Sort::Text, &["toString", "substring", "trim", "format", "getMessage", "getName", "toLowerCase", "join"]),
            (Sort::Other, &["charAt"]),
        ],
        properties: &[(Sort::Integer, &["length"])],
        cast_kinds: &["cast_expression"],
        indirect_kinds: &["dimensions"],
        overloads: &["+"],
        is_needed: may_be_what_is_caught,
        ..Syntax::C_LIKE
    };

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        empty_values: &[
            ("\"\"", &["String", "CharSequence"]),
            ("0", &["int", "long", "double", "float"]),
            ("java.util.Collections.emptyList()", &["List", "Collection", "Iterable"]),
            ("java.util.Collections.emptySet()", &["Set"]),
            ("java.util.Collections.emptyMap()", &["Map"]),
            ("java.util.Optional.empty()", &["Optional"]),
        ],
        adjusting_methods: &[
            "trim",
            "strip",
            "stripLeading",
            "stripTrailing",
            "toLowerCase",
            "toUpperCase",
            "replaceFirst",
            "substring",
            "filter",
            "sorted",
            "distinct",
            "skip",
            "negate",
            "normalize",
            "toAbsolutePath",
        ],
        adjusting_functions: &[
            "Math.abs",
            "Math.floor",
            "Math.ceil",
            "Pattern.quote",
            "Character.toLowerCase",
            "Character.toUpperCase",
        ],
        text_tests: &["equals", "equalsIgnoreCase", "startsWith", "endsWith", "contains"],
        compares_any_text: true,
        ..Idioms::NONE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        let is_fixed = match change {
            Change::Removed => node.is(Role::Declaration),
            // With a constant test, either a loop's body or what follows it cannot be reached.
            Change::True | Change::False => {
                node.is(Role::Condition) && node.holder().is_some_and(|outer| outer.is(Role::Loop))
            }
            _ => false,
        };
        // Only a pattern's variable depends on a test. A test for null changes no type.
        let has_pattern =
            || node.function().is_some_and(|method| method.subtree().any(|inner| bound_by(inner).is_some()));
        !is_fixed && node.keeps_flow_valid(change) && (node.keeps_narrowing(change, bound_by) || !has_pattern())
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        switch::unit(edit)
    }

    fn is_inlined(edit: &Edit<'_>) -> bool {
        constants::leaves_its_file(edit.node)
    }
}

/// Catching a checked exception that nothing throws is an error, but dead code counts as throwing.
fn may_be_what_is_caught(code: Node<'_>) -> bool {
    let is_tried =
        |node: Node<'_>| node.field() == "body" && node.parent().is_some_and(|outer| outer.kind().starts_with("try"));
    code.ancestors().any(is_tried) && code.subtree().any(|node| node.is(Role::Call))
}

/// The `s` of `x instanceof String s`, which exists only where the test holds.
fn bound_by(test: Node<'_>) -> Option<Node<'_>> {
    test.in_field("name").filter(|_| test.kind() == "instanceof_expression")
}

export_plugin!(Java);
