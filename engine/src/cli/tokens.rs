//! `xeric tokens`.

use clap::Subcommand;
use xeric::report::text::printable;
use xeric::serve::tokens::{self, Role};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output;

#[derive(Subcommand)]
pub enum Command {
    /// Make a token, in place of any that the name has, and print it. It is never shown again
    Add {
        /// What the person's answers are recorded under
        name: String,
        #[arg(long, value_enum, default_value_t = Role::Reviewer)]
        role: Role,
    },
    /// List who has a token
    List,
    /// End a token at once. The person's answers stay
    Remove { name: String },
}

pub fn dispatch(project: &Project, command: Command) -> Result<Exit, Error> {
    let said = match command {
        Command::Add { name, role } => tokens::add(project, &name, role)? + "\n",
        Command::List => {
            let all = tokens::list(project)?;
            if all.is_empty() {
                output::say("Nobody has a token here. In the server's folder, `xeric tokens add NAME` makes one.");
            }
            all.iter().map(|(name, role)| format!("{role:9} {}\n", printable(name))).collect()
        }
        Command::Remove { name } => {
            tokens::remove(project, &name).map(|()| format!("removed {}\n", printable(&name)))?
        }
    };
    output::print(&said).map(|()| Exit::Done)
}
