//! Matches compiled patterns against nodes, backtracking within a budget.
//!
//! Each function takes what must match `then`, and tries its own next way of matching when that fails.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use xeric_parse::{FieldId, Node, NodeId, Role, Siblings};

use super::pattern::{Op, Pat, Scoped, Slot, Test};
use super::snippet::{self, Shape};
use super::{literal, relations};
use crate::Subject;
use crate::facts::{Facts, Hindsight, Variable};
use crate::syntax::{Link, Relation};

/// The deepest that a search may nest, well within a 2 MiB stack.
const MAX_DEPTH: u32 = 600;

/// What a hole holds: the siblings from `first` up to the node `end`.
#[derive(Debug, Clone, Copy)]
struct Held {
    first: NodeId,
    end: NodeId,
}

pub struct Matcher<'a> {
    subject: &'a Subject<'a>,
    facts: Rc<Facts<'a>>,
    /// Whether any use of a variable matches a pattern. Each of its assignments would ask that again.
    answers_on_uses: FxHashMap<(*const Pat, Variable<'a>, bool), bool>,
    /// What is known after testing.
    pub hindsight: Option<Hindsight<'a>>,
    /// What an unknown fact is taken to be: whichever keeps the whole pattern from matching.
    unknown: bool,
    holes: Vec<Option<Held>>,
    /// Where the holes of the innermost named pattern begin.
    base: usize,
    depth: u32,
    /// The steps that are left. Below zero, every answer is void.
    pub budget: i64,
}

type Then<'k, 'a> = &'k mut dyn FnMut(&mut Matcher<'a>) -> bool;

impl<'a> Matcher<'a> {
    pub fn new(subject: &'a Subject<'a>, facts: Rc<Facts<'a>>, budget: i64) -> Self {
        Self {
            subject,
            facts,
            answers_on_uses: FxHashMap::default(),
            hindsight: None,
            unknown: false,
            holes: Vec::new(),
            base: 0,
            depth: 0,
            budget,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.budget < 0
    }

    pub fn matches(&mut self, scoped: &Scoped, node: Node<'a>) -> bool {
        self.search(scoped, node, &mut |_| true)
    }

    /// For a question whose yes stands against the whole match, as under `not`.
    pub fn against<T>(&mut self, ask: impl FnOnce(&mut Self) -> T) -> T {
        self.unknown = !self.unknown;
        let answer = ask(self);
        self.unknown = !self.unknown;
        answer
    }

    /// Calls `found` for each way in which the pattern matches, until it returns true.
    pub fn search(&mut self, scoped: &Scoped, node: Node<'a>, found: Then<'_, 'a>) -> bool {
        let outer = std::mem::replace(&mut self.base, self.holes.len());
        self.holes.resize(self.base + scoped.slots, None);
        let is_match = self.pattern(&scoped.pat, node, found);
        self.holes.truncate(self.base);
        self.base = outer;
        is_match && !self.is_spent()
    }

    /// The nodes that a hole holds now.
    pub fn held(&self, slot: Slot) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let (tree, Held { first, end }) =
            (self.subject.tree, self.holes[self.base + slot].unwrap_or(Held { first: 0, end: 0 }));
        let at = move |id: NodeId| (id < end).then(|| tree.node(id));
        std::iter::successors(at(first), move |node| at(node.data().after)).filter(|node| node.is_part())
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.budget -= steps as i64;
        !self.is_spent()
    }

    /// Takes one step, one level deeper.
    fn step(&mut self, body: impl FnOnce(&mut Self) -> bool) -> bool {
        if self.depth >= MAX_DEPTH {
            self.budget = -1;
        }
        self.depth += 1;
        let is_match = self.spend(1) && body(self);
        self.depth -= 1;
        is_match
    }

    fn pattern(&mut self, pat: &Pat, node: Node<'a>, then: Then<'_, 'a>) -> bool {
        if pat.has_holes { self.step(|this| this.op(&pat.op, node, then)) } else { self.holds(pat, node) && then(self) }
    }

    /// Whether a pattern matches at all. It leaves no hole bound.
    fn holds(&mut self, pat: &Pat, node: Node<'a>) -> bool {
        match &pat.op {
            Op::Test(test) => self.spend(1) && self.test(test, node),
            op => self.step(|this| this.op(op, node, &mut |_| true)),
        }
    }

    fn op(&mut self, op: &Op, node: Node<'a>, then: Then<'_, 'a>) -> bool {
        match op {
            Op::Always(value) => *value && then(self),
            Op::Test(test) => self.test(test, node) && then(self),
            Op::Defined(scoped) => self.matches(scoped, node) && then(self),
            Op::Not(inner) => !self.against(|this| this.holds(inner, node)) && then(self),
            Op::All(operands) => self.all(operands, node, then),
            Op::Any(operands) => operands.iter().any(|operand| self.pattern(operand, node, then)),
            Op::Hole(slot) => self.bind(Some(*slot), Held { first: node.id(), end: node.data().after }, then),
            Op::Snippet(shapes) => shapes.iter().any(|shape| self.shape(shape, node, then)),
            Op::Focus(slot, inner) => {
                // A hole in a statement's place holds the statement, and `$X is call` means the call in it.
                let only_part = |node: &Node<'a>| node.parts().next().filter(|part| part.range() == node.range());
                let mut nodes = self.held(*slot).flat_map(|node| std::iter::successors(Some(node), only_part));
                nodes.any(|node| self.pattern(inner, node, then))
            }
            Op::Related(relation, inner) => {
                relations::any(*relation, node, &mut |related| self.is_spent() || self.pattern(inner, related, then))
            }
            Op::Until(relation, inner, stop) => self.until(*relation, inner, stop, node, then),
            Op::Linked(Link::Use, inner) if !inner.has_holes => self.has_use(inner, node) && then(self),
            Op::Linked(link, inner) => self.linked(*link, inner, node, then),
        }
    }

    fn linked(&mut self, link: Link, inner: &Pat, node: Node<'a>, then: Then<'_, 'a>) -> bool {
        Rc::clone(&self.facts).any(link, node, &mut |linked| self.is_spent() || self.pattern(inner, linked, then))
    }

    fn has_use(&mut self, inner: &Pat, node: Node<'a>) -> bool {
        let Some(question) =
            self.facts.variable(node).map(|variable| (std::ptr::from_ref(inner), variable, self.unknown))
        else {
            return false;
        };
        if let Some(answer) = self.answers_on_uses.get(&question) {
            return *answer;
        }
        let answer = self.linked(Link::Use, inner, node, &mut |_| true);
        self.answers_on_uses.insert(question, answer);
        answer
    }

    /// The node at which it stops is still tried.
    fn until(&mut self, relation: Relation, inner: &Pat, stop: &Pat, node: Node<'a>, then: Then<'_, 'a>) -> bool {
        let mut is_found = false;
        // On the way down, a stop closes only what is under it.
        let mut closed = 0..0;
        relations::any(relation, node, &mut |related| {
            if !self.spend(1) || closed.contains(&related.id()) {
                return self.is_spent();
            }
            is_found = self.pattern(inner, related, then);
            let is_stop = !is_found && self.against(|this| this.holds(stop, related));
            if is_stop && relation == Relation::Descendant {
                closed = related.span();
                return false;
            }
            is_found || is_stop
        });
        is_found
    }

    fn all(&mut self, mut operands: &[Pat], node: Node<'a>, then: Then<'_, 'a>) -> bool {
        while let [first, rest @ ..] = operands {
            if first.has_holes {
                return self.pattern(first, node, &mut |this| this.all(rest, node, then));
            }
            if !self.holds(first, node) {
                return false;
            }
            operands = rest;
        }
        then(self)
    }

    fn bind(&mut self, slot: Option<Slot>, held: Held, then: Then<'_, 'a>) -> bool {
        let Some(at) = slot.map(|slot| self.base + slot) else { return then(self) };
        if let Some(earlier) = self.holes[at] {
            return self.is_same_code(earlier, held) && then(self);
        }
        self.holes[at] = Some(held);
        let is_match = then(self);
        self.holes[at] = None;
        is_match
    }

    fn is_same_code(&mut self, a: Held, b: Held) -> bool {
        let tree = self.subject.tree;
        let is_token = |node: &Node<'_>| (node.is_leaf() || node.is(Role::String)) && snippet::counts(node);
        let tokens = |held: Held| (held.first..held.end).map(|id| tree.node(id)).filter(is_token).map(Node::text);
        self.spend((a.end - a.first).min(b.end - b.first) as usize) && tokens(a).eq(tokens(b))
    }

    fn shape(&mut self, shape: &Shape, node: Node<'a>, then: Then<'_, 'a>) -> bool {
        let held = Held { first: node.id(), end: node.data().after };
        match shape {
            Shape::One(slot) | Shape::Many(slot) => node.is_part() && self.bind(*slot, held, then),
            Shape::AnyString(slot) => node.is(Role::String) && self.bind(*slot, held, then),
            Shape::String(content) => node.is(Role::String) && literal::content(node.text()) == content && then(self),
            Shape::Node { name, .. } if !name.is_empty() && snippet::is_plain_name(node) => {
                let is = |found: &[&[u8]]| found.iter().copied().eq(name.iter().map(Vec::as_slice));
                (is(&node.written_name()) || is(&node.name())) && then(self)
            }
            Shape::Node { kind, .. } if *kind != node.data().kind => false,
            Shape::Node { text: Some(text), .. } => node.text() == text && then(self),
            Shape::Node { children, .. } => {
                self.sequence(children, node.children(), node.data().after, &[], then)
                    || can_reorder(children) && self.in_any_order(children, 0, node, &[], then)
            }
        }
    }

    /// Finds a child of `parent` for each entry among the shapes from `from` on. The other shapes then match what is not `taken`.
    fn in_any_order(
        &mut self,
        shapes: &[(FieldId, Shape)],
        from: usize,
        parent: Node<'a>,
        taken: &[NodeId],
        then: Then<'_, 'a>,
    ) -> bool {
        let Some(at) = (from..shapes.len()).find(|at| shapes[*at].1.is_entry()) else {
            return self.sequence(shapes, parent.children(), parent.data().after, taken, then);
        };
        parent.children().filter(|child| child.is(Role::Entry) && !taken.contains(&child.id())).any(|child| {
            let taken = [taken, &[child.id()]].concat();
            self.step(|this| {
                this.shape(&shapes[at].1, child, &mut |this| this.in_any_order(shapes, at + 1, parent, &taken, then))
            })
        })
    }

    /// Matches shapes against all that is left of a node's children, which end at the node `end`. If some children are
    /// `taken`, the entries among the shapes have matched those.
    fn sequence(
        &mut self,
        shapes: &[(FieldId, Shape)],
        mut nodes: Siblings<'a>,
        end: NodeId,
        taken: &[NodeId],
        then: Then<'_, 'a>,
    ) -> bool {
        let counts = |node: &Node<'a>| snippet::counts(node) && !taken.contains(&node.id());
        self.step(|this| match shapes {
            [] => !nodes.any(|node| counts(&node)) && then(this),
            [(_, shape), rest @ ..] if shape.is_entry() && !taken.is_empty() => {
                this.sequence(rest, nodes, end, taken, then)
            }
            [(_, Shape::Many(slot)), rest @ ..] => {
                let next_id = |nodes: &Siblings<'a>| nodes.clone().next().map_or(end, Node::id);
                let first = next_id(&nodes);
                loop {
                    let held = Held { first, end: next_id(&nodes) };
                    if this.bind(*slot, held, &mut |this| this.sequence(rest, nodes.clone(), end, taken, then)) {
                        return true;
                    }
                    if this.is_spent() || nodes.find(counts).is_none() {
                        return false;
                    }
                }
            }
            [(field, shape), rest @ ..] => nodes.find(counts).is_some_and(|node| {
                node.data().field == *field
                    && this.shape(shape, node, &mut |this| this.sequence(rest, nodes.clone(), end, taken, then))
            }),
        })
    }

    fn test(&mut self, test: &Test, node: Node<'a>) -> bool {
        match test {
            Test::Role(role) => node.is(*role),
            Test::Kind(kinds) => kinds.contains(&node.data().kind),
            Test::Field(fields) => fields.contains(&node.data().field),
            Test::Nth(places) => places
                .iter()
                .any(|nth| self.spend(nth.unsigned_abs().min(1000) as usize) && relations::is_nth(node, *nth)),
            Test::Operator(operators) => node.children().any(|token| {
                let text = if token.is(Role::Operator) { token.text() } else { token.kind().as_bytes() };
                let is_it = |operator: &String| operator.as_bytes().eq_ignore_ascii_case(text);
                self.spend(1) && !token.data().is_named && operators.iter().any(is_it)
            }),
            Test::Named(names) => {
                let mut fits = |name: &[&[u8]]| {
                    let (is_in, work) = names.contains(name);
                    self.spend(name.len() + work) && is_in
                };
                let written = node.written_name();
                fits(&written) || node.imported_name(&written).is_some_and(|name| fits(&name))
            }
            Test::Word(words) => {
                let name = node.written_name();
                self.spend(name.len()) && name.last().is_some_and(|last| words.is_in(last))
            }
            Test::Text(regex) => {
                let in_quotes = || node.is(Role::String) && regex.is_match(literal::content(node.text()));
                self.spend(node.text().len() / 4) && (regex.is_match(node.text()) || in_quotes())
            }
            Test::Value(order, value) => literal::compare(node, *order, value),
            Test::Imports(modules) => {
                self.spend(16 * modules.len()) && modules.iter().any(|module| node.tree().imports_module(module))
            }
            Test::Path(globs) => globs.is_match(self.subject.path),
            Test::Fact(fact) => self.facts.holds(*fact, node),
            Test::Late(fact) => self.hindsight.and_then(|known| known.holds(fact, node)).unwrap_or(self.unknown),
            Test::Uncovered => {
                let lines = node.tree().lines().lines_of(node.range());
                // By statement, since a block's first line may be its header's.
                let statements = || node.subtree().filter(|node| node.is(Role::Statement));
                let starts = statements().chain(statements().next().is_none().then_some(node));
                let mut known = starts.filter_map(|node| (self.subject.ran)(node.line())).peekable();
                let is_uncovered = known.peek().is_some() && known.all(|ran| !ran);
                self.spend(lines.count()) && is_uncovered
            }
        }
    }
}

/// A named `$$$` holds siblings in a row, so no entry can be taken from among them.
fn can_reorder(shapes: &[(FieldId, Shape)]) -> bool {
    shapes.iter().any(|(_, shape)| shape.is_entry())
        && !shapes.iter().any(|(_, shape)| matches!(shape, Shape::Many(Some(_))))
}
