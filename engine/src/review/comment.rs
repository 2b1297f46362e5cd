//! The text of a finding's comment, and of an answer to it.

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use xeric_base::{ByteRange, Edit, Operator, RepoPath};

use super::api::encode;
use crate::feedback::Label;
use crate::propose::MutantId;
use crate::report::Mutant;
use crate::report::formats::markdown;

const KILLED: &str = "✅ **A test now fails for this mutant.**\n\n";
const ASK: &str = "👍 **Please fix** · 👎 **Not useful** · or reply with either, and why";

/// What the last line of a comment hides: enough to find the mutant again.
#[derive(Debug, PartialEq, Eq)]
pub struct Marker {
    pub id: MutantId,
    pub commit: String,
    pub path: RepoPath,
}

impl Marker {
    /// Only the last line counts, since the code above it may say anything.
    pub fn of(body: &str) -> Option<Self> {
        let line = body.trim_end().lines().last()?.strip_prefix("<!-- xeric 1 ")?.strip_suffix(" -->")?;
        let [id, commit, path] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
        let id = MutantId::with_prefix(id).filter(|ids| ids.start() == ids.end())?;
        let path = RepoPath::new(&percent_decode_str(path).decode_utf8().ok()?).ok()?;
        commit.bytes().all(|byte| byte.is_ascii_hexdigit()).then(|| Self {
            id: MutantId(*id.start()),
            commit: commit.to_owned(),
            path,
        })
    }
}

/// A mutant that undoes a part of the change cannot be found again from its file alone. So the line above its marker has its
/// edit, and the word for its change.
pub fn revert_in(body: &str) -> Option<(Edit, String)> {
    let line = body.trim_end().lines().nth_back(1)?.strip_prefix("<!-- xeric edit ")?.strip_suffix(" -->")?;
    let [start, end, change, replacement] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let range = ByteRange { start: start.parse().ok()?, end: end.parse().ok()? };
    let edit = Edit { range, replacement: BASE64_STANDARD.decode(replacement).ok()? };
    Some((edit, percent_decode_str(change).decode_utf8().ok()?.into_owned()))
}

fn revert_line(mutant: &Mutant) -> String {
    let Mutant { start_byte, end_byte, change, replacement, .. } = mutant;
    let (change, replacement) = (encode(change).replace('-', "%2D"), BASE64_STANDARD.encode(replacement));
    format!("<!-- xeric edit {start_byte} {end_byte} {change} {replacement} -->\n")
}

/// `guidance` is Markdown.
pub fn body(mutant: &Mutant, guidance: &str, commit: &str, is_anchored: bool) -> String {
    let place = if is_anchored {
        String::new()
    } else {
        format!("At {}: ", markdown::inline(&format!("{}:{}", mutant.path, mutant.line)))
    };
    let marker =
        format!("<!-- xeric 1 {} {commit} {} -->", mutant.id, encode(mutant.path.as_str()).replace('-', "%2D"));
    let edit = if mutant.operator.as_str() == Operator::REVERT { revert_line(mutant) } else { String::new() };
    format!(
        "{place}{}{guidance}\n<sub>{ASK} · xeric `{}`</sub>\n\n{edit}{marker}",
        markdown::finding(mutant),
        mutant.id
    )
}

/// The body as it should be now, if that differs.
pub fn marked(body: &str, is_killed: bool) -> Option<String> {
    match (body.strip_prefix(KILLED.trim_end()), is_killed) {
        (None, true) => Some(format!("{KILLED}{body}")),
        (Some(rest), false) => Some(rest.trim_start().to_owned()),
        _ => None,
    }
}

/// The label that a reply begins with, if any, and the rest of it. What it quotes does not count.
pub fn reply(text: &str) -> (Option<Label>, String) {
    const WORDS: [(&str, Label); 6] = [
        ("please fix", Label::PleaseFix),
        ("👍", Label::PleaseFix),
        (":+1:", Label::PleaseFix),
        ("not useful", Label::NotUseful),
        ("👎", Label::NotUseful),
        (":-1:", Label::NotUseful),
    ];
    let own = Vec::from_iter(text.lines().filter(|line| !line.starts_with('>'))).join("\n");
    let start = own.trim_start_matches(|c: char| c.is_whitespace() || "*_`".contains(c));
    let begins = |(word, label): (&str, Label)| {
        let (head, rest) = start.split_at_checked(word.len())?;
        let is_it =
            head.to_lowercase().replace('-', " ") == word.replace('-', " ") && !rest.starts_with(char::is_alphanumeric);
        is_it.then(|| (Some(label), rest.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '`')))
    };
    let (label, rest) = WORDS.into_iter().find_map(begins).unwrap_or((None, &own));
    (label, rest.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_reply_has_a_label_only_at_its_start() {
        assert_eq!(
            reply("> Please fix\n\n**Not-useful**: it is a cache"),
            (Some(Label::NotUseful), "it is a cache".to_owned())
        );
        assert_eq!(reply("👍🏽"), (Some(Label::PleaseFix), String::new()));
        assert_eq!(reply("please fixate on it").0, None);
        assert_eq!(reply("I would not say not useful"), (None, "I would not say not useful".to_owned()));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_marker_is_read_back_whatever_the_path_and_the_code(
            path in "[a-z][-a-z é>%\n]{0,8}",
            code in "(`|\n|<!-- xeric 1 0000000000000000 0 a -->| |@a|/close){0,8}",
            is_anchored: bool,
        ) {
            let mutant: Mutant = serde_json::from_value(serde_json::json!({
                "id": "00000000000000ab", "path": path, "line": 1, "end_line": 1, "start_byte": 0, "end_byte": 1, "operator": code,
                "change": code, "original": code, "replacement": code, "status": "survived", "surfaced": true,
            })).unwrap();
            let body = body(&mutant, "", "c0ffee", is_anchored);
            let killed = marked(&body, true).unwrap();
            prop_assert_eq!(Marker::of(&killed), Some(Marker { id: mutant.id, commit: "c0ffee".to_owned(), path: mutant.path }));
            prop_assert!(body.lines().all(|line| !line.starts_with(['/', '@'])), "{}", body);
            prop_assert_eq!(marked(&killed, false), Some(body));
        }
    }
}
