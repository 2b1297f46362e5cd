//! `xeric completions` and `xeric man`: the command line's own description, for shells and for `man`.

use std::path::PathBuf;

use clap::{Args, Command};
use xeric::Error;

use crate::exit::Exit;
use crate::output;

#[derive(Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

#[derive(Args)]
pub struct Man {
    /// It gets xeric.1, and a page for each command
    folder: PathBuf,
}

pub fn completions(arguments: &Completions, mut command: Command) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "xeric", &mut script);
    output::print(&String::from_utf8_lossy(&script)).map(|()| Exit::Done)
}

pub fn man(Man { folder }: &Man, command: Command) -> Result<Exit, Error> {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    written.map(|()| Exit::Done).map_err(|cause| Error::cannot_write(folder, &cause))
}
