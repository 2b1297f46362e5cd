//! Compares the calls of a run with the mutant and of runs without.

use std::collections::HashMap;

use super::missing::CallResult;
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

/// The calls whose results differ, each without the mutant and with it. Those that a test makes itself come first.
pub fn differences<'c>(usual: &'c [Call], mutated: &'c [Call]) -> Vec<(CallKey<'c>, &'c Call, &'c Call)> {
    let usual: HashMap<_, _> = keyed(usual).collect();
    let mut pairs = Vec::from_iter(keyed(mutated).filter_map(|(key, call)| Some((key, *usual.get(&key)?, call))));
    pairs.retain(|(_, usual, mutated)| usual.result != mutated.result);
    pairs.sort_by_key(|(_, usual, _)| !usual.is_direct);
    pairs
}

/// The name under which a function was recorded and the number of its calls, if they are all the same in both runs, and each
/// gives a whole result.
pub fn unchanged(function: &str, usual: &[Call], mutated: &[Call]) -> Option<(String, usize)> {
    let is_own = |call: &&Call| call.function.rsplit('.').next() == Some(function);
    let [usual, mutated] = [usual, mutated].map(|calls| Vec::from_iter(calls.iter().filter(is_own)));
    // Any of these may hide an effect, or a part of the result.
    let tells_little =
        |text: &str| ["None", "undefined"].contains(&text) || text.contains(['…', '<']) || text.len() > 1000;
    let is_telling = !usual.iter().any(|call| tells_little(&call.result.text));
    usual.first().filter(|_| is_telling && usual == mutated).map(|first| (first.function.clone(), usual.len()))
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

/// The first difference that is the mutant's doing: the arguments are the same, and a second run without it bears the result
/// out. Returns that call as it usually is, and its result with the mutant, both masked.
pub fn steady(usual: &[Call], mutated: &[Call], again: &[Call]) -> Option<(Call, CallResult)> {
    let again: HashMap<_, _> = keyed(again).collect();
    differences(usual, mutated).into_iter().find_map(|(key, first, mutated)| {
        let second = again.get(&key).filter(|second| second.result.is_error == first.result.is_error)?;
        let (arguments, mutated_arguments) = masked(&first.arguments, &second.arguments, &mutated.arguments)?;
        let (text, mutated_text) = masked(&first.result.text, &second.result.text, &mutated.result.text)?;
        let result = CallResult { text, is_error: first.result.is_error };
        let mutated = CallResult { text: mutated_text, is_error: mutated.result.is_error };
        (arguments == mutated_arguments && result != mutated)
            .then(|| (Call { arguments, result, ..first.clone() }, mutated))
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
        };
        all.iter().map(call).collect()
    }

    fn found(runs: [&[(&str, &str)]; 3]) -> Option<[String; 3]> {
        let [usual, mutated, again] = runs.map(calls);
        steady(&usual, &mutated, &again).map(|(call, mutated)| [call.arguments, call.result.text, mutated.text])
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
    fn a_call_with_other_arguments_is_not_compared() {
        let usual = [("1", "2"), ("3", "6")];
        assert_eq!(found([&usual, &[("2", "4"), ("3", "7")], &usual]).unwrap(), ["3", "6", "7"]);
    }
}
