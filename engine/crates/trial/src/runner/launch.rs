//! A suite's commands, and what a runner adds to them for one run.

use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::helpers::helper_path;
use crate::error::{TrialError, at};
use crate::exec::{Command, Environment, Script, quote};
use crate::platform;
use crate::workspace::Folders;

/// A command, and its folder in the tree.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub folder: RepoPath,
    pub script: Script,
}

impl Step {
    pub fn command(&self, root: &Path, environment: &Environment) -> Command {
        Command::new(self.script.clone(), self.folder.under(root), environment.clone())
    }
}

/// The project's own commands, whether they were given or detected.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Commands {
    /// A mutant that fails this is unviable.
    pub build: Option<Step>,
    pub test: Step,
    /// The user's arguments for the runner, if they could not be added to the test command. The hook adds them.
    pub hook_arguments: Vec<String>,
}

/// The commands for one run.
pub struct Launch {
    pub build: Option<Step>,
    pub test: Step,
    pub environment: Environment,
    /// Why this run collects no coverage, though that was asked for.
    pub lacks_coverage: Option<String>,
    stand_ins: PathBuf,
    shell_helpers: PathBuf,
}

impl Launch {
    pub fn new(commands: &Commands, environment: Environment, folders: &Folders, hook_folder: &Path) -> Self {
        Self {
            build: commands.build.clone(),
            test: commands.test.clone(),
            environment,
            lacks_coverage: None,
            stand_ins: hook_folder.join("stand-ins"),
            shell_helpers: helper_path(folders, "shell"),
        }
    }

    /// Puts a script of ours first on `PATH` under each of these names, if there is such a program.
    pub fn stand_in_for(&mut self, programs: &[&str]) -> Result<(), TrialError> {
        let path = self.environment.get("PATH");
        let is_installed = |program: &&str| which::which_in(program, path.as_ref(), "/").is_ok();
        self.link_stand_ins(programs.iter().copied().filter(is_installed), "stand-in.sh")
    }

    /// Makes these programs do nothing, where the command looks for them on `PATH`.
    pub fn switch_off<'p>(&mut self, programs: impl IntoIterator<Item = &'p str>) -> Result<(), TrialError> {
        self.link_stand_ins(programs, "switched-off.sh")
    }

    /// Makes these programs run the command among their arguments, and do nothing else.
    pub fn pass_through<'p>(&mut self, programs: impl IntoIterator<Item = &'p str>) -> Result<(), TrialError> {
        self.link_stand_ins(programs, "pass-through.sh")
    }

    fn link_stand_ins<'p>(
        &mut self,
        programs: impl IntoIterator<Item = &'p str>,
        script: &str,
    ) -> Result<(), TrialError> {
        let (folder, script) = (&self.stand_ins, &self.shell_helpers.join(script));
        if !platform::HAS_FAST_PATHS {
            return Ok(());
        }
        if !folder.exists() {
            std::fs::create_dir_all(folder).map_err(at(folder))?;
            self.environment.prepend_folders("PATH", [folder.clone()]);
        }
        let mut links = programs.into_iter().map(|program| folder.join(program)).filter(|link| !link.exists());
        links.try_for_each(|link| platform::symlink(script, &link).map_err(at(&link)))
    }

    /// Gives more arguments to one of these programs: at the end of the test command if that is a call of it, and
    /// otherwise through a stand-in.
    pub fn add_arguments(&mut self, programs: &[&str], arguments: &[String]) -> Result<(), TrialError> {
        if self.test.script.ends_in_call_of(programs) {
            self.test.script.extend(arguments);
        } else if !arguments.is_empty() {
            arguments.iter().for_each(|word| self.environment.add_flags("_XERIC_ARGUMENTS", &quote(word)));
            self.stand_in_for(programs)?;
        }
        Ok(())
    }
}
