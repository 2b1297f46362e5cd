//! `xeric rules list` and `show`.

use std::fmt::Write;

use clap::{Args, ValueEnum};
use xeric::curate::reference::{self, Listed};
use xeric::report::text::{one_line, printable};
use xeric::{Error, Project, Snapshot};
use xeric_arid::RuleIndex;
use xeric_arid::syntax::{Category, Form, Rule};

use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Args)]
pub struct ListArguments {
    /// Only the rules whose id fits, such as 'logging.*'
    #[arg(default_value = "*")]
    glob: String,
    /// Only the rules that apply to this language
    #[arg(long, value_name = "NAME")]
    language: Option<String>,
    #[arg(long, value_enum, default_value_t = ListFormat::Text)]
    format: ListFormat,
}

#[derive(Clone, Copy, ValueEnum)]
enum ListFormat {
    Text,
    Json,
    /// A reference page
    Markdown,
}

#[derive(Args)]
pub struct ShowArguments {
    /// The rule's id, an earlier id, or a glob
    id: String,
    /// Also show how each snippet parses in each language
    #[arg(long)]
    parse: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn find(snapshot: &Snapshot, glob: &str) -> Result<Vec<RuleIndex>, Error> {
    snapshot.catalogue().find(glob).map_err(|help| Error::usage(format!("no rule has the id `{glob}`"), help))
}

pub fn list(project: &Project, arguments: &ListArguments) -> Result<Exit, Error> {
    let snapshot = Snapshot::load(project)?;
    let catalogue = snapshot.catalogue();
    let mut rules = find(&snapshot, &arguments.glob)?;
    if let Some(name) = &arguments.language {
        let language = snapshot.language_named(name)?;
        rules.retain(|index| catalogue.rule(*index).applies_to(language.name()));
    }
    let listed: Vec<Listed<'_>> = rules.iter().map(|index| Listed::new(catalogue, *index)).collect();
    output::print(&match arguments.format {
        ListFormat::Json => output::json(&serde_json::json!({ "snapshot": snapshot.id(), "rules": listed })),
        ListFormat::Markdown => output::render(|out| reference::markdown(catalogue, &rules, out)),
        ListFormat::Text => output::render(|out| {
            let palette = output::palette();
            let width = listed.iter().map(|rule| rule.id.len()).max().unwrap_or(0);
            let room = console::Term::stdout()
                .size_checked()
                .map_or(usize::MAX, |(_, columns)| usize::from(columns).saturating_sub(width + 26).max(20));
            for (rule, index) in listed.iter().zip(&rules) {
                let facts = format!("{:7}  {:12}", rule.status.word(), rule.category.map_or(rule.kind, Category::word));
                let summary = one_line(&catalogue.rule(*index).summary(), room);
                writeln!(out, "{:width$}  {}  {summary}", palette.bold.apply_to(rule.id), palette.dim.apply_to(facts))?;
            }
            Ok(())
        }),
    })?;
    Ok(Exit::Done)
}

pub fn show(project: &Project, arguments: &ShowArguments) -> Result<Exit, Error> {
    let snapshot = Snapshot::load(project)?;
    let (catalogue, palette) = (snapshot.catalogue(), output::palette());
    let mut shown = Vec::new();
    let mut json = Vec::new();
    for index in find(&snapshot, &arguments.id)? {
        let (rule, listed) = (catalogue.rule(index), Listed::new(catalogue, index));
        let parses = if arguments.parse { parses(&snapshot, rule)? } else { Vec::new() };
        let heading = palette.dim.apply_to(format!("// {}:{} · {}", listed.path, listed.line, listed.facts()));
        let used =
            catalogue.definitions_used_by(index).into_iter().map(|definition| format!("\n{}\n", definition.text()));
        shown.push(format!(
            "{heading}\n{}",
            printable(&format!("{}\n{}{}", rule.text(), used.collect::<String>(), parses.concat()))
        ));
        json.push(serde_json::json!(listed));
        json.last_mut().into_iter().for_each(|last| last["source"] = rule.text().into());
    }
    output::print(&if arguments.format == Format::Json {
        output::json(&serde_json::json!({ "rules": json }))
    } else {
        shown.join("\n")
    })?;
    Ok(Exit::Done)
}

/// For each snippet of a rule, its trees in each of the rule's languages.
fn parses(snapshot: &Snapshot, rule: &Rule) -> Result<Vec<String>, Error> {
    let mut languages = snapshot.parsers()?;
    languages.retain(|language| rule.applies_to(language.name()));
    let patterns = rule.clauses.iter().flat_map(|clause| std::iter::once(&clause.pattern).chain(&clause.except));
    let mut lines = Vec::new();
    for piece in patterns.flat_map(|pattern| pattern.pieces()) {
        let Form::Snippet(code) = &piece.form else { continue };
        lines.push(format!("\n// `{}`\n", one_line(code, 100)));
        for language in &languages {
            let trees = Some(xeric_arid::parses_of(code, language)).filter(|trees| !trees.is_empty());
            let trees = trees.unwrap_or_else(|| vec!["does not parse, and never matches".to_owned()]);
            lines.extend(trees.iter().map(|tree| format!("//   {}: {tree}\n", language.name())));
        }
    }
    Ok(lines)
}
