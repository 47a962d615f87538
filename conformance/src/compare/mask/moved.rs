//! Finds what a script prints of its own line numbers and of the names of its locals.
//!
//! The oracle runs two forms of the script that differ from it in nothing else.

use super::{Mask, Pattern};
use crate::compare::{Difference, Doubt, Oracle};
use crate::engine::Outcome;
use crate::syntax::scope::{Referent, each_variable};
use crate::syntax::{Layout, OneLine, Spacing, chunk_of, parse, print_with, tokens};

/// So many lines in front of a script give each of its line numbers more digits.
const BLANK_LINES: usize = 1000;

/// Puts nearly every token on a line of its own.
struct Spread;

impl Layout for Spread {
    fn gap(&mut self, gap: Spacing, out: &mut Vec<u8>) {
        out.extend((gap != Spacing::Arguments).then_some(b'\n'));
    }
}

fn forms(source: &[u8]) -> Vec<Vec<u8>> {
    let Ok(mut script) = parse(chunk_of(source)) else { return Vec::new() };
    let spread = [b"\n".repeat(BLANK_LINES), print_with(&script, &mut Spread)].concat();
    // Scopes are not followed through the `global` of Lua 5.5, and Lua gives two names a meaning.
    if !tokens(source).any(|token| token.text == b"global") {
        each_variable(&mut script, |name, referent, _| {
            if referent == Referent::Local && name != "_ENV" && name != "arg" {
                *name = smol_str::format_smolstr!("moved_{name}");
            }
        });
    }
    vec![spread, print_with(&script, &mut OneLine)]
}

impl Oracle {
    pub(super) fn learn_what_moves(&mut self, source: &[u8], expected: &Outcome) {
        let outcomes: Vec<_> = forms(source).iter().filter_map(|it| self.expect(it).ok()).collect();
        let keeps_step = |it: &&Outcome| {
            it.lines().count() == expected.lines().count()
                && (it.ending == expected.ending
                    || it.ending.error_message().and(expected.ending.error_message()).is_some())
        };
        let (in_step, astray): (Vec<_>, Vec<_>) = outcomes.iter().partition(keeps_step);
        let shared =
            |it: &&Outcome| it.lines().zip(expected.lines()).take_while(|(a, b)| a == b).count();
        self.mask.astray_after = astray.iter().map(shared).min();
        let mut others: Vec<_> = in_step.iter().map(|it| it.lines()).collect();
        for (place, line) in expected.lines().enumerate() {
            let others: Vec<_> = others.iter_mut().filter_map(Iterator::next).collect();
            self.mask.lines.extend(Pattern::of_forms(line, &others).map(|it| (place, it)));
        }
        let messages: Vec<_> = in_step.iter().filter_map(|it| it.ending.error_message()).collect();
        let moved = expected.ending.error_message().and_then(|it| Pattern::of_forms(it, &messages));
        self.mask.message = moved.or(self.mask.message.take());
    }
}

impl Mask {
    /// Fails if the script's own lines or names decide what it does by the time of a difference.
    pub(in crate::compare) fn rule_out_moves(&self, found: &Difference) -> Result<(), Doubt> {
        match self.astray_after {
            Some(lines) if found.line > lines && found.actual.rewritten().is_some() => {
                let choice = "its own line numbers or the names of its locals".to_owned();
                Err(Doubt::Unspecified { choice, line: None })
            }
            _ => Ok(()),
        }
    }
}
