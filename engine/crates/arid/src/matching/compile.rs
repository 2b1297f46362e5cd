//! Compiles written patterns for one language.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use globset::{GlobBuilder, GlobSet};
use xeric_parse::{Language, Role};

use super::names::{NameSet, WordSet};
use super::pattern::{Op, Pat, Scoped, Slot, Test};
use crate::catalogue::{Catalogue, Origin};
use crate::facts::{Fact, LateFact};
use crate::syntax::{AddedForm, Body, Definition, Form, ListTest, MAX_NESTING, Pattern};

/// The names of the holes of one clause or named pattern, in the order of their slots.
#[derive(Default)]
pub struct Slots(Vec<String>);

impl Slots {
    pub fn of(&mut self, name: &str) -> Slot {
        self.0.iter().position(|known| known == name).unwrap_or_else(|| {
            self.0.push(name.to_owned());
            self.0.len() - 1
        })
    }

    pub fn scope(&self, pat: Pat) -> Scoped {
        Scoped { pat, slots: self.0.len() }
    }
}

/// What a language lacks, such as a kind, simply never matches there. `lint` reports what every language lacks.
pub struct Compiler<'a> {
    catalogue: &'a Catalogue,
    language: &'a Language,
    defined: HashMap<(&'a str, Origin), Arc<Scoped>>,
    /// The named patterns being compiled. Lint compiles broken catalogues too, which may have circles.
    open: HashSet<(&'a str, Origin)>,
}

impl<'a> Compiler<'a> {
    pub fn new(catalogue: &'a Catalogue, language: &'a Language) -> Self {
        Self { catalogue, language, defined: HashMap::new(), open: HashSet::new() }
    }

    /// Compiles a pattern whose holes are its own.
    pub fn scoped(&mut self, pattern: &Pattern, origin: Origin) -> Scoped {
        let mut slots = Slots::default();
        let pat = self.pattern(pattern, origin, &mut slots);
        slots.scope(pat)
    }

    pub fn pattern(&mut self, pattern: &Pattern, origin: Origin, slots: &mut Slots) -> Pat {
        if let Some(form) = pattern.added_form() {
            let catalogue = self.catalogue;
            let mut inner = |pattern| Box::new(self.pattern(pattern, origin, slots));
            return Pat::new(match form {
                AddedForm::Linked(link, sought) => Op::Linked(link, inner(sought)),
                AddedForm::Until { relation, sought, stop } => Op::Until(relation, inner(sought), inner(stop)),
                AddedForm::Fate { is_killed, changes } => {
                    let changes = catalogue.names(changes, origin).into_iter().map(str::to_owned).collect();
                    Op::Test(Test::Late(if is_killed {
                        LateFact::Killed(changes)
                    } else {
                        LateFact::Survived(changes)
                    }))
                }
            });
        }
        let mut each =
            |operands: &[Pattern]| operands.iter().map(|operand| self.pattern(operand, origin, slots)).collect();
        Pat::new(match &pattern.form {
            Form::All(operands) => Op::All(each(operands)),
            Form::Any(operands) => Op::Any(each(operands)),
            Form::Not(inner) => Op::Not(Box::new(self.pattern(inner, origin, slots))),
            Form::Related(relation, inner) => Op::Related(*relation, Box::new(self.pattern(inner, origin, slots))),
            Form::Focus(hole, inner) => Op::Focus(slots.of(&hole.text), Box::new(self.pattern(inner, origin, slots))),
            Form::Hole(name) if name.starts_with('_') => Op::Always(true),
            Form::Hole(name) => Op::Hole(slots.of(name)),
            Form::Snippet(code) => {
                Op::Snippet(self.catalogue.snippets.shapes(code, self.language, slots).unwrap_or_default())
            }
            Form::Name(name) => self.name(name, origin),
            Form::Text(regex) => Op::Test(Test::Text(regex.clone())),
            Form::Value(order, literal) => Op::Test(Test::Value(*order, literal.clone())),
            Form::List(test, entries) => self.list_test(*test, &self.catalogue.names(entries, origin)),
        })
    }

    /// The named pattern, if there is one.
    pub fn defined(&mut self, name: &str, origin: Origin) -> Option<Arc<Scoped>> {
        let (Definition { name, body: Body::Pattern(pattern), .. }, origin) =
            self.catalogue.definition(name, origin)?
        else {
            return None;
        };
        let key = (name.text.as_str(), origin);
        if !self.defined.contains_key(&key) && self.open.len() <= MAX_NESTING && self.open.insert(key) {
            let scoped = Arc::new(self.scoped(pattern, origin));
            self.defined.insert(key, scoped);
            self.open.remove(&key);
        }
        self.defined.get(&key).cloned()
    }

    fn name(&mut self, name: &str, origin: Origin) -> Op {
        match (self.defined(name, origin), Role::named(name)) {
            (Some(defined), _) => Op::Defined(defined),
            (None, Some(role)) => Op::Test(Test::Role(role)),
            (None, None) if name == crate::check::UNCOVERED => Op::Test(Test::Uncovered),
            (None, None) => {
                let fact = Fact::named(name).map(Test::Fact).or_else(|| LateFact::named(name).map(Test::Late));
                fact.map_or(Op::Always(false), Op::Test)
            }
        }
    }

    fn list_test(&self, test: ListTest, names: &[&str]) -> Op {
        let grammar = self.language.grammar();
        let owned = || names.iter().map(|name| (*name).to_owned()).collect();
        let test = match test {
            ListTest::Language => return Op::Always(names.contains(&self.language.name())),
            ListTest::Kind => Test::Kind(names.iter().flat_map(|name| grammar.kinds_named(name)).collect()),
            ListTest::Field => Test::Field(names.iter().filter_map(|name| grammar.field_named(name)).collect()),
            ListTest::Nth => Test::Nth(names.iter().filter_map(|name| name.parse().ok()).collect()),
            ListTest::Named => Test::Named(NameSet::new(names)),
            ListTest::Word => Test::Word(WordSet::new(names)),
            ListTest::Operator => Test::Operator(owned()),
            ListTest::Imports => Test::Imports(owned()),
            ListTest::Path => Test::Path(globs(names)),
        };
        match &test {
            Test::Kind(ids) | Test::Field(ids) if ids.is_empty() => Op::Always(false),
            _ => Op::Test(test),
        }
    }
}

fn globs(names: &[&str]) -> GlobSet {
    let glob = |name: &&str| {
        let anywhere = if name.contains('/') { "" } else { "**/" };
        GlobBuilder::new(&format!("{anywhere}{name}")).literal_separator(true).build().ok()
    };
    GlobSet::new(names.iter().filter_map(glob)).unwrap_or_default()
}
