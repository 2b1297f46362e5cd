//! Lints and tests some rule files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use xeric_arid::{ExampleResults, Origin, RuleFile, RuleIndex, syntax};
use xeric_base::{Problem, SourceFile};

use crate::project::RULES_FOLDER;
use crate::snapshot::{Sources, rule_files};
use crate::{Error, Project, Snapshot};

/// Some rule files, loaded together with all that they may refer to.
pub struct Checked {
    pub snapshot: Snapshot,
    pub files: Vec<SourceFile>,
    /// The errors and lints in those files.
    pub problems: Vec<Problem>,
}

/// The rule files at or under `paths`, by their real path; with no paths, the project's.
pub fn chosen_files(project: &Project, paths: &[PathBuf]) -> Result<BTreeMap<PathBuf, RuleFile>, Error> {
    let real = |(path, file): (PathBuf, RuleFile)| (path.canonicalize().unwrap_or(path), file);
    if paths.is_empty() {
        return Ok(rule_files(project, &project.path(RULES_FOLDER))?.into_iter().map(real).collect());
    }
    let mut chosen = BTreeMap::new();
    for path in paths {
        let found = rule_files(project, &project.tree.current().under(project.tree.root()).join(path))?;
        if found.is_empty() {
            return Err(Error::usage(
                format!("there is no rule file at {}", path.display()),
                "name `.arid` files, or folders with some",
            ));
        }
        chosen.extend(found.into_iter().map(real));
    }
    Ok(chosen)
}

impl Checked {
    pub fn new(project: &Project, paths: &[PathBuf]) -> Result<Self, Error> {
        let load = |sources: &Sources| Snapshot::build_with_problems(sources, project.plugin_cache().as_deref());
        Self::of(project, chosen_files(project, paths)?, paths.is_empty(), load)
    }

    /// One file as an editor has it. `path` is its real path.
    pub(crate) fn unsaved(
        project: &Project,
        current: &Snapshot,
        path: &Path,
        source: SourceFile,
    ) -> Result<Self, Error> {
        let chosen = BTreeMap::from([(path.to_owned(), RuleFile { source, origin: Origin::Project })]);
        Self::of(project, chosen, false, |sources| current.vary(sources, project.plugin_cache().as_deref()))
    }

    /// With `is_all`, the chosen files are all the project's.
    fn of(
        project: &Project,
        chosen: BTreeMap<PathBuf, RuleFile>,
        is_all: bool,
        load: impl FnOnce(&Sources) -> Result<(Snapshot, Vec<Problem>), Error>,
    ) -> Result<Self, Error> {
        let mut own = if is_all { chosen.clone() } else { chosen_files(project, &[])? };
        let is_own = |path: &PathBuf| own.contains_key(path) || path.starts_with(project.path(RULES_FOLDER));
        let mut sources = Sources::without_project_rules(project)?;
        if !is_all && !chosen.keys().any(is_own) {
            // Files from elsewhere are checked by themselves, and one of them may be a bundled pack being edited.
            own.clear();
            sources.settings.rules = None;
            sources.rules.retain(|bundled| !chosen.values().any(|file| is_version_of(&file.source, &bundled.source)));
        }
        own.extend(chosen.clone());
        sources.rules.extend(own.into_values());

        let (snapshot, mut problems) = load(&sources)?;
        let files: Vec<SourceFile> = chosen.into_values().map(|file| file.source).collect();
        problems.retain(|problem| is_all || files.iter().any(|file| file.name() == problem.file.name()));
        Ok(Self { snapshot, files, problems })
    }

    pub fn rules(&self) -> Vec<RuleIndex> {
        let is_chosen = |name: &str| self.files.iter().any(|file| file.name() == name);
        self.snapshot
            .catalogue()
            .rules()
            .filter(|(_, rule)| is_chosen(rule.file.name()))
            .map(|(index, _)| index)
            .collect()
    }

    /// Runs the examples. A rule that does not load is a failure too.
    pub fn test(&self) -> Result<ExampleResults, Error> {
        let errors: Vec<Problem> = self.problems.iter().filter(|problem| problem.is_error()).cloned().collect();
        let rule = |index: &RuleIndex| self.snapshot.catalogue().rule(*index);
        let has_error =
            |index: &RuleIndex| errors.iter().any(|error| error.lies_in(&rule(index).file, rule(index).range));
        let sound: Vec<RuleIndex> = self.rules().into_iter().filter(|index| !has_error(index)).collect();
        let results = xeric_arid::run_examples(self.snapshot.catalogue(), &sound, &self.snapshot.parsers()?);
        Ok(ExampleResults { failures: [errors, results.failures].concat(), ..results })
    }
}

/// Runs the examples of all the project's own rules.
pub fn test_project_rules(snapshot: &Snapshot) -> Result<ExampleResults, Error> {
    let catalogue = snapshot.catalogue();
    let own: Vec<RuleIndex> =
        catalogue.rules().map(|(index, _)| index).filter(|index| catalogue.origin(*index) == Origin::Project).collect();
    Ok(xeric_arid::run_examples(catalogue, &own, &snapshot.parsers()?))
}

/// Whether two files have the same name and define something in common.
fn is_version_of(file: &SourceFile, other: &SourceFile) -> bool {
    let names = |file: &SourceFile| {
        let (items, _) = syntax::parse(file);
        items
            .rules
            .into_iter()
            .map(|rule| rule.id.text)
            .chain(items.definitions.into_iter().map(|item| item.name.text))
            .collect::<Vec<_>>()
    };
    file.name().rsplit('/').next() == other.name().rsplit('/').next() && {
        let theirs = names(other);
        names(file).iter().any(|name| theirs.contains(name))
    }
}
