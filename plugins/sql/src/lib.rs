//! How SQL is mutated.

use xeric_sdk::{Change, Mutants, Node, Operator, Plugin, Role, Sort, Syntax, export_plugin, propose_standard};

pub struct Sql;

impl Plugin for Sql {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    const SYNTAX: Syntax = Syntax {
        true_literal: "TRUE",
        false_literal: "FALSE",
        not: "NOT ",
        and: "AND",
        or: "OR",
        precedence: &[
            &["OR"],
            &["AND"],
            &["NOT"],
            &["=", "<>", "!=", "<", "<=", ">", ">=", "IS", "IS NOT", "IN", "NOT IN", "LIKE", "NOT LIKE", "BETWEEN"],
            &["+", "-"],
            &["*", "/", "%"],
        ],
        equalities: &[
            ("=", "<>"),
            ("=", "!="),
            ("IS", "IS NOT"),
            ("IN", "NOT IN"),
            ("LIKE", "NOT LIKE"),
            ("BETWEEN", "NOT BETWEEN"),
        ],
        loose_kinds: &["binary_expression"],
        prefix_kinds: &["unary_expression"],
        // Some servers refuse an empty statement.
        empty_statement: "SELECT 1",
        frozen_kinds: &["window_frame"],
        results: &[
            (Sort::Integer, &["count", "COUNT", "length", "LENGTH"]),
            (Sort::Other, &["now", "NOW", "date", "DATE"]),
        ],
        is_typed: false,
        ..Syntax::C_LIKE
    };

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        let is_operand_of_is = || node.holder().is_some_and(|test| test.operator().starts_with("IS"));
        match change {
            Change::Removed => !node.is(Role::Declaration),
            // The grammar reads only an operation in a `CHECK`.
            _ if change.drops(node).is_some() && node.parent().is_some_and(is_check) => false,
            // A date can be moved by an interval, but not multiplied by one.
            _ if node.is(Role::Arithmetic) && node.parts().any(|operand| operand.kind() == "interval") => {
                matches!(change, Change::Left | Change::To("+" | "-"))
            }
            Change::PlusOne | Change::MinusOne => !is_operand_of_is(),
            _ => true,
        }
    }

    /// Removal takes clauses too.
    fn propose(node: Node<'_>, mutants: &mut Mutants) {
        propose_standard::<Self>(node, mutants);
        let is_own = |outer: &str| node.parent().is_some_and(|parent| parent.kind() != outer);
        let start = match node.kind() {
            "where" if is_own("filter_expression") => Some(node),
            "order_by" if is_own("window_specification") => Some(node),
            "limit" | "offset" | "keyword_distinct" if is_own("distinct_from") && is_own("not_distinct_from") => {
                Some(node)
            }
            "group_by" => node.children().find(|child| child.kind() == "keyword_having"),
            _ => None,
        };
        if let Some(start) = start {
            mutants.splice(node, start.range().start..node.range().end, Operator::Sbr, Change::Removed, Vec::new);
        }
    }
}

fn is_check(node: Node<'_>) -> bool {
    node.children().any(|child| child.kind() == "keyword_check")
}

export_plugin!(Sql);
