//! Tests that parsing and printing keep what a script does, with real Lua as the judge.

use std::cell::RefCell;

use proptest::test_runner::{Config as Cases, RngSeed, TestRunner};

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

/// Asserts that the script survives, and returns it as printed unless it is not Lua.
fn reprinted(source: &[u8], name: &str) -> Option<Vec<u8>> {
    let Ok(tree) = parse(source) else {
        assert!(bytecode(source).is_none(), "{name} is Lua, but does not parse");
        return None;
    };
    let printed = print(&tree);
    assert!(parse(&printed) == Ok(tree), "{name} prints as another tree");
    assert!(bytecode(&printed) == bytecode(source), "{name} prints as other code");
    Some(printed)
}

#[test]
fn printing_keeps_the_code_of_every_script_in_the_corpus() {
    let corpus = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus"));
    let paths = corpus.into_iter().map(|entry| entry.unwrap().into_path());
    let scripts = paths.filter(|path| path.extension().is_some_and(|end| end == "lua"));
    let printed =
        scripts.filter_map(|path| reprinted(&std::fs::read(&path).unwrap(), path.to_str()?));
    assert!(printed.count() >= 12);
}

#[test]
fn printing_keeps_the_code_and_the_output_of_generated_programs() {
    let lua = RefCell::new(EngineSpec::oracle().start());
    let run = |source: &[u8]| lua.borrow_mut().run(&flattened(source), &Limits::default());
    let cases = Cases {
        cases: 200,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Cases::default()
    };
    let outcome = TestRunner::new(cases).run(&programs(Config::default()), |program| {
        let text = String::from_utf8_lossy(&program.source);
        if let Some(printed) = reprinted(&program.source, &text).filter(|_| program.compiles) {
            assert_eq!(run(&printed), run(&program.source), "{text}");
        }
        Ok(())
    });
    outcome.unwrap();
}
