//! The one layout of a rule file. It keeps every comment, and the author's line breaks within a pattern or list.

use xeric_base::{ByteRange, Problem, SourceFile};

use super::items::each_item;
use super::tokens::{Token, dedent, snippet_body};

const STEP: usize = 2;

/// Lays out a file. One with a mistake in its syntax is left to its author.
pub fn format(file: &SourceFile) -> Result<String, Vec<Problem>> {
    let mut tokens: Vec<(Token, ByteRange)> = Vec::new();
    let mut problems = Vec::new();
    each_item(file, &mut problems, |reader, pairs| {
        let all = pairs.into_iter().flat_map(|pair| std::iter::once(pair.clone()).chain(pair.into_inner().flatten()));
        let leaves = all.filter(|pair| pair.clone().into_inner().next().is_none());
        tokens.extend(leaves.map(|pair| (pair.as_rule(), reader.range(&pair))));
        Ok(())
    });
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut layout = Layout::default();
    let mut end = 0;
    for (token, range) in tokens {
        layout.token(token, &file.text()[end..range.start as usize], &file.text()[range.indices()]);
        end = range.end as usize;
    }
    layout.comments(&file.text()[end..], 0, false);
    Ok(if layout.text.is_empty() { layout.text } else { layout.text + "\n" })
}

#[derive(Default)]
struct Layout {
    text: String,
    previous: Option<Token>,
    /// The indentation of the keyword whose pattern or list is being written.
    base: usize,
    /// That of the line on which each open bracket stands.
    brackets: Vec<usize>,
    /// That of the current line.
    indent: usize,
}

/// The indentation of a token that always begins a line.
fn own_line(token: Token) -> Option<usize> {
    use Token as T;
    match token {
        T::doc | T::RULE | T::EXCEPTION | T::PATTERN | T::NAMES | T::CLOSE_BRACE => Some(0),
        T::LANGUAGES | T::CATEGORY | T::STATUS | T::SOUND | T::HEURISTIC | T::WAS | T::OVERRIDES => Some(STEP),
        T::MATCH | T::ARID | T::KEEP => Some(STEP),
        T::ONLY | T::EXCEPT | T::OPERATORS | T::INTO => Some(2 * STEP),
        _ => None,
    }
}

impl Layout {
    /// Writes a token, and the comments in the `gap` before it.
    fn token(&mut self, token: Token, gap: &str, text: &str) {
        let fixed = own_line(token);
        let inside = self.brackets.last().copied().unwrap_or(self.base);
        let indent = fixed.unwrap_or(match token {
            Token::CLOSE => inside,
            Token::AND | Token::WHERE if self.brackets.is_empty() => inside + 2 * STEP,
            _ => inside + STEP,
        });
        let begins_item = fixed == Some(0) && token != Token::CLOSE_BRACE && self.previous != Some(Token::doc);
        let comment_indent = if token == Token::CLOSE_BRACE { STEP } else { indent };
        let (has_comment, mut is_blank) = self.comments(gap, comment_indent, begins_item);
        is_blank &= fixed.is_some() && token != Token::CLOSE_BRACE;

        let hugs = matches!(token, Token::COMMA | Token::OPEN_BRACE | Token::EQUALS | Token::ADD | Token::id);
        if fixed.is_some() || has_comment || gap.contains('\n') && !hugs {
            self.new_line(indent, is_blank);
        } else if self.wants_space(token) {
            self.text.push(' ');
        }
        self.write(token, text);
        self.base = fixed.unwrap_or(self.base);
        match token {
            Token::OPEN => self.brackets.push(self.indent),
            Token::CLOSE => drop(self.brackets.pop()),
            _ if fixed.is_some() => self.brackets.clear(),
            _ => {}
        }
        self.previous = Some(token);
    }

    fn wants_space(&self, token: Token) -> bool {
        let is_test = token == Token::OPEN && self.previous == Some(Token::name);
        !(is_test || matches!(token, Token::COMMA | Token::CLOSE) || self.previous == Some(Token::OPEN))
    }

    /// Writes the comments of a gap. Returns whether it had any, and whether a blank line is still due.
    fn comments(&mut self, gap: &str, indent: usize, mut is_blank: bool) -> (bool, bool) {
        let lines: Vec<&str> = gap.split('\n').map(|line| line.trim_matches([' ', '\t'])).collect();
        let mut may_be_blank = !matches!(self.previous, Some(Token::OPEN_BRACE | Token::doc));
        for (index, line) in lines.iter().enumerate() {
            if line.is_empty() {
                is_blank |= may_be_blank && index > 0 && index + 1 < lines.len();
            } else if index == 0 && self.previous.is_some() {
                self.text += &format!(" {line}");
            } else {
                self.new_line(indent, std::mem::take(&mut is_blank));
                self.text += line;
                may_be_blank = true;
            }
        }
        (lines.iter().any(|line| !line.is_empty()), is_blank)
    }

    fn new_line(&mut self, indent: usize, is_blank: bool) {
        if !self.text.is_empty() {
            self.text += if is_blank { "\n\n" } else { "\n" };
        }
        self.text += &" ".repeat(indent);
        self.indent = indent;
    }

    fn write(&mut self, token: Token, text: &str) {
        let body = (token == Token::snippet).then(|| snippet_body(text));
        match body.filter(|body| body.trim_start_matches([' ', '\t']).starts_with('\n')) {
            // Code that starts on its own line moves with its rule.
            Some(body) => {
                let fence = &text[..(text.len() - body.len()) / 2];
                let line = |line: &str| {
                    if line.is_empty() {
                        "\n".to_owned()
                    } else {
                        format!("{}{line}\n", " ".repeat(self.indent + STEP))
                    }
                };
                let code: String = dedent(body).split('\n').map(line).collect();
                self.text += &format!("{fence}\n{code}{}{fence}", " ".repeat(self.indent));
            }
            None => self.text += text.trim_end_matches([' ', '\t']),
        }
    }
}
