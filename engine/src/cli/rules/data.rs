//! Whose feedback `score`, `suggest` and `audit` go by: the project's own, or a team's.

use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use xeric::curate::corpus::SentFile;
use xeric::curate::shared::TeamData;
use xeric::feedback::Feedback;
use xeric::snapshot::Sources;
use xeric::team::Team;
use xeric::{Error, Project, Snapshot};

use crate::output;
use crate::serve::Shared;

#[derive(Args)]
pub struct Whose {
    #[command(flatten)]
    shared: Shared,
    /// Go by the answers and the code of just this repository [default: all]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    repository: Option<String>,
}

pub struct Data {
    pub snapshot: Snapshot,
    pub sources: Sources,
    pub feedback: Feedback,
    pub team: Option<Team>,
    /// Those that runs have sent to the team's server, if they were asked for.
    pub files: Vec<SentFile>,
}

impl Whose {
    pub fn load(&self, project: &Project, wants_files: bool) -> Result<Data, Error> {
        let repository = self.repository.as_deref();
        let Some(team) = self.shared.patient_team()? else {
            let (sources, all) = (Sources::read(project)?, Feedback::load(project)?);
            let snapshot = Snapshot::build(&sources, project.plugin_cache().as_deref())?;
            let feedback = match repository {
                Some(name) => all.seen_from(project.repository().as_deref()).only(name),
                None => all,
            };
            return Ok(Data { snapshot, sources, feedback, team: None, files: Vec::new() });
        };
        let TeamData { rules, feedback, files, .. } = TeamData::fetch(project, &team, repository, wants_files)?;
        rules.notes.iter().for_each(|note| output::warn(note));
        Ok(Data { snapshot: rules.snapshot, sources: rules.sources, feedback, team: Some(team), files })
    }
}
