//! What a finding's tests lack, in words.

use serde::{Deserialize, Serialize};
use xeric_trial::{InputCase, Missing, TestCall, Unchecked};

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
    crate::wording::quoted(&console::truncate_str(&escaped, WIDEST, "…"))
}

/// Both values, from a little before their first difference if they are long.
fn around_difference(usual: &str, mutated: &str) -> [String; 2] {
    let common = usual.chars().zip(mutated.chars()).take_while(|(one, other)| one == other).count();
    let is_long = [usual, mutated].iter().any(|text| text.chars().count() > WIDEST);
    let skipped = if is_long { common.saturating_sub(LEAD) } else { 0 };
    [usual, mutated].map(|text| {
        code(&String::from_iter((skipped > 0).then_some('…').into_iter().chain(text.chars().skip(skipped))))
    })
}

/// With its arguments, and without.
fn call_of(TestCall { function, arguments, .. }: &TestCall) -> [String; 2] {
    [code(&format!("{function}({arguments})")), code(function)]
}

fn of_call(call: &TestCall, unchecked: &Unchecked) -> Hint {
    let ([whole, name], test) = (call_of(call), code(&call.test));
    let gives = if call.is_direct { "gets" } else { "which gives" };
    let without_values = |outcome: &str| (outcome.to_owned(), outcome.to_owned());
    let (outcome, summary) = match unchecked {
        Unchecked::Result { usual, mutated } => {
            let [before, after] = [usual, mutated].map(|own| if own.is_error { "the exception " } else { "" });
            let [usual, mutated] = around_difference(&usual.text, &mutated.text);
            (format!("{gives} {after}{mutated} for {before}{usual}"), format!("{gives} another result"))
        }
        Unchecked::State { usual, mutated } => {
            let [usual, mutated] = around_difference(usual, mutated);
            (format!("which leaves {mutated} for {usual}"), "which leaves another state".to_owned())
        }
        Unchecked::Output => without_values("which prints something else with the mutant"),
        Unchecked::PrivateState => without_values("which leaves another private state with the mutant"),
    };
    let sentence = |called: &str, outcome: &str| match (call.is_direct, unchecked) {
        (true, Unchecked::PrivateState) => {
            format!("{test} calls {called}, {outcome}, and checks nothing that shows it.")
        }
        (true, _) => format!("{test} calls {called}, {outcome}, and does not check it."),
        (false, _) => format!("{test} leads to {called}, {outcome}, and nothing checks it."),
    };
    Hint { kind: Lack::Assertion, text: sentence(&whole, &outcome), summary: sentence(&name, &summary) }
}

fn of_same_calls(nearest: &TestCall, calls: usize) -> Hint {
    let verb = if nearest.is_direct { "calls" } else { "leads to" };
    let others = match calls {
        1 => String::new(),
        2 => " So does another call that runs it.".to_owned(),
        _ => format!(" So do {} other calls that run it.", calls - 1),
    };
    let [text, summary] = call_of(nearest).map(|called| {
        let test = code(&nearest.test);
        format!("{test} {verb} {called}, which runs this code, and has the same result with the mutant.{others}")
    });
    Hint { kind: Lack::Input, text, summary }
}

fn no_test_has(tests_tried: Option<usize>) -> String {
    match tests_tried {
        None => "no test has".to_owned(),
        Some(1) => "the nearest test does not have".to_owned(),
        Some(count) => format!("none of the {count} nearest tests has"),
    }
}

fn conditions(case: &InputCase) -> String {
    let condition = |(text, truth): &(String, Option<bool>)| {
        format!("{}{}", code(&one_line(text, WIDEST)), truth.map(|truth| format!(" {truth}")).unwrap_or_default())
    };
    Vec::from_iter(case.conditions.iter().map(condition)).join(" and ")
}

fn of_input(case: &InputCase) -> Hint {
    let nearest = match &case.nearest[..] {
        [] => String::new(),
        [only] => format!("; the nearest is {only}"),
        [others @ .., last] => format!("; the nearest are {} and {last}", others.join(", ")),
    };
    let lack = format!("{} {}", no_test_has(case.tests_tried), conditions(case));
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
            Missing::Assertion(call, unchecked) => Some(of_call(call, unchecked)),
            Missing::Input(case) => Some(of_input(case)),
            Missing::AssertionOn(case) => Some(of_unchecked_input(case)),
            Missing::InputToExpression { code: expression, tests_tried } => {
                let who = no_test_has(*tests_tried);
                let text = format!("{who} one for which the mutant changes the value of {}.", code(expression));
                Some(Self { kind: Lack::Input, summary: text.clone(), text })
            }
            Missing::InputToRunIt { tests_tried } => {
                let text = format!("{} one that runs this part of the line.", no_test_has(*tests_tried));
                Some(Self { kind: Lack::Input, summary: text.clone(), text })
            }
            Missing::InputToCall { nearest, calls } => Some(of_same_calls(nearest, *calls)),
            _ => None,
        }
    }

    pub fn sentence(&self) -> String {
        format!("{} is missing: {}", if self.kind == Lack::Input { "An input" } else { "An assertion" }, self.text)
    }
}
