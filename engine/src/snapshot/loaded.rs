//! Builds a snapshot from its sources, and finds the language of a file in it.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use xeric_arid::syntax::Status;
use xeric_arid::{Catalogue, Labeller, Origin, Strictness};
use xeric_base::{Problem, RepoPath};
use xeric_host::{Fault, PluginError};
use xeric_parse::Language;

use super::pack::is_from_pack;
use super::{LoadedLanguage, PluginFile, Sources};
use crate::settings::Settings;
use crate::{Error, Problems, Project};

pub struct Snapshot {
    id: String,
    catalogue: Arc<Catalogue>,
    /// The project's come first, and so win a file that two languages claim.
    languages: Vec<LoadedLanguage>,
}

impl Snapshot {
    pub fn load(project: &Project) -> Result<Self, Error> {
        Self::build(&Sources::read(project)?, project.plugin_cache().as_deref())
    }

    /// Fails on any error in a rule or plugin: a rule that silently did nothing would be worse.
    pub fn build(sources: &Sources, cache: Option<&Path>) -> Result<Self, Error> {
        Self::build_after(&[], sources, cache)
    }

    /// The same, without loading again those of the plugins that an earlier snapshot has.
    pub(super) fn build_after(
        earlier: &[LoadedLanguage],
        sources: &Sources,
        cache: Option<&Path>,
    ) -> Result<Self, Error> {
        let (snapshot, mut problems) = Self::assemble(earlier, sources, cache, Strictness::Errors)?;
        problems.retain(Problem::is_error);
        if problems.is_empty() { Ok(snapshot) } else { Err(Problems(problems).into()) }
    }

    /// Goes on past mistakes in rules, and returns them all in the order of their places, lints included.
    pub fn build_with_problems(sources: &Sources, cache: Option<&Path>) -> Result<(Self, Vec<Problem>), Error> {
        Self::assemble(&[], sources, cache, Strictness::Everything)
    }

    /// The same, and sooner for the plugins that this one has loaded.
    pub fn vary(&self, sources: &Sources, cache: Option<&Path>) -> Result<(Self, Vec<Problem>), Error> {
        Self::assemble(&self.languages, sources, cache, Strictness::Everything)
    }

    fn assemble(
        earlier: &[LoadedLanguage],
        sources: &Sources,
        cache: Option<&Path>,
        strictness: Strictness,
    ) -> Result<(Self, Vec<Problem>), Error> {
        let (languages, (mut catalogue, mut problems)) = rayon::join(
            || load_languages(earlier, &sources.plugins, cache),
            || Catalogue::with_packs(&sources.rules, is_from_pack),
        );
        // An id may be unknown only because its rule is broken.
        if !problems.iter().any(Problem::is_error) {
            problems.extend(apply_statuses(&sources.settings, &mut catalogue));
        }
        let snapshot = Self { id: sources.hash(), catalogue: Arc::new(catalogue), languages: languages? };
        // The bundled rules are linted by xeric's own tests.
        if sources.rules.iter().any(|file| file.origin == Origin::Project) {
            problems.extend(xeric_arid::lint(&snapshot.catalogue, Origin::Project, &snapshot.parsers()?, strictness));
        }
        // A pattern with a mistake in it never matches either, which need not be said too.
        let errors: Vec<Problem> = problems.iter().filter(|problem| problem.is_error()).cloned().collect();
        problems.retain(|problem| {
            problem.is_error() || !errors.iter().any(|error| error.lies_in(&problem.file, problem.range))
        });
        problems.sort_by(|a, b| (a.file.name(), a.range).cmp(&(b.file.name(), b.range)));
        Ok((snapshot, problems))
    }

    /// A hash of all that went into it.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn catalogue(&self) -> &Arc<Catalogue> {
        &self.catalogue
    }

    pub fn languages(&self) -> &[LoadedLanguage] {
        &self.languages
    }

    /// Every language, ready to parse.
    pub fn parsers(&self) -> Result<Vec<&Language>, PluginError> {
        self.languages.par_iter().flat_map_iter(LoadedLanguage::parsers).collect()
    }

    /// For messages.
    pub fn language_names(&self) -> String {
        self.languages.iter().map(LoadedLanguage::name).collect::<Vec<_>>().join(", ")
    }

    pub fn language_named(&self, name: &str) -> Result<&LoadedLanguage, Error> {
        let help = || xeric_base::suggestion(name, self.languages.iter().map(LoadedLanguage::name));
        self.languages
            .iter()
            .find(|language| language.name() == name)
            .ok_or_else(|| Error::usage(format!("unknown language `{name}`"), help()))
    }

    pub fn language_of(&self, path: &RepoPath) -> Option<&LoadedLanguage> {
        self.languages.iter().find(|language| language.manifest().claims(path.file_name()))
    }
}

impl LoadedLanguage {
    /// The rules of the snapshot that this language belongs to.
    pub fn labeller(&self, snapshot: &Snapshot, path: &RepoPath) -> Result<&Labeller, PluginError> {
        self.compiled_rules(snapshot.catalogue(), path)
    }
}

fn load_languages(
    earlier: &[LoadedLanguage],
    files: &[PluginFile],
    cache: Option<&Path>,
) -> Result<Vec<LoadedLanguage>, Error> {
    let load = |file: &PluginFile| {
        let hash = blake3::hash(&file.wasm);
        earlier.iter().find_map(|known| known.again(file, hash)).map_or_else(|| LoadedLanguage::load(file, cache), Ok)
    };
    let loaded: Result<Vec<_>, _> = files.par_iter().map(load).collect();
    let mut languages: Vec<LoadedLanguage> = Vec::new();
    let (additions, loaded): (Vec<_>, Vec<_>) = loaded?.into_iter().partition(|plugin| plugin.manifest().extends);
    for next in loaded {
        match languages.iter_mut().find(|known| known.name() == next.name()) {
            None => languages.push(next),
            Some(known) if next.origin() == Origin::Bundled => known.replace(next),
            Some(known) if is_from_pack(next.plugin().name()) && !is_from_pack(known.plugin().name()) => {}
            Some(known) => {
                let message = format!(
                    "the plugins {} and {} are both for {}",
                    known.plugin().name(),
                    next.plugin().name(),
                    next.name()
                );
                return Err(Error::usage(message, "remove one of the two"));
            }
        }
    }
    lend_selectors(&mut languages);
    for addition in additions {
        let Some(language) = languages.iter_mut().find(|language| language.name() == addition.name()) else {
            let help = xeric_base::suggestion(addition.name(), languages.iter().map(LoadedLanguage::name));
            return Err(addition
                .plugin()
                .error(Fault::Manifest(format!("it extends `{}`, which no plugin describes; {help}", addition.name())))
                .into());
        };
        language.extend(addition);
    }
    Ok(languages)
}

/// Selectors are facts about a grammar. So a project's language on a linked one has those of the bundled language on it.
fn lend_selectors(languages: &mut [LoadedLanguage]) {
    let (bundled, others): (Vec<_>, Vec<_>) = languages.iter_mut().partition(|own| own.origin() == Origin::Bundled);
    for language in others {
        if let Some(lender) = bundled.iter().find(|lender| lender.manifest().grammar == language.manifest().grammar) {
            language.borrow_selectors(lender.selectors());
        }
    }
}

fn apply_statuses(settings: &Settings, catalogue: &mut Catalogue) -> Vec<Problem> {
    let Some(rules) = &settings.rules else { return Vec::new() };
    let lists = [(Status::Active, &rules.active), (Status::Shadow, &rules.shadow), (Status::Retired, &rules.off)];
    let mut wishes: Vec<(Status, &String)> =
        lists.iter().flat_map(|(status, globs)| globs.iter().map(|glob| (*status, glob))).collect();
    wishes.sort_by_key(|(_, glob)| glob.len());
    let retired: Vec<_> =
        catalogue.rules().filter(|(_, rule)| rule.status == Status::Retired).map(|(index, _)| index).collect();
    let mut problems = Vec::new();
    for (status, glob) in wishes {
        match catalogue.find(glob) {
            Ok(found) => found
                .into_iter()
                .filter(|index| !retired.contains(index))
                .for_each(|index| catalogue.set_status(index, status)),
            Err(help) => problems.push(settings.problem(glob, format!("no rule has the id `{glob}`"), help)),
        }
    }
    problems
}
