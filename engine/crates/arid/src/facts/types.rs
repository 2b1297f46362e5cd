//! Finds what a name or a member refers to, and the type that the file declares for it.

use xeric_parse::{Node, Role, RoleSet};

use super::variables::{Variable, Variables, definition_of, is_self};

/// How many members and copied values are followed from one name. It ends circles such as `a = b; b = a`.
const MOST_STEPS: usize = 4;
/// A name that is assigned more often than this has its type from the first of them.
const MOST_DEFINITIONS: usize = 8;

const NAMES: RoleSet = RoleSet::of(&[Role::Identifier, Role::Member]);

/// The parameters, assignments, functions or classes that declare what a name, member or call refers to.
pub fn definitions<'t>(variables: &Variables<'t>, node: Node<'t>) -> Vec<Node<'t>> {
    Search { variables, steps: MOST_STEPS }.definitions(node, usize::MAX)
}

/// Each type that is declared for it, and the first name in that type: `*Bus` and `Bus`, or `List<Bus>` and `List`.
pub fn declared_types<'t>(variables: &Variables<'t>, node: Node<'t>) -> Vec<Node<'t>> {
    let types = Search { variables, steps: MOST_STEPS }.types(node);
    types.into_iter().flat_map(|declared| [Some(declared), first_name(declared)]).flatten().collect()
}

fn first_name(node: Node<'_>) -> Option<Node<'_>> {
    node.subtree().find(|inner| inner.is_any(NAMES))
}

#[derive(Clone, Copy)]
struct Search<'v, 't> {
    variables: &'v Variables<'t>,
    steps: usize,
}

impl<'t> Search<'_, 't> {
    fn further(self) -> Option<Self> {
        Some(Self { steps: self.steps.checked_sub(1)?, ..self })
    }

    fn definitions(self, node: Node<'t>, most: usize) -> Vec<Node<'t>> {
        let node = node.child(Role::Callee).filter(|_| node.is(Role::Call)).unwrap_or(node);
        match (node.child(Role::Receiver), node.child(Role::Property)) {
            (Some(receiver), Some(property)) => {
                let members = self.classes(receiver).into_iter().flat_map(|class| self.members(class, property.text()));
                members.take(most).collect()
            }
            _ if node.is(Role::Identifier) && !node.is(Role::Property) => {
                self.variables.declarations_for(node).take(most).map(definition_of).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The classes in this file that a receiver is of.
    fn classes(self, receiver: Node<'t>) -> Vec<Node<'t>> {
        let Some(further) = self.further() else { return Vec::new() };
        let own = receiver.ancestors().find(|node| node.is(Role::Class)).filter(|_| is_self(receiver));
        let types = match own {
            // Rust's `impl` has no name. It adds to the type that stands before its body.
            Some(class) if class.child(Role::Name).is_none() => {
                Vec::from_iter(class.parts().filter(|part| part.is_nth(-2)))
            }
            Some(_) => Vec::new(),
            None => further.types(receiver),
        };
        let named =
            types.into_iter().filter_map(first_name).flat_map(|name| further.definitions(name, MOST_DEFINITIONS));
        own.into_iter().chain(named.filter(|node| node.is(Role::Class))).collect()
    }

    fn members(self, class: Node<'t>, name: &'t [u8]) -> Vec<Node<'t>> {
        let declared = |scope: Node<'t>, name| self.variables.declarations(Variable { scope: scope.id(), name });
        let assigned = self.variables.assignments_to(Variable { scope: class.id(), name });
        // TypeScript declares a member by a parameter of the constructor.
        let parameters =
            declared(class, b"constructor").flat_map(|constructor| declared(definition_of(constructor), name));
        let parameters = parameters.map(definition_of).filter(|definition| definition.is(Role::Parameter));
        declared(class, name).map(definition_of).chain(assigned).chain(parameters).collect()
    }

    fn types(self, node: Node<'t>) -> Vec<Node<'t>> {
        let Some(further) = self.further() else { return Vec::new() };
        let is_definition = node.is_any(const { RoleSet::of(&[Role::Parameter, Role::Assignment]) });
        let definitions = if is_definition { vec![node] } else { self.definitions(node, MOST_DEFINITIONS) };
        let of_definition = |definition: Node<'t>| match (written_type(definition), definition.child(Role::Value)) {
            (Some(written), _) => vec![written],
            // As in `self.bus = bus`.
            (None, Some(value)) if value.is_any(NAMES) => further.types(value),
            _ => Vec::new(),
        };
        let is_variable =
            |definition: &Node<'t>| !definition.is_any(const { RoleSet::of(&[Role::Function, Role::Class]) });
        definitions.into_iter().filter(is_variable).flat_map(of_definition).collect()
    }
}

/// It stands in the definition, beside its name, or before several definitions as in `Bus a, b;`.
fn written_type(definition: Node<'_>) -> Option<Node<'_>> {
    let holder = definition.ancestors().find(|node| !node.is(Role::List)).filter(|node| node.is(Role::Declaration));
    let shared = holder.filter(|_| definition.is(Role::Assignment));
    let places = [Some(definition), definition.child(Role::Target).filter(|target| target.is(Role::Name)), shared];
    places.into_iter().flatten().find_map(|place| place.parts().find(|part| part.is(Role::Type)))
}
