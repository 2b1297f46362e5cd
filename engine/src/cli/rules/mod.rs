//! `xeric rules`.

mod audit;
mod browse;
mod check;
mod coverage;
mod data;
pub mod diff;
mod edit;
mod score;
mod suggest;
mod watch;

use clap::Subcommand;
use xeric::{Error, Project};

use crate::exit::Exit;

#[derive(Subcommand)]
pub enum Command {
    /// List the rules in force, bundled and the project's
    List(browse::ListArguments),
    /// Print a rule, with its manual and examples
    Show(browse::ShowArguments),
    /// Start a rule in .xeric/rules/, blank or from a line of code
    New(edit::NewArguments),
    /// Lay out rule files
    Fmt(edit::FmtArguments),
    /// Find every mistake and omission in rule files
    Lint(check::Arguments),
    /// Run the `arid` and `keep` examples of rules
    Test(check::Arguments),
    /// On each save of a rule or plugin, run the examples and show which lines of code it moved
    Watch(watch::Arguments),
    /// Score each rule against all feedback
    Score(score::Arguments),
    /// Gate a change to the rules: lint, test, and show what it hides and how precision moves
    Diff(diff::Arguments),
    /// Draft shadow rules from the noise that no rule catches
    Suggest(suggest::Arguments),
    /// Label a random sample of what a rule suppresses
    Audit(audit::Arguments),
}

pub fn dispatch(project: &Project, command: Command) -> Result<Exit, Error> {
    match command {
        Command::List(arguments) => browse::list(project, &arguments),
        Command::Show(arguments) => browse::show(project, &arguments),
        Command::New(arguments) => edit::new(project, &arguments),
        Command::Fmt(arguments) => edit::fmt(project, &arguments),
        Command::Lint(arguments) => check::lint(project, &arguments),
        Command::Test(arguments) => check::test(project, &arguments),
        Command::Watch(arguments) => watch::watch(project, &arguments),
        Command::Score(arguments) => score::score(project, &arguments),
        Command::Diff(arguments) => diff::diff(project, &arguments),
        Command::Suggest(arguments) => suggest::suggest(project, &arguments),
        Command::Audit(arguments) => audit::audit(project, &arguments),
    }
}
