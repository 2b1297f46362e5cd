//! C and C++.

use crate::{Change, Idioms, Node, Role, Sort, Syntax};

pub const ROLES: &str = include_str!("c.yaml");
/// [`ROLES`] with the keys `selectors` and `probes`, for a language that also has the family's library. It needs `format: 2`.
pub const ROLES_AND_PROBES: &str = concat!(include_str!("c.yaml"), include_str!("c_probes.yaml"));

pub const SYNTAX: Syntax = Syntax {
    precedence: &[
        &["||", "or"],
        &["&&", "and"],
        &["|"],
        &["^"],
        &["&"],
        &["==", "!="],
        &["<", "<=", ">", ">="],
        &["<<", ">>"],
        &["+", "-"],
        &["*", "/", "%"],
    ],
    loose_kinds: &["conditional_expression", "assignment_expression", "comma_expression"],
    prefix_kinds: &["unary_expression", "pointer_expression", "cast_expression", "sizeof_expression"],
    frozen_kinds: &[
        "enumerator_list",
        "bitfield_clause",
        "sizeof_expression",
        "subscript_designator",
        "attribute_specifier",
        "attribute_declaration",
        "gnu_asm_expression",
        "template_argument_list",
        "template_parameter_list",
        "static_assert_declaration",
        "requires_clause",
        "concept_definition",
        "noexcept",
        "decltype",
    ],
    frozen_fields: &[
        ("case_statement", "value"),
        ("array_declarator", "size"),
        ("preproc_if", "condition"),
        ("preproc_elif", "condition"),
    ],
    scope_kinds: &["compound_statement", "for_statement", "for_range_loop"],
    types: &[
        (Sort::Integer, &["int", "long", "short", "char", "long long", "long int", "ssize_t", "ptrdiff_t", "off_t"]),
        (Sort::Integer, &["int8_t", "int16_t", "int32_t", "int64_t", "std::int32_t", "std::int64_t"]),
        (Sort::Unsigned, &["unsigned", "unsigned int", "unsigned long", "unsigned short", "unsigned char", "size_t"]),
        (Sort::Unsigned, &["uint8_t", "uint16_t", "uint32_t", "uint64_t", "unsigned long long", "std::size_t"]),
        (Sort::Float, &["float", "double", "long double"]),
        (Sort::Boolean, &["bool", "_Bool"]),
        (Sort::Text, &["string", "std::string", "std::string_view", "std::wstring"]),
    ],
    results: &[
        (Sort::Unsigned, &["strlen", "size", "length"]),
        (Sort::Integer, &["strcmp", "strncmp", "memcmp", "abs", "atoi", "tolower", "toupper"]),
        (Sort::Float, &["fabs", "sqrt", "pow", "floor", "ceil"]),
        (Sort::Text, &["to_string", "substr", "str"]),
        (Sort::Other, &["malloc", "calloc", "realloc", "strchr", "strstr", "begin", "end", "data", "c_str"]),
    ],
    cast_kinds: &["cast_expression"],
    indirect_kinds: &["pointer_declarator", "array_declarator", "function_declarator"],
    overloads: &["+", "-"],
    ..Syntax::C_LIKE
};

pub const IDIOMS: Idioms = Idioms {
    replaces_results: true,
    empty_values: &[("0", &["int", "long", "size_t", "unsigned", "double"]), ("\"\"", &["std::string"])],
    adjusting_functions: &["abs", "fabs", "floor", "ceil", "tolower", "toupper", "std::abs"],
    text_tests: &["strcmp", "strncmp", "strcasecmp", "starts_with", "ends_with"],
    ..Idioms::NONE
};

/// Says no to what does not build, and to what builds but has no defined meaning.
pub fn allows(node: Node<'_>, change: Change<'_>) -> bool {
    let is_in_macro_call = || {
        let callee = node.holder().filter(|_| node.is(Role::Argument)).and_then(|call| call.child(Role::Callee));
        callee.is_some_and(|callee| !callee.text().contains(|c: char| c.is_ascii_lowercase()))
    };
    match change {
        Change::Removed => {
            let has_label = node.subtree().any(|inner| inner.is_kind(&["labeled_statement"]));
            !(node.is(Role::Declaration) || node.text() == ";" || has_label || node.ends_a_function())
        }
        // A zero may be a null pointer.
        Change::PlusOne | Change::MinusOne if node.is(Role::Zero) => node.expected_sort().is_number(),
        // A macro may assign to its argument, or paste it.
        Change::PlusOne | Change::MinusOne => !is_in_macro_call(),
        _ => true,
    }
}
