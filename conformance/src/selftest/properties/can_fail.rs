//! Each property fails on a fault in its subject, and fails if it has compared too little.

use super::engines;
use super::property::{Failure, agrees};
use super::subject::{LOCAL_SCOPING, NESTED_FUNCTIONS, Subject, TABLE_CONSTRUCTORS};
use crate::engine::{Engine, EngineSpec, Limits, Outcome};
use crate::generate::Topic;
use crate::selftest::planted::{self, Fault};

const MOST_LINES: usize = 12;

#[track_caller]
fn assert_is_caught(fault: &str, subject: &Subject) {
    let faulty = planted::planted_in(&engines::reflua(), &[Fault::named(fault).unwrap()]);
    let failure = agrees(&faulty, subject).expect_err("the property holds despite the fault");
    let Failure::Differs(finding) = &failure else { panic!("{failure}") };
    println!("{failure}");

    let repro = finding.repro();
    let text = String::from_utf8_lossy(repro);
    assert!((1..=MOST_LINES).contains(&text.lines().count()), "{failure}");
    assert!(text.lines().all(|line| failure.to_string().contains(line)), "{failure}");
    let run = |spec: &EngineSpec| spec.start().run(repro, &Limits::default());
    assert_ne!(run(&faulty), run(&engines::mlua()), "{failure}");
    assert_eq!(run(&engines::reflua()), run(&engines::mlua()), "{failure}");
}

#[test]
fn a_constructor_that_cuts_its_last_call_is_caught() {
    assert_is_caught("last-call-cut", &TABLE_CONSTRUCTORS);
}

#[test]
fn a_returned_closure_that_copies_its_upvalues_is_caught() {
    assert_is_caught("returned-closure-copies", &NESTED_FUNCTIONS);
}

#[test]
fn a_local_that_overwrites_the_one_it_hides_is_caught() {
    assert_is_caught("shadowing-overwrites", &LOCAL_SCOPING);
}

#[test]
fn a_target_that_runs_nothing_does_not_pass() {
    struct Absent;

    impl Engine for Absent {
        fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
            Outcome::not_run("it is absent")
        }
    }

    let result = agrees(&EngineSpec::in_process("absent", || Absent), &LOCAL_SCOPING);
    assert!(matches!(&result, Err(Failure::Skipped(why)) if why.contains("not run")), "{result:?}");
}

#[test]
fn programs_about_something_else_do_not_pass() {
    let astray = Subject { topic: Topic { labels: &["values"], features: &[] }, ..LOCAL_SCOPING };
    let result = agrees(&engines::mlua(), &astray);
    assert!(matches!(&result, Err(Failure::Skipped(why)) if why.contains("lacks")), "{result:?}");
}

#[test]
fn a_subject_is_found_neither_in_a_lookalike_nor_in_the_helpers() {
    let lookalike = b"local function show(...) return {...}, function() local a, a end end
        local t, u = {}, {1, 2}
        local function f() return 't = {a = 1} local t = t' end
        do local v = t end repeat local w until u";
    for subject in [TABLE_CONSTRUCTORS, NESTED_FUNCTIONS, LOCAL_SCOPING] {
        assert_eq!(subject.shapes_in(lookalike), [""; 0]);
        assert_ne!(subject.shapes_in(&[b"first = 1 ", &lookalike[..]].concat()), [""; 0]);
    }
}
