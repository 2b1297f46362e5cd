//! LCOV tracefiles: `SF:path`, then `DA:line,count[,checksum]`.

use crate::{Flaw, Report, is_hit};

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut report = Report::default();
    let mut file = None;
    let mut is_lcov = false;
    // Every tool closes each file's records. A report that is written by hand may do without.
    let is_by_tool = text.lines().map(str::trim).any(|line| line == "end_of_record" || line.starts_with("TN:"));
    for (index, line) in text.lines().map(str::trim).enumerate() {
        match line.split_once(':') {
            Some(("TN", _)) => is_lcov = true,
            Some(("SF", path)) => {
                if file.is_some() && is_by_tool {
                    return Err((index + 1, "the file before this one has no `end_of_record`".to_owned()));
                }
                is_lcov = true;
                file = Some(report.file(path).map_err(|cause| (index + 1, cause))?);
            }
            Some(("DA", record)) => {
                let mut fields = record.split(',');
                let number = fields.next().and_then(|number| number.trim().parse().ok());
                match (&mut file, number, fields.next().and_then(is_hit)) {
                    (Some(file), Some(number), Some(ran)) => file.record(number, ran),
                    (None, ..) => return Err((index + 1, "this `DA:` record follows no `SF:` path".to_owned())),
                    _ => return Err((index + 1, format!("expected `DA:line,count`, found `{line:.80}`"))),
                }
            }
            None if line == "end_of_record" => file = None,
            _ => {}
        }
    }
    let is_open = file.is_some();
    if is_open && (is_by_tool || !text.ends_with('\n')) {
        return Err((text.lines().count(), "the report ends before the `end_of_record` of its last file".to_owned()));
    }
    report.sign_of_cut = is_open.then_some("it has no `end_of_record`");
    Ok(is_lcov.then_some(report))
}
