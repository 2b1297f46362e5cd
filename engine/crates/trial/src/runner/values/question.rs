//! For which input a mutant differs from the original, where that can be read off its code.

use xeric_base::Change;
use xeric_parse::{Node, Role};

use super::dialects::{Dialect, is_pure};
use super::missing::InputCase;
use super::records::{Pair, Records};
use super::site::{bare, code_of};
use crate::runner::trial::Trial;

/// Each operator, with whether it holds if the left operand is less, equal and greater.
const RELATIONS: [(&str, [bool; 3]); 8] = [
    ("<", [true, false, false]),
    ("<=", [true, true, false]),
    (">", [false, false, true]),
    (">=", [false, true, true]),
    ("==", [false, true, false]),
    ("!=", [true, false, true]),
    ("===", [false, true, false]),
    ("!==", [true, false, true]),
];

#[derive(Clone, Copy, PartialEq, Eq)]
struct Relation([bool; 3]);

impl Relation {
    fn of(operator: &[u8]) -> Option<Self> {
        RELATIONS.iter().find(|(own, _)| own.as_bytes() == operator).map(|(_, holds)| Self(*holds))
    }

    fn holds(self, difference: f64) -> bool {
        self.0[usize::from(difference >= 0.0) + usize::from(difference > 0.0)]
    }
}

/// A comparison of two operands.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub node: Node<'a>,
    pub left: Node<'a>,
    pub right: Node<'a>,
    relation: Relation,
}

/// What a mutant makes of a comparison: another relation, or the same one with a step added to the operands' difference.
#[derive(Clone, Copy)]
struct Mutation {
    relation: Relation,
    step: f64,
}

pub struct Question<'a> {
    /// The mutant differs only if each of these has its truth. Each is evaluated only if those before it have theirs.
    pub truths: Vec<(Node<'a>, bool)>,
    /// A last condition, which is named and not recorded.
    also: Option<(Node<'a>, bool)>,
    /// Its operands are recorded. With a mutation, they decide.
    pub comparison: Option<Comparison<'a>>,
    mutation: Option<Mutation>,
    /// The mutant has the second of these in the place of the first, and so differs only if their values do.
    pub substitution: Option<(Node<'a>, Node<'a>)>,
}

/// The operands and the operator of a node that has just two.
fn operands(node: Node<'_>) -> Option<(Node<'_>, &[u8], Node<'_>)> {
    let (left, right) = (node.child(Role::Left)?, node.child(Role::Right)?);
    let between = node.tree().source().get(left.range().end as usize..right.range().start as usize)?;
    Some((left, between.trim_ascii(), right))
}

/// The target and the value of a statement such as `a = b`.
fn assignment_in(statement: Node<'_>) -> Option<(Node<'_>, Node<'_>)> {
    let assignment = statement.parts().next().filter(|_| statement.is(Role::Wrapper)).unwrap_or(statement);
    let (target, value) = (assignment.child(Role::Target)?, assignment.child(Role::Value)?);
    let between = statement.tree().source().get(target.range().end as usize..value.range().start as usize)?;
    let is_one_place = [Role::Identifier, Role::Member, Role::Index].iter().any(|role| target.is(*role));
    let is_chain = value.is(Role::Assignment);
    (assignment.is(Role::Assignment) && is_one_place && !is_chain && between.trim_ascii() == b"=")
        .then_some((target, value))
}

fn is_tested_for_truth(node: Node<'_>) -> bool {
    let passes_it_on = |outer: &Node<'_>| outer.is(Role::Group) || outer.is(Role::Logical);
    let is_tested =
        |own: Node<'_>| own.is(Role::Condition) || own.parent().is_some_and(|outer| outer.is(Role::Negation));
    is_tested(node) || node.ancestors().take_while(passes_it_on).any(is_tested)
}

/// Whether its value is plainly true or false.
fn is_truth(node: Node<'_>) -> bool {
    let node = bare(node);
    [Role::Comparison, Role::Negation].iter().any(|role| node.is(*role))
        || node.is(Role::Logical) && node.child(Role::Right).is_some_and(is_truth)
}

/// Whether only calls and members lie between some code and a part of it.
fn is_always_evaluated(part: Node<'_>, whole: Node<'_>) -> bool {
    let passes_on =
        |outer: Node<'_>| [Role::Call, Role::Member, Role::List, Role::Group].iter().any(|role| outer.is(*role));
    part.ancestors().take_while(|outer| *outer != whole).chain([whole]).all(passes_on) && !part.is(Role::Property)
}

impl<'a> Comparison<'a> {
    fn of(node: Node<'a>) -> Option<Self> {
        let (left, operator, right) = operands(node).filter(|_| node.is(Role::Comparison))?;
        Some(Self { node, left, right, relation: Relation::of(operator)? })
    }

    fn differs(&self, mutation: Mutation, difference: f64) -> bool {
        self.relation.holds(difference) != mutation.relation.holds(difference + mutation.step)
    }

    /// The code that is true where a mutation differs. For a step, the simplest such case.
    fn case_for(&self, mutation: Mutation) -> Option<String> {
        let (left, right) = (code_of(self.left), code_of(self.right));
        if mutation.step == 0.0 {
            let differs = [-1.0, 0.0, 1.0].map(|difference| self.differs(mutation, difference));
            return RELATIONS.iter().find(|(_, own)| *own == differs).map(|(own, _)| format!("{left} {own} {right}"));
        }
        let offset = [0, -1, 1].into_iter().find(|offset| self.differs(mutation, f64::from(*offset)))?;
        Some(match (offset, right.parse::<i32>()) {
            (0, _) => format!("{left} == {right}"),
            (_, Ok(number)) => format!("{left} == {}", i64::from(number) + i64::from(offset)),
            (1, _) => format!("{left} == {right} + 1"),
            _ => format!("{left} == {right} - 1"),
        })
    }

    fn show(&self, Pair { left, right, difference }: &Pair) -> String {
        match (bare(self.left).is(Role::Number), bare(self.right).is(Role::Number)) {
            (_, true) => left.clone(),
            (true, _) => right.clone(),
            _ if *difference < 0.0 => format!("{left} < {right}"),
            _ if *difference > 0.0 => format!("{left} > {right}"),
            _ => format!("{left} == {right}"),
        }
    }
}

impl<'a> Question<'a> {
    pub fn of(trial: &Trial<'a>, dialect: Dialect) -> Option<Self> {
        let node = bare(trial.node);
        let of_truths = |truths: Vec<(Node<'a>, bool)>, also| {
            let comparison = truths.last().and_then(|(last, _)| Comparison::of(bare(*last)));
            Some(Self { truths, also, comparison, mutation: None, substitution: None })
        };
        let of_comparison = |comparison, relation, step| {
            let mutation = Some(Mutation { relation, step });
            Some(Self { truths: Vec::new(), also: None, comparison: Some(comparison), mutation, substitution: None })
        };
        let of_substitution = |value: Node<'a>, other: Node<'a>| {
            let substitution = Some((value, other));
            is_pure(other).then(|| Self {
                truths: Vec::new(),
                also: None,
                comparison: None,
                mutation: None,
                substitution,
            })
        };
        match trial.typed_change() {
            Change::Unwrapped if node.range() == trial.edit.range => {
                let is_left =
                    |part: &Node<'_>| part.is_part() && part.text() == trial.edit.replacement && *part != node;
                of_substitution(node, node.subtree().find(is_left).filter(|part| is_always_evaluated(*part, node))?)
            }
            Change::Removed if let Some((target, value)) = assignment_in(node) => of_substitution(value, target),
            change @ (Change::True | Change::False) if !node.is(Role::Boolean) => {
                of_truths(vec![(node, change == Change::False)], None)
            }
            Change::Removed => {
                let branch = node.subtree().find(|own| own.is(Role::Branch) && own.range() == node.range())?;
                let condition = branch.child(Role::Condition)?;
                let has_only_one_body = branch.parts().filter(|part| *part != condition).count() == 1;
                of_truths(vec![(bare(condition), true)], None).filter(|_| has_only_one_body)
            }
            change @ (Change::Left | Change::Right) if node.is(Role::Logical) => {
                let (left, operator, right) = operands(node)?;
                let is_and = match operator {
                    b"&&" | b"and" => true,
                    b"||" | b"or" => false,
                    _ => return None,
                };
                // In `name or default`, the left operand alone says which of the two is the value.
                let picks_a_value = dialect.is_dynamic() && !is_tested_for_truth(node) && !is_truth(right);
                match change {
                    _ if picks_a_value => of_truths(vec![(left, is_and == (change == Change::Left))], None),
                    Change::Left => of_truths(vec![(left, is_and), (right, !is_and)], None),
                    _ => of_truths(vec![(left, !is_and)], Some((right, is_and))),
                }
            }
            Change::To(operator) => of_comparison(Comparison::of(node)?, Relation::of(operator.as_bytes())?, 0.0),
            change @ (Change::PlusOne | Change::MinusOne) => {
                let comparison = Comparison::of(node.ancestors().find(|outer| !outer.is(Role::Group))?)?;
                let is_raised = (change == Change::PlusOne) == (bare(comparison.left) == node);
                of_comparison(comparison, comparison.relation, if is_raised { 1.0 } else { -1.0 })
            }
            _ => None,
        }
    }

    /// The number of the probe for one of its truths, or after those for its comparison. `own` is the question's number.
    pub fn probe(own: usize, place: usize) -> usize {
        own * 4 + place
    }

    /// What must all hold for the mutant to differ.
    pub fn conditions(&self) -> Option<Vec<(String, Option<bool>)>> {
        if let Some((comparison, mutation)) = self.comparison.zip(self.mutation) {
            return Some(vec![(comparison.case_for(mutation)?, None)]);
        }
        if let Some((value, other)) = self.substitution {
            let binds_loosely = [Role::Comparison, Role::Logical, Role::Negation, Role::Compound];
            let code = code_of(value);
            let code = if binds_loosely.iter().any(|role| bare(value).is(*role)) { format!("({code})") } else { code };
            return Some(vec![(format!("{code} != {}", code_of(other)), None)]);
        }
        Some(self.truths.iter().chain(&self.also).map(|(node, truth)| (code_of(*node), Some(*truth))).collect())
    }

    /// Whether the mutant changes the value of this expression just if the conditions hold.
    pub fn decides(&self, trial: &Trial<'a>, expression: Node<'a>) -> bool {
        match self.comparison.filter(|_| self.mutation.is_some()) {
            Some(comparison) => comparison.node == expression,
            None => self.substitution.is_none() && bare(trial.node) == bare(expression),
        }
    }

    /// The input for which the mutant differs, and whether a test has it. `None` if the records do not tell.
    pub fn answer(&self, own: usize, records: &Records) -> Option<(InputCase, bool)> {
        let compared = Self::probe(own, self.truths.len());
        let pairs = Vec::from_iter(records.pairs(compared).filter(|_| !records.others.contains(&compared)));
        let conditions = self.conditions()?;
        let show = |pair: &&Pair| self.comparison.map(|comparison| comparison.show(pair));
        if let Some((comparison, mutation)) = self.comparison.zip(self.mutation) {
            let found = pairs.iter().position(|pair| comparison.differs(mutation, pair.difference));
            let nearest = Vec::from_iter(found.map_or(&pairs[..], |at| &pairs[at..=at]).iter().filter_map(show));
            return (!pairs.is_empty())
                .then(|| (InputCase { conditions, nearest, tests_tried: None }, found.is_some()));
        }
        let has = |place: usize, truth: bool| records.truths.contains(&(Self::probe(own, place), truth));
        if self.substitution.is_some() {
            let is_known = (has(0, true) || has(0, false)) && !records.others.contains(&Self::probe(own, 0));
            return is_known.then(|| (InputCase { conditions, nearest: Vec::new(), tests_tried: None }, has(0, true)));
        }
        let is_unclear = (0..self.truths.len()).any(|place| records.others.contains(&Self::probe(own, place)));
        let is_had = self.truths.iter().enumerate().all(|(place, (_, truth))| has(place, *truth));
        if is_unclear || !has(0, true) && !has(0, false) || is_had && self.also.is_some() {
            return None;
        }
        // The pair that is nearest to the other truth.
        let nearest = pairs.iter().filter(|_| !is_had).min_by(|a, b| a.difference.abs().total_cmp(&b.difference.abs()));
        let is_about_order = self.comparison.is_some_and(|own| own.relation.0[0] != own.relation.0[2]);
        let nearest = Vec::from_iter(nearest.filter(|_| is_about_order).and_then(show));
        Some((InputCase { conditions, nearest, tests_tried: None }, is_had))
    }
}
