//! Runs language plugins in a wasm sandbox, and checks all that they return. The only crate that knows wasmtime.

mod cache;
mod check;
mod convert;
mod error;
mod plugin;
mod sandbox;
mod schemata;

pub use error::{Fault, PluginError};
pub use plugin::{CarriedParser, Plugin, Proposal, Request};

/// The version of `sdk/wit/plugin.wit` that this host implements.
pub const INTERFACE_VERSION: &str = "1.1.0";

mod wit {
    wasmtime::component::bindgen!({ path: "../../../sdk/wit", world: "plugin-with-schemata" });

    pub use exports::xeric::plugin::{mutator, parser, schemata};
}
