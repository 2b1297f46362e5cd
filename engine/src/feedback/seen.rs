//! What a run saw of one file, as a case keeps it.
//!
//! It is one content: a mark for each line, which is `1` if that ran, `0` if not, and `-` if that is not known. After a line
//! break may come the JSON of the file's observations, which a release that knows only the marks never reads.

use xeric_arid::Observations;
use xeric_coverage::FileCoverage;
use xeric_parse::Tree;

#[derive(Debug, Default)]
pub struct Seen {
    marks: Vec<u8>,
    pub observations: Observations,
}

impl Seen {
    pub fn new(tree: &Tree, coverage: Option<&FileCoverage>, observations: Observations) -> Self {
        let mark = |line| coverage.and_then(|known| known.ran(line)).map_or(b'-', |ran| b'0' + u8::from(ran));
        Self { marks: (1..=tree.lines().count()).map(mark).collect(), observations }
    }

    /// Observations that cannot be read are unknown.
    pub fn read(bytes: &[u8]) -> Self {
        let (marks, rest) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').unwrap_or(bytes.len()));
        Self { marks: marks.to_owned(), observations: serde_json::from_slice(rest).unwrap_or_default() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        if self.observations == Observations::default() {
            return self.marks.clone();
        }
        [&self.marks[..], b"\n", &serde_json::to_vec(&self.observations).unwrap_or_default()].concat()
    }

    pub fn ran(&self, line: u32) -> Option<bool> {
        self.marks.get(line as usize - 1).filter(|mark| **mark != b'-').map(|mark| *mark == b'1')
    }
}
