//! How {{name}} is mutated. `manifest.yaml` describes its files, its roles and its tests.

use tree_sitter_{{crate}}::LANGUAGE;
use xeric_sdk::{Plugin, Syntax, carried, export_plugin, wit};

pub struct Language;

impl Plugin for Language {
    const MANIFEST: &'static str = include_str!("../manifest.yaml");

    // Change what differs from C: the words for truth, the operators and their precedence, and the empty statement.
    const SYNTAX: Syntax = Syntax { is_typed: false, ..Syntax::C_LIKE };

    fn vocabulary() -> Result<wit::Grammar, String> {
        Ok(carried::vocabulary(&LANGUAGE.into()))
    }

    fn parse(source: &[u8]) -> Result<Vec<wit::Node>, String> {
        carried::parse(&LANGUAGE.into(), source)
    }
}

export_plugin!(Language);
