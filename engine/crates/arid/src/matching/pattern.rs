//! A pattern as compiled: names resolved against one grammar, and what is known beforehand folded away.

use std::sync::Arc;

use globset::GlobSet;
use regex::bytes::Regex;
use xeric_parse::{FieldId, KindId, Role};

use super::names::{NameSet, WordSet};
use super::snippet::Shape;
use crate::facts::{Fact, LateFact};
use crate::syntax::{Link, Literal, Order, Relation};

/// A hole's place among those of its clause or named pattern.
pub type Slot = usize;

#[derive(Debug)]
pub struct Pat {
    pub op: Op,
    /// Without holes, a pattern matches in at most one way, so the search never returns to it.
    pub has_holes: bool,
    pub asks: Asks,
}

/// The dearest thing that a pattern needs to know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asks {
    OnlyTheFile,
    /// A [`LateFact`].
    TheRun,
    TheTypeChecker,
}

#[derive(Debug)]
pub enum Op {
    Always(bool),
    /// Each way in which the snippet parses.
    Snippet(Vec<Shape>),
    Hole(Slot),
    Focus(Slot, Box<Pat>),
    Not(Box<Pat>),
    All(Vec<Pat>),
    Any(Vec<Pat>),
    Related(Relation, Box<Pat>),
    /// A relation, and the stop past which it does not go.
    Until(Relation, Box<Pat>, Box<Pat>),
    Linked(Link, Box<Pat>),
    /// A named pattern. Its holes are its own.
    Defined(Arc<Scoped>),
    Test(Test),
}

/// A question about one node.
#[derive(Debug)]
pub enum Test {
    Role(Role),
    Kind(Vec<KindId>),
    Field(Vec<FieldId>),
    Operator(Vec<String>),
    Nth(Vec<i32>),
    Named(NameSet),
    Word(WordSet),
    Text(Regex),
    Value(Order, Literal),
    Imports(Vec<String>),
    Path(GlobSet),
    Uncovered,
    Fact(Fact),
    Late(LateFact),
}

/// A pattern with the number of holes that it needs.
#[derive(Debug)]
pub struct Scoped {
    pub pat: Pat,
    pub slots: usize,
}

impl Pat {
    /// Builds a pattern, folding what the language has settled, such as `language(go) and ...` in Python.
    pub fn new(op: Op) -> Self {
        let op = match op {
            Op::Not(inner) => inner.constant().map_or(Op::Not(inner), |value| Op::Always(!value)),
            Op::Focus(_, inner) | Op::Related(_, inner) | Op::Until(_, inner, _) | Op::Linked(_, inner)
                if inner.constant() == Some(false) =>
            {
                Op::Always(false)
            }
            Op::Defined(defined) => defined.pat.constant().map_or(Op::Defined(defined), Op::Always),
            Op::Snippet(shapes) if shapes.is_empty() => Op::Always(false),
            Op::All(operands) => return Self::joined(operands, true, Op::All),
            Op::Any(operands) => return Self::joined(operands, false, Op::Any),
            op => op,
        };
        let has_holes = match &op {
            Op::Hole(_) | Op::Focus(..) => true,
            Op::Snippet(shapes) => shapes.iter().any(Shape::has_holes),
            Op::Not(inner) | Op::Related(_, inner) | Op::Linked(_, inner) => inner.has_holes,
            Op::Until(_, inner, stop) => inner.has_holes || stop.has_holes,
            _ => false,
        };
        let asks = match &op {
            Op::Test(Test::Late(LateFact::Rejected)) => Asks::TheTypeChecker,
            Op::Test(Test::Late(_)) => Asks::TheRun,
            Op::Defined(defined) => defined.pat.asks,
            Op::Focus(_, inner) | Op::Not(inner) | Op::Related(_, inner) | Op::Linked(_, inner) => inner.asks,
            Op::Until(_, inner, stop) => inner.asks.max(stop.asks),
            _ => Asks::OnlyTheFile,
        };
        Self { op, has_holes, asks }
    }

    fn joined(mut operands: Vec<Self>, neutral: bool, join: fn(Vec<Self>) -> Op) -> Self {
        operands.retain(|operand| operand.constant() != Some(neutral));
        if operands.is_empty() || operands.iter().any(|operand| operand.constant().is_some()) {
            return Self::new(Op::Always(operands.is_empty() == neutral));
        }
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let asks = operands.iter().map(|operand| operand.asks).fold(Asks::OnlyTheFile, Asks::max);
        Self { has_holes: operands.iter().any(|operand| operand.has_holes), asks, op: join(operands) }
    }

    pub fn constant(&self) -> Option<bool> {
        if let Op::Always(value) = self.op { Some(value) } else { None }
    }
}
