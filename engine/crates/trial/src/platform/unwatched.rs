//! Where the system does not tell at once which files have been touched, there is never a watch.

use std::path::{Path, PathBuf};

pub enum Watch {}

impl Watch {
    pub fn new(_folders: usize) -> Option<Self> {
        None
    }

    pub fn with(self, _root: &Path, _folder: &Path) -> Option<Self> {
        match self {}
    }

    pub fn touched(&mut self) -> Option<Vec<PathBuf>> {
        match *self {}
    }
}
