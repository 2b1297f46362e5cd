//! The only file that knows serde_yaml, which is archived upstream and will one day be replaced.

use serde::de::DeserializeOwned;
use xeric_base::{ByteRange, Problem, SourceFile, suggestion};

/// The deepest nesting of brackets. The YAML scanner takes quadratic time in it.
const MAX_BRACKETS: i32 = 100;

/// Reads a YAML file. One with nothing but comments is the default.
pub fn parse<T: DeserializeOwned + Default>(file: &SourceFile) -> Result<T, Problem> {
    let text = file.text();
    let mut depth = 0;
    let is_too_deep = |byte: u8| {
        depth += i32::from(b"[{".contains(&byte)) - i32::from(b"]}".contains(&byte));
        depth > MAX_BRACKETS
    };
    if let Some(at) = text.bytes().position(is_too_deep) {
        let message = format!("brackets nest deeper than the limit of {MAX_BRACKETS}");
        return Err(file.error(ByteRange::new(at, at + 1), message, "check that this is the right file"));
    }
    serde_yaml::from_str::<Option<T>>(text).map(Option::unwrap_or_default).map_err(|error| {
        let start = text.floor_char_boundary(error.location().map_or(0, |place| place.index()));
        let length = text[start..].find([':', '\n', ',', ' ']).unwrap_or(text.len() - start);
        let (message, help) = explain(&error.to_string());
        file.error(ByteRange::new(start, start + length), message, help)
    })
}

/// serde says "unknown field `x`, expected one of `a`, `b` at line 1 column 2".
fn explain(error: &str) -> (String, String) {
    let message = error.split(" at line ").next().unwrap_or(error);
    let unknown =
        [("unknown field ", "setting"), ("unknown variant ", "value")].into_iter().find_map(|(phrase, noun)| {
            let mut quoted = message.split_once(phrase)?.1.split('`').skip(1).step_by(2);
            let name = quoted.next()?;
            Some((format!("unknown {noun} `{name}`"), suggestion(name, quoted)))
        });
    unknown.unwrap_or_else(|| {
        let help = "write `key: value`, indent with spaces, and quote a value that has `: `, `#` or a leading `*`";
        (message.to_owned(), help.to_owned())
    })
}

/// The file in two, of which the first has only these top-level keys and the second the rest. In each, the lines of the
/// other are blank, so that mistakes keep their places.
pub fn split(file: &SourceFile, keys: &[&str]) -> [SourceFile; 2] {
    let (mut texts, mut is_taken) = ([String::new(), String::new()], false);
    for line in with_a_line_for_each_key(file).split_inclusive('\n') {
        if line.starts_with(|first: char| first.is_ascii_alphabetic()) {
            is_taken = line.split_once(':').is_some_and(|(key, _)| keys.contains(&key));
        }
        texts[usize::from(!is_taken)].push_str(line);
        texts[usize::from(is_taken)].push('\n');
    }
    texts.map(|text| SourceFile::new(file.name(), text))
}

/// The text as it is, if each top-level key begins a line. A file in another style, such as JSON, is written out anew.
fn with_a_line_for_each_key(file: &SourceFile) -> String {
    let text = file.text().trim_start_matches('\u{feff}');
    let begins_a_line = |key: &str| text.lines().any(|line| line.split_once(':').is_some_and(|(own, _)| own == key));
    match parse::<serde_yaml::Mapping>(&SourceFile::new(file.name(), text)) {
        Ok(all) if !all.keys().filter_map(serde_yaml::Value::as_str).all(begins_a_line) => {
            serde_yaml::to_string(&all).unwrap_or_else(|_| text.to_owned())
        }
        _ => text.to_owned(),
    }
}
