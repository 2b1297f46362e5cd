//! What a run knows of one suite, and how it comes by that suite's coverage.

use std::collections::BTreeMap;

use xeric_change::ChangedLines;
use xeric_trial::{Coverage, Focus, Inputs, Lab, Suite, Trial, TrialError};

use super::edited_tests::EditedTests;
use super::plan::ParsedFile;
use super::saved::Saved;
use super::uncovered;

pub struct SuiteState<'a> {
    pub suite: &'a Suite,
    pub saved: Saved,
    /// What was saved of other inputs. Some of it may still hold.
    outdated: Option<Saved>,
    pub edited: Option<EditedTests>,
    pub check: Check,
}

/// How far it is checked that no test runs the lines that coverage has missed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    NotBegun,
    /// The mutants are tested first.
    PutOff,
    Done,
}

/// All the mutants that could be chosen in these files.
fn focus_on<'f>(files: &[&'f ParsedFile<'_>]) -> Focus<'f> {
    let trials = files.iter().flat_map(|ParsedFile { file, tree, draft }| {
        draft.candidates.iter().filter(|candidate| candidate.suppressors.is_empty()).map(|candidate| Trial {
            path: &file.path,
            node: tree.node(candidate.node),
            edit: &candidate.edit,
            change: &candidate.change,
            is_known_to_run: false,
        })
    });
    Focus::new(trials.collect(), files.iter().map(|own| (&own.file.path, &*own.tree, &own.file.lines)).collect())
}

impl<'a> SuiteState<'a> {
    pub fn new(suite: &'a Suite, inputs: Inputs, last: Option<Saved>) -> Self {
        let (saved, outdated) = match last {
            Some(last) if last.inputs == inputs => (last, None),
            outdated => (Saved::new(inputs), outdated),
        };
        Self { suite, saved, outdated, edited: None, check: Check::NotBegun }
    }

    /// Gives up what was carried over an edit of the tests.
    pub fn start_afresh(&mut self, lab: &mut Lab<'_>) {
        lab.widen(self.suite);
        *self = Self::new(self.suite, self.saved.inputs.clone(), None);
    }

    /// The coverage of its files, which is measured unless it is saved. A run that saves nothing `takes_part`: it can carry over
    /// what was measured for more lines than it has.
    pub fn measure(
        &mut self,
        lab: &mut Lab<'_>,
        files: &[ParsedFile<'_>],
        takes_part: bool,
    ) -> Result<Coverage, TrialError> {
        let files = Vec::from_iter(files.iter().filter(|parsed| self.suite.file(&parsed.file.path).is_some()));
        let lines_of = |parsed: &ParsedFile<'_>| match &parsed.file.lines {
            ChangedLines::All => None,
            ChangedLines::Only(lines) => Some(lines.clone()),
        };
        let wanted = BTreeMap::from_iter(files.iter().map(|own| (own.file.path.clone(), lines_of(own))));
        let has_all = |saved: &Saved| {
            wanted.iter().all(|(path, lines)| match (saved.measured.get(path), lines) {
                (Some(Some(measured)), Some(lines)) if takes_part => measured.is_superset(lines),
                (Some(None), _) if takes_part => true,
                (measured, _) => measured == Some(lines),
            })
        };
        if let Some(outdated) = self.outdated.take().filter(|own| own.measured == wanted || takes_part && has_all(own))
            && let Some((saved, edited)) =
                EditedTests::carry_over(lab, self.suite, outdated, &self.saved.inputs, &focus_on(&files))?
        {
            (self.saved, self.edited) = (saved, Some(edited));
        }
        let saved = &mut self.saved;
        if !has_all(saved) {
            saved.coverage.extend(lab.measure_change(self.suite, &focus_on(&files))?);
            saved.measured.extend(wanted.clone());
        }
        Ok(wanted.into_keys().filter_map(|path| saved.coverage.get(&path).cloned().map(|own| (path, own))).collect())
    }

    /// Corrects its files' coverage where that misses code that does run, unless it `may_wait` and that is quicker. Returns a
    /// warning, if some lines could not be checked.
    pub fn correct(
        &mut self,
        lab: &mut Lab<'_>,
        files: &[ParsedFile<'_>],
        coverage: &mut Coverage,
        may_wait: bool,
    ) -> Result<Option<String>, TrialError> {
        let is_first = may_wait && self.check == Check::NotBegun && self.saved.probed.values().all(BTreeMap::is_empty);
        if is_first && lab.expect_probes(self.suite, &uncovered::first_probes(self.suite, files, coverage))? {
            self.check = Check::PutOff;
            return Ok(None);
        }
        let warning = uncovered::check(lab, self.suite, files, coverage, &mut self.saved.probed)?;
        self.check = Check::Done;
        Ok(warning)
    }
}
