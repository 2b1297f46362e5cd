//! What a run starts from, and the steps that take each changed file to its chosen mutants.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use xeric_base::RepoPath;
use xeric_coverage::FileCoverage;
use xeric_parse::Tree;
use xeric_trial::{Coverage, Need};

use super::Choice;
use super::chosen::{Chosen, Prospect};
use super::files::{ChangedFile, ChangedFiles, changed_files, files_of};
use super::job::Job;
use super::named::NamedMutant;
use crate::feedback::{Exhibit, Feedback, Label};
use crate::propose::{self, Candidate, Draft, Input, Proposed, Suppression};
use crate::report::{File, Funnel, Mutant, Narrowed, Skipped};
use crate::select::history::Question;
use crate::select::{
    Estimate, Guide, Selection, Strategy, USUAL_PRODUCTIVITY, USUAL_SURVIVAL, Why, has_mutant_to_test, others,
    question_about, select, shard_key,
};
use crate::surface::{Gap, Precedence};
use crate::{Error, Project, Snapshot, coverage};

pub struct Plan<'a> {
    pub snapshot: &'a Snapshot,
    pub choice: &'a Choice,
    pub files: ChangedFiles<'a>,
    pub given_coverage: Coverage,
    /// About the given coverage.
    pub warnings: Vec<String>,
    /// What becomes of the mutants that are left on a line that has its choice. With `None`, they are not kept.
    pub others: Option<Need>,
    /// With any, they are the only candidates.
    pub named: Vec<NamedMutant>,
    pub guide: Arc<Guide>,
    /// It says which lines a launched shard has.
    pub job: Option<Arc<Job>>,
}

/// A file that is parsed and has its candidates. None is chosen yet, since that depends on coverage.
pub struct ParsedFile<'p> {
    pub file: &'p ChangedFile<'p>,
    pub tree: Arc<Tree>,
    pub draft: Draft,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Listing,
    Testing,
}

impl<'a> Plan<'a> {
    pub fn new(project: &Project, snapshot: &'a Snapshot, choice: &'a Choice) -> Result<Self, Error> {
        Self::for_files(
            project,
            snapshot,
            choice,
            changed_files(project, snapshot, &choice.scope, &choice.paths)?,
            Vec::new(),
        )
    }

    pub fn for_named(
        project: &Project,
        snapshot: &'a Snapshot,
        choice: &'a Choice,
        named: Vec<NamedMutant>,
    ) -> Result<Self, Error> {
        Self::for_files(project, snapshot, choice, files_of(snapshot, &named), named)
    }

    fn for_files(
        project: &Project,
        snapshot: &'a Snapshot,
        choice: &'a Choice,
        files: ChangedFiles<'a>,
        named: Vec<NamedMutant>,
    ) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let mut given_coverage = Coverage::new();
        if !choice.coverage.is_empty() {
            let wanted: Vec<&RepoPath> = files.sources.iter().map(|file| &file.path).collect();
            given_coverage = coverage::read(project, &choice.coverage, &wanted, &mut |warning| warnings.push(warning))?;
        }
        let mut feedback = Feedback::without_sources(project)?;
        choice.team.iter().for_each(|team| feedback.merge_full(team.answers_for(project)));
        let guide = Guide::of(project, feedback).with_history(choice.team.clone().map(|team| team as _));
        let guide = if named.is_empty() { guide } else { guide.without_dismissals() };
        Ok(Self { given_coverage, warnings, named, ..Self::of(snapshot, choice, files, Arc::new(guide)) })
    }

    pub fn of(snapshot: &'a Snapshot, choice: &'a Choice, files: ChangedFiles<'a>, guide: Arc<Guide>) -> Self {
        Self {
            snapshot,
            choice,
            files,
            guide,
            given_coverage: Coverage::new(),
            warnings: Vec::new(),
            others: None,
            named: Vec::new(),
            job: None,
        }
    }

    /// The same, for a launched shard. It has its share of the lines, and goes by what its launcher knows.
    pub fn for_job(mut self, job: &Arc<Job>) -> Result<Self, Error> {
        // A plan that was just made shares its guide with no other.
        let own = Arc::into_inner(std::mem::take(&mut self.guide)).unwrap_or_default();
        let guide = job.briefing.guide(own, || Ok(self.question(&self.parse_all()?.0)))?;
        Ok(Self { guide: Arc::new(guide), job: Some(Arc::clone(job)), ..self })
    }

    /// All that the choice among these files' mutants may ask of history.
    pub fn question(&self, files: &[ParsedFile<'_>]) -> Question {
        let files = files.iter().filter(|_| self.choice.strategy == Strategy::Targeted);
        question_about(files.map(|file| (&*file.tree, &file.draft.candidates[..])), self.choice.seed)
    }

    pub fn has_given_coverage(&self) -> bool {
        !self.choice.coverage.is_empty()
    }

    /// Whether a rule for any of these files asks what the project's type checker says.
    pub fn asks_type_checker(&self, files: &[ParsedFile<'_>]) -> Result<bool, Error> {
        for ParsedFile { file, .. } in files.iter().filter(|_| self.choice.suppress) {
            if file.language.labeller(self.snapshot, &file.path)?.asks_type_checker() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Chooses mutants that will not be tested. Each file's tree is dropped as soon as that file is done.
    pub fn list(&self) -> Result<Chosen, Error> {
        let of_file = |file: &ChangedFile<'_>| match self.parse(file)? {
            Ok(parsed) => self.choose_in(&parsed, self.given_coverage.get(&file.path), Purpose::Listing),
            Err(skipped) => Ok(Chosen { skipped: vec![skipped], ..Chosen::default() }),
        };
        self.files.sources.par_iter().map(of_file).collect::<Result<_, _>>().map(Chosen::join)
    }

    /// Parses each file and calls its plugin. Also returns the files that turn out to be skipped.
    pub fn parse_all(&self) -> Result<(Vec<ParsedFile<'_>>, Vec<Skipped>), Error> {
        let outcomes: Vec<_> = self.files.sources.par_iter().map(|file| self.parse(file)).collect::<Result<_, _>>()?;
        let (mut parsed, mut skipped) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            match outcome {
                Ok(file) => parsed.push(file),
                Err(file) => skipped.push(file),
            }
        }
        Ok((parsed, skipped))
    }

    /// Whether a file is worth a run of its tests. It is asked before coverage is measured, so that a change whose
    /// mutants are all arid or dismissed starts no test command.
    ///
    /// The shard plays no part: every shard measures the same files, so that all see the same coverage.
    pub fn needs_tests(&self, file: &ParsedFile<'_>) -> bool {
        has_mutant_to_test(&file.draft.candidates, self.choice.strategy, &self.guide)
    }

    /// Whether the given report says that no test runs any of a file's mutants.
    pub fn is_given_as_missed(&self, ParsedFile { file, tree, draft }: &ParsedFile<'_>) -> bool {
        self.given_coverage.get(&file.path).is_some_and(|given| {
            let candidates = draft.finish(&self.input(file, tree, Some(given))).candidates;
            !has_mutant_to_test(&candidates, self.choice.strategy, &self.guide)
        })
    }

    /// Chooses the mutants to test. The coverage of a file that is not in `coverage` is unknown.
    pub fn choose(&self, files: &[ParsedFile<'_>], coverage: &Coverage) -> Result<Chosen, Error> {
        let of_file =
            |parsed: &ParsedFile<'_>| self.choose_in(parsed, coverage.get(&parsed.file.path), Purpose::Testing);
        files.par_iter().map(of_file).collect::<Result<_, _>>().map(Chosen::join)
    }

    fn input<'i>(&self, file: &'i ChangedFile<'_>, tree: &'i Tree, coverage: Option<&'i FileCoverage>) -> Input<'i> {
        Input {
            path: &file.path,
            tree,
            lines: &file.lines,
            coverage,
            suppression: if self.choice.suppress { Suppression::On } else { Suppression::Off },
        }
    }

    /// The inner error says why the file is skipped.
    fn parse<'p>(&self, file: &'p ChangedFile<'p>) -> Result<Result<ParsedFile<'p>, Skipped>, Error> {
        let ChangedFile { path, language, source, .. } = file;
        let tree = match propose::parse(language, path, Arc::clone(source))? {
            Ok(tree) => Arc::new(tree),
            Err(error) => return Ok(Err(Skipped::trouble(path, error))),
        };
        if let Some(reason) = language.language(path)?.skips_content(&tree) {
            return Ok(Err(Skipped::by_design(path, reason)));
        }
        let mut draft =
            Draft::new(self.snapshot, language, &self.input(file, &tree, None), self.files.reversals.get(path))?;
        if !self.named.is_empty() {
            let own = self.named.iter().filter(|named| named.path() == path);
            draft.candidates =
                own.map(|named| Candidate { suppressors: Vec::new(), ..named.candidate.clone() }).collect();
            draft.candidates.sort_by_key(|candidate| (candidate.edit.range.start, candidate.id));
            draft.candidates.dedup_by_key(|candidate| candidate.id);
        }
        Ok(Ok(ParsedFile { file, tree, draft }))
    }

    fn choose_in(
        &self,
        ParsedFile { file, tree, draft }: &ParsedFile<'_>,
        coverage: Option<&FileCoverage>,
        purpose: Purpose,
    ) -> Result<Chosen, Error> {
        let ChangedFile { path, language, source, .. } = file;
        let input = self.input(file, tree, coverage);
        let Proposed { candidates, suppressed, skipped, funnel, changed, uncovered, warnings } =
            draft.finish_with_coverage(self.snapshot, language, &input)?;
        let selection = select(tree, &candidates, self.choice.strategy, self.choice.seed, &self.guide)?;
        let spares = self.others.map(|_| others(&candidates, &selection, self.choice.seed)).unwrap_or_default();
        let Selection { chosen, dismissed, estimates } = selection;

        let is_in_shard = |candidate: &&Candidate| {
            self.choice.shard.is_none_or(|shard| {
                let line = shard_key(tree, &candidates, candidate);
                self.job.as_ref().map_or_else(|| shard.has(line), |job| job.allotment.gives(shard, line))
            })
        };
        let lines = spares.chunk_by(|a, b| a.line == b.line);
        let later = lines.flat_map(|line| line.iter().map(|candidate| candidate.id).zip(1..));
        let turns: HashMap<_, usize> = chosen.iter().map(|(candidate, _)| (candidate.id, 0)).chain(later).collect();
        let own = || candidates.iter().filter(|candidate| turns.contains_key(&candidate.id)).filter(is_in_shard);
        let estimates: HashMap<_, _> =
            candidates.iter().map(|one| one.id).zip(estimates.into_iter().flatten()).collect();
        let reasons: HashMap<_, _> = chosen.iter().map(|(candidate, why)| (candidate.id, *why)).collect();
        let prospect = |candidate @ &Candidate { id, ref edit, .. }: &Candidate| Prospect {
            need: self.others.filter(|_| !reasons.contains_key(&id)).unwrap_or(Need::Required),
            turn: turns[&id],
            precedence: match (self.guide.label(id), reasons.get(&id)) {
                (Some(Label::PleaseFix), _) => Precedence::PleaseFix,
                (_, Some(Why::Earlier)) => Precedence::Earlier,
                _ => Precedence::None,
            },
            productivity: estimates.get(&id).map_or(USUAL_PRODUCTIVITY, |estimate| estimate.productivity),
            survival: estimates.get(&id).map_or(USUAL_SURVIVAL, |estimate| estimate.survival),
            shard_key: shard_key(tree, &candidates, candidate),
            is_revert: draft.is_revert(edit, source),
        };
        let mutant = |candidate: &Candidate| Mutant::new(path, source, candidate);
        let worth = |candidate: &Candidate| estimates.get(&candidate.id).map_or(0.0, Estimate::worth);
        let narrowed =
            candidates.iter().filter(|candidate| !candidate.suppressors.is_empty()).map(|candidate| Narrowed {
                path: path.clone(),
                line: candidate.line,
                operator: candidate.operator.clone(),
                change: candidate.change.clone(),
                rules: candidate.suppressors.clone(),
            });
        let mut result = Chosen {
            files: vec![File::new(path, language.name(), source, changed, uncovered)],
            mutants: own().map(|candidate| Mutant { worth: worth(candidate), ..mutant(candidate) }).collect(),
            dismissed: dismissed.into_iter().filter(is_in_shard).map(mutant).collect(),
            narrowed: narrowed.collect(),
            suppressed,
            skipped,
            warnings,
            without_coverage: Vec::from_iter(input.coverage.is_none().then(|| path.clone())),
            funnel: Funnel { files: 1, ..funnel },
            ..Chosen::default()
        };
        if purpose == Purpose::Testing {
            let exhibit = Exhibit::new(path, language.name(), tree, input.coverage);
            result.prospects = own().map(|candidate| (candidate.id, prospect(candidate))).collect();
            result.dismissed_gaps =
                result.dismissed.iter().map(|one| (one.id, Gap::of(one, tree.node(one.node)))).collect();
            result.evidence = own().map(|candidate| exhibit.evidence(candidate)).collect();
            if chosen.iter().any(|(candidate, _)| candidate.is_covered) {
                result.trees.insert(path.clone(), Arc::clone(tree));
            }
        }
        Ok(result)
    }
}
