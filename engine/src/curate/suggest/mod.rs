//! Drafts shadow rules from the noise that no rule catches. Each idea is written out as a rule, and judged as any rule is.

mod ideas;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use xeric_arid::{Origin, RuleFile, RuleIndex, parses_of, run_examples};
use xeric_base::SourceFile;
use xeric_parse::Role;

use self::ideas::{Idea, ideas};
use super::draft::{code, fenced};
use super::replay::{Scene, replay};
use super::score::Cited;
use crate::feedback::{Feedback, Label};
use crate::propose::MutantId;
use crate::snapshot::Sources;
use crate::{Error, Project, Snapshot};

/// How many ideas are tried, those with the most behind them first.
const MOST_TRIED: usize = 300;
/// For a `keep` example where no please-fix mutant gives one: the first that parses.
const PLAIN_WORK: [&str; 2] = ["(charge (* price count))", "charge(price * count)"];

#[derive(Debug, Serialize)]
pub struct Suggestion {
    pub id: String,
    /// A whole rule file.
    pub text: String,
    /// The noise that it would remove, beyond that which the suggestions before it do.
    pub removes: Vec<Cited>,
}

/// What one label gives to work with.
#[derive(Default)]
struct Clues {
    language: String,
    ideas: Vec<(Idea, String)>,
    /// Code that must stay mutable.
    keep: Option<String>,
}

fn clues(scene: Scene<'_, '_>) -> Clues {
    let (case, node) = (scene.labelled.case(), scene.tree.node(scene.node));
    let mut clues = Clues { language: case.language.clone(), ..Clues::default() };
    let parses =
        |code: &str| scene.language.language(&case.path).is_ok_and(|language| !parses_of(code, language).is_empty());
    if scene.labelled.label == Label::PleaseFix {
        let statement = node.lineage().find(|outer| outer.is(Role::Statement)).map(code);
        clues.keep = statement.filter(|code| code.len() <= 80 && !code.contains('\n') && parses(code));
    } else if scene.suppressors.all().next().is_none() {
        clues.ideas = ideas(node, &case.change);
    }
    clues
}

/// The best first. None would hide a please-fix mutant.
pub fn suggest(project: &Project, feedback: &Feedback) -> Result<Vec<Suggestion>, Error> {
    let sources = Sources::read(project)?;
    suggest_for(project, &Snapshot::build(&sources, project.plugin_cache().as_deref())?, sources, feedback)
}

/// The same, beside the rules of a snapshot that was built from `sources`.
pub fn suggest_for(
    project: &Project,
    snapshot: &Snapshot,
    mut sources: Sources,
    feedback: &Feedback,
) -> Result<Vec<Suggestion>, Error> {
    let drafts = drafts(snapshot, replay(snapshot, feedback, clues)?.seen)?;
    if drafts.is_empty() {
        return Ok(Vec::new());
    }
    let file = |draft: &Draft| RuleFile { source: SourceFile::new(&draft.id, &draft.text), origin: Origin::Project };
    sources.rules.extend(drafts.iter().map(file));
    let (trial, problems) = snapshot.vary(&sources, project.plugin_cache().as_deref())?;
    let rules = trial
        .catalogue()
        .rules()
        .filter_map(|(index, rule)| Some((index, drafts.iter().find(|draft| draft.id == rule.id.text)?)));
    let mut open: BTreeMap<RuleIndex, (&Draft, BTreeSet<MutantId>)> =
        rules.map(|(index, draft)| (index, (draft, BTreeSet::new()))).collect();
    let failures = run_examples(trial.catalogue(), &Vec::from_iter(open.keys().copied()), &trial.parsers()?).failures;
    open.retain(|_, (draft, _)| problems.iter().chain(&failures).all(|problem| problem.file.name() != draft.id));

    let is_draft = |rule: RuleIndex| drafts.iter().any(|draft| draft.id == trial.catalogue().rule(rule).id.text);
    for (labelled, suppressors) in replay(&trial, feedback, |scene| (scene.labelled, scene.suppressors))?.seen {
        if labelled.label == Label::PleaseFix {
            suppressors.all().for_each(|rule| drop(open.remove(&rule)));
        } else if suppressors.all().all(is_draft) {
            suppressors.all().for_each(|rule| {
                open.get_mut(&rule).into_iter().for_each(|(_, noise)| noise.extend([labelled.case().id]))
            });
        }
    }
    Ok(rank(open.into_values().collect(), feedback))
}

struct Draft {
    id: String,
    idea: Idea,
    text: String,
}

fn drafts(snapshot: &Snapshot, clues: Vec<Clues>) -> Result<Vec<Draft>, Error> {
    let mut examples: BTreeMap<(&str, &Idea), Vec<&str>> = BTreeMap::new();
    for Clues { language, ideas, .. } in &clues {
        ideas.iter().for_each(|(idea, example)| examples.entry((language, idea)).or_default().push(example));
    }
    let mut examples: Vec<_> =
        examples.into_iter().filter(|((_, idea), all)| all.len() >= idea.breadth.least_support()).collect();
    examples.sort_by_key(|(_, all)| std::cmp::Reverse(all.len()));
    let mut drafts: Vec<Draft> = Vec::new();
    for ((language, idea), mut arid) in examples.into_iter().take(MOST_TRIED) {
        let parser = snapshot.language_named(language)?.parsers().next().transpose()?;
        let plain =
            PLAIN_WORK.into_iter().find(|code| parser.is_some_and(|parser| !parses_of(code, parser).is_empty()));
        // One that names nothing that the idea does: a statement may hold both noise and a please-fix mutant.
        let is_apart = |keep: &&str| !idea.name.split('-').any(|word| keep.contains(word));
        let keep = clues
            .iter()
            .filter(|clues| clues.language == language)
            .filter_map(|clues| clues.keep.as_deref())
            .find(is_apart)
            .or(plain);
        arid.sort_by_key(|code| (code.len(), *code));
        arid.dedup();

        let name: String =
            idea.name.to_lowercase().chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let ids = std::iter::once(format!("suggested.{name}"))
            .chain((2..).map(|number| format!("suggested.{name}-{number}")));
        let is_free =
            |id: &String| snapshot.catalogue().find(id).is_err() && drafts.iter().all(|draft| draft.id != *id);
        let id = ids.into_iter().find(is_free).unwrap_or_default();
        let shown = arid.iter().take(2).map(|code| ("arid", *code)).chain(keep.map(|code| ("keep", code)));
        let shown: String = shown.map(|(word, code)| format!("  {word} {}\n", fenced(code))).collect();
        let text = format!(
            "/// {} Say why nobody would write a test for it.\nrule {id} {{\n  languages {language}\n  category unproductive\n  status shadow\n\n  {}\n\n{shown}}}\n",
            idea.doc, idea.clause
        );
        drafts.push(Draft { id, idea: idea.clone(), text });
    }
    Ok(drafts)
}

/// Takes the draft that removes the most, again and again, so that no two suggestions are for the same noise.
fn rank(mut open: Vec<(&Draft, BTreeSet<MutantId>)>, feedback: &Feedback) -> Vec<Suggestion> {
    let mut ranked = Vec::new();
    loop {
        open.retain(|(draft, noise)| noise.len() >= draft.idea.breadth.least_support());
        let best = open.iter().min_by_key(|(draft, noise)| (std::cmp::Reverse(noise.len()), &draft.idea));
        let Some((draft, noise)) = best.cloned() else { return ranked };
        open.iter_mut().for_each(|(_, others)| others.retain(|id| !noise.contains(id)));
        let labels = noise.iter().flat_map(|id| feedback.labels_among(id.0..=id.0));
        let removes =
            labels.filter(|(_, own)| own.label == Label::NotUseful).map(|(_, own)| Cited::of(own.case())).collect();
        ranked.push(Suggestion { id: draft.id.clone(), text: draft.text.clone(), removes });
    }
}
