//! The server for coding agents. No tool takes a command: the tests are always the project's own.

mod server;
mod tools;

pub use server::serve;
