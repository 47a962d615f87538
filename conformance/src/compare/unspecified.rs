//! Whether a difference is in behaviour that the dialect's manual leaves open.
//!
//! Chaos mode tries the choices that all dialects have, on reflua. The oracle itself tries those of
//! single dialects, and traversal order where reflua cannot follow a script.

use std::ops::RangeInclusive;

use memchr::memmem;

use super::{Doubt, Oracle, message};
use crate::engine::{
    ChaosResult, Dependence, Focus, Outcome, Writable, behind, call_on_one_line, confined,
    may_reach_out,
};
use crate::generate::Dialect::{self, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::syntax::chunk_of;

/// A choice that `unspecified.lua` can make the oracle take.
struct OracleChoice {
    /// Its name in that file.
    name: &'static str,
    /// Completes the sentence "The script depends on ...".
    description: &'static str,
    dialects: RangeInclusive<Dialect>,
    /// Text that a script must have to depend on it.
    needs: &'static str,
}

const fn choice(
    name: &'static str,
    dialects: RangeInclusive<Dialect>,
    needs: &'static str,
    description: &'static str,
) -> OracleChoice {
    OracleChoice { name, description, dialects, needs }
}

const ORDER: OracleChoice = choice("order", Lua51..=Lua55, "", "traversal order");

/// Those that chaos mode does not have.
#[rustfmt::skip]
const OTHERS: &[OracleChoice] = &[
    choice("fraction", Lua51..=Lua52, "", "how a fraction is rounded where an integer is wanted"),
    choice("pattern", Lua51..=Lua51, "", "a pattern with a zero byte or an unknown class"),
    choice("extreme", Lua51..=Lua52, "math", "which of two equal numbers is the greatest or the least"),
    choice("random", Lua51..=Lua53, "random", "random numbers"),
    choice("flag", Lua51..=Lua53, "format", "a flag that C does not define for its conversion"),
    choice("hexadecimal", Lua52..=Lua52, "format", "the format `%a`, which is optional"),
    choice("tie", Lua51..=Lua52, "", "how a tie is rounded when a number becomes text"),
    choice("dump", Lua51..=Lua55, "dump", "the bytes of a binary chunk"),
    choice("count", Lua51..=Lua55, "sethook", "how many instructions a piece of code takes"),
    choice("memory", Lua51..=Lua55, "count", "memory use"),
    choice("clock", Lua51..=Lua55, "os.", "the clock"),
    choice("name", Lua51..=Lua55, "arg[", "the interpreter's name"),
    choice("comparison", Lua54..=Lua54, "__lt", "`__lt` standing in for `__le`, which is optional"),
];

/// How far a script was checked for unspecified behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Checked {
    #[default]
    Fully,
    /// reflua could not run it.
    OnlyByOracle,
}

impl Oracle {
    /// Fails if the first `lines` lines of what the oracle did are not the only legal ones.
    pub(super) fn rule_out_choices(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        lines: usize,
    ) -> Result<Checked, Doubt> {
        let focus = Focus::Lines { count: lines, hidden: self.mask.hidden_lines() };
        let ChaosResult { dependence, usual, .. } = self.search_choices(source, &focus);
        if let Some(Dependence { choice, line }) = dependence
            && let Some(doubt) = self.doubt_for(choice, line)
        {
            return Err(doubt);
        }
        let is_followed = usual
            .is_some_and(|usual| outline(&usual, lines).eq(outline(&focus.of(expected), lines)));
        let dialect = self.setup.profile.config.dialect;
        let choices = OTHERS.iter().chain((!is_followed).then_some(&ORDER));
        let choices: Vec<_> = choices
            .filter(|it| it.dialects.contains(&dialect))
            // A project's modules may have the text.
            .filter(|it| {
                self.setup.oracle.is_in_project()
                    || memmem::find(source, it.needs.as_bytes()).is_some()
            })
            .collect();
        // Most scripts depend on none, which one pair of runs shows.
        if !choices.is_empty()
            && self.depends_on(&choices, source, lines)
            && let Some(found) = choices.iter().find(|it| self.depends_on(&[it], source, lines))
        {
            // A line that changes by itself seems to depend on whichever choice is tried first.
            let is_unstable = found.name != ORDER.name
                && found.name != "random"
                && self.depends_on(&[], source, lines);
            let choice = found.description.to_owned();
            return Err(if is_unstable {
                Doubt::UnstableOracle
            } else {
                Doubt::Unspecified { choice, line: None }
            });
        }
        if self.depends_on_stack_size(source, expected, lines) {
            return Err(Doubt::Unspecified {
                choice: "the size of the stack".to_owned(),
                line: None,
            });
        }
        Ok(if is_followed { Checked::Fully } else { Checked::OnlyByOracle })
    }

    /// Whether every legal run seems to have the `focus` as `expected` has it.
    pub(super) fn is_certain(&mut self, source: &[u8], expected: &Outcome, focus: &Focus) -> bool {
        let (wanted, dialect) = (focus.of(expected), self.setup.profile.config.dialect);
        let choices: Vec<_> =
            OTHERS.iter().chain([&ORDER]).filter(|it| it.dialects.contains(&dialect)).collect();
        let mut agrees =
            |script: &[u8]| self.expect(script).is_ok_and(|it| focus.of(&it) == wanted);
        if !agrees(source) {
            return false;
        }
        // The added code by itself may change what the script prints.
        let [usual, other] =
            [false, true].map(|deviates| agrees(&behind(&prelude(&choices, deviates), source)));
        let ChaosResult { dependence, usual: own, .. } = self.search_choices(source, focus);
        let is_followed = own.is_some_and(|own| *own == wanted);
        dependence.is_none() && if usual { other } else { is_followed }
    }

    /// Whether all that the script does seems to be specified by Lua.
    pub(crate) fn is_specified(&mut self, source: &[u8]) -> bool {
        self.search_choices(source, &Focus::everything()).dependence.is_none()
    }

    /// Another choice may lead a script where the sandbox has not seen it go.
    fn search_choices(&mut self, source: &[u8], focus: &Focus) -> ChaosResult {
        let is_guarded =
            (self.setup.sandbox || self.setup.corpus.is_some()) && may_reach_out(source);
        let guarded = is_guarded.then(|| confined(source, Writable::Scratch));
        self.chaos.search(guarded.as_deref().unwrap_or(source), focus, &self.setup.limits)
    }

    /// Whether the script counts the calls that fit before an overflow, which it has to catch.
    fn depends_on_stack_size(&mut self, source: &[u8], expected: &Outcome, lines: usize) -> bool {
        if memmem::find(source, b"pcall").is_none() || memmem::find(source, b"getlocal").is_some() {
            return false;
        }
        let crowded =
            [format!("local _{} ", ", _".repeat(30)).as_bytes(), chunk_of(source)].concat();
        // The locals may be more than the compiler allows, and then nothing is printed.
        let printed = |outcome: &Outcome| outcome.lines().nth(lines - 1).map(<[u8]>::to_vec);
        let other = self.expect(&crowded).ok();
        let other = other.and_then(|outcome| printed(&self.mask.aligned(expected, &outcome)));
        let is_only_number = |other: Vec<u8>| {
            let words = |line: &[u8]| {
                line.iter().copied().filter(|it| !it.is_ascii_digit()).collect::<Vec<_>>()
            };
            printed(expected).is_some_and(|usual| usual != other && words(&usual) == words(&other))
        };
        other.is_some_and(is_only_number)
    }

    /// The script runs twice behind the same code, which by itself changes some messages. The
    /// target got the lines before the last right, so only that one counts.
    fn depends_on(&mut self, choices: &[&OracleChoice], source: &[u8], lines: usize) -> bool {
        let outcomes =
            [false, true].map(|deviates| self.expect(&behind(&prelude(choices, deviates), source)));
        let [Ok(usual), Ok(other)] = outcomes else { return false };
        let at_stake = |outcome: &Outcome| {
            let transcript = outcome.transcript();
            let mut all = transcript.split_inclusive(|&byte| byte == b'\n');
            match lines {
                usize::MAX => transcript.clone(),
                _ => all.nth(lines - 1).unwrap_or_default().to_vec(),
            }
        };
        at_stake(&usual) != at_stake(&self.mask.aligned(&usual, &other))
    }
}

/// The script behind code that makes `pairs` and `next` go in sorted order.
pub(super) fn in_sorted_order(source: &[u8]) -> Vec<u8> {
    behind(&prelude(&[&OracleChoice { name: "sorted", ..ORDER }], true), source)
}

/// For each of the first lines, whether it shows an error. Dialects differ in too much else.
fn outline(transcript: &[u8], lines: usize) -> impl Iterator<Item = bool> {
    let all = transcript.split_inclusive(|&byte| byte == b'\n');
    all.take(lines).map(|line| message::find(line).is_some())
}

fn prelude(choices: &[&OracleChoice], deviates: bool) -> String {
    let names: Vec<_> = choices.iter().map(|choice| choice.name).collect();
    let settings = format!("'{}', {deviates}", names.join(" "));
    call_on_one_line(include_str!("unspecified.lua"), &settings)
}
