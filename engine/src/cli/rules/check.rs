//! `xeric rules lint` and `test`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use xeric::curate::check::Checked;
use xeric::project::RULES_FOLDER;
use xeric::report::counted;
use xeric::report::formats::github;
use xeric::{Error, Project};
use xeric_base::Problem;

use crate::exit::Exit;
use crate::output;

#[derive(Args)]
pub struct Arguments {
    /// Rule files, or folders of them [default: .xeric/rules]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    /// Annotations for GitHub Actions
    Github,
}

pub fn lint(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let checked = Checked::new(project, &arguments.paths)?;
    let found =
        if checked.problems.is_empty() { "no problems".to_owned() } else { counted(checked.problems.len(), "problem") };
    arguments.write(&checked, &checked.problems, &found, json!({}))
}

pub fn test(project: &Project, arguments: &Arguments) -> Result<Exit, Error> {
    let checked = Checked::new(project, &arguments.paths)?;
    let results = checked.test()?;
    let found = format!("{} passed, {} failed", counted(results.passed, "example"), results.failures.len());
    arguments.write(&checked, &results.failures, &found, json!({ "passed": results.passed }))
}

impl Arguments {
    fn write(&self, checked: &Checked, problems: &[Problem], found: &str, mut json: Value) -> Result<Exit, Error> {
        let summary = match checked.files.len() {
            0 if problems.is_empty() => {
                format!("There are no rule files in {RULES_FOLDER}. `xeric rules new ID` starts one.\n")
            }
            files => format!("{} in {}: {found}\n", counted(checked.rules().len(), "rule"), counted(files, "file")),
        };
        output::print(&match self.format {
            Format::Text => output::problems(problems, console::colors_enabled()) + &summary,
            Format::Github => problems.iter().map(github::problem).collect::<String>() + &summary,
            Format::Json => {
                (json["version"], json["rules"], json["problems"]) =
                    (1.into(), checked.rules().len().into(), json!(problems));
                output::json(&json)
            }
        })?;
        Ok(Exit::gate(problems.is_empty()))
    }
}
