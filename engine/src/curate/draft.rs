//! Writes the first version of a rule, which lints and passes its examples as it stands.

use std::fmt;

use xeric_base::text;
use xeric_parse::{Node, Role, Tree};

#[derive(Debug, Clone)]
pub struct Draft {
    pub id: String,
    pub doc: String,
    pub language: String,
    /// Code with holes.
    pub snippet: String,
    pub arid: String,
    pub keep: String,
}

impl Draft {
    /// A rule for a made-up call, to be edited.
    pub fn blank(id: &str, language: &str) -> Self {
        Self {
            id: id.to_owned(),
            doc: "Say what this matches, and why nobody would write a test for it.".to_owned(),
            language: language.to_owned(),
            snippet: "example.note($$$)".to_owned(),
            arid: "example.note(end - start)".to_owned(),
            keep: "example.charge(price * count)".to_owned(),
        }
    }

    /// A rule for the code on a line: every call of what it calls, or else that very statement.
    pub fn of_line(id: &str, language: &str, tree: &Tree, line: u32) -> Option<Self> {
        let on_line = || tree.nodes().skip(1).filter(|node| node.is_part() && node.line() == line);
        let call = on_line()
            .find(|node| node.is(Role::Call))
            .or_else(|| on_line().next()?.ancestors().find(|node| node.is(Role::Call)));
        let mut draft = Self::blank(id, language);
        match call.and_then(|call| Some((call, call.children().filter(|child| child.is(Role::List)).last()?))) {
            Some((call, arguments)) => {
                let callee = text::display(&call.text()[..(arguments.range().start - call.range().start) as usize]);
                draft.doc = format!(
                    "Calls of `{}`. Say why nobody would write a test for them.",
                    callee.split_whitespace().collect::<String>()
                );
                (draft.snippet, draft.arid) = (format!("{}($$$)", callee.trim_end()), code(call));
            }
            None => {
                let statement = on_line().find(|node| node.is(Role::Statement))?;
                let inner = statement.parts().next().filter(|_| statement.is(Role::Wrapper));
                (draft.snippet, draft.arid) = (code(inner.unwrap_or(statement)), code(statement));
            }
        }
        Some(draft)
    }
}

/// A node's text, with its later lines moved left as far as its first.
pub(super) fn code(node: Node<'_>) -> String {
    let line = &node.tree().source()[node.tree().lines().range_of(node.line()).indices()];
    let indent = text::display(&line[..line.len() - line.trim_ascii_start().len()]);
    text::display(node.text()).trim_end().replace("\r\n", "\n").replace(&format!("\n{indent}"), "\n")
}

/// Code in as many backticks as it needs.
pub(super) fn fenced(code: &str) -> String {
    if code.contains(['`', '\n']) {
        format!("```\n    {}\n  ```", code.replace('\n', "\n    ").replace("\n    \n", "\n\n"))
    } else {
        format!("`{code}`")
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { id, doc, language, snippet, arid, keep } = self;
        writeln!(f, "/// {doc}\nrule {id} {{\n  languages {language}\n  category unproductive\n")?;
        writeln!(f, "  match {}\n\n  arid {}\n  keep {}\n}}", fenced(snippet), fenced(arid), fenced(keep))
    }
}
