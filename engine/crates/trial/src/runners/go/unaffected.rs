//! The packages whose tests cannot run the mutated code. The fast path neither builds nor runs them.

use std::collections::BTreeSet;
use std::path::PathBuf;

/// For `go list -test`. It gives each package, and its test program under the same path with `.test` after it.
pub const TEMPLATE: &str =
    "{{.ImportPath}}\t{{.Dir}}\t{{join .Deps \" \"}}\t{{join .TestImports \" \"}} {{join .XTestImports \" \"}}";

/// A test that starts programs may build one from code that it does not import.
fn starts_programs(import: &str) -> bool {
    import == "os/exec" || import.ends_with("/testscript")
}

/// Whether a test file may find or build files by the path that it was compiled at.
pub fn may_depend_on_its_copy(text: &str) -> bool {
    text.contains("runtime.Caller") || text.split('"').any(starts_programs)
}

/// Each with its import path and its folder. There are none unless the tests of some other package are affected.
pub fn among(listed: &[String], mutated: &BTreeSet<String>) -> Vec<(String, PathBuf)> {
    let rows =
        Vec::from_iter(listed.iter().filter_map(|line| <[&str; 4]>::try_from(Vec::from_iter(line.split('\t'))).ok()));
    let (mut unaffected, mut is_any_affected) = (Vec::new(), false);
    for [program, folder, dependencies, _] in &rows {
        let Some(package) = program.strip_suffix(".test") else { continue };
        let own = rows.iter().filter(|[path, ..]| *path == package);
        let mut test_imports = own.flat_map(|[.., imports]| imports.split(' '));
        if dependencies.split(' ').chain([package]).any(|path| mutated.contains(path))
            || test_imports.any(starts_programs)
        {
            is_any_affected = true;
        } else {
            unaffected.push((package.to_owned(), PathBuf::from(folder)));
        }
    }
    if is_any_affected { unaffected } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_is_affected_through_its_tests_imports_or_by_starting_programs() {
        let listed = [
            "shop/till.test\t/till\tfmt shop/rates [shop/till.test]\t ",
            "shop/words.test\t/words\tfmt os/exec shop/rates2\t ",
            "shop/cli\t/cli\tfmt\ttesting os/exec",
            "shop/cli.test\t/cli\tfmt os/exec\t ",
        ];
        let found = among(&listed.map(String::from), &BTreeSet::from(["shop/rates".to_owned()]));
        assert_eq!(found, [("shop/words".to_owned(), PathBuf::from("/words"))]);
    }
}
