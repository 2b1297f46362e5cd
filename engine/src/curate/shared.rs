//! A team's feedback, files and rules, fetched from its server, for the commands of a curator.

use serde::{Deserialize, Serialize};

use super::corpus::SentFile;
use crate::feedback::Feedback;
use crate::feedback::exchange::{FullBatch, Written};
use crate::snapshot::{Combined, RuleSet, Sources};
use crate::team::Team;
use crate::{Error, Project, Snapshot};

/// The answer of `GET /v1/corpus`.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentCode {
    pub rules: Vec<(String, RuleSet)>,
    pub files: Vec<SentFile>,
    pub contents: Vec<Written>,
}

#[non_exhaustive]
pub struct TeamData {
    /// The project's own rules come first, so that a draft can be scored before it is committed.
    pub rules: Combined,
    pub feedback: Feedback,
    /// Empty unless they were asked for.
    pub files: Vec<SentFile>,
}

impl TeamData {
    /// Of one repository, or of all.
    pub fn fetch(project: &Project, team: &Team, repository: Option<&str>, wants_files: bool) -> Result<Self, Error> {
        let sources = Sources::read(project)?;
        let own = Snapshot::build(&sources, project.plugin_cache().as_deref())?;
        let SentCode { mut rules, files, contents } = team.corpus(repository, wants_files)?;
        let name = project.repository();
        rules.retain(|(owner, _)| Some(owner) != name.as_ref());
        let rules = own.with_rule_sets(&sources, &rules, repository.is_some(), project.plugin_cache().as_deref())?;
        let mut feedback = Feedback::default().seen_from(name.as_deref());
        feedback.merge_full(team.all_feedback(repository)?);
        feedback.merge_full(FullBatch::new(Vec::new(), contents.into_iter().filter_map(Written::read).collect()));
        let feedback = repository.map_or_else(|| feedback.clone(), |name| feedback.only(name));
        Ok(Self { rules, feedback, files })
    }
}
