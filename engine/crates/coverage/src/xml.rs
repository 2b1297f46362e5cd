//! Cobertura and JaCoCo XML. Only the five standard entities are expanded, so an entity bomb is inert.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::{Flaw, Report, is_hit, spelt_plainly};

const MAX_DEPTH: usize = 100;
const MAX_ROOTS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Cobertura,
    Jacoco,
}

#[derive(Default)]
struct State {
    report: Report,
    dialect: Option<Dialect>,
    package: String,
    file: Option<String>,
    depth: usize,
}

pub fn parse(text: &str) -> Result<Option<Report>, Flaw> {
    let mut reader = Reader::from_str(text);
    let mut state = State::default();
    loop {
        let event = reader.read_event().map_err(|error| error.to_string());
        let step = event.and_then(|event| match event {
            Event::Start(tag) if tag.name().as_ref() == b"source" => {
                let raw = reader.read_text(tag.name()).map_err(|error| error.to_string())?;
                let root = quick_xml::escape::unescape(&raw).map_err(|error| error.to_string())?;
                state.report.roots.insert(spelt_plainly(&root)?);
                let is_within = state.report.roots.len() <= MAX_ROOTS;
                is_within
                    .then_some(true)
                    .ok_or_else(|| format!("there are more <source> folders than the limit of {MAX_ROOTS}"))
            }
            Event::Start(_) if state.depth >= MAX_DEPTH => {
                Err(format!("elements nest deeper than the limit of {MAX_DEPTH}"))
            }
            Event::Start(tag) => {
                state.depth += 1;
                state.open(&tag)
            }
            Event::Empty(tag) => state.open(&tag),
            Event::End(_) => {
                state.depth = state.depth.saturating_sub(1);
                Ok(true)
            }
            Event::Eof if state.depth > 0 => Err("the file ends before its elements do".to_owned()),
            Event::Eof => Ok(false),
            _ => Ok(true),
        });
        match step {
            Ok(true) => {}
            Ok(false) => return Ok(state.dialect.map(|_| state.report)),
            Err(cause) => {
                let read = text.bytes().take(reader.buffer_position() as usize);
                return Err((read.filter(|byte| *byte == b'\n').count() + 1, cause));
            }
        }
    }
}

impl State {
    /// Takes in one element. `false` when the document is of neither dialect.
    fn open(&mut self, tag: &BytesStart<'_>) -> Result<bool, String> {
        match (self.dialect, tag.name().as_ref()) {
            (None, b"coverage") => self.dialect = Some(Dialect::Cobertura),
            (None, b"report") => (self.dialect, self.report.names_packages) = (Some(Dialect::Jacoco), true),
            // Clover's root is `coverage` too.
            (None, _) | (Some(Dialect::Cobertura), b"project") => self.dialect = None,
            (Some(Dialect::Cobertura), b"class") => self.file = Some(attribute(tag, "filename")?),
            (Some(Dialect::Jacoco), b"package") => self.package = spelt_plainly(&attribute(tag, "name")?)?,
            (Some(Dialect::Jacoco), b"sourcefile") => {
                let path = format!("{}/{}", self.package, attribute(tag, "name")?);
                self.file = Some(path.trim_start_matches('/').to_owned());
            }
            (Some(dialect), b"line") => {
                let (number, count) = if dialect == Dialect::Jacoco { ("nr", "ci") } else { ("number", "hits") };
                let line = attribute(tag, number)?.parse().map_err(|_| format!("`{number}` is not a line number"))?;
                let ran = is_hit(&attribute(tag, count)?).ok_or_else(|| format!("`{count}` is not a count"))?;
                let file = self.file.as_deref().ok_or("this <line> belongs to no file")?;
                self.report.file(file)?.record(line, ran);
            }
            _ => {}
        }
        Ok(self.dialect.is_some())
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<String, String> {
    let found = tag.try_get_attribute(name).map_err(|error| error.to_string())?;
    let found = found.ok_or_else(|| format!("<{}> lacks `{name}`", String::from_utf8_lossy(tag.name().as_ref())))?;
    Ok(found.unescape_value().map_err(|error| error.to_string())?.into_owned())
}
