//! The faults of real Lua itself. A difference that one of them explains is not the target's bug.
//!
//! Each entry can change a script so that it means the same and no longer meets the fault. If the
//! oracle then does something else, what it did before proves nothing.

mod avoid;

use reflua::chaos::Choice;

use super::{Doubt, Oracle};
use crate::engine::{Ending, Outcome};
use crate::generate::Dialect;

/// One row of the table.
pub(crate) struct OracleFault {
    /// What real Lua does wrong.
    pub(crate) description: &'static str,
    /// What shows that it is wrong: the manual, and another version of real Lua.
    pub(crate) evidence: &'static str,
    pub(crate) dialects: &'static [Dialect],
    /// Text that the oracle prints whenever it meets the fault. It is empty if there is none.
    sign: &'static str,
    /// The script without the fault's cause, with its lines where they were, if it has the cause.
    avoid: fn(&[u8]) -> Option<Vec<u8>>,
    /// The choice by which chaos mode finds the fault in chunks that a script loads.
    choice: Option<Choice>,
}

pub(crate) const ORACLE_FAULTS: &[OracleFault] = &[
    OracleFault {
        description: "a goto to the end of an outer block leaves a local open",
        evidence: "sections 3.3.8 and 3.5 of the manual; Lua 5.3 and 5.5 close it",
        dialects: &[Dialect::Lua54],
        sign: "",
        avoid: avoid::close_blocks_that_end_in_a_label,
        choice: Some(Choice::ClosingByGoto),
    },
    OracleFault {
        description: "the constants 0 and -0 of a function both get the sign of the first",
        evidence: "section 2.5.1 of the manual; Lua 5.2 keeps them apart",
        dialects: &[Dialect::Lua51],
        sign: "",
        avoid: avoid::compute_zeros,
        choice: None,
    },
    OracleFault {
        description: "`a <= b` is negated if only `b` has a `__le`, and that yields",
        evidence: "section 2.4 of the manual; Lua 5.3 gives the handler's result",
        dialects: &[Dialect::Lua52],
        sign: "",
        avoid: avoid::lend_le_to_the_lesser_operand,
        choice: None,
    },
    OracleFault {
        description: "building a long string runs a collector that has been stopped",
        evidence: "section 6.2 of the manual; Lua 5.4 leaves it stopped",
        dialects: &[Dialect::Lua55],
        sign: "",
        avoid: avoid::pause_a_stopped_collector,
        choice: None,
    },
    OracleFault {
        description: "a failed read loses its reason if another file is collected meanwhile",
        evidence: "the introduction to the io library in the manual; Lua 5.3 gives the reason",
        dialects: &[Dialect::Lua54, Dialect::Lua55],
        sign: "(no extra info)",
        avoid: avoid::collect_no_files,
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
        let transcript = expected.transcript();
        let may_be_met = |fault: &&OracleFault| {
            fault.dialects.contains(&dialect)
                && memchr::memmem::find(&transcript, fault.sign.as_bytes()).is_some()
        };
        for fault in ORACLE_FAULTS.iter().filter(may_be_met) {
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
                fault.dialects.contains(&self.setup.profile.config.dialect).then(|| fault.doubt())
            }
            None => Some(Doubt::Unspecified { choice, line }),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::compare::{Doubt, Setup, Verdict};
    use crate::engine::EngineSpec;
    use crate::generate::Dialect::{self, Lua52, Lua53, Lua54, Lua55};

    /// Holds real Lua of one version to the oracle of another.
    fn verdict(source: &str, oracle: Dialect, target: Dialect) -> Verdict {
        Setup::for_dialect(EngineSpec::oracle_for(target), oracle).judge().judge(source.as_bytes())
    }

    #[track_caller]
    fn assert_oracle_blamed(source: &str, oracle: Dialect, target: Dialect) {
        let verdict = verdict(source, oracle, target);
        assert!(matches!(verdict, Verdict::Inconclusive(Doubt::OracleFault(_))), "{verdict:?}");
    }

    #[track_caller]
    fn assert_target_blamed(source: &str, oracle: Dialect, target: Dialect) {
        let verdict = verdict(source, oracle, target);
        assert!(matches!(verdict, Verdict::Differ(_)), "{verdict:?}");
    }

    #[test]
    fn a_target_that_does_not_negate_a_resumed_le_is_not_blamed() {
        let script = |comparison: &str| {
            format!(
                "#!lua\nlocal o = setmetatable({{}}, {{__le = function() return coroutine.yield() end}})
                 local step = coroutine.wrap(function(plain) return {comparison} end)
                 step({{}}) print(step(true))
                 print(pcall(function() return 1 <=\n nil end))"
            )
        };
        assert_oracle_blamed(&script("plain <= o"), Lua52, Lua53);
        assert_oracle_blamed(&script("o >= plain"), Lua52, Lua53);
        assert_target_blamed(&(script("o <= plain") + " print(_VERSION)"), Lua52, Lua53);
        assert_target_blamed(&script("print(_VERSION) or plain <= o"), Lua52, Lua53);
    }

    #[test]
    fn a_target_whose_collector_stays_stopped_is_not_blamed() {
        let script = |stop: &str, size: usize| {
            format!(
                "local weak = setmetatable({{}}, {{__mode = 'v'}}) {stop} weak[1] = {{}}
                 for _ = 1, 100 do local _ = string.rep('z', {size}) end
                 print(weak[1] ~= nil) collectgarbage('restart')"
            )
        };
        for stop in ["collectgarbage('stop')", "collectgarbage \"stop\" collectgarbage()"] {
            assert_oracle_blamed(&script(stop, 100_000), Lua55, Lua54);
            assert_target_blamed(&(script(stop, 10) + " print(_VERSION)"), Lua55, Lua54);
        }
    }

    #[test]
    fn a_target_that_keeps_the_reason_of_a_failed_read_is_not_blamed() {
        let script = |other: &str| {
            format!(
                "local f, t = io.open('scratch.txt', 'w'), {{}} {other} io.open('scratch.txt')
                 for i = 1, 100000 do t[i] = i end print(f:read('l'))"
            )
        };
        assert_oracle_blamed(&script(""), Lua54, Lua53);
        assert_target_blamed(&(script("local kept =") + " print(_VERSION)"), Lua54, Lua53);
    }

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
