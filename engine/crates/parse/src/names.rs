//! The dotted name of a node, read from roles alone and seen through the file's imports.

use std::collections::HashMap;

use smallvec::SmallVec;

use crate::{Node, Role, RoleSet, Tree};

/// The parts of a name such as `logging.getLogger.info`. Calls and indexing along the way add no part.
pub type Name<'t> = SmallVec<[&'t [u8]; 6]>;

/// Stands for a receiver that has no name, such as the `(a + b)` of `(a + b).flush()`.
const NAMELESS: &[u8] = b"?";

/// What a file imports, and the local names that stand for it.
#[derive(Debug, Clone, Default)]
pub struct Imports {
    paths: Vec<String>,
    aliases: HashMap<Vec<u8>, Vec<String>, rustc_hash::FxBuildHasher>,
}

impl Imports {
    fn of(tree: &Tree) -> Self {
        const IMPORTS: RoleSet = RoleSet::of(&[Role::ImportModule, Role::ImportName, Role::ImportOrigin]);
        let mut imports = Self::default();
        for node in tree.nodes().filter(|node| node.is_any(IMPORTS)) {
            if node.is(Role::ImportName) {
                imports.bind(node);
            } else {
                imports.paths.push(unquoted(node));
            }
        }
        imports
    }

    fn bind(&mut self, node: Node<'_>) {
        let holders = || node.ancestors().take(4).filter(|holder| holder.parent().is_some());
        let statement = holders().position(|holder| holder.is(Role::Statement)).map_or(4, |at| at + 1);
        let origin = holders().take(statement).find_map(|holder| holder.child(Role::ImportOrigin)).map(unquoted);
        let own = unquoted(node);
        let parts: Vec<String> = origin.iter().chain([&own]).flat_map(|path| parts_of(path)).collect();
        let alias = node.parent().and_then(|parent| parent.child(Role::ImportAlias));
        if let Some(local) = alias.map(Node::text).or(parts.last().map(String::as_bytes)) {
            self.aliases.insert(local.to_vec(), parts.clone());
        }
        self.paths.push(origin.map_or(own.clone(), |origin| format!("{origin}.{own}")));
    }
}

fn unquoted(node: Node<'_>) -> String {
    String::from_utf8_lossy(without_quotes(node.text())).into_owned()
}

fn without_quotes(text: &[u8]) -> &[u8] {
    match text {
        [b'"' | b'\'' | b'`' | b'<', inner @ .., _] => inner,
        _ => text,
    }
}

/// A dotted path names all its parts. One with slashes names its last, less any version: `gopkg.in/yaml.v3` is `yaml`.
fn parts_of(path: &str) -> Vec<String> {
    let is_version = |part: &str| part.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
    let last = path.rsplit('/').find(|part| !is_version(part)).unwrap_or(path);
    let last = last.strip_prefix("node:").unwrap_or(last);
    let parts = last.split(['.', ':']).filter(|part| !(part.is_empty() || path.contains('/') && is_version(part)));
    // A relative import must not pass for the library of the same name.
    let relative = path.starts_with('.').then(|| String::from_utf8_lossy(NAMELESS).into_owned());
    relative.into_iter().chain(parts.map(str::to_owned)).collect()
}

impl Tree {
    fn imports(&self) -> &Imports {
        self.imports.get_or_init(|| Imports::of(self))
    }

    /// Whether the file imports `module`, or something in it.
    pub fn imports_module(&self, module: &str) -> bool {
        let is_in = |path: &String| {
            path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/', ':']))
        };
        self.imports().paths.iter().any(is_in)
    }

    /// The full name that an import gave this local name.
    pub fn imported_as(&self, local: &[u8]) -> Option<&[String]> {
        self.imports().aliases.get(local).map(Vec::as_slice)
    }
}

impl<'t> Node<'t> {
    /// The roles of nodes that can have a name.
    pub const NAMED: RoleSet = RoleSet::of(&[
        Role::Identifier,
        Role::Member,
        Role::Call,
        Role::Function,
        Role::Class,
        Role::Parameter,
        Role::Entry,
        Role::Assignment,
        Role::Annotation,
    ]);

    /// The roles of nodes whose name, or a part of it, is also their parent's.
    pub const NAME_GIVING: RoleSet =
        RoleSet::of(&[Role::Callee, Role::Receiver, Role::Property, Role::Name, Role::Key, Role::Target, Role::List]);

    /// The name as the code spells it: what is called, declared, assigned or referred to. Empty if there is none.
    pub fn written_name(self) -> Name<'t> {
        let mut name = Name::new();
        if self.is_any(Self::NAMED) {
            self.spell(&mut name);
        }
        name
    }

    /// The name with an imported first part replaced by what it stands for.
    pub fn name(self) -> Name<'t> {
        let written = self.written_name();
        self.imported_name(&written).unwrap_or(written)
    }

    /// What this node's `written` name stands for, if it begins with an import.
    pub fn imported_name(self, written: &[&'t [u8]]) -> Option<Name<'t>> {
        const REFERENCES: RoleSet = RoleSet::of(&[Role::Identifier, Role::Member, Role::Call, Role::Annotation]);
        let is_reference = self.is_any(REFERENCES) && !self.is(Role::Property) && !self.is(Role::Name);
        let (first, rest) = written.split_first().filter(|_| is_reference)?;
        Some(self.tree().imported_as(first)?.iter().map(String::as_bytes).chain(rest.iter().copied()).collect())
    }

    fn spell(self, name: &mut Name<'t>) {
        const GIVERS: RoleSet = RoleSet::of(&[Role::Callee, Role::Receiver, Role::Property, Role::Name, Role::Target]);
        if self.is(Role::Identifier) {
            return name.push(self.text());
        }
        if self.is(Role::String) && self.is(Role::Key) {
            return name.push(without_quotes(self.text()));
        }
        let before = name.len();
        let giver = if self.is(Role::Entry) {
            self.child(Role::Key)
        } else if self.is(Role::Assignment) {
            self.child(Role::Target)
        } else if self.is_any(const { RoleSet::of(&[Role::Group, Role::Annotation]) })
            && self.child(Role::Name).is_none()
        {
            self.parts().next()
        } else {
            self.children().filter(|child| child.is_any(GIVERS)).for_each(|child| child.spell(name));
            None
        };
        if let Some(giver) = giver {
            giver.spell(name);
        }
        if name.len() == before && self.is(Role::Receiver) {
            name.push(NAMELESS);
        }
    }
}

/// The words of an identifier: `audit_log`, `auditLog` and `HTTPLog2` all have "log", and `login` does not.
pub fn words(identifier: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    let mut rest = identifier;
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(is_letter)?..];
        let begins_word = |at: &usize| {
            let is_lower = |at: usize| rest.get(at).is_some_and(u8::is_ascii_lowercase);
            !is_letter(&rest[*at]) || rest[*at].is_ascii_uppercase() && (is_lower(at - 1) || is_lower(at + 1))
        };
        let (word, tail) = rest.split_at((1..rest.len()).find(begins_word).unwrap_or(rest.len()));
        rest = tail;
        Some(word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_split_at_case_changes_and_punctuation() {
        let split = |name: &str| words(name.as_bytes()).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ");
        assert_eq!(split("_audit_log2"), "audit log");
        assert_eq!(split("HTTPLogWriter"), "HTTP Log Writer");
        assert_eq!(split("MAX_TIMEOUT"), "MAX TIMEOUT");
        assert_eq!(split("login"), "login");
    }

    #[test]
    fn an_import_path_is_named_as_code_names_it() {
        assert_eq!(parts_of("os.path"), ["os", "path"]);
        assert_eq!(parts_of("gopkg.in/yaml.v3"), ["yaml"]);
        assert_eq!(parts_of("k8s.io/klog/v2"), ["klog"]);
        assert_eq!(parts_of(".time"), ["?", "time"]);
    }
}
