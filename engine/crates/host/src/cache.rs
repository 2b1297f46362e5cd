//! Compiles components, and keeps the machine code under a hash of its content.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::Path;

use wasmtime::Engine;
use wasmtime::component::Component;

/// The cache only saves time, so any trouble with it means compiling afresh.
pub fn compile(engine: &Engine, wasm: &[u8], cache: Option<&Path>) -> wasmtime::Result<Component> {
    let mut settings = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut settings);
    let name = format!("{}-{:016x}.cwasm", &blake3::hash(wasm).to_hex()[..32], settings.finish());
    if let Some(component) = cache.and_then(|folder| load(engine, &folder.join(&name))) {
        return Ok(component);
    }
    let component = Component::from_binary(engine, wasm)?;
    if let (Some(folder), Ok(code)) = (cache, component.serialize()) {
        let _ = store(folder, &name, &code);
    }
    Ok(component)
}

fn load(engine: &Engine, path: &Path) -> Option<Component> {
    let stored = std::fs::read(path).ok()?;
    let (checksum, code) = stored.split_at_checked(blake3::OUT_LEN)?;
    if blake3::hash(code) != *checksum {
        return None;
    }
    // SAFETY: these bytes came from `Component::serialize`. The folder is the user's own, which is trusted as their
    // programs are, and the checksum rules out a torn or damaged file.
    #[expect(unsafe_code)]
    unsafe { Component::deserialize(engine, code) }.ok()
}

fn store(folder: &Path, name: &str, code: &[u8]) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(blake3::hash(code).as_bytes())?;
    file.write_all(code)?;
    file.persist(folder.join(name))?;
    Ok(())
}
