//! Runs language plugins in a wasm sandbox, and checks all that they return. The only crate that knows wasmtime.

mod cache;
mod check;
mod convert;
mod error;
mod plugin;
mod sandbox;

pub use error::{Fault, PluginError};
pub use plugin::{CarriedParser, Plugin, Proposal, Request};

/// The version of `sdk/wit/plugin.wit` that this host implements.
pub const INTERFACE_VERSION: &str = "1.0.0";

mod wit {
    wasmtime::component::bindgen!({ path: "../../../sdk/wit", world: "plugin" });

    pub use exports::xeric::plugin::{mutator, parser};
}
