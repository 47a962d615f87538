//! The faults of real Lua itself. A difference that one of them explains is not the target's bug.
//!
//! Each entry can change a script so that it means the same and no longer meets the fault. If the
//! oracle then does something else, what it did before proves nothing.

use reflua::chaos::Choice;

use super::{Doubt, Oracle};
use crate::engine::{Ending, Outcome};
use crate::generate::Dialect;
use crate::syntax::tokens;

/// One row of the table.
pub(crate) struct OracleFault {
    /// What real Lua does wrong.
    pub(crate) description: &'static str,
    /// What shows that it is wrong: the manual, and another version of real Lua.
    pub(crate) evidence: &'static str,
    pub(crate) dialect: Dialect,
    /// The script without the fault's cause, with its lines where they were, if it has the cause.
    avoid: fn(&[u8]) -> Option<Vec<u8>>,
    /// The choice by which chaos mode finds the fault in chunks that a script loads.
    choice: Option<Choice>,
}

pub(crate) const ORACLE_FAULTS: &[OracleFault] = &[
    OracleFault {
        description: "a goto to the end of an outer block leaves a local open",
        evidence: "sections 3.3.8 and 3.5 of the manual; Lua 5.3 and 5.5 close it",
        dialect: Dialect::Lua54,
        avoid: close_blocks_that_end_in_a_label,
        choice: Some(Choice::ClosingByGoto),
    },
    OracleFault {
        description: "the constants 0 and -0 of a function both get the sign of the first",
        evidence: "section 2.5.1 of the manual; Lua 5.2 keeps them apart",
        dialect: Dialect::Lua51,
        avoid: compute_zeros,
        choice: None,
    },
];

impl OracleFault {
    fn doubt(&self) -> Doubt {
        Doubt::OracleFault(self.description.to_owned())
    }
}

impl Oracle {
    /// Fails if a listed fault shapes the first `lines` lines of what the oracle did.
    pub(super) fn rule_out_oracle_faults(
        &mut self,
        source: &[u8],
        expected: &Outcome,
        lines: usize,
    ) -> Result<(), Doubt> {
        let dialect = self.setup.profile.config.dialect;
        for fault in ORACLE_FAULTS.iter().filter(|fault| fault.dialect == dialect) {
            let Some(Ok(right)) = (fault.avoid)(source).map(|script| self.expect(&script)) else {
                continue;
            };
            // The change may itself cross a limit of the compiler.
            let has_run = !right.output.is_empty() || right.ending == Ending::Returned;
            let departure = self.departure(&right, expected);
            if has_run && departure.is_some_and(|departure| departure.line <= lines) {
                return Err(fault.doubt());
            }
        }
        Ok(())
    }

    /// What it means that a script depends on a `choice` of chaos mode. A fault that only another
    /// dialect's oracle has is no excuse.
    pub(super) fn doubt_for(&self, choice: String, line: Option<u32>) -> Option<Doubt> {
        match ORACLE_FAULTS
            .iter()
            .find(|fault| fault.choice.is_some_and(|it| it.to_string() == choice))
        {
            Some(fault) => {
                (fault.dialect == self.setup.profile.config.dialect).then(|| fault.doubt())
            }
            None => Some(Doubt::Unspecified { choice, line }),
        }
    }
}

/// A block with a to-be-closed local closes everything at its end, whatever the `goto` missed.
fn close_blocks_that_end_in_a_label(source: &[u8]) -> Option<Vec<u8>> {
    let all: Vec<_> = tokens(source).collect();
    let words: Vec<_> = all.iter().map(|token| token.text).collect();
    let (mut changed, mut copied, mut next) = (Vec::new(), 0, 0);
    while next < words.len() {
        let first = next;
        while let [b"::", _, b"::", ..] = words[next..] {
            next += 3 + words[next + 3..].iter().take_while(|word| **word == b";").count();
        }
        if next == first {
            next += 1;
        } else if let [] | [b"end" | b"else" | b"elseif", ..] = words[next..] {
            changed.extend(&source[copied..all[first].start]);
            changed.extend(b" local _ <close> = nil ");
            copied = all[first].start;
        }
    }
    (!changed.is_empty()).then(|| [&changed, &source[copied..]].concat())
}

/// With no numeral for zero, the compiler has next to no way to make a constant of `-0`.
fn compute_zeros(source: &[u8]) -> Option<Vec<u8>> {
    let is_zero = |text: &[u8]| {
        let digits = text.strip_prefix(b"0x").or(text.strip_prefix(b"0X")).unwrap_or(text);
        str::from_utf8(digits).is_ok_and(|digits| digits.parse() == Ok(0.0))
    };
    let (mut changed, mut copied) = (Vec::new(), 0);
    for token in tokens(source).filter(|token| is_zero(token.text)) {
        changed.extend(&source[copied..token.start]);
        changed.extend(b"(#'')");
        copied = token.start + token.text.len();
    }
    (!changed.is_empty()).then(|| [&changed, &source[copied..]].concat())
}

#[cfg(test)]
mod tests {
    use crate::compare::Setup;
    use crate::engine::EngineSpec;

    #[test]
    fn the_goto_fault_is_blamed_only_where_it_changes_the_lines_at_stake() {
        let script = |more: &str| {
            format!(
                "print(0) local f = {{}} for i = 1, 2 do
                    do local x = i f[i] = function() return x end goto on end {more} ::on::
                end print(f[1](), f[2]())"
            )
        };
        let mut judge = Setup::new(EngineSpec::oracle()).judge();
        let mut is_blamed = |source: String, lines| {
            let expected = judge.expect(source.as_bytes()).unwrap();
            judge.oracle.rule_out_oracle_faults(source.as_bytes(), &expected, lines).is_err()
        };
        assert!(is_blamed(script("local y"), 2));
        assert!(!is_blamed(script("local y"), 1));
        assert!(!is_blamed(script(""), 2));
    }
}
