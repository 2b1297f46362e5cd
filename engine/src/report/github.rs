//! Annotations for GitHub Actions: lines of the form `::error file=…,line=…::message`.

use xeric_base::Problem;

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
