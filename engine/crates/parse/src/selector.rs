//! Gives nodes their roles, by the selectors of a manifest.

use std::collections::BTreeMap;

use regex::bytes::{Regex, RegexBuilder};
use xeric_base::{closest, suggestion};

use crate::manifest::{self, AnyOf, Filter};
use crate::{FieldId, Grammar, KindId, LanguageError, Node, Role, RoleSet, Tree};

/// What a kind or field that this grammar lacks resolves to, where a `?` allows that. No node has it.
const ABSENT: u16 = u16::MAX;

/// A selector with its names resolved. An empty list asks nothing.
#[derive(Debug, Default)]
pub struct Selector {
    kinds: Vec<KindId>,
    fields: Vec<FieldId>,
    parent: Vec<Selector>,
    has: Vec<Selector>,
    texts: Vec<String>,
    pattern: Option<Regex>,
    nth: Option<i32>,
    not: Vec<Selector>,
}

/// Selectors indexed by kind, so that a node meets only the few that could fit it.
#[derive(Debug)]
pub struct RoleTable {
    selectors: Vec<(Role, Selector)>,
    kinds: Vec<ForKind>,
}

#[derive(Debug, Clone, Default)]
struct ForKind {
    always: RoleSet,
    /// Indices of the selectors to try on a node of this kind.
    on_itself: Vec<usize>,
    /// Indices of the selectors to try on its named children.
    on_children: Vec<usize>,
}

impl RoleTable {
    pub fn new(roles: &BTreeMap<String, Vec<manifest::Selector>>, grammar: &Grammar) -> Result<Self, LanguageError> {
        let mut table = Self { selectors: Vec::new(), kinds: vec![ForKind::default(); grammar.kinds.len()] };
        for (name, written) in roles {
            let unknown = || LanguageError(format!("unknown role `{name}`; {}", suggestion(name, Role::names())));
            let role = Role::named(name).ok_or_else(unknown)?;
            for selector in written {
                table.add(role, selector, grammar).map_err(|cause| LanguageError(format!("role `{name}`: {cause}")))?;
            }
        }
        Ok(table)
    }

    fn add(&mut self, role: Role, written: &manifest::Selector, grammar: &Grammar) -> Result<(), String> {
        let mut selector = Selector::new(written, grammar)?;
        let index = self.selectors.len();
        if let manifest::Selector::Kind(_) = written {
            selector.present_kinds().for_each(|kind| self.kinds[kind].always.insert(role));
        } else if !selector.kinds.is_empty() {
            selector.present_kinds().for_each(|kind| self.kinds[kind].on_itself.push(index));
            selector.kinds.clear();
        } else if !selector.parent.is_empty() && selector.parent.iter().all(|parent| !parent.kinds.is_empty()) {
            let parents = selector.parent.iter().flat_map(Selector::present_kinds);
            parents.for_each(|kind| self.kinds[kind].on_children.push(index));
            // What the index has settled need not be asked again.
            selector.parent.retain(|_| !written.asks_only_kinds_of_parent());
        } else {
            return Err("a selector needs a `kind`, or an `in` that names kinds".to_owned());
        }
        self.selectors.push((role, selector));
        Ok(())
    }

    pub fn assign(&self, tree: &mut Tree) {
        let mut operators = Vec::new();
        for id in 0..tree.nodes.len() {
            let node = tree.node(id as u32);
            let own = &self.kinds[usize::from(node.data().kind)];
            let parent = node.parent().filter(|_| node.is_part());
            let inherited = parent.map_or(&[][..], |parent| &self.kinds[usize::from(parent.data().kind)].on_children);
            let mut roles = own.always;
            for (role, selector) in own.on_itself.iter().chain(inherited).map(|index| &self.selectors[*index]) {
                if selector.fits(node) {
                    roles.insert(*role);
                }
            }
            tree.nodes[id].roles = roles;
            if roles.contains(Role::Operator) {
                operators.push(id);
            }
        }
        // Only now, so that `nth` in a selector counts as the grammar does.
        operators.into_iter().for_each(|id| tree.nodes[id].is_named = false);
    }
}

impl Selector {
    pub fn new(written: &manifest::Selector, grammar: &Grammar) -> Result<Self, String> {
        let unknown = |what: &str, name: &str, near: Option<&str>| {
            let otherwise = || "correct it, or end it in `?` if only some dialects have it".to_owned();
            let help = near.map_or_else(otherwise, |near| format!("did you mean `{near}`?"));
            format!("the grammar has no {what} `{name}`; {help}")
        };
        let kinds = |name: &String| {
            let ids = Some(grammar.kinds_named(optional(name).unwrap_or(name))).filter(|ids| !ids.is_empty());
            ids.or(optional(name).map(|_| vec![ABSENT]))
                .ok_or_else(|| unknown("kind", name, closest(name, grammar.kind_names())))
        };
        let field = |name: &String| {
            let id = grammar.field_named(optional(name).unwrap_or(name)).or(optional(name).map(|_| ABSENT));
            id.ok_or_else(|| unknown("field", name, closest(name, grammar.field_names())))
        };
        let each = |list: &AnyOf<manifest::Selector>| -> Result<Vec<Self>, String> {
            list.as_slice().iter().map(|selector| Self::new(selector, grammar)).collect()
        };
        match written {
            manifest::Selector::Kind(name) => Ok(Self { kinds: kinds(name)?, ..Self::default() }),
            manifest::Selector::Filter(filter) => {
                let Filter { kind, field: fields, parent, has, text, matches, nth, not } = &**filter;
                let whole = |pattern: &String| RegexBuilder::new(&format!("^(?:{pattern})$")).unicode(false).build();
                Ok(Self {
                    kinds: kind.as_slice().iter().map(kinds).collect::<Result<Vec<_>, _>>()?.concat(),
                    fields: fields.as_slice().iter().map(field).collect::<Result<_, _>>()?,
                    parent: each(parent)?,
                    has: each(has)?,
                    texts: text.as_slice().to_vec(),
                    pattern: matches.as_ref().map(whole).transpose().map_err(|error| error.to_string())?,
                    nth: *nth,
                    not: each(not)?,
                })
            }
        }
    }

    fn present_kinds(&self) -> impl Iterator<Item = usize> {
        self.kinds.iter().filter(|kind| **kind != ABSENT).map(|kind| usize::from(*kind))
    }

    pub fn fits(&self, node: Node<'_>) -> bool {
        let any = |selectors: &[Self], node| selectors.iter().any(|selector| selector.fits(node));
        (self.fields.is_empty() || self.fields.contains(&node.data().field))
            && (self.kinds.is_empty() || self.kinds.contains(&node.data().kind))
            && (self.texts.is_empty() || self.texts.iter().any(|text| text.as_bytes() == node.text()))
            && (self.parent.is_empty() || node.parent().is_some_and(|parent| any(&self.parent, parent)))
            && self.nth.is_none_or(|nth| node.is_nth(nth))
            && self.pattern.as_ref().is_none_or(|pattern| pattern.is_match(node.text()))
            && (self.has.is_empty() || node.children().any(|child| any(&self.has, child)))
            && !any(&self.not, node)
    }
}

/// The name in `name?`. A token such as `??` is not one.
fn optional(written: &str) -> Option<&str> {
    written.strip_suffix('?').filter(|name| name.ends_with(|c: char| c.is_ascii_alphanumeric()))
}
