//! Asks a plugin how mutants are put behind a switch. That interface is optional.

use std::sync::Arc;

use xeric_base::schemata::{Form, Placement, Unit};
use xeric_base::{ByteRange, LineSet, RepoPath};
use xeric_parse::{NodeId, Tree};

use crate::wit::{mutator, schemata};
use crate::{Fault, Plugin, PluginError, Request, convert};

/// A form is written out for each mutant.
const LONGEST_FORM: usize = 1000;

fn file(path: &RepoPath, tree: &Tree) -> mutator::File {
    convert::file(&Request { path, tree, lines: &LineSet::new(), is_arid: &|_| false, extra_operators: &[] })
}

/// `inner` is the code that it must hold.
fn checked(schemata::Unit { start, end, form }: schemata::Unit, inner: ByteRange, tree: &Tree) -> Result<Unit, String> {
    let (range, schemata::Form { original, variant, last_variant, end: each_end, close }) =
        (ByteRange { start, end }, form);
    let flaw = if tree.source().get(range.indices()).is_none() {
        "is not a range of the file"
    } else if !range.contains(inner) {
        "does not hold the code that it is for"
    } else if !original.contains('@') {
        "has a form that does not call the switch, which is written `@`"
    } else if [&original, &variant, &last_variant, &each_end, &close].iter().any(|text| text.len() > LONGEST_FORM) {
        "has a form that is far too long"
    } else {
        return Ok((range, Arc::new(Form { original, variant, last_variant, end: each_end, close })));
    };
    Err(format!("its unit of bytes {start}..{end} {flaw}"))
}

impl Plugin {
    pub fn has_schemata(&self) -> bool {
        schemata::GuestIndices::new(&self.component).is_ok()
    }

    /// Checks that there is one answer for each question.
    fn each<Q, A, T>(
        &self,
        call: String,
        (questions, answers): (&[Q], Vec<A>),
        check: impl Fn(&Q, A) -> Result<T, String>,
    ) -> Result<Vec<T>, PluginError> {
        let all = match questions.len() == answers.len() {
            true => questions.iter().zip(answers).map(|(question, answer)| check(question, answer)).collect(),
            false => Err(format!("it gave {} answers where {} were asked for", answers.len(), questions.len())),
        };
        all.map_err(|cause| self.error(Fault::Call { call, cause }))
    }

    /// Each edit is a node, a range, and the word for its change.
    pub fn place(
        &self,
        path: &RepoPath,
        tree: &Tree,
        edits: &[(NodeId, ByteRange, &str)],
    ) -> Result<Vec<Placement>, PluginError> {
        let Ok(exports) = schemata::GuestIndices::new(&self.component) else {
            return Ok(vec![Placement::Plain; edits.len()]);
        };
        let to_wit = |&(node, ByteRange { start, end }, change): &(NodeId, _, &str)| schemata::Edit {
            node,
            start,
            end,
            change: change.to_owned(),
        };
        let (call, asked) = (format!("place({path})"), Vec::from_iter(edits.iter().map(to_wit)));
        let answers = self.call(&call, tree.source().len(), |store, instance| {
            exports.load(&mut *store, instance)?.call_place(store, &file(path, tree), &asked).map(Ok)
        })?;
        self.each(call, (edits, answers), |(_, range, _), answer| match answer {
            schemata::Placement::Switched(unit) => checked(unit, *range, tree).map(Placement::Switched),
            schemata::Placement::Plain => Ok(Placement::Plain),
            schemata::Placement::Inlined => Ok(Placement::Inlined),
        })
    }

    pub fn counters(&self, path: &RepoPath, tree: &Tree, nodes: &[NodeId]) -> Result<Vec<Option<Unit>>, PluginError> {
        let Ok(exports) = schemata::GuestIndices::new(&self.component) else { return Ok(vec![None; nodes.len()]) };
        let call = format!("counters({path})");
        let answers = self.call(&call, tree.source().len(), |store, instance| {
            exports.load(&mut *store, instance)?.call_counters(store, &file(path, tree), nodes).map(Ok)
        })?;
        self.each(call, (nodes, answers), |node, answer| {
            answer.map(|unit| checked(unit, tree.node(*node).range(), tree)).transpose()
        })
    }
}
