//! Shrinks a difference between two engines without letting it turn into another one.
//!
//! A script may hold several bugs. So statements first go only while the very same lines differ,
//! which leaves one bug. From then on values may change, but the kind of difference may not. Every
//! step is confirmed by the judge, which rules out limits and unspecified behaviour.

use std::borrow::{BorrowMut, Cow};
use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::parallel::in_parallel;
use super::search::Search;
use super::{Answer, Options, Predicate, Shrunk, hurried, library, passes};
use crate::compare::{Difference, DifferenceKind, Judge, Setup, Verdict};
use crate::engine::{Limit, Limits, Outcome};
use crate::syntax::tokens;

/// Which of the things that are wrong with a script's outcome is meant.
#[derive(Clone, Debug)]
pub(crate) struct Bug {
    /// The kind, where this is known to be the first difference.
    kind: Option<DifferenceKind>,
    expected: Vec<u8>,
    actual: Vec<u8>,
}

impl Bug {
    /// The first thing that differs.
    pub(crate) fn first(difference: &Difference) -> Self {
        let lines = Self::at(&difference.expected_line(), &difference.actual_line());
        Self { kind: Some(difference.kind.clone()), ..lines }
    }

    /// A later pair of lines of the two transcripts, each with its line break, or empty if missing.
    pub(crate) fn at(expected: &[u8], actual: &[u8]) -> Self {
        let [expected, actual] = [expected, actual].map(|line| unnumbered(line).into_owned());
        Self { kind: None, expected, actual }
    }

    fn has_lines_of(&self, other: &Self) -> bool {
        self.expected == other.expected && self.actual == other.actual
    }

    fn is_shown_by(&self, difference: &Difference) -> bool {
        let Difference { expected, actual, .. } = difference;
        match &self.kind {
            Some(kind) if *kind != difference.kind => false,
            // These lose output that was still in a buffer, so their lines mean nothing.
            Some(DifferenceKind::Crash(_) | DifferenceKind::Runaway(_)) => true,
            Some(_) => self.has_lines_of(&Self::first(difference)),
            None => {
                has_more(expected, actual, &self.expected)
                    && has_more(actual, expected, &self.actual)
            }
        }
    }
}

/// Whether `one` has `line` more often than `other` has. A missing line asks for nothing.
fn has_more(one: &Outcome, other: &Outcome, line: &[u8]) -> bool {
    let count = |outcome: &Outcome| {
        let transcript = outcome.transcript();
        let lines = transcript.split_inclusive(|&byte| byte == b'\n');
        lines.filter(|&found| *unnumbered(found) == *line).count()
    };
    line.is_empty() || count(one) > count(other)
}

/// A line of output without the line numbers in it, which change as statements go.
fn unnumbered(line: &[u8]) -> Cow<'_, [u8]> {
    static NUMBER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?-u)\d+:|line \d+").expect("the pattern is valid"));
    NUMBER.replace_all(line, b"#")
}

/// A shrunk script with its confirmed difference.
#[derive(Clone, Debug)]
pub(crate) struct Repro {
    /// Its `others` each show a difference that was not this bug's, and are not yet shrunk.
    pub(crate) shrunk: Shrunk,
    pub(crate) difference: Difference,
}

/// Shrinks `source` to a repro of `bug`. Gives nothing if the bug does not show reliably.
pub(crate) fn same_bug(
    judge: &mut Judge,
    source: &[u8],
    bug: &Bug,
    mut options: Options,
) -> Option<Repro> {
    let limits = judge.setup().limits;
    let lacking = library::lacking(judge, source);
    let short = hurried(limits, |limits| ends_within(judge, source, bug, limits));
    judge.set_limits(short);
    let shrunk =
        isolate_and_shrink(judge, source, Aim { bug, kind: None, lacking: &lacking }, &mut options);
    judge.set_limits(limits);
    let shrunk = shrunk?;
    match judge.judge(&shrunk.source) {
        Verdict::Differ(difference) => Some(Repro { shrunk, difference: *difference }),
        _ => None,
    }
}

/// Whether the original ends within `limits`; only on the oracle, if the bug is that it does not.
fn ends_within(judge: &mut Judge, source: &[u8], bug: &Bug, limits: &Limits) -> bool {
    judge.set_limits(*limits);
    if matches!(bug.kind, Some(DifferenceKind::Runaway(_))) {
        return judge.expectation(source).is_ok();
    }
    match judge.compare_once(source) {
        Verdict::Differ(difference) => {
            !matches!(difference.kind, DifferenceKind::Runaway(Limit::Time))
        }
        verdict => verdict == Verdict::Agree,
    }
}

fn isolate_and_shrink(
    judge: &mut Judge,
    source: &[u8],
    aim: Aim,
    options: &mut Options,
) -> Option<Shrunk> {
    let isolated = with_predicate(judge, aim, options.jobs, |predicate| {
        let mut search = Search::new(source, predicate, options);
        passes::isolate(&mut search);
        search.finish()
    });
    let Verdict::Differ(difference) = judge.compare_once(&isolated.source) else { return None };
    let first = Bug::first(&difference);
    // A line that the bug needs may show another bug before it. Then only its own lines will do.
    let is_isolated = aim.bug.kind.is_some() || aim.bug.has_lines_of(&first);
    let aim =
        if is_isolated { Aim { bug: &first, kind: Some(&difference.kind), ..aim } } else { aim };
    let mut shrunk = with_predicate(judge, aim, options.jobs, |predicate| {
        let mut search = Search::new(&isolated.source, predicate, options).continuing(&isolated);
        passes::run_to_fixed_point(&mut search);
        search.finish()
    });
    shrunk.others.splice(..0, isolated.others);
    Some(shrunk)
}

fn with_predicate<R>(
    judge: &mut Judge,
    aim: Aim,
    jobs: usize,
    work: impl FnOnce(&mut dyn Predicate) -> R,
) -> R {
    let setup: Setup = judge.setup().clone();
    in_parallel(jobs, &mut SameBug { judge, aim }, || SameBug { judge: setup.judge(), aim }, work)
}

/// What a candidate has to show.
#[derive(Clone, Copy)]
struct Aim<'a> {
    bug: &'a Bug,
    /// If set, any difference of this kind will do as well as the bug's own lines.
    kind: Option<&'a DifferenceKind>,
    /// Library names that the target lacks. A script with one of them may differ for that alone.
    lacking: &'a BTreeSet<Vec<u8>>,
}

struct SameBug<'a, J> {
    judge: J,
    aim: Aim<'a>,
}

impl<J: BorrowMut<Judge>> Predicate for SameBug<'_, J> {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        let Verdict::Differ(difference) = self.judge.borrow_mut().judge(candidate) else {
            return Answer::No;
        };
        let Aim { bug, kind, lacking } = self.aim;
        if bug.is_shown_by(&difference) {
            Answer::Yes
        } else if !lacking.is_empty() && tokens(candidate).any(|token| lacking.contains(token.text))
        {
            Answer::No
        } else if kind == Some(&difference.kind) {
            Answer::Yes
        } else {
            Answer::Other(describe(&difference, kind.is_none()))
        }
    }

    fn observe(&mut self, script: &[u8]) -> Option<Vec<u8>> {
        let judge: &mut Judge = self.judge.borrow_mut();
        let limits = judge.setup().limits;
        Some(judge.ask_oracle(script, &limits).output)
    }
}

fn describe(difference: &Difference, by_line: bool) -> String {
    let line = if by_line { Bug::first(difference).expected } else { Vec::new() };
    format!("{} {}", difference.kind, line.escape_ascii())
}
