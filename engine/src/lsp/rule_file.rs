//! What the editor shows in a rule file: its problems, what its names mean, and its layout.

use std::path::Path;

use lsp_types::{Diagnostic, DiagnosticSeverity, Location, Position, Range, TextEdit};
use xeric_arid::{Origin, syntax};
use xeric_base::{ByteRange, Problem, SourceFile};
use xeric_parse::Role;

use super::document::{Document, uri_of};
use super::workspace::Workspace;
use crate::curate::check::Checked;
use crate::{Error, files};

/// A rule file, loaded as the editor has it, with the project's other rules as they are saved.
pub struct RuleDocument<'d> {
    workspace: &'d Workspace,
    pub document: &'d Document,
    name: String,
    pub checked: Checked,
}

/// A named pattern or list, or a rule.
struct Item<'c> {
    file: &'c SourceFile,
    name: ByteRange,
    text: &'c str,
    origin: Origin,
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || "-_.".contains(letter)
}

impl<'d> RuleDocument<'d> {
    pub fn new(workspace: &'d Workspace, path: &Path, document: &'d Document) -> Result<Self, Error> {
        let (project, name) = (workspace.project.reread()?, workspace.project.show(path));
        let file = SourceFile::new(&name, &*document.text);
        Ok(Self { workspace, document, name, checked: Checked::unsaved(&project, &workspace.snapshot(), path, file)? })
    }

    /// Its mistakes and lints; and if it has no mistake, its examples that fail.
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>, Error> {
        let mut problems = self.checked.problems.clone();
        if !problems.iter().any(Problem::is_error) {
            problems.extend(self.checked.test()?.failures);
        }
        let diagnostic = |problem: &Problem| Diagnostic {
            range: self.document.range(problem.range),
            severity: Some(if problem.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
            source: Some("xeric".to_owned()),
            message: format!("{}\n{}", problem.message, problem.help),
            ..Diagnostic::default()
        };
        Ok(problems.iter().filter(|problem| problem.file.name() == self.name).map(diagnostic).collect())
    }

    fn word_at(&self, at: Position) -> (&str, Range) {
        let (before, after) = self.document.text.split_at(self.document.offset(at));
        let start = before.trim_end_matches(is_in_name).len();
        let end = self.document.text.len() - after.trim_start_matches(is_in_name).len();
        (&self.document.text[start..end], self.document.range(ByteRange::new(start, end)))
    }

    fn item_named(&self, word: &str) -> Option<Item<'_>> {
        let catalogue = self.checked.snapshot.catalogue();
        if let Some((own, origin)) = catalogue.definition(word, Origin::Project) {
            return Some(Item { file: &own.file, name: own.name.range, text: own.text(), origin });
        }
        let (index, rule) = catalogue.rules().find(|(_, rule)| rule.ids().any(|id| id.text == word))?;
        Some(Item { file: &rule.file, name: rule.id.range, text: rule.text(), origin: catalogue.origin(index) })
    }

    /// Markdown.
    pub fn hover(&self, at: Position) -> Option<(String, Range)> {
        let (word, range) = self.word_at(at);
        let of_item = self.item_named(word).map(|item| format!("````arid\n{}\n````", item.text));
        Some((of_item.or_else(|| Role::named(word).map(|role| format!("The role `{word}`: {}", role.doc())))?, range))
    }

    /// A bundled file is in the binary, so the editor gets a copy of it in the user's cache.
    pub fn definition(&self, at: Position) -> Option<Location> {
        let Item { file, name, origin, .. } = self.item_named(self.word_at(at).0)?;
        let uri = match origin {
            _ if file.name() == self.name => self.document.uri.clone(),
            Origin::Project => uri_of(&self.workspace.project.tree.root().join(file.name()))?,
            _ => {
                let copy = dirs::cache_dir()?.join("xeric/rules").join(file.name());
                std::fs::create_dir_all(copy.parent()?).ok()?;
                files::replace(&copy, file.text().as_bytes()).ok().and_then(|()| uri_of(&copy))?
            }
        };
        Some(Location::new(uri.clone(), Document::new(uri, file.text()).range(name)))
    }
}

/// No edit for a file that does not parse.
pub fn format(document: &Document) -> Vec<TextEdit> {
    let laid_out = syntax::format(&SourceFile::new("", &*document.text)).ok().filter(|text| *text != document.text);
    let text = laid_out.map(|text| if document.has_crlf { text.replace('\n', "\r\n") } else { text });
    Vec::from_iter(text.map(|text| TextEdit::new(document.range(ByteRange::new(0, document.text.len())), text)))
}
