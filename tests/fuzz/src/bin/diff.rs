//! Any bytes as a diff of a tree with one file: they are refused, or name only lines that the file has.

#![no_main]

use std::sync::LazyLock;

use xeric_change::{ChangedLines, WorkTree};

static TREE: LazyLock<(tempfile::TempDir, WorkTree)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m"), "a\nb\n\nc").unwrap();
    let tree = WorkTree::discover(folder.path()).unwrap();
    (folder, tree)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (path, lines) in TREE.1.change_from_diff(bytes, "diff").map(|change| change.files).unwrap_or_default() {
        assert_eq!(path.as_str(), "m");
        assert!(matches!(lines, ChangedLines::Only(lines) if lines.iter().all(|line| (1..=4).contains(line))));
    }
});
