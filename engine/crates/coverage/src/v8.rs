//! What Node writes under `NODE_V8_COVERAGE`: counts for ranges of each script, and the source maps of compiled ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::FileCoverage;

/// One process's dump.
#[derive(Deserialize)]
pub struct Dump {
    result: Vec<Script>,
    #[serde(default, rename = "source-map-cache")]
    maps: BTreeMap<String, Mapped>,
}

#[derive(Deserialize)]
struct Script {
    url: String,
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct Function {
    ranges: Vec<Range>,
}

/// Offsets count UTF-16 units.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Range {
    start_offset: usize,
    end_offset: usize,
    count: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Mapped {
    line_lengths: Option<Vec<usize>>,
    data: Option<SourceMap>,
}

#[derive(Deserialize)]
struct SourceMap {
    #[serde(default)]
    sources: Vec<String>,
    #[serde(default)]
    mappings: String,
}

impl Dump {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        serde_json::from_slice(bytes).map_err(|error| format!("Node's coverage is damaged: {error}"))
    }

    /// One entry for each script that came from this file. It is `None` if what ran is not the file's `text`, and no
    /// source map leads back to it.
    pub fn of(&self, file: &Path, text: &str) -> Vec<Option<FileCoverage>> {
        let each = self.result.iter().filter_map(|script| {
            let mapped =
                self.maps.get(&script.url).and_then(|mapped| mapped.line_lengths.as_ref().zip(mapped.data.as_ref()));
            let source = mapped.and_then(|(_, map)| map.sources.iter().position(|url| path_of(url) == file));
            match mapped.zip(source) {
                Some(((lengths, map), source)) => Some(through_map(&script.ran(), lengths, &map.mappings, source)),
                None => (path_of(&script.url) == file).then(|| directly(&script.ran(), text)),
            }
        });
        each.collect()
    }
}

fn path_of(url: &str) -> PathBuf {
    let Some(path) = url.strip_prefix("file://") else { return url.into() };
    let path = path.split(['?', '#']).next().unwrap_or(path);
    let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    // `/C:/work` on Windows.
    PathBuf::from(if path.get(2..3) == Some(":") { &path[1..] } else { &path })
}

impl Script {
    /// For each unit of the script, whether it ran. The innermost range decides.
    fn ran(&self) -> Vec<bool> {
        const LONGEST: usize = 1 << 28;
        let mut ranges: Vec<&Range> = self.functions.iter().flat_map(|function| &function.ranges).collect();
        ranges.sort_by_key(|range| (range.start_offset, std::cmp::Reverse(range.end_offset)));
        let mut ran = vec![true; ranges.iter().map(|range| range.end_offset).max().unwrap_or(0).min(LONGEST)];
        for range in ranges {
            ran.get_mut(range.start_offset..range.end_offset).into_iter().for_each(|units| units.fill(range.count > 0));
        }
        ran
    }
}

fn directly(ran: &[bool], text: &str) -> Option<FileCoverage> {
    let mut texts = [text, text.trim_start_matches('\u{feff}')].into_iter();
    let text = texts.find(|text| text.encode_utf16().count() == ran.len())?;
    let mut coverage = FileCoverage::default();
    let mut line = 1;
    for (unit, ran) in text.encode_utf16().zip(ran) {
        match u8::try_from(unit) {
            Ok(b'\n') => line += 1,
            Ok(b' ' | b'\t' | b'\r' | b'{' | b'}' | b';') => {}
            _ => coverage.record(line, *ran),
        }
    }
    Some(coverage)
}

/// Each segment of a map is a column of the script, then a source, a line and a column, each as a difference.
fn through_map(ran: &[bool], line_lengths: &[usize], mappings: &str, wanted: usize) -> Option<FileCoverage> {
    let mut coverage = FileCoverage::default();
    let (mut line_start, mut source, mut line) = (0_usize, 0_i64, 0_i64);
    for (segments, length) in mappings.split(';').zip(line_lengths) {
        let mut column = 0_i64;
        for segment in segments.split(',').filter(|segment| !segment.is_empty()) {
            let mut digits = segment.bytes();
            column = column.checked_add(vlq::decode(&mut digits).ok()?)?;
            let Ok(step) = vlq::decode(&mut digits) else { continue };
            source = source.checked_add(step)?;
            line = line.checked_add(vlq::decode(&mut digits).ok()?)?;
            let ran = ran.get(line_start.checked_add(usize::try_from(column).ok()?)?);
            if let Some(ran) = ran.filter(|_| usize::try_from(source) == Ok(wanted)) {
                coverage.record(u32::try_from(line).ok()?.checked_add(1)?, *ran);
            }
        }
        line_start = line_start.checked_add(length.checked_add(1)?)?;
    }
    Some(coverage)
}
