//! Fetches a pack from a git repository, with the user's own git and its credentials.

use std::path::Path;
use std::process::{Command, Stdio};

use xeric_base::RepoPath;

use super::archive;
use crate::Error;
use crate::snapshot::pack::PackFiles;

/// Set when xeric runs in a git hook. They name the project's repository, and not the pack's.
const REPOSITORY_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR"];

/// The pack at a revision, and that revision's commit. A relative path in `url` starts from `home`.
pub(super) fn fetch(home: &Path, url: &str, revision: &str, folder: &RepoPath) -> Result<(PackFiles, String), Error> {
    let scratch = tempfile::tempdir().map_err(|cause| Error::cannot_write(&std::env::temp_dir(), &cause))?;
    let (clone, tar) = (scratch.path().join("clone"), scratch.path().join("pack.tar"));
    // The `ext` transport runs a command that the URL names, and a URL may come from a lock file under review.
    let cloning = ["-c", "protocol.ext.allow=never", "clone", "--bare", "--quiet", "--", url];
    run(git().current_dir(home).args(cloning).arg(&clone)).map_err(|cause| {
        Error::usage(format!("cannot fetch {url}: {cause}"), "check the URL, and that `git clone` works for it")
    })?;
    let in_clone = |arguments: &[&str]| {
        let mut command = git();
        command.arg("--git-dir").arg(&clone).args(arguments);
        command
    };
    let wanted = format!("{revision}^{{commit}}");
    let commit =
        run(&mut in_clone(&["rev-parse", "--verify", "--quiet", "--end-of-options", &wanted])).map_err(|_| {
            Error::usage(
                format!("{url} has no revision `{revision}`"),
                "give one of its branches, tags or commits with --rev",
            )
        })?;
    let failed = |cause: String| Error::outside(format!("cannot read {url} at {commit}: {cause}"), "try again");
    run(in_clone(&["archive", "--format=tar", "--output"]).arg(&tar).arg(&commit)).map_err(failed)?;
    let file = std::fs::File::open(&tar).map_err(|cause| failed(cause.to_string()))?;
    Ok((archive::read_tar(std::io::BufReader::new(file), url, folder)?, commit))
}

fn git() -> Command {
    let mut command = Command::new("git");
    command.stdin(Stdio::null());
    for name in REPOSITORY_VARIABLES {
        command.env_remove(name);
    }
    command
}

/// The command's output, or git's own words on why it failed.
fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|cause| format!("git cannot be started: {cause}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}
