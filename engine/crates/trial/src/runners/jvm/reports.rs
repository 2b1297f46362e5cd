//! The results of a run, from the JUnit XML that Maven and Gradle write.
//!
//! A test's container is its outermost class, and its name that of its method, without the arguments of a parameterised
//! case. Its invocation is the folder of its module, from the root.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::runner::{TestName, TestResult, TestStatus};
use crate::runners::files::text_of;
use crate::workspace::files_under;

const FOLDERS: [&str; 3] = ["surefire-reports", "failsafe-reports", "test-results"];
/// Under TestNG, Surefire writes one report for all classes, and names it so.
const WHOLE_SUITE: &str = "TestSuite";
/// TestNG's own reports, which repeat Surefire's.
const REPEATED: &str = "junitreports";

struct Case {
    name: String,
    class: String,
    status: TestStatus,
}

/// Those of the reports in a copy that were written since some time. The user's own are older, and may be of other tests.
pub fn read(copy: &Path, since: SystemTime) -> Vec<TestResult> {
    let is_new = |file: &PathBuf| file.metadata().and_then(|meta| meta.modified()).is_ok_and(|time| time >= since);
    let describe = |file: PathBuf| {
        let class = file.file_name()?.to_str()?.strip_prefix("TEST-")?.strip_suffix(".xml")?.to_owned();
        let reports = file.ancestors().find(|folder| FOLDERS.iter().any(|name| folder.ends_with(name)))?;
        let module = reports.parent()?.parent()?.strip_prefix(copy).ok()?.to_string_lossy().into_owned();
        (is_new(&file) && !file.parent()?.ends_with(REPEATED)).then_some((module, class, file))
    };
    let reports = Vec::from_iter(files_under(copy).filter_map(describe));
    let classes = BTreeSet::from_iter(reports.iter().map(|(_, class, _)| class.as_str()));
    let mut results = Vec::new();
    for (module, class, file) in &reports {
        let outermost = class.split('$').next().filter(|outer| classes.contains(outer)).unwrap_or(class);
        for case in cases(&text_of(file)) {
            let container = if class == WHOLE_SUITE && !case.class.is_empty() { &case.class } else { outermost };
            let test = TestName::new(container, if case.name == *class { "" } else { method_of(&case.name) });
            results.push(TestResult { invocation: module.clone(), ..TestResult::new(test, case.status) });
        }
    }
    // A case that fails is not undone by another of its method that passes.
    results.sort_by_key(|result| result.status == TestStatus::Failed);
    results
}

/// `adds` of `adds(int)[2]`. A display name stays as it is.
fn method_of(name: &str) -> &str {
    let method = name.split(['(', '[', '{']).next().unwrap_or(name);
    if !method.is_empty() && method.chars().all(|c| c.is_alphanumeric() || "_$".contains(c)) { method } else { name }
}

fn cases(xml: &str) -> Vec<Case> {
    let (mut reader, mut cases) = (Reader::from_str(xml), Vec::<Case>::new());
    let attribute = |tag: &BytesStart<'_>, name: &str| {
        let value = tag.try_get_attribute(name).ok().flatten().and_then(|own| Some(own.unescape_value().ok()?.into()));
        value.unwrap_or_default()
    };
    // A report that is cut short still tells of the cases before the cut.
    while let Some(event) = reader.read_event().ok().filter(|event| *event != Event::Eof) {
        let (Event::Start(tag) | Event::Empty(tag)) = event else { continue };
        match (tag.name().as_ref(), cases.last_mut()) {
            (b"testcase", _) => {
                let (name, class) = (attribute(&tag, "name"), attribute(&tag, "classname"));
                cases.push(Case { name, class, status: TestStatus::Passed });
            }
            (b"failure" | b"error", Some(case)) => case.status = TestStatus::Failed,
            (b"skipped", Some(case)) => case.status = TestStatus::Skipped,
            _ => {}
        }
    }
    cases
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_that_passes_when_the_build_tries_it_again_has_passed() {
        let xml = r#"<testsuite><testcase name="adds(int)[1]"><flakyFailure/></testcase>
            <testcase name="a &lt; b()"><failure>no</failure></testcase><testcase name="later"><skipped/></testcase><testc"#;
        let found =
            Vec::from_iter(cases(xml).iter().map(|case| format!("{} {:?}", method_of(&case.name), case.status)));
        assert_eq!(found, ["adds Passed", "a < b() Failed", "later Skipped"]);
    }
}
