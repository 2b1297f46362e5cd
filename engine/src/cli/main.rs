//! The `xeric` command: a thin shell over the library.

mod doctor;
mod exit;
mod explain;
mod feedback;
mod init;
mod launch;
mod log;
mod manuals;
mod merge;
mod output;
mod packs;
mod plugins;
mod progress;
mod report;
mod review;
mod rules;
mod run;
mod scheduler;
mod serve;
mod shard;
mod show;
mod signals;
mod stats;
mod table;
mod tokens;
mod variables;
mod watch;

use std::process::ExitCode;

use clap::builder::BoolishValueParser;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use xeric::run::job::Job;
use xeric::select::Shard;
use xeric::{Error, Project};

use crate::exit::Exit;

/// Shows which lines of a change the tests run but do not check.
#[derive(Parser)]
#[command(name = "xeric", version, after_help = exit::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Choose mutants by the project's own history alone, without the counts that come with xeric
    #[arg(long, global = true, display_order = 100, env = "XERIC_NO_PRIOR", value_parser = BoolishValueParser::new())]
    no_prior: bool,
    /// Log every command that is started, and the time of each line of the log
    #[arg(long, short, global = true, display_order = 101)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Mutate the changed, covered lines, run the tests, and show what they miss
    Run(Box<run::RunArguments>),
    /// Show one mutant in full, or as a patch
    Show(show::Arguments),
    /// List the mutants that `run` would test, and run nothing
    Mutants(run::ListArguments),
    /// Join the reports of a run's shards into one
    Merge(merge::Arguments),
    /// Show a file's arid code, the rules that make it so, and what would be mutated
    Explain(explain::Arguments),
    /// Write, check and try out the rules that say what is arid
    #[command(subcommand)]
    Rules(rules::Command),
    /// Write, check and install the plugins that say how a language is mutated
    #[command(subcommand)]
    Plugins(plugins::Command),
    /// Install and update packs: rules and plugins that are shipped together
    #[command(subcommand)]
    Packs(packs::Command),
    /// Answer findings, and share the answers
    #[command(subcommand)]
    Feedback(feedback::Command),
    /// Put findings into code review
    #[command(subcommand)]
    Review(review::Command),
    /// Serve mutants, shared history, and the pages for reviewers and curators
    Serve(serve::Arguments),
    /// Give people and CI their tokens for the server of this folder
    #[command(subcommand)]
    Tokens(tokens::Command),
    /// Serve an editor on stdio: findings and arid code in source files, and help with rule files
    Lsp {
        /// Some editors add this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Serve a coding agent on stdio, by the Model Context Protocol
    Mcp,
    /// Show how often mutants survive and are worth a test, by operator, language and month
    Stats(stats::Arguments),
    /// Show what xeric detects here, what is missing, and how to mend it
    Doctor(doctor::Arguments),
    /// Write xeric.yaml, and make the folders for the project's own rules and plugins
    Init,
    /// Write the script by which a shell completes commands
    Completions(manuals::Completions),
    /// Write the man pages
    Man(manuals::Man),
}

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let exit = dispatch(arguments, &matches).unwrap_or_else(|error| {
        output::error(&error);
        Exit::of(&error)
    });
    ExitCode::from(exit as u8)
}

/// A shard goes by the arguments that its launcher has put into the job.
fn run_job(job: Job, shard: Shard) -> Exit {
    let words = ["xeric", "run"].into_iter().chain(job.arguments.iter().map(String::as_str));
    let Arguments { command: Command::Run(arguments), no_prior, verbose } = Arguments::parse_from(words) else {
        return Exit::BadInput;
    };
    log::start(if verbose { log::Detail::Verbose } else { log::Detail::Steps });
    shard::run(job, shard, (*arguments, no_prior), &signals::interrupt_on_signal())
}

fn dispatch(Arguments { command, no_prior, verbose }: Arguments, matches: &ArgMatches) -> Result<Exit, Error> {
    variables::check::<Arguments>()?;
    if let Command::Run(arguments) = &command
        && let Some((job, shard)) = arguments.job()?
    {
        return Ok(run_job(job, shard));
    }
    if verbose {
        log::start(log::Detail::Verbose);
    } else if matches!(command, Command::Run(_)) {
        log::start(log::Detail::Steps);
    }
    let project = &mut match &command {
        Command::Completions(arguments) => return manuals::completions(arguments, Arguments::command()),
        Command::Man(arguments) => return manuals::man(arguments, Arguments::command()),
        // These stay up while the settings are broken.
        Command::Lsp { .. } => return xeric::lsp::serve().map(|()| Exit::Done),
        Command::Mcp => return xeric::mcp::serve(".".as_ref()).map(|()| Exit::Done),
        _ => Project::open(".".as_ref())?,
    };
    project.settings.no_prior |= no_prior;
    match command {
        Command::Run(arguments) if arguments.watch => {
            watch::watch(project, &arguments, &signals::interrupt_on_signal())
        }
        Command::Run(arguments) => {
            let (own, interrupt) =
                (matches.subcommand().map_or(matches, |(_, own)| own), &signals::interrupt_on_signal());
            match arguments.launch.launcher(Arguments::command(), own)? {
                Some(launcher) => run::run_in_shards(project, &arguments, &launcher, interrupt),
                None => run::run_once(project, &arguments, interrupt),
            }
        }
        Command::Show(arguments) => show::show(project, &arguments),
        Command::Mutants(arguments) => run::list(project, arguments),
        Command::Merge(arguments) => merge::merge(project, &arguments),
        Command::Explain(arguments) => explain::explain(project, arguments),
        Command::Rules(command) => rules::dispatch(project, command),
        Command::Plugins(command) => plugins::dispatch(project, command),
        Command::Packs(command) => packs::dispatch(project, command),
        Command::Feedback(command) => feedback::dispatch(project, command),
        Command::Review(command) => review::dispatch(project, command),
        Command::Serve(arguments) => serve::serve(project, arguments),
        Command::Tokens(command) => tokens::dispatch(project, command),
        Command::Stats(arguments) => stats::stats(project, &arguments),
        Command::Doctor(arguments) => doctor::doctor(project, &arguments),
        Command::Init => init::init(project),
        Command::Completions(_) | Command::Man(_) | Command::Lsp { .. } | Command::Mcp => Ok(Exit::Done),
    }
}
