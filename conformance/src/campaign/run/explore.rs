//! Runs a chunk of new programs, and picks those that are worth keeping.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use super::rewrite::{self, Forms, OracleSelfTest};
use super::suspect::{self, RerunResult};
use crate::campaign::ledger::{Claim, Holders};
use crate::campaign::sample::{Novelty, Sample, SampleKey};
use crate::campaign::{Error, Stream, Tally};
use crate::compare::{Difference, DifferenceKind, Doubt, Judge, Setup, Trial, Verdict};
use crate::engine::Limit;
use crate::generate::{Feature, FeatureSet, Program, Source};
use crate::identity::{Digest, Identifier, Repro, Symptom, symptoms};
use crate::mutate::Original;

/// Consecutive programs of a stream, by their places in it.
pub(super) struct Chunk {
    pub(super) source: Box<dyn Source + Send>,
    pub(super) stream: Stream,
    pub(super) places: Range<u64>,
    /// The samples that there were when the chunk was handed out.
    pub(super) holders: Holders,
    /// With a count, the speed of the machine must have no say in what is counted as a hang.
    pub(super) is_timed: bool,
    /// Whether so many samples wait that only news is worth a confirmation.
    pub(super) only_news: bool,
    pub(super) as_files: bool,
}

/// What a chunk came to.
#[derive(Debug, Default)]
pub(super) struct Explored {
    /// The place of its first program. A stop may have left its last ones out of the tally.
    pub(super) start: u64,
    pub(super) tally: Tally,
    /// Confirmed differences, with symptoms that may earn them a place among the samples.
    pub(super) sightings: Vec<Sample>,
    /// Whether all of its programs ran as files.
    pub(super) as_files: bool,
    /// Whether one of them differed as a file, and agreed through `load`.
    pub(super) ways_differ: bool,
}

/// The reason under which a program is counted when the oracle fails its metamorphic check.
const INCONSISTENT_ORACLE: &str = "inconsistent oracle";

/// In a timed run, a program first gets this many times the oracle's mean time, and at least that.
const FIRST_PATIENCE: u32 = 100;
const LEAST_PATIENCE: Duration = Duration::from_millis(80);

/// With a count, one program in this many also runs as a file. A timed run gives those this fraction
/// of its time instead, since a start may cost as much as hundreds of programs.
const FILE_RARITY: u64 = 8;
const FILE_TIME_RARITY: u32 = 4;

pub(super) struct Explorer {
    /// What has gone into first looks, and into running their programs again as files.
    batch_time: Duration,
    file_time: Duration,
    /// A factor for that time, which doubles if a program was only slow and halves if it hangs.
    patience: u32,
    features: FeatureSet,
    judge: Judge,
    self_test: OracleSelfTest,
    /// The symptoms of the known findings, if there are any to tell a new one from.
    familiar: Option<BTreeSet<Digest>>,
    /// Those of the current chunk, with its own sightings so far.
    holders: Holders,
    only_news: bool,
    explored: Explored,
}

impl Explorer {
    pub(super) fn new(
        setup: &Setup,
        identifier: &Identifier,
        familiar: Option<BTreeSet<Digest>>,
    ) -> Self {
        Self {
            batch_time: Duration::ZERO,
            file_time: Duration::ZERO,
            patience: 1,
            features: setup.profile.config.features,
            judge: setup.judge(),
            self_test: OracleSelfTest::new(setup, identifier),
            familiar,
            holders: Holders::default(),
            only_news: false,
            explored: Explored::default(),
        }
    }

    pub(super) fn explore(&mut self, chunk: Chunk, stop: &AtomicBool) -> Result<Explored, Error> {
        let Chunk { source, stream: Stream { seed, shard, .. }, places, holders, is_timed, .. } =
            chunk;
        self.only_news = chunk.only_news;
        (self.holders, self.explored) = (
            holders,
            Explored { start: places.start, as_files: chunk.as_files, ..Explored::default() },
        );
        let indices = places.map(|place| shard.index(place));
        let programs: Vec<_> = indices
            .clone()
            .take_while(|_| !stop.load(Ordering::Relaxed))
            .map_while(|index| source.program(index))
            .collect();
        let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
        let verdicts = self.screen(&sources, is_timed);
        for (place, (index, verdict)) in indices.zip(verdicts).enumerate() {
            if stop.load(Ordering::Relaxed) {
                break;
            }
            self.examine(
                SampleKey::of_program(seed, index),
                sources[place],
                &sources[..place],
                verdict,
            )?;
        }
        let mut explored = std::mem::take(&mut self.explored);
        explored.tally.features = count_features(&programs[..explored.tally.programs as usize]);
        Ok(explored)
    }

    /// Mutants, unlike generated programs, often run for ever or depend on something unspecified.
    fn runs_mutants(&self) -> bool {
        self.judge.setup().corpus.is_some()
    }

    /// A first look, under limits that keep a frequent hang from eating the campaign's time.
    fn screen(&mut self, sources: &[&[u8]], is_timed: bool) -> Vec<Verdict> {
        let (mut limits, began) = (self.judge.hasty_limits(), Instant::now());
        let expected = self.judge.within(limits, |judge| judge.expect_batch(sources));
        let failed =
            expected.iter().flatten().filter(|outcome| outcome.ending.error_message().is_some());
        self.explored.tally.ended_in_error += failed.count() as u64;
        if is_timed {
            let mean = began.elapsed() / sources.len().max(1) as u32;
            limits.time = limits
                .time
                .min((mean * FIRST_PATIENCE).max(LEAST_PATIENCE).saturating_mul(self.patience));
        }
        let trials: Vec<_> = Trial::paired(sources, &expected).collect();
        if self.explored.as_files {
            self.explored.tally.as_files += trials.len() as u64;
            let each = |judge: &mut Judge| trials.iter().map(|&it| judge.screen(it)).collect();
            return self.judge.within(limits, each);
        }
        let mut verdicts = self.judge.within(limits, |judge| judge.screen_batch(trials.clone()));
        self.batch_time += began.elapsed();
        for ((verdict, trial), source) in verdicts.iter_mut().zip(trials).zip(sources) {
            let is_chosen = match is_timed {
                true => self.file_time * (FILE_TIME_RARITY - 1) < self.batch_time,
                false => (xxh3_64(source) >> 32).is_multiple_of(FILE_RARITY),
            };
            if is_chosen && *verdict == Verdict::Agree && self.judge.setup().target.loads_batches()
            {
                let began = Instant::now();
                *verdict = self.judge.within(limits, |judge| judge.screen(trial));
                self.explored.tally.as_files += 1;
                self.file_time += began.elapsed();
                self.explored.ways_differ |= *verdict != Verdict::Agree
                    && self.judge.screen_batch([&b""[..], source])[1] == Verdict::Agree
                    && matches!(self.judge.judge(source), Verdict::Differ(_));
            }
        }
        verdicts
    }

    /// Counts one program, given its unconfirmed verdict in a batch, after the `earlier` ones.
    fn examine(
        &mut self,
        key: SampleKey,
        source: &[u8],
        earlier: &[&[u8]],
        screened: Verdict,
    ) -> Result<(), Error> {
        let (tally, hash) = (&mut self.explored.tally, xxh3_64(source));
        tally.programs += 1;
        tally.digest = tally.digest.wrapping_add(hash as u32);
        let is_checked =
            screened == Verdict::Agree && !self.runs_mutants() && rewrite::is_chosen(hash);
        match is_checked.then(|| Original::new(source, self.features)).flatten() {
            Some(original) => self.check_rewritten(key, source, &original),
            None => self.settle(key, source, earlier, screened),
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
            && let Some(contradiction) = self.self_test.contradiction(key, source)
        {
            tally.count_doubt(INCONSISTENT_ORACLE, key);
            tally.contradictions.push(contradiction);
            return Ok(());
        }
        match forms.differing(&mut self.judge) {
            Some((forms, suspect)) => {
                let forms: Vec<_> = forms.iter().map(Vec::as_slice).collect();
                let (form, earlier) =
                    forms.split_last().expect("the last form is the one that differs");
                self.settle(key, form, earlier, Verdict::Differ(suspect))
            }
            None => self.settle(key, source, &[], Verdict::Agree),
        }
    }

    /// Confirms a difference only if it would be kept: one more of a frequent bug is only counted.
    fn settle(
        &mut self,
        key: SampleKey,
        source: &[u8],
        earlier: &[&[u8]],
        screened: Verdict,
    ) -> Result<(), Error> {
        let standing = match screened {
            Verdict::Differ(suspect)
                if self.runs_mutants() && !self.judge.oracle_repeats(source, &suspect) =>
            {
                RerunResult::Settled(Verdict::Inconclusive(Doubt::UnstableOracle))
            }
            Verdict::Differ(suspect) if self.looks_new(key, &suspect) => {
                let timed_out = suspect.kind == DifferenceKind::Runaway(Limit::Time);
                let standing = suspect::confirm(&mut self.judge, source, earlier, suspect);
                let hangs = matches!(&standing, RerunResult::Settled(Verdict::Differ(it)) if it.kind.is_breakdown());
                if timed_out {
                    self.patience = if hangs {
                        self.patience.div_ceil(2)
                    } else {
                        self.patience.saturating_mul(2)
                    };
                }
                standing
            }
            Verdict::Inconclusive(Doubt::OracleLimit(Limit::Time)) if !self.runs_mutants() => {
                RerunResult::Settled(self.judge.judge(source))
            }
            familiar_or_settled => RerunResult::Settled(familiar_or_settled),
        };
        let tally = &mut self.explored.tally;
        match standing {
            RerunResult::Settled(Verdict::Agree) => tally.agreed += 1,
            RerunResult::OnlyInBatch => {
                (tally.agreed, tally.agreed_only_alone) =
                    (tally.agreed + 1, tally.agreed_only_alone + 1)
            }
            RerunResult::Settled(Verdict::Differ(difference)) => {
                self.record(key, source, &difference, false)
            }
            RerunResult::Sometimes(difference) => self.record(key, source, &difference, true),
            // That says nothing about the program, so it must be left for a resumed run.
            RerunResult::Settled(Verdict::Inconclusive(Doubt::NotRun(reason))) => {
                return Err(Error::EngineLost(reason));
            }
            RerunResult::Settled(Verdict::Inconclusive(doubt)) => {
                tally.count_doubt(doubt.label(), key)
            }
        }
        Ok(())
    }

    fn claim<'a>(&self, key: SampleKey, symptom: &'a Symptom) -> Claim<'a> {
        let novelty = match &self.familiar {
            Some(seen) if seen.contains(&symptom.digest()) => Novelty::Seen,
            Some(_) => Novelty::Unseen,
            None => Novelty::Unrated,
        };
        Claim { key, symptom, novelty }
    }

    fn wants(&self, claim: Claim) -> bool {
        self.holders.wants(claim) && (!self.only_news || self.holders.is_news(claim))
    }

    fn looks_new(&self, key: SampleKey, difference: &Difference) -> bool {
        keyed_symptoms(key, difference).any(|(key, symptom)| self.wants(self.claim(key, &symptom)))
    }

    fn record(&mut self, key: SampleKey, source: &[u8], difference: &Difference, sometimes: bool) {
        for (key, symptom) in keyed_symptoms(key, difference) {
            if key.symptom == 0 {
                self.explored.tally.count_difference(&symptom);
            }
            for digest in [symptom.digest(), symptom.shape_digest()] {
                *self.explored.tally.seen.entry(digest).or_default() += 1;
            }
            let claim @ Claim { novelty, .. } = self.claim(key, &symptom);
            if self.wants(claim) {
                self.holders.offer(claim);
                let sample = Sample::new(key, symptom, Repro::new(source.to_vec(), difference));
                self.explored.sightings.push(Sample { novelty, sometimes, ..sample });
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
