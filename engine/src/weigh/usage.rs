//! How the rest of the project uses the names that survivors stand in: who mentions one, and what its callers give.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use regex::bytes::Regex;
use xeric_arid::Usage;
use xeric_base::{RepoPath, text};
use xeric_parse::{Language, MAX_SOURCE_BYTES, Node, Role, RoleSet, SkipReason};

use crate::Project;

/// In a project with more source than this in one language, these facts are unknown.
const MOST_BYTES: u64 = 128 << 20;
/// A function that more files mention is not searched for its callers.
const MOST_CALLING_FILES: usize = 40;

/// A file's path, and its text.
type SourceFile = (RepoPath, Arc<[u8]>);

/// All the project's files in one language.
pub struct Sources<'a> {
    language: &'a Language,
    files: Vec<SourceFile>,
}

/// The name that a function, class, parameter or assignment declares.
pub fn declared_name(node: Node<'_>) -> Option<&str> {
    const DECLARING: RoleSet = RoleSet::of(&[Role::Function, Role::Class, Role::Parameter, Role::Assignment]);
    std::str::from_utf8(node.written_name().last().filter(|_| node.is_any(DECLARING))?).ok()
}

impl<'a> Sources<'a> {
    /// `None` unless all of them can be read.
    pub fn read(project: &Project, language: &'a Language) -> Option<Self> {
        let mut paths = project.tree.files_named(&|name| language.manifest().claims(name)).ok()?;
        paths.retain(|path| language.skips_path(path.as_str()) != Some(SkipReason::Vendored));
        let on_disk = |path: &RepoPath| path.under(project.tree.root());
        paths
            .iter()
            .filter_map(|path| on_disk(path).metadata().ok())
            .map(|meta| meta.len())
            .sum::<u64>()
            .le(&MOST_BYTES)
            .then_some(())?;
        let read = |path: RepoPath| {
            let source = text::read(&on_disk(&path), path.as_str(), MAX_SOURCE_BYTES as u64).ok()?;
            Some((path, source.into()))
        };
        Some(Self {
            language,
            files: paths.into_par_iter().filter(|path| on_disk(path).is_file()).map(read).collect::<Option<_>>()?,
        })
    }

    fn mentioning(&self, name: &str) -> Option<Vec<&SourceFile>> {
        let word = Regex::new(&format!(r"(?-u:\b{{start-half}}){}(?-u:\b{{end-half}})", regex::escape(name))).ok()?;
        Some(self.files.par_iter().filter(|(_, source)| word.is_match(source)).collect())
    }

    /// Any word that is spelt the same counts, so a name is sooner used than unused.
    pub fn usage(&self, name: &str, own_file: &RepoPath) -> Option<Usage> {
        let mut usage = Usage::default();
        for (path, _) in self.mentioning(name)?.into_iter().filter(|(path, _)| path != own_file) {
            let is_test = self.language.skips_path(path.as_str()) == Some(SkipReason::Test);
            *if is_test { &mut usage.by_tests } else { &mut usage.by_source } = true;
        }
        Some(usage)
    }

    /// Whether the parameter's function is called, is only ever called, and is given that argument each time.
    pub fn is_always_given(&self, parameter: Node<'_>) -> Option<bool> {
        let function = parameter.ancestors().find(|node| node.is(Role::Function))?;
        let name = match declared_name(function)? {
            "__init__" | "constructor" => declared_name(function.ancestors().find(|node| node.is(Role::Class))?)?,
            name => name,
        };
        let is_passed = |earlier: &Node<'_>| earlier.is(Role::Parameter) && !matches!(earlier.text(), b"self" | b"cls");
        let wanted =
            Wanted { name: declared_name(parameter)?, place: parameter.earlier_siblings().filter(is_passed).count() };
        let files = self.mentioning(name).filter(|files| files.len() <= MOST_CALLING_FILES)?;
        let mut answers = BTreeSet::new();
        for (_, source) in files {
            let tree = self.language.parse(Arc::clone(source)).ok()?;
            let mentions = tree.nodes().filter(|node| node.is(Role::Identifier) && node.text() == name.as_bytes());
            answers.extend(mentions.filter(|mention| is_a_use(*mention)).map(|mention| wanted.is_given_at(mention)));
        }
        Some(answers == BTreeSet::from([true]))
    }
}

/// A declaration, an import or a type is none.
fn is_a_use(mention: Node<'_>) -> bool {
    const NO_USE: RoleSet = RoleSet::of(&[Role::Name, Role::ImportName, Role::ImportAlias, Role::Type]);
    mention.is(Role::Callee) || !mention.lineage().take(3).any(|node| node.is_any(NO_USE))
}

/// One parameter.
struct Wanted<'a> {
    name: &'a str,
    /// From 0, without the receiver.
    place: usize,
}

impl Wanted<'_> {
    /// False too if the mention is no call, since the function may then be called from anywhere.
    fn is_given_at(&self, mention: Node<'_>) -> bool {
        let is_its_name = |node: &Node<'_>| node.is(Role::Callee) || node.is(Role::Property);
        let call = mention.lineage().take_while(is_its_name).filter_map(Node::parent).find(|node| node.is(Role::Call));
        let Some(call) = call else { return false };
        let inside = call
            .parts()
            .flat_map(|part| std::iter::once(part).chain(part.parts().filter(move |_| part.is(Role::List))));
        let (named, plain): (Vec<_>, Vec<_>) =
            inside.filter(|node| node.is(Role::Argument)).partition(|node| node.is(Role::Entry));
        let is_single =
            |argument: &&Node<'_>| !argument.text().starts_with(b"*") && !argument.text().starts_with(b"...");
        named.iter().any(|entry| entry.child(Role::Key).is_some_and(|key| key.text() == self.name.as_bytes()))
            || plain.iter().take_while(is_single).count() > self.place
    }
}
