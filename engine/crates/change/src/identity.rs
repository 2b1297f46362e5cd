//! What a repository is called, and what its checked-out commit is.

use std::path::Path;

use xeric_base::RepoPath;

use crate::Git;

/// How many clones of clones on this machine are followed to their source.
const MOST_STEPS: usize = 8;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Head {
    /// `None` if HEAD is detached.
    pub branch: Option<String>,
    pub subject: Option<String>,
    pub author: Option<String>,
}

/// The host and the path of a remote's URL, in lower case. That leaves out what differs between its forms, and any password.
/// `None` for a path on this machine.
fn name_in(url: &str) -> Option<String> {
    let (authority, path) = match url.split_once("://") {
        Some(("file", _)) => return None,
        Some((_, rest)) => rest.split_once('/')?,
        // As in `git@host:owner/name`. One letter before the colon is a drive.
        None => url.split_once(':').filter(|(host, _)| host.len() > 1 && !host.contains(['/', '\\']))?,
    };
    let host = authority.rsplit('@').next()?;
    let host = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    let path = path.split(['?', '#']).next()?.trim_matches('/');
    Some(format!("{host}/{}", path.strip_suffix(".git").unwrap_or(path)).to_lowercase())
}

impl Git {
    /// The same in every clone: the address of the remote, or where there is none, `git:` and the start of the first commit.
    pub fn repository_name(&self) -> Option<String> {
        let mut git = self.clone();
        for _ in 0..MOST_STEPS {
            let Some(url) = git.remote_url() else { break };
            if let Some(name) = name_in(&url) {
                return Some(name);
            }
            let source = git.root().join(Path::new(url.strip_prefix("file://").unwrap_or(&url)));
            if !source.join(".git").exists() && !source.join("HEAD").exists() {
                break;
            }
            git = Self::at(source);
        }
        git.first_commit().or_else(|| self.first_commit()).map(|commit| format!("git:{commit:.12}"))
    }

    fn remote_url(&self) -> Option<String> {
        let remotes = self.line(&["remote"]).ok()?;
        let name = remotes.lines().find(|name| *name == "origin").or(remotes.lines().next())?;
        self.line(&["remote", "get-url", "--", name]).ok()
    }

    fn first_commit(&self) -> Option<String> {
        self.line(&["rev-list", "--first-parent", "--max-parents=0", "HEAD", "--"]).ok()
    }

    pub fn head(&self) -> Head {
        let commit = self.line(&["rev-list", "--max-count=1", "--encoding=UTF-8", "--format=%an%n%s", "HEAD", "--"]);
        let field = |place| Some(commit.as_ref().ok()?.lines().nth(place)?.to_owned());
        let branch = self.line(&["symbolic-ref", "--quiet", "--short", "HEAD"]).ok();
        Head { branch, author: field(1), subject: field(2) }
    }

    /// Whether a tracked file differs from HEAD, or one of these files is not tracked.
    pub fn has_uncommitted_work(&self, files: &[&RepoPath]) -> bool {
        let changes = self.line(&["status", "--porcelain", "--untracked-files=no", "--ignore-submodules=all"]);
        changes.is_ok_and(|changes| !changes.is_empty())
            || self.untracked_files().is_ok_and(|untracked| untracked.iter().any(|path| files.contains(&path)))
    }

    /// When a commit last changed what is at or under these paths, in seconds; 0 if none has. `None` if some of it is uncommitted.
    pub fn time_of_last_change(&self, paths: &[RepoPath]) -> Option<i64> {
        let ask = |command: &[&str]| {
            let paths = paths.iter().map(RepoPath::as_str);
            self.line(&Vec::from_iter(
                ["--literal-pathspecs"].iter().chain(command).chain(&["--"]).copied().chain(paths),
            ))
        };
        ask(&["status", "--porcelain", "--untracked-files=normal"]).ok().filter(String::is_empty)?;
        let latest = ask(&["rev-list", "--max-count=1", "--timestamp", "HEAD"]).ok()?;
        Some(latest.split(' ').next()?.parse().unwrap_or(0))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_form_of_a_url_gives_one_name(
            host in "[a-zA-Z]{2,6}\\.test",
            path in "[a-zA-Z-]{1,6}(/[a-zA-Z_]{1,6}){1,2}",
            user in "(|git@|name:secret@)",
            port in "(|:22|:8443)",
            end in "(|\\.git|/|\\.git/)",
        ) {
            let name = Some(format!("{host}/{path}").to_lowercase());
            for scheme in ["https", "ssh", "git"] {
                prop_assert_eq!(&name_in(&format!("{scheme}://{user}{host}{port}/{path}{end}")), &name);
            }
            prop_assert_eq!(&name_in(&format!("git@{host}:{path}{end}")), &name);
            for local in [format!("/{path}"), format!("../{path}:x"), format!("file:///{path}"), format!("C:\\{path}")] {
                prop_assert_eq!(name_in(&local), None);
            }
        }
    }
}
