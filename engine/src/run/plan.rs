//! From changed files to a report of pending mutants.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;
use xeric_base::RepoPath;
use xeric_parse::Tree;
use xeric_trial::{Coverage, Effort, SourceFile};

use super::files::{ChangedFile, ChangedFiles, changed_files};
use super::{Choice, Scope};
use crate::feedback::{Evidence, Exhibit, Feedback};
use crate::propose::{self, Candidate, Input, Proposed, Suppression};
use crate::report::{File, Funnel, Mutant, Narrowed, Part, Report, Skipped, VERSION, counted};
use crate::select::{Guide, Selection, Shard, select};
use crate::{Error, Project, Snapshot, coverage};

pub struct Plan<'a> {
    snapshot: &'a Snapshot,
    choice: &'a Choice,
    files: ChangedFiles<'a>,
    guide: Arc<Guide>,
    pub given_coverage: Coverage,
    warnings: Vec<String>,
    /// Only a run has one.
    pub findings_per_file: Option<usize>,
}

/// One file's share of a report.
#[derive(Default)]
struct Share {
    mutants: Vec<Mutant>,
    dismissed: Vec<Mutant>,
    evidence: Vec<Evidence>,
    narrowed: Vec<Narrowed>,
    rest: Proposed,
    file: Option<File>,
    tree: Option<(RepoPath, Arc<Tree>)>,
}

impl<'a> Plan<'a> {
    pub fn new(project: &Project, snapshot: &'a Snapshot, choice: &'a Choice) -> Result<Self, Error> {
        let files = changed_files(project, snapshot, &choice.scope, &choice.paths)?;
        let mut warnings = Vec::new();
        let mut given_coverage = Coverage::new();
        if !choice.coverage.is_empty() {
            let wanted: Vec<&RepoPath> = files.sources.iter().map(|file| &file.path).collect();
            given_coverage = coverage::read(project, &choice.coverage, &wanted, &mut |warning| warnings.push(warning))?;
        }
        let mut feedback = Feedback::without_sources(project)?;
        choice.team.iter().for_each(|team| feedback.merge(team.votes()));
        let guide = Guide::of(project, feedback).with_history(choice.team.clone().map(|team| team as _));
        Ok(Self { given_coverage, warnings, ..Self::of(snapshot, choice, files, Arc::new(guide)) })
    }

    pub fn of(snapshot: &'a Snapshot, choice: &'a Choice, files: ChangedFiles<'a>, guide: Arc<Guide>) -> Self {
        Self {
            snapshot,
            choice,
            files,
            guide,
            given_coverage: Coverage::new(),
            warnings: Vec::new(),
            findings_per_file: None,
        }
    }

    pub fn has_given_coverage(&self) -> bool {
        !self.choice.coverage.is_empty()
    }

    fn part(&self, shard: Shard) -> Part {
        let Choice { strategy, seed, suppress, .. } = self.choice;
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{strategy:?} {seed} {suppress}").as_bytes());
        for ChangedFile { path, lines, source, .. } in &self.files.sources {
            hasher.update(format!("{path} {lines:?} {}", blake3::hash(source)).as_bytes());
        }
        Part { shard, change: hasher.finalize().to_hex()[..16].to_owned(), findings_per_file: self.findings_per_file }
    }

    /// Skips files that cannot be tested, each for its reason.
    pub fn leave_out(&mut self, files: Vec<(RepoPath, String)>) {
        for (path, why) in files {
            self.files.sources.retain(|file| file.path != path);
            self.files
                .skipped
                .push(Skipped::trouble(&path, format!("{why}; give it a test command under `suites` in xeric.yaml")));
        }
    }

    /// The mutants that this coverage leads to.
    pub fn report(&self, coverage: &Coverage) -> Result<Report, Error> {
        let shares: Result<Vec<Share>, Error> =
            self.files.sources.par_iter().map(|file| self.share(file, coverage)).collect();
        let mut report = Report {
            version: VERSION,
            snapshot: self.snapshot.id().to_owned(),
            partial: false,
            shard: self.choice.shard.map(|shard| self.part(shard)),
            commit: None,
            files: Vec::new(),
            mutants: Vec::new(),
            suppressed: Vec::new(),
            narrowed: Vec::new(),
            dismissed: Vec::new(),
            evidence: HashMap::new(),
            skipped: self.files.skipped.clone(),
            funnel: Funnel::default(),
            effort: Effort::default(),
            trees: HashMap::new(),
            note: None,
            warnings: self.warnings.clone(),
        };
        for Share { mutants, dismissed, evidence, narrowed, rest, file, tree } in shares? {
            report.files.extend(file);
            report.trees.extend(tree);
            report.dismissed.extend(dismissed);
            report.evidence.extend(evidence.into_iter().map(|evidence| (evidence.case.id, evidence)));
            report.mutants.extend(mutants);
            report.narrowed.extend(narrowed);
            report.suppressed.extend(rest.suppressed);
            report.skipped.extend(rest.skipped);
            report.warnings.extend(rest.warnings);
            report.funnel.files += rest.funnel.files;
            report.funnel.changed_lines += rest.funnel.changed_lines;
            report.funnel.covered_lines += rest.funnel.covered_lines;
            report.funnel.non_arid_lines += rest.funnel.non_arid_lines;
        }
        report.skipped.sort_by(|a, b| a.path.cmp(&b.path));
        let troubles = report.skipped.iter().filter(|skipped| skipped.is_trouble);
        report.warnings.extend(troubles.map(|skipped| format!("skipped {}: {}", skipped.path, skipped.reason)));
        Ok(report)
    }

    fn share(&self, file: &ChangedFile<'_>, coverage: &Coverage) -> Result<Share, Error> {
        let ChangedFile { path, lines, language, source } = file;
        let skip = |skipped| {
            Ok(Share { rest: Proposed { skipped: vec![skipped], ..Proposed::default() }, ..Share::default() })
        };
        let tree = &match propose::parse(language, path, Arc::clone(source))? {
            Ok(tree) => Arc::new(tree),
            Err(error) => return skip(Skipped::trouble(path, error)),
        };
        if let Some(reason) = language.language(path)?.skips_content(tree) {
            return skip(Skipped::by_design(path, reason));
        }
        let suppression = if self.choice.suppress { Suppression::On } else { Suppression::Off };
        let mut rest = propose::propose(
            self.snapshot,
            language,
            &Input { path, tree, lines, coverage: coverage.get(path), suppression },
        )?;
        rest.funnel.files = 1;

        let candidates = std::mem::take(&mut rest.candidates);
        let Selection { mut chosen, mut dismissed, estimates } =
            select(tree, &candidates, self.choice.strategy, self.choice.seed, &self.guide)?;
        let is_run = self.findings_per_file.is_some();
        // Every shard measures the same files, so that all see the same coverage.
        let is_tested = is_run && chosen.iter().any(|(candidate, _)| candidate.is_covered);
        let worths: HashMap<_, _> = candidates
            .iter()
            .zip(estimates.iter().flatten())
            .map(|(one, estimate)| (one.id, estimate.worth()))
            .collect();
        let is_ours = |candidate: &Candidate| self.choice.shard.is_none_or(|shard| shard.has(candidate.line_key));
        chosen.retain(|(candidate, _)| is_ours(candidate));
        dismissed.retain(|candidate| is_ours(candidate));
        let exhibit = Exhibit::new(path, language.name(), tree, coverage.get(path));
        let evidence = chosen.iter().filter(|_| is_run).map(|(candidate, _)| exhibit.evidence(candidate)).collect();
        let mutants = chosen
            .iter()
            .map(|(one, _)| Mutant {
                worth: worths.get(&one.id).copied().unwrap_or(0.0),
                ..Mutant::new(path, source, one)
            })
            .collect();
        let dismissed = dismissed.iter().map(|candidate| Mutant::new(path, source, candidate)).collect();
        let narrowed =
            candidates.into_iter().filter(|candidate| !candidate.suppressors.is_empty()).map(|candidate| Narrowed {
                path: path.clone(),
                line: candidate.line,
                operator: candidate.operator,
                change: candidate.change,
                rules: candidate.suppressors,
            });
        Ok(Share {
            mutants,
            dismissed,
            evidence,
            narrowed: narrowed.collect(),
            file: Some(File::new(
                path,
                language.name(),
                source,
                std::mem::take(&mut rest.changed),
                std::mem::take(&mut rest.uncovered),
            )),
            rest,
            tree: is_tested.then(|| (path.clone(), Arc::clone(tree))),
        })
    }

    /// The files that have a mutant to test.
    pub fn files_to_test(&self, report: &Report) -> Vec<SourceFile> {
        let files = self.files.sources.iter().filter(|file| report.trees.contains_key(&file.path));
        files
            .map(|file| SourceFile {
                path: file.path.clone(),
                language: file.language.name().to_owned(),
                source: Arc::clone(&file.source),
            })
            .collect()
    }

    /// Fills in what follows from the verdicts.
    pub fn finish(&self, mut report: Report) -> Report {
        report.count_verdicts();
        let trouble = self.choice.team.as_ref().and_then(|team| team.trouble());
        report.warnings.extend(trouble.map(|trouble| format!("{trouble}; going on with this project's own history")));
        report.note = (report.funnel.mutants == 0).then(|| format!("No mutants: {}.", self.why_none(&report)));
        report
    }

    fn why_none(&self, report: &Report) -> String {
        let Funnel { files, changed_lines, covered_lines, non_arid_lines, .. } = report.funnel;
        if files == 0 && !report.skipped.is_empty() {
            let reasons: BTreeSet<&str> = report.skipped.iter().map(|skipped| skipped.reason.as_str()).collect();
            format!("every changed source file was skipped ({})", Vec::from_iter(reasons).join("; "))
        } else if files == 0 && self.files.others > 0 {
            format!(
                "of {}, none is in a language with a plugin ({})",
                counted(self.files.others, "changed file"),
                self.snapshot.language_names()
            )
        } else if files == 0 {
            match (&self.choice.scope, &self.files.base) {
                (Scope::All, _) => {
                    format!("no file here is in a language with a plugin ({})", self.snapshot.language_names())
                }
                (_, Some(base)) => {
                    format!("no line is new against {base}; choose other lines with --base REV or --all")
                }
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
        } else if let Some(shard) = self.choice.shard {
            format!("none falls to shard {shard}")
        } else {
            "no operator applies to the changed lines".to_owned()
        }
    }
}
