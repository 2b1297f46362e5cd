//! Go cover profiles: `path:line.column,line.column statements count`, one block a line.

use std::path::Path;

use xeric_base::{RepoPath, text};

use crate::{Flaw, Record, Report, is_hit};

/// A longer block is damage: no source file that xeric reads has this many lines.
const LONGEST_BLOCK: u32 = 1_000_000;

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut report = Report { names_packages: true, ..Report::default() };
    for (index, line) in text.lines().map(str::trim).enumerate() {
        // Profiles joined with `cat` repeat the mode.
        if line.is_empty() || line.starts_with("mode:") {
            continue;
        }
        let flaw = || (index + 1, format!("expected `file.go:1.2,3.4 statements count`, found `{line}`"));
        let (path, (first, column), last, ran) = block(line).ok_or_else(flaw)?;
        let file = report.file(path);
        file.add(first, if ran { Record::Ran } else { Record::MissedFrom(column.saturating_sub(1)) });
        for number in (first..=last).skip(1) {
            file.record(number, ran);
        }
    }
    Ok(Some(report))
}

/// A block's path, its first line and column, its last line, and whether it ran.
fn block(line: &str) -> Option<(&str, (u32, u32), u32, bool)> {
    let (path, rest) = line.rsplit_once(':')?;
    let mut fields = rest.split_whitespace();
    let (from, to) = fields.next()?.split_once(',')?;
    let position = |text: &str| {
        let (line, column) = text.split_once('.')?;
        Some((line.parse::<u32>().ok()?, column.parse::<u32>().ok()?))
    };
    let (start, (last, _)) = (position(from)?, position(to)?);
    (last.checked_sub(start.0)? < LONGEST_BLOCK).then_some((path, start, last, is_hit(fields.nth(1)?)?))
}

/// The path that a profile gives a file of the tree: its module's name, then its place in the module.
pub fn profile_path(root: &Path, file: &RepoPath) -> Option<String> {
    let (module, manifest) = file
        .folders()
        .find_map(|folder| Some((folder.clone(), std::fs::read(folder.under(root).join("go.mod")).ok()?)))?;
    let manifest = text::narrow(&manifest);
    let manifest = text::display(&manifest);
    let name = manifest.lines().find_map(|line| line.trim().strip_prefix("module")?.split_whitespace().next())?;
    Some(format!("{}/{}", name.trim_matches('"'), file.relative_to(&module)?))
}
