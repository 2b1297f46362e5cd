//! How Python is mutated.

use xeric_sdk::{Change, Idioms, Node, Plugin, Sort, Syntax, export_plugin};

pub struct Python;

impl Plugin for Python {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        true_literal: "True",
        false_literal: "False",
        not: "not ",
        and: "and",
        or: "or",
        precedence: &[
            &["or"],
            &["and"],
            &["not"],
            &["<", "<=", ">", ">=", "==", "!=", "<>", "in", "not in", "is", "is not"],
            &["|"],
            &["^"],
            &["&"],
            &["<<", ">>"],
            &["+", "-"],
            &["*", "@", "/", "//", "%"],
            &["**"],
        ],
        equalities: &[("==", "!="), ("is", "is not"), ("in", "not in")],
        loose_kinds: &["conditional_expression", "lambda", "named_expression"],
        prefix_kinds: &["unary_operator", "await"],
        empty_statement: "pass",
        frozen_kinds: &["case_pattern", "type"],
        types: &[
            (Sort::Integer, &["int"]),
            (Sort::Float, &["float"]),
            (Sort::Boolean, &["bool"]),
            (Sort::Text, &["str", "bytes"]),
            (Sort::Other, &["list", "tuple", "dict", "bytearray", "Path"]),
        ],
        results: &[
            (Sort::Integer, &["len", "ord", "find", "rfind", "count"]),
            (Sort::Number, &["abs", "round", "sum"]),
            (
                Sort::Text,
                &["join", "format", "repr", "chr", "strip", "lstrip", "rstrip", "lower", "upper", "encode", "decode"],
            ),
            (Sort::Other, &["sorted", "split", "splitlines"]),
        ],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    const IDIOMS: Idioms = Idioms {
        replaces_results: true,
        empty_values: &[
            ("\"\"", &["str"]),
            ("b\"\"", &["bytes"]),
            ("0", &["int", "float"]),
            ("[]", &["list", "List", "Sequence"]),
            ("{}", &["dict", "Dict", "Mapping"]),
            ("set()", &["set", "Set"]),
        ],
        adjusting_methods: &[
            "strip",
            "lstrip",
            "rstrip",
            "lower",
            "upper",
            "casefold",
            "title",
            "capitalize",
            "replace",
            "removeprefix",
            "removesuffix",
            "expandtabs",
            "ljust",
            "rjust",
            "zfill",
            "resolve",
            "expanduser",
            "filter",
            "exclude",
            "order_by",
            "distinct",
        ],
        adjusting_functions: &[
            "sorted",
            "reversed",
            "abs",
            "round",
            "re.escape",
            "html.escape",
            "escape",
            "quote",
            "unquote",
            "shlex.quote",
            "os.path.normpath",
            "os.path.abspath",
            "os.path.realpath",
            "os.path.expanduser",
            "textwrap.dedent",
        ],
        text_tests: &["startswith", "endswith"],
        compares_any_text: true,
        can_drop: |node| {
            node.is_kind(&["keyword_argument", "pair"])
                && node.parent().is_some_and(|list| list.kind() != "dictionary_comprehension")
        },
        ..Idioms::NONE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        // Removing these changes nothing, or changes how the rest of the file compiles.
        const FIXED: &[&str] = &["pass_statement", "global_statement", "nonlocal_statement", "future_import_statement"];
        change != Change::Removed || !(node.is_kind(FIXED) || node.text() == "...")
    }
}

export_plugin!(Python);
