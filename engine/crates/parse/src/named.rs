//! Named selectors: what probes, recorded values and REV must know of a grammar, and roles do not tell.
//!
//! Few nodes are ever asked, so these are tried on demand, and not assigned to every node as roles are.

use std::collections::BTreeMap;

use serde::Deserialize;
use xeric_base::suggestion;

use crate::selector::Selector;
use crate::{Grammar, LanguageError, Node, manifest};

/// A key of a manifest's `selectors`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Named {
    /// What must come first in a file, before any added import.
    Preamble,
    /// A statement before which no other may be put.
    Pinned,
    /// A name that is both a key and its value.
    Shorthand,
    /// Code in which no function may be called.
    Constant,
    /// A part of a condition that binds a name for later code.
    Binding,
    /// A module within a file, from which the file's own names need a longer path.
    InlineModule,
    /// A statement that exports the functions in it.
    Export,
    /// A statement that exports all that it names.
    ExportList,
    /// A function that has no `this` and no `arguments` of its own.
    Arrow,
    /// The name of a parameter that is not taken apart, with its `...` if it has one.
    WholeParameter,
    /// A declared name whose scope is the whole function.
    HoistedName,
    /// A literal that has no role, such as a character or a regular expression.
    OtherLiteral,
}

const NAMES: [(&str, Named); 12] = [
    ("preamble", Named::Preamble),
    ("pinned", Named::Pinned),
    ("shorthand", Named::Shorthand),
    ("constant", Named::Constant),
    ("binding", Named::Binding),
    ("inline_module", Named::InlineModule),
    ("export", Named::Export),
    ("export_list", Named::ExportList),
    ("arrow", Named::Arrow),
    ("whole_parameter", Named::WholeParameter),
    ("hoisted_name", Named::HoistedName),
    ("other_literal", Named::OtherLiteral),
];

/// A manifest's `selectors`, as written.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(transparent)]
pub struct NamedSelectors(BTreeMap<String, Vec<manifest::Selector>>);

impl NamedSelectors {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The same, resolved for one grammar.
#[derive(Debug, Default)]
pub(crate) struct NamedTable(Vec<(Named, Selector)>);

impl NamedTable {
    /// `borrowed` fills in the names that `own` lacks. It may be for another grammar, so what does not resolve is left out.
    pub fn new(own: &NamedSelectors, borrowed: &NamedSelectors, grammar: &Grammar) -> Result<Self, LanguageError> {
        let names = || NAMES.iter().map(|(name, _)| *name);
        if let Some(name) = own.0.keys().find(|name| !names().any(|known| known == *name)) {
            return Err(LanguageError(format!("unknown name `{name}` in `selectors`; {}", suggestion(name, names()))));
        }
        let mut table = Vec::new();
        for (name, named) in NAMES {
            let resolve = |written| Selector::new(written, grammar).map(|selector| (named, selector));
            let Some(written) = own.0.get(name) else {
                table.extend(borrowed.0.get(name).into_iter().flatten().flat_map(resolve));
                continue;
            };
            let wrong = |cause| LanguageError(format!("`selectors.{name}`: {cause}"));
            table.extend(written.iter().map(resolve).collect::<Result<Vec<_>, _>>().map_err(wrong)?);
        }
        Ok(Self(table))
    }

    pub fn fits(&self, named: Named, node: Node<'_>) -> bool {
        self.0.iter().any(|(own, selector)| *own == named && selector.fits(node))
    }
}
