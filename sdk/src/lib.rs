//! Write a language plugin for xeric: implement [`Plugin`], and call [`export_plugin!`].
//!
//! The five standard operators are here, written against roles. A plugin supplies a manifest that gives its grammar's
//! nodes those roles, and a [`Syntax`] table. It overrides a method only where a table cannot say what will build.
//! A table of [`Idioms`] brings five more operators.

#[cfg(feature = "tree-sitter")]
pub mod carried;
pub mod family;
mod file;
mod flow;
mod idioms;
mod mutants;
mod narrowing;
mod operators;
mod plugin;
mod precedence;
mod role;
pub mod schemata;
mod scopes;
mod sort;
mod syntax;
mod tree;
mod usage;

pub use file::File;
pub use idioms::Idioms;
pub use mutants::{Change, Mutants, Operator};
pub use operators::{propose_prefix, propose_standard};
pub use plugin::Plugin;
pub use role::Role;
pub use scopes::Binding;
pub use sort::Sort;
pub use syntax::Syntax;
pub use tree::Node;

/// The types of `wit/plugin.wit`, and the glue behind [`export_plugin!`].
pub mod wit {
    wit_bindgen::generate!({ world: "plugin-with-schemata", pub_export_macro: true, default_bindings_module: "xeric_sdk::wit" });

    pub use exports::xeric::plugin::mutator::{File, Grammar, Kind, Mutant, Node, NodeFlags};
}

/// Makes the crate a component that exports this [`Plugin`].
#[macro_export]
macro_rules! export_plugin {
    ($plugin:ident) => {
        // The export names are not valid symbols on other targets, where the crate is only checked and tested.
        #[cfg(target_arch = "wasm32")]
        #[allow(unsafe_code)]
        const _: () = {
    $crate::wit::export!($plugin with_types_in $crate::wit);
        };
    };
}
