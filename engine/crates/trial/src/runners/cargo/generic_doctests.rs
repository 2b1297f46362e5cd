//! A generic function is compiled into each doctest that uses it, and a doctest's program is gone before it can be read.
//! So the profile says that such a function ran, and the report that none of its lines did.

use std::collections::{BTreeSet, HashSet};

use crate::runners::files::text_of;

/// The report less the lines of those functions, which are then unknown. `ran` has a symbol a line.
pub fn without_false_misses(lcov: &str, ran: &str) -> String {
    let mapped: HashSet<&str> =
        lcov.lines().filter_map(|line| Some(line.strip_prefix("FN:")?.split_once(',')?.1)).collect();
    let lost: Vec<&str> = ran.lines().filter(|symbol| !mapped.contains(symbol)).collect();
    let (mut kept, mut unknown) = (String::new(), BTreeSet::new());
    for record in lcov.lines() {
        if let Some(path) = record.strip_prefix("SF:") {
            unknown = lines_of(&text_of(path.as_ref()), &lost);
        }
        let missed = record.strip_prefix("DA:").and_then(|rest| rest.strip_suffix(",0")?.parse().ok());
        if !missed.is_some_and(|line| unknown.contains(&line)) {
            kept.extend([record, "\n"]);
        }
    }
    kept
}

/// The lines of the functions that these symbols name. One ends at the next brace that is indented as it is.
fn lines_of(source: &str, symbols: &[&str]) -> BTreeSet<usize> {
    let (mut lines, mut closing) = (BTreeSet::new(), None);
    for (number, line) in (1..).zip(source.lines()) {
        let name = line.split_once("fn ").and_then(|(_, rest)| rest.split(['<', '(']).next());
        let mangled = name.map(|name| format!("{}{name}", name.len()));
        if closing.is_none() && mangled.is_some_and(|name| symbols.iter().any(|symbol| symbol.contains(&name))) {
            closing = Some(format!("{}}}", &line[..line.len() - line.trim_start().len()]));
        }
        if let Some(end) = &closing {
            lines.insert(number);
            let is_all_on_one_line = name.is_some() && line.ends_with('}');
            closing = closing.clone().filter(|_| line != end && !is_all_on_one_line);
        }
    }
    lines
}
