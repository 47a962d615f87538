//! Differences that come of an extension of the dialect, on either side. None is a wrong result.
//!
//! Each is shown by an experiment, so no implementation's extensions need to be listed.

use std::collections::BTreeSet;

use memchr::memmem;

use super::{Difference, DifferenceKind, Doubt, Judge, Oracle, Severity, Trial, Verdict, outcomes};
use crate::engine::{Engine, EngineSpec, Limits, Outcome, behind, sanitizer};
use crate::generate::Dialect;
use crate::syntax::is_name;

const OLD_MATH: &str =
    "math.atan2 math.cosh math.sinh math.tanh math.pow math.frexp math.ldexp math.log10";

/// The names that real Lua has only by an option for compatibility, and that its manual lacks.
fn compatibility_names(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    let lists: &[&str] = match dialect {
        Dialect::Lua51 => {
            &["string.gfind math.mod table.getn table.foreach table.foreachi gcinfo newproxy"]
        }
        Dialect::Lua52 => {
            &["unpack loadstring module package.loaders package.seeall table.maxn math.log10"]
        }
        Dialect::Lua53 => &[OLD_MATH, "bit32"],
        Dialect::Lua54 => &[OLD_MATH],
        Dialect::Lua55 => &[],
    };
    lists.iter().flat_map(|list| list.split(' '))
}

/// Prints the globals, and the fields of those that are tables.
const LIST_NAMES: &str = "for name, value in pairs(_G) do
  if type(name) == 'string' then print('@' .. name) end
  for field in pairs(type(name) == 'string' and type(value) == 'table' and value ~= _G and value or {}) do
    if type(field) == 'string' then print('@' .. name .. '.' .. field) end
  end
end";

/// What the experiments need. Each part is made on first need.
#[derive(Default)]
pub(super) struct Extensions {
    /// The names in the target's libraries that the oracle lacks.
    extra_names: Option<Vec<String>>,
    /// Real Lua of each later dialect.
    later: Option<Vec<(Dialect, Box<dyn Engine>)>>,
}

impl Judge {
    /// The verdict on a confirmed difference, in the light of either side's extensions.
    pub(super) fn allowing_for_extensions(
        &mut self,
        source: &[u8],
        mut found: Box<Difference>,
    ) -> Verdict {
        if self.writes_its_own_report(source, &found) {
            return self.judge(&[source, b"\n", sanitizer::DISCLAIMER.as_bytes()].concat());
        }
        if found.kind.is_breakdown() || self.setup().is_transform() {
            return Verdict::Differ(found);
        }
        if let Some(name) = self.option_behind(source, &found) {
            let choice = format!("`{name}`, which real Lua has only for compatibility");
            return Verdict::Inconclusive(Doubt::Unspecified { choice, line: None });
        }
        found.is_wording =
            Severity::of(source, &found) == Severity::Wrong && self.comes_of_wording(source);
        if Severity::of(source, &found) > Severity::Lenient {
            found.extension =
                self.extra_name_behind(source, &found).or_else(|| self.later_like(source, &found));
        }
        Verdict::Differ(found)
    }

    /// Whether real Lua, too, writes what was taken for the report of a sanitizer.
    fn writes_its_own_report(&mut self, source: &[u8], found: &Difference) -> bool {
        let DifferenceKind::Crash(crash) = &found.kind else { return false };
        let Some(name) = sanitizer::name_in(crash) else { return false };
        let merged = behind("if io then io.stderr = io.stdout end warn = print", source);
        let Ok(outcome) = self.expect(&merged) else { return false };
        let texts = [Some(&outcome.output[..]), outcome.ending.error_message()];
        let mut reports = texts.into_iter().filter_map(|it| sanitizer::report_in(it?, source));
        reports.any(|report| sanitizer::name_in(&report.summary) == Some(name))
    }

    /// An optional name that the script uses, if the oracle without such names agrees with the target.
    fn option_behind(&mut self, source: &[u8], found: &Difference) -> Option<&'static str> {
        let names = used_in(source, compatibility_names(self.setup().profile.config.dialect));
        let first = *names.first()?;
        let strict = self.expect(&without(&names, source)).ok()?;
        let rest = self.oracle.departure(&strict, &found.actual);
        rest.is_none_or(|rest| {
            Severity::of(source, &rest) == Severity::Message && strict != found.expected
        })
        .then_some(first)
    }

    /// Runs the script on the target without the names that only the target has.
    fn extra_name_behind(&mut self, source: &[u8], found: &Difference) -> Option<String> {
        let limits = self.setup().limits;
        let extra = self.extensions.extra_names.get_or_insert_with(|| {
            let own = names_of(&mut *self.oracle.engine, &limits);
            let all = names_of(&mut *self.target.engine, &limits);
            // A library that is extra goes as a whole.
            let is_outermost = |name: &&String| {
                name.split_once('.').is_none_or(|(library, _)| own.contains(library))
            };
            all.difference(&own).filter(is_outermost).cloned().collect()
        });
        let names = used_in(source, extra.iter().map(String::as_str));
        let reason = format!("the target has `{}`, which real Lua lacks", names.first()?);
        let script = without(&names, source);
        let kept: String = names.iter().map(|name| format!("{name} = {name} ")).collect();
        let rest = match self.screen(Trial::expecting(&script, &found.expected)) {
            Verdict::Inconclusive(_) => return None,
            verdict => verdict.into_difference().map(|rest| *rest),
        };
        // The added code alone may make a bug go, which says nothing of an extension.
        let control = self.screen(Trial::expecting(&behind(&kept, source), &found.expected));
        (is_at_most(Severity::Lenient, source, rest) && control != Verdict::Agree).then_some(reason)
    }

    /// Looks for a later Lua that does as the target did. An error in a valid program is no
    /// extension, unless that Lua only checks an argument more strictly.
    fn later_like(&mut self, source: &[u8], found: &Difference) -> Option<String> {
        let Self { oracle: Oracle { setup, mask, .. }, extensions, .. } = self;
        let fails = |line: Vec<u8>| line.starts_with(b"false");
        let is_stricter = matches!(found.kind, DifferenceKind::UnexpectedError(_))
            || (fails(found.actual_line()) && found.expected_line().starts_with(b"true\t"));
        let start = |&dialect| {
            let lua = EngineSpec::oracle_for(dialect).in_environment_of(&setup.oracle);
            (dialect, setup.start_oracle(&lua))
        };
        let later = Dialect::ALL.iter().filter(|&&it| it > setup.profile.config.dialect);
        let later = extensions.later.get_or_insert_with(|| later.map(start).collect());
        later.iter_mut().find_map(|(dialect, lua)| {
            let mut outcome = lua.run(source, &setup.limits);
            setup.profile.noise.remove_from(&mut outcome.output);
            let outcome = mask.aligned(&found.expected, &outcome);
            let line =
                outcome.transcript().split(|&byte| byte == b'\n').nth(found.line - 1)?.to_vec();
            let refuses_argument = memmem::find(&line, b"bad argument").is_some()
                && memmem::find(&found.actual_line(), b"bad argument").is_some();
            // Two different errors look alike, if only the fact of an error is compared.
            let is_error = is_stricter
                || (outcome.ending.error_message().is_some()
                    && outcome.lines().count() < found.line);
            if outcome.ending.is_cut_short() || (is_error && !(is_stricter && refuses_argument)) {
                return None;
            }
            let explains = |legal: &Outcome, most| {
                let rest = outcomes::difference(legal, &found.actual, &setup.profile);
                *legal != found.expected && is_at_most(most, source, rest)
            };
            (explains(&outcome, Severity::Message)
                || explains(&mixed(found, &outcome), Severity::Lenient))
            .then(|| format!("Lua {dialect} does the same as the target"))
        })
    }
}

/// What the oracle did, but with each line of a `later` Lua that the target has too. A target may
/// follow one version in some things and another in the rest.
fn mixed(found: &Difference, later: &Outcome) -> Outcome {
    let (mut actual, mut later) = (found.actual.lines(), later.lines());
    let lines = found.expected.lines().map(|own| match (actual.next(), later.next()) {
        (Some(actual), Some(later)) if actual == later => later,
        _ => own,
    });
    Outcome::new(lines.collect::<Vec<_>>().concat(), found.expected.ending.clone())
}

/// An extension explains a difference only if the `rest` is no worse than `most`. A habit would
/// only show that the values are near.
fn is_at_most(most: Severity, source: &[u8], rest: Option<Difference>) -> bool {
    rest.is_none_or(|rest| (Severity::Message..=most).contains(&Severity::of(source, &rest)))
}

fn names_of(engine: &mut dyn Engine, limits: &Limits) -> BTreeSet<String> {
    let outcome: Outcome = engine.run(LIST_NAMES.as_bytes(), limits);
    let names = outcome.lines().filter_map(|line| line.trim_ascii_end().strip_prefix(b"@"));
    let plain = names.filter(|name| name.split(|&byte| byte == b'.').all(is_name));
    plain.map(|name| String::from_utf8_lossy(name).into_owned()).collect()
}

/// Those of `names` whose last part is in the text of `source`.
fn used_in<'a>(source: &[u8], names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let is_used = |name: &&str| {
        let word = name.rsplit('.').next().unwrap_or(name).as_bytes();
        let is_letter = |at: usize| source.get(at).is_some_and(u8::is_ascii_alphanumeric);
        memmem::find_iter(source, word)
            .any(|at| !is_letter(at.wrapping_sub(1)) && !is_letter(at + word.len()))
    };
    names.filter(is_used).collect()
}

fn without(names: &[&str], source: &[u8]) -> Vec<u8> {
    behind(&names.iter().map(|name| format!("{name} = nil ")).collect::<String>(), source)
}
