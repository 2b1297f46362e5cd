//! Any text as a rule file: it is parsed, laid out, linted, compiled, and run on its own examples.

#![no_main]

use std::sync::{Arc, LazyLock};

use xeric_arid::{Catalogue, Origin, RuleFile, Strictness, lint, run_examples, syntax};
use xeric_base::{SourceFile, text};
use xeric_parse::{Language, NativeParser};

static PYTHON: LazyLock<Language> = LazyLock::new(|| {
    let mut keys: serde_yaml::Mapping =
        serde_yaml::from_str(include_str!("../../../../plugins/python/manifest.yaml")).unwrap();
    // These are read beside `Manifest`, and rules do not need them.
    keys.retain(|key, _| !matches!(key.as_str(), Some("format" | "selectors" | "probes")));
    let manifest = serde_yaml::from_value(keys.into()).unwrap();
    Language::new(manifest, Box::new(NativeParser::named("python").unwrap())).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes, "fuzz.arid") else { return };
    let source = SourceFile::new("fuzz.arid", text);
    if let Ok(laid_out) = syntax::format(&source) {
        let again = syntax::format(&SourceFile::new("again.arid", &laid_out)).ok();
        assert_eq!(again.as_ref(), Some(&laid_out), "the layout is not settled");
    }

    let (catalogue, mut problems) = Catalogue::new(&[RuleFile { source: source.clone(), origin: Origin::Project }]);
    let catalogue = Arc::new(catalogue);
    problems.extend(lint(&catalogue, Origin::Project, &[&PYTHON], Strictness::Everything));
    let rules: Vec<_> = catalogue.rules().map(|(index, _)| index).collect();
    problems.extend(run_examples(&catalogue, &rules, &[&PYTHON]).failures);
    for problem in problems {
        assert!(source.text().get(problem.range.indices()).is_some(), "{problem} is not at a place in the file");
    }
});
