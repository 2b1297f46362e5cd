//! The one trait that a plugin implements.

use crate::schemata::{Edit, Unit, to_wit};
use crate::wit::exports::xeric::plugin::{mutator, parser, schemata};
use crate::{Change, File, Idioms, Mutants, Node, Role, Syntax, wit};

pub trait Plugin: Sized {
    /// The manifest, in YAML.
    const MANIFEST: &'static str;
    /// More of the manifest: the roles that it shares with its [`crate::family`].
    const FAMILY: &'static str = "";
    /// The names and texts of the files that its `testing` needs, such as a hook or a driver.
    const FILES: &'static [(&'static str, &'static str)] = &[];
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

    /// Where a mutant can be put behind a switch, if anywhere. A fast path that has a switch asks for it.
    fn unit(_edit: &Edit<'_>) -> Option<Unit> {
        None
    }

    /// Whether the compiler copies the mutated value into other files.
    fn is_inlined(_edit: &Edit<'_>) -> bool {
        false
    }

    /// The counter of a statement or a body, if it can have one and may not run with what is around it.
    fn counter(_node: Node<'_>) -> Option<Unit> {
        None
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
        let mut manifest = [P::MANIFEST, P::FAMILY, if P::FILES.is_empty() { "" } else { "\nfiles:\n" }].concat();
        for (name, text) in P::FILES {
            manifest.extend(["  ", name, ": |2\n"]);
            manifest.extend(text.lines().flat_map(|line| ["    ", line, "\n"]));
        }
        manifest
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

impl<P: Plugin> schemata::Guest for P {
    fn place(file: wit::File, edits: Vec<schemata::Edit>) -> Vec<schemata::Placement> {
        let file = File::new(file, P::SYNTAX);
        let place = |edit: &schemata::Edit| {
            let edit = Edit { node: Node::new(&file, edit.node), range: edit.start..edit.end, change: &edit.change };
            match P::unit(&edit) {
                Some(unit) => schemata::Placement::Switched(to_wit(unit)),
                None if P::is_inlined(&edit) => schemata::Placement::Inlined,
                None => schemata::Placement::Plain,
            }
        };
        edits.iter().map(place).collect()
    }

    fn counters(file: wit::File, nodes: Vec<u32>) -> Vec<Option<schemata::Unit>> {
        let file = File::new(file, P::SYNTAX);
        nodes.into_iter().map(|node| P::counter(Node::new(&file, node)).map(to_wit)).collect()
    }
}
