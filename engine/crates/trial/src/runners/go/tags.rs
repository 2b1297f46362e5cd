//! Go's build tags: those that a project tests with, and those that its test files wait for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::runners::files::text_of;

/// The tags that the toolchain sets by itself, and the one that means "never".
const BUILT_IN: &str = "aix android darwin dragonfly freebsd hurd illumos ios js linux netbsd openbsd plan9 solaris wasip1 \
    windows zos unix 386 amd64 arm arm64 loong64 mips mips64 mips64le mipsle ppc64 ppc64le riscv64 s390x wasm cgo gc gccgo \
    race msan asan ignore";

/// The value of the last `-tags` among some arguments of the go command.
pub fn tags_among(words: &[String]) -> Option<String> {
    let value = |(at, word): (usize, &String)| match word.trim_start_matches('-').split_once('=') {
        Some(("tags", value)) if word.starts_with('-') => Some(value.to_owned()),
        None if word == "-tags" || word == "--tags" => words.get(at + 1).cloned(),
        _ => None,
    };
    words.iter().enumerate().rev().find_map(value)
}

/// The tags that the goal `test` of the Makefile in a folder gives to `go test`, if it spells them out.
pub fn tags_of_makefile(folder: &Path) -> Option<String> {
    let text = text_of(&folder.join("Makefile")).replace("\\\n", " ");
    let goal = text.lines().skip_while(|line| !line.starts_with("test:")).skip(1);
    let mut recipe = goal.take_while(|line| line.starts_with('\t')).filter(|line| line.contains(" test "));
    tags_among(&shlex::split(recipe.next()?)?).filter(|tags| !tags.is_empty() && !tags.contains('$'))
}

/// The tags that some of these test files need, other than those that are `set`.
pub fn tags_of_tests(files: impl Iterator<Item = PathBuf>, set: &str) -> BTreeSet<String> {
    let is_needed = |word: &&str| {
        let is_known = |list: &str| list.split([' ', ',']).any(|own| own == *word);
        !word.is_empty() && !word.starts_with('!') && !word.contains('.') && !is_known(BUILT_IN) && !is_known(set)
    };
    let mut tags = BTreeSet::new();
    for text in files.filter(|file| file.to_string_lossy().ends_with("_test.go")).map(|file| text_of(&file)) {
        let header = text.lines().take_while(|line| !line.starts_with("package "));
        let words = header
            .filter_map(|line| line.strip_prefix("//go:build "))
            .flat_map(|line| line.split([' ', '(', ')', '&', '|']));
        tags.extend(words.filter(is_needed).map(str::to_owned));
    }
    tags
}
