//! How each language calls the recording code.

use std::path::Path;

use serde_json::json;
use xeric_parse::{Named, Node, Role, Tree};

use crate::runner::helpers::{helper_path, helper_text};
use crate::workspace::Folders;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Python,
    Ecmascript,
    Go,
    Java,
    Rust,
}

/// Where a file's recording code finds its orders, and writes its records.
pub struct Setting<'a> {
    pub folders: &'a Folders,
    pub orders: &'a Path,
    pub records: &'a Path,
    /// Tells its names from those in the other files of its package.
    pub file_number: usize,
}

/// What stands before and after some code.
pub type Wrapping = (String, String);

impl Dialect {
    pub fn of(language: &str) -> Option<Self> {
        Some(match language {
            "python" => Self::Python,
            "javascript" | "typescript" | "tsx" => Self::Ecmascript,
            "go" => Self::Go,
            "java" => Self::Java,
            "rust" => Self::Rust,
            _ => return None,
        })
    }

    /// A function can then take a value of any type and give it back, and calls can be recorded.
    pub fn is_dynamic(self) -> bool {
        matches!(self, Self::Python | Self::Ecmascript)
    }

    /// What comes before the name of one of the recorder's functions, in code at this node.
    pub fn recorder(self, node: Node<'_>, setting: &Setting<'_>) -> String {
        let number = setting.file_number;
        match self {
            Self::Python => format!("__import__('xeric_values').at({}).", json!(setting.orders)),
            Self::Ecmascript => "xericValues().".to_owned(),
            Self::Go => format!("xericValues{number}"),
            Self::Java => format!("XericValues{number}."),
            Self::Rust => {
                let depth = node.ancestors().filter(|outer| outer.fits(Named::InlineModule)).count();
                format!("{}xeric_values::", if depth == 0 { "self::".to_owned() } else { "super::".repeat(depth) })
            }
        }
    }

    /// Whether a call around an expression still builds. It must bind no name for later code, and not be a constant.
    pub fn can_wrap(self, node: Node<'_>) -> bool {
        let is_barred_by = |outer: Node<'_>| match self {
            // Before Python 3.12, the code in an f-string cannot have its quotes.
            Self::Python => outer.is(Role::String),
            Self::Ecmascript => outer.is(Role::Type),
            _ => false,
        };
        !node.subtree().any(|inner| inner.fits(Named::Binding))
            && !node.ancestors().any(|outer| outer.fits(Named::Constant) || is_barred_by(outer))
    }

    /// In a dynamic language, a function that evaluates some code.
    pub fn deferred(self, code: &str) -> String {
        if self == Self::Python { format!("lambda: ({code})") } else { format!("() => ({code})") }
    }

    /// In a dynamic language, notes that a statement runs.
    pub fn marked(self, recorder: &str, statement: Node<'_>) -> Wrapping {
        if self != Self::Python {
            return (format!("{{ {recorder}mark(); "), " }".to_owned());
        }
        let before = &statement.tree().source()[..statement.range().start as usize];
        let indentation = String::from_utf8_lossy(before.rsplit(|byte| *byte == b'\n').next().unwrap_or_default());
        // A statement with a body must begin its line.
        let is_first = indentation.trim().is_empty() && statement.subtree().any(|part| part.is(Role::Block));
        (
            format!("{recorder}mark(){}", if is_first { format!("\n{indentation}") } else { "; ".to_owned() }),
            String::new(),
        )
    }

    /// Records an expression's truth, and gives its value.
    pub fn truth(self, recorder: &str, probe: usize) -> Wrapping {
        let function = if self == Self::Go { "Truth" } else { "truth" };
        match self {
            Self::Python | Self::Ecmascript => (format!("{recorder}{function}({probe}, ("), "))".to_owned()),
            _ => (format!("{recorder}{function}({probe}, "), ")".to_owned()),
        }
    }

    /// In a language with static types, goes around a comparison, and evaluates its operands once more to record them.
    pub fn compared(self, recorder: &str, probe: usize, operands: [&str; 2]) -> Wrapping {
        let [left, right] = operands.map(|operand| match self {
            Self::Rust => format!("(&{recorder}Operand(&({operand}))).xeric_number()"),
            _ => operand.to_owned(),
        });
        let before = match self {
            Self::Go => format!("({recorder}Compared({probe}, {left}, {right}) && "),
            Self::Rust => format!(
                "(#[allow(unused)] {{ use {recorder}{{Number as _, Other as _}}; {recorder}compared({probe}, {left}, {right}) }}, "
            ),
            _ => format!("({recorder}compared({probe}, {left}, {right}) && "),
        };
        (before, if self == Self::Rust { ").1" } else { ")" }.to_owned())
    }

    /// What a file needs near its start, with the place for that; and what it needs at its end.
    pub fn frame(self, tree: &Tree, setting: &Setting<'_>, version: &str) -> ((u32, String), String) {
        let number = setting.file_number;
        let helper = |path: &str| helper_text(path).replace("\"records\"", &json!(setting.records).to_string());
        let start = tree.root().parts().find(|node| node.fits(Named::Preamble)).map_or(0, |node| node.range().end);
        match self {
            Self::Python => Default::default(),
            // `Function` hides the call from bundlers, and from mocks of modules.
            Self::Ecmascript => {
                let load = "Function('p', 'return process.getBuiltinModule(\"module\").createRequire(p)(p)')";
                let (module, orders) = (json!(helper_path(setting.folders, "node/values.cjs")), json!(setting.orders));
                let make = format!("{load}({module}).at({orders}, globalThis.Error, '{version}')");
                (
                    (start, "\n// @ts-nocheck\n".to_owned()),
                    format!("\nfunction xericValues() {{ return xericValues.own || (xericValues.own = {make}) }}\n"),
                )
            }
            Self::Go => {
                let text = helper("go/values.go").replace("xericValues", &format!("xericValues{number}"));
                let (head, rest) = text.split_once("\n)\n").unwrap_or_default();
                let imports = Vec::from_iter(head.lines().filter_map(|line| line.strip_prefix('\t'))).join("; ");
                ((start, format!("; import ({imports})")), format!("\n{rest}"))
            }
            Self::Java => {
                let text =
                    helper("java/xeric/XericValues.java").replace("XericValues", &format!("XericValues{number}"));
                (Default::default(), text.replace("package xeric;", ""))
            }
            Self::Rust => (
                Default::default(),
                format!("\n#[allow(warnings, unused)]\nmod xeric_values {{\n{}}}\n", helper("rust/values.rs")),
            ),
        }
    }
}

/// Whether an operand can be evaluated twice. The only calls that it may have are those for a length.
pub fn is_pure(operand: Node<'_>) -> bool {
    let is_length = |call: Node<'_>| {
        call.written_name().last().is_some_and(|name| [&b"len"[..], b"cap", b"length", b"size"].contains(name))
    };
    let has_effect = |node: Node<'_>| {
        node.is(Role::Call) && !is_length(node)
            || node.is(Role::Assignment)
            || node.is(Role::Comment)
            || node.is_leaf() && [&b"++"[..], b"--", b"<-", b"?", b"await"].contains(&node.text())
    };
    !operand.subtree().any(has_effect)
}
