//! A rule file, parsed. Names are still text, and every piece knows its place for error messages.

use serde::Serialize;
use xeric_base::{ByteRange, SourceFile};

/// A name, a snippet's code or a string's content, with the place of its token.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    pub text: String,
    pub range: ByteRange,
}

#[derive(Debug, Clone, Default)]
pub struct Items {
    pub rules: Vec<Rule>,
    pub definitions: Vec<Definition>,
}

/// A `rule`, or an `exception`.
#[derive(Debug, Clone)]
pub struct Rule {
    pub file: SourceFile,
    /// From the doc comment to the closing brace.
    pub range: ByteRange,
    pub id: Word,
    pub doc: String,
    pub is_exception: bool,
    /// Empty for every language.
    pub languages: Vec<Word>,
    pub category: Option<Category>,
    pub status: Status,
    /// Syntax proves what it claims; otherwise it is a heuristic.
    pub is_sound: bool,
    /// Its earlier ids.
    pub was: Vec<Word>,
    /// Globs for the ids of the rules that an exception lifts. Empty for all.
    pub overrides: Vec<Word>,
    pub clauses: Vec<Clause>,
    pub examples: Vec<Example>,
}

impl Rule {
    pub fn applies_to(&self, language: &str) -> bool {
        self.languages.is_empty() || self.languages.iter().any(|name| name.text == language)
    }

    /// The first sentence of its doc.
    pub fn summary(&self) -> String {
        let text = self.doc.split("\n\n").next().unwrap_or_default().replace('\n', " ");
        let is_end = |at: &usize| text[..*at].matches('`').count().is_multiple_of(2);
        text.match_indices(". ").map(|(at, _)| at).find(is_end).map_or(text.clone(), |at| text[..=at].to_owned())
    }

    /// As it stands in its file.
    pub fn text(&self) -> &str {
        &self.file.text()[self.range.indices()]
    }

    /// Its id, then its earlier ones.
    pub fn ids(&self) -> impl Iterator<Item = &Word> {
        std::iter::once(&self.id).chain(&self.was)
    }
}

/// Declares an enum whose variants are written as fixed words.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
        pub enum $name { $($(#[$each])* #[serde(rename = $word)] $variant,)* }

        impl $name {
            pub const WORDS: &[&str] = &[$($word,)*];

            pub fn from_word(word: &str) -> Option<Self> {
                match word { $($word => Some(Self::$variant),)* _ => None }
            }

            pub fn word(self) -> &'static str {
                Self::WORDS[self as usize]
            }
        }
    };
}

words! {
    /// Why the mutants that a rule suppresses are not worth showing.
    Category {
        Uncompilable "uncompilable",
        Equivalent "equivalent",
        Unproductive "unproductive",
        Redundant "redundant",
    }
}

words! {
    Status {
        Active "active",
        /// Matched and scored, but suppresses nothing.
        Shadow "shadow",
        /// Not matched. It keeps its id from being used again.
        Retired "retired",
    }
}

words! {
    Relation {
        Parent "parent",
        Ancestor "ancestor",
        Child "child",
        Descendant "descendant",
        Sibling "sibling",
        Next "next",
        Previous "previous",
        Later "later",
        Earlier "earlier",
        /// The receiver of a call, member or index.
        On "on",
        /// The comments directly before a node.
        Doc "doc",
    }
}

words! {
    /// A relation that goes by meaning, and not by the tree.
    #[non_exhaustive]
    Link {
        /// The decorators, annotations or attributes of a declaration.
        Decorator "decorator",
        /// What declares the name that a node refers to.
        Definition "definition",
        /// The type that is declared for it.
        Typed "typed",
        /// The places that read a variable.
        Use "use",
    }
}

words! {
    /// A test that takes a list.
    ListTest {
        Named "named",
        Word "word",
        Kind "kind",
        Field "field",
        Operator "operator",
        Nth "nth",
        Imports "imports",
        Path "path",
        Language "language",
    }
}

words! {
    Order {
        Equal "==",
        Unequal "!=",
        Less "<",
        AtMost "<=",
        Greater ">",
        AtLeast ">=",
    }
}

/// One `match`, with what narrows it.
#[derive(Debug, Clone)]
pub struct Clause {
    pub pattern: Pattern,
    pub only: Vec<Word>,
    pub except: Option<Pattern>,
    pub operators: Vec<Word>,
    pub into: Vec<Word>,
}

impl Clause {
    /// Whether it suppresses only some of the mutants of what it matches.
    pub fn is_narrow(&self) -> bool {
        !self.operators.is_empty() || !self.into.is_empty()
    }
}

#[derive(Debug, Clone)]
pub struct Example {
    /// `arid`, or else `keep`.
    pub is_arid: bool,
    pub language: Option<Word>,
    pub code: Word,
    /// The part of the code that the example is about.
    pub at: Option<Word>,
    pub path: Option<Word>,
}

/// A `pattern` or `names` item.
#[derive(Debug, Clone)]
pub struct Definition {
    pub file: SourceFile,
    /// From the doc comment to the end.
    pub range: ByteRange,
    pub name: Word,
    pub doc: String,
    pub body: Body,
}

impl Definition {
    /// Those of a list. A pattern has none.
    pub fn entries(&self) -> &[Entry] {
        if let Body::Names(entries) = &self.body { entries } else { &[] }
    }

    /// Whether it is `names a += …`, which adds to a list and defines none.
    pub fn is_addition(&self) -> bool {
        let after_name = &self.file.text()[self.name.range.end as usize..];
        let mut lines =
            after_name.lines().map(str::trim_start).filter(|line| !line.is_empty() && !line.starts_with("//"));
        lines.next().is_some_and(|line| line.starts_with("+="))
    }

    /// As it stands in its file.
    pub fn text(&self) -> &str {
        &self.file.text()[self.range.indices()]
    }
}

#[derive(Debug, Clone)]
pub enum Body {
    Pattern(Pattern),
    Names(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub enum Entry {
    /// One of the names that an entry's braces stand for.
    Text(Word),
    /// `@name`.
    List(Word),
}

#[derive(Debug, Clone)]
pub struct Pattern {
    pub form: Form,
    pub range: ByteRange,
}

#[derive(Debug, Clone)]
pub enum Form {
    Snippet(String),
    /// A named pattern, a role, or `uncovered`.
    Name(String),
    /// Binds the node to a hole, or asks that it be the same code. The name has no `$`.
    Hole(String),
    /// Tests what a hole holds. With a word in lower case, which no hole has, it is an [`AddedForm`].
    Focus(Word, Box<Pattern>),
    Not(Box<Pattern>),
    All(Vec<Pattern>),
    Any(Vec<Pattern>),
    Related(Relation, Box<Pattern>),
    Text(regex::bytes::Regex),
    Value(Order, Literal),
    List(ListTest, Vec<Entry>),
}

/// The forms that came after [`Form`]. Programs may match on all of that one's variants, so it gets no more.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum AddedForm<'p> {
    Linked(Link, &'p Pattern),
    /// A relation that goes no further than a node that matches `stop`.
    Until {
        relation: Relation,
        sought: &'p Pattern,
        stop: &'p Pattern,
    },
    /// `killed(…)` or `survived(…)`, with the changes and operators that count.
    Fate {
        is_killed: bool,
        changes: &'p [Entry],
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    Number(f64),
    Text(String),
}

impl Pattern {
    pub fn added_form(&self) -> Option<AddedForm<'_>> {
        let Form::Focus(word, inner) = &self.form else { return None };
        match (word.text.as_str(), inner.operands()) {
            ("until", [Self { form: Form::Related(relation, sought), .. }, stop]) => {
                Some(AddedForm::Until { relation: *relation, sought, stop })
            }
            (word @ ("killed" | "survived"), _) => match &inner.form {
                Form::List(_, changes) => Some(AddedForm::Fate { is_killed: word == "killed", changes }),
                _ => None,
            },
            (word, _) => Link::from_word(word).map(|link| AddedForm::Linked(link, inner)),
        }
    }

    pub fn operands(&self) -> &[Self] {
        match &self.form {
            Form::Focus(_, inner) | Form::Not(inner) | Form::Related(_, inner) => std::slice::from_ref(inner),
            Form::All(operands) | Form::Any(operands) => operands,
            _ => &[],
        }
    }

    /// This pattern and all within it.
    pub fn pieces(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.operands().iter().rev());
            Some(next)
        })
    }
}
