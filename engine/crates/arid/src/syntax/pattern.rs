//! Nests a pattern's flat run of tokens. From the loosest: `where`, `or`, `and`, then the prefixes.

use std::iter::Peekable;

use pest::iterators::Pairs;
use xeric_base::{ByteRange, Problem};

use super::tokens::{Pair, Reader, Token};
use super::{Form, ListTest, Literal, Order, Pattern, Relation};

/// How deep brackets and prefixes may nest in one pattern.
pub const MAX_NESTING: usize = 40;
/// The most memory that one compiled regex may take.
const REGEX_BYTES: usize = 2 << 20;

const INFIXES: [Token; 3] = [Token::WHERE, Token::OR, Token::AND];
/// The relations that go on from node to node, and so can have a stop.
const WALKS: [Relation; 4] = [Relation::Ancestor, Relation::Descendant, Relation::Later, Relation::Earlier];

struct Nester<'a, 'i> {
    reader: Reader<'a>,
    tokens: Peekable<Pairs<'i, Token>>,
    whole: ByteRange,
}

impl Reader<'_> {
    pub(super) fn pattern(self, pair: Pair<'_>) -> Result<Pattern, Problem> {
        let mut nester = Nester { reader: self, whole: self.range(&pair), tokens: pair.into_inner().peekable() };
        let pattern = nester.joined(0, 0)?;
        match nester.tokens.next() {
            Some(extra) => Err(self.error(&extra, "this `)` closes nothing", "remove it, or add the `(`")),
            None => Ok(pattern),
        }
    }

    fn atom(self, pair: Pair<'_>) -> Result<Form, Problem> {
        let parts: Vec<Pair<'_>> = pair.clone().into_inner().collect();
        Ok(match (pair.as_rule(), &parts[..]) {
            (Token::snippet, _) => Form::Snippet(self.word(&pair).text),
            (Token::hole, _) => Form::Hole(self.word(&pair).text),
            (Token::text_test, [sign, regex]) => {
                let form = Form::Text(self.regex(regex)?);
                if sign.as_str() == "~" {
                    form
                } else {
                    Form::Not(Box::new(Pattern { form, range: self.range(&pair) }))
                }
            }
            (Token::value_test, [sign, value]) => {
                let order = self.choice(&self.word(sign), "sign", Order::WORDS, Order::from_word)?;
                let text = self.word(value).text;
                let number = text.parse().ok().filter(|_| value.as_rule() == Token::number);
                Form::Value(order, number.map_or(Literal::Text(text), Literal::Number))
            }
            (Token::list_test, [name, rest @ ..]) if matches!(name.as_str(), "killed" | "survived") => {
                // The inner test only carries the list. See `AddedForm`.
                let form = Form::List(ListTest::Path, self.entries(rest.iter().cloned())?);
                Form::Focus(self.word(name), Box::new(Pattern { form, range: self.range(&pair) }))
            }
            (Token::list_test, [name, rest @ ..]) => {
                let words = [ListTest::WORDS, &["killed", "survived"]].concat();
                let test = self.choice(&self.word(name), "test", &words, ListTest::from_word)?;
                Form::List(test, self.entries(rest.iter().cloned())?)
            }
            _ => Form::Name(self.word(&pair).text),
        })
    }

    fn regex(self, pair: &Pair<'_>) -> Result<regex::bytes::Regex, Problem> {
        let (source, flags) = pair.as_str()[1..].rsplit_once('/').unwrap_or_default();
        let source = if flags.is_empty() { source.to_owned() } else { format!("(?{flags}){source}") };
        regex::bytes::RegexBuilder::new(&source).size_limit(REGEX_BYTES).build().map_err(|error| {
            let text = error.to_string();
            let cause = text.lines().last().unwrap_or_default().trim_start_matches("error: ");
            let help = "the syntax is that of Rust's regex crate: no look-around and no back-references";
            self.error(pair, format!("bad regex: {cause}"), help)
        })
    }
}

impl Nester<'_, '_> {
    /// Operands joined by `INFIXES[level]`.
    fn joined(&mut self, level: usize, depth: usize) -> Result<Pattern, Problem> {
        let Some(infix) = INFIXES.get(level) else { return self.term(depth) };
        let first = self.joined(level + 1, depth)?;
        if self.tokens.peek().is_none_or(|token| token.as_rule() != *infix) {
            return Ok(first);
        }
        let mut range = first.range;
        let mut operands = vec![first];
        while self.tokens.next_if(|token| token.as_rule() == *infix).is_some() {
            let next = self.joined(level + 1, depth)?;
            range.end = next.range.end;
            operands.push(next);
        }
        Ok(Pattern { form: if *infix == Token::OR { Form::Any(operands) } else { Form::All(operands) }, range })
    }

    fn term(&mut self, depth: usize) -> Result<Pattern, Problem> {
        let term = self.prefixed(depth)?;
        match self.tokens.next_if(|token| token.as_rule() == Token::UNTIL) {
            Some(stray) => Err(self.reader.error(
                &stray,
                "this `until` has nothing to stop",
                "put it after `ancestor`, `descendant`, `later` or `earlier` and its pattern, as in `ancestor (a and b) until c`",
            )),
            None => Ok(term),
        }
    }

    /// A relation, with its `until` if it has one.
    fn with_stop(&mut self, related: Pattern, depth: usize) -> Result<Pattern, Problem> {
        let can_stop = matches!(&related.form, Form::Related(relation, _) if WALKS.contains(relation));
        let Some(until) = self.tokens.next_if(|token| can_stop && token.as_rule() == Token::UNTIL) else {
            return Ok(related);
        };
        let stop = self.prefixed(depth + 1)?;
        let range = ByteRange { end: stop.range.end, ..related.range };
        let both = Pattern { form: Form::Any(vec![related, stop]), range };
        Ok(Pattern { form: Form::Focus(self.reader.word(&until), Box::new(both)), range })
    }

    fn prefixed(&mut self, depth: usize) -> Result<Pattern, Problem> {
        let reader = self.reader;
        let token = self
            .tokens
            .next()
            .ok_or_else(|| reader.file.error(self.whole, "this pattern is cut short", "finish it"))?;
        if depth > MAX_NESTING {
            let message = format!("this pattern nests deeper than the limit of {MAX_NESTING}");
            return Err(reader.error(&token, message, "give a part of it a name with `pattern`"));
        }
        let mut range = reader.range(&token);
        let mut operand = || {
            let inner = self.prefixed(depth + 1)?;
            range.end = inner.range.end;
            Ok(Box::new(inner))
        };
        let form = match token.as_rule() {
            Token::NOT => Form::Not(operand()?),
            Token::relation => {
                let relation = reader.choice(&reader.word(&token), "relation", Relation::WORDS, Relation::from_word)?;
                Form::Related(relation, operand()?)
            }
            Token::link => Form::Focus(reader.word(&token), operand()?),
            Token::focus => Form::Focus(reader.word(&token.clone().into_inner().next().unwrap_or(token)), operand()?),
            Token::OPEN => {
                let inner = self.joined(0, depth + 1)?;
                let unclosed = || reader.error(&token, "this `(` is never closed", "add the `)`");
                return self.tokens.next().map(|_| inner).ok_or_else(unclosed);
            }
            _ => reader.atom(token)?,
        };
        self.with_stop(Pattern { form, range }, depth)
    }
}
