//! `named(...)` and `word(...)`. Case and inner underscores do not count, so one rule serves every naming style.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xeric_parse::words;

use super::index::Anchor;

/// A part of a name in lower case and without inner underscores: `set_level`, `setLevel` and `SetLevel` are one.
pub type Folded = SmallVec<[u8; 32]>;

/// The most parts in one entry, which bounds the search over its wildcards.
const MAX_PARTS: usize = 12;
const MAX_WILDCARDS: usize = 3;

pub fn fold(part: &[u8]) -> Folded {
    let mut folded = Folded::from_slice(part);
    folded.make_ascii_lowercase();
    // Lisp's `set-level`.
    folded.retain(|byte| *byte != b'-');
    if part.contains(&b'_') {
        let first = folded.iter().position(|byte| *byte != b'_').unwrap_or(0);
        let last = folded.iter().rposition(|byte| *byte != b'_').unwrap_or(0);
        let mut places = 0..;
        folded.retain(|byte| places.next().is_some_and(|at| *byte != b'_' || at < first || at > last));
    }
    folded
}

#[derive(Debug)]
enum Part {
    Exact(Folded),
    /// `get*`: a part that begins with these words.
    Starts(Vec<Folded>),
    /// `*timeout`: a part that ends with these words.
    Ends(Vec<Folded>),
    /// `*` is at least one part, and `**` any number.
    Wildcard {
        least: usize,
    },
}

/// The remedy, if this is not a name that `named` can take.
pub fn flaw(entry: &str) -> Option<&'static str> {
    let parts = || entry.split('.');
    let is_wildcard = |part: &&str| matches!(*part, "*" | "**");
    let is_bad_glob = |part: &str| {
        let stem = part.strip_prefix('*').or(part.strip_suffix('*'));
        stem.is_some_and(|stem| stem.contains('*') || words(stem.as_bytes()).next().is_none())
    };
    if parts().any(str::is_empty) {
        Some("put a name or a `*` on both sides of each dot")
    } else if parts()
        .filter(|part| !is_wildcard(part))
        .any(|part| is_bad_glob(part) || part.trim_matches('*').contains('*'))
    {
        Some("a `*` stands alone, or at one end of a part, as in `get*`; for more, use `word` or a regex")
    } else if parts().count() > MAX_PARTS || parts().filter(is_wildcard).count() > MAX_WILDCARDS {
        Some("a name has at most 12 parts, and at most 3 of them are wildcards")
    } else {
        None
    }
}

impl Part {
    fn new(text: &str) -> Self {
        let words_of = |text: &str| words(text.as_bytes()).map(fold).collect();
        match text {
            "*" => Self::Wildcard { least: 1 },
            "**" => Self::Wildcard { least: 0 },
            _ if text.ends_with('*') => Self::Starts(words_of(text)),
            _ if text.starts_with('*') => Self::Ends(words_of(text)),
            _ => Self::Exact(fold(text.as_bytes())),
        }
    }

    fn fits(&self, part: &[u8]) -> bool {
        let are = |found: &[&[u8]], wanted: &[Folded]| found.iter().zip(wanted).all(|(a, b)| a.eq_ignore_ascii_case(b));
        let found = || words(part).collect::<SmallVec<[&[u8]; 8]>>();
        match self {
            Self::Exact(name) => name.len() <= part.len() && *name == fold(part),
            Self::Starts(wanted) => found().get(..wanted.len()).is_some_and(|first| are(first, wanted)),
            Self::Ends(wanted) => found().rchunks_exact(wanted.len()).next().is_some_and(|last| are(last, wanted)),
            Self::Wildcard { .. } => true,
        }
    }

    fn anchor(&self) -> Option<Anchor> {
        match self {
            Self::Exact(name) => Some(Anchor::Part(name.clone())),
            Self::Starts(words) | Self::Ends(words) => {
                words.iter().max_by_key(|word| word.len()).cloned().map(Anchor::Word)
            }
            Self::Wildcard { .. } => None,
        }
    }
}

fn fits(parts: &[Part], name: &[&[u8]]) -> bool {
    match parts {
        [] => name.is_empty(),
        [Part::Wildcard { least }, rest @ ..] => (*least..=name.len()).any(|skip| fits(rest, &name[skip..])),
        [part, rest @ ..] => name.first().is_some_and(|first| part.fits(first)) && fits(rest, &name[1..]),
    }
}

/// The entries of one `named(...)`, indexed so that a long list costs no more than a short one.
#[derive(Debug, Default)]
pub struct NameSet {
    by_last: FxHashMap<Folded, Vec<Vec<Part>>>,
    by_last_word: FxHashMap<Folded, Vec<Vec<Part>>>,
    by_first: FxHashMap<Folded, Vec<Vec<Part>>>,
    others: Vec<Vec<Part>>,
}

impl NameSet {
    /// A longer chain of calls is named by its last parts alone, which bounds the search.
    const LONGEST_NAME: usize = 32;

    pub fn new(entries: &[&str]) -> Self {
        let mut set = Self::default();
        for entry in entries.iter().filter(|entry| flaw(entry).is_none()) {
            let parts: Vec<Part> = entry.split('.').map(Part::new).collect();
            let bucket = match &parts[..] {
                [.., Part::Exact(last)] => set.by_last.entry(last.clone()).or_default(),
                [.., Part::Ends(words)] => set.by_last_word.entry(words[words.len() - 1].clone()).or_default(),
                [Part::Exact(first), ..] => set.by_first.entry(first.clone()).or_default(),
                _ => &mut set.others,
            };
            bucket.push(parts);
        }
        set
    }

    /// Whether any entry fits, and how many were tried.
    pub fn contains(&self, name: &[&[u8]]) -> (bool, usize) {
        let name = &name[name.len().saturating_sub(Self::LONGEST_NAME)..];
        let (Some(first), Some(last)) = (name.first(), name.last()) else { return (false, 0) };
        let by_word = words(last).last().and_then(|word| self.by_last_word.get(&fold(word)));
        let buckets = [self.by_last.get(&fold(last)), by_word, self.by_first.get(&fold(first)), Some(&self.others)];
        let entries = || buckets.iter().flatten().flat_map(|bucket| bucket.iter());
        (entries().any(|parts| fits(parts, name)), entries().count() * name.len())
    }

    /// For each entry, something that a name must hold to fit it. `None` if some entry is all wildcards.
    pub fn anchors(&self) -> Option<Vec<Anchor>> {
        let entries = [&self.by_last, &self.by_last_word, &self.by_first]
            .into_iter()
            .flat_map(|map| map.values())
            .flatten()
            .chain(&self.others);
        // A library's name is rarer in code than its functions' names are.
        let anchor = |parts: &Vec<Part>| parts.iter().find_map(Part::anchor);
        entries.map(anchor).collect()
    }
}

#[derive(Debug)]
pub struct WordSet(FxHashSet<Folded>);

impl WordSet {
    pub fn new(entries: &[&str]) -> Self {
        Self(entries.iter().map(|word| fold(word.as_bytes())).collect())
    }

    pub fn is_in(&self, part: &[u8]) -> bool {
        words(part).any(|word| self.0.contains(&fold(word)))
    }

    pub fn anchors(&self) -> Vec<Anchor> {
        self.0.iter().cloned().map(Anchor::Word).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(entry: &str, name: &str) -> bool {
        NameSet::new(&[entry]).contains(&name.split('.').map(str::as_bytes).collect::<Vec<_>>()).0
    }

    #[test]
    fn naming_style_does_not_count_but_outer_underscores_do() {
        assert!(named("log.set_level", "Log.SetLevel"));
        assert!(!named("eq", "__eq__"));
    }

    #[test]
    fn a_star_is_some_parts_and_two_stars_may_be_none() {
        assert!(named("*.flush", "self.out.flush") && !named("*.flush", "flush"));
        assert!(named("**.flush", "flush") && named("log.*", "log.With.Info"));
    }

    #[test]
    fn a_star_within_a_part_stops_at_word_boundaries() {
        assert!(named("get*", "getName") && named("get*", "get") && !named("get*", "getaway"));
        assert!(named("*log", "audit_log") && !named("*log", "catalog"));
    }
}
