//! What changes in a comparison when the target is a tool that rewrites Lua.
//!
//! Such a tool may change line numbers and the names of locals. Where messages show them, they are
//! taken out of both outcomes. Wherever else a script shows them, [an experiment](super::mask) finds that.

use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};

use super::metamorphic::masked;
use super::{Difference, DifferenceKind, Oracle, Setup, message};
use crate::engine::{Ending, Outcome, unrun};
use crate::syntax::align::pieces;
use crate::syntax::sort_of;
use crate::text::{regex, visible};

impl Setup {
    /// Whether the target is a tool that rewrites Lua.
    pub(crate) fn is_transform(&self) -> bool {
        self.target.is_transform()
    }

    /// Takes out of either side's outcome all that is never compared.
    pub(super) fn tidy(&self, outcome: &mut Outcome) {
        static PLACES: LazyLock<Regex> =
            LazyLock::new(|| regex(r"([^\s/:'\x22<]*):\d+|\bline \d+:|\bvariable '\w+' got"));
        self.profile.noise.remove_from(&mut outcome.output);
        if !self.is_transform() {
            return;
        }
        let (script, is_generated) = (self.oracle.script_file(), !self.oracle.is_in_project());
        let blurred = |found: &Captures| match (found.get(1), &found[0]) {
            (Some(file), _) if file.as_bytes().ends_with(&script) => {
                [file.as_bytes(), b":?"].concat()
            }
            (None, [b'l', ..]) if is_generated => b"line ?:".to_vec(),
            (None, [b'v', ..]) => b"variable '?' got".to_vec(),
            (_, whole) => whole.to_vec(),
        };
        outcome.change_texts(|text| PLACES.replace_all(text, blurred).into_owned());
        *outcome = masked(std::mem::replace(outcome, Outcome::new([], Ending::Returned)));
    }
}

impl Oracle {
    /// Whether `source` is no Lua. For such a file a tool owes nothing but an end without a crash.
    pub(super) fn refuses(&mut self, source: &[u8], expected: &Outcome) -> bool {
        match expected.ending {
            Ending::CompileError(_) => true,
            Ending::Failed { .. } if expected.output.is_empty() => {
                self.expect(&unrun(source)).is_ok_and(|it| it.ending != Ending::Returned)
            }
            _ => false,
        }
    }
}

impl DifferenceKind {
    /// Whether it is about the text that a tool gives or does not give, and not about running that.
    pub(crate) fn is_of_text(&self) -> bool {
        matches!(self, Self::Refusal | Self::InvalidOutput | Self::Unsettled)
    }
}

impl Difference {
    /// Whether it is a tool that has crashed or run away, and not the tool's output.
    pub(crate) fn is_end_of_tool(&self) -> bool {
        self.kind.ends_process()
            && self.actual.rewriting.as_ref().is_some_and(|it| it.text.is_none())
    }

    /// For a kind that [is of the text](DifferenceKind::is_of_text): what is likely to recur with its bug.
    pub(crate) fn complaint(&self) -> Option<String> {
        static DETAILS: LazyLock<Regex> = LazyLock::new(|| regex(r"\w*\d\w*"));
        static TOKEN: LazyLock<Regex> = LazyLock::new(|| regex(r"(?s) near '?(.*)"));
        let rewriting = self.actual.rewriting.as_ref()?;
        match (&self.actual.ending, &rewriting.text, &rewriting.second_pass) {
            (Ending::Refused(reason), ..) => {
                Some(visible(&DETAILS.replace_all(reason.as_bytes(), b"_")))
            }
            (Ending::InvalidOutput(text), ..) => {
                let near = TOKEN.captures(text).map(|it| sort_of(&it[1])).unwrap_or_default();
                Some(format!("{} near {near}", message::signature(text)))
            }
            (Ending::Unsettled, Some(first), Some(second)) => {
                let (first, second) = (pieces(first), pieces(second));
                let mut pairs = first.iter().zip(&second);
                let changed = pairs.find(|(one, two)| (one.gap, one.token) != (two.gap, two.token));
                Some(changed.map(|(piece, _)| sort_of(piece.token)).unwrap_or_default())
            }
            _ => None,
        }
    }
}
