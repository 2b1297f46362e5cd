//! `xeric explain`.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use xeric::curate::explain::{self, text};
use xeric::run::{Choice, Scope};
use xeric::{Error, Project, Snapshot};

use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Args)]
pub struct Arguments {
    /// A source file, or one of its lines to see every mutant there
    #[arg(value_name = "FILE[:LINE]")]
    place: Place,
    /// Also show the syntax tree, with each node's kind, field, roles and facts
    #[arg(long)]
    tree: bool,
    /// The change is the working tree against its merge base with this revision, as in `run`
    #[arg(long, value_name = "REV")]
    base: Option<String>,
    /// A coverage report, for the rules that ask about coverage; may be repeated
    #[arg(long, value_name = "FILE")]
    coverage: Vec<PathBuf>,
    /// The seed of the run to explain
    #[arg(long, value_name = "N", env = "XERIC_SEED")]
    seed: Option<u64>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone)]
pub struct Place {
    pub file: PathBuf,
    pub line: Option<u32>,
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.rsplit_once(':').filter(|_| !Path::new(text).exists()) {
            Some((file, line)) if Path::new(file).exists() => Ok(Self {
                file: file.into(),
                line: Some(line.parse().map_err(|_| "a line number must follow the colon")?),
            }),
            _ => Ok(Self { file: text.into(), line: None }),
        }
    }
}

pub fn explain(project: &Project, arguments: Arguments) -> Result<Exit, Error> {
    let Arguments { place, tree, base, coverage, seed, format } = arguments;
    let mut choice = Choice::of(project);
    // A report that the settings name may not have been made yet, and is not needed here.
    choice.coverage.retain(|path| path.exists());
    choice.coverage = if coverage.is_empty() { choice.coverage } else { coverage };
    choice.scope = base.map_or(choice.scope, |base| Scope::Since(Some(base)));
    choice.seed = seed.unwrap_or(choice.seed);

    let snapshot = &Snapshot::load(project)?;
    let explanation = explain::explain(project, snapshot, &choice, &project.tree.locate(&place.file)?, place.line)?;
    let facts = if tree { explain::facts(project, snapshot, &explanation)? } else { Vec::new() };
    explanation.warnings.iter().for_each(|warning| output::warn(warning));
    output::print(&match format {
        Format::Json => {
            let mut json = serde_json::json!(explanation);
            if tree {
                json["tree"] = serde_json::json!(explanation.tree_rows().collect::<Vec<_>>());
                facts.iter().enumerate().for_each(|(place, own)| json["tree"][place]["facts"] = serde_json::json!(own));
            }
            output::json(&json)
        }
        Format::Text => output::render_for_log(|out| {
            text::source(&explanation, &output::palette(), out)?;
            if tree {
                out.push('\n');
                text::tree_with_facts(&explanation, &facts, &output::palette(), out)?;
            }
            Ok(())
        }),
    })?;
    Ok(Exit::Done)
}
