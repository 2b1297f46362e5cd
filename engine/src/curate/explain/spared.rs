//! Says why some code in an arid span is mutated all the same.

use xeric_arid::{Catalogue, Labels, SparedBy};
use xeric_base::{ByteRange, text};
use xeric_parse::Tree;

use crate::report::Suppressed;
use crate::wording::{one_line, quoted};

/// The most that are named for one span.
const MOST_NAMED: usize = 3;

/// Gives each span that rules make arid a `reason` that names what is spared in it, if anything is.
pub(super) fn name_spared(spans: &mut [Suppressed], labels: &Labels<'_>, catalogue: &Catalogue, tree: &Tree) {
    let all = labels.spared();
    for span in spans.iter_mut().filter(|span| !span.rules.iter().any(|id| id == xeric_arid::IGNORE_ID)) {
        let inside = all.iter().filter(|spared| (span.start_byte..span.end_byte).contains(&spared.range.start));
        let mut sentences = Vec::from_iter(inside.map(|spared| sentence(spared.range, &spared.by, catalogue, tree)));
        if sentences.len() > MOST_NAMED {
            let more = sentences.split_off(MOST_NAMED).len();
            sentences.push(format!("and {more} more"));
        }
        span.reason = (!sentences.is_empty()).then(|| sentences.join("; "));
    }
}

pub(in crate::curate) fn sentence(range: ByteRange, by: &SparedBy, catalogue: &Catalogue, tree: &Tree) -> String {
    let code = quoted(&one_line(&text::display(&tree.source()[range.indices()]), 40));
    match by {
        SparedBy::Except(pattern) => format!("{} spares {code}", quoted(&format!("except {}", one_line(pattern, 40)))),
        SparedBy::Exception(rule) => format!("the exception {} spares {code}", catalogue.rule(*rule).id.text),
        _ => format!(
            "the header on line {} does work, so its statement can be removed",
            tree.lines().line_of(range.start)
        ),
    }
}
