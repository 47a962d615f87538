//! Seeded properties over generated programs, with each engine in a process of its own.
//!
//! Those that hold reflua to mlua in one process are in `src/selftest/properties/`, since they look
//! into the syntax tree.

use std::cell::RefCell;

use luadiff::compare::{Setup, Verdict};
use luadiff::engine::EngineSpec;
use luadiff::generate::{Config, programs};
use proptest::test_runner::{self, RngSeed, TestRunner};
use proptest::{prop_assert_eq, prop_assume};

use crate::support::real_lua;

fn assert_agrees_on_programs(target: EngineSpec, cases: u32) {
    let judge = RefCell::new(Setup::new(target).judge());
    let settings = test_runner::Config {
        cases,
        rng_seed: RngSeed::Fixed(54),
        failure_persistence: None,
        max_global_rejects: cases / 10,
        max_shrink_iters: 500,
        ..Default::default()
    };
    let result = TestRunner::new(settings).run(&programs(Config::default()), |program| {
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
    assert_agrees_on_programs(EngineSpec::reference(), 300);
}

#[test]
fn real_lua_in_a_process_of_its_own_agrees_with_the_worker() {
    assert_agrees_on_programs(EngineSpec::command(&real_lua()).unwrap(), 50);
}
