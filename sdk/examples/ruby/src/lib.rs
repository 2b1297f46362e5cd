//! How Ruby is mutated. The manifest names no `grammar`, so xeric calls `parse`.

mod locals;
mod switch;

use tree_sitter_ruby::LANGUAGE;
use xeric_sdk::schemata::{Edit, Unit};
use xeric_sdk::{Change, Node, Plugin, Role, Sort, Syntax, carried, export_plugin, wit};

pub struct Ruby;

impl Plugin for Ruby {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");
    const FILES: &'static [(&'static str, &'static str)] = &[
        ("hook.rb", include_str!("../runner/hook.rb")),
        ("switch.rb", include_str!("../runner/switch.rb")),
        ("driver.rb", include_str!("../runner/driver.rb")),
        ("warming.rb", include_str!("../runner/warming.rb")),
        ("rspec.rb", include_str!("../runner/rspec.rb")),
        ("minitest.rb", include_str!("../runner/minitest.rb")),
    ];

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

    fn allows(node: Node<'_>, change: Change<'_>) -> bool {
        // The text of a heredoc follows its line, and would be left behind.
        let has_heredoc = |code: Node<'_>| code.subtree().any(|own| own.kind() == "heredoc_beginning");
        !change.drops(node).is_some_and(|dropped| has_heredoc(dropped) || locals::declares_for_later(dropped))
    }

    /// Under `ruby -w`, a `nil` whose value is not used gives a warning, and some tests fail on any warning.
    fn removal(statement: Node<'_>) -> Vec<u8> {
        let is_followed = statement.later_parts().any(|later| later.is(Role::Statement));
        if is_followed { Vec::new() } else { Self::SYNTAX.empty_statement.into() }
    }

    fn unit(edit: &Edit<'_>) -> Option<Unit> {
        switch::unit(edit)
    }

    fn vocabulary() -> Result<wit::Grammar, String> {
        Ok(carried::vocabulary(&LANGUAGE.into()))
    }

    fn parse(source: &[u8]) -> Result<Vec<wit::Node>, String> {
        carried::parse(&LANGUAGE.into(), source)
    }
}

export_plugin!(Ruby);
