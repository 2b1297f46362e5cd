//! Turns pest's "expected one of these rules" into a message for a curator.

use pest::error::{Error, ErrorVariant, InputLocation};
use xeric_base::{ByteRange, Problem, closest};

use super::tokens::{Reader, Token};
use super::unclosed;

const A_PATTERN: &str = "a pattern: a `snippet` in backticks, a role such as `call`, or a test such as `named(log.*)`";

pub fn problem(reader: Reader<'_>, error: &Error<Token>) -> Problem {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let text = reader.file.text();
    if let Some(opening) = unclosed::opening(&text[reader.offset..], at) {
        let range = ByteRange::new(reader.offset + opening.start as usize, reader.offset + opening.end as usize);
        return reader.file.error(range, "this snippet is never closed", "end it with the backticks that begin it");
    }
    let start = text.floor_char_boundary(reader.offset + at);
    let rest = &text[start..];
    let is_word = |c: char| c.is_alphanumeric() || "_-$".contains(c);
    let first = rest.chars().next().map_or(0, char::len_utf8);
    let found = &rest[..rest.find(|c| !is_word(c)).unwrap_or(rest.len()).max(first)];

    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let mut wanted: Vec<String> = Vec::new();
    for description in expected.iter().flat_map(|token| describe(*token)) {
        if !wanted.contains(&description) {
            wanted.push(description);
        }
    }
    if expected.contains(&Token::NOT) {
        wanted = vec![A_PATTERN.to_owned()];
    }
    let keywords = wanted.iter().filter_map(|word| word.strip_prefix('`')?.strip_suffix('`'));
    let near = closest(found, keywords).filter(|_| found.len() > 2);

    let (message, help) = match found {
        "" => ("the file ends too soon".to_owned(), None),
        "`" if expected.contains(&Token::snippet) || expected.contains(&Token::NOT) => {
            ("this snippet is empty, or is never closed".to_owned(), Some("end it with the backticks that begin it"))
        }
        "/" if rest.starts_with("///") => {
            ("a doc comment belongs directly before a rule or definition".to_owned(), Some("write `//` for a remark"))
        }
        "/" if expected.contains(&Token::regex) => (
            "this regex is never closed".to_owned(),
            Some("end it with `/` or `/i` on the same line; write a slash as `\\/`"),
        ),
        _ if found.starts_with('$') && found.chars().any(char::is_lowercase) => {
            (format!("`{found}` is not a hole"), Some("a hole's name is in capitals, as in `$NAME`"))
        }
        _ => (format!("unexpected `{found}`"), None),
    };
    let help = help.map(str::to_owned).or(near.map(|near| format!("did you mean `{near}`?")));
    // At the end of the file, point at the last character that is there.
    let range = match text.trim_end().char_indices().next_back().filter(|_| found.is_empty()) {
        Some((last, character)) => ByteRange::new(last, last + character.len_utf8()),
        None => ByteRange::new(start, start + found.len()),
    };
    reader.file.error(range, message, help.unwrap_or_else(|| format!("expected {}", wanted.join(", or "))))
}

fn describe(token: Token) -> Vec<String> {
    let words: &[&str] = match token {
        Token::pattern => &[A_PATTERN],
        Token::id => &["an id such as acme.audit-note"],
        Token::name => &["a name"],
        Token::glob | Token::list_name => &["a name, a \"string\" or a @list"],
        Token::hole => &["a hole such as $NAME"],
        Token::snippet => &["code in backticks"],
        Token::regex => &["a /regex/"],
        Token::string => &["a \"string\""],
        Token::number => &["a number"],
        Token::regex_sign => &["`~`"],
        Token::order_sign => &["`==`"],
        Token::OPEN_BRACE => &["`{`"],
        Token::CLOSE_BRACE => &["`}`"],
        Token::CLOSE => &["`)`"],
        Token::COMMA => &["`,`"],
        Token::EQUALS => &["`=`"],
        Token::ADD => &["`+=`"],
        Token::EOI | Token::doc | Token::OPEN => &[],
        Token::rule => &["`rule`", "`exception`"],
        Token::basis => &["`sound`", "`heuristic`"],
        Token::example => &["`arid`", "`keep`"],
        Token::matcher => &["`match`"],
        // The others are keywords, or clauses named for theirs.
        _ => return vec![format!("`{}`", format!("{token:?}").to_lowercase().trim_end_matches("_definition"))],
    };
    words.iter().map(|word| (*word).to_owned()).collect()
}
