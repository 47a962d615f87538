//! Takes a first look at a chunk of new programs: one run on the oracle, and one on each build.
//!
//! Most programs share a process. A command may compile a file in another way than a string, so some
//! of those that agree also run as files. One in 1,024 also runs in [rewritten forms](rewrite).

mod mutants;
mod rewrite;
mod steer;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use mutants::Mutants;
use rewrite::{Forms, OracleSelfTest};
pub(super) use steer::{Programs, runs_through};
use xxhash_rust::xxh3::xxh3_64;

use crate::campaign::plan::Before;
use crate::campaign::store::{Contradiction, SampleKey, Stream};
use crate::compare::{DifferenceKind, Judge, RUNS, Setup, Trial, Verdict, Wait, Way};
use crate::engine::Limit;
use crate::generate::{FeatureSet, Source};
use crate::mutate::Original;

/// With a count, one program in this many also runs as a file. A timed run gives those this fraction
/// of its time instead, since a start may cost as much as hundreds of programs.
const FILE_RARITY: u64 = 8;
const FILE_TIME_RARITY: u32 = 4;

/// Consecutive programs of a stream, by their places in it.
pub(super) struct Chunk {
    pub(super) source: Box<dyn Source + Send>,
    pub(super) stream: Stream,
    pub(super) places: Range<u64>,
    /// With a count, the speed of the machine must have no say in what is run or found.
    pub(super) is_timed: bool,
    pub(super) way: Way,
}

/// What one run of a program has shown. Nothing of it is confirmed.
pub(super) struct Look {
    pub(super) key: SampleKey,
    /// The program or, if only a rewritten form of it differs, that form.
    pub(super) source: Vec<u8>,
    pub(super) hash: u64,
    pub(super) features: FeatureSet,
    pub(super) verdict: Verdict,
    pub(super) baseline: Option<Verdict>,
    /// How it runs last, if it agrees.
    pub(super) way: Way,
    /// Whether it differs as a file, and agrees through `load`.
    pub(super) ways_differ: bool,
    /// Whether it agreed, and then differed in a further run for a record.
    pub(super) wavers: bool,
    pub(super) ended_in_error: bool,
    pub(super) was_rewritten: bool,
    pub(super) contradiction: Option<Contradiction>,
}

pub(super) struct Explorer {
    self_test: OracleSelfTest,
    /// What the short limit of a timed run is multiplied by, and how many programs have met it since one was only slow.
    patience: u32,
    timeouts: u32,
    /// What has gone into batches, and into running their programs again as files.
    batch_time: Duration,
    file_time: Duration,
    /// How often a program must agree, if the run may give a record. It grows once one has wavered.
    runs: Option<usize>,
}

impl Explorer {
    pub(super) fn new(setup: &Setup, before: &Before) -> Self {
        Self {
            self_test: OracleSelfTest::new(setup),
            patience: 1,
            timeouts: 0,
            batch_time: Duration::ZERO,
            file_time: Duration::ZERO,
            runs: match before {
                Before::Accepted => Some(2),
                Before::Nothing if setup.corpus.is_none() => Some(1),
                _ => None,
            },
        }
    }

    pub(super) fn explore(
        &mut self,
        judge: &mut Judge,
        chunk: &Chunk,
        stop: &AtomicBool,
    ) -> Vec<Look> {
        let Stream { seed, shard, .. } = chunk.stream;
        let indices = chunk.places.clone().map(|place| shard.index(place));
        let programs: Vec<_> = (indices.clone().take_while(|_| !stop.load(Ordering::Relaxed)))
            .map_while(|index| chunk.source.program(index))
            .collect();
        let sources: Vec<_> = programs.iter().map(|program| &program.source[..]).collect();
        let (hasty, mut limits, began) =
            (judge.hasty_limits(), judge.hasty_limits(), Instant::now());
        let expected = judge.within(limits, |judge| judge.expect_batch(&sources));
        if chunk.is_timed {
            let short = Wait::Look.limits(limits, began.elapsed() / sources.len().max(1) as u32);
            limits.time = limits.time.min(short.time.saturating_mul(self.patience));
        }
        let trials: Vec<_> = Trial::paired(&sources, &expected).collect();
        let (verdicts, baseline) = judge.within(limits, |judge| {
            (judge.screen_by(chunk.way, trials.clone()), judge.screen_baseline(chunk.way, &trials))
        });
        self.batch_time += began.elapsed();
        let mut baseline = baseline.into_iter();
        let mut looks = Vec::new();
        for (place, (index, verdict)) in indices.zip(verdicts).enumerate() {
            let mut look = Look {
                key: SampleKey::of_program(seed, index),
                source: sources[place].to_vec(),
                hash: xxh3_64(sources[place]),
                features: programs[place].features,
                verdict,
                baseline: baseline.next(),
                way: chunk.way,
                ways_differ: false,
                wavers: false,
                ended_in_error: expected[place]
                    .as_ref()
                    .is_ok_and(|it| it.ending.error_message().is_some()),
                was_rewritten: false,
                contradiction: None,
            };
            judge.within(hasty, |judge| {
                if limits != hasty {
                    self.wait_longer(judge, &mut look, trials[place]);
                }
                self.as_file(judge, &mut look, trials[place], chunk.is_timed)
            });
            self.rewritten(judge, &mut look);
            looks.push(look);
        }
        if !chunk.is_timed && self.runs.is_some() {
            judge.within(hasty, |judge| self.again(judge, &mut looks, &trials, chunk.way));
        }
        looks
    }

    /// Sees whether a program that has met the short limit is only slow, and if so lengthens that.
    /// While they all hang, it is enough to wait for ever fewer.
    fn wait_longer(&mut self, judge: &mut Judge, look: &mut Look, trial: Trial) {
        let hang = DifferenceKind::Runaway(Limit::Time);
        let is_out_of_time =
            |verdict: &Verdict| matches!(verdict, Verdict::Differ(it) if it.kind == hang);
        let timeouts = |it: &Look| {
            [is_out_of_time(&it.verdict), it.baseline.as_ref().is_some_and(is_out_of_time)]
        };
        let [of_target, of_baseline] = timeouts(look);
        self.timeouts += u32::from(of_target || of_baseline);
        if !(of_target || of_baseline) || !self.timeouts.is_power_of_two() {
            return;
        }
        if of_target {
            look.verdict = judge.screen(trial);
        }
        if of_baseline {
            look.baseline = judge.screen_baseline(Way::File, &[trial]).pop();
        }
        if timeouts(look) != [of_target, of_baseline] {
            (self.patience, self.timeouts) = (self.patience.saturating_mul(2), 0);
        }
    }

    fn as_file(&mut self, judge: &mut Judge, look: &mut Look, trial: Trial, is_timed: bool) {
        let is_chosen = match is_timed {
            true => {
                look.verdict == Verdict::Agree
                    && self.file_time * (FILE_TIME_RARITY - 1) < self.batch_time
            }
            false => (look.hash >> 32).is_multiple_of(FILE_RARITY),
        };
        if look.way == Way::File || !is_chosen || !judge.setup().target.loads_batches() {
            return;
        }
        look.way = Way::File;
        if look.verdict == Verdict::Agree {
            let began = Instant::now();
            look.verdict = judge.screen(trial);
            self.file_time += began.elapsed();
            // A target that differs only sometimes must not pass for one with two compilers.
            look.ways_differ = matches!(&look.verdict, Verdict::Differ(it) if !it.kind.is_breakdown())
                && (0..RUNS).all(|_| {
                    judge.screen(trial) == look.verdict
                        && judge.screen_batch([trial; 2])[0] == Verdict::Agree
                })
                && matches!(judge.judge(&look.source), Verdict::Differ(_));
        }
    }

    fn rewritten(&mut self, judge: &mut Judge, look: &mut Look) {
        let Setup { corpus, profile, .. } = judge.setup();
        let is_checked =
            look.verdict == Verdict::Agree && corpus.is_none() && rewrite::is_chosen(look.hash);
        let original = is_checked.then(|| Original::new(&look.source, profile.config.features));
        let Some(original) = original.flatten() else { return };
        let forms = Forms::of(&original, judge);
        look.was_rewritten = true;
        look.contradiction = forms
            .oracle_wavers()
            .then(|| self.self_test.contradiction(look.key, &look.source))
            .flatten();
        if look.contradiction.is_none()
            && let Some((form, difference)) = forms.differing(judge)
        {
            (look.source, look.verdict) = (form, Verdict::Differ(difference));
        }
    }

    /// Runs the agreeing programs again, in another order, so that none is recorded for its luck.
    /// Where most programs differ, more luck is needed and more runs are cheap: they may add a half.
    fn again(&mut self, judge: &mut Judge, looks: &mut [Look], trials: &[Trial], way: Way) {
        let agreed = looks.iter().filter(|it| it.verdict == Verdict::Agree).count();
        let (mut runs, cheap) = (1, RUNS.min(1 + looks.len() / (2 * agreed).max(1)));
        while Some(runs) < self.runs.max(Some(cheap)) {
            let each = looks.iter_mut().zip(trials.iter().copied()).rev();
            let (agreeing, trials): (Vec<_>, Vec<_>) =
                each.filter(|(it, _)| it.verdict == Verdict::Agree).unzip();
            for (look, verdict) in agreeing.into_iter().zip(judge.screen_by(way, trials)) {
                (look.wavers, look.verdict) = (matches!(verdict, Verdict::Differ(_)), verdict);
                self.runs = if look.wavers { Some(RUNS) } else { self.runs };
            }
            runs += 1;
        }
    }
}
