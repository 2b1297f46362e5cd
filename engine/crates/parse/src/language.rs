//! A language, ready to parse: a manifest joined with a parser.

use std::sync::Arc;
use std::time::Duration;

use xeric_base::text;

use crate::files::FileClasses;
use crate::masks::Masks;
use crate::named::NamedTable;
use crate::repair::repair;
use crate::selector::RoleTable;
use crate::{Earlier, Grammar, Manifest, NamedSelectors, NodeData, ProbeSpec, SkipReason, Tree};

/// The largest source file that is parsed. 100,000 lines of ordinary code are about half of it.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;
const MAX_MEAN_LINE_BYTES: usize = 1000;
/// A smaller file is quickly done with, whatever its lines.
const SMALL_BYTES: usize = 32 << 10;
/// The deepest tree that is accepted, so that later steps may recurse. Real code stays under 200.
pub const MAX_DEPTH: u16 = 1000;

/// Turns source into nodes in preorder. Roles and `is_named` are filled in afterwards.
pub trait Parser: Send + Sync {
    fn grammar(&self) -> Grammar;
    fn parse(&self, source: &[u8]) -> Result<Vec<NodeData>, ParseError>;

    /// The same result, perhaps sooner for what an earlier call on another version of the file has left.
    fn parse_after(&self, source: &[u8], _earlier: &mut Option<Earlier>) -> Result<Vec<NodeData>, ParseError> {
        self.parse(source)
    }
}

/// Why a file has no tree. Syntax errors are not among the reasons: they are nodes.
#[derive(Debug, Clone, thiserror::Error)]
pub enum ParseError {
    #[error("larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error("minified: its lines average more than the limit of {MAX_MEAN_LINE_BYTES} bytes")]
    Minified,
    #[error("nested deeper than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    #[error("not parsed within the limit of {} s", .0.as_secs())]
    TooSlow(Duration),
    #[error("encoded as UTF-16; save it as UTF-8")]
    Utf16,
    #[error("saved with lone carriage returns for line ends; save it with LF or CRLF")]
    CarriageReturns,
    /// The parser itself is at fault, not the file.
    #[error("{0}")]
    Parser(String),
}

/// What is wrong with a manifest.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct LanguageError(pub String);

pub struct Language {
    manifest: Manifest,
    parser: Box<dyn Parser>,
    grammar: Arc<Grammar>,
    roles: RoleTable,
    named: Arc<NamedTable>,
    probes: Option<Arc<ProbeSpec>>,
    classes: FileClasses,
    masks: Masks,
}

impl Language {
    pub fn new(manifest: Manifest, parser: Box<dyn Parser>) -> Result<Self, LanguageError> {
        manifest.check()?;
        let grammar = Arc::new(parser.grammar());
        let roles = RoleTable::new(&manifest.roles, &grammar)?;
        let classes = FileClasses::new(&manifest)?;
        let masks = Masks::new(&manifest)?;
        Ok(Self { manifest, parser, grammar, roles, named: Arc::default(), probes: None, classes, masks })
    }

    /// Adds a manifest's `selectors`. For a name that it lacks, the `borrowed` ones serve as far as this grammar has their kinds.
    pub fn with_selectors(self, own: &NamedSelectors, borrowed: &NamedSelectors) -> Result<Self, LanguageError> {
        Ok(Self { named: Arc::new(NamedTable::new(own, borrowed, &self.grammar)?), ..self })
    }

    /// Adds a manifest's `probes`.
    pub fn with_probes(self, probes: ProbeSpec) -> Result<Self, LanguageError> {
        probes.check()?;
        Ok(Self { probes: Some(Arc::new(probes)), ..self })
    }

    pub fn name(&self) -> &str {
        &self.manifest.language
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Why the file at this path is not for mutating, if its path shows that.
    pub fn skips_path(&self, path: &str) -> Option<SkipReason> {
        self.classes.of_path(path)
    }

    /// Why this file is not for mutating, if its content shows that.
    pub fn skips_content(&self, tree: &Tree) -> Option<SkipReason> {
        self.classes.of_content(tree)
    }

    pub fn parse(&self, source: impl Into<Arc<[u8]>>) -> Result<Tree, ParseError> {
        self.tree(source.into(), true, |text| self.parser.parse(text))
    }

    /// With no attempt to mend its errors. That is for a pattern, which must mean what it says.
    pub fn parse_strictly(&self, source: impl Into<Arc<[u8]>>) -> Result<Tree, ParseError> {
        self.tree(source.into(), false, |text| self.parser.parse(text))
    }

    /// For one version of a file after another. `earlier` starts empty, and serves one language alone.
    pub fn parse_after(&self, source: Arc<[u8]>, earlier: &mut Option<Earlier>) -> Result<Tree, ParseError> {
        self.tree(source, true, |text| self.parser.parse_after(text, earlier))
    }

    fn tree(
        &self,
        source: Arc<[u8]>,
        repairs: bool,
        parse: impl FnOnce(&[u8]) -> Result<Vec<NodeData>, ParseError>,
    ) -> Result<Tree, ParseError> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(ParseError::TooLarge);
        }
        if text::is_utf16(&source) {
            return Err(ParseError::Utf16);
        }
        if text::has_cr_line_ends(&source) {
            return Err(ParseError::CarriageReturns);
        }
        if source.len() > SMALL_BYTES
            && source.len() / source.split(|byte| *byte == b'\n').count() > MAX_MEAN_LINE_BYTES
        {
            return Err(ParseError::Minified);
        }
        let text = self.masks.apply(text::for_parsing(&source));
        let tree = self.with_roles(parse(&text)?, &source)?;
        if !repairs || !tree.has_errors() {
            return Ok(tree);
        }
        Ok(repair(&self.masks, &text, tree, &|text| self.with_roles(self.parser.parse(text).ok()?, &source).ok()))
    }

    fn with_roles(&self, mut nodes: Vec<NodeData>, source: &Arc<[u8]>) -> Result<Tree, ParseError> {
        let mut depths = vec![0; nodes.len()];
        for (id, node) in nodes.iter_mut().enumerate() {
            node.is_named = self.grammar.kinds[usize::from(node.kind)].is_named;
            depths[id] = depths[node.parent as usize] + 1;
            if depths[id] > MAX_DEPTH {
                return Err(ParseError::TooDeep);
            }
        }
        let mut tree = Tree::new(nodes, Arc::clone(source), Arc::clone(&self.grammar));
        (tree.named, tree.probes) = (Arc::clone(&self.named), self.probes.clone());
        self.roles.assign(&mut tree);
        Ok(tree)
    }
}
