//! What rules that are still being typed do to a piece of code.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use xeric_arid::syntax::{Example, Rule, Status};
use xeric_arid::{
    Matches, Observations, Origin, RuleFile, RuleIndex, SparedBy, Subject, programs_of, ran_in_example, run_examples,
};
use xeric_base::{ByteRange, Problem, RepoPath, SourceFile};
use xeric_parse::Tree;

use super::explain::spared;
use crate::report::view::{Piece, pieces};
use crate::snapshot::Sources;
use crate::{Error, Project, Snapshot, propose};

const NAME: &str = "playground";
/// How many more of a rule's examples follow the first in its draft.
const MOST_EXAMPLES: usize = 7;

#[derive(Debug, Default, Serialize)]
pub struct Trial {
    /// Mistakes, lints, and examples that fail.
    pub problems: Vec<Problem>,
    pub matches: usize,
    /// All of the code, with the matches marked.
    pub pieces: Vec<Piece>,
}

/// A [`Trial`] with the fields that were added after it.
#[derive(Debug, Default, Serialize)]
pub(crate) struct FullTrial {
    #[serde(flatten)]
    trial: Trial,
    /// A sentence for each part of a match that stays mutable. Those parts are not marked.
    spared: Vec<String>,
    /// The lines of the code that do not parse.
    unreadable: Vec<u32>,
}

/// Rules, and code to try them on.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Draft {
    pub rules: String,
    pub language: String,
    pub source: String,
    /// For rules that ask about the file's path.
    #[serde(default)]
    pub path: String,
}

/// The rules may use the bundled patterns and lists. The project's own rules are left out, so that a copy of one can be tried.
pub fn try_out(project: &Project, current: &Snapshot, rules: &str, language: &str, code: &str) -> Result<Trial, Error> {
    let draft =
        Draft { rules: rules.to_owned(), language: language.to_owned(), source: code.to_owned(), path: String::new() };
    Ok(draft.try_out(project, current, Sources::without_project_rules(project)?)?.trial)
}

/// The places where some rules match, in order, each with the rule.
fn marks_of(matches: &Matches<'_>, rules: &[RuleIndex]) -> Vec<(ByteRange, RuleIndex)> {
    let own = matches.each().filter(|(rule, _)| rules.contains(rule));
    Vec::from_iter(BTreeSet::from_iter(own.map(|(rule, node)| (node.range(), rule))))
}

/// What is left of a range without some others, which are in order.
fn without(whole: ByteRange, holes: &[ByteRange]) -> Vec<ByteRange> {
    let (mut parts, mut start) = (Vec::new(), whole.start);
    for hole in holes.iter().filter(|hole| whole.contains(**hole)) {
        parts.push(ByteRange { start, end: hole.start.max(start) });
        start = start.max(hole.end);
    }
    parts.push(ByteRange { start, end: whole.end });
    parts.retain(|part| part.start < part.end);
    parts
}

fn with_matches<T>(
    snapshot: &Snapshot,
    Draft { language, source, path, .. }: &Draft,
    look: impl FnOnce(&Tree, &Matches<'_>) -> T,
) -> Result<T, Error> {
    let language = snapshot.language_named(language)?;
    let extension = language.manifest().extensions.first().map_or("", String::as_str);
    let name = if path.trim().is_empty() { format!("example.{extension}") } else { path.trim().to_owned() };
    let path = &RepoPath::new(&name)
        .map_err(|_| Error::usage(format!("the path {name} leads outside a repository"), "write it from the root"))?;
    let tree = &propose::parse(language, path, source.as_bytes().into())?
        .map_err(|error| Error::usage(format!("the code is {error}"), "try a smaller piece"))?;
    let subject = Subject { tree, path: path.as_str(), ran: &|line| Some(ran_in_example(tree, line)) };
    let said = Observations::from_comments(tree);
    Ok(look(tree, &language.labeller(snapshot, path)?.matches_in_example(&subject, &said)))
}

impl Draft {
    /// `sources` have the plugins, and the rules whose patterns and lists the draft may use.
    pub fn try_out(&self, project: &Project, current: &Snapshot, sources: Sources) -> Result<FullTrial, Error> {
        let mut sources = Sources { settings: Default::default(), ..sources };
        let source = SourceFile::new(NAME, self.rules.replace("\r\n", "\n"));
        sources.rules.push(RuleFile { source, origin: Origin::Project });
        let (snapshot, mut problems) = current.vary(&sources, project.plugin_cache().as_deref())?;
        let (catalogue, mut full, mut marks) = (snapshot.catalogue(), FullTrial::default(), Vec::new());
        if !problems.iter().any(Problem::is_error) {
            let own =
                Vec::from_iter(catalogue.rules().filter(|(_, rule)| rule.file.name() == NAME).map(|(index, _)| index));
            problems.extend(run_examples(catalogue, &own, &snapshot.parsers()?).failures);
            with_matches(&snapshot, self, |tree, matches| {
                let is_in_force =
                    |index, rule: &Rule| own.contains(&index) || rule.is_exception && rule.status == Status::Active;
                let mut spared = matches.labels_of(is_in_force).spared();
                spared.retain(|own| own.by != SparedBy::WorkingHeader);
                let (found, holes) = (marks_of(matches, &own), Vec::from_iter(spared.iter().map(|own| own.range)));
                for (range, rule) in &found {
                    let rule = catalogue.rule(*rule);
                    let parts = without(*range, if rule.is_exception { &[] } else { &holes });
                    full.trial.matches += usize::from(!parts.is_empty());
                    marks.extend(parts.into_iter().map(|part| (part, rule.id.text.clone())));
                }
                full.spared = spared.iter().map(|own| spared::sentence(own.range, &own.by, catalogue, tree)).collect();
                full.unreadable = tree.unreadable_lines().into_iter().collect();
            })?;
        }
        marks.sort();
        full.trial.pieces = pieces(self.source.as_bytes(), ByteRange::new(0, self.source.len()), &marks);
        full.trial.problems = problems;
        Ok(full)
    }

    /// A rule, with the definitions that it needs, on a file made of its examples. The first is one that it matches.
    pub fn of_rule(snapshot: &Snapshot, index: RuleIndex) -> Result<Self, Error> {
        let (catalogue, mut parsers) = (snapshot.catalogue(), snapshot.parsers()?);
        let rule = catalogue.rule(index);
        let mut definitions = catalogue.definitions_used_by(index);
        definitions.retain(|own| !own.file.name().starts_with("bundled/"));
        let rules = Vec::from_iter(definitions.iter().map(|own| own.text()).chain([rule.text()])).join("\n\n") + "\n";
        let path_of = |example: &Example| example.path.as_ref().map(|path| path.text.clone()).unwrap_or_default();
        let shows_it = |draft: &Draft| {
            with_matches(snapshot, draft, |tree, matches| !tree.has_errors() && !marks_of(matches, &[index]).is_empty())
                .unwrap_or(false)
        };
        // An exception matches what it keeps.
        for example in rule.examples.iter().filter(|example| example.is_arid != rule.is_exception) {
            // The language that needs the least code around it comes first.
            parsers.sort_by_cached_key(|parser| programs_of(rule, example, parser).first().map(String::len));
            for parser in &parsers {
                let (rules, language, path) = (&rules, parser.name(), path_of(example));
                let draft =
                    |source| Self { rules: rules.clone(), language: language.to_owned(), source, path: path.clone() };
                let Some(first) = programs_of(rule, example, parser).into_iter().map(draft).find(shows_it) else {
                    continue;
                };
                let others = rule.examples.iter().filter(|own| !std::ptr::eq(*own, example) && path_of(own) == path);
                let programs =
                    others.filter_map(|own| programs_of(rule, own, parser).into_iter().next()).take(MOST_EXAMPLES);
                return Ok(programs.fold(first, |so_far, program| {
                    Some(draft(format!("{}\n{program}", so_far.source.trim_end()))).filter(shows_it).unwrap_or(so_far)
                }));
            }
        }
        let language =
            rule.languages.iter().map(|own| own.text.as_str()).find(|own| snapshot.language_named(own).is_ok());
        let source = rule.examples.iter().map(|example| format!("{}\n", example.code.text)).collect();
        Ok(Self { rules, language: language.unwrap_or("python").to_owned(), source, path: String::new() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bundled_rule_opens_on_code_that_parses_and_that_it_matches() {
        let folder = tempfile::tempdir().unwrap();
        let snapshot = &Snapshot::load(&Project::open(folder.path()).unwrap()).unwrap();
        for (index, rule) in snapshot.catalogue().rules().filter(|(_, rule)| rule.status != Status::Retired) {
            let draft = Draft::of_rule(snapshot, index).unwrap();
            let found = with_matches(snapshot, &draft, |tree, matches| {
                (tree.has_errors(), marks_of(matches, &[index]).is_empty())
            });
            assert_eq!(found.unwrap(), (false, false), "{}: {draft:?}", rule.id.text);
        }
    }
}
