//! The ways in which one noisy mutant might stand for a kind.

use xeric_base::text;
use xeric_parse::{Node, Role};

use crate::curate::draft::{code, fenced};

/// A clause of a rule, with what to call it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Idea {
    /// Of two ideas that catch the same, the one with the lower breadth is taken.
    pub breadth: Breadth,
    pub clause: String,
    pub name: String,
    pub doc: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Breadth {
    Callee,
    Variable,
    Receiver,
    Method,
    Shape,
}

impl Breadth {
    /// How many noisy mutants it takes to suggest an idea. One can only speak for its own callee.
    pub fn least_support(self) -> usize {
        if self == Self::Callee { 1 } else { 2 }
    }
}

/// Each idea, with code that it matches.
pub fn ideas(node: Node<'_>, change: &str) -> Vec<(Idea, String)> {
    // A statement stands for the expression that it wraps.
    let core = std::iter::successors(Some(node), |node| node.parts().next().filter(|_| node.is(Role::Wrapper)))
        .last()
        .unwrap_or(node);
    let statement = core.lineage().find(|outer| outer.is(Role::Statement) || outer.is(Role::Function));
    let around = || core.lineage().take_while(|outer| statement.is_none_or(|statement| outer.id() >= statement.id()));
    let mut found = Vec::new();
    for call in around().filter(|outer| outer.is(Role::Call)).take(2) {
        found.extend(of_call(call).into_iter().map(|idea| (idea, code(call))));
    }
    if let Some(assignment) = around().find(|outer| outer.is(Role::Assignment)) {
        let example = statement.filter(|statement| statement.is(Role::Statement)).unwrap_or(assignment);
        found.extend(of_assignment(assignment).map(|idea| (idea, code(example))));
    }
    found.extend(of_shape(core, if core == node { change } else { "" }).map(|idea| (idea, code(node))));
    found
}

/// A node's name, if `named` can spell it. `self` and `this` say nothing of what is called.
fn parts(node: Node<'_>) -> Vec<String> {
    let all = node.written_name().into_iter().map(|part| text::display(part).into_owned());
    let all: Vec<String> = all.skip_while(|part| matches!(&**part, "self" | "this" | "?")).collect();
    let is_plain = |part: &String| part.chars().all(|c| c.is_alphanumeric() || "_-$".contains(c));
    if all.iter().all(is_plain) && all.len() <= 6 { all } else { Vec::new() }
}

fn of_call(call: Node<'_>) -> Vec<Idea> {
    let parts = parts(call);
    let idea = |breadth, names: String, name: String, doc: String| Idea {
        breadth,
        clause: format!("match call and named({names})\n    except work"),
        name,
        doc,
    };
    let whole = parts.join(".");
    let mut ideas = Vec::new();
    if !parts.is_empty() {
        let is_bare = call.written_name().len() == 1;
        let names = if is_bare {
            whole.clone()
        } else if parts.len() == 1 {
            format!("{{self, this}}.{whole}")
        } else {
            format!("**.{whole}")
        };
        ideas.push(idea(Breadth::Callee, names, parts.join("-"), format!("Calls of `{whole}`.")));
    }
    if let [.., receiver, method] = &parts[..] {
        ideas.push(idea(
            Breadth::Receiver,
            format!("**.{receiver}.*"),
            format!("on-{receiver}"),
            format!("Every call on `{receiver}`."),
        ));
        ideas.push(idea(
            Breadth::Method,
            format!("*.{method}"),
            format!("any-{method}"),
            format!("Calls of `{method}`, on anything."),
        ));
    }
    ideas
}

fn of_assignment(assignment: Node<'_>) -> Option<Idea> {
    let name = parts(assignment).pop()?;
    let clause = format!("match assignment and named(**.{name})\n    except work and not assignment");
    Some(Idea {
        breadth: Breadth::Variable,
        clause,
        doc: format!("What is assigned to `{name}`."),
        name: format!("set-{name}"),
    })
}

/// The code with holes for its variables. Callees, properties and literals stay, since they are what tells it from others.
fn of_shape(node: Node<'_>, change: &str) -> Option<Idea> {
    const LARGEST: usize = 30;
    let is_variable = |leaf: &Node<'_>| {
        leaf.is(Role::Identifier) && ![Role::Callee, Role::Property, Role::Key].iter().any(|role| leaf.is(*role))
    };
    let is_telling = |leaf: Node<'_>| {
        !is_variable(&leaf) && [Role::Identifier, Role::Number, Role::String].iter().any(|role| leaf.is(*role))
    };
    // A number or a name alone is everywhere, so the shape is that of what holds it.
    let (whole, is_inner) =
        if node.is_leaf() { (node.ancestors().find(|outer| !outer.is(Role::List))?, true) } else { (node, false) };
    if whole.span().len() > LARGEST || whole.text().contains(&b'\n') || !whole.subtree().any(is_telling) {
        return None;
    }
    let (source, mut copied, mut snippet) = (whole.tree().source(), whole.range().start as usize, Vec::new());
    for leaf in whole.subtree().filter(|leaf| leaf.is_leaf()).filter(is_variable) {
        snippet.extend([&source[copied..leaf.range().start as usize], b"$_"].concat());
        copied = leaf.range().end as usize;
    }
    let snippet = text::display(&[&snippet, &source[copied..whole.range().end as usize]].concat()).into_owned();
    let narrowing = match change {
        _ if is_inner => "\n    operators UOI".to_owned(),
        "" | "removed" => String::new(),
        change => format!("\n    into {change:?}"),
    };
    let name = format!("shape-{}", &blake3::hash(format!("{snippet}{narrowing}").as_bytes()).to_hex()[..6]);
    Some(Idea {
        breadth: Breadth::Shape,
        clause: format!("match {}{narrowing}", fenced(&snippet)),
        name,
        doc: "Code of this shape.".to_owned(),
    })
}
