//! The rules that a repository has committed, as its runs send them to a team's server, and a snapshot that has them.

use std::collections::HashSet;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xeric_arid::{Origin, RuleFile};
use xeric_base::SourceFile;

use super::{Snapshot, Sources};
use crate::project::{PACKS_FOLDER, RULES_FOLDER};
use crate::settings::{self, RuleSettings};
use crate::{Error, Project};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct RuleSet {
    /// When a commit last changed them, in seconds. So the run of an old branch does not bring back old rules.
    pub time: i64,
    /// The name and text of each of its own rule files, and of those of its packs.
    files: Vec<(String, String)>,
    statuses: Option<RuleSettings>,
}

/// A snapshot with the rules of some repositories added.
pub struct Combined {
    pub snapshot: Snapshot,
    pub sources: Sources,
    /// What was left out, and why.
    pub notes: Vec<String>,
}

impl RuleSet {
    /// `None` while any of them is uncommitted: a draft on one machine is not the team's rule.
    pub(crate) fn committed_in(project: &Project) -> Option<Self> {
        let places =
            [RULES_FOLDER, PACKS_FOLDER, settings::FILE_NAME].map(|name| project.home.join(name).unwrap_or_default());
        let time = project.tree.git().map_or(Some(0), |git| git.time_of_last_change(&places))?;
        Some(Sources::read(project).ok()?.rule_set(time))
    }
}

impl Sources {
    pub(crate) fn rule_set(&self, time: i64) -> RuleSet {
        let own = self.rules.iter().filter(|file| file.origin == Origin::Project);
        let files = own.map(|file| (file.source.name().to_owned(), file.source.text().to_owned())).collect();
        RuleSet { time, files, statuses: self.settings.rules.clone() }
    }
}

impl Snapshot {
    /// `sources` are this snapshot's. Where two rules have one id, the one that comes first stays, and the other's file is left out.
    ///
    /// With `is_one_repository`, the set may also replace a bundled rule and change statuses, as it does in its own runs.
    pub fn with_rule_sets(
        &self,
        sources: &Sources,
        sets: &[(String, RuleSet)],
        is_one_repository: bool,
        cache: Option<&Path>,
    ) -> Result<Combined, Error> {
        let (mut all, mut notes) = (sources.clone(), Vec::new());
        let mut texts = HashSet::<&str>::from_iter(sources.rules.iter().map(|file| file.source.text()));
        for (repository, set) in sets {
            let new = set.files.iter().filter(|(_, text)| texts.insert(text));
            let sent = new.map(|(name, text)| SourceFile::new(format!("{name} of {repository}"), text));
            all.rules.extend(sent.map(|source| RuleFile { source, origin: Origin::Project }));
            if is_one_repository && set.statuses.is_some() {
                all.settings.rules.clone_from(&set.statuses);
            }
        }
        let is_sent = |name: &str| sources.rules.iter().all(|own| own.source.name() != name);
        let own_ids = HashSet::<&str>::from_iter(self.catalogue().rules().map(|(_, rule)| rule.id.text.as_str()));
        loop {
            let (snapshot, problems) = self.vary(&all, cache)?;
            let errors = Vec::from_iter(problems.iter().filter(|problem| problem.is_error()));
            let broken = errors.iter().map(|error| (error.file.name(), error.message.clone()));
            let replacing =
                snapshot.catalogue().rules().map(|(_, rule)| rule).filter(|rule| own_ids.contains(&*rule.id.text));
            let replacing = replacing.filter(|_| !is_one_repository).map(|rule| {
                (rule.file.name(), format!("it replaces {}, which it does only in its own repository", rule.id.text))
            });
            let before = all.rules.len();
            for (name, why) in broken.chain(replacing).filter(|(name, _)| is_sent(name)) {
                if all.rules.extract_if(.., |file| file.source.name() == name).count() > 0 {
                    notes.push(format!("{name} is left out: {why}"));
                }
            }
            if all.rules.len() == before {
                notes.extend(errors.iter().map(|error| error.message.clone()));
                return Ok(Combined { snapshot, sources: all, notes });
            }
        }
    }
}
