//! Shrinks a difference between two engines without letting it turn into another one.
//!
//! Statements first go only while the very same lines differ, which leaves one bug. From then on
//! values may change. At the end the evidence must bear out that the script had the repro's bug. No
//! step is taken to a script that meets a limit or depends on unspecified behaviour.
//!
//! A campaign has hundreds of scripts to shrink, so it spends less on each.
//!
//! - A candidate that only breaks the script, as the oracle's outcome shows, never reaches the target.
//! - A command that can run batches, has `loadfile` and flushes its output stays alive between candidates,
//!   so a slow start is paid once. This needs `mkfifo`. The repro is confirmed in a process of its own, and
//!   if that fails it is shrunk again with one process for each candidate.
//! - A candidate for a hang first gets only 16 times what real Lua needs for that candidate.
//! - A repro that stays long may change between a wrong value and an unexpected error, and lose a `pcall`
//!   or coroutine that only hides an error, since one bug may show in all those ways.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

use super::aim::{Aim, Aimed, Patience, is_refused};
use super::frequency::Frequency;
use super::parallel::in_parallel;
use super::search::Search;
use super::{Care, MARGIN, Options, Shrunk, hurried, library, passes};
use crate::compare::{Difference, DifferenceKind, Judge, Severity, Trial, Verdict, Wait};
use crate::engine::{Ending, Limit, Limits};
use crate::identity::{
    AllowedChange, Bug, Identifier, Repro, count_protected_calls, is_value_or_error,
};
use crate::syntax::tokens;

/// A repro with more tokens than this may be long only to keep its kind of difference.
const FEW_TOKENS: usize = 24;

/// A candidate runs away if the target needs this many times what the oracle did for the original.
const RUNAWAY_MARGIN: u32 = 16;
/// A shrink that is stopped at this many bytes has left a repro that is worth its experiments.
const NEARLY_DONE: usize = 120;

/// A shrunk script with its confirmed difference.
#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    /// Its `others` each seemed to show a difference that was not this bug's, and are not shrunk.
    pub(crate) shrunk: Shrunk,
    pub(crate) difference: Difference,
    /// The same as it is stored, with experiments unless the shrink was stopped early.
    pub(crate) repro: Repro,
    /// The script when only whole statements had been cut, and its lines were still the same.
    isolated: Vec<u8>,
}

impl Reduced {
    /// The same, with the difference that the script shows on other engines.
    pub(crate) fn with_difference(self, difference: Difference) -> Self {
        let repro = Repro {
            experiments: self.repro.experiments,
            ..Repro::new(self.shrunk.source.clone(), &difference)
        };
        Self { difference, repro, ..self }
    }
}

/// Shrinks `source` to a repro of `bug`. Gives nothing if the bug does not show reliably.
pub(crate) fn same_bug(
    judge: &mut Judge,
    identifier: &Identifier,
    source: &[u8],
    bug: &Bug,
    mut options: Options,
) -> Option<Reduced> {
    let found = reduce(judge, identifier, source, bug, &mut options, None)?;
    let has_strayed = found.repro.experiments.is_some()
        && !bug.is_runaway()
        && identifier.evidence(&found.repro).is_absent_from(&found.isolated);
    if !has_strayed {
        return Some(found);
    }
    match reduce(judge, identifier, &found.isolated, bug, &mut options, Some(&found.repro)) {
        Some(mut own)
            if !identifier.evidence(&own.repro).is_like(&identifier.evidence(&found.repro)) =>
        {
            own.shrunk.others.insert(0, found.shrunk.source);
            Some(own)
        }
        _ => {
            options.announce(&found.shrunk);
            Some(found)
        }
    }
}

/// The same for the first difference of `source`, if it has a certain one.
pub(crate) fn first_bug(
    judge: &mut Judge,
    identifier: &Identifier,
    source: &[u8],
    options: Options,
) -> Option<Reduced> {
    let difference = settled(judge, source, options.care)?;
    same_bug(judge, identifier, source, &Bug::first(&difference), options)
}

fn reduce(
    judge: &mut Judge,
    identifier: &Identifier,
    source: &[u8],
    bug: &Bug,
    options: &mut Options,
    avoid: Option<&Repro>,
) -> Option<Reduced> {
    let avoid = avoid.map(|repro| (identifier, repro));
    let lacking = library::lacking(judge, source);
    let short = candidate_limits(judge, source, bug);
    // In haste a slow script may pass for a hang, or chance for a bug. The repro then fails its confirmation.
    let hasty = match options.care {
        Care::Quick if bug.is_runaway() => Some(Patience::InProportion),
        Care::Quick if !bug.kind.as_ref().is_some_and(DifferenceKind::ends_process) => {
            Some(Patience::Trusting)
        }
        _ => None,
    };
    let stop = options.stop;
    let is_stopped = || stop.is_some_and(|stop| stop.load(Ordering::Relaxed));
    let again = [Patience::Full].into_iter().filter(|_| hasty.is_none() || !is_stopped());
    hasty.into_iter().chain(again).find_map(|patience| {
        let (bug, frequency) = judge.within(short, |judge| Frequency::measure(judge, source, bug));
        let (isolated, results) = judge.within(short, |judge| {
            Shrinker { judge, options, lacking: &lacking, frequency, avoid, patience }
                .shrink(source, &bug)
        })?;
        let (shrunk, difference) = results.into_iter().find_map(|shrunk| {
            let difference = *frequency.persist(|| settled(judge, &shrunk.source, options.care))?;
            (!bug.is_runaway() || bug.is_shown_by(&difference)).then_some((shrunk, difference))
        })?;
        let is_done = !is_stopped() || shrunk.source.len() <= NEARLY_DONE;
        let experiments =
            is_done.then(|| identifier.experiments(judge, &shrunk.source, &difference));
        let repro = Repro { experiments, ..Repro::new(shrunk.source.clone(), &difference) };
        Some(Reduced { shrunk, difference, repro, isolated })
    })
}

/// The confirmed difference of a script. Only a full shrink waits the whole time limit for a hang.
pub(crate) fn settled(judge: &mut Judge, source: &[u8], care: Care) -> Option<Box<Difference>> {
    if care == Care::Full {
        return judge.judge(source).into_difference();
    }
    // The confirmation waits longer, so a first look need not.
    let [glance, limits] = [Wait::Glance, Wait::Settle].map(|wait| judge.limits_for(wait, source));
    judge.within(limits, |judge| {
        let expected = judge.expect(source).ok()?;
        let suspect = judge
            .within(glance, |judge| judge.screen(Trial::expecting(source, &expected)))
            .into_difference()?;
        judge.confirm(source, &suspect).into_difference()
    })
}

/// The limits for candidates, many of which loop for ever.
fn candidate_limits(judge: &mut Judge, source: &[u8], bug: &Bug) -> Limits {
    let margin = if bug.is_runaway() { RUNAWAY_MARGIN } else { MARGIN };
    let mut short =
        hurried(judge.setup().limits, margin, |limits| ends_within(judge, source, bug, limits));
    if bug.is_runaway() {
        short.output = ample_output(judge, source);
    }
    short
}

/// Whether the original ends within `limits`; only on the oracle, if the bug is that it does not.
fn ends_within(judge: &mut Judge, source: &[u8], bug: &Bug, limits: &Limits) -> bool {
    judge.within(*limits, |judge| match bug.kind {
        Some(DifferenceKind::Runaway(_)) => judge.expect(source).is_ok(),
        _ => match judge.screen(source) {
            Verdict::Differ(difference) => difference.kind != DifferenceKind::Runaway(Limit::Time),
            verdict => verdict == Verdict::Agree,
        },
    })
}

/// An output limit that an endless loop meets soon, and that is still far more than `source` needs.
fn ample_output(judge: &mut Judge, source: &[u8]) -> u64 {
    let (margin, usual) = (u64::from(RUNAWAY_MARGIN), judge.setup().limits.output);
    let needed = judge.expect(source).map_or(usual, |it| it.output.len() as u64);
    needed.saturating_mul(margin).clamp(usual / margin, usual)
}

struct Shrinker<'a, 'o> {
    judge: &'a mut Judge,
    options: &'a mut Options<'o>,
    lacking: &'a BTreeSet<Vec<u8>>,
    frequency: Frequency,
    patience: Patience,
    avoid: Option<(&'a Identifier, &'a Repro)>,
}

impl Shrinker<'_, '_> {
    /// The isolated script. Then the repro, and any longer one to fall back on if that fails under
    /// the usual limits.
    fn shrink(&mut self, source: &[u8], bug: &Bug) -> Option<(Vec<u8>, Vec<Shrunk>)> {
        let mut isolated =
            self.search(Shrunk::untouched(source), bug, AllowedChange::Nothing, passes::isolate);
        let mut difference = self.difference(&isolated)?;
        if bug.kind.is_none() && !bug.has_lines_of(&Bug::first(&difference)) {
            // Another difference comes first. One that no cut can remove is the cause of this one.
            isolated = self.search(isolated, bug, AllowedChange::Nothing, passes::roughly);
            difference = self.difference(&isolated)?;
        }
        let first = Bug::first(&difference);
        let (start, same_kind) =
            (isolated.source.clone(), AllowedChange::kind_of(&isolated.source, &difference));
        if self.options.care == Care::Full || !is_value_or_error(&difference.kind) {
            // Under short limits, a runaway may turn into a script that is only slow.
            let fallback = bug.is_runaway().then(|| isolated.clone());
            let repro = self.search(isolated, &first, same_kind, passes::run_to_fixed_point);
            let repro = if bug.is_breakdown() {
                repro
            } else {
                self.without_blank_lines(repro, &first, same_kind)
            };
            return Some((start, std::iter::once(repro).chain(fallback).collect()));
        }
        let rough = self.search(isolated, &first, same_kind, passes::roughly);
        let plain = self.as_value_or_error(rough, &first, Severity::of(&start, &difference));
        let difference = self.difference(&plain)?;
        let (first, same_kind) =
            (Bug::first(&difference), AllowedChange::kind_of(&plain.source, &difference));
        let repro = self.search(plain, &first, same_kind, passes::run_to_fixed_point);
        Some((start, vec![self.without_blank_lines(repro, &first, same_kind)]))
    }

    /// The smallest repro may differ only in a blank line, which a reader would overlook.
    fn without_blank_lines(&mut self, repro: Shrunk, bug: &Bug, allowed: AllowedChange) -> Shrunk {
        let is_blank =
            |it: Box<Difference>| [it.expected_line(), it.actual_line()].contains(&b"\n".into());
        if !self.difference(&repro).is_some_and(is_blank) {
            return repro;
        }
        self.search(repro, bug, allowed, passes::fill_blank_lines)
    }

    /// Takes away the code that only turns a wrong value into an error, or the reverse.
    fn as_value_or_error(&mut self, script: Shrunk, bug: &Bug, severity: Severity) -> Shrunk {
        let protected_calls = count_protected_calls(&script.source);
        // `load` too turns an error into a value.
        let loads = tokens(&script.source).any(|token| token.text == b"load");
        if protected_calls == 0 && !loads && tokens(&script.source).count() <= FEW_TOKENS {
            return script;
        }
        self.search(
            script,
            bug,
            AllowedChange::ValueOrError { protected_calls, severity },
            passes::restructure,
        )
    }

    fn difference(&mut self, script: &Shrunk) -> Option<Box<Difference>> {
        self.frequency.persist(|| self.judge.screen(&script.source).into_difference())
    }

    /// Goes on from `start` with `passes`.
    fn search(
        &mut self,
        start: Shrunk,
        bug: &Bug,
        allowed: AllowedChange,
        passes: fn(&mut Search),
    ) -> Shrunk {
        let Self { judge, options, lacking, frequency, avoid, patience } = self;
        let (care, frequency, avoid) = (options.care, *frequency, *avoid);
        let ending = judge.expect(&start.source).map(|outcome| outcome.ending);
        let returned = care == Care::Quick && ending == Ok(Ending::Returned);
        let must_compile = ending.is_ok_and(|ending| !is_refused(&start.source, &ending))
            && !tokens(&start.source).any(|token| matches!(token.text, b"load" | b"loadstring"));
        let mut foreign = lacking.clone();
        tokens(&start.source).for_each(|token| _ = foreign.remove(token.text));
        let stays_specified = judge.oracle.is_specified(&start.source);
        let foreign = &foreign;
        let on_oracle = match care {
            Care::Quick => judge.limits_for(Wait::Glance, &start.source),
            Care::Full => judge.setup().limits,
        };
        let aim = Aim {
            on_oracle,
            bug,
            frequency,
            allowed,
            lacking,
            foreign,
            returned,
            must_compile,
            stays_specified,
            stays_text: judge.setup().is_transform() && str::from_utf8(&start.source).is_ok(),
            care,
            avoid,
            patience: *patience,
        };
        let setup = judge.setup().clone();
        let helper = || Aimed { judge: setup.judge(), aim };
        let own = &mut Aimed { judge: &mut **judge, aim };
        let mut shrunk = in_parallel(options.jobs, own, helper, |predicate| {
            let mut search = Search::new(&start.source, predicate, options).continuing(&start);
            search.keeps_magnitudes = bug.may_be_exhaustion();
            passes::with_leaps(&mut search, passes);
            search.finish()
        });
        shrunk.others.retain(|script| !start.others.contains(script));
        shrunk.others.splice(..0, start.others);
        shrunk
    }
}
