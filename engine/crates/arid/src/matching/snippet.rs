//! Turns a snippet into the shapes that it has in one language.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use xeric_base::ByteRange;
use xeric_parse::{FieldId, KindId, Language, Node, NodeId, Role, RoleSet, SNIPPET_MARK, Tree};

use super::compile::Slots;
use super::literal;
use super::pattern::Slot;

/// Stands for each `$` of a hole while the snippet is parsed, since few languages allow `$` in a name.
const DOLLAR: &str = "xeric_H_";
/// The most nodes in a snippet. The search keeps a frame for each.
const MAX_NODES: usize = 400;
/// With more holes than this that may lack a `;`, either all get one or none.
const MAX_OPEN_HOLES: usize = 3;

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// `$NAME`, or `$_` with no slot.
    One(Option<Slot>),
    /// `$$$NAME`, or `$$$`.
    Many(Option<Slot>),
    /// `"$NAME"`: any string.
    AnyString(Option<Slot>),
    /// A string with this content, in any quotes.
    String(Vec<u8>),
    Node {
        kind: KindId,
        /// The text of a leaf that is not a fixed token.
        text: Option<Vec<u8>>,
        /// For a plain dotted name, its parts: they may also match through an import.
        name: Vec<Vec<u8>>,
        children: Vec<(FieldId, Shape)>,
        /// Whether it is a named argument or a key with its value, whose place among its siblings means nothing.
        is_entry: bool,
    },
}

/// Why a snippet is of no use in a language.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    DoesNotParse,
    SeveralStatements,
    HoleInToken,
    TooLarge,
}

impl Shape {
    pub fn is_entry(&self) -> bool {
        matches!(self, Self::Node { is_entry: true, .. })
    }

    pub fn has_holes(&self) -> bool {
        match self {
            Self::One(slot) | Self::Many(slot) | Self::AnyString(slot) => slot.is_some(),
            Self::String(_) => false,
            Self::Node { children, .. } => children.iter().any(|(_, child)| child.has_holes()),
        }
    }
}

/// The places of a snippet's holes: `$NAME`, `$_`, `$$$` and `$$$NAME`.
fn holes(code: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = code.as_bytes();
    let run =
        move |from: usize, fits: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| fits(byte)).count();
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + code[at..].find('$')?;
            let name = run(start, |byte| *byte == b'$');
            at = run(name, |byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || *byte == b'_');
            let is_whole =
                !bytes.get(at).is_some_and(u8::is_ascii_lowercase) && !bytes.get(name).is_some_and(u8::is_ascii_digit);
            if is_whole && (name - start == 3 || name - start == 1 && at > name) {
                return Some(start..at);
            }
        }
    })
}

/// The holes that a snippet binds.
pub fn hole_names(code: &str) -> impl Iterator<Item = String> {
    holes(code).filter_map(|hole| bound_name(&code[hole]).map(str::to_owned))
}

fn bound_name(hole: &str) -> Option<&str> {
    Some(hole.trim_start_matches('$')).filter(|name| !name.is_empty() && !name.starts_with('_'))
}

/// Parses code in each of the language's wrappers, and yields the clean trees with the code's place in them.
pub fn clean_parses<'a>(code: &'a str, language: &'a Language) -> impl Iterator<Item = (Tree, ByteRange)> + 'a {
    let wrappers = &language.manifest().snippets;
    let bare = wrappers.is_empty().then_some(SNIPPET_MARK);
    wrappers.iter().map(String::as_str).chain(bare).filter_map(move |wrapper| {
        let (before, after) = wrapper.split_once(SNIPPET_MARK)?;
        let tree = language
            .parse_strictly([before, code, after].concat().into_bytes())
            .ok()
            .filter(|tree| !tree.has_errors())?;
        Some((tree, ByteRange::new(before.len(), before.len() + code.len())))
    })
}

/// The trees that a snippet has in a language, each with the node that the snippet is. Holes are still in disguise.
fn roots(code: &str, language: &Language) -> Roots {
    // Where statements end in `;`, a hole that stands for some does not parse without one. But `{ $$$ }` may also be a
    // list of values, so each such hole is tried both ways.
    let open = statement_holes(code);
    let choices = match open.len() {
        count @ ..=MAX_OPEN_HOLES => Vec::from_iter((0..1usize << count).map(|bits| {
            Vec::from_iter(open.iter().enumerate().filter(|(place, _)| bits >> place & 1 == 1).map(|(_, end)| *end))
        })),
        _ => vec![Vec::new(), open],
    };
    let either = |known: Roots, next: Roots| match (known, next) {
        (Ok(known), Ok(next)) => Ok(known.into_iter().chain(next).collect()),
        (Ok(roots), Err(_)) | (Err(_), Ok(roots)) => Ok(roots),
        // A `;` that we have added must not be blamed on the author.
        (Err(as_written), Err(_)) => Err(as_written),
    };
    let each = choices.iter().map(|semicolons| roots_of_disguised(&disguise(code, semicolons), language));
    each.reduce(either).unwrap_or(Err(Flaw::DoesNotParse))
}

/// The end of each hole that stands where a statement may, with no `;` after it.
fn statement_holes(code: &str) -> Vec<usize> {
    let mut ends: Vec<usize> = Vec::new();
    for hole in holes(code) {
        let (before, after) = (code[..hole.start].trim_end(), code[hole.end..].trim_start());
        let begins_statement =
            before.ends_with(['{', ';', '}']) && before.contains('{') || ends.last() == Some(&before.len());
        let is_before_word = after.starts_with(|c: char| c.is_alphabetic() || "_$".contains(c));
        if begins_statement && (after.starts_with('}') || is_before_word && code[hole.clone()].starts_with("$$$")) {
            ends.push(hole.end);
        }
    }
    ends
}

/// The code with names in place of its holes, and a `;` after those that end at `semicolons`.
fn disguise(code: &str, semicolons: &[usize]) -> String {
    let mut disguised = String::new();
    let mut copied = 0;
    for hole in holes(code) {
        let end = if semicolons.contains(&hole.end) { ";" } else { "" };
        disguised.extend([&code[copied..hole.start], &code[hole.clone()].replace('$', DOLLAR), end]);
        copied = hole.end;
    }
    disguised + &code[copied..]
}

fn roots_of_disguised(disguised: &str, language: &Language) -> Roots {
    let mut flaw = Flaw::DoesNotParse;
    let roots = clean_parses(disguised, language).filter_map(|(tree, range)| {
        let root = tree.covering(range).lineage().find(|node| node.is_part())?;
        let is_sequence = (root.is(Role::Block) || root.id() == 0)
            && root.children().all(|child| child.data().is_named || child.is(Role::Separator));
        if is_sequence && root.parts().nth(1).is_some() {
            flaw = flaw.max(Flaw::SeveralStatements);
            return None;
        }
        if root.span().len() > MAX_NODES {
            flaw = Flaw::TooLarge;
            return None;
        }
        // The wrapper may lend a final semicolon, and nothing else.
        let is_exact =
            root.text().trim_ascii().strip_prefix(disguised.as_bytes()).is_some_and(|rest| matches!(rest, b"" | b";"));
        let id = root.id();
        is_exact.then_some((tree, id))
    });
    Some(roots.collect::<Vec<_>>()).filter(|roots| !roots.is_empty()).ok_or(flaw)
}

type Roots = Result<Vec<(Tree, NodeId)>, Flaw>;

/// The snippets of one catalogue, each parsed once for a language although lint and compilation both ask.
#[derive(Debug, Default)]
pub struct Snippets(Mutex<HashMap<(String, String), Roots>>);

impl Snippets {
    /// Every distinct shape of a snippet. It matches code that has any of them.
    pub fn shapes(&self, code: &str, language: &Language, slots: &mut Slots) -> Result<Vec<Shape>, Flaw> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let dialect = format!("{} {}", language.name(), language.manifest().grammar.as_deref().unwrap_or_default());
        let parsed = known.entry((dialect, code.to_owned())).or_insert_with(|| roots(code, language));
        let mut shapes = Vec::new();
        for (tree, root) in parsed.as_ref().map_err(|flaw| *flaw)? {
            let shape = shape(tree.node(*root), slots)?;
            if !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
        Ok(shapes)
    }
}

/// How a snippet parses in a language, one S-expression for each distinct way.
pub fn parses_of(code: &str, language: &Language) -> Vec<String> {
    fn show(node: Node<'_>) -> String {
        let text = String::from_utf8_lossy(node.text()).replace(DOLLAR, "$");
        let bare = text.trim().trim_end_matches(';');
        match node.parts().next() {
            _ if whole_hole(bare).is_some() => bare.to_owned(),
            None => format!("({} {text})", node.kind()),
            Some(_) => format!("({} {})", node.kind(), node.parts().map(show).collect::<Vec<_>>().join(" ")),
        }
    }
    let mut parses: Vec<String> =
        roots(code, language).into_iter().flatten().map(|(tree, root)| show(tree.node(root))).collect();
    parses.sort();
    parses.dedup();
    parses
}

fn whole_hole(text: &str) -> Option<&str> {
    (holes(text).next() == Some(0..text.len())).then_some(text)
}

/// Comments and separators take no part in a match.
pub fn counts(node: &Node<'_>) -> bool {
    !node.data().is_extra && !node.is(Role::Separator) && (node.data().is_named || !node.text().trim_ascii().is_empty())
}

fn shape(node: Node<'_>, slots: &mut Slots) -> Result<Shape, Flaw> {
    let mut text = String::from_utf8_lossy(node.text());
    if text.contains(DOLLAR) {
        text = text.replace(DOLLAR, "$").into();
    }
    let mut slot = |hole: &str| bound_name(hole).map(|name| slots.of(name));
    if node.is(Role::String) {
        let content = String::from_utf8_lossy(literal::content(text.as_bytes()));
        return Ok(whole_hole(&content)
            .map_or_else(|| Shape::String(content.as_bytes().to_vec()), |hole| Shape::AnyString(slot(hole))));
    }
    // A hole is the outermost node with its text, so that it can be a statement. But it is never a whole list or
    // block: `{ $A }` has one statement, and `if $C: $$$` has no `else`.
    let bare = text.trim().trim_end_matches(';');
    match whole_hole(bare).filter(|_| node.is_part()) {
        Some(hole) if hole.starts_with("$$$") && (node.is(Role::List) || !node.is(Role::Block)) => {
            return Ok(Shape::Many(slot(hole)));
        }
        Some(hole) if !node.is_any(const { RoleSet::of(&[Role::List, Role::Block]) }) => {
            return Ok(Shape::One(slot(hole)));
        }
        _ => {}
    }
    if node.is_leaf() && node.text() != text.as_bytes() {
        return Err(Flaw::HoleInToken);
    }
    let is_name = is_plain_name(node) && !node.is(Role::Property) && !text.contains('$');
    Ok(Shape::Node {
        kind: node.data().kind,
        is_entry: node.is(Role::Entry),
        text: (node.is_leaf() && node.data().is_named || node.is(Role::Operator)).then(|| node.text().to_vec()),
        name: if is_name { node.written_name().iter().map(|part| part.to_vec()).collect() } else { Vec::new() },
        children: node
            .children()
            .filter(counts)
            .map(|child| Ok((child.data().field, shape(child, slots)?)))
            .collect::<Result<_, _>>()?,
    })
}

/// `a` or `a.b.c`, with no call or index in it.
pub fn is_plain_name(node: Node<'_>) -> bool {
    let mut receivers = std::iter::successors(Some(node), |node| node.child(Role::Receiver));
    receivers.all(|node| node.is_any(const { RoleSet::of(&[Role::Identifier, Role::Member]) }))
}
