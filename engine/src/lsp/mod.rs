//! The language server. In source files it shows findings and arid code, and in rule files it helps to write them.

mod completion;
mod document;
mod rule_file;
mod server;
mod source_file;
mod workspace;

pub use server::serve;
