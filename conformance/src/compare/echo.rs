//! Debug lines that run over several lines, because they quote a string that has a line break.
//!
//! A profile knows only how such a line begins. The rest is found by having the target compile the
//! script without running it: whatever it prints then is its own.

use super::{Difference, Judge};
use crate::engine::Outcome;
use crate::syntax::{TokenKind, chunk_of, tokens};

impl Judge {
    /// What is left of a difference without the target's echoes of `source`.
    pub(super) fn without_echoes(
        &mut self,
        source: &[u8],
        found: Difference,
    ) -> Option<Difference> {
        let may_echo = !self.setup.profile.noise.is_empty() && may_quote_a_break(source);
        if !may_echo || found.kind.is_breakdown() || !self.target_skips() {
            return Some(found);
        }
        let listing = self.printed_without_running(chunk_of(source));
        let mut echoes = listing.lines().peekable();
        let own = found.actual.lines().filter(|line| echoes.next_if_eq(line).is_none());
        let actual = Outcome::new(own.collect::<Vec<_>>().concat(), found.actual.ending.clone());
        self.departure(&found.expected, &actual)
    }

    /// A target that runs on after `return` would have its real output taken for echoes.
    fn target_skips(&mut self) -> bool {
        let known = self.skips;
        let skips =
            known.unwrap_or_else(|| self.printed_without_running(b"print(1)").output.is_empty());
        *self.skips.insert(skips)
    }

    fn printed_without_running(&mut self, chunk: &[u8]) -> Outcome {
        let mut outcome = self.target.run(&[b"do return end ", chunk].concat(), &self.setup.limits);
        self.setup.profile.noise.remove_from(&mut outcome.output);
        outcome
    }
}

fn may_quote_a_break(source: &[u8]) -> bool {
    let mut strings = tokens(source).filter(|token| token.kind == TokenKind::String);
    strings.any(|string| memchr::memchr3(b'\\', b'\n', b'\r', string.text).is_some())
}
