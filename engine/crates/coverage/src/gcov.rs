//! gcov's text, as `gcov --stdout` writes it: `count:line:source`, with line 0 for the headers.

use crate::{Flaw, Report};

pub fn is_it(start: &str) -> bool {
    start.strip_prefix("-:").is_some_and(|rest| rest.trim_start().starts_with("0:"))
}

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut report = Report::of_lines(text);
    let mut file = None;
    for (index, line) in text.lines().enumerate() {
        let mut fields = line.splitn(3, ':').map(str::trim);
        // Other lines tell of branches, and of the instances of templates.
        let (Some(count), Some(Ok(number)), Some(rest)) = (fields.next(), fields.next().map(str::parse), fields.next())
        else {
            continue;
        };
        if let Some(path) = rest.strip_prefix("Source:").filter(|_| number == 0) {
            file = Some(report.file(path).map_err(|cause| (index + 1, cause))?);
        } else if count != "-" && number > 0 {
            let file = file.as_mut().ok_or((index + 1, "this count follows no `Source:` path".to_owned()))?;
            file.record(number, count.starts_with(|c: char| c.is_ascii_digit()) && count != "0");
        }
    }
    Ok(Some(report))
}
