//! Differences that come of what C leaves to its library. None is more than a habit.
//!
//! Real Lua prints other things with musl than with glibc, so neither can be demanded of a target.
//! An experiment tells: `stand_in.lua` gives both sides the same third library, and only what still
//! differs then counts. It replaces no result that C forbids, so a wrong one stays wrong.
//!
//! This is part of the first look at a script, or a shrink could slide from a bug into a habit.

use std::sync::LazyLock;

use regex::bytes::RegexSet;

use super::verdict::line_of;
use super::{Difference, Oracle, Severity};
use crate::engine::{Engine, behind, call_on_one_line};

/// Something that C leaves open.
struct Area {
    /// Its name in `stand_in.lua`.
    name: &'static str,
    /// Matches any script that may depend on it.
    sign: &'static str,
    description: &'static str,
}

const fn area(name: &'static str, sign: &'static str, description: &'static str) -> Area {
    Area { name, sign, description }
}

#[rustfmt::skip]
const AREAS: &[Area] = &[
    area("errno", r"\bio\b|os\.re|loadfile|dofile|loadlib", "the text and the number of a system error"),
    area("stream", r"\bio\b", "what a file does where C does not say"),
    area("format", "format", "which of several spellings a float gets"),
    area("locale", "setlocale", "which locales there are"),
    area("date", r"\b(?:date|difftime|isdst)\b", "the names and rules of time zones, and unusual dates"),
    area("rounding", r"\b(?:a?(?:sin|cos|tan)[h2]?|(?:fr)?exp|log|log10|pow)\b", "the last bits of a function in `math`"),
];

/// The C library that `stand_in.lua` stands in for.
#[derive(Clone, Copy)]
enum Library {
    /// Each side's own, behind the same added code. That code by itself changes some messages.
    Own,
    /// The one that both sides are given.
    Common,
    /// Another, which shows whether a line depends on the library at all.
    Probing,
}

/// The part that the C library has in a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LibraryPart {
    /// What it decides in the first differing line.
    pub(super) description: &'static str,
    /// The severity of what else differs. It is a habit if nothing does.
    pub(super) rest: Severity,
}

impl Oracle {
    /// The C library's part in what was `found` on the `target`, if that makes it milder.
    pub(super) fn library_part(
        &mut self,
        target: &mut dyn Engine,
        source: &[u8],
        found: &Difference,
    ) -> Option<LibraryPart> {
        let areas = self.areas_of(source);
        if areas.is_empty() || found.kind.is_breakdown() {
            return None;
        }
        let severity = Severity::of(source, found);
        if !(Severity::Message..=Severity::Wrong).contains(&severity)
            || !self.depends_on_library(&areas, source, found)
        {
            return None;
        }
        let mut compare = |oracle: &mut Self, library| {
            let script = oracle.with_library(library, &areas, source);
            let expected = oracle.expect(&script).ok()?;
            let mut actual = target.run(&script, &oracle.setup.limits);
            oracle.setup.profile.noise.remove_from(&mut actual.output);
            // A script that the added code has stopped early agrees, and has shown nothing.
            let is_whole = [&found.expected, &found.actual]
                .iter()
                .any(|own| own.lines().count() == expected.lines().count());
            (is_whole && !actual.ending.is_cut_short())
                .then(|| oracle.departure(&expected, &actual))
        };
        let rest = compare(self, Library::Common)?;
        let rest = rest.map_or(Severity::Habit, |rest| Severity::of(source, &rest));
        if rest >= severity {
            return None;
        }
        // The added code alone may make a bug go, which says nothing of the library.
        let control = compare(self, Library::Own)??;
        let kept: Vec<_> = differing_lines(&control).collect();
        if differing_lines(found).any(|line| kept.binary_search(&line).is_err()) {
            return None;
        }
        let area = areas.iter().find(|&&area| self.depends_on_library(&[area], source, found))?;
        Some(LibraryPart { description: area.description, rest })
    }

    fn areas_of(&self, source: &[u8]) -> Vec<&'static Area> {
        static SIGNS: LazyLock<RegexSet> = LazyLock::new(|| {
            let signs = AREAS.iter().map(|area| format!("(?-u){}", area.sign));
            RegexSet::new(signs).expect("the signs are valid")
        });
        // A project's modules may have the text.
        if self.setup.oracle.is_in_project() {
            return AREAS.iter().collect();
        }
        SIGNS.matches(source).into_iter().map(|place| &AREAS[place]).collect()
    }

    /// Whether the oracle's side of the first differing line does. The target is not run for this.
    fn depends_on_library(&mut self, areas: &[&Area], source: &[u8], found: &Difference) -> bool {
        let mut line_with = |library| {
            let outcome = self.expect(&self.with_library(library, areas, source)).ok()?;
            Some(line_of(&self.mask.aligned(&found.expected, &outcome), found.line))
        };
        line_with(Library::Probing).is_some_and(|other| {
            other != found.expected_line()
                && line_with(Library::Own).is_some_and(|own| own != other)
        })
    }

    fn with_library(&self, library: Library, areas: &[&Area], source: &[u8]) -> Vec<u8> {
        let names: Vec<_> = areas.iter().map(|area| area.name).collect();
        let dialect = self.setup.profile.config.dialect;
        let settings = format!("'{}', {}, {dialect}", names.join(" "), library as u8);
        behind(&call_on_one_line(include_str!("stand_in.lua"), &settings), source)
    }
}

/// The places of the lines of the two transcripts that are not equal, in order.
fn differing_lines(difference: &Difference) -> impl Iterator<Item = usize> {
    let [expected, actual] = difference.compared().map(|transcript| {
        transcript.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect::<Vec<_>>()
    });
    (0..expected.len().max(actual.len()))
        .filter(move |&line| expected.get(line) != actual.get(line))
}

#[cfg(test)]
mod tests;
