//! "Did you mean" for misspelt names.

/// The known name that `given` is most likely a slip for.
pub fn closest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    let slips = (given.chars().count() / 3).clamp(1, 4);
    let distances = known.into_iter().map(|name| (strsim::damerau_levenshtein(&given, &name.to_lowercase()), name));
    distances.min().filter(|(distance, _)| *distance <= slips).map(|(_, name)| name)
}

/// A remedy for an unknown name: the closest known one, or else all of them.
pub fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match closest(given, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}

/// The first few of many names, for a message.
pub fn listing(names: &[String]) -> String {
    const SHOWN: usize = 5;
    let rest = names.len().checked_sub(SHOWN + 1).map(|rest| format!(" and {} more", rest + 1));
    names[..names.len().min(SHOWN)].join(", ") + &rest.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_one_name_and_a_stranger_gets_all() {
        assert_eq!(suggestion("timout", ["jobs", "timeout"]), "did you mean `timeout`?");
        assert_eq!(suggestion("colour", ["jobs", "timeout"]), "use one of: jobs, timeout");
    }
}
