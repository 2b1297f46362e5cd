//! The last step: makes the report from the chosen mutants and their verdicts.

use std::collections::{BTreeSet, HashMap};

use xeric_base::{Status, listing};
use xeric_trial::{Effort, Item, Need, SuiteSummary, TestPlace, TrialError, Typing};

use super::Scope;
use super::chosen::Chosen;
use super::files::ChangedFile;
use super::findings::Weighed;
use super::plan::Plan;
use super::unsupported::NO_PLUGIN;
use crate::feedback::content;
use crate::propose::MutantId;
use crate::report::{Additions, FullReport, Funnel, Hint, Mutant, Part, Report, VERSION, counted, mark_findings};
use crate::select::Shard;
use crate::surface;

/// What testing found. It is the default if nothing was tested.
#[derive(Default)]
pub struct Tested {
    pub items: HashMap<MutantId, Item>,
    pub weighed: Weighed,
    /// For each finding, the places of its tests, the nearest first.
    pub nearest_tests: HashMap<MutantId, Vec<TestPlace>>,
    pub effort: Effort,
    pub suites: Vec<SuiteSummary>,
    pub warnings: Vec<String>,
    /// Why it did not reach the end.
    pub failure: Option<TrialError>,
    /// What git's HEAD was.
    pub commit: Option<String>,
}

/// The report of mutants that were only listed.
pub fn of_listing(plan: &Plan<'_>, mut chosen: Chosen) -> FullReport {
    let additions =
        Additions { without_coverage: std::mem::take(&mut chosen.without_coverage), ..Additions::default() };
    FullReport { report: assemble(plan, chosen, None), suites: Vec::new(), additions }
}

pub fn of_run(plan: &Plan<'_>, mut chosen: Chosen, tested: &Tested, findings_per_file: usize) -> FullReport {
    let failure = tested.failure.as_ref().filter(|failure| !matches!(failure, TrialError::Interrupted));
    let mut additions = Additions {
        without_coverage: std::mem::take(&mut chosen.without_coverage),
        details: tested.weighed.details.clone(),
        untried: take_out_untried(&mut chosen, tested),
        is_of_named: !plan.named.is_empty(),
        // The rest of the message is the tests' output, which may have secrets.
        failure: failure.and_then(|failure| failure.to_string().lines().next().map(str::to_owned)),
        ..Additions::default()
    };
    for mutant in &mut chosen.mutants {
        let Some(Item { verdict, typing, .. }) = tested.items.get(&mutant.id) else { continue };
        (mutant.status, mutant.reason) = (verdict.status, verdict.reason.clone());
        if verdict.status == Status::Survived {
            let details = additions.details.entry(mutant.id).or_default();
            details.confirmed = Some(!verdict.is_provisional);
            if let Some(Typing::Rejected(error)) = typing {
                mutant.reason = Some(error.clone());
            } else if verdict.is_provisional && tested.failure.is_some() && details.hidden_by.is_empty() {
                (mutant.reason, details.contest) = (Some(surface::UNCONFIRMED.to_owned()), None);
            }
        }
    }
    let limit = findings_per_file.saturating_mul(chosen.funnel.files);
    mark_findings(&mut chosen.mutants, &chosen.dismissed, &mut additions.details, limit);
    if plan.choice.shard.is_none() {
        additions.details.values_mut().for_each(|details| details.contest = None);
    }
    let seen: HashMap<_, _> =
        tested.weighed.seen.iter().map(|(path, seen)| (path, content(seen.to_bytes().into()))).collect();
    for evidence in chosen.evidence.iter_mut().filter(|own| additions.details.contains_key(&own.case.id)) {
        seen.get(&evidence.case.path).into_iter().for_each(|seen| evidence.set_seen(seen.clone()));
    }

    for mutant in &chosen.mutants {
        name_tests(mutant, tested, &mut additions);
    }

    let mut report = assemble(plan, chosen, Some(findings_per_file));
    report.warnings.extend_from_slice(&tested.warnings);
    let pending = report.count(Status::Pending);
    if pending > 0 && tested.failure.is_none() {
        let left = counted(pending, "mutant");
        report
            .warnings
            .push(format!("the budget ran out with {left} left; another run goes on from there if nothing changes"));
    }
    let is_unconfirmed = |mutant: &Mutant| mutant.reason.as_deref() == Some(surface::UNCONFIRMED);
    let partial = pending > 0 || report.mutants.iter().any(is_unconfirmed);
    let report = Report { partial, effort: tested.effort, commit: tested.commit.clone(), ..report };
    FullReport { report, suites: tested.suites.clone(), additions }
}

/// Gives a mutant its tests, and a finding what those lack. A shard's other survivors may become findings when it is merged.
fn name_tests(mutant: &Mutant, tested: &Tested, additions: &mut Additions) {
    const MOST_PLACES: usize = 10;
    let Some(item) = tested.items.get(&mutant.id) else { return };
    if item.covered_by.is_empty() && item.killers.is_empty() {
        return;
    }
    let details = additions.details.entry(mutant.id).or_default();
    (details.covered_by, details.killed_by) = (item.covered_by.clone(), item.killers.clone());
    if let Some(places) = tested.nearest_tests.get(&mutant.id) {
        details.covered_by = places.iter().map(|place| place.name.clone()).collect();
        let mut seen = BTreeSet::new();
        let each_once = places.iter().filter(|place| place.line.is_none() || seen.insert((&place.path, place.line)));
        details.nearest_tests = each_once.take(MOST_PLACES).cloned().collect();
        details.missing = item.missing.as_ref().and_then(Hint::of);
    }
    // The list is cut short, and a killer has reached it.
    let unlisted = Vec::from_iter(item.killers.iter().filter(|name| !item.covered_by.contains(name)).cloned());
    if !details.covered_by.is_empty() {
        details.covered_by.splice(..0, unlisted);
    }
}

/// Takes out the lines' further mutants that got no verdict. Returns how many of them a thorough run wanted to test.
fn take_out_untried(chosen: &mut Chosen, tested: &Tested) -> usize {
    let prospects = &chosen.prospects;
    let is_untried = |mutant: &mut Mutant| match tested.items.get(&mutant.id) {
        Some(item) => item.need != Need::Required && item.verdict.status == Status::Pending,
        None => prospects[&mutant.id].need != Need::Required,
    };
    chosen.mutants.extract_if(.., is_untried).filter(|one| prospects[&one.id].need == Need::Spare).count()
}

/// The warning that the team's server failed. Ask for it last, after the last request to that server.
pub fn server_warning(plan: &Plan<'_>) -> Option<String> {
    let trouble = plan.choice.team.as_ref()?.trouble()?;
    Some(format!("{trouble}; going on with this project's own history"))
}

fn assemble(plan: &Plan<'_>, chosen: Chosen, findings_per_file: Option<usize>) -> Report {
    let mut skipped = [plan.files.skipped.clone(), chosen.skipped].concat();
    skipped.sort_by(|a, b| a.path.cmp(&b.path));
    let troubles = skipped.iter().filter(|skipped| skipped.is_trouble);
    let mut troubles = Vec::from_iter(troubles.map(|skipped| format!("skipped {}: {}", skipped.path, skipped.reason)));
    let unsupported = skipped.iter().filter(|skipped| skipped.reason.starts_with(NO_PLUGIN));
    let unsupported = Vec::from_iter(unsupported.map(|skipped| skipped.path.to_string()));
    if !unsupported.is_empty() {
        troubles.push(format!("not mutated, for want of a plugin for the language: {}", listing(&unsupported)));
    }
    let mut report = Report {
        version: VERSION,
        snapshot: plan.snapshot.id().to_owned(),
        partial: false,
        shard: plan.choice.shard.map(|shard| part(plan, shard, findings_per_file)),
        commit: None,
        files: chosen.files,
        mutants: chosen.mutants,
        suppressed: chosen.suppressed,
        narrowed: chosen.narrowed,
        dismissed: chosen.dismissed,
        skipped,
        funnel: chosen.funnel,
        effort: Effort::default(),
        note: None,
        warnings: [plan.warnings.clone(), chosen.warnings, troubles].concat(),
        evidence: chosen.evidence.into_iter().map(|evidence| (evidence.case.id, evidence)).collect(),
        trees: chosen.trees,
    };
    report.count_verdicts();
    if report.funnel.mutants == 0 {
        report.note = Some(format!("No mutants: {}.", why_none(plan, &report)));
    }
    report
}

pub fn part(plan: &Plan<'_>, shard: Shard, findings_per_file: Option<usize>) -> Part {
    let choice = plan.choice;
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{:?} {} {}", choice.strategy, choice.seed, choice.suppress).as_bytes());
    hasher.update(if plan.others == Some(Need::Spare) { b"thorough" } else { b"" });
    for ChangedFile { path, lines, source, .. } in &plan.files.sources {
        hasher.update(format!("{path} {lines:?} {}", blake3::hash(source)).as_bytes());
    }
    Part { shard, change: hasher.finalize().to_hex()[..16].to_owned(), findings_per_file }
}

fn why_none(plan: &Plan<'_>, report: &Report) -> String {
    let Funnel { files, changed_lines, covered_lines, non_arid_lines, .. } = report.funnel;
    if files == 0 && report.skipped.iter().any(|skipped| !skipped.reason.starts_with(NO_PLUGIN)) {
        let reasons: BTreeSet<&str> = report.skipped.iter().map(|skipped| skipped.reason.as_str()).collect();
        format!("every changed source file was skipped ({})", Vec::from_iter(reasons).join("; "))
    } else if files == 0 && plan.files.others > 0 && !matches!(plan.choice.scope, Scope::All) {
        format!(
            "of {}, none is in a language with a plugin ({})",
            counted(plan.files.others, "changed file"),
            plan.snapshot.language_names()
        )
    } else if files == 0 {
        match (&plan.choice.scope, &plan.files.base) {
            (Scope::All, _) => {
                format!("no file here is in a language with a plugin ({})", plan.snapshot.language_names())
            }
            (_, Some(base)) => {
                format!("no line is new against {base}; choose other lines with --base REV or --all")
            }
            (Scope::Diff { name, .. }, _) if name == Scope::STAGED => "no new line is staged".to_owned(),
            _ => "the diff adds no line".to_owned(),
        }
    } else if changed_lines == 0 {
        "the changed lines hold no code".to_owned()
    } else if covered_lines == 0 || !report.mutants.is_empty() {
        "no test runs the changed lines that could be mutated".to_owned()
    } else if !report.dismissed.is_empty() {
        "those of the changed lines have been answered as not useful".to_owned()
    } else if non_arid_lines == 0 {
        "all the changed code is arid; `xeric explain FILE` says why".to_owned()
    } else if let Some(shard) = plan.choice.shard {
        format!("none falls to shard {shard}")
    } else {
        "no operator applies to the changed lines".to_owned()
    }
}
