//! Which shard this is, by the variables of the scheduler that runs it.

use std::str::FromStr;

use xeric::Error;
use xeric::select::Shard;

use crate::output;

/// A scheduler, its variable for a job's number, the number of its first job, and its variable for how many there are.
const SCHEDULERS: [(&str, &str, u64, Option<&str>); 5] = [
    ("GitLab", "CI_NODE_INDEX", 1, Some("CI_NODE_TOTAL")),
    ("Buildkite", "BUILDKITE_PARALLEL_JOB", 0, Some("BUILDKITE_PARALLEL_JOB_COUNT")),
    ("CircleCI", "CIRCLE_NODE_INDEX", 0, Some("CIRCLE_NODE_TOTAL")),
    ("Slurm", "SLURM_ARRAY_TASK_ID", 0, Some("SLURM_ARRAY_TASK_COUNT")),
    ("Kubernetes", "JOB_COMPLETION_INDEX", 0, None),
];

/// What `--shard` says.
#[derive(Clone, Copy)]
pub enum Wish {
    Given(Shard),
    /// The scheduler's job, of so many.
    OutOf(u64),
}

impl FromStr for Wish {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.strip_prefix("auto/") {
            Some(count) => format!("1/{count}").parse().map(|shard: Shard| Self::OutOf(shard.count)),
            None => text.parse().map(Self::Given),
        }
    }
}

fn number(name: &str) -> Result<Option<u64>, Error> {
    let Some(text) = std::env::var(name).ok().filter(|text| !text.is_empty()) else { return Ok(None) };
    text.parse().map(Some).map_err(|_| Error::usage(format!("{name} is `{text}`, not a number"), "give --shard K/N"))
}

/// GitLab numbers the cells of a `parallel:matrix` too, though each is a whole run with other variables. Only the job's
/// name tells them apart: `test: [3.12, linux]`, against `test 1/2`.
fn is_matrix_cell() -> bool {
    std::env::var("CI_JOB_NAME").is_ok_and(|name| name.contains(": [") && name.ends_with(']'))
}

pub fn shard(wish: Option<Wish>) -> Result<Option<Shard>, Error> {
    let count = match wish {
        Some(Wish::Given(shard)) => return Ok(Some(shard)),
        Some(Wish::OutOf(count)) => Some(count),
        None => None,
    };
    for (scheduler, variable, first, total) in SCHEDULERS {
        let Some(job) = number(variable)? else { continue };
        if scheduler == "GitLab" && count.is_none() && is_matrix_cell() {
            output::say(
                "This job is a cell of GitLab's parallel:matrix, so it takes all mutants; --shard auto/N makes the cells shards.",
            );
            continue;
        }
        let (first, step) = match scheduler {
            "Slurm" => {
                (number("SLURM_ARRAY_TASK_MIN")?.unwrap_or(first), number("SLURM_ARRAY_TASK_STEP")?.unwrap_or(1).max(1))
            }
            _ => (first, 1),
        };
        let Some(count) = count.or(total.map(number).transpose()?.flatten()) else {
            output::warn(&format!(
                "{scheduler} does not say how many jobs there are, so this one takes all mutants; give --shard auto/N"
            ));
            continue;
        };
        let Some(index) = job.checked_sub(first).map(|past| past / step + 1).filter(|index| *index <= count) else {
            return Err(Error::usage(
                format!("{variable} is {job}, which is not one of {count} jobs"),
                "give --shard K/N",
            ));
        };
        if count > 1 {
            output::say(&format!(
                "This is shard {index}/{count}, by {scheduler}'s {variable}; --shard 1/1 takes all mutants."
            ));
            return Ok(Some(Shard { index, count }));
        }
    }
    match count {
        Some(2..) => Err(Error::usage("no scheduler's variable says which shard this is", "give --shard K/N")),
        _ => Ok(None),
    }
}
