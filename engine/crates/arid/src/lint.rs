//! The mistakes in rules that show only against languages, and the omissions that make a rule hard to trust.

use xeric_base::{ByteRange, Change, Operator, Problem, SourceFile, closest, suggestion};
use xeric_parse::Language;

use crate::catalogue::{Catalogue, Origin};
use crate::matching::compile::{Compiler, Slots};
use crate::matching::pattern::Pat;
use crate::matching::reach::{is_impossible, is_unbounded};
use crate::matching::snippet::{self, Flaw};
use crate::syntax::{AddedForm, Body, Clause, Form, ListTest, Pattern, Rule, Status, Word};
use crate::{absent, examples};

/// Operators that are written as words.
const WORD_OPERATORS: [&str; 6] = ["and", "or", "is", "is not", "in", "not in"];

struct Linter<'a> {
    catalogue: &'a Catalogue,
    origin: Origin,
    file: &'a SourceFile,
    /// The languages that the item is for.
    languages: Vec<&'a Language>,
    all_languages: &'a [&'a Language],
    /// The rule, unless the item is a named pattern.
    rule: Option<&'a Rule>,
    /// The item is also for a language that is not loaded, so what no loaded language knows may still be right.
    is_partly_absent: bool,
    problems: &'a mut Vec<Problem>,
}

/// How hard to look.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    /// Only for errors, which make a rule useless.
    Errors,
    /// For warnings too, which fail nothing but `rules lint`.
    Everything,
}

/// Lints the items of one origin.
pub fn lint(catalogue: &Catalogue, origin: Origin, languages: &[&Language], strictness: Strictness) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut compilers: Vec<_> =
        languages.iter().map(|language| (language.name(), Compiler::new(catalogue, language))).collect();
    let mut used_by_partly_absent = Vec::new();
    for (index, rule) in catalogue.rules().filter(|(index, _)| catalogue.origin(*index) == origin) {
        let is_partly_absent = absent::is_partly_absent(catalogue, rule, languages);
        if is_partly_absent {
            used_by_partly_absent.extend(catalogue.definitions_used_by(index));
        }
        let mut linter = Linter {
            catalogue,
            origin,
            file: &rule.file,
            languages: languages.to_vec(),
            all_languages: languages,
            rule: Some(rule),
            is_partly_absent,
            problems: &mut problems,
        };
        rule.languages.iter().for_each(|name| linter.language(name));
        linter.languages.retain(|language| rule.applies_to(language.name()));
        if linter.languages.is_empty() {
            continue;
        }
        rule.clauses.iter().for_each(|clause| linter.clause(clause));
        // Omissions in a pack are for its authors, who lint its files as their own.
        if strictness == Strictness::Errors || catalogue.is_from_pack(&rule.file) {
            continue;
        }
        let own = compilers.iter_mut().filter(|(name, _)| rule.applies_to(name)).map(|(_, compiler)| compiler);
        if is_partly_absent {
            linter.misspelt_languages(rule);
        } else {
            linter.reach(rule, own.collect());
        }
        linter.manual(rule);
    }
    for (definition, _) in catalogue.definitions().into_iter().filter(|(_, own)| *own == origin) {
        if let Body::Pattern(pattern) = &definition.body {
            Linter {
                catalogue,
                origin,
                file: &definition.file,
                languages: languages.to_vec(),
                all_languages: languages,
                rule: None,
                is_partly_absent: catalogue.is_from_pack(&definition.file)
                    || used_by_partly_absent.iter().any(|used| std::ptr::eq(*used, definition)),
                problems: &mut problems,
            }
            .pattern(pattern);
        }
    }
    problems
}

impl Linter<'_> {
    fn error(&mut self, range: ByteRange, message: impl Into<String>, help: impl Into<String>) {
        self.problems.push(self.file.error(range, message, help));
    }

    fn warn(&mut self, range: ByteRange, message: impl Into<String>, help: impl Into<String>) {
        self.problems.push(self.file.error(range, message, help).as_warning());
    }

    fn language_names(&self) -> String {
        let mut names: Vec<&str> = self.languages.iter().map(|language| language.name()).collect();
        names.dedup();
        if names.len() > 3 { "any of its languages".to_owned() } else { names.join(" or ") }
    }

    fn language(&mut self, name: &Word) {
        let may_lack = |rule| absent::may_lack(self.catalogue, rule, &name.text, self.all_languages);
        if !absent::is_loaded(&name.text, self.all_languages) && !self.rule.map_or(self.is_partly_absent, may_lack) {
            let help = suggestion(&name.text, self.all_languages.iter().map(|language| language.name()));
            self.error(name.range, format!("unknown language `{}`", name.text), help);
        }
    }

    /// A language that is not loaded, and whose name is nearly that of one that is.
    fn misspelt_languages(&mut self, rule: &Rule) {
        let loaded = self.all_languages;
        for name in rule.languages.iter().filter(|name| !absent::is_loaded(&name.text, loaded)) {
            if let Some(near) = closest(&name.text, loaded.iter().map(|language| language.name())) {
                self.warn(name.range, format!("unknown language `{}`", name.text), format!("did you mean `{near}`?"));
            }
        }
    }

    fn clause(&mut self, clause: &Clause) {
        self.pattern(&clause.pattern);
        clause.except.iter().for_each(|except| self.pattern(except));
        if self.is_partly_absent {
            return;
        }
        let languages = self.languages.clone();
        let extra = || languages.iter().flat_map(|language| &language.manifest().operators).map(String::as_str);
        for name in
            clause.operators.iter().filter(|name| !extra().chain(Operator::built_in()).any(|known| known == name.text))
        {
            self.error(
                name.range,
                format!("unknown operator `{}`", name.text),
                suggestion(&name.text, extra().chain(Operator::built_in())),
            );
        }
        // A plugin's own operators may use words of their own.
        let is_known =
            |word: &str| Change::words().any(|own| own == word) || WORD_OPERATORS.contains(&word) || !is_word(word);
        for word in clause.into.iter().filter(|word| !is_known(&word.text) && extra().next().is_none()) {
            let help = format!(
                "{}; or give an operator's own text, such as \"<=\"",
                suggestion(&word.text, Change::words()).trim_end_matches('?')
            );
            self.error(word.range, format!("no mutant turns a node into \"{}\"", word.text), help);
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        for piece @ Pattern { form, range } in pattern.pieces() {
            if let Some(AddedForm::Fate { changes, .. }) = piece.added_form() {
                self.catalogue.names(changes, self.origin).into_iter().for_each(|word| self.fate(word, *range));
            }
            match form {
                Form::Snippet(code) => self.snippet(code, *range),
                Form::List(test, entries) => {
                    for name in self.catalogue.names(entries, self.origin) {
                        self.grammar_name(*test, name, *range);
                    }
                }
                _ => {}
            }
        }
    }

    /// A word in the list of `killed` or `survived`.
    fn fate(&mut self, word: &str, range: ByteRange) {
        let known = || Change::words().chain(Operator::built_in()).chain(WORD_OPERATORS);
        let has_own_words = self.languages.iter().any(|language| !language.manifest().operators.is_empty());
        if is_word(word) && !has_own_words && !self.is_partly_absent && !known().any(|own| own == word) {
            let help = suggestion(word, known());
            self.error(range, format!("`{word}` is neither a change nor an operator"), help);
        }
    }

    fn snippet(&mut self, code: &str, range: ByteRange) {
        let flaws = self
            .languages
            .iter()
            .map(|language| self.catalogue.snippets.shapes(code, language, &mut Slots::default()).err());
        let Some(flaw) = flaws.collect::<Option<Vec<Flaw>>>().and_then(|flaws| flaws.into_iter().max()) else { return };
        let (message, help) = match flaw {
            Flaw::DoesNotParse if self.is_partly_absent => return,
            Flaw::DoesNotParse => (
                format!("this snippet does not parse in {}", self.language_names()),
                "write one whole expression or statement; holes are `$NAME` in capitals, `$_` and `$$$`",
            ),
            Flaw::SeveralStatements => {
                ("this snippet is several statements".to_owned(), "match one, and add `and next` for the other")
            }
            Flaw::HoleInToken => (
                "a hole cannot be a part of a name".to_owned(),
                "make it the whole name, and add `where $NAME ~ /regex/`",
            ),
            Flaw::TooLarge => {
                ("this snippet has more than the limit of 400 nodes".to_owned(), "put `$$$` for what does not matter")
            }
        };
        self.error(range, message, help);
    }

    fn grammar_name(&mut self, test: ListTest, name: &str, range: ByteRange) {
        let grammars = || self.languages.iter().map(|language| language.grammar());
        let near = match test {
            ListTest::Language => return self.language(&Word { text: name.to_owned(), range }),
            _ if self.is_partly_absent => return,
            ListTest::Kind if grammars().all(|grammar| grammar.kinds_named(name).is_empty()) => {
                closest(name, grammars().flat_map(|grammar| grammar.kind_names()))
            }
            // A rule may list the operators of languages that are not loaded, so only a word can be told to be wrong.
            ListTest::Operator if self.languages.iter().any(|own| own.manifest().roles.contains_key("operator")) => {
                return;
            }
            ListTest::Operator if is_word(name) && grammars().all(|grammar| grammar.kinds_named(name).is_empty()) => {
                None
            }
            ListTest::Field if grammars().all(|grammar| grammar.field_named(name).is_none()) => {
                closest(name, grammars().flat_map(|grammar| grammar.field_names()))
            }
            _ => return,
        };
        let help = near.map_or("`xeric explain FILE --tree` shows a file's kinds and fields".to_owned(), |near| {
            format!("did you mean `{near}`?")
        });
        self.error(range, format!("unknown {} `{name}` in {}", test.word(), self.language_names()), help);
    }

    /// Clauses that can match nothing, or anything.
    fn reach(&mut self, rule: &Rule, mut compilers: Vec<&mut Compiler<'_>>) {
        for clause in &rule.clauses {
            let pats: Vec<Pat> =
                compilers.iter_mut().map(|compiler| compiler.scoped(&clause.pattern, self.origin).pat).collect();
            if pats.iter().all(is_impossible) || self.contradicts_itself(&clause.pattern) {
                self.warn(
                    clause.pattern.range,
                    "this pattern can never match",
                    "it asks one node to be two things; use `or`, `child` or `parent`",
                );
            } else if !rule.is_exception && !clause.is_narrow() && pats.iter().any(is_unbounded) {
                let help = "say what the node is and how it is told from others, as in `call and named(log.*)`";
                self.warn(clause.pattern.range, "this pattern matches everything, or every call or statement", help);
            }
        }
    }

    /// `a and not a`.
    fn contradicts_itself(&self, pattern: &Pattern) -> bool {
        let Form::All(operands) = &pattern.form else { return false };
        let text = |pattern: &Pattern| &self.file.text()[pattern.range.indices()];
        let denies = |operand: &Pattern| matches!(&operand.form, Form::Not(inner) if operands.iter().any(|other| text(other) == text(inner) && other.range != inner.range));
        operands.iter().any(|operand| denies(operand) || self.contradicts_itself(operand))
    }

    fn manual(&mut self, rule: &Rule) {
        let id = &rule.id;
        if rule.doc.is_empty() {
            self.warn(
                id.range,
                format!("`{}` has no doc comment", id.text),
                "say in `///` lines above it why nobody would test this code",
            );
        }
        if rule.status == Status::Retired {
            return;
        }
        if rule.category.is_none() && !rule.is_exception {
            self.warn(
                id.range,
                format!("`{}` has no category", id.text),
                "add `category unproductive`, or equivalent, redundant or uncompilable",
            );
        }
        for (is_arid, keyword, what) in
            [(true, "arid", "that stays arid"), (false, "keep", "close to it that must stay mutable")]
        {
            let is_optional = is_arid && rule.is_exception;
            if !is_optional && rule.examples.iter().all(|example| example.is_arid != is_arid) {
                self.warn(
                    id.range,
                    format!("`{}` has no `{keyword}` example", id.text),
                    format!("add {keyword} `code`, with code {what}"),
                );
            }
        }
        for example in &rule.examples {
            let before = self.problems.len();
            example.language.iter().for_each(|name| self.language(name));
            if example.language.as_ref().is_some_and(|name| absent::is_loaded(&name.text, self.all_languages)) {
                self.problems
                    .extend(examples::wrong_language(rule, example, self.all_languages).map(Problem::as_warning));
            }
            let mut languages = self.languages.iter().filter(|language| examples::is_for(rule, example, language));
            if self.problems.len() == before
                && !examples::may_be_for_absent(self.catalogue, rule, example, self.all_languages)
                && !languages.any(|language| snippet::clean_parses(&example.code.text, language).next().is_some())
            {
                self.warn(example.code.range, "this example does not parse", "write it as real code, without holes");
            }
        }
    }
}

fn is_word(text: &str) -> bool {
    text.contains(char::is_alphanumeric)
}
