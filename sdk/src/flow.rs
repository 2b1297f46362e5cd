//! What control flow allows to be changed, in languages that check returns, first assignments and reachability.

use crate::{Change, Node, Role};

impl<'f> Node<'f> {
    /// Whether a compiler that follows the flow still accepts the function after this change.
    pub fn keeps_flow_valid(self, change: Change<'_>) -> bool {
        let initialises = |code: Self| code.subtree().any(|node| node.initialises_beyond(code));
        match change {
            _ if change.drops(self).is_some_and(initialises) => false,
            Change::Removed => {
                !(self.ends_a_function() || self.leaves_an_endless_loop() || self.stands_for_an_initialisation())
            }
            _ => !(self.is(Role::Boolean) && self.is(Role::Condition) && self.holder().is_some_and(is_loop)),
        }
    }

    /// Whether this statement is the end of a path through a function that must return a value.
    ///
    /// The original builds, so every path through the function's last statement ends in a return or the like.
    pub fn ends_a_function(self) -> bool {
        for node in self.lineage() {
            if node.is(Role::Function) {
                return node != self && node.returns_a_value();
            }
            let is_followed = node.is(Role::Statement) && !node.is(Role::Body) && node.has_a_successor();
            if is_followed || node != self && node.is(Role::Loop) {
                return false;
            }
        }
        false
    }

    /// A function that is declared after a statement does not run after it.
    fn has_a_successor(self) -> bool {
        let mut later = std::iter::successors(self.next_part(), |node| node.next_part());
        later.any(|node| !(node.is(Role::Function) && node.is(Role::Declaration)) && node.kind() != "attribute_item")
    }

    fn returns_a_value(self) -> bool {
        const NOTHING: [&str; 6] = ["void", "Unit", "()", "Promise<void>", "Future<void>", "undefined"];
        match self.own_binding().declared_type() {
            Some(declared) => {
                self.returns_indirectly() || !NOTHING.contains(&declared.text().trim_start_matches([':', ' ']))
            }
            None => self.subtree().any(|node| {
                node.is(Role::Return) && node.child(Role::Value).is_some() && node.function() == Some(self)
            }),
        }
    }

    /// Where blocks are expressions: whether this statement is the last of one whose value is used.
    pub fn is_a_tail_value(self) -> bool {
        for (node, parent) in self.lineage().zip(self.ancestors()) {
            let is_in_a_row = node.is(Role::Statement) && parent.is(Role::Block);
            let has_no_else = parent.is(Role::Branch) && parent.all(Role::Body).nth(1).is_none();
            let is_dropped = is_in_a_row && (node.has_a_successor() || node != self && node.text().ends_with(';'));
            if is_dropped || is_loop(parent) || has_no_else || parent.parent().is_none() {
                return false;
            } else if parent.is(Role::Function) {
                return parent.child(Role::Name).is_none() || parent.returns_a_value();
            } else if !parent.is_any(&[Role::Block, Role::Compound, Role::Wrapper, Role::Body]) {
                return true;
            }
        }
        false
    }

    /// Whether this statement never lets the next one run.
    pub fn is_a_jump(self) -> bool {
        let inner = self.parts().next().filter(|_| self.is(Role::Wrapper)).unwrap_or(self);
        inner.is_any(&[Role::Return, Role::Throw]) || matches!(inner.first_word(), "break" | "continue")
    }

    fn first_word(self) -> &'f str {
        self.text().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
    }

    /// Whether this assigns to a variable that is declared outside `code`, and there without a value.
    fn initialises_beyond(self, code: Self) -> bool {
        let is_plain = self.is(Role::Assignment) && self.operator() == "=";
        let Some(target) = self.child(Role::Target).filter(|target| is_plain && !target.is(Role::Name)) else {
            return false;
        };
        let is_own_field = target.child(Role::Receiver).is_some_and(|receiver| receiver.text() == "this");
        let binding = match target.last_name() {
            Some(name) if is_own_field => {
                let class = self.ancestors().find(|node| node.is(Role::Class));
                name.namesakes().find(|field| !field.declaration().is(Role::Function) && Some(field.scope()) == class)
            }
            _ => Some(target).filter(|target| target.is(Role::Identifier)).and_then(Node::binding),
        };
        binding.is_some_and(|binding| {
            let declaration = binding.declaration();
            let is_empty =
                !declaration.is_any(&[Role::Parameter, Role::Loop]) && declaration.child(Role::Value).is_none();
            // A field is first assigned by a constructor, and in Java only a `final` one must be.
            let has_default = |field: Self| field.kind() == "field_declaration" && !field.text().contains("final ");
            let is_first = !binding.scope().is(Role::Class)
                || self.function().is_none_or(Node::is_constructor) && !declaration.parent().is_some_and(has_default);
            is_empty && is_first && !declaration.is_in(code) && !self.follows_an_assignment_to(target)
        })
    }

    fn is_constructor(self) -> bool {
        self.kind().contains("constructor") || self.child(Role::Name).is_some_and(|name| name.text() == "constructor")
    }

    /// Whether a statement that always runs before this node has assigned to the same thing.
    fn follows_an_assignment_to(self, target: Self) -> bool {
        let blocks = self.ancestors().take_while(|node| !node.is(Role::Function)).filter(|node| node.is(Role::Block));
        let earlier = blocks.flat_map(Node::parts).filter(|statement| statement.span().end <= self.id());
        let mut inner = earlier.flat_map(|statement| statement.child(Role::Assignment).or(Some(statement)));
        inner.any(|node| {
            node.child(Role::Target).is_some_and(|other| !other.is(Role::Name) && other.text() == target.text())
        })
    }

    /// Without its `break`, the code after `while (true)` cannot be reached.
    fn leaves_an_endless_loop(self) -> bool {
        let is_endless = |node: Node<'_>| match node.child(Role::Condition) {
            Some(condition) => condition.is(Role::Boolean),
            None => node.text().starts_with("loop") || node.text().replace(' ', "").starts_with("for(;;"),
        };
        self.ancestors().find(|node| is_loop(*node)).is_some_and(is_endless)
            && self.subtree().any(|node| node.is_leaf() && node.text() == "break")
    }

    /// In `if (a) x = 1; else throw e;` the jump is why `x` has a value afterwards.
    fn stands_for_an_initialisation(self) -> bool {
        let is_arm = |node: &Self| node.is(Role::Body) || node.is(Role::Block);
        let choice = self.ancestors().take_while(|node| !node.is(Role::Function)).find(|node| !is_arm(node));
        self.is_a_jump() && choice.is_some_and(|choice| choice.subtree().any(|node| node.initialises_beyond(choice)))
    }
}

fn is_loop(node: Node<'_>) -> bool {
    node.is(Role::Loop)
}
