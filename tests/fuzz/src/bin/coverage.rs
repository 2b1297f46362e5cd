//! Any bytes as a coverage report, and as a dump of V8: they are refused by name, or matched to files of the tree.

#![no_main]

use xeric_base::RepoPath;
use xeric_coverage::v8::Dump;
use xeric_coverage::{Layout, Report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = ["m.c", "p/m.c", "q/p/m.c"].map(|path| RepoPath::new(path).unwrap());
    match Report::parse(bytes, "report") {
        Ok(report) => {
            assert!(report.resolve(&Layout::new("/absent".as_ref(), &files)).keys().all(|path| files.contains(path)))
        }
        Err(error) => assert!(error.to_string().starts_with("report")),
    }
    if let Ok(dump) = Dump::parse(bytes) {
        dump.of("/m.js".as_ref(), "a\nb\n");
    }
});
