//! Finds, in one walk of a tree, the few nodes at which each clause could match.
//!
//! Most clauses need some name to be there: `time.sleep($$$)` needs `sleep`. Those are looked up from the file's
//! identifiers, so a rule costs nothing in a file that never names it. The others are looked up by kind and role.

use std::collections::HashMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xeric_parse::{KindId, Node, NodeId, Role, RoleSet, Tree, words};

use super::literal;
use super::names::{Folded, fold};
use super::pattern::{Op, Pat, Scoped, Slot, Test};
use super::snippet::Shape;
use crate::syntax::{Literal, Relation};

/// Something that an identifier must be or hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Anchor {
    Part(Folded),
    Word(Folded),
}

/// Alternatives, of which one is always there: each with how far below the matched node it may stand, not counting
/// the steps within a name.
type Anchors = Vec<(Anchor, u32)>;

/// The kinds and roles of which a matched node has at least one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Roots {
    pub kinds: Vec<KindId>,
    pub roles: RoleSet,
}

/// What is known of the nodes that a pattern matches. `None` is nothing.
#[derive(Debug, Clone, Default)]
pub struct Needs {
    pub roots: Option<Roots>,
    pub anchors: Option<Anchors>,
}

/// Works out [`Needs`], once for each named pattern however often it is used.
#[derive(Default)]
pub struct Analysis(HashMap<*const Scoped, Needs>);

impl Analysis {
    pub fn needs(&mut self, pat: &Pat) -> Needs {
        let of_roles = |roles| Some(Roots { kinds: Vec::new(), roles });
        let at_hand = |anchors: Vec<Anchor>| anchors.into_iter().map(|anchor| (anchor, 0)).collect();
        match &pat.op {
            Op::Always(false) => Needs::either([]),
            Op::Test(Test::Role(role)) => Needs { roots: of_roles(RoleSet::of(&[*role])), anchors: None },
            Op::Test(Test::Kind(kinds)) => {
                Needs { roots: Some(Roots { kinds: kinds.clone(), ..Roots::default() }), anchors: None }
            }
            Op::Test(Test::Named(names)) => {
                Needs { roots: of_roles(Node::NAMED), anchors: names.anchors().map(at_hand) }
            }
            Op::Test(Test::Word(words)) => {
                Needs { roots: of_roles(Node::NAMED), anchors: Some(at_hand(words.anchors())) }
            }
            Op::Snippet(shapes) => Needs::either(shapes.iter().map(Needs::of_shape)),
            Op::Any(operands) => Needs::either(operands.iter().map(|operand| self.needs(operand)).collect::<Vec<_>>()),
            Op::All(operands) => self.all(&operands[0], &operands[1..]),
            Op::Related(Relation::On, inner) => self.needs(inner).below(0),
            Op::Related(Relation::Child, inner) => self.needs(inner).below(1),
            Op::Related(Relation::Descendant, inner) => self.needs(inner).below(u32::MAX),
            Op::Test(Test::Value(_, Literal::Number(_))) => {
                Needs { roots: of_roles(RoleSet::of(&[Role::Number])), anchors: None }
            }
            Op::Defined(scoped) => {
                if !self.0.contains_key(&Arc::as_ptr(scoped)) {
                    let needs = self.needs(&scoped.pat);
                    self.0.insert(Arc::as_ptr(scoped), needs);
                }
                self.0[&Arc::as_ptr(scoped)].clone()
            }
            _ => Needs::default(),
        }
    }

    /// The needs of each way in which a pattern begins. Taken together, one without an anchor would spoil all.
    fn alternatives(&mut self, pat: &Pat) -> Vec<Needs> {
        match &pat.op {
            Op::Any(operands) => operands.iter().flat_map(|operand| self.alternatives(operand)).collect(),
            Op::All(operands) => match &operands[0].op {
                Op::Any(firsts) => firsts.iter().map(|first| self.all(first, &operands[1..])).collect(),
                _ => vec![self.needs(pat)],
            },
            _ => vec![self.needs(pat)],
        }
    }

    /// Any operand's needs are the whole's. The first is taken, so a rule's author chooses by what they write first.
    fn all(&mut self, first: &Pat, rest: &[Pat]) -> Needs {
        let mut whole = self.needs(first);
        for operand in rest {
            let needs = match (&operand.op, &first.op) {
                (Op::Focus(slot, inner), Op::Snippet(shapes)) => {
                    let depths: Option<Vec<u32>> = shapes.iter().map(|shape| depth_of(shape, *slot)).collect();
                    depths.and_then(|depths| depths.into_iter().max()).map(|depth| self.needs(inner).below(depth + 2))
                }
                _ => Some(self.needs(operand)),
            };
            let Needs { roots, anchors } = needs.unwrap_or_default();
            whole = Needs { roots: whole.roots.or(roots), anchors: whole.anchors.or(anchors) };
        }
        whole
    }
}

fn depth_of(shape: &Shape, slot: Slot) -> Option<u32> {
    match shape {
        Shape::One(own) => (*own == Some(slot)).then_some(0),
        Shape::Node { children, .. } => {
            children.iter().find_map(|(_, child)| depth_of(child, slot)).map(|depth| depth + 1)
        }
        _ => None,
    }
}

/// The last part of each plain name in a shape, with its depth.
fn names_in(shape: &Shape, depth: u32, found: &mut Vec<(Folded, u32)>) {
    if let Shape::Node { name, children, .. } = shape {
        match name.last() {
            Some(last) => found.push((fold(last), depth)),
            None => children.iter().for_each(|(_, child)| names_in(child, depth + 1, found)),
        }
    }
}

impl Needs {
    fn of_shape(shape: &Shape) -> Self {
        let roots = match shape {
            Shape::One(_) | Shape::Many(_) => None,
            Shape::AnyString(_) | Shape::String(_) => Some((Vec::new(), RoleSet::of(&[Role::String]))),
            Shape::Node { name, .. } if !name.is_empty() => {
                Some((Vec::new(), RoleSet::of(&[Role::Identifier, Role::Member])))
            }
            Shape::Node { kind, .. } => Some((vec![*kind], RoleSet::default())),
        };
        let mut names = Vec::new();
        names_in(shape, 0, &mut names);
        let longest = names.into_iter().max_by_key(|(name, _)| name.len());
        Self {
            roots: roots.map(|(kinds, roles)| Roots { kinds, roles }),
            anchors: longest.map(|(name, depth)| vec![(Anchor::Part(name), depth)]),
        }
    }

    fn either(alternatives: impl IntoIterator<Item = Self>) -> Self {
        let (mut roots, mut anchors) = (Some(Roots::default()), Some(Anchors::new()));
        for next in alternatives {
            roots = roots
                .zip(next.roots)
                .map(|(a, b)| Roots { kinds: [a.kinds, b.kinds].concat(), roles: a.roles.union(b.roles) });
            anchors = anchors.zip(next.anchors).map(|(a, b)| [a, b].concat());
        }
        // Without this, patterns that each use the one before twice would double the lists at every level.
        roots.iter_mut().for_each(|roots| sort_and_dedup(&mut roots.kinds));
        anchors.iter_mut().for_each(sort_and_dedup);
        Self { roots, anchors }
    }

    /// The needs of a node `levels` above the one that has these.
    fn below(self, levels: u32) -> Self {
        let deeper = |anchors: Anchors| {
            anchors.into_iter().map(|(anchor, depth)| (anchor, depth.saturating_add(levels))).collect()
        };
        Self { roots: None, anchors: self.anchors.map(deeper) }
    }
}

fn sort_and_dedup<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

/// A clause, by its number.
pub type ClauseId = u32;

#[derive(Debug, Default)]
pub struct Index {
    /// One for each alternative at the top of a clause that has anchors.
    anchored: Vec<(ClauseId, Option<Roots>)>,
    by_anchor: FxHashMap<Anchor, Vec<Trigger>>,
    by_kind: Vec<Vec<ClauseId>>,
    by_role: Vec<Vec<ClauseId>>,
    /// The roles that have an entry in `by_role`.
    roles: RoleSet,
    everywhere: Vec<ClauseId>,
}

/// An index into `anchored`, and how far to climb from the anchor.
type Trigger = (usize, u32);

impl Index {
    pub fn new(kind_count: usize) -> Self {
        Self { by_kind: vec![Vec::new(); kind_count], by_role: vec![Vec::new(); Role::ALL.len()], ..Self::default() }
    }

    pub fn add(&mut self, clause: ClauseId, pat: &Pat, analysis: &mut Analysis) {
        analysis.alternatives(pat).into_iter().for_each(|needs| self.add_alternative(clause, needs));
    }

    fn add_alternative(&mut self, clause: ClauseId, needs: Needs) {
        match needs {
            Needs { roots, anchors: Some(mut anchors) } => {
                sort_and_dedup(&mut anchors);
                for (anchor, depth) in anchors {
                    self.by_anchor.entry(anchor).or_default().push((self.anchored.len(), depth));
                }
                self.anchored.push((clause, roots));
            }
            Needs { roots: Some(Roots { kinds, roles }), .. } => {
                kinds.iter().for_each(|kind| self.by_kind[usize::from(*kind)].push(clause));
                roles.iter().for_each(|role| self.by_role[role as usize].push(clause));
                self.roles = self.roles.union(roles);
            }
            Needs { .. } => self.everywhere.push(clause),
        }
    }

    /// For each of `clauses` clauses, the nodes to try it on, in order.
    pub fn candidates(&self, tree: &Tree, clauses: usize) -> Vec<Vec<NodeId>> {
        let mut found = vec![Vec::new(); clauses];
        let mut triggers: FxHashMap<&[u8], Vec<Trigger>> = FxHashMap::default();
        triggers.reserve(tree.arena().len() / 16);
        for node in tree.nodes().filter(|node| node.data().is_named) {
            let by_role =
                node.data().roles.intersection(self.roles).iter().flat_map(|role| &self.by_role[role as usize]);
            for clause in self.by_kind[usize::from(node.data().kind)].iter().chain(by_role).chain(&self.everywhere) {
                found[*clause as usize].push(node.id());
            }
            let name = match node {
                node if node.is(Role::Identifier) => node.text(),
                node if node.is(Role::Key) && node.is(Role::String) => literal::content(node.text()),
                _ => continue,
            };
            for (anchored, depth) in triggers.entry(name).or_insert_with(|| self.triggers(name, tree)) {
                let (clause, roots) = &self.anchored[*anchored];
                let fits = |node: &Node<'_>| {
                    roots
                        .as_ref()
                        .is_none_or(|roots| node.is_any(roots.roles) || roots.kinds.contains(&node.data().kind))
                };
                found[*clause as usize].extend(climb(node, *depth).filter(fits).map(Node::id));
            }
        }
        found.iter_mut().for_each(sort_and_dedup);
        found
    }

    fn triggers(&self, identifier: &[u8], tree: &Tree) -> Vec<Trigger> {
        let imported = tree.imported_as(identifier).into_iter().flatten().map(String::as_bytes);
        let anchors = imported
            .chain([identifier])
            .flat_map(|part| words(part).map(|word| Anchor::Word(fold(word))).chain([Anchor::Part(fold(part))]));
        let mut triggers = anchors.filter_map(|anchor| self.by_anchor.get(&anchor)).flatten().copied().collect();
        sort_and_dedup(&mut triggers);
        triggers
    }
}

/// A node and its ancestors up to `depth` levels, where a step that stays within one name or list is free.
fn climb(node: Node<'_>, depth: u32) -> impl Iterator<Item = Node<'_>> {
    const NAMED_BY_ANY_PART: RoleSet = RoleSet::of(&[Role::Group, Role::Annotation]);
    let step = |&(node, left): &(Node<'_>, u32)| {
        let parent = node.parent()?;
        let is_free = node.is_any(Node::NAME_GIVING) || parent.is_any(NAMED_BY_ANY_PART);
        Some((parent.id(), left.checked_sub(u32::from(!is_free))?))
    };
    let tree = node.tree();
    std::iter::successors(Some((node, depth)), move |at| step(at).map(|(id, left)| (tree.node(id), left)))
        .map(|(node, _)| node)
}
