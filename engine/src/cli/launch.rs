//! `xeric run --shards N --launch CMD`: the arguments that its shards get.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use xeric::Error;
use xeric::run::Launcher;

use crate::variables;

/// The launcher's own business, by their ids.
const NOT_FOR_SHARDS: [&str; 7] = ["shards", "launch", "remote_xeric", "shard", "format", "output", "fail_on_findings"];

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Share the run among N shards, each of which --launch starts, and merge them
    #[arg(long, value_name = "N", requires = "launch", conflicts_with_all = ["shard", "mutant", "watch"])]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    shards: Option<u16>,
    /// A shell command that runs the words after it on another machine, such as 'srun -c8' or 'ssh node{shard}'
    #[arg(long, value_name = "CMD", requires = "shards")]
    launch: Option<String>,
    /// xeric on those machines [default: the path that it has here]
    #[arg(long, value_name = "PATH", requires = "launch")]
    remote_xeric: Option<String>,
}

/// The arguments that give the same options as flags and variables have given here, since a variable may not reach a shard.
fn arguments_in(command: &Command, matches: &ArgMatches) -> Vec<String> {
    let (mut flags, mut paths) = (Vec::new(), vec!["--".to_owned()]);
    for argument in command.get_arguments().filter(|own| !NOT_FOR_SHARDS.contains(&own.get_id().as_str())) {
        let id = argument.get_id().as_str();
        if !matches!(matches.value_source(id), Some(ValueSource::CommandLine | ValueSource::EnvVariable)) {
            continue;
        }
        let values = matches.get_raw(id).into_iter().flatten().map(|value| value.to_string_lossy());
        match argument.get_long() {
            None => paths.extend(values.map(String::from)),
            Some(name) if argument.get_action().takes_values() => {
                flags.extend(values.map(|value| format!("--{name}={value}")))
            }
            Some(name) => flags.extend(matches.get_flag(id).then(|| format!("--{name}"))),
        }
    }
    let base = std::env::var(variables::BASE).ok().filter(|base| !base.is_empty() && !matches.contains_id("scope"));
    flags.extend(base.map(|base| format!("--base={base}")));
    [flags, paths].concat()
}

impl Arguments {
    /// `None` unless shards are asked for. `command` is the whole command line's, and `matches` are those of `run`.
    pub fn launcher(&self, mut command: Command, matches: &ArgMatches) -> Result<Option<Launcher>, Error> {
        let Some((shards, launch)) = self.shards.zip(self.launch.clone()) else { return Ok(None) };
        command.build();
        let arguments = command.find_subcommand("run").map(|run| arguments_in(run, matches)).unwrap_or_default();
        if arguments.iter().any(|argument| argument == "--diff=-") {
            return Err(Error::usage(
                "a shard cannot read this diff from stdin",
                "put it in a file that every machine has",
            ));
        }
        // A path that needs quotes would need them for `ssh`, and must not have them for `srun`.
        let is_plain =
            |path: &String| path.chars().all(|letter| letter.is_alphanumeric() || "/\\:._-+".contains(letter));
        let own =
            std::env::current_exe().ok().and_then(|path| path.into_os_string().into_string().ok()).filter(is_plain);
        let program = self.remote_xeric.clone().or(own).unwrap_or_else(|| "xeric".to_owned());
        Ok(Some(Launcher::new(shards, launch, program, arguments)))
    }
}
