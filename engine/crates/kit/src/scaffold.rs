//! Writes a new plugin crate. It gets its own copy of the SDK, which so fits the xeric that wrote it.

use std::path::Path;

use include_dir::{Dir, include_dir};

use crate::{KitError, at};

static SDK_SOURCE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/../../../sdk/src");

const FILES: [(&str, &str); 7] = [
    ("Cargo.toml", include_str!("../template/Cargo.toml.in")),
    ("src/lib.rs", include_str!("../template/lib.rs")),
    ("manifest.yaml", include_str!("../template/manifest.yaml")),
    ("samples/sample.py", include_str!("../template/sample.py")),
    (".gitignore", "/target\n/{{name}}.wasm\n"),
    ("sdk/Cargo.toml", include_str!("../../../../sdk/Cargo.toml")),
    ("sdk/wit/plugin.wit", include_str!("../../../../sdk/wit/plugin.wit")),
];

/// Makes `folder`, which must not exist yet.
pub fn write(folder: &Path, name: &str) -> Result<(), KitError> {
    let write = || {
        std::fs::create_dir(folder)?;
        for (path, text) in FILES {
            let path = folder.join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            std::fs::write(path, text.replace("{{name}}", name))?;
        }
        std::fs::create_dir(folder.join("sdk/src"))?;
        SDK_SOURCE.extract(folder.join("sdk/src"))
    };
    write().map_err(at(folder))
}
