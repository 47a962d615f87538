//! Replays the seeds and past failures in `fuzz/`, and a few damaged copies of each seed.

use std::fs;
use std::path::Path;

use super::*;
use crate::generate::Choices;
use crate::selftest::real_lua;

fn files_in(folder: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz").join(folder);
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn seeds(name: &str) -> Vec<Vec<u8>> {
    let seeds = files_in(&format!("seeds/{name}"));
    assert!(!seeds.is_empty(), "there are no seeds in fuzz/seeds/{name}");
    seeds
}

fn replay(target: &FuzzTarget, name: &str, seeds: &[Vec<u8>], copies: usize) {
    for script in files_in(&format!("regressions/{name}")) {
        assert_eq!((target.check)(&script), Checked::Held, "{}", script.escape_ascii());
    }
    let mut choices = Choices::from_seed(0, 0);
    let damaged = seeds.iter().flat_map(|seed| std::iter::repeat_n(seed, copies)).map(|seed| {
        let mut damaged = seed.clone();
        damaged[choices.below(seed.len())] = choices.pick(seed);
        damaged
    });
    let damaged: Vec<_> = damaged.collect();
    let held = |inputs: &[Vec<u8>]| {
        inputs.iter().filter(|input| target.check_input(input) == Checked::Held).count()
    };
    let (whole, copied) = (held(seeds), held(&damaged));
    println!(
        "checked in full: {whole} of {} seeds, {copied} of {} copies",
        seeds.len(),
        damaged.len()
    );
    assert!(whole > seeds.len() / 2, "most seeds were skipped");
    assert!(copied > damaged.len() / 10, "nearly all damaged copies were skipped");
}

#[test]
fn the_lexer_reads_as_real_lua_does() {
    replay(&LEXER, "lexer", &seeds("source"), 50);
}

#[test]
fn the_parser_accepts_what_real_lua_accepts() {
    replay(&PARSER, "parser", &seeds("source"), 100);
}

#[test]
fn the_parser_stops_at_the_nesting_where_real_lua_stops() {
    let nested = |depth| format!("x = {}1{}", "(".repeat(depth), ")".repeat(depth)).into_bytes();
    for depth in 190..205 {
        assert_eq!(PARSER.check_input(&nested(depth)), Checked::Held);
    }
    assert!(real_lua::load(&nested(190)).is_ok() && real_lua::load(&nested(204)).is_err());
}

#[test]
fn printing_keeps_the_tree_and_the_code() {
    replay(&SYNTAX, "syntax", &seeds("source"), 50);
}

#[test]
fn the_stack_stays_balanced() {
    replay(&VM_STACK, "vm_stack", &seeds("vm_stack"), 3);
}

#[test]
fn every_stack_program_compiles() {
    for index in 0..200 {
        let mut choices = Choices::from_seed(1, index);
        let input: Vec<_> = (0..400).map(|_| choices.byte()).collect();
        let message = real_lua::load(&stack_programs::script(&input)).err();
        assert_eq!(message.map(String::from_utf8), None);
    }
}

#[test]
fn generated_programs_agree() {
    replay(&DIFFERENTIAL, "differential", &seeds("differential"), 3);
}

#[test]
fn string_functions_agree() {
    replay(&STRINGS, "strings", &seeds("strings"), 10);
}

#[test]
fn damaged_chunks_are_refused_or_run_safely() {
    let dumps: Vec<_> = seeds("chunk").iter().map(|seed| dump_of_source(seed).unwrap()).collect();
    assert!(dumps.iter().all(|dump| chunk::loads(dump)));
    replay(&CHUNK, "chunk", &dumps, 200);
}

#[test]
#[should_panic = "reflua disagrees with the oracle"]
fn a_script_that_differs_fails_its_target() {
    _ = (DIFFERENTIAL.check)(b"print(io ~= nil)");
}

#[test]
#[should_panic = "reflua disagrees with the oracle"]
fn a_script_for_lua_5_5_is_run_as_that() {
    _ = (DIFFERENTIAL.check)(&marked(Dialect::Lua55, b"global io, print; print(io ~= nil)".into()));
}

#[test]
fn each_target_that_makes_programs_has_seeds_for_both_dialects() {
    for name in ["differential", "strings", "vm_stack"] {
        let dialects: Vec<_> = seeds(name).iter().map(|seed| dialect_for(seed)).collect();
        assert!(dialects.contains(&Dialect::Lua54) && dialects.contains(&Dialect::Lua55), "{name}");
    }
}

#[test]
#[should_panic = "most seeds were skipped"]
fn a_replay_fails_if_its_inputs_meet_a_limit() {
    let endless = target(|_| b"while true do end".to_vec(), agreement::check);
    replay(&endless, "endless", &[vec![0]], 0);
}

#[test]
fn the_folders_of_past_failures_are_named_for_their_targets() {
    let fuzz = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz");
    let folders: Vec<_> = fs::read_dir(fuzz.join("regressions")).unwrap().flatten().collect();
    assert!(!folders.is_empty());
    for name in folders.iter().map(fs::DirEntry::file_name) {
        let target = fuzz.join("fuzz_targets").join(&name).with_extension("rs");
        assert!(target.exists(), "nothing replays fuzz/regressions/{}", name.display());
    }
}
