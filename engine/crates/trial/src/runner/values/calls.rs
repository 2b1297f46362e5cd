//! Compares the calls of a run with the mutant and of runs without.

use std::collections::HashMap;

use super::missing::{CallResult, Unchecked};
use super::records::Call;

const MASK: &str = "…";

/// Tells a call from the others of its run: the test's place, the function, and how many such calls came before.
type CallKey<'c> = (&'c str, u32, &'c str, usize);

fn keyed(calls: &[Call]) -> impl Iterator<Item = (CallKey<'_>, &Call)> {
    let mut counts = HashMap::new();
    calls.iter().map(move |call @ Call { file, line, function, .. }| {
        let count = counts.entry((file, line, function)).and_modify(|count| *count += 1).or_insert(0);
        ((file.as_str(), *line, function.as_str(), *count), call)
    })
}

/// The calls that both runs have, each without the mutant and with it. Those that a test makes itself come first.
///
/// Any other call counts only if it runs the edit, and its function is called as often in both runs. Otherwise the two calls in
/// one place may be of different objects.
fn pairs<'c>(usual: &'c [Call], mutated: &'c [Call]) -> Vec<(CallKey<'c>, &'c Call, &'c Call)> {
    let counts =
        |calls| HashMap::<_, _>::from_iter(keyed(calls).map(|((file, line, name, at), _)| ((file, line, name), at)));
    let (usual_counts, mutated_counts) = (counts(usual), counts(mutated));
    let usual: HashMap<_, _> = keyed(usual).collect();
    let mut pairs = Vec::from_iter(keyed(mutated).filter_map(|(key, call)| Some((key, *usual.get(&key)?, call))));
    pairs.retain(|&((file, line, name, _), usual, mutated)| {
        let is_as_often = usual_counts.get(&(file, line, name)) == mutated_counts.get(&(file, line, name));
        usual.is_direct && mutated.is_direct || usual.runs_edit && mutated.runs_edit && is_as_often
    });
    pairs.sort_by_key(|(_, usual, _)| !usual.is_direct);
    pairs
}

/// Whether any call has another outcome with the mutant, be it only by chance.
pub fn has_difference(usual: &[Call], mutated: &[Call]) -> bool {
    pairs(usual, mutated).iter().any(|(_, usual, mutated)| {
        (&usual.result, &usual.state, usual.printed, &usual.digest)
            != (&mutated.result, &mutated.state, mutated.printed, &mutated.digest)
    })
}

/// The public calls that run the edit, if each has the same outcome in both runs, and that outcome is known in full.
pub fn unchanged<'c>(usual: &'c [Call], mutated: &'c [Call]) -> Option<Vec<&'c Call>> {
    let has_direct = usual.iter().any(|call| call.runs_edit && call.is_direct);
    let counts = |call: &&Call| call.runs_edit && call.is_direct == has_direct;
    let [usual, mutated] = [usual, mutated].map(|calls| Vec::from_iter(calls.iter().filter(counts)));
    let is_same = |(usual, mutated): (&&Call, &&Call)| {
        let text = usual.result.text.as_str();
        let is_void = ["None", "undefined"].contains(&text);
        let is_shown_whole = !is_void && !text.contains('…') && !text.starts_with('<') && text.len() < 1000;
        // A function with no result and no object does its work somewhere else.
        let is_read_whole =
            usual.digest.is_some() && usual.digest == mutated.digest && (!is_void || usual.state.is_some());
        usual.result == mutated.result && usual.printed == mutated.printed && (is_shown_whole || is_read_whole)
    };
    (!usual.is_empty() && usual.len() == mutated.len() && usual.iter().zip(&mutated).all(is_same)).then_some(usual)
}

/// Words, numbers, and each other character.
fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(rest.len());
        let (token, later) = rest.split_at(word.max(first.len_utf8()));
        tokens.push(token);
        rest = later;
    }
    tokens
}

/// The texts of the first usual run and of the mutated one, less the tokens that differ in the second usual run. `None` if
/// those cannot be told.
fn masked(first: &str, second: &str, mutated: &str) -> Option<(String, String)> {
    if first == second {
        return Some((first.to_owned(), mutated.to_owned()));
    }
    let [first, second, mutated] = [first, second, mutated].map(tokens);
    if first.len() != second.len() {
        return None;
    }
    let usual = Vec::from_iter(first.iter().zip(&second).map(|(one, other)| if one == other { one } else { MASK }));
    if mutated.len() == usual.len() {
        let mutated = mutated.iter().zip(&usual).map(|(own, usual)| if *usual == MASK { MASK } else { own });
        return Some((usual.concat(), mutated.collect()));
    }
    // The texts are lined up from both ends. What is left between must not touch a masked token, which may be its cause.
    let fits = |(usual, own): &(&&str, &&str)| **usual == MASK || usual == own;
    let head = usual.iter().zip(&mutated).take_while(fits).count();
    let tail = usual[head..].iter().rev().zip(mutated[head..].iter().rev()).take_while(fits).count();
    let around = &usual[head.saturating_sub(1)..(usual.len() - tail + 1).min(usual.len())];
    let mutated = [&usual[..head], &mutated[head..mutated.len() - tail], &usual[usual.len() - tail..]].concat();
    (!around.contains(&MASK)).then(|| (usual.concat(), mutated.concat()))
}

/// A call as it usually is, with its arguments masked, and what the mutant changes about it.
pub type Difference = (Call, Unchecked);

/// Each of these takes one call in three runs: without the mutant, once more without, and with it.
type Comparison = fn([&Call; 3]) -> Option<Unchecked>;

fn other_result([first, second, mutated]: [&Call; 3]) -> Option<Unchecked> {
    let (text, mutated_text) = masked(&first.result.text, &second.result.text, &mutated.result.text)?;
    let usual = CallResult { text, is_error: first.result.is_error };
    let mutated = CallResult { text: mutated_text, is_error: mutated.result.is_error };
    (usual != mutated && second.result.is_error == usual.is_error).then_some(Unchecked::Result { usual, mutated })
}

fn other_state([first, second, mutated]: [&Call; 3]) -> Option<Unchecked> {
    let (usual, mutated) = masked(first.state.as_ref()?, second.state.as_ref()?, mutated.state.as_ref()?)?;
    (usual != mutated).then_some(Unchecked::State { usual, mutated })
}

fn other_output([first, second, mutated]: [&Call; 3]) -> Option<Unchecked> {
    (first.printed == second.printed && first.printed? != mutated.printed?).then_some(Unchecked::Output)
}

fn other_private_state([first, second, mutated]: [&Call; 3]) -> Option<Unchecked> {
    let (usual, mutated) = (first.digest.as_ref()?, mutated.digest.as_ref()?);
    (first.is_direct && first.digest == second.digest && usual != mutated).then_some(Unchecked::PrivateState)
}

/// The plainest difference that is the mutant's doing: the arguments are the same, and a second run without it bears the
/// outcome out.
pub fn steady(usual: &[Call], mutated: &[Call], again: &[Call]) -> Option<Difference> {
    let again: HashMap<_, _> = keyed(again).collect();
    let (direct, indirect): (Vec<_>, Vec<_>) = pairs(usual, mutated).into_iter().partition(|own| own.1.is_direct);
    let by_plainness: [(&Vec<_>, Comparison); 6] = [
        (&direct, other_result),
        (&direct, other_state),
        (&direct, other_output),
        (&indirect, other_result),
        (&indirect, other_state),
        (&direct, other_private_state),
    ];
    by_plainness.into_iter().find_map(|(pairs, compare)| {
        pairs.iter().find_map(|&(key, first, mutated)| {
            let second = *again.get(&key)?;
            let unchecked = compare([first, second, mutated])?;
            let (arguments, mutated_arguments) = masked(&first.arguments, &second.arguments, &mutated.arguments)?;
            (arguments == mutated_arguments).then(|| (Call { arguments, ..first.clone() }, unchecked))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn calls(all: &[(&str, &str)]) -> Vec<Call> {
        let call = |(arguments, result): &(&str, &str)| Call {
            function: "f".to_owned(),
            arguments: (*arguments).to_owned(),
            file: "test.py".to_owned(),
            line: 1,
            is_direct: true,
            version: None,
            result: CallResult { text: (*result).to_owned(), is_error: false },
            runs_edit: true,
            printed: None,
            state: None,
            digest: None,
        };
        all.iter().map(call).collect()
    }

    fn found(runs: [&[(&str, &str)]; 3]) -> Option<[String; 3]> {
        let [usual, mutated, again] = runs.map(calls);
        match steady(&usual, &mutated, &again)? {
            (call, Unchecked::Result { usual, mutated }) => Some([call.arguments, usual.text, mutated.text]),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn what_differs_between_usual_runs_is_masked_and_is_no_difference() {
        let ids = [&[("'a1'", "(17, 6)")][..], &[("'b2'", "(23, 7)")], &[("'c3'", "(31, 6)")]];
        assert_eq!(found(ids).unwrap(), ["'…'", "(…, 6)", "(…, 7)"]);
        assert_eq!(found([&[("", "(17, 6)")], &[("", "(23, 6)")], &[("", "(31, 6)")]]), None);
    }

    #[test]
    fn a_result_of_another_length_differs_unless_what_is_masked_may_be_why() {
        let [usual, again] = [[("", "('7', 6)")], [("", "('9', 6)")]];
        assert_eq!(found([&usual, &[("", "('8')")], &again]).unwrap(), ["", "('…', 6)", "('…')"]);
        assert_eq!(found([&usual, &[("", "('8.5', 6)")], &again]), None);
    }

    #[test]
    fn calls_that_the_test_only_leads_to_are_compared_only_if_there_are_as_many() {
        let [usual, fewer, as_many] = [&[("", "1"), ("", "2")][..], &[("", "2")], &[("", "1"), ("", "3")]]
            .map(|all| Vec::from_iter(calls(all).into_iter().map(|call| Call { is_direct: false, ..call })));
        assert_eq!([&fewer, &as_many].map(|mutated| steady(&usual, mutated, &usual).is_some()), [false, true]);
    }

    #[test]
    fn a_call_with_other_arguments_is_not_compared() {
        let usual = [("1", "2"), ("3", "6")];
        assert_eq!(found([&usual, &[("2", "4"), ("3", "7")], &usual]).unwrap(), ["3", "6", "7"]);
    }
}
