//! LCOV tracefiles: `SF:path`, then `DA:line,count[,checksum]`.

use crate::{Flaw, Report, is_hit};

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut report = Report::default();
    let mut file = None;
    let mut is_lcov = false;
    for (index, line) in text.lines().map(str::trim).enumerate() {
        match line.split_once(':') {
            Some(("TN", _)) => is_lcov = true,
            Some(("SF", path)) => {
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
    Ok(is_lcov.then_some(report))
}
