//! Joins the reports of a run's shards into the report that one run would have given.

use std::collections::BTreeMap;

use super::{Additions, FullReport, Report, join_suites, listing, mark_findings};
use crate::{Error, surface};

const AGAIN: &str = "run every shard on the same commit, with the same xeric, rules and flags";

/// As [`merge`], and joins the added fields too.
pub fn merge_full(reports: Vec<(String, FullReport)>, findings_per_file: Option<usize>) -> Result<FullReport, Error> {
    let mut in_order: Vec<&FullReport> = reports.iter().map(|(_, full)| full).collect();
    in_order.sort_by_key(|full| full.report.shard.as_ref().map(|part| part.shard.index));
    let suites = join_suites(in_order.into_iter().flat_map(|full| full.suites.clone()));
    let mut additions = Additions::default();
    for (_, full) in &reports {
        additions.details.extend(full.additions.details.clone());
        additions.untried += full.additions.untried;
        additions.without_coverage.extend(full.additions.without_coverage.clone());
        additions.fixed.extend(&full.additions.fixed);
        additions.repository = additions.repository.or(full.additions.repository.clone());
        additions.provenance = additions.provenance.or(full.additions.provenance.clone());
        additions.failure = additions.failure.or(full.additions.failure.clone());
    }
    additions.fixed.sort();
    additions.without_coverage.sort();
    additions.without_coverage.dedup();
    let reports = reports.into_iter().map(|(name, full)| (name, full.report)).collect();
    let (mut report, limit) = join(reports, findings_per_file)?;
    // The shards of an earlier xeric say nothing of gaps.
    if additions.details.values().any(|details| details.usefulness.is_some()) {
        mark_findings(&mut report.mutants, &report.dismissed, &mut additions.details, limit);
    } else {
        surface::surface(&mut report.mutants, limit);
    }
    additions.details.values_mut().for_each(|details| details.contest = None);
    report.count_verdicts();
    Ok(FullReport { report, suites, additions })
}

/// Each report with its name. `findings_per_file` may lower the cap that the shards ran with. A [`Report`] does not
/// say which survivors are hidden or grouped, so the findings are chosen among those that the shards show.
pub fn merge(reports: Vec<(String, Report)>, findings_per_file: Option<usize>) -> Result<Report, Error> {
    let (mut all, limit) = join(reports, findings_per_file)?;
    let kept = surface::choose(all.mutants.iter().enumerate().filter(|(_, mutant)| mutant.surfaced).collect(), limit);
    all.mutants.iter_mut().enumerate().for_each(|(at, mutant)| mutant.surfaced = kept.contains(&at));
    all.count_verdicts();
    Ok(all)
}

/// Also returns the most findings that it may have.
fn join(reports: Vec<(String, Report)>, findings_per_file: Option<usize>) -> Result<(Report, usize), Error> {
    let mut shards: BTreeMap<u64, (String, super::Part, Report)> = BTreeMap::new();
    for (name, report) in reports {
        let Some(part) = report.shard.clone() else {
            return Err(Error::usage(
                format!("{name} is not of a shard"),
                "give the reports of `xeric run --shard K/N`",
            ));
        };
        if let Some((other, first, Report { snapshot, .. })) = shards.values().next() {
            let differences = [
                (first.shard.count != part.shard.count, "the number of shards"),
                (*snapshot != report.snapshot, "their rules or plugins"),
                (first.change != part.change, "the change, or the choice of mutants"),
                (first.findings_per_file != part.findings_per_file, "the cap on findings"),
            ];
            if let Some((_, what)) = differences.into_iter().find(|(differs, _)| *differs) {
                return Err(Error::usage(
                    format!("{name} and {other} are not of one run: they differ in {what}"),
                    AGAIN,
                ));
            }
        }
        let shard = part.shard;
        if let Some((other, ..)) = shards.insert(shard.index, (name.clone(), part, report)) {
            return Err(Error::usage(format!("{other} and {name} are both shard {shard}"), "give each shard once"));
        }
    }
    let count = shards.values().next().map_or(1, |(_, part, _)| part.shard.count);
    let missing: Vec<String> = (1..=count)
        .filter(|index| !shards.contains_key(index))
        .take(100)
        .map(|index| format!("{index}/{count}"))
        .collect();
    let mut shards = shards.into_values();
    let Some((_, part, mut all)) = shards.next().filter(|_| missing.is_empty()) else {
        return Err(Error::usage(
            format!("there is no report of shard {}", listing(&missing)),
            "run it, and give its report too",
        ));
    };
    for (.., mut next) in shards {
        // The changed files are the same, or it would have been refused. The tests may not be.
        if let Some((first, other)) =
            all.commit.as_ref().zip(next.commit.as_ref()).filter(|(first, other)| first != other)
        {
            next.warnings.push(format!(
                "the shards ran on commits {first:.8} and {other:.8}, so their tests may differ; {AGAIN}"
            ));
        }
        all.partial |= next.partial;
        all.effort += next.effort;
        all.mutants.extend(next.mutants);
        all.dismissed.extend(next.dismissed);
        all.warnings
            .extend(next.warnings.into_iter().filter(|warning| !all.warnings.contains(warning)).collect::<Vec<_>>());
    }
    // All of a line is in one shard, and in the order of the file there.
    for mutants in [&mut all.mutants, &mut all.dismissed] {
        mutants.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
    }
    let cap = findings_per_file.unwrap_or(usize::MAX).min(part.findings_per_file.unwrap_or(0));
    let limit = cap.saturating_mul(all.funnel.files);
    all.count_verdicts();
    all.shard = None;
    all.note = all.note.filter(|_| all.funnel.mutants == 0);
    Ok((all, limit))
}
