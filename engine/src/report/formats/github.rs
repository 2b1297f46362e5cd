//! Annotations for GitHub Actions: lines of the form `::error file=…,line=…::message`.

use xeric_base::Problem;

use super::finding::{message, placed};
use crate::report::{AnyReport, counted, guidance};

/// Of each severity, in one step.
const MOST_SHOWN: usize = 10;

fn escape_message(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}

/// Always an error, since every problem fails the check that found it.
pub fn problem(problem: &Problem) -> String {
    let ((line, column), (end_line, end_column)) =
        (problem.file.position(problem.range.start), problem.file.position(problem.range.end));
    // GitHub takes columns only within one line.
    let columns = if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
    let message = escape_message(&format!("{}\n{}", problem.message, problem.help));
    format!(
        "::error file={},line={line},endLine={end_line}{columns},title=xeric rules::{message}\n",
        escape_property(problem.file.name())
    )
}

/// Past GitHub's limit on warnings, findings become notices; and the last of those says how many more there are.
pub fn findings(any: &impl AnyReport) -> String {
    let report = any.report();
    let (all, mut text) = (placed(report), String::new());
    let shown = if all.len() > 2 * MOST_SHOWN { 2 * MOST_SHOWN - 1 } else { all.len() };
    for (number, (mutant, span)) in all[..shown].iter().enumerate() {
        let on_one_line = span.filter(|(start, end)| start.line == end.line);
        let columns = on_one_line.map(|(start, end)| format!(",col={},endColumn={}", start.characters, end.characters));
        text += &format!(
            "::{} file={},line={},endLine={}{},title={}::{}\n",
            if number < MOST_SHOWN { "warning" } else { "notice" },
            escape_property(mutant.path.as_str()),
            mutant.line,
            mutant.end_line,
            columns.unwrap_or_default(),
            escape_property(&format!("xeric {}", mutant.operator)),
            escape_message(&message(any, mutant)),
        );
    }
    if shown < all.len() {
        text += &format!(
            "::notice title=xeric::{} not shown here; --format markdown has all\n",
            counted(all.len() - shown, "more finding")
        );
    }
    // Notices are for these only while the findings leave some.
    let ranges =
        report.files.iter().flat_map(|file| guidance::uncovered_ranges(file).into_iter().map(|own| (&file.path, own)));
    for (path, (first, last)) in ranges.take((2 * MOST_SHOWN).saturating_sub(all.len()).min(MOST_SHOWN)) {
        let (path, lines) =
            (escape_property(path.as_str()), if first == last { "this changed line" } else { "these changed lines" });
        text += &format!("::notice file={path},line={first},endLine={last},title=xeric::No test runs {lines}.\n");
    }
    text
}
