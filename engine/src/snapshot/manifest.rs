//! Reads a plugin's manifest. `Manifest` is released and can get no more fields, so the later keys are read beside it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use xeric_base::{Problem, SourceFile};
use xeric_parse::{Manifest, NamedSelectors, ProbeSpec};
use xeric_trial::RunnerSpec;

use crate::yaml;

/// The newest `format` that this xeric reads. Format 1 has none of the later keys.
const FORMAT: u32 = 2;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Version {
    format: u32,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct LaterKeys {
    testing: Option<RunnerSpec>,
    /// Beside `testing` and not in it, so that the SDK can append them.
    files: BTreeMap<String, String>,
    dialect_masks: BTreeMap<String, BTreeMap<String, char>>,
    selectors: NamedSelectors,
    probes: Option<ProbeSpec>,
}

/// What a manifest says beyond [`Manifest`].
#[derive(Clone)]
pub struct Extras {
    pub testing: Option<Arc<RunnerSpec>>,
    /// For an extension among the `dialects`, its further masks.
    pub dialect_masks: BTreeMap<String, BTreeMap<String, char>>,
    pub selectors: NamedSelectors,
    pub probes: Option<ProbeSpec>,
}

/// An error is the cause, in words.
pub fn read(text: String) -> Result<(Manifest, Extras), String> {
    let in_words = |problem: Problem| format!("{problem}; {}", problem.help);
    let [version, rest] = yaml::split(&SourceFile::new("manifest", text), &["format"]);
    let Version { format } = yaml::parse(&version).map_err(in_words)?;
    if format > FORMAT {
        return Err(format!("it has format {format}, and this xeric reads only up to {FORMAT}; upgrade xeric"));
    }
    let [later, first] = yaml::split(&rest, &["testing", "files", "dialect_masks", "selectors", "probes"]);
    let LaterKeys { mut testing, files, dialect_masks, selectors, probes } = yaml::parse(&later).map_err(in_words)?;
    if let Some(spec) = &mut testing {
        spec.files.extend(files);
        spec.check()?;
    }
    let manifest: Manifest = yaml::parse(&first).map_err(in_words)?;
    if let Some(extension) = dialect_masks.keys().find(|extension| !manifest.dialects.contains_key(*extension)) {
        return Err(format!("`{extension}` of `dialect_masks` is not among `dialects`"));
    }
    if manifest.extends && (probes.is_some() || !selectors.is_empty()) {
        let remedy = "move them to the plugin that describes the language";
        return Err(format!("a plugin with `extends` cannot have `probes` or `selectors`; {remedy}"));
    }
    Ok((manifest, Extras { testing: testing.map(Arc::new), dialect_masks, selectors, probes }))
}
