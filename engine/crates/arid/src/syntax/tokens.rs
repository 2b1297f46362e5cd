//! The pest parser, and the meaning of single tokens.

use xeric_base::{ByteRange, Problem, SourceFile, suggestion};

use super::{Entry, Word};

#[derive(pest_derive::Parser)]
#[grammar = "syntax/arid.pest"]
pub struct AridParser;

pub use self::Rule as Token;
pub type Pair<'i> = pest::iterators::Pair<'i, Token>;

/// The most names that the braces of one entry may stand for.
const MAX_EXPANSION: usize = 2000;

/// Reads the pairs of one item, whose text starts at `offset` in its file.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub file: &'a SourceFile,
    pub offset: usize,
}

impl Reader<'_> {
    /// The bytes of a pair's tokens. pest's own span also takes in the blanks and comments after them.
    pub fn range(self, pair: &Pair<'_>) -> ByteRange {
        let last = std::iter::successors(Some(pair.clone()), |pair| pair.clone().into_inner().next_back()).last();
        let end = last.map_or(0, |last| last.as_span().end());
        ByteRange::new(self.offset + pair.as_span().start(), self.offset + end)
    }

    pub fn error(self, pair: &Pair<'_>, message: impl Into<String>, help: impl Into<String>) -> Problem {
        self.file.error(self.range(pair), message, help)
    }

    /// A token without its quotes or sigil.
    pub fn word(self, pair: &Pair<'_>) -> Word {
        let raw = pair.as_str();
        let text = match pair.as_rule() {
            Token::snippet => dedent(snippet_body(raw)),
            Token::string => unescape(&raw[1..raw.len() - 1]),
            Token::hole | Token::list_name => raw.trim_start_matches(['$', '@']).to_owned(),
            _ => raw.to_owned(),
        };
        Word { text, range: self.range(pair) }
    }

    /// The words of a clause, after its keyword.
    pub fn words(self, clause: Pair<'_>) -> Vec<Word> {
        clause.into_inner().skip(1).filter(|pair| pair.as_rule() != Token::COMMA).map(|pair| self.word(&pair)).collect()
    }

    /// One of a fixed set of words.
    pub fn choice<T>(self, word: &Word, what: &str, known: &[&str], read: fn(&str) -> Option<T>) -> Result<T, Problem> {
        let help = || suggestion(&word.text, known.iter().copied());
        read(&word.text).ok_or_else(|| self.file.error(word.range, format!("unknown {what} `{}`", word.text), help()))
    }

    pub fn entries<'i>(self, pairs: impl Iterator<Item = Pair<'i>>) -> Result<Vec<Entry>, Problem> {
        let mut entries = Vec::new();
        for pair in pairs {
            let word = self.word(&pair);
            match pair.as_rule() {
                Token::list_name => entries.push(Entry::List(word)),
                Token::string => entries.push(Entry::Text(word)),
                Token::glob => {
                    let message = format!("these braces stand for more than the limit of {MAX_EXPANSION} names");
                    let names = expand(&word.text).ok_or_else(|| self.error(&pair, message, "use `*`, or a regex"))?;
                    entries.extend(names.into_iter().map(|text| Entry::Text(Word { text, range: word.range })));
                }
                _ => {}
            }
        }
        Ok(entries)
    }
}

/// What stands between a snippet's backticks.
pub fn snippet_body(raw: &str) -> &str {
    let fence = if raw.starts_with("```") { 3 } else { 1 };
    &raw[fence..raw.len() - fence]
}

/// Code that starts on its own line loses the indentation that all its lines share.
pub fn dedent(code: &str) -> String {
    let Some(lines) = code.trim_start_matches([' ', '\t']).strip_prefix('\n') else { return code.trim().to_owned() };
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.lines().filter(|line| indent(line) < line.len()).map(indent).min().unwrap_or(0);
    let lines: Vec<&str> = lines.lines().map(|line| &line[shared.min(indent(line))..]).collect();
    lines.join("\n").trim_start_matches('\n').trim_end().to_owned()
}

fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })).collect()
}

/// `a.{b, c}{, f}` is `a.b`, `a.bf`, `a.c` and `a.cf`.
fn expand(glob: &str) -> Option<Vec<String>> {
    let mut names = vec![String::new()];
    for (index, piece) in glob.split(['{', '}']).enumerate() {
        let choices: Vec<&str> = if index % 2 == 0 { vec![piece] } else { piece.split(',').map(str::trim).collect() };
        if names.len() * choices.len() > MAX_EXPANSION || names[0].len() > MAX_EXPANSION {
            return None;
        }
        names = names.iter().flat_map(|name| choices.iter().map(move |choice| format!("{name}{choice}"))).collect();
    }
    Some(names)
}
