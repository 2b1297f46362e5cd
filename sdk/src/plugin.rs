//! The one trait that a plugin implements.

use crate::wit::exports::xeric::plugin::{mutator, parser};
use crate::{Change, File, Idioms, Mutants, Node, Role, Syntax, wit};

pub trait Plugin: Sized {
    /// The manifest, in YAML.
    const MANIFEST: &'static str;
    /// More of the manifest: the roles that it shares with its [`crate::family`].
    const FAMILY: &'static str = "";
    const SYNTAX: Syntax;
    const IDIOMS: Idioms = Idioms::NONE;

    /// Whether a change to this node may be proposed. Say no to what would not build.
    fn allows(_node: Node<'_>, _change: Change<'_>) -> bool {
        true
    }

    /// What stands in the place of a removed statement.
    fn removal(statement: Node<'_>) -> Vec<u8> {
        match Self::SYNTAX.empty_statement {
            _ if (Self::SYNTAX.is_needed)(statement) => [b"if (false) { ", statement.bytes(), b" }"].concat(),
            // Compilers take `if (a);` for a slip.
            ";" if statement.is(Role::Body) => "{}".into(),
            empty => empty.into(),
        }
    }

    /// Proposes the mutants of one node. Override it to add operators, and call [`crate::propose_standard`] to keep
    /// the usual ones.
    fn propose(node: Node<'_>, mutants: &mut Mutants) {
        crate::propose_standard::<Self>(node, mutants);
    }

    /// The kinds and fields of the plugin's own parser.
    fn vocabulary() -> Result<wit::Grammar, String> {
        Err(NO_PARSER.to_owned())
    }

    /// The plugin's own parser, for a manifest that names no `grammar`.
    fn parse(_source: &[u8]) -> Result<Vec<wit::Node>, String> {
        Err(NO_PARSER.to_owned())
    }
}

const NO_PARSER: &str = "it has no parser of its own; name a `grammar` in its manifest, or implement `parse`";

impl<P: Plugin> mutator::Guest for P {
    fn describe() -> String {
        [P::MANIFEST, P::FAMILY].concat()
    }

    fn propose(file: wit::File) -> Result<Vec<wit::Mutant>, String> {
        let file = File::new(file, P::SYNTAX);
        let mut mutants = Mutants::new(P::allows);
        file.wanted_nodes().for_each(|node| <P as Plugin>::propose(node, &mut mutants));
        Ok(mutants.into_list())
    }
}

impl<P: Plugin> parser::Guest for P {
    fn vocabulary() -> Result<wit::Grammar, String> {
        <P as Plugin>::vocabulary()
    }

    fn parse(source: Vec<u8>) -> Result<Vec<wit::Node>, String> {
        <P as Plugin>::parse(&source)
    }
}
