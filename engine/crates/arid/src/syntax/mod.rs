//! Rule files as written. This module is the only one that knows pest.

mod ast;
mod expected;
mod format;
mod items;
mod pattern;
mod tokens;
mod unclosed;

pub use ast::*;
pub use format::format;
pub use items::{MAX_RULE_FILE_BYTES, parse};
pub use pattern::MAX_NESTING;
