//! CMake with ctest, and make. Flags reach the compiler through stand-ins on PATH, so that no build need know of them.

mod ctest;
mod makefile;
mod runner;

pub use runner::CONDITIONAL_CODE;

use std::path::Path;

use self::makefile::Makefile;
use super::ecosystem::Ecosystem;
use crate::runner::RunnerName;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "c",
    languages: &["c", "cpp"],
    runners: &[RunnerName::Ctest, RunnerName::Make],
    markers: &["CMakeLists.txt", "Makefile", "makefile", "GNUmakefile"],
    home: |root, file| {
        let top = |has: fn(&Path) -> bool| file.folders().filter(|folder| has(&folder.under(root))).last();
        let nearest = |has: fn(&Path) -> bool| file.folders().find(|folder| has(&folder.under(root)));
        (top(ctest::is_enabled_in))
            .or_else(|| nearest(|folder| Makefile::of(folder).test_goal().is_some()))
            .or_else(|| top(|folder| folder.join("CMakeLists.txt").is_file()))
            .or_else(|| nearest(|folder| Makefile::of(folder).exists()))
    },
    // The usual command runs all the tests that can matter.
    dependents: |_, _| Vec::new(),
    open: |project| Ok(Box::new(runner::C::open(project))),
};
