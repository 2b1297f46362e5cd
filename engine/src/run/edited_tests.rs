//! Carries a suite's saved verdicts over an edit of its test files.
//!
//! A kill stands if its killer is in another file. Every other mutant meets the edited tests: a survivor in case they notice
//! it, and one that they have killed in case they no longer do.

use std::collections::BTreeMap;

use xeric_base::Status;
use xeric_trial::{Coverage, Focus, Inputs, Item, Lab, Need, Probed, Suite, TrialError};

use super::saved::Saved;
use crate::mutant::Mutant;
use crate::propose::MutantId;

/// What the tests said of a mutant before the edit.
enum Before {
    Survived,
    NotCovered,
    /// With the names of its killers.
    Noticed(Vec<String>),
}

/// A suite that is narrowed to its edited tests.
pub struct EditedTests {
    /// The mutants whose verdicts are open again.
    reopened: BTreeMap<MutantId, Before>,
    earlier_coverage: Coverage,
}

impl EditedTests {
    /// Returns what still holds of an earlier run, with the coverage of the edited tests added. `None` if nothing does.
    pub fn carry_over(
        lab: &mut Lab<'_>,
        suite: &Suite,
        mut saved: Saved,
        inputs: &Inputs,
        focus: &Focus<'_>,
    ) -> Result<Option<(Saved, Self)>, TrialError> {
        let Some(notes) = &saved.baseline else { return Ok(None) };
        let Some(more) = lab.measure_edited(suite, (&saved.inputs, notes), inputs, focus)? else { return Ok(None) };
        let earlier_coverage = saved.coverage.clone();
        for (path, coverage) in &mut saved.coverage {
            match more.get(path) {
                Some(more) => coverage.merge(more),
                None => coverage.forget_misses(),
            }
        }
        saved.probed.values_mut().for_each(|file| file.retain(|_, answer| *answer == Probed::Runs));

        let mut reopened = BTreeMap::new();
        for (id, verdict) in &saved.verdicts {
            let killers = saved.killers.get(id).cloned().unwrap_or_default();
            let before = match verdict.status {
                Status::Survived => Before::Survived,
                Status::NotCovered => Before::NotCovered,
                Status::Killed | Status::Timeout if lab.may_be_edited(suite, &killers) => Before::Noticed(killers),
                _ => continue,
            };
            reopened.insert(*id, before);
        }
        saved.verdicts.retain(|id, _| !reopened.contains_key(id));
        saved.killers.retain(|id, _| !reopened.contains_key(id));
        Ok(Some((Saved { inputs: inputs.clone(), ..saved }, Self { reopened, earlier_coverage })))
    }

    /// Adds what is known of a pending mutant. One that had a verdict gets one again, however long that takes.
    pub fn inform(&self, mutant: MutantId, item: &mut Item) {
        let Some(before) = self.reopened.get(&mutant) else { return };
        if item.need == Need::Spare {
            item.need = Need::Required;
        }
        match before {
            Before::Survived => item.has_passed_the_rest = true,
            Before::NotCovered => {}
            Before::Noticed(killers) => item.killers.clone_from(killers),
        }
    }

    /// Whether the edited tests were enough for a verdict that they have given. To pass them means nothing if the others
    /// may notice the mutant.
    pub fn suffice_for(&self, mutant: &Mutant, item: &Item, ran: impl FnOnce(&Coverage) -> Option<bool>) -> bool {
        let has_passed_only_those = item.verdict.is_provisional || item.verdict.status == Status::NotCovered;
        match self.reopened.get(&mutant.id) {
            _ if !has_passed_only_those => true,
            Some(before) => !matches!(before, Before::Noticed(_)),
            None => ran(&self.earlier_coverage) == Some(false),
        }
    }
}
