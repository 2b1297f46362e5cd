//! Writes probes into their files.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use regex::Regex;
use xeric_base::RepoPath;
use xeric_parse::{Named, Node, ProbeCode, ProbeSpec, Role};

use super::place::{Placement, Probe};

/// What the probes of one run do.
#[derive(Debug, Clone, Copy)]
pub enum Payload<'a> {
    /// Each makes a file in this folder, named by its number.
    Mark(&'a Path),
    Crash,
    /// The same code as for a crash, but harmless. What fails with it fails because the source has changed.
    Control,
}

/// Some text, and its place. At one place, what ends comes before what starts, and an outer probe goes around an inner one.
type Insertion = ((u32, bool, Reverse<u32>), Vec<u8>);

impl Payload<'_> {
    fn code<'a>(self, probe: &Probe<'a>) -> &'a ProbeCode {
        if matches!(self, Self::Mark(_)) { &probe.spec.mark } else { &probe.spec.crash }
    }

    fn fill(self, template: &str, number: usize, node: Node<'_>) -> Vec<u8> {
        let filled = match self {
            Self::Mark(folder) => {
                let path = folder.join(number.to_string()).to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
                template.replace("{path}", &format!("\"{path}\""))
            }
            Self::Crash => template.replace("{armed}", "1"),
            Self::Control => template.replace("{armed}", "0"),
        };
        Vec::from_iter(filled.split("{copy}").map(str::as_bytes)).join(node.text())
    }
}

/// What comes between a probe and its statement. Where blocks go by indentation, a statement with a body starts a line.
fn separator(probe: &Probe<'_>) -> Vec<u8> {
    let (tree, start) = (probe.node.tree(), probe.node.range().start);
    if !probe.spec.is_indented || !probe.node.subtree().any(|inner| inner.is(Role::Block)) {
        return b" ".to_vec();
    }
    let indentation = &tree.source()[tree.lines().range_of(probe.node.line()).start as usize..start as usize];
    [b"\n", indentation.strip_prefix(BYTE_ORDER_MARK).unwrap_or(indentation)].concat()
}

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// What a template puts before and after the code.
fn halves(template: &str) -> (&str, &str) {
    template.split_once(ProbeSpec::CODE).unwrap_or((template, ""))
}

fn insertions(number: usize, probe: &Probe<'_>, payload: Payload<'_>) -> [Insertion; 2] {
    let (code, range) = (payload.code(probe), probe.node.range());
    let fill = |template| payload.fill(template, number, probe.node);
    let (before, after) = match probe.placement {
        Placement::Before => ([fill(&code.statement), separator(probe)].concat(), Vec::new()),
        Placement::InBlock => {
            let (open, close) = halves(&probe.spec.block);
            ([open.as_bytes(), &fill(&code.statement), b" "].concat(), close.into())
        }
        Placement::AroundExpression => {
            let (open, close) = halves(&code.expression);
            (fill(open), fill(close))
        }
    };
    [((range.start, true, Reverse(range.end)), before), ((range.end, false, Reverse(range.start)), after)]
}

fn header(probe: &Probe<'_>, payload: Payload<'_>) -> Insertion {
    let tree = probe.node.tree();
    let start = if tree.source().starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() as u32 } else { 0 };
    let leader = tree.root().parts().find(|node| node.fits(Named::Preamble));
    ((leader.map_or(start, |node| node.range().end), false, Reverse(0)), payload.code(probe).header.clone().into())
}

/// Each file that has some of these numbered probes, with them in it.
pub fn with_probes<'a>(probes: &[(usize, Probe<'a>)], payload: Payload<'_>) -> BTreeMap<&'a RepoPath, Vec<u8>> {
    let mut files: BTreeMap<&RepoPath, (&[u8], Vec<Insertion>)> = BTreeMap::new();
    for (number, probe) in probes {
        let first = || (&probe.node.tree().source()[..], vec![header(probe, payload)]);
        files.entry(probe.path).or_insert_with(first).1.extend(insertions(*number, probe, payload));
    }
    let write = |(path, (source, mut insertions)): (_, (&[u8], Vec<Insertion>))| {
        insertions.sort_by_key(|(place, _)| *place);
        let (mut text, mut done) = (Vec::new(), 0);
        for ((offset, ..), inserted) in insertions {
            text.extend(&source[done..offset as usize]);
            text.extend(inserted);
            done = offset as usize;
        }
        text.extend(&source[done..]);
        (path, text)
    };
    files.into_iter().map(write).collect()
}

/// The numbers of the probes that a compiler's output complains of: those on a line that it names, or if there are none,
/// those in that line's function. Where there is a compiler, a probe adds no line.
pub fn blamed_by(output: &str, probes: &[(usize, Probe<'_>)]) -> Vec<usize> {
    let Ok(place) = Regex::new(r"([^\s/\\:]+\.\w+)[:(]\[?([0-9]+)") else { return Vec::new() };
    let mut blamed = Vec::new();
    for (_, [name, line]) in place.captures_iter(output).map(|found| found.extract()) {
        let line: u32 = line.parse().unwrap_or(0);
        let in_file = || probes.iter().filter(|(_, probe)| probe.path.file_name() == name);
        let on_line = Vec::from_iter(in_file().filter(|(_, probe)| probe.node.line() == line));
        let in_function = in_file().filter(|(_, probe)| {
            let lines = probe.node.tree().lines();
            on_line.is_empty() && probe.function().is_some_and(|function| lines.lines_of(function).contains(&line))
        });
        blamed.extend(on_line.iter().copied().chain(in_function).map(|(number, _)| *number));
    }
    blamed
}
