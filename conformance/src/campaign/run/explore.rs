//! Runs a chunk of new programs, and picks those that are worth keeping.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use xxhash_rust::xxh3::xxh3_64;

use crate::campaign::ledger::Holders;
use crate::campaign::sample::SampleKey;
use crate::campaign::symptom::{Symptom, symptoms};
use crate::campaign::{Error, Repro, Stream, Tally};
use crate::compare::{Difference, Doubt, Judge, Verdict};
use crate::generate::{Config, Feature, Program};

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

pub(super) fn explore(
    chunk: Chunk,
    judge: &mut Judge,
    config: &Config,
    stop: &AtomicBool,
) -> Result<Explored, Error> {
    let Chunk { stream: Stream { seed, shard, .. }, places, holders } = chunk;
    let explored = Explored { start: places.start, ..Explored::default() };
    let indices = places.map(|place| shard.index(place));
    let programs: Vec<_> =
        indices.clone().map(|index| Program::from_seed(seed, index, config)).collect();
    let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
    let verdicts = judge.screen_batch(&sources);
    let mut explorer = Explorer { judge, holders, explored };
    for ((index, source), verdict) in indices.zip(sources).zip(verdicts) {
        if stop.load(Ordering::Relaxed) && matches!(verdict, Verdict::Differ(_)) {
            break;
        }
        explorer.settle(SampleKey { index, seed, symptom: 0 }, source, verdict)?;
    }
    let tally = &mut explorer.explored.tally;
    describe(&programs[..tally.programs as usize], tally);
    Ok(explorer.explored)
}

struct Explorer<'a> {
    judge: &'a mut Judge,
    holders: Holders,
    explored: Explored,
}

impl Explorer<'_> {
    /// Counts one program, given the unconfirmed verdict of its batch.
    fn settle(&mut self, key: SampleKey, source: &[u8], screened: Verdict) -> Result<(), Error> {
        let verdict = match screened {
            Verdict::Differ(suspect) if self.looks_new(key, &suspect) => self.judge.judge(source),
            familiar_or_settled => familiar_or_settled,
        };
        let tally = &mut self.explored.tally;
        tally.programs += 1;
        match verdict {
            Verdict::Agree => tally.agreed += 1,
            Verdict::Differ(difference) => self.record(key, source, &difference),
            // That says nothing about the program, so it must be left for a resumed run.
            Verdict::Inconclusive(Doubt::NotRun(reason)) => return Err(Error::EngineLost(reason)),
            Verdict::Inconclusive(doubt) => {
                *tally.inconclusive.entry(doubt.label().to_owned()).or_default() += 1
            }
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
    keys.zip(symptoms(&difference.expected.transcript(), &difference.actual.transcript()))
}

/// Adds to `tally` what the programs are, whatever became of them.
fn describe(programs: &[Program], tally: &mut Tally) {
    let mut uses = HashMap::<Feature, u64>::new();
    for program in programs {
        tally.digest = tally.digest.wrapping_add(xxh3_64(&program.source) as u32);
        program.features.iter().for_each(|feature| *uses.entry(feature).or_default() += 1);
    }
    tally.features =
        uses.into_iter().map(|(feature, count)| (feature.name().to_owned(), count)).collect();
}
