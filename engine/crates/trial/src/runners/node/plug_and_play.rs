//! Yarn's Plug'n'Play finds packages by paths from the project. Those that lead out of it, to Yarn's cache, must be made to
//! arrive from a copy too.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use regex::{Captures, Regex};

/// The files that hold such paths.
pub const FILES: [&str; 2] = [".pnp.cjs", ".pnp.data.json"];

/// Without `.` and `..`.
fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            part => normal.push(part),
        }
    }
    normal
}

/// The shortest way from a folder to a path: so many steps up, and then a path down.
fn way<'p>(from: &Path, to: &'p Path) -> (usize, &'p Path) {
    from.ancestors().enumerate().find_map(|(up, folder)| Some((up, to.strip_prefix(folder).ok()?))).unwrap_or((0, to))
}

/// The text of one of those files in the folder `original`, for the folder `copy`. `root` is that of the user's tree.
pub fn relocated(text: &str, root: &Path, original: &Path, copy: &Path) -> String {
    // A virtual path says by a number how many steps up it takes from the folder that holds `__virtual__`.
    static LOCATION: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r#""packageLocation": "(?:([^"]*)/(__virtual__/[^/"]+)/([0-9]+)/)?([^"]*)""#).ok());
    let Some(location) = LOCATION.as_ref() else { return text.to_owned() };
    let relocate = |found: &Captures<'_>| {
        let base = found.get(1).map_or("", |base| base.as_str());
        let steps = found.get(3).and_then(|steps| steps.as_str().parse().ok()).unwrap_or(0);
        let target = normalised(&original.join(base).join("../".repeat(steps)).join(&found[4]));
        if target.starts_with(root) {
            return found[0].to_owned();
        }
        let (up, down) = way(&normalised(&copy.join(base)), &target);
        let start = found.get(2).map_or_else(|| "../".repeat(up), |name| format!("{base}/{}/{up}/", name.as_str()));
        format!(r#""packageLocation": "{start}{}/""#, down.display())
    };
    location.replace_all(text, relocate).into_owned()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_the_paths_that_leave_the_tree_are_changed() {
        let moved = |path: &str| {
            let root = Path::new("/home/me/app");
            relocated(&format!(r#""packageLocation": "{path}""#), root, root, "/tmp/work/app".as_ref())
                .split('"')
                .nth(3)
                .unwrap()
                .to_owned()
        };
        assert_eq!(moved("../.yarn/a.zip/a/"), "../../../home/me/.yarn/a.zip/a/");
        assert_eq!(
            moved("./.yarn/__virtual__/a-1/2/.yarn/a.zip/a/"),
            "./.yarn/__virtual__/a-1/4/home/me/.yarn/a.zip/a/"
        );
        for inside in ["./", "./packages/b/", "./.yarn/__virtual__/b-1/1/packages/b/"] {
            assert_eq!(moved(inside), inside);
        }
    }
}
