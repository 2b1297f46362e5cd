//! The answers to one mutant, for each repository that has any. They add up to the same in whatever order they come.

use super::answer::Answer;
use super::vote::{Label, Labelled, Vote};

/// Each person's latest answer in one repository, in the order of their names.
#[derive(Debug, Clone, Default)]
pub(super) struct Poll {
    pub repository: Option<String>,
    votes: Vec<Vote>,
    withdrawals: Vec<Vote>,
}

/// The poll of no repository comes first, if there is one. Every other has its answers too.
#[derive(Debug, Clone, Default)]
pub(super) struct Polls(Vec<Poll>);

impl Poll {
    /// The person's vote or withdrawal.
    pub fn latest_by(&self, person: &str) -> Option<&Vote> {
        self.votes.iter().chain(&self.withdrawals).find(|vote| vote.by == person)
    }

    fn take(&mut self, vote: Vote, is_withdrawal: bool) {
        if self.latest_by(&vote.by).is_some_and(|known| !vote.replaces(known)) {
            return;
        }
        self.votes.retain(|known| known.by != vote.by);
        self.withdrawals.retain(|known| known.by != vote.by);
        let list = if is_withdrawal { &mut self.withdrawals } else { &mut self.votes };
        // Most mutants have one vote, and a vote is large.
        list.reserve_exact(1);
        list.insert(list.partition_point(|known| known.by < vote.by), vote);
    }

    /// `None` if every vote has been withdrawn.
    pub fn labelled(&self) -> Option<Labelled<'_>> {
        let votes = &self.votes;
        let against = votes.iter().filter(|vote| vote.label == Label::NotUseful).count();
        let label = if 2 * against > votes.len() { Label::NotUseful } else { Label::PleaseFix };
        Some(Labelled { label, votes, latest: votes.iter().max_by_key(|vote| vote.time)? })
    }
}

impl Polls {
    fn general(&self) -> Option<&Poll> {
        self.0.first().filter(|poll| poll.repository.is_none())
    }

    pub fn take(&mut self, Answer { vote, repository, is_withdrawal }: Answer) {
        let place = self.0.binary_search_by(|poll| poll.repository.cmp(&repository)).unwrap_or_else(|place| {
            let poll = Poll { repository: repository.clone(), ..self.general().cloned().unwrap_or_default() };
            self.0.reserve_exact(1);
            self.0.insert(place, poll);
            place
        });
        if repository.is_none() {
            self.0[1..].iter_mut().for_each(|poll| poll.take(vote.clone(), is_withdrawal));
        }
        self.0[place].take(vote, is_withdrawal);
    }

    /// The one that counts in a repository.
    pub fn of(&self, repository: Option<&str>) -> Option<&Poll> {
        self.0.iter().find(|poll| poll.repository.as_deref() == repository).or(self.general())
    }

    /// Each that makes a label. The poll of no repository does only if it is alone, since the others have its votes.
    pub fn distinct(&self) -> &[Poll] {
        &self.0[usize::from(self.0.len() > 1 && self.general().is_some())..]
    }

    /// The fewest answers that add up to these polls.
    pub fn answers(&self) -> impl Iterator<Item = Answer> {
        self.0.iter().flat_map(move |poll| {
            let is_inherited = move |vote: &Vote| {
                poll.repository.is_some() && self.general().and_then(|own| own.latest_by(&vote.by)) == Some(vote)
            };
            let all =
                poll.votes.iter().map(|vote| (vote, false)).chain(poll.withdrawals.iter().map(|vote| (vote, true)));
            all.filter(move |(vote, _)| !is_inherited(vote)).map(|(vote, is_withdrawal)| Answer {
                vote: vote.clone(),
                repository: poll.repository.clone(),
                is_withdrawal,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::feedback::json_lines::parse_votes;

    const REPOSITORIES: [Option<&str>; 3] = [None, Some("a"), Some("b")];

    fn polls(answers: impl IntoIterator<Item = Answer>) -> Polls {
        let mut polls = Polls::default();
        answers.into_iter().for_each(|answer| polls.take(answer));
        polls
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_person_s_latest_answer_for_a_repository_or_for_all_counts_in_any_order(
            choices in prop::collection::vec((0..2_usize, 0..3_usize, any::<bool>(), any::<u8>()), 0..8),
        ) {
            let sample = parse_votes(include_bytes!("../../../tests/samples/stored/1/feedback.jsonl")).unwrap().votes.remove(0);
            let answers = Vec::from_iter((0..).zip(&choices).map(|(second, &(person, repository, is_withdrawal, _))| {
                let vote = Vote { by: person.to_string(), time: jiff::Timestamp::from_second(second).unwrap(), ..sample.clone() };
                Answer { is_withdrawal, ..Answer::new(vote, REPOSITORIES[repository]) }
            }));
            let mut shuffled = Vec::from_iter(answers.iter().cloned().zip(&choices));
            shuffled.sort_by_key(|(_, choice)| choice.3);
            let merged = polls(shuffled.into_iter().map(|(answer, _)| answer));
            for repository in REPOSITORIES {
                let counts = |own: &&Answer| own.repository.is_none() || own.repository.as_deref() == repository;
                let latest = ["0", "1"].map(|person| answers.iter().filter(counts).rfind(|own| own.vote.by == person));
                let expected = Vec::from_iter(latest.iter().flatten().filter(|own| !own.is_withdrawal).map(|own| own.vote.clone()));
                for polls in [&merged, &polls(merged.answers())] {
                    prop_assert_eq!(polls.of(repository).map_or(&[][..], |poll| &poll.votes), &expected);
                }
            }
        }
    }
}
