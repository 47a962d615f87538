//! What an idle job does next: shrink a sample, if one is worth the time, or explore.

use std::time::{Duration, Instant};

use super::clock::Phase;
use super::job::{StopRule, Task, Work};
use super::{ProgramSource, Run};
use crate::campaign::explore::Chunk;
use crate::campaign::group::{Groups, Unshrunk};
use crate::campaign::shrink::ShrinkPriority;
use crate::campaign::store::{Error, SampleKey};
use crate::compare::{Severity, Way};

/// A sample that no finding explains goes before others until it has had this many turns.
const MOST_TURNS: u32 = 2;
/// A crash or a hang matters most and is slow to shrink, so it starts as if it had had this many.
const BREAKDOWN_TURNS: u32 = 2;

/// Jobs may wait while the samples are reviewed, so reviews are this many times further apart than
/// they take, up to that gap.
const REVIEW_RARITY: u32 = 15;
const LONGEST_REVIEW_GAP: Duration = Duration::from_secs(2);

/// The samples that no finding explained, or only by their looks, when they were last grouped.
#[derive(Default)]
pub(super) struct Review {
    keys: Vec<SampleKey>,
    doubtful: Vec<SampleKey>,
    valid_until: Option<Instant>,
}

impl Run<'_> {
    pub(super) fn next_task(&mut self, phase: Phase) -> Result<Option<Task>, Error> {
        let spent = self.spent();
        while let Some((promise, key)) = self.ledger.most_promising(&self.state.tally)
            && self.schedule.has_time_for(promise, spent)
        {
            if self.schedule.clock.is_timed()
                && !matches!(promise, ShrinkPriority::NewShape { .. })
                && let Some(key) =
                    self.unexplained().find(|&key| self.ledger.turns(key) < MOST_TURNS)
            {
                return self.shrinking(key, true).map(Some);
            }
            let is_familiar = matches!(promise, ShrinkPriority::Familiar { .. });
            if !(is_familiar && self.ledger.recognise(key, &self.identifier)) {
                let is_urgent = matches!(promise, ShrinkPriority::NewShape { .. })
                    || !self.schedule.clock.has_end();
                return self.shrinking(key, is_urgent).map(Some);
            }
        }
        if let Some(places) = self.schedule.chunk(spent) {
            let (is_timed, mut slots) =
                (self.schedule.clock.is_timed(), self.ledger.slots().clone());
            slots.only_news = is_timed && self.ledger.has_backlog();
            let work = Work::Explore(
                Chunk {
                    source: match &self.source {
                        ProgramSource::Generator(seeded) => Box::new(seeded.clone()),
                        ProgramSource::Corpus(mutants) => Box::new(mutants.clone()),
                    },
                    stream: self.state.streams[0],
                    places,
                    way: if self.state.as_files { Way::File } else { Way::Batch },
                    is_timed,
                },
                slots,
            );
            let stop_rule =
                StopRule { explores_since: Some(Instant::now()), ..StopRule::default() };
            return Ok(Some(Task { work, stop_rule }));
        }
        let may_shrink = phase == Phase::Overtime && self.schedule.may_shrink(spent);
        let key = may_shrink.then(|| self.unexplained().next()).flatten();
        key.map(|key| self.shrinking(key, true)).transpose()
    }

    /// Only an urgent shrink goes on in overtime.
    fn shrinking(&mut self, key: SampleKey, is_urgent: bool) -> Result<Task, Error> {
        let sample = self.ledger.take(key);
        let head_start = if sample.repro.severity >= Severity::Hang { BREAKDOWN_TURNS } else { 0 };
        let turn = self.schedule.turn(self.ledger.turns(key) + head_start, self.spent());
        // With a count, a stop on the way must change no result, so each shrink starts afresh.
        let script = if turn.is_some() {
            sample.repro.source.to_vec()
        } else {
            self.store.folder().program(key)?
        };
        let deadline = turn.and_then(|turn| Instant::now().checked_add(turn));
        let stop_rule = StopRule { deadline, ends_in_overtime: !is_urgent, ..StopRule::default() };
        Ok(Task { work: Work::Shrink(Box::new(sample), script), stop_rule })
    }

    /// The waiting samples that would be reported unshrunk if the run ended now. While there is
    /// time, those that only look like a finding follow.
    fn unexplained(&mut self) -> impl Iterator<Item = SampleKey> + use<> {
        let began = Instant::now();
        if self.unexplained.valid_until.is_none_or(|end| end < began) {
            let Self { state, ledger, gate, identifier, .. } = self;
            let groups = Groups::of(state, ledger, Unshrunk::Show, &gate.known, identifier);
            let (keys, doubtful) = (groups.unexplained(), groups.doubtful().to_vec());
            let lifetime = (began.elapsed() * REVIEW_RARITY).min(LONGEST_REVIEW_GAP);
            self.unexplained =
                Review { keys, doubtful, valid_until: Some(Instant::now() + lifetime) };
        }
        let Review { keys, doubtful, .. } = &self.unexplained;
        let has_time = self.schedule.clock.phase(self.spent) == Phase::Running;
        let all = keys.iter().chain(doubtful.iter().filter(|_| has_time)).copied();
        all.filter(|&key| self.ledger.is_waiting(key)).collect::<Vec<_>>().into_iter()
    }
}
