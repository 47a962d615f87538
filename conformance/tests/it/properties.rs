//! Seeded properties over generated programs, with each engine in a process of its own.
//!
//! Those that hold reflua to mlua in one process are in `src/selftest/properties/`, since they look
//! into the syntax tree.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use luadiff::compare::{Setup, Severity, Verdict};
use luadiff::engine::EngineSpec;
use luadiff::generate::{Config, Dialect, programs};
use luadiff::suite::{self, Conclusion, Suite};
use proptest::test_runner::{self, RngSeed, TestRunner};
use proptest::{prop_assert_eq, prop_assume};

use crate::support::real_lua;

fn assert_agrees_on_programs(target: EngineSpec, dialect: Dialect, cases: u32) {
    let judge = RefCell::new(Setup::for_dialect(target, dialect).judge());
    let settings = test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(54),
        failure_persistence: None,
        max_global_rejects: cases / 10,
        max_shrink_iters: 500,
        ..Default::default()
    };
    let result = TestRunner::new(settings).run(&programs(Config::new(dialect)), |program| {
        let verdict = judge.borrow_mut().judge(&program.source);
        prop_assume!(!luadiff::glibc::is_foreign_habit(&verdict));
        prop_assert_eq!(verdict, Verdict::Agree);
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
}

#[test]
fn the_reference_agrees_with_real_lua() {
    assert_agrees_on_programs(EngineSpec::reference(), Dialect::Lua54, 300);
}

#[test]
fn the_reference_agrees_with_real_lua_5_5() {
    assert_agrees_on_programs(EngineSpec::reference_for(Dialect::Lua55), Dialect::Lua55, 150);
}

/// `tests/suite.rs` has each case of Lua 5.4 as a test. These are those that 5.4 does not share.
#[test]
fn the_reference_passes_the_cases_that_are_new_in_lua_5_5() {
    let names = |dialect| {
        suite::cases(dialect).iter().map(|case| case.name().to_owned()).collect::<BTreeSet<_>>()
    };
    let (old, new) = (names(Dialect::Lua54), names(Dialect::Lua55));
    let mut setup = Setup::for_dialect(EngineSpec::reference_for(Dialect::Lua55), Dialect::Lua55);
    setup.limits.time = Duration::from_secs(300);
    let least =
        if luadiff::glibc::oracle_has_glibc() { Severity::Habit } else { Severity::Message };
    let report =
        new.difference(&old).fold(Suite::new(setup).fail_on(least), Suite::filter).run().unwrap();
    assert!(report.results().len() > 30 && report.conclusion() == Conclusion::Passed, "{report}");
}

#[test]
fn real_lua_in_a_process_of_its_own_agrees_with_the_worker() {
    assert_agrees_on_programs(EngineSpec::command(&real_lua()).unwrap(), Dialect::Lua54, 50);
}
