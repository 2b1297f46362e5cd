//! The flags and the output of ctest. A test's name is as ctest prints it, with its number: `#3: parser`.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::runner::TestStatus;
use crate::runner::programs::{Harness, Printed};
use crate::runners::files::text_of;

pub const HARNESS: Harness = Harness { choose, read };

/// Whether the CMake project in a folder has tests.
pub fn is_enabled_in(folder: &Path) -> bool {
    let text = text_of(&folder.join("CMakeLists.txt")).to_lowercase();
    text.contains("enable_testing") || text.contains("ctest")
}

fn choose(_: &[String], names: Option<&[&str]>) -> Vec<String> {
    let numbers = |names: &[&str]| {
        Vec::from_iter(names.iter().filter_map(|name| Some(name.strip_prefix('#')?.split_once(':')?.0.to_owned())))
    };
    match names {
        None => Vec::new(),
        Some([]) => vec!["--show-only".to_owned()],
        Some(names) => vec!["--tests-information".to_owned(), format!("0,0,0,{}", numbers(names).join(","))],
    }
}

/// The arguments that leave these tests out.
pub fn leave_out(names: &[&str]) -> Vec<String> {
    let escaped = Vec::from_iter(names.iter().filter_map(|name| Some(regex::escape(name.split_once(": ")?.1))));
    if escaped.is_empty() {
        Vec::new()
    } else {
        vec!["--exclude-regex".to_owned(), format!("^({})$", escaped.join("|"))]
    }
}

fn read(output: &str) -> Printed {
    static LINE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?m)^ *[0-9]+/[0-9]+ Test +(#[0-9]+: .*?) \.+ *(Passed|\*\*\*.*?) +([0-9.]+) sec").ok()
    });
    let test = |[name, word, seconds]: [&str; 3]| {
        let status = match word {
            "Passed" => TestStatus::Passed,
            _ if word.contains("Skipped") || word.contains("Disabled") => TestStatus::Skipped,
            _ => TestStatus::Failed,
        };
        (name.to_owned(), status, seconds.parse().unwrap_or(0.0))
    };
    let tests = LINE.iter().flat_map(|line| line.captures_iter(output)).map(|found| test(found.extract().1));
    Printed { tests: tests.collect(), is_complete: true, running: Vec::new() }
}
