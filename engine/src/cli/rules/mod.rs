//! `xeric rules`.

mod browse;
mod check;
mod edit;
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
    }
}
