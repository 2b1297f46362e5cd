//! What rules that are still being typed do to a piece of code.

use serde::Serialize;
use xeric_arid::{Observations, Origin, RuleFile, Subject, ran_in_example, run_examples};
use xeric_base::{ByteRange, Problem, RepoPath, SourceFile};

use crate::report::view::{Piece, pieces};
use crate::snapshot::Sources;
use crate::{Error, Project, Snapshot, propose};

const NAME: &str = "playground";

#[derive(Debug, Default, Serialize)]
pub struct Trial {
    /// Mistakes, lints, and examples that fail.
    pub problems: Vec<Problem>,
    pub matches: usize,
    /// All of the code, with the matches marked.
    pub pieces: Vec<Piece>,
}

/// The rules may use the bundled patterns and lists. The project's own rules are left out, so that a copy of one can be tried.
pub fn try_out(project: &Project, current: &Snapshot, rules: &str, language: &str, code: &str) -> Result<Trial, Error> {
    let mut sources = Sources { settings: Default::default(), ..Sources::without_project_rules(project)? };
    sources
        .rules
        .push(RuleFile { source: SourceFile::new(NAME, rules.replace("\r\n", "\n")), origin: Origin::Project });
    let (snapshot, mut problems) = current.vary(&sources, project.plugin_cache().as_deref())?;
    let (catalogue, mut marks) = (snapshot.catalogue(), Vec::new());
    if !problems.iter().any(Problem::is_error) {
        let own =
            Vec::from_iter(catalogue.rules().filter(|(_, rule)| rule.file.name() == NAME).map(|(index, _)| index));
        problems.extend(run_examples(catalogue, &own, &snapshot.parsers()?).failures);
        let (language, path) = (snapshot.language_named(language)?, &RepoPath::ROOT);
        let tree = &propose::parse(language, path, code.as_bytes().into())?
            .map_err(|error| Error::usage(format!("the code is {error}"), "try a smaller piece"))?;
        let subject = Subject { tree, path: NAME, ran: &|line| Some(ran_in_example(tree, line)) };
        let said = Observations::from_comments(tree);
        let matches = language.labeller(&snapshot, path)?.matches_in_example(&subject, &said);
        let found = matches.each().filter(|(rule, _)| own.contains(rule));
        marks.extend(found.map(|(rule, node)| (node.range(), catalogue.rule(rule).id.text.clone())));
        marks.sort();
        marks.dedup();
    }
    Ok(Trial { problems, matches: marks.len(), pieces: pieces(code.as_bytes(), ByteRange::new(0, code.len()), &marks) })
}
