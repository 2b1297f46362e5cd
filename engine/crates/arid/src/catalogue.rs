//! All the rules in force, bundled and the project's, parsed and checked for what no language can change.

use std::collections::{HashMap, HashSet, VecDeque};

use globset::Glob;
use xeric_base::{Problem, SourceFile, closest};

use crate::check;
use crate::matching::snippet::Snippets;
use crate::syntax::{self, Body, Definition, Entry, Form, Pattern, Rule, Status, Word};

/// A rule's place in its [`Catalogue`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleIndex(u32);

/// A project's names hide bundled ones from the project's own rules only. So a new bundled name breaks no project,
/// and no project changes a bundled rule by accident.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    Bundled,
    Project,
}

#[derive(Debug, Clone)]
pub struct RuleFile {
    pub source: SourceFile,
    pub origin: Origin,
}

#[derive(Debug, Default)]
pub struct Catalogue {
    rules: Vec<(Rule, Origin)>,
    definitions: HashMap<(Origin, String), Definition>,
    /// Each `names a += …`.
    additions: Vec<(Definition, Origin)>,
    /// The names of the files that come from packs.
    pack_files: HashSet<String>,
    pub(crate) snippets: Snippets,
}

/// Which of two rules with one id is kept: the one whose variant comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Project,
    Pack,
    Bundled,
}

impl Catalogue {
    /// Reads the files. What has a mistake is reported, and the catalogue is fit for use only if no problem is an error.
    pub fn new(files: &[RuleFile]) -> (Self, Vec<Problem>) {
        Self::with_packs(files, |_| false)
    }

    /// The same, where `is_from_pack` tells by its name which of the project's files a pack has brought.
    pub fn with_packs(files: &[RuleFile], is_from_pack: impl Fn(&str) -> bool) -> (Self, Vec<Problem>) {
        let names = files.iter().map(|file| file.source.name());
        let pack_files = names.filter(|name| is_from_pack(name)).map(str::to_owned).collect();
        let mut catalogue = Self { pack_files, ..Self::default() };
        let mut problems = Vec::new();
        for RuleFile { source, origin } in files {
            let (items, mistakes) = syntax::parse(source);
            problems.extend(mistakes);
            catalogue.rules.extend(items.rules.into_iter().map(|rule| (rule, *origin)));
            let (additions, definitions): (Vec<_>, _) =
                items.definitions.into_iter().partition(Definition::is_addition);
            catalogue.additions.extend(additions.into_iter().map(|addition| (addition, *origin)));
            for definition in definitions {
                let key = (*origin, definition.name.text.clone());
                match catalogue.definitions.get(&key) {
                    Some(first) => {
                        problems.push(duplicate(&definition.file, &definition.name, &first.file, &first.name))
                    }
                    None => drop(catalogue.definitions.insert(key, definition)),
                }
            }
        }
        catalogue.drop_duplicates(&mut problems);
        catalogue.rules.sort_by(|(a, _), (b, _)| a.id.text.cmp(&b.id.text));
        problems.extend(check::catalogue(&catalogue));
        (catalogue, problems)
    }

    pub fn is_from_pack(&self, file: &SourceFile) -> bool {
        self.pack_files.contains(file.name())
    }

    fn precedence(&self, rule: &Rule, origin: Origin) -> Precedence {
        match origin {
            Origin::Bundled => Precedence::Bundled,
            Origin::Project if self.is_from_pack(&rule.file) => Precedence::Pack,
            Origin::Project => Precedence::Project,
        }
    }

    /// Keeps one rule of each id, by [`Precedence`].
    fn drop_duplicates(&mut self, problems: &mut Vec<Problem>) {
        let mut rules = std::mem::take(&mut self.rules);
        rules.sort_by_cached_key(|(rule, origin)| (self.precedence(rule, *origin), rule.id.text.clone()));
        let mut seen: HashMap<String, (SourceFile, Word, Precedence)> = HashMap::new();
        rules.retain(|(rule, origin)| {
            let own = self.precedence(rule, *origin);
            let Some((id, (file, first, kept))) = rule.ids().find_map(|id| Some((id, seen.get(&id.text)?))) else {
                seen.extend(rule.ids().map(|id| (id.text.clone(), (rule.file.clone(), id.clone(), own))));
                return true;
            };
            match (*kept, own) {
                (Precedence::Project, Precedence::Pack) | (Precedence::Pack, Precedence::Bundled) => {}
                (Precedence::Project, Precedence::Bundled) => {
                    let message =
                        format!("duplicate id: `{}` is also a bundled rule, which this one replaces", id.text);
                    let help = "give it an id of its own, and list the bundled one under `rules.off`";
                    problems.push(file.error(first.range, message, help).as_warning());
                }
                (Precedence::Pack, Precedence::Pack) => {
                    let help =
                        "have the pack's authors rename it, or override it with a rule of this id in .xeric/rules";
                    problems.push(Problem { help: help.to_owned(), ..duplicate(&rule.file, id, file, first) });
                }
                _ => problems.push(duplicate(&rule.file, id, file, first)),
            }
            false
        });
        self.rules = rules;
    }

    /// In the order of their ids.
    pub fn rules(&self) -> impl Iterator<Item = (RuleIndex, &Rule)> {
        (0..).zip(&self.rules).map(|(index, (rule, _))| (RuleIndex(index), rule))
    }

    pub fn rule(&self, index: RuleIndex) -> &Rule {
        &self.rules[index.0 as usize].0
    }

    pub fn origin(&self, index: RuleIndex) -> Origin {
        self.rules[index.0 as usize].1
    }

    /// The rules whose id, or an earlier id, fits a glob. If there is none, the error is a remedy.
    pub fn find(&self, glob: &str) -> Result<Vec<RuleIndex>, String> {
        let matcher = Glob::new(glob).map_err(|error| format!("mend the glob: {}", error.kind()))?.compile_matcher();
        let fits = self.rules().filter(|(_, rule)| rule.ids().any(|id| matcher.is_match(&id.text)));
        Some(fits.map(|(index, _)| index).collect::<Vec<_>>()).filter(|found| !found.is_empty()).ok_or_else(|| {
            let ids = || self.rules().map(|(_, rule)| rule.id.text.as_str());
            let topics: Vec<String> = ids().filter_map(|id| Some(format!("{}.*", id.split_once('.')?.0))).collect();
            match closest(glob, ids().chain(topics.iter().map(String::as_str))) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`xeric rules list` shows the ids".to_owned(),
            }
        })
    }

    pub fn set_status(&mut self, index: RuleIndex, status: Status) {
        self.rules[index.0 as usize].0.status = status;
    }

    /// What a name means to an item of this origin, and where that comes from.
    pub fn definition(&self, name: &str, seen_from: Origin) -> Option<(&Definition, Origin)> {
        let of = |origin| Some((self.definitions.get(&(origin, name.to_owned()))?, origin));
        of(seen_from).or_else(|| of(Origin::Bundled))
    }

    /// In the order of their names.
    pub fn definitions(&self) -> Vec<(&Definition, Origin)> {
        let mut all: Vec<_> = self.definitions.iter().map(|((origin, _), definition)| (definition, *origin)).collect();
        all.sort_by_key(|(definition, origin)| (&definition.name.text, *origin));
        all
    }

    pub(crate) fn additions(&self) -> impl Iterator<Item = (&Definition, Origin)> {
        self.additions.iter().map(|(addition, origin)| (addition, *origin))
    }

    /// What a name means, and all that is added to that.
    fn with_additions(&self, name: &str, seen_from: Origin) -> impl Iterator<Item = (&Definition, Origin)> {
        let meant = self.definition(name, seen_from);
        let adds_to_it = move |(addition, origin): &(&Definition, Origin)| {
            let target = self.definition(&addition.name.text, *origin);
            target.zip(meant).is_some_and(|((target, _), (meant, _))| std::ptr::eq(target, meant))
        };
        meant.into_iter().chain(self.additions().filter(adds_to_it))
    }

    /// The named patterns and lists that a rule refers to, directly or not.
    pub fn definitions_used_by(&self, index: RuleIndex) -> Vec<&Definition> {
        fn lists(entries: &[Entry]) -> impl Iterator<Item = &str> {
            entries
                .iter()
                .filter_map(|entry| if let Entry::List(name) = entry { Some(name.text.as_str()) } else { None })
        }
        fn names(pattern: &Pattern) -> impl Iterator<Item = &str> {
            pattern.pieces().flat_map(|piece| match &piece.form {
                Form::Name(name) => vec![name.as_str()],
                Form::List(_, entries) => lists(entries).collect(),
                _ => Vec::new(),
            })
        }
        let patterns =
            self.rule(index).clauses.iter().flat_map(|clause| std::iter::once(&clause.pattern).chain(&clause.except));
        let mut waiting: VecDeque<_> = patterns.flat_map(names).map(|name| (name, self.origin(index))).collect();
        let mut used: Vec<&Definition> = Vec::new();
        while let Some((name, origin)) = waiting.pop_front() {
            for (definition, origin) in self.with_additions(name, origin) {
                if used.iter().any(|known| std::ptr::eq(*known, definition)) {
                    continue;
                }
                used.push(definition);
                match &definition.body {
                    Body::Pattern(pattern) => waiting.extend(names(pattern).map(|name| (name, origin))),
                    Body::Names(entries) => waiting.extend(lists(entries).map(|name| (name, origin))),
                }
            }
        }
        used
    }

    /// The names in a list, with those of the lists that it refers to, each list once.
    pub(crate) fn names<'a>(&'a self, entries: &'a [Entry], origin: Origin) -> Vec<&'a str> {
        let mut names = Vec::new();
        let mut lists = vec![(entries, origin)];
        let mut next = 0;
        while let Some(&(entries, origin)) = lists.get(next) {
            next += 1;
            for entry in entries {
                match entry {
                    Entry::Text(word) => names.push(word.text.as_str()),
                    Entry::List(name) => {
                        for (list, origin) in self.with_additions(&name.text, origin) {
                            if !lists.iter().any(|(known, _)| std::ptr::eq(*known, list.entries())) {
                                lists.push((list.entries(), origin));
                            }
                        }
                    }
                }
            }
        }
        names
    }
}

fn duplicate(file: &SourceFile, name: &Word, first_file: &SourceFile, first: &Word) -> Problem {
    let (line, _) = first_file.position(first.range.start);
    let message = format!("duplicate id: `{}` is already defined at {}:{line}", name.text, first_file.name());
    file.error(name.range, message, "rename or remove one of the two")
}
