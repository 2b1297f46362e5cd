//! How likely a survivor is to be worth a test.

use xeric_base::Status;

use crate::mutant::Mutant;
use crate::weigh::Tried;

/// What it does to the odds that a survivor undoes the author's own edit. The author has just said that this code matters.
const REVERT_WEIGHT: f64 = 3.0;

/// In per cent. `productivity` is how answers have gone for mutants like it, and `file` has all the mutants of its file.
pub fn usefulness(productivity: f64, is_revert: bool, survivor: &Mutant, file: &[Tried<'_>]) -> u8 {
    let others = || file.iter().filter(|other| other.mutant.line == survivor.line && other.mutant.id != survivor.id);
    let count = |wanted: &[Status]| others().filter(|other| wanted.contains(&other.status)).count() as f64;
    let (survived, killed) = (count(&[Status::Survived]), count(&[Status::Killed, Status::Timeout]));
    let odds = productivity / (1.0 - productivity).max(0.01) * ((survived + 1.0) / (killed + 1.0)).powf(0.3);
    let odds = if is_revert { odds * REVERT_WEIGHT } else { odds };
    (100.0 * odds / (1.0 + odds)).round() as u8
}
