//! Go cover profiles: `path:line.column,line.column statements count`, one block a line.

use std::path::Path;

use xeric_base::{RepoPath, text};

use crate::{Flaw, Record, Report, is_hit};

/// How many lines the blocks of a profile may span, beyond one for each of its bytes. Real ones span far fewer.
const SPARE_LINES: usize = 1_000_000;

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut report = Report { names_packages: true, ..Report::of_lines(text) };
    let mut room = SPARE_LINES + text.len();
    for (index, line) in text.lines().map(str::trim).enumerate() {
        // Profiles joined with `cat` repeat the mode.
        if line.is_empty() || line.starts_with("mode:") {
            continue;
        }
        let flaw = || (index + 1, format!("expected `file.go:1.2,3.4 statements count`, found `{line:.80}`"));
        let (path, (first, column), last, ran) = block(line).ok_or_else(flaw)?;
        // After a `//line` directive, as in a generated parser, a block's two ends may count the lines of different files.
        if last < first && column == 0 {
            continue;
        } else if last < first {
            return Err(flaw());
        }
        let too_many = || (index + 1, "the blocks span more lines than a profile of this size can have".to_owned());
        room = room.checked_sub((last - first) as usize).ok_or_else(too_many)?;
        let file = report.file(path).map_err(|cause| (index + 1, cause))?;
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
    Some((path, start, last, is_hit(fields.nth(1)?)?))
}

/// The path that a profile gives a file of the tree: its module's name, then its place in the module.
pub fn profile_path(root: &Path, file: &RepoPath) -> Option<String> {
    let (module, manifest) = file
        .folders()
        .find_map(|folder| Some((folder.clone(), std::fs::read(folder.under(root).join("go.mod")).ok()?)))?;
    Some(format!("{}/{}", module_name(&manifest)?, file.relative_to(&module)?))
}

/// What a `go.mod` calls its module.
pub fn module_name(manifest: &[u8]) -> Option<String> {
    let manifest = text::narrow(manifest);
    let manifest = text::display(&manifest);
    let name = manifest.lines().find_map(|line| line.trim().strip_prefix("module")?.split_whitespace().next())?;
    Some(name.trim_matches('"').to_owned())
}
