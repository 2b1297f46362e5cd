//! Catches misspelt `XERIC_*` variables, which would otherwise do nothing in silence.

use clap::{Command, CommandFactory};
use xeric::Error;
use xeric_base::closest;

/// Not tied to its flag, because a variable must not clash with `--all` or `--diff` as the flag does.
pub const BASE: &str = "XERIC_BASE";
const PREFIX: &str = "XERIC_";

/// A name that is far from all of ours is left alone: scripts keep their own, such as `XERIC_BIN`.
pub fn check<Arguments: CommandFactory>() -> Result<(), Error> {
    let set = std::env::vars_os().filter_map(|(name, _)| Some(name.to_str()?.strip_prefix(PREFIX)?.to_owned()));
    for name in set {
        let mut known = vec![BASE.to_owned()];
        collect(&Arguments::command(), &mut known);
        if let Some(near) =
            closest(&name, known.iter().filter_map(|known| known.strip_prefix(PREFIX))).filter(|near| *near != name)
        {
            return Err(Error::usage(
                format!("unknown variable {PREFIX}{name}"),
                format!("did you mean {PREFIX}{near}?"),
            ));
        }
    }
    Ok(())
}

fn collect(command: &Command, names: &mut Vec<String>) {
    names.extend(command.get_arguments().filter_map(|argument| Some(argument.get_env()?.to_str()?.to_owned())));
    command.get_subcommands().for_each(|subcommand| collect(subcommand, names));
}
