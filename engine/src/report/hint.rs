//! What a finding's tests lack, in words.

use serde::{Deserialize, Serialize};
use xeric_trial::{CallResult, InputCase, Missing, UncheckedCall};

use crate::wording::one_line;

/// The most characters of one value, or of one piece of code.
const WIDEST: usize = 100;
/// How much of what two results have in common is shown before their first difference.
const LEAD: usize = 30;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Lack {
    Assertion,
    Input,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hint {
    pub kind: Lack,
    /// The sentence, with its values unless those have been left out.
    pub text: String,
    /// The same without any value from a run.
    pub summary: String,
}

fn code(text: &str) -> String {
    let escaped = String::from_iter(text.chars().map(|own| if own.is_control() { '\u{fffd}' } else { own }));
    format!("`{}`", console::truncate_str(&escaped, WIDEST, "…"))
}

/// Both results, from a little before their first difference if they are long.
fn results(usual: &CallResult, mutated: &CallResult) -> [String; 2] {
    let common = usual.text.chars().zip(mutated.text.chars()).take_while(|(one, other)| one == other).count();
    let is_long = [usual, mutated].iter().any(|result| result.text.chars().count() > WIDEST);
    let skipped = if is_long { common.saturating_sub(LEAD) } else { 0 };
    [usual, mutated].map(|result| {
        let text = String::from_iter((skipped > 0).then_some('…').into_iter().chain(result.text.chars().skip(skipped)));
        format!("{}{}", if result.is_error { "the exception " } else { "" }, code(&text))
    })
}

fn of_call(UncheckedCall { test, is_direct, function, arguments, usual, mutated, .. }: &UncheckedCall) -> Hint {
    let sentence = |call: String, result: &str| match is_direct {
        true => format!("{} calls {call}, gets {result}, and does not check it.", code(test)),
        false => format!("{} leads to {call}, which gives {result}, and nothing checks it.", code(test)),
    };
    let [usual, mutated] = results(usual, mutated);
    Hint {
        kind: Lack::Assertion,
        text: sentence(code(&format!("{function}({arguments})")), &format!("{mutated} for {usual}")),
        summary: sentence(code(function), "another result"),
    }
}

fn conditions(case: &InputCase) -> String {
    let condition = |(text, truth): &(String, Option<bool>)| {
        format!("{}{}", code(&one_line(text, WIDEST)), truth.map(|truth| format!(" {truth}")).unwrap_or_default())
    };
    Vec::from_iter(case.conditions.iter().map(condition)).join(" and ")
}

fn of_input(case: &InputCase) -> Hint {
    let who = match case.tests_tried {
        None => "no test has".to_owned(),
        Some(1) => "the nearest test does not have".to_owned(),
        Some(count) => format!("none of the {count} nearest tests has"),
    };
    let nearest = match &case.nearest[..] {
        [] => String::new(),
        [only] => format!("; the nearest is {only}"),
        [others @ .., last] => format!("; the nearest are {} and {last}", others.join(", ")),
    };
    let lack = format!("{who} {}", conditions(case));
    Hint { kind: Lack::Input, text: format!("{lack}{nearest}."), summary: format!("{lack}.") }
}

fn of_unchecked_input(case: &InputCase) -> Hint {
    let sentence =
        |values: &str| format!("a test has {}{values}, and checks nothing that it decides.", conditions(case));
    let values = case.nearest.first().map(|pair| format!(" ({pair})")).unwrap_or_default();
    Hint { kind: Lack::Assertion, text: sentence(&values), summary: sentence("") }
}

impl Hint {
    pub(crate) fn of(missing: &Missing) -> Option<Self> {
        match missing {
            Missing::Assertion(call) => Some(of_call(call)),
            Missing::Input(case) => Some(of_input(case)),
            Missing::AssertionOn(case) => Some(of_unchecked_input(case)),
            Missing::InputTo { function, calls } => {
                let calls = if *calls == 1 { "the call".to_owned() } else { format!("each of the {calls} calls") };
                let text =
                    format!("{calls} of {} in the nearest tests has the same result with the mutant.", code(function));
                Some(Self { kind: Lack::Input, summary: text.clone(), text })
            }
            _ => None,
        }
    }

    pub fn sentence(&self) -> String {
        format!("{} is missing: {}", if self.kind == Lack::Input { "An input" } else { "An assertion" }, self.text)
    }
}
