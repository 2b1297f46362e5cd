//! Writes a new plugin crate. It gets its own copy of the SDK, which so fits the xeric that wrote it.

use std::path::Path;

use include_dir::{Dir, include_dir};

use crate::{KitError, at};

static SDK_SOURCE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../../sdk/src");

const CARGO_TOML: &str = include_str!("../template/Cargo.toml.in");

const SHARED: [(&str, &str); 3] = [
    (".gitignore", "/target\n/{{name}}.wasm\n"),
    ("sdk/Cargo.toml", include_str!("../../../../sdk/Cargo.toml")),
    ("sdk/wit/plugin.wit", include_str!("../../../../sdk/wit/plugin.wit")),
];

/// Makes `folder`, which must not exist yet, with a plugin that adds an operator to Python.
pub fn write(folder: &Path, name: &str) -> Result<(), KitError> {
    let files = [
        ("Cargo.toml", CARGO_TOML),
        ("src/lib.rs", include_str!("../template/lib.rs")),
        ("manifest.yaml", include_str!("../template/manifest.yaml")),
        ("samples/sample.py", include_str!("../template/sample.py")),
    ];
    write_files(folder, name, &files)
}

/// The same, with a plugin for the language of that name. It carries the parser of the crate `tree-sitter-NAME`.
pub fn write_language(folder: &Path, name: &str) -> Result<(), KitError> {
    let dependencies = "tree-sitter-{{name}} = \"*\"\nxeric-sdk = { features = [\"tree-sitter\"], ";
    let files = [
        ("Cargo.toml", &*CARGO_TOML.replace("xeric-sdk = { ", dependencies)),
        ("src/lib.rs", include_str!("../template/language/lib.rs")),
        ("manifest.yaml", include_str!("../template/language/manifest.yaml")),
        ("samples/README", "Put some source here, for `xeric plugins test`.\n"),
    ];
    write_files(folder, name, &files)
}

fn write_files(folder: &Path, name: &str, files: &[(&str, &str)]) -> Result<(), KitError> {
    let write = || {
        std::fs::create_dir(folder)?;
        for (path, text) in files.iter().chain(&SHARED) {
            let path = folder.join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            std::fs::write(path, text.replace("{{name}}", name).replace("{{crate}}", &name.replace('-', "_")))?;
        }
        std::fs::create_dir(folder.join("sdk/src"))?;
        SDK_SOURCE.extract(folder.join("sdk/src"))
    };
    write().map_err(at(folder))
}
