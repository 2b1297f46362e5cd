//! Reads a report back from its JSON, and finds its sources again.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use xeric_base::text;

use super::{File, FullReport, Report, VERSION};
use crate::feedback::content;
use crate::{Error, Project};

const MAX_BYTES: u64 = 1 << 30;

impl FullReport {
    /// Reads what `--format json` wrote. Its files get their source from the project, where that is still the same.
    pub fn read(project: &Project, path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let bad = |cause: String, help| Error::usage(format!("{name} {cause}"), help);
        let text = text::decode(&text::read(path, &name, MAX_BYTES)?, &name)?;
        let mut full: Self = serde_json::from_str(&text).map_err(|error| {
            bad(format!("is not a report of xeric: {error}"), "write it with `xeric run --format json`")
        })?;
        let report = &mut full.report;
        if report.version > VERSION {
            return Err(bad(
                format!("has version {}, and this xeric reads up to {VERSION}", report.version),
                "upgrade xeric",
            ));
        }
        report.attach(|file| {
            let path = file.path.under(project.tree.root());
            path.canonicalize().ok().filter(|real| *real == path && real.is_file())?;
            let found = content(text::read(&path, "", xeric_parse::MAX_SOURCE_BYTES as u64).ok()?.into());
            (found.hash == file.hash).then_some(found.bytes)
        });
        Ok(full)
    }
}

impl Report {
    /// As [`FullReport::read`], without the added fields.
    pub fn read(project: &Project, path: &Path) -> Result<Self, Error> {
        Ok(FullReport::read(project, path)?.report)
    }

    /// Gives each file, and its mutants, the source that `find` has for it.
    pub fn attach(&mut self, find: impl Fn(&File) -> Option<Arc<[u8]>>) {
        self.files.iter_mut().for_each(|file| file.source = find(file).unwrap_or_default());
        let sources: HashMap<_, _> = self.files.iter().map(|file| (&file.path, &file.source)).collect();
        for mutant in self.mutants.iter_mut().chain(&mut self.dismissed) {
            mutant.source = sources.get(&mutant.path).copied().cloned().unwrap_or_default();
        }
    }
}
