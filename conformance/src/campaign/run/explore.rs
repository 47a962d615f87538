//! Runs a chunk of new programs, and picks those that are worth keeping.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use super::rewrite::{self, Forms, Mirror};
use crate::campaign::ledger::Holders;
use crate::campaign::sample::SampleKey;
use crate::campaign::symptom::{Symptom, symptoms};
use crate::campaign::{Error, Repro, Stream, Tally};
use crate::compare::{Difference, Doubt, Judge, Setup, Verdict};
use crate::engine::{Limit, Limits};
use crate::generate::{Config, Feature, Program};
use crate::mutate::Original;

/// Consecutive programs of a stream, by their places in it.
#[derive(Debug)]
pub(super) struct Chunk {
    pub(super) stream: Stream,
    pub(super) places: Range<u64>,
    /// The samples that there were when the chunk was handed out.
    pub(super) holders: Holders,
}

/// What a chunk came to.
#[derive(Debug, Default)]
pub(super) struct Explored {
    /// The place of its first program. A stop may have left its last ones out of the tally.
    pub(super) start: u64,
    pub(super) tally: Tally,
    pub(super) sightings: Vec<Sighting>,
}

/// A confirmed difference, with a symptom that may earn it a place among the samples.
#[derive(Debug)]
pub(super) struct Sighting {
    pub(super) key: SampleKey,
    pub(super) symptom: Symptom,
    pub(super) repro: Repro,
}

/// The first look at a program allows it this fraction of its time limit, but no less than that.
const HASTE: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_millis(500);

/// The reason under which a program is counted when the oracle fails its metamorphic check.
const INCONSISTENT_ORACLE: &str = "inconsistent oracle";

pub(super) struct Explorer {
    config: Config,
    judge: Judge,
    mirror: Mirror,
    /// Those of the current chunk, with its own sightings so far.
    holders: Holders,
    explored: Explored,
}

impl Explorer {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            config: setup.profile.config.clone(),
            judge: setup.judge(),
            mirror: Mirror::new(setup),
            holders: Holders::default(),
            explored: Explored::default(),
        }
    }

    pub(super) fn explore(&mut self, chunk: Chunk, stop: &AtomicBool) -> Result<Explored, Error> {
        let Chunk { stream: Stream { seed, shard, .. }, places, holders } = chunk;
        (self.holders, self.explored) =
            (holders, Explored { start: places.start, ..Explored::default() });
        let indices = places.map(|place| shard.index(place));
        let programs: Vec<_> =
            indices.clone().map(|index| Program::from_seed(seed, index, &self.config)).collect();
        let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
        let verdicts = self.screen(&sources);
        for ((index, source), verdict) in indices.zip(sources).zip(verdicts) {
            if stop.load(Ordering::Relaxed) {
                break;
            }
            self.examine(SampleKey { index, seed, symptom: 0 }, source, verdict)?;
        }
        let mut explored = std::mem::take(&mut self.explored);
        explored.tally.features = count_features(&programs[..explored.tally.programs as usize]);
        Ok(explored)
    }

    /// A first look, with less patience, so that a frequent hang does not eat the time. What is
    /// cut short here gets its full time unless it looks like a hang that is already known.
    fn screen(&mut self, sources: &[&[u8]]) -> Vec<Verdict> {
        let limits = self.judge.setup().limits;
        let time = (limits.time / HASTE).max(LEAST_PATIENCE).min(limits.time);
        self.judge.within(Limits { time, ..limits }, |judge| judge.screen_batch(sources))
    }

    /// Counts one program, given the unconfirmed verdict of its batch.
    fn examine(&mut self, key: SampleKey, source: &[u8], screened: Verdict) -> Result<(), Error> {
        let (tally, hash) = (&mut self.explored.tally, xxh3_64(source));
        tally.programs += 1;
        tally.digest = tally.digest.wrapping_add(hash as u32);
        let is_checked = screened == Verdict::Agree && rewrite::is_chosen(hash);
        match is_checked.then(|| Original::new(source, self.config.features)).flatten() {
            Some(original) => self.check_rewritten(key, source, &original),
            None => self.settle(key, source, screened),
        }
    }

    fn check_rewritten(
        &mut self,
        key: SampleKey,
        source: &[u8],
        original: &Original,
    ) -> Result<(), Error> {
        let tally = &mut self.explored.tally;
        tally.rewritten += 1;
        let forms = Forms::of(original, &mut self.judge);
        if forms.oracle_wavers()
            && let Some(contradiction) = self.mirror.contradiction(key, source)
        {
            tally.count_doubt(INCONSISTENT_ORACLE, key);
            tally.contradictions.push(contradiction);
            return Ok(());
        }
        match forms.differing(&mut self.judge) {
            Some((form, suspect)) => self.settle(key, &form, Verdict::Differ(suspect)),
            None => self.settle(key, source, Verdict::Agree),
        }
    }

    /// Confirms a difference only if it would be kept: one more of a frequent bug is only counted.
    fn settle(&mut self, key: SampleKey, source: &[u8], screened: Verdict) -> Result<(), Error> {
        let verdict = match screened {
            Verdict::Differ(suspect) if self.looks_new(key, &suspect) => self.judge.judge(source),
            Verdict::Inconclusive(Doubt::OracleLimit(Limit::Time)) => self.judge.judge(source),
            familiar_or_settled => familiar_or_settled,
        };
        match verdict {
            Verdict::Agree => self.explored.tally.agreed += 1,
            Verdict::Differ(difference) => self.record(key, source, &difference),
            // That says nothing about the program, so it must be left for a resumed run.
            Verdict::Inconclusive(Doubt::NotRun(reason)) => return Err(Error::EngineLost(reason)),
            Verdict::Inconclusive(doubt) => self.explored.tally.count_doubt(doubt.label(), key),
        }
        Ok(())
    }

    fn looks_new(&self, key: SampleKey, difference: &Difference) -> bool {
        keyed_symptoms(key, difference).any(|(key, symptom)| self.holders.wants(&symptom, key))
    }

    fn record(&mut self, key: SampleKey, source: &[u8], difference: &Difference) {
        for (key, symptom) in keyed_symptoms(key, difference) {
            if key.symptom == 0 {
                self.explored.tally.count_difference(&symptom);
            }
            if self.holders.wants(&symptom, key) {
                self.holders.offer(&symptom, key);
                let repro = Repro::new(source.to_vec(), difference);
                self.explored.sightings.push(Sighting { key, symptom, repro });
            }
        }
    }
}

fn keyed_symptoms(
    program: SampleKey,
    difference: &Difference,
) -> impl Iterator<Item = (SampleKey, Symptom)> + use<> {
    let keys = (0..).map(move |symptom| SampleKey { symptom, ..program });
    keys.zip(symptoms(difference))
}

fn count_features(programs: &[Program]) -> BTreeMap<String, u64> {
    let mut uses = BTreeMap::<Feature, u64>::new();
    for feature in programs.iter().flat_map(|program| program.features.iter()) {
        *uses.entry(feature).or_default() += 1;
    }
    uses.into_iter().map(|(feature, count)| (feature.name().to_owned(), count)).collect()
}
