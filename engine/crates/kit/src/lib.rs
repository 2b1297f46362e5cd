//! Builds plugin crates into wasm components, and keeps the bundled ones fresh.

pub mod bundle;
pub mod scaffold;
mod toolchain;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use miette::Diagnostic;
pub use toolchain::Toolchain;

#[derive(Debug, thiserror::Error, Diagnostic)]
pub enum KitError {
    #[error("no Rust toolchain here can build for wasm32-unknown-unknown")]
    #[diagnostic(help(
        "run `rustup target add wasm32-unknown-unknown`, or on Debian `apt-get install rustc-web cargo-web rust-web-src`"
    ))]
    NoToolchain,
    #[error("this plugin has a parser in C, and there is no clang to build it for wasm")]
    #[diagnostic(help("install clang (on Debian 12, `clang-22`), or set CC_wasm32_unknown_unknown"))]
    NoClang,
    #[error("cargo could not build the plugin in {}", .0.display())]
    #[diagnostic(help("mend the errors that cargo printed above"))]
    Build(PathBuf),
    #[error("the crate in {} builds no wasm module", .0.display())]
    #[diagnostic(help("give it `crate-type = [\"cdylib\"]` under `[lib]` in Cargo.toml"))]
    NoModule(PathBuf),
    #[error("cannot make a component of {}: {cause}", module.display())]
    #[diagnostic(help(
        "the crate must call `xeric_sdk::export_plugin!`, and use nothing that needs the operating system"
    ))]
    Component { module: PathBuf, cause: String },
    #[error("cannot use {}: {cause}", path.display())]
    #[diagnostic(help("{}", xeric_base::machine_failure(cause).unwrap_or("check the path and its permissions")))]
    Io { path: PathBuf, cause: std::io::Error },
}

fn at(path: &Path) -> impl FnOnce(std::io::Error) -> KitError {
    move |cause| KitError::Io { path: path.to_owned(), cause }
}

/// Builds the plugin crate in `folder` with a cargo profile, and returns the component. Cargo's messages go to stderr.
pub fn build(toolchain: &Toolchain, folder: &Path, profile: &str) -> Result<Vec<u8>, KitError> {
    let mut cargo = toolchain.cargo("build");
    cargo.args(["--profile", profile, "--message-format=json-render-diagnostics"]);
    if let Some(headers) = c_headers(folder) {
        Toolchain::compile_c(&mut cargo, &headers)?;
    }
    let output = cargo.current_dir(folder).stderr(Stdio::inherit()).output().map_err(at(folder))?;
    if !output.status.success() {
        return Err(KitError::Build(folder.to_owned()));
    }
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>().flatten();
    let files = messages.filter_map(|message| message["filenames"].as_array().cloned()).flatten();
    let modules = files.filter_map(|file| file.as_str().filter(|file| file.ends_with(".wasm")).map(PathBuf::from));
    let module = modules.last().ok_or_else(|| KitError::NoModule(folder.to_owned()))?;
    let core = std::fs::read(&module).map_err(at(&module))?;
    let mut encoder = wit_component::ComponentEncoder::default();
    let component = encoder.validate(true).module(&core).and_then(wit_component::ComponentEncoder::encode);
    component.map_err(|error| KitError::Component { module, cause: format!("{error:#}") })
}

/// The stand-in for a C library that tree-sitter parsers are built against, if the crate has such a parser.
fn c_headers(folder: &Path) -> Option<PathBuf> {
    let mut cargo = Command::new("cargo");
    let output = cargo.args(["tree", "--edges=normal", "--prefix=none"]).current_dir(folder).output().ok()?;
    String::from_utf8_lossy(&output.stdout).contains("tree-sitter-language ").then_some(())?;
    let output = Command::new("cargo").args(["metadata", "--format-version=1"]).current_dir(folder).output().ok()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
    let package = metadata["packages"].as_array()?.iter().find(|package| package["name"] == "tree-sitter-language")?;
    Some(Path::new(package["manifest_path"].as_str()?).with_file_name("wasm").join("include"))
}
