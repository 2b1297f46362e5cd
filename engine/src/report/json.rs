//! Writes and reads a whole report as JSON, where each added field stands beside the released ones.

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xeric_base::RepoPath;
use xeric_trial::SuiteSummary;

use super::full::{Additions, AnyReport, Details, FullReport};
use super::model::Report;
use super::provenance::Provenance;
use crate::mutant::Mutant;
use crate::propose::MutantId;

#[derive(Serialize, Deserialize)]
struct Detailed<M> {
    #[serde(flatten)]
    mutant: M,
    #[serde(flatten)]
    details: Details,
}

impl Serialize for FullReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Report {
            version,
            snapshot,
            partial,
            shard,
            commit,
            files,
            mutants,
            suppressed,
            narrowed,
            dismissed,
            skipped,
            funnel,
            effort,
            note,
            warnings,
            evidence: _,
            trees: _,
        } = &self.report;
        let details = |mutant: &Mutant| self.additions.details.get(&mutant.id).cloned().unwrap_or_default();
        let mutants = Vec::from_iter(mutants.iter().map(|mutant| Detailed { mutant, details: details(mutant) }));
        let dismissed = Vec::from_iter(dismissed.iter().map(|mutant| Detailed { mutant, details: details(mutant) }));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", version)?;
        map.serialize_entry("snapshot", snapshot)?;
        map.serialize_entry("partial", partial)?;
        shard.iter().try_for_each(|shard| map.serialize_entry("shard", shard))?;
        commit.iter().try_for_each(|commit| map.serialize_entry("commit", commit))?;
        let Additions { repository, provenance, failure, is_of_named, .. } = &self.additions;
        repository.iter().try_for_each(|name| map.serialize_entry("repository", name))?;
        provenance.iter().try_for_each(|provenance| map.serialize_entry("provenance", provenance))?;
        failure.iter().try_for_each(|failure| map.serialize_entry("failure", failure))?;
        if *is_of_named {
            map.serialize_entry("named", &true)?;
        }
        map.serialize_entry("files", files)?;
        map.serialize_entry("mutants", &mutants)?;
        map.serialize_entry("suppressed", suppressed)?;
        map.serialize_entry("narrowed", narrowed)?;
        map.serialize_entry("dismissed", &dismissed)?;
        map.serialize_entry("skipped", skipped)?;
        map.serialize_entry("funnel", funnel)?;
        map.serialize_entry("effort", effort)?;
        note.iter().try_for_each(|note| map.serialize_entry("note", note))?;
        map.serialize_entry("warnings", warnings)?;
        map.serialize_entry("suites", &self.suites)?;
        map.serialize_entry("without_coverage", &self.additions.without_coverage)?;
        map.serialize_entry("unshown", &self.unshown())?;
        map.serialize_entry("fixed", &self.additions.fixed)?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for FullReport {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Identified {
            id: MutantId,
        }
        #[derive(Default, Deserialize)]
        struct Counts {
            untried: usize,
        }
        #[derive(Deserialize)]
        struct Added {
            #[serde(default)]
            suites: Vec<SuiteSummary>,
            #[serde(default)]
            without_coverage: Vec<RepoPath>,
            mutants: Vec<Detailed<Identified>>,
            dismissed: Vec<Detailed<Identified>>,
            #[serde(default)]
            unshown: Counts,
            #[serde(default)]
            fixed: Vec<MutantId>,
            repository: Option<String>,
            provenance: Option<Provenance>,
            failure: Option<String>,
            #[serde(default)]
            named: bool,
        }
        let json = &serde_json::Value::deserialize(deserializer)?;
        let report = Report::deserialize(json).map_err(D::Error::custom)?;
        let Added {
            suites,
            without_coverage,
            mutants,
            dismissed,
            unshown,
            fixed,
            repository,
            provenance,
            failure,
            named,
        } = Added::deserialize(json).map_err(D::Error::custom)?;
        let details =
            mutants.into_iter().chain(dismissed).map(|Detailed { mutant, details }| (mutant.id, details)).collect();
        let additions = Additions {
            without_coverage,
            details,
            untried: unshown.untried,
            fixed,
            repository,
            provenance,
            failure,
            is_of_named: named,
        };
        Ok(Self { report, suites, additions })
    }
}
