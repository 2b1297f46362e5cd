//! Finds a snippet that lacks its closing backticks.
//!
//! A snippet may span lines, so such a one takes the opening of the next snippet for its end, and the parser fails only after that.

use once_cell::sync::Lazy;
use regex::Regex;
use xeric_base::ByteRange;

/// Snippets, and the other tokens that may have a backtick in them: comments, strings and regexes.
static TOKENS: Lazy<Option<Regex>> =
    Lazy::new(|| Regex::new(r#"//.*|"(?:\\.|[^"\n])*"|~\s*/(?:\\.|[^/\n])+/|(?s:```.*?```)|`[^`]+`"#).ok());

/// The words that begin a line of a rule file on which a snippet may open.
const LINE_STARTS: [&str; 13] =
    ["arid", "keep", "match", "except", "and", "or", "where", "not", "at", "rule", "exception", "pattern", "//"];

/// The opening of the first snippet in `text` that has run on into the rule's later lines. `text` begins with an item, and
/// the parser has failed at `error`.
pub fn opening(text: &str, error: usize) -> Option<ByteRange> {
    let mut snippets = TOKENS
        .as_ref()?
        .find_iter(text)
        .take_while(|token| token.start() < error)
        .filter(|token| token.as_str().starts_with('`'));
    let has_run_on = |snippet: &regex::Match<'_>| {
        let Some((_, last_line)) = snippet.as_str().trim_end_matches('`').rsplit_once('\n') else { return false };
        // What opens a snippet has code directly after it, and what closes one does not.
        let is_before_code = text[snippet.end()..].starts_with(|c: char| !c.is_whitespace() && c != ')');
        match last_line.split_whitespace().next() {
            Some(word) => last_line.ends_with([' ', '(']) && (LINE_STARTS.contains(&word) || word == "///"),
            None => is_before_code,
        }
    };
    let snippet = snippets.find(has_run_on)?;
    let fence = if snippet.as_str().starts_with("```") { 3 } else { 1 };
    Some(ByteRange::new(snippet.start(), snippet.start() + fence))
}
