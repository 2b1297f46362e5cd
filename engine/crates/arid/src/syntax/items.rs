//! Reads a file's rules and definitions.

use pest::Parser;
use xeric_base::{ByteRange, Problem, SourceFile};

use super::tokens::{AridParser, Pair, Reader, Token};
use super::{Body, Category, Clause, Definition, Example, Items, Rule, Status, expected};

/// The largest rule file. The largest bundled one is a fiftieth of it.
pub const MAX_RULE_FILE_BYTES: u64 = 1 << 20;
/// Past this many, a file is not a rule file with mistakes but something else.
const MAX_PROBLEMS: usize = 50;

/// Parses a file whose lines end in `\n`. An item with a mistake is left out, and the rest are still read.
pub fn parse(file: &SourceFile) -> (Items, Vec<Problem>) {
    let mut items = Items::default();
    let mut problems = Vec::new();
    each_item(file, &mut problems, |reader, pairs| reader.item(pairs, &mut items));
    (items, problems)
}

/// Calls `read` with the pairs of each item that is well formed: its doc lines, then itself.
pub(super) fn each_item<'a>(
    file: &'a SourceFile,
    problems: &mut Vec<Problem>,
    mut read: impl FnMut(Reader<'a>, Vec<Pair<'a>>) -> Result<(), Problem>,
) {
    let mut reader = Reader { file, offset: 0 };
    while problems.len() < MAX_PROBLEMS {
        let text = &file.text()[reader.offset..];
        match parse_item(text) {
            Ok(pairs) => {
                let Some(last) = pairs.last().filter(|last| last.as_rule() != Token::EOI) else { return };
                let end = reader.range(last).end as usize;
                problems.extend(read(reader, pairs).err());
                reader.offset = end;
            }
            Err(error) => {
                let problem = expected::problem(reader, &error);
                let after_keyword = next_item(file.text(), reader.offset).map_or(0, |start| start + 1);
                let resume = next_item(file.text(), after_keyword.max(problem.range.start as usize));
                problems.push(problem);
                let Some(offset) = resume else { return };
                reader.offset = offset;
            }
        }
    }
}

fn parse_item(text: &str) -> Result<Vec<Pair<'_>>, Box<pest::error::Error<Token>>> {
    Ok(AridParser::parse(Token::item, text)?.collect())
}

/// The first line, starting at or after `from`, that begins with an item's keyword.
fn next_item(text: &str, from: usize) -> Option<usize> {
    let is_line_start = |at: &usize| *at == 0 || text.as_bytes()[at - 1] == b'\n';
    let begins_item =
        |at: &usize| ["rule ", "exception ", "pattern ", "names "].iter().any(|word| text[*at..].starts_with(word));
    (from..text.len()).filter(is_line_start).find(begins_item)
}

impl Reader<'_> {
    fn item(self, mut pairs: Vec<Pair<'_>>, items: &mut Items) -> Result<(), Problem> {
        let start = pairs.first().map_or(0, |first| self.range(first).start);
        let Some(item) = pairs.pop() else { return Ok(()) };
        let lines = pairs.iter().map(|line| &line.as_str()[3..]).map(|line| line.strip_prefix(' ').unwrap_or(line));
        let doc = lines.map(str::trim_end).collect::<Vec<_>>().join("\n").trim().to_owned();
        let range = ByteRange { start, end: self.range(&item).end };

        let mut parts = item.into_inner();
        let (Some(keyword), Some(name), Some(_)) = (parts.next(), parts.next(), parts.next()) else { return Ok(()) };
        let (file, name) = (self.file.clone(), self.word(&name));
        match keyword.as_rule() {
            Token::NAMES => {
                items.definitions.push(Definition { file, range, name, doc, body: Body::Names(self.entries(parts)?) })
            }
            Token::PATTERN => {
                let Some(pattern) = parts.next() else { return Ok(()) };
                items.definitions.push(Definition {
                    file,
                    range,
                    name,
                    doc,
                    body: Body::Pattern(self.pattern(pattern)?),
                });
            }
            opening => {
                let mut rule = Rule {
                    file,
                    range,
                    id: name,
                    doc,
                    is_exception: opening == Token::EXCEPTION,
                    languages: Vec::new(),
                    category: None,
                    status: Status::Active,
                    is_sound: false,
                    was: Vec::new(),
                    overrides: Vec::new(),
                    clauses: Vec::new(),
                    examples: Vec::new(),
                };
                self.once_each(parts.clone(), &[Token::category, Token::status, Token::basis])?;
                parts.try_for_each(|clause| self.clause(clause, &mut rule))?;
                items.rules.push(rule);
            }
        }
        Ok(())
    }

    fn once_each<'i>(self, clauses: impl Iterator<Item = Pair<'i>> + Clone, kinds: &[Token]) -> Result<(), Problem> {
        match kinds.iter().find_map(|kind| clauses.clone().filter(|clause| clause.as_rule() == *kind).nth(1)) {
            Some(second) => Err(self.error(&second, "this is said a second time", "keep one of the two")),
            None => Ok(()),
        }
    }

    fn clause(self, clause: Pair<'_>, rule: &mut Rule) -> Result<(), Problem> {
        match clause.as_rule() {
            Token::languages => rule.languages.extend(self.words(clause)),
            Token::was => rule.was.extend(self.words(clause)),
            Token::overrides => rule.overrides.extend(self.words(clause)),
            Token::basis => rule.is_sound = clause.as_str().starts_with("sound"),
            Token::category => {
                rule.category =
                    Some(self.choice(&self.words(clause)[0], "category", Category::WORDS, Category::from_word)?);
            }
            Token::status => {
                rule.status = self.choice(&self.words(clause)[0], "status", Status::WORDS, Status::from_word)?
            }
            Token::matcher => rule.clauses.extend(self.matcher(clause)?),
            Token::example => rule.examples.extend(self.example(clause)),
            _ => {}
        }
        Ok(())
    }

    fn matcher(self, clause: Pair<'_>) -> Result<Option<Clause>, Problem> {
        let mut parts = clause.into_inner();
        let Some(pattern) = parts.nth(1) else { return Ok(None) };
        self.once_each(parts.clone(), &[Token::except])?;
        let words = |kind: Token| {
            parts.clone().filter(|part| part.as_rule() == kind).flat_map(|part| self.words(part)).collect()
        };
        let except =
            parts.clone().find(|part| part.as_rule() == Token::except).and_then(|part| part.into_inner().nth(1));
        Ok(Some(Clause {
            pattern: self.pattern(pattern)?,
            except: except.map(|pattern| self.pattern(pattern)).transpose()?,
            only: words(Token::only),
            operators: words(Token::operators),
            into: words(Token::into),
        }))
    }

    fn example(self, clause: Pair<'_>) -> Option<Example> {
        let parts = clause.into_inner();
        let nth = |kind: Token, n: usize| {
            parts.clone().filter(|part| part.as_rule() == kind).nth(n).map(|part| self.word(&part))
        };
        Some(Example {
            is_arid: nth(Token::ARID, 0).is_some(),
            language: nth(Token::name, 0),
            code: nth(Token::snippet, 0)?,
            at: nth(Token::snippet, 1),
            path: nth(Token::string, 0),
        })
    }
}
