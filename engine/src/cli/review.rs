//! `xeric review post`, and how it and `xeric feedback pull` find their forge.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use xeric::report::text::printable;
use xeric::report::{FullReport, counted};
use xeric::review::{self, Action, Kind, Target};
use xeric::{Error, Project};

use crate::exit::Exit;
use crate::output;

#[derive(Subcommand)]
pub enum Command {
    /// Comment on a pull or merge request, once for each finding, and mark those that have been killed since
    Post {
        /// The JSON report of `xeric run` or `xeric merge`
        report: PathBuf,
        #[command(flatten)]
        forge: Forge,
    },
}

/// In GitHub Actions and GitLab CI, all but the token is known.
#[derive(Args)]
pub struct Forge {
    /// Its token is read from GITHUB_TOKEN or GITLAB_TOKEN [default: that of the CI job]
    #[arg(long, env = "XERIC_FORGE")]
    forge: Option<Kind>,
    /// For an instance of your own: https://HOST/api/v3 on GitHub, https://HOST/api/v4 on GitLab
    #[arg(long, value_name = "URL", env = "XERIC_API_URL")]
    api_url: Option<String>,
    /// OWNER/NAME, or a GitLab project's path or number
    #[arg(long, value_name = "NAME", env = "XERIC_REPO")]
    repo: Option<String>,
    /// The number of the pull or merge request
    #[arg(long, visible_alias = "mr", value_name = "N", env = "XERIC_PR")]
    pub pr: Option<u64>,
    /// Read what is there, say what would be done, and do nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// The first that is set.
fn variable(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}

impl Forge {
    pub fn target(&self) -> Result<Target, Error> {
        let of_job = [("GITLAB_CI", Kind::Gitlab), ("GITHUB_ACTIONS", Kind::Github)]
            .into_iter()
            .find(|(name, _)| variable(&[name]).is_some());
        let kind = self.forge.or(of_job.map(|(_, kind)| kind));
        let kind = kind.ok_or_else(|| {
            Error::usage("this is no job of GitHub or GitLab", "give --forge github or --forge gitlab, and --repo")
        })?;
        let (url, public, repository, token) = match kind {
            Kind::Github => {
                ("GITHUB_API_URL", "https://api.github.com", &["GITHUB_REPOSITORY"][..], ["GITHUB_TOKEN", "GH_TOKEN"])
            }
            Kind::Gitlab => (
                "CI_API_V4_URL",
                "https://gitlab.com/api/v4",
                &["CI_MERGE_REQUEST_PROJECT_ID", "CI_PROJECT_ID"][..],
                ["GITLAB_TOKEN", "GL_TOKEN"],
            ),
        };
        let repository = self.repo.clone().or_else(|| variable(repository));
        Ok(Target {
            kind,
            api_url: self.api_url.clone().or_else(|| variable(&[url])).unwrap_or(public.to_owned()),
            repository: repository.ok_or_else(|| Error::usage("no repository is named", "give --repo OWNER/NAME"))?,
            token: variable(&token),
            tell: output::warn,
        })
    }

    fn request(&self) -> Result<u64, Error> {
        let of_github = || variable(&["GITHUB_REF"])?.strip_prefix("refs/pull/")?.split('/').next()?.parse().ok();
        let found = self.pr.or_else(|| variable(&["CI_MERGE_REQUEST_IID"])?.parse().ok()).or_else(of_github);
        found.ok_or_else(|| Error::usage("no pull or merge request is named", "give --pr N"))
    }
}

/// A comment for the log.
fn quoted(comment: &str) -> String {
    let quote = |line| format!("{}\n", format!("  | {line}").trim_end());
    output::without_ci_commands(&String::from_iter(printable(comment).lines().map(quote))) + "\n"
}

pub fn dispatch(project: &Project, Command::Post { report, forge }: Command) -> Result<Exit, Error> {
    let (report, target, request) = (FullReport::read(project, &report)?, forge.target()?, forge.request()?);
    if report.report.shard.as_ref().is_some_and(|part| part.shard.count > 1) {
        return Err(Error::usage(
            "this is the report of one shard",
            "post that of `xeric merge`, which applies the cap on findings",
        ));
    } else if target.token.is_none() && !forge.dry_run {
        let help = match target.kind {
            Kind::Github => "set GITHUB_TOKEN, or give --dry-run",
            Kind::Gitlab => {
                "set GITLAB_TOKEN, or give --dry-run. In CI the variable must not be protected: most merge request pipelines do not get those"
            }
        };
        return Err(Error::usage("there is no token to post with", help));
    }
    let mut done = Vec::new();
    let report = report.for_others(project.settings.extended()?.values);
    review::post_with_text(&target, request, &*report, forge.dry_run, &mut |mutant, action, text| {
        let place = format!("{}:{}  {}", mutant.path, mutant.line, mutant.id);
        let what = match &action {
            Action::Posted => "post",
            Action::PostedUnanchored => "post, though not on its line",
            Action::Known => "there already",
            Action::MarkedKilled => "mark as killed",
            Action::Unmarked => "mark as surviving again",
            Action::Skipped(why) => return output::warn(&format!("skipped {place}: {why}")),
        };
        // A line that begins with `::` would be a command to GitHub's runner.
        let _ = output::print(&format!("{what}: {place}\n"));
        if let Some(text) = text.filter(|_| forge.dry_run) {
            let _ = output::print(&quoted(text));
        }
        done.push(action);
    })?;
    let count = |actions: &[Action]| done.iter().filter(|action| actions.contains(action)).count();
    let (posted, killed) =
        (counted(count(&[Action::Posted, Action::PostedUnanchored]), "comment"), count(&[Action::MarkedKilled]));
    let said =
        if forge.dry_run { format!("would post {posted}, and mark") } else { format!("posted {posted}, and marked") };
    output::print(&format!("{said} {killed} as killed\n")).map(|()| Exit::Done)
}
