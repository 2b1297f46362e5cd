//! The ways in which a plugin fails.

use std::fmt;

use miette::Diagnostic;

use crate::INTERFACE_VERSION;

/// A fault, with the name of the plugin that has it.
#[derive(Debug, Clone, thiserror::Error)]
#[error("plugin {plugin}: {fault}")]
pub struct PluginError {
    pub plugin: String,
    pub fault: Fault,
}

#[derive(Debug, Clone, thiserror::Error)]
pub enum Fault {
    #[error("it is not a WebAssembly component: {0}")]
    NotAComponent(String),
    #[error("it imports `{0}`, and plugins get no imports: no files, network or clock")]
    Imports(String),
    #[error("it was built for version {0} of the plugin interface, and this xeric has only {INTERFACE_VERSION}")]
    TooNew(String),
    #[error("it was built for version {0} of the plugin interface, and this xeric needs {INTERFACE_VERSION}")]
    TooOld(String),
    #[error("it does not implement the plugin interface: {0}")]
    Interface(String),
    #[error("its manifest is wrong: {0}")]
    Manifest(String),
    #[error("in `{call}`, {cause}")]
    Call { call: String, cause: String },
    #[error("the wasm runtime could not start: {0}")]
    Runtime(String),
}

impl Diagnostic for PluginError {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(match self.fault {
            Fault::TooNew(_) => "upgrade xeric",
            Fault::TooOld(_) => "upgrade the plugin: rebuild it with the current SDK",
            Fault::Imports(_) => "build it for the target wasm32-unknown-unknown, without WASI",
            Fault::NotAComponent(_) | Fault::Interface(_) => {
                "build it as docs/plugins.md describes, or remove the file"
            }
            Fault::Manifest(_) => "mend the manifest; if the plugin is newer than xeric, upgrade xeric",
            Fault::Call { .. } => "report this to the plugin's authors, and until then remove it or `exclude` the file",
            Fault::Runtime(_) => "xeric needs a processor that Cranelift supports, and leave to map executable memory",
        }))
    }
}
