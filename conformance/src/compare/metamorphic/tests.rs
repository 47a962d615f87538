use std::cell::RefCell;

use proptest::test_runner::{Config as Cases, RngSeed, TestRunner};

use super::*;
use crate::compare::Verdict;
use crate::generate::{Config, programs};
use crate::mutate::rewrites::REWRITES;
use crate::selftest::planted::{self, Fault};

fn original(source: &[u8]) -> Option<Original> {
    Original::new(source, FeatureSet::all())
}

/// An engine that counts the runs whose outcome could be a contradiction.
struct Counting {
    engine: Box<dyn Engine>,
    conclusive: u32,
}

impl Engine for Counting {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let outcome = self.engine.run(source, limits);
        self.conclusive += u32::from(is_conclusive(&outcome));
        outcome
    }
}

fn never_contradicts_itself(engine: &EngineSpec) {
    const CASES: u32 = 40;
    let engine = RefCell::new(Counting { engine: engine.start(), conclusive: 0 });
    let cases = Cases {
        cases: CASES,
        // A program that uses the debug library has no variants, and a near miss has no meaning.
        max_global_rejects: CASES,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Cases::default()
    };
    let outcome = TestRunner::new(cases).run(&programs(Config::default()), |program| {
        let engine = &mut *engine.borrow_mut();
        engine.conclusive = 0;
        let found = original(&program.source)
            .and_then(|original| contradiction(&original, engine, &Limits::default()));
        let rewrite = found.map(|(variant, _)| variant.rewrite);
        proptest::prop_assert_eq!(rewrite, None, "{}", String::from_utf8_lossy(&program.source));
        // The first run is that of the program itself.
        proptest::prop_assume!(engine.conclusive > 1, "no variant was compared");
        Ok(())
    });
    outcome.unwrap();
}

#[test]
#[should_panic = "Too many global rejects"]
fn an_engine_that_finishes_no_program_is_not_taken_for_consistent() {
    struct Failing;

    impl Engine for Failing {
        fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
            Outcome::new([], Ending::Exited(1))
        }
    }

    never_contradicts_itself(&EngineSpec::in_process("failing", || Failing));
}

#[test]
fn rewrites_keep_the_output_of_generated_programs_on_the_oracle() {
    never_contradicts_itself(&EngineSpec::oracle());
}

#[test]
fn rewrites_keep_the_output_of_generated_programs_on_the_reference() {
    never_contradicts_itself(&EngineSpec::reference());
}

#[test]
fn every_rewrite_changes_the_script_and_still_runs_it() {
    let original =
        original(b"local t = {}\nprint(pcall(function() return t.x.y end), #t + 1) error('end')")
            .unwrap();
    let mut lua = EngineSpec::oracle().start();
    let mut run = |source: &[u8]| masked(lua.run(source, &Limits::default())).transcript();
    assert_eq!(original.variants().count(), REWRITES.len());
    for Variant { rewrite, source } in original.variants() {
        assert_ne!(source, original.flat(), "{rewrite}");
        assert_eq!(run(&source), b"false\t1\n[error: script.lua:1: end]\n", "{rewrite}");
    }
}

#[test]
fn an_engine_that_folds_a_constant_wrongly_is_caught_without_an_oracle() {
    let faulty = planted::engine(&[Fault::named("negative-zero-lost").unwrap()]);
    let mut judge = against_itself(&faulty, &Setup::new(faulty.clone())).judge();
    assert!(matches!(judge.judge(b"print(-0.0)"), Verdict::Differ(_)));
    assert_eq!(judge.judge(b"local t\n\nprint(pcall(function() return t.x end))"), Verdict::Agree);
}

#[test]
fn a_variant_that_crosses_a_limit_is_no_contradiction() {
    let crowded = original(format!("{} print(1)", "local a ".repeat(199)).as_bytes()).unwrap();
    let (mut lua, limits) = (EngineSpec::oracle().start(), Limits::default());
    assert_eq!(lua.run(&crowded.flat(), &limits).ending, Ending::Returned);
    assert!(crowded.variants().any(|variant| !is_conclusive(&lua.run(&variant.source, &limits))));
    assert_eq!(contradiction(&crowded, &mut *lua, &limits), None);
}

#[test]
fn a_script_that_does_not_compile_contradicts_nothing() {
    let broken = original(b"goto nowhere").unwrap();
    assert_eq!(
        contradiction(&broken, &mut *EngineSpec::oracle().start(), &Limits::default()),
        None
    );
}

#[test]
fn names_are_masked_in_the_wording_of_every_dialect() {
    let masked = |line: &str| masked(Outcome::new(line.as_bytes(), Ending::Returned)).output;
    let nameless = b"attempt to call a nil value";
    assert_eq!(masked("attempt to call a nil value (field 'x')"), nameless);
    assert_eq!(masked("attempt to call global 'x' (a nil value)"), nameless);
}
