//! Keeps a run in a store: the project's own, or a server's.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xeric_base::Status;
use xeric_store::{Kept, Run, RunFacts, Store, Verdict};

use crate::feedback::exchange::Written;
use crate::feedback::{Case, content};
use crate::project::STATE_FOLDER;
use crate::propose::MutantId;
use crate::report::{Additions, AnyReport, FullReport, Provenance, VERSION};
use crate::select::history::Key;
use crate::select::pick_key;
use crate::snapshot::RuleSet;
use crate::{Error, Project};

/// What history keeps of a mutant. Nothing, unless the tests or the build have judged it.
pub fn verdict(case: &Case, status: Status) -> Option<Verdict> {
    let status = match status {
        Status::Survived => "survived",
        Status::Killed => "killed",
        Status::Timeout => "timeout",
        Status::Unviable => "unviable",
        Status::Pending | Status::NotCovered | Status::Error => return None,
    };
    Some(Verdict {
        mutant: case.id.0,
        status,
        language: case.language.clone(),
        operator: case.operator.to_string(),
        context: case.context.to_bytes(),
        keys: case.context.keys(&case.operator, &case.change).all().collect(),
    })
}

/// All that is kept of a run. Its JSON is the request of `POST /v1/runs`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Submission {
    version: u32,
    strategy: String,
    seed: u64,
    report: FullReport,
    /// Each mutant that was judged, and the key of its line if it is to stay that line's choice.
    cases: Vec<(Case, Option<Key>)>,
    contents: Vec<Written>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<RuleSet>,
}

impl Submission {
    /// `picks` are to stay their lines' choices.
    pub(crate) fn of(full: &FullReport, strategy: String, seed: u64, picks: &HashSet<MutantId>) -> Self {
        let report = &full.report;
        let (mut cases, mut contents) = (Vec::new(), BTreeMap::new());
        let judged = report
            .mutants
            .iter()
            .filter(|mutant| !matches!(mutant.status, Status::Pending | Status::NotCovered | Status::Error));
        for (status, evidence) in judged.filter_map(|mutant| Some((mutant.status, report.evidence.get(&mutant.id)?))) {
            // A line whose mutant did not build may get another.
            let stays = picks.contains(&evidence.case.id) && status != Status::Unviable;
            cases.push((evidence.case.clone(), stays.then(|| Key(pick_key(evidence.line_key, seed)))));
            contents.extend(
                evidence.contents.iter().filter(|_| status == Status::Survived).map(|own| (&own.hash, &own.bytes)),
            );
        }
        let at_hand = report.files.iter().filter(|file| !file.source.is_empty());
        contents.extend(at_hand.map(|file| (&file.hash, &file.source)));
        Self {
            version: VERSION,
            strategy,
            seed,
            report: full.clone(),
            cases,
            contents: contents.into_values().map(|bytes| Written::of(&content(Arc::clone(bytes)))).collect(),
            rules: None,
        }
    }

    pub(crate) fn report(&self) -> &FullReport {
        &self.report
    }

    /// The merged report of some shards, with all that they have to keep.
    pub(crate) fn joined(full: &FullReport, shards: Vec<Self>) -> Self {
        let mut all = Self::of(full, "merged".to_owned(), 0, &HashSet::new());
        for shard in shards {
            (all.strategy, all.seed) = (shard.strategy, shard.seed);
            all.cases.extend(shard.cases);
            all.contents.extend(shard.contents);
        }
        all.contents.sort_by(|a, b| a.hash().cmp(b.hash()));
        all.contents.dedup_by(|a, b| a.hash() == b.hash());
        all
    }

    /// For a server, which does not have the project's rules.
    pub(crate) fn with_rules_of(self, project: &Project) -> Self {
        Self { rules: RuleSet::committed_in(project), ..self }
    }

    /// Returns the run's number.
    pub fn keep(self, project: &Project) -> Result<u64, Error> {
        let bad = |cause: &str| {
            Error::usage(
                format!("this run cannot be kept: {cause}"),
                "send it with `xeric run --server`, of this version or an earlier one",
            )
        };
        if self.version > VERSION {
            return Err(bad("it is of a later xeric"));
        }
        let contents: Option<Vec<_>> = self.contents.into_iter().map(Written::read).collect();
        let report = &self.report.report;
        let mut run = Run {
            time: jiff::Timestamp::now().as_millisecond(),
            snapshot: report.snapshot.clone(),
            strategy: self.strategy,
            seed: self.seed,
            contents: contents.ok_or_else(|| bad("a content does not have its hash"))?,
            kept: Some(Kept {
                summary: summary(&self.report).to_string(),
                report: serde_json::to_string(&self.report).unwrap_or_default(),
            }),
            ..Run::default()
        };
        let statuses: HashMap<_, _> = report.mutants.iter().map(|mutant| (mutant.id, mutant.status)).collect();
        let hashes: HashSet<&String> = run.contents.iter().map(|content| &content.hash).collect();
        for (case, pick) in &self.cases {
            let status = statuses.get(&case.id).copied().unwrap_or(Status::Pending);
            run.verdicts.extend(verdict(case, status));
            run.picks.extend(pick.map(|line| (line.0, case.id.0)));
            if status == Status::Survived {
                case.hashes()
                    .all(|hash| hashes.contains(hash))
                    .then_some(())
                    .ok_or_else(|| bad("a survivor lacks its source"))?;
                run.cases.push(case.stored());
            }
        }
        let (mut facts, Additions { repository, provenance, .. }) = (RunFacts::default(), &self.report.additions);
        let Provenance { branch, subject, author, request, uncommitted, .. } = provenance.clone().unwrap_or_default();
        (facts.repository, facts.branch, facts.author) = (repository.clone(), branch, author);
        (facts.request, facts.is_uncommitted) = (request, uncommitted);
        facts.words = Vec::from_iter(report.commit.clone().into_iter().chain(subject)).join(" ");
        let sent = report.files.iter().filter(|file| hashes.contains(&file.hash));
        facts.files = sent.map(|file| (file.path.to_string(), file.hash.clone())).collect();
        facts.rules = self.rules.map(|rules| (rules.time, serde_json::to_string(&rules).unwrap_or_default()));
        Ok(Store::create(&project.path(STATE_FOLDER))?.add_run_with(&run, &facts)?)
    }
}

/// What a list of runs shows.
fn summary(full: &FullReport) -> serde_json::Value {
    let FullReport { report, additions, .. } = full;
    let paths = Vec::from_iter(report.files.iter().map(|file| file.path.to_string()));
    serde_json::json!({
        "commit": report.commit, "files": crate::report::listing(&paths), "funnel": report.funnel, "partial": report.partial,
        "repository": additions.repository, "provenance": additions.provenance, "shard": report.shard,
        "failure": additions.failure, "named": additions.is_of_named, "fixed": additions.fixed.len(),
        "dismissed": report.dismissed.len(), "unshown": full.unshown(),
    })
}
