//! Small helpers that put counts and source code into messages.

/// `1 file`, `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Source code and file names may hold escape sequences, which must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace('\r', "").replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// Code on one line, cut to a width.
pub fn one_line(code: &str, width: usize) -> String {
    console::truncate_str(&printable(&code.split_whitespace().collect::<Vec<_>>().join(" ")), width, "…").into_owned()
}

/// Code between backticks. As in Markdown, code that has some stands between longer runs of them.
pub fn quoted(code: &str) -> String {
    let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{code}{space}{fence}")
}
