//! Debug lines that run over several lines, because they quote a string that has a line break.
//!
//! A profile knows only how such a line begins. The rest is found by having the target compile the
//! script without running it: whatever it prints then is its own.

use super::{Difference, Judge, outcomes};
use crate::engine::Limits;
use crate::syntax::{Kind, tokens};

const SKIP_THE_REST: &[u8] = b"do return end ";

impl Judge {
    /// What is left of a difference without the target's echoes of `source`.
    pub(super) fn without_echoes(
        &mut self,
        source: &[u8],
        found: Difference,
        limits: &Limits,
    ) -> Option<Difference> {
        let profile = &self.setup.profile;
        if profile.noise.is_empty() || found.kind.is_breakdown() || !may_quote_a_break(source) {
            return Some(found);
        }
        let mut listing = self.target.run(&[SKIP_THE_REST, source].concat(), limits);
        profile.noise.remove_from(&mut listing.output);
        let mut echoes = listing.lines().peekable();
        let own = found.actual.lines().filter(|line| echoes.next_if_eq(line).is_none());
        let mut actual = found.actual.clone();
        actual.output = own.collect::<Vec<_>>().concat();
        let rest = outcomes::difference(&found.expected, &actual, profile)?;
        // A target that runs the script after all would lose its real output here.
        Some(if rest.line >= found.line { rest } else { found })
    }
}

fn may_quote_a_break(source: &[u8]) -> bool {
    let mut strings = tokens(source).filter(|token| token.kind == Kind::String);
    strings.any(|string| memchr::memchr3(b'\\', b'\n', b'\r', string.text).is_some())
}
