//! A plugin's bytes, before they are compiled.

use std::borrow::Cow;
use std::path::Path;

use xeric_arid::Origin;
use xeric_base::text;

use crate::{Error, Project};

pub(super) const MAX_PLUGIN_BYTES: u64 = 64 << 20;

#[derive(Debug, Clone)]
pub struct PluginFile {
    pub name: String,
    pub wasm: Cow<'static, [u8]>,
    pub origin: Origin,
}

impl PluginFile {
    pub fn read(project: &Project, path: &Path) -> Result<Self, Error> {
        let name = project.show(path);
        Ok(Self { wasm: text::read(path, &name, MAX_PLUGIN_BYTES)?.into(), name, origin: Origin::Project })
    }
}
