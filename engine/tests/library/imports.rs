//! Reads a crate's sources, and finds which files each file imports from.
//!
//! A name counts as an import from the file that defines it, whatever `pub use` it is reached through. A file also
//! imports the modules that it declares. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree};

/// For each file, the files that it imports from. Paths start from the folder of the crate's root file.
pub type Imports = BTreeMap<String, BTreeSet<String>>;

/// A path in Rust, such as `crate::run::Choice`.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    /// The names of its own items, other than modules.
    defined: BTreeSet<String>,
    /// The path behind each name that a `use` brings in.
    used: BTreeMap<String, Segments>,
    /// The paths that are imported with `*`.
    globs: Vec<Segments>,
    /// Every path that its code mentions.
    mentioned: Vec<Segments>,
}

enum Target<'a> {
    Module(Segments),
    ItemIn(&'a str),
}

/// Each module by its path from the crate's root.
#[derive(Default)]
struct Crate(BTreeMap<Segments, Module>);

/// `root` is the crate's `lib.rs` or `main.rs`.
pub fn of_crate(root: &Path) -> Imports {
    let mut sources = Crate::default();
    sources.read_file(root.parent().unwrap(), root.file_name().unwrap().to_str().unwrap(), &[]);

    let mut imports = Imports::new();
    for (path, module) in &sources.0 {
        let children = sources.0.iter().filter(|(child, _)| child.split_last().is_some_and(|(_, rest)| rest == path));
        let mut files: BTreeSet<&str> = children.map(|(_, child)| child.file.as_str()).collect();
        for mention in &module.mentioned {
            if let Some(Target::ItemIn(file)) = sources.resolve(path, mention, &[]) {
                files.insert(file);
            }
        }
        for glob in &module.globs {
            if let Some(Target::Module(source)) = sources.resolve(path, glob, &[]) {
                files.insert(&sources.0[&source].file);
            }
        }
        files.remove(module.file.as_str());
        imports.entry(module.file.clone()).or_default().extend(files.into_iter().map(str::to_owned));
    }
    imports
}

impl Crate {
    fn read_file(&mut self, folder: &Path, file: &str, path: &[String]) {
        let text = std::fs::read_to_string(folder.join(file)).unwrap_or_else(|error| panic!("{file}: {error}"));
        let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{file}: {error}"));
        self.read_module(folder, file, path, &syntax.items);
    }

    fn read_module(&mut self, folder: &Path, file: &str, path: &[String], items: &[Item]) {
        let mut module = Module { file: file.to_owned(), ..Module::default() };
        for item in items {
            let Item::Mod(child) = item else {
                module.defined.extend(name_of(item));
                module.visit_item(item);
                continue;
            };
            if child.ident == "tests" || child.attrs.iter().any(is_cfg_test) {
                continue;
            }
            let child_path = [path, &[child.ident.to_string()]].concat();
            if let Some((_, items)) = &child.content {
                self.read_module(folder, file, &child_path, items);
                continue;
            }
            // `#[path]` can give one module another file on each platform.
            let beside = |name: String| Path::new(file).with_file_name(name).to_str().unwrap().replace('\\', "/");
            let mut files: Vec<String> = child.attrs.iter().flat_map(file_named_by).map(beside).collect();
            files.extend([".rs", "/mod.rs"].map(|end| child_path.join("/") + end));
            let found = files.iter().find(|file| folder.join(file).exists());
            self.read_file(folder, found.unwrap_or_else(|| panic!("none of {files:?} exists")), &child_path);
        }
        self.0.insert(path.to_owned(), module);
    }

    /// What a path means in a module. `None` if it leads out of the crate.
    fn resolve(&self, from: &[String], path: &[String], open: &[Segments]) -> Option<Target<'_>> {
        let mut module = from.to_owned();
        for segment in path {
            match segment.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => drop(module.pop()),
                name => match self.look_up(&module, name, open)? {
                    Target::Module(inner) => module = inner,
                    item => return Some(item),
                },
            }
        }
        Some(Target::Module(module))
    }

    /// `open` has the look-ups that are under way, so that one which leads back to itself ends.
    fn look_up(&self, path: &[String], name: &str, open: &[Segments]) -> Option<Target<'_>> {
        let (module, full) = (&self.0[path], [path, &[name.to_owned()]].concat());
        if self.0.contains_key(&full) {
            return Some(Target::Module(full));
        }
        if module.defined.contains(name) {
            return Some(Target::ItemIn(&module.file));
        }
        if open.contains(&full) {
            return None;
        }
        let open = &[open, &[full]].concat();
        match module.used.get(name) {
            Some(source) => self.resolve(path, source, open),
            None => module.globs.iter().find_map(|glob| match self.resolve(path, glob, open)? {
                Target::Module(source) => self.look_up(&source, name, open),
                Target::ItemIn(_) => None,
            }),
        }
    }
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (name, path) = match tree {
            UseTree::Path(step) => return self.add_use(&with(&step.ident), &step.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|tree| self.add_use(prefix, tree)),
            UseTree::Glob(_) => return self.globs.push(prefix.to_owned()),
            UseTree::Name(last) if last.ident == "self" => (prefix.last().unwrap().clone(), prefix.to_owned()),
            UseTree::Name(last) => (last.ident.to_string(), with(&last.ident)),
            UseTree::Rename(last) => (last.rename.to_string(), with(&last.ident)),
        };
        self.mentioned.push(path.clone());
        self.used.insert(name, path);
    }

    /// A macro's arguments are not parsed, so its paths are found among the tokens.
    fn add_paths_among(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(name) if colons == 2 && !path.is_empty() => {
                    path.push(name.to_string());
                    self.mentioned.push(path.clone());
                    colons = 0;
                }
                TokenTree::Ident(name) => (path, colons) = (vec![name.to_string()], 0),
                TokenTree::Group(group) => {
                    self.add_paths_among(group.stream());
                    path.clear();
                }
                _ => path.clear(),
            }
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !item.attrs.iter().any(is_cfg_test) {
            self.add_use(&[], &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A single name is local, or else its `use` has been counted.
        if path.segments.len() > 1 {
            self.mentioned.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.add_paths_among(call.tokens.clone());
        visit::visit_macro(self, call);
    }
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

/// `#[cfg(test)]`, or `#[cfg(all(test, ...))]`.
fn is_cfg_test(attribute: &Attribute) -> bool {
    let syn::Meta::List(list) = &attribute.meta else { return false };
    let condition = list.tokens.to_string().replace(' ', "");
    list.path.is_ident("cfg") && (condition == "test" || condition.starts_with("all(test,"))
}

/// The file that `#[path = "..."]` or `#[cfg_attr(..., path = "...")]` names.
fn file_named_by(attribute: &Attribute) -> Option<String> {
    match &attribute.meta {
        syn::Meta::NameValue(pair) if pair.path.is_ident("path") => match &pair.value {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(file), .. }) => Some(file.value()),
            _ => None,
        },
        syn::Meta::List(list) if list.path.is_ident("cfg_attr") => {
            let text = list.tokens.to_string();
            Some(text.split_once("path = \"")?.1.split('"').next()?.to_owned())
        }
        _ => None,
    }
}
