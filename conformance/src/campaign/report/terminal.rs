//! The report that `luadiff fuzz` prints: the worst new findings in full, a line for each other
//! one, and the totals last.

use std::fmt::{self, Display, Formatter};

use super::Summary;
use super::notes::notes;
use super::wording::{self, Room};
use crate::campaign::store::Finding;
use crate::identity::{Opinion, Repro};

/// Of each output, this many lines before the first difference are shown.
const CONTEXT: usize = 3;

/// A repro with the two outputs.
pub(crate) struct Listing<'a>(pub(crate) &'a Repro);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let repro = self.0;
        write_script(f, &repro.source)?;
        Rewritten(repro).fmt(f)?;
        let (expected, actual) = near_the_difference(&repro.expected, &repro.actual);
        write_output(f, "expected", expected)?;
        write_output(f, "actual", actual)?;
        match &repro.reference {
            Some(Opinion::Neither { output }) => write_output(f, "reflua", output),
            _ => Ok(()),
        }
    }
}

/// What a tool has made of a repro. It is empty for any other target.
pub(crate) struct Rewritten<'a>(pub(crate) &'a Repro);

impl Display for Rewritten<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        wording::passes(self.0).try_for_each(|(heading, text)| {
            writeln!(f, "  {heading}")?;
            write_script(f, text)
        })
    }
}

fn write_script(f: &mut Formatter<'_>, source: &[u8]) -> fmt::Result {
    // The margin also keeps a line such as `::error::` from being a command to a CI runner.
    let mut lines = (1..).zip(Room::BRIEF.lines(source));
    lines.try_for_each(|(number, line)| writeln!(f, "  {number:>8} | {line}"))
}

/// A finding's repro, and the first of its variants that may be another bug.
pub(super) struct Listings<'a>(pub(super) &'a Finding);

impl Display for Listings<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Finding { repro, variants, .. } = self.0;
        Listing(repro).fmt(f)?;
        match variants
            .iter()
            .find(|it| it.looks_unlike(repro))
            .filter(|_| self.0.shrunk && !self.0.is_of_probes())
        {
            Some(variant) => write!(
                f,
                "  This looks different, but seems to be the same bug:\n{}",
                Listing(variant)
            ),
            None => Ok(()),
        }
    }
}

fn near_the_difference<'a>(expected: &'a [u8], actual: &'a [u8]) -> (&'a [u8], &'a [u8]) {
    let same = expected.iter().zip(actual).take_while(|(one, other)| one == other).count();
    let breaks = memchr::memrchr_iter(b'\n', &expected[..same]);
    let start = breaks.map(|position| position + 1).nth(CONTEXT).unwrap_or(0);
    (&expected[start..], &actual[start..])
}

fn write_output(f: &mut Formatter<'_>, name: &str, transcript: &[u8]) -> fmt::Result {
    let names = std::iter::once(name).chain(std::iter::repeat(""));
    let lines = Room { lines: 2 * CONTEXT + 2, ..Room::BRIEF }.output(transcript);
    names.zip(lines).try_for_each(|(name, line)| writeln!(f, "  {name:>8} : {line}"))
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", wording::heading(self))?;
        writeln!(f, "{}  in common: {}", Listings(self), wording::common(self))?;
        write!(f, "  {}", wording::provenance(self))?;
        wording::remarks(&self.repro).iter().try_for_each(|remark| write!(f, "; {remark}"))
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (in_full, folded) = self.in_full_and_folded();
        in_full.iter().try_for_each(|finding| writeln!(f, "{finding}\n"))?;
        for finding in folded {
            let state = if finding.known { "known" } else { "also" };
            let programs = (finding.count > 0)
                .then(|| format!(", in {}", wording::counted(finding.count, "program")));
            writeln!(f, "{state} {}{}", wording::heading(finding), programs.unwrap_or_default())?;
        }
        writeln!(f, "{}", wording::totals(self))?;
        notes(self).iter().try_for_each(|note| writeln!(f, "{note}"))?;
        write!(f, "{}.", wording::verdict(self))
    }
}
