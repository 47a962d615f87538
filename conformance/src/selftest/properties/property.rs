//! The property itself: a target agrees with real Lua on programs about a subject.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::{Strategy, any};
use proptest::test_runner::{
    Config as Cases, RngSeed, TestCaseError, TestError, TestRunner, contextualize_config,
};

use super::engines::{self, Mlua};
use super::subject::Subject;
use crate::Finding;
use crate::compare::{Setup, Verdict};
use crate::engine::EngineSpec;
use crate::generate::{Config, Feature, Program};

/// `PROPTEST_CASES` can ask for more. With fewer, a rare shape might not occur.
const LEAST_CASES: u32 = 256;
/// For this many programs that are compared, one may lack the subject or be inconclusive.
const CASES_FOR_ONE_SKIP: u32 = 10;

/// Why the property does not hold.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("the target differs from real Lua\n{0}")]
    Differs(Box<Finding>),
    #[error("the target differs from real Lua, and the program could not be shrunk: {0}")]
    DiffersUnshrunk(String),
    #[error("too many programs were skipped\n{0}")]
    Skipped(String),
    #[error("no program that was compared has {0}")]
    NeverHeld(&'static str),
}

/// How many of the programs that were compared have each shape.
type Shapes = BTreeMap<&'static str, u32>;

#[track_caller]
pub(super) fn assert_reflua_agrees_with_mlua(subject: &Subject) {
    match agrees(&engines::reflua(), subject) {
        Ok(shapes) => println!("programs with each shape: {shapes:#?}"),
        Err(failure) => panic!("{failure}"),
    }
}

pub(super) fn agrees(target: &EngineSpec, subject: &Subject) -> Result<Shapes, Failure> {
    let setup = Setup { oracle: engines::mlua(), ..Setup::new(target.clone()) };
    let (judge, shapes) = (RefCell::new(setup.judge()), RefCell::new(Shapes::new()));
    let mut runner = TestRunner::new(cases());
    let result = runner.run(&programs_about(subject), |program| {
        let held = subject.shapes_in(&program.source);
        if held.is_empty() {
            return Err(TestCaseError::reject("the program lacks the subject"));
        }
        match judge.borrow_mut().judge(&program.source) {
            Verdict::Agree => {}
            verdict if crate::glibc::is_foreign_habit(&verdict) => {
                return Err(TestCaseError::reject("a habit of the C library"));
            }
            Verdict::Differ(difference) => return Err(TestCaseError::fail(difference.to_string())),
            Verdict::Inconclusive(doubt) => return Err(TestCaseError::reject(doubt.label())),
        }
        held.into_iter().for_each(|shape| *shapes.borrow_mut().entry(shape).or_default() += 1);
        Ok(())
    });
    match result {
        Err(TestError::Fail(reason, program)) => Err(shrunk(setup, &program, reason.message())),
        Err(TestError::Abort(_)) => Err(Failure::Skipped(runner.to_string())),
        Ok(()) => {
            println!("{runner}");
            let shapes = shapes.into_inner();
            let missing = subject.shapes.iter().find(|shape| !shapes.contains_key(shape.name));
            missing.map_or(Ok(shapes), |shape| Err(Failure::NeverHeld(shape.name)))
        }
    }
}

/// The same programs each time, unless `PROPTEST_RNG_SEED` asks for others.
fn cases() -> Cases {
    let usual =
        Cases { rng_seed: RngSeed::Fixed(54), failure_persistence: None, ..Cases::default() };
    let asked = contextualize_config(usual);
    let cases = asked.cases.max(LEAST_CASES);
    Cases { cases, max_global_rejects: cases / CASES_FOR_ONE_SKIP, ..asked }
}

/// proptest could only shrink the seed, which makes no program shorter. So [`shrunk`] does that job.
fn programs_about(subject: &Subject) -> impl Strategy<Value = Program> {
    // Only a program without `pcall` may end in an error that nothing catches.
    let has_pcall = proptest::bool::weighted(0.75);
    let program = |(seed, has_pcall): (u64, bool)| {
        let mut config = Config { features: engines::common_features(), ..Config::default() };
        // A program that does not compile has no tree to hold a subject.
        config.features.remove(Feature::SyntaxErrors);
        if !has_pcall {
            config.features.remove(Feature::Pcall);
        }
        Program::about(&subject.topic, seed, &config)
    };
    (any::<u64>(), has_pcall).prop_map(program).no_shrink()
}

/// A cut program may loop where Lua calls no hook, as in a finalizer. So mlua gets a worker here.
fn shrunk(setup: Setup, program: &Program, reason: &str) -> Failure {
    let setup = Setup { oracle: EngineSpec::isolated::<Mlua>(setup.oracle.name()), ..setup };
    match crate::shrink(&setup, &program.source) {
        Ok(finding) => Failure::Differs(Box::new(finding)),
        Err(error) => Failure::DiffersUnshrunk(format!("{error}\n{reason}\n{program:?}")),
    }
}
