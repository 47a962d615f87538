//! Shrinks a difference between two engines without letting it turn into another one.
//!
//! A script may hold several bugs. So statements first go only while the very same lines differ,
//! which leaves one bug. From then on values may change, but the kind of difference may not, except
//! that a thrifty shrink may move between a wrong value and an unexpected error. No step is taken to
//! a script that meets a limit or depends on unspecified behaviour.

use std::collections::BTreeSet;

use super::aim::{Aim, Aimed, Latitude, count_protected_calls, is_a_face};
use super::frequency::Frequency;
use super::parallel::in_parallel;
use super::search::Search;
use super::{Bug, Care, MARGIN, Options, Shrunk, hurried, library, passes};
use crate::compare::{Difference, DifferenceKind, Judge, Verdict};
use crate::engine::{Ending, Limit, Limits};
use crate::syntax::tokens;

/// A repro with more tokens than this may be long only to keep its kind of difference.
const FEW_TOKENS: usize = 24;

/// A candidate runs away if the target needs this many times what the oracle did for the original.
const RUNAWAY_MARGIN: u32 = 16;

/// A shrunk script with its confirmed difference.
#[derive(Clone, Debug)]
pub(crate) struct Repro {
    /// Its `others` each seemed to show a difference that was not this bug's, and are not shrunk.
    pub(crate) shrunk: Shrunk,
    pub(crate) difference: Difference,
}

/// Shrinks `source` to a repro of `bug`. Gives nothing if the bug does not show reliably.
pub(crate) fn same_bug(
    judge: &mut Judge,
    source: &[u8],
    bug: &Bug,
    options: Options,
) -> Option<Repro> {
    let (lacking, limits) = (library::lacking(judge, source), judge.setup().limits);
    let margin = if bug.is_runaway() { RUNAWAY_MARGIN } else { MARGIN };
    let ends = |limits: &Limits| ends_within(judge, source, bug, limits);
    let mut short = hurried(limits, margin, ends);
    if bug.is_runaway() {
        short.output = ample_output(judge, source);
    }
    let (bug, frequency) = judge.within(short, |judge| Frequency::measure(judge, source, bug));
    let results = judge.within(short, |judge| {
        Shrinker { judge, options, lacking, frequency }.shrink(source, &bug)
    })?;
    results.into_iter().find_map(|shrunk| {
        let difference = *frequency.persist(|| judge.judge(&shrunk.source).into_difference())?;
        (!bug.is_runaway() || bug.is_shown_by(&difference)).then_some(Repro { shrunk, difference })
    })
}

/// The same for the first difference of `source`, if it has a certain one.
pub(crate) fn first_bug(judge: &mut Judge, source: &[u8], options: Options) -> Option<Repro> {
    let difference = judge.judge(source).into_difference()?;
    same_bug(judge, source, &Bug::first(&difference), options)
}

/// Whether the original ends within `limits`; only on the oracle, if the bug is that it does not.
fn ends_within(judge: &mut Judge, source: &[u8], bug: &Bug, limits: &Limits) -> bool {
    judge.within(*limits, |judge| match bug.kind {
        Some(DifferenceKind::Runaway(_)) => judge.expectation(source).is_ok(),
        _ => match judge.compare_once(source) {
            Verdict::Differ(difference) => difference.kind != DifferenceKind::Runaway(Limit::Time),
            verdict => verdict == Verdict::Agree,
        },
    })
}

/// An output limit that an endless loop meets soon, and that is still far more than `source` needs.
fn ample_output(judge: &mut Judge, source: &[u8]) -> u64 {
    let (margin, usual) = (u64::from(RUNAWAY_MARGIN), judge.setup().limits.output);
    let needed = judge.expectation(source).map_or(usual, |it| it.output.len() as u64);
    needed.saturating_mul(margin).clamp(usual / margin, usual)
}

struct Shrinker<'a, 'o> {
    judge: &'a mut Judge,
    options: Options<'o>,
    lacking: BTreeSet<Vec<u8>>,
    frequency: Frequency,
}

impl Shrinker<'_, '_> {
    /// The repro, then any longer one to fall back on if that fails under the usual limits.
    fn shrink(&mut self, source: &[u8], bug: &Bug) -> Option<Vec<Shrunk>> {
        let mut isolated =
            self.search(Shrunk::untouched(source), bug, Latitude::Nothing, passes::isolate);
        let mut difference = self.difference(&isolated)?;
        if bug.kind.is_none() && !bug.has_lines_of(&Bug::first(&difference)) {
            // Another difference comes first. One that no cut can remove is the cause of this one.
            isolated = self.search(isolated, bug, Latitude::Nothing, passes::roughly);
            difference = self.difference(&isolated)?;
        }
        let first = Bug::first(&difference);
        let same_kind = Latitude::Kind(&difference.kind);
        if self.options.care == Care::Full || !is_a_face(&difference.kind) {
            // Under short limits, a runaway may turn into a script that is only slow.
            let fallback = bug.is_runaway().then(|| isolated.clone());
            let repro = self.search(isolated, &first, same_kind, passes::run_to_fixed_point);
            let repro = if bug.is_breakdown() {
                repro
            } else {
                self.without_blank_lines(repro, &first, same_kind)
            };
            return Some(std::iter::once(repro).chain(fallback).collect());
        }
        let rough = self.search(isolated, &first, same_kind, passes::roughly);
        let plain = self.by_any_face(rough, &first);
        let difference = self.difference(&plain)?;
        let (first, same_kind) = (Bug::first(&difference), Latitude::Kind(&difference.kind));
        let repro = self.search(plain, &first, same_kind, passes::run_to_fixed_point);
        Some(vec![self.without_blank_lines(repro, &first, same_kind)])
    }

    /// The smallest repro may differ only in a blank line, which a reader would overlook.
    fn without_blank_lines(&mut self, repro: Shrunk, bug: &Bug, latitude: Latitude) -> Shrunk {
        let is_blank =
            |it: Box<Difference>| [it.expected_line(), it.actual_line()].contains(&b"\n".into());
        if !self.difference(&repro).is_some_and(is_blank) {
            return repro;
        }
        self.search(repro, bug, latitude, passes::fill_blank_lines)
    }

    /// Takes away the code that only turns one face of a bug into another.
    fn by_any_face(&mut self, script: Shrunk, bug: &Bug) -> Shrunk {
        let protected_calls = count_protected_calls(&script.source);
        // `load` too turns an error into a value.
        let loads = tokens(&script.source).any(|token| token.text == b"load");
        if protected_calls == 0 && !loads && tokens(&script.source).count() <= FEW_TOKENS {
            return script;
        }
        self.search(script, bug, Latitude::AnyFace { protected_calls }, passes::restructure)
    }

    fn difference(&mut self, script: &Shrunk) -> Option<Box<Difference>> {
        self.frequency.persist(|| self.judge.compare_once(&script.source).into_difference())
    }

    /// Goes on from `start` with `passes`.
    fn search(
        &mut self,
        start: Shrunk,
        bug: &Bug,
        latitude: Latitude,
        passes: fn(&mut Search),
    ) -> Shrunk {
        let Self { judge, options, lacking, frequency } = self;
        let (care, frequency) = (options.care, *frequency);
        let returned = care == Care::Thrifty
            && judge.expectation(&start.source).is_ok_and(|it| it.ending == Ending::Returned);
        let mut foreign = lacking.clone();
        tokens(&start.source).for_each(|token| _ = foreign.remove(token.text));
        let stays_specified = judge.is_specified(&start.source);
        let foreign = &foreign;
        let aim =
            Aim { bug, frequency, latitude, lacking, foreign, returned, stays_specified, care };
        let setup = judge.setup().clone();
        let helper = || Aimed { judge: setup.judge(), aim };
        let own = &mut Aimed { judge: &mut **judge, aim };
        let mut shrunk = in_parallel(options.jobs, own, helper, |predicate| {
            let mut search = Search::new(&start.source, predicate, options).continuing(&start);
            search.keeps_magnitudes = bug.may_be_exhaustion();
            passes(&mut search);
            search.finish()
        });
        shrunk.others.retain(|script| !start.others.contains(script));
        shrunk.others.splice(..0, start.others);
        shrunk
    }
}
