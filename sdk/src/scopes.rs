//! Finds the declaration that a name refers to, as far as one file shows it.

use std::collections::HashMap;

use crate::{File, Node, Role};

/// The declarations of a file: the identifiers with the role `name`.
pub struct Scopes {
    /// The declarations of each name in each scope, in order.
    declared: HashMap<(u32, Vec<u8>), Vec<u32>>,
    /// Fields and functions by name alone, since we do not know what a receiver is.
    members: HashMap<Vec<u8>, Vec<u32>>,
}

/// A declared name.
#[derive(Clone, Copy)]
pub struct Binding<'f> {
    pub name: Node<'f>,
}

impl Scopes {
    fn of(file: &File) -> Self {
        let mut scopes = Self { declared: HashMap::new(), members: HashMap::new() };
        for name in file.root().subtree().filter(|node| node.is(Role::Name) && node.is(Role::Identifier)) {
            let scope = Binding { name }.scope();
            if scope.is(Role::Class) || (Binding { name }).declaration().is(Role::Function) {
                scopes.members.entry(name.bytes().to_vec()).or_default().push(name.id());
            }
            scopes.declared.entry((scope.id(), name.bytes().to_vec())).or_default().push(name.id());
        }
        scopes
    }
}

fn is_scope(node: Node<'_>) -> bool {
    node.parent().is_none() || node.is_any(&[Role::Function, Role::Class]) || node.is_kind(node.syntax().scope_kinds)
}

impl<'f> Binding<'f> {
    /// The parameter, assignment, field or function that declares it.
    pub fn declaration(self) -> Node<'f> {
        let is_wrapper =
            |node: &Node<'_>| node.is_any(&[Role::Name, Role::List, Role::Group]) && !node.is(Role::Parameter);
        self.name.lineage().find(|node| !is_wrapper(node)).unwrap_or(self.name)
    }

    /// What lies between the name and its declaration, such as the `*p[3]` of `int *p[3]`.
    pub fn wrappers(self) -> impl Iterator<Item = Node<'f>> {
        let declaration = self.declaration();
        self.name.lineage().take_while(move |node| *node != declaration)
    }

    pub fn scope(self) -> Node<'f> {
        // The name of a function or class belongs to the scope around it.
        let is_own = self.declaration().is_any(&[Role::Function, Role::Class]);
        let mut scopes = self.name.ancestors().filter(|node| is_scope(*node));
        scopes.nth(usize::from(is_own)).unwrap_or(self.name.file().root())
    }

    /// Its declared type; for a function, that of its result.
    pub fn declared_type(self) -> Option<Node<'f>> {
        let declaration = self.declaration();
        // In `int a = 1, b = 2;` the type stands beside the declarators.
        let shared =
            declaration.holder().filter(|outer| declaration.is(Role::Assignment) && outer.is(Role::Declaration));
        let places = self.wrappers().chain([declaration]).chain(shared);
        places.flat_map(Node::children).find(|child| child.is(Role::Type) && !child.is(Role::Name))
    }

    /// Its first value, when each name of the declaration has its own.
    pub fn value(self) -> Option<Node<'f>> {
        let declaration = self.declaration();
        let names = || declaration.all(if self.name.is(Role::Target) { Role::Target } else { Role::Name });
        let place = names().position(|name| self.name.is_in(name))?;
        let values = || declaration.all(Role::Value);
        values().nth(place).filter(|_| values().count() == names().count())
    }
}

impl<'f> Node<'f> {
    fn scopes(self) -> &'f Scopes {
        self.file().scopes.get_or_init(|| Scopes::of(self.file()))
    }

    /// The declaration that this identifier refers to.
    pub fn binding(self) -> Option<Binding<'f>> {
        let mut key = (0, self.bytes().to_vec());
        self.ancestors().filter(|node| is_scope(*node)).find_map(|scope| {
            key.0 = scope.id();
            let is_hoisted = scope.parent().is_none() || scope.is(Role::Class);
            let is_visible = |binding: &Binding<'_>| {
                // A loop that declares a name holds its uses.
                let declaration = Some(binding.declaration()).filter(|node| *node != scope).unwrap_or(binding.name);
                is_hoisted || binding.name == self || declaration.range().end <= self.range().start
            };
            let all = self.scopes().declared.get(&key)?.iter().map(|id| Binding { name: Node::new(self.file(), *id) });
            if self.syntax().shadows { all.rev().find(is_visible) } else { all.take(1).find(is_visible) }
        })
    }

    /// What this function or declarator declares. Without a name, the binding's is the node itself.
    pub(crate) fn own_binding(self) -> Binding<'f> {
        let inner = |node: &Self| node.children().find(|child| child.is(Role::Name) && !child.is(Role::Parameter));
        Binding { name: std::iter::successors(Some(self), inner).last().unwrap_or(self) }
    }

    /// Every field and function in the file that has this identifier's name.
    pub fn namesakes(self) -> impl Iterator<Item = Binding<'f>> {
        let ids = self.scopes().members.get(self.bytes()).into_iter().flatten();
        ids.map(move |id| Binding { name: Node::new(self.file(), *id) })
    }
}
