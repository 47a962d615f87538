//! Tests that parsing and printing keep what a script does, with real Lua as the judge.

use std::cell::RefCell;

use proptest::test_runner::{Config as Cases, RngSeed, TestCaseError, TestRunner};

use super::align::{Piece, join, pieces};
use super::{parse, print};
use crate::engine::{EngineSpec, Limits};
use crate::generate::{Config, programs};

/// The same tokens on one line, so that no line number tells two layouts apart.
fn flattened(source: &[u8]) -> Vec<u8> {
    join(pieces(source).into_iter().map(|piece| Piece { gap: b" ", ..piece }))
}

/// What real Lua compiles `source` to. Equal code does the same, however long it takes to run.
fn bytecode(source: &[u8]) -> Option<Vec<u8>> {
    let lua = mlua::Lua::new();
    lua.load(flattened(source)).into_function().ok().map(|function| function.dump(true))
}

/// Asserts that the script survives, and returns it as printed unless real Lua refuses it.
fn reprinted(source: &[u8], name: &str) -> Option<Vec<u8>> {
    let Ok(tree) = parse(source) else {
        assert!(bytecode(source).is_none(), "{name} is Lua, but does not parse");
        return None;
    };
    let printed = print(&tree);
    assert!(parse(&printed) == Ok(tree), "{name} prints as another tree");
    let code = bytecode(source);
    assert!(bytecode(&printed) == code, "{name} prints as other code");
    code.map(|_| printed)
}

#[test]
fn printing_keeps_the_code_of_every_script_in_the_corpus() {
    let corpus = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus"));
    let paths = corpus.into_iter().map(|entry| entry.unwrap().into_path());
    let scripts = paths.filter(|path| path.extension().is_some_and(|end| end == "lua"));
    let scripts: Vec<_> = scripts.collect();
    let reprint = |path| reprinted(&std::fs::read(path).unwrap(), &format!("{path:?}"));
    let compared = scripts.iter().filter_map(reprint).count();
    // Some are the repros of syntax errors.
    assert!(compared > scripts.len() * 3 / 4, "only {compared} of {} compile", scripts.len());
}

#[test]
fn printing_keeps_the_code_and_the_output_of_generated_programs() {
    let lua = RefCell::new(EngineSpec::oracle().start());
    let run = |source: &[u8]| lua.borrow_mut().run(&flattened(source), &Limits::default());
    let cases = Cases {
        cases: 200,
        max_global_rejects: 20,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Cases::default()
    };
    let outcome = TestRunner::new(cases).run(&programs(Config::default()), |program| {
        let text = String::from_utf8_lossy(&program.source);
        let Some(printed) = reprinted(&program.source, &text) else {
            return Err(TestCaseError::reject("it does not compile"));
        };
        let expected = run(&program.source);
        assert_eq!(run(&printed), expected, "{text}");
        proptest::prop_assume!(!expected.ending.is_cut_short());
        Ok(())
    });
    outcome.unwrap();
}
