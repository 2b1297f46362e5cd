//! The mistakes in rules that show without any language: unknown names, unbound holes, circles.

use std::collections::{BTreeSet, HashMap};

use xeric_base::{ByteRange, Problem, SourceFile, closest, suggestion};
use xeric_parse::Role;

use crate::catalogue::{Catalogue, Origin};
use crate::facts::{Fact, LateFact};
use crate::matching::{names, snippet};
use crate::syntax::{
    AddedForm, Body, Clause, Definition, Entry, Form, Link, ListTest, MAX_NESTING, Pattern, Relation, Rule,
};

/// The one pattern that asks about the tests.
pub const UNCOVERED: &str = "uncovered";

/// The words by which a pattern asks for a fact.
pub fn fact_names() -> impl Iterator<Item = &'static str> {
    [UNCOVERED].into_iter().chain(Fact::names()).chain(LateFact::names())
}

type Holes = BTreeSet<String>;

struct Checker<'a> {
    catalogue: &'a Catalogue,
    file: &'a SourceFile,
    origin: Origin,
    problems: &'a mut Vec<Problem>,
}

pub fn catalogue(catalogue: &Catalogue) -> Vec<Problem> {
    let mut problems = Vec::new();
    for (index, rule) in catalogue.rules() {
        Checker { catalogue, file: &rule.file, origin: catalogue.origin(index), problems: &mut problems }.rule(rule);
    }
    let mut depths = HashMap::new();
    for (definition, origin) in catalogue.definitions() {
        let mut checker = Checker { catalogue, file: &definition.file, origin, problems: &mut problems };
        match &definition.body {
            Body::Names(entries) => checker.lists(entries),
            Body::Pattern(pattern) => checker.pattern(pattern, &mut Holes::new()),
        }
        if depth(catalogue, definition, origin, 0, &mut depths) > MAX_NESTING {
            let message =
                format!("`{}` refers to itself, or through more than {MAX_NESTING} patterns", definition.name.text);
            checker.error(definition.name.range, message, "for any depth, use `ancestor` or `descendant`");
        }
    }
    for (addition, origin) in catalogue.additions() {
        let mut checker = Checker { catalogue, file: &addition.file, origin, problems: &mut problems };
        checker.lists(&[Entry::List(addition.name.clone())]);
        checker.lists(addition.entries());
    }
    problems
}

/// The longest chain of named patterns that starts here; past the limit for a circle.
fn depth<'a>(
    catalogue: &'a Catalogue,
    definition: &'a Definition,
    origin: Origin,
    above: usize,
    known: &mut HashMap<(&'a str, Origin), usize>,
) -> usize {
    let Body::Pattern(pattern) = &definition.body else { return 0 };
    let key = (definition.name.text.as_str(), origin);
    if let Some(depth) = known.get(&key).copied().or((above > MAX_NESTING).then_some(above)) {
        return depth;
    }
    known.insert(key, MAX_NESTING);
    let used = pattern.pieces().filter_map(|piece| match &piece.form {
        Form::Name(name) => catalogue.definition(name, origin),
        _ => None,
    });
    let deepest = used.map(|(used, origin)| depth(catalogue, used, origin, above + 1, known)).max().unwrap_or(0);
    known.insert(key, deepest + 1);
    deepest + 1
}

impl Checker<'_> {
    fn error(&mut self, range: ByteRange, message: impl Into<String>, help: impl Into<String>) {
        self.problems.push(self.file.error(range, message, help));
    }

    fn rule(&mut self, rule: &Rule) {
        if rule.clauses.is_empty() && rule.status != crate::syntax::Status::Retired {
            self.error(
                rule.id.range,
                "this rule has no `match`, so it can never match",
                "add one, such as match `log.info($$$)`",
            );
        }
        for glob in &rule.overrides {
            if !rule.is_exception {
                self.error(glob.range, "only an exception overrides rules", "begin it with `exception`, not `rule`");
            } else if let Err(help) = self.catalogue.find(&glob.text) {
                self.error(glob.range, format!("no rule has the id `{}`", glob.text), help);
            }
        }
        for clause in &rule.clauses {
            self.clause(clause);
            if rule.is_exception && (clause.is_narrow() || clause.except.is_some()) {
                self.error(
                    clause.pattern.range,
                    "an exception keeps all of what it matches",
                    "narrow it with `only` or `where`",
                );
            }
        }
    }

    fn clause(&mut self, clause: &Clause) {
        let mut bound = Holes::new();
        self.pattern(&clause.pattern, &mut bound);
        for hole in &clause.only {
            self.hole(&hole.text, hole.range, &bound);
        }
        if let Some(except) = &clause.except {
            self.pattern(except, &mut Holes::new());
        }
    }

    /// Checks a pattern, and adds the holes that it may bind.
    fn pattern(&mut self, pattern: &Pattern, bound: &mut Holes) {
        match pattern.added_form() {
            Some(AddedForm::Linked(_, inner)) => return self.pattern(inner, bound),
            Some(AddedForm::Until { sought, stop, .. }) => {
                self.pattern(stop, &mut bound.clone());
                return self.pattern(sought, bound);
            }
            Some(AddedForm::Fate { changes, .. }) => return self.lists(changes),
            None => {}
        }
        match &pattern.form {
            Form::Snippet(code) => bound.extend(snippet::hole_names(code)),
            Form::Hole(name) => bound.extend(Some(name.clone()).filter(|name| !name.starts_with('_'))),
            Form::Name(name) => self.name(name, pattern.range),
            Form::Focus(hole, inner) => {
                self.hole(&hole.text, hole.range, bound);
                self.pattern(inner, bound);
            }
            Form::Not(inner) => self.pattern(inner, &mut bound.clone()),
            Form::Any(operands) => {
                let before = bound.clone();
                for operand in operands {
                    let mut own = before.clone();
                    self.pattern(operand, &mut own);
                    bound.extend(own);
                }
            }
            Form::List(test, entries) => self.list_test(*test, entries, pattern.range),
            _ => pattern.operands().iter().for_each(|operand| self.pattern(operand, bound)),
        }
    }

    fn hole(&mut self, name: &str, range: ByteRange, bound: &Holes) {
        if !bound.contains(name) {
            let help = match closest(name, bound.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `${near}`?"),
                None => format!("bind it first, in a snippet or with `and ${name}`; a hole under `not` stays there"),
            };
            self.error(range, format!("unknown hole `${name}`: nothing before this binds it"), help);
        }
    }

    fn defined(&self, is_list: bool) -> impl Iterator<Item = &str> {
        let all = self.catalogue.definitions().into_iter().map(|(definition, _)| definition);
        all.filter(move |definition| matches!(definition.body, Body::Names(_)) == is_list)
            .map(|definition| &*definition.name.text)
    }

    fn name(&mut self, name: &str, range: ByteRange) {
        let help = match self.catalogue.definition(name, self.origin) {
            Some((Definition { body: Body::Pattern(_), .. }, _)) => return,
            _ if Role::named(name).is_some() || Fact::named(name).is_some() || name == UNCOVERED => return,
            _ if LateFact::named(name).is_some() => return,
            None if Link::from_word(name).is_some() => format!("say what to look for there, as in `{name} named(…)`"),
            Some(_) => format!("that is a list of names: write `named(@{name})`"),
            None => {
                let built_in = Role::names().chain(fact_names());
                let built_in = built_in.chain(Relation::WORDS.iter().chain(Link::WORDS).copied());
                let known: Vec<&str> = built_in.map(|word| -> &str { word }).chain(self.defined(false)).collect();
                match closest(name, known) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!(
                        "for a grammar's own node kind write `kind({name})`; `xeric explain --tree` shows roles and kinds"
                    ),
                }
            }
        };
        self.error(range, format!("unknown role or pattern `{name}`"), help);
    }

    fn lists(&mut self, entries: &[Entry]) {
        for entry in entries {
            if let Entry::List(name) = entry
                && !matches!(
                    self.catalogue.definition(&name.text, self.origin),
                    Some((Definition { body: Body::Names(_), .. }, _))
                )
            {
                let help = suggestion(&name.text, self.defined(true));
                self.error(name.range, format!("unknown list `@{}`", name.text), help);
            }
        }
    }

    fn list_test(&mut self, test: ListTest, entries: &[Entry], range: ByteRange) {
        self.lists(entries);
        let remedy = |name: &str| match test {
            ListTest::Named => names::flaw(name),
            ListTest::Word => {
                let is_one_word = xeric_parse::words(name.as_bytes()).eq([name.as_bytes()]);
                (!is_one_word).then_some("give one word of letters; for several, write `word(a) and word(b)`")
            }
            ListTest::Nth => {
                name.parse::<i32>().ok().is_none_or(|nth| nth == 0).then_some("count from 1, or from -1 backwards")
            }
            ListTest::Path => globset::Glob::new(name).is_err().then_some("write a glob such as \"src/**/*.py\""),
            _ => None,
        };
        if let Some((name, help)) =
            self.catalogue.names(entries, self.origin).into_iter().find_map(|name| Some((name, remedy(name)?)))
        {
            self.error(range, format!("`{}` cannot take `{name}`", test.word()), help);
        }
    }
}
