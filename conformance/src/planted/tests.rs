use super::*;
use crate::compare::{Setup, Verdict};
use crate::generate::{Config, Program};

fn differs(fault: Fault, source: &[u8]) -> bool {
    matches!(Setup::new(engine(&[fault])).judge().compare_once(source), Verdict::Differ(_))
}

#[test]
fn each_fault_spoils_its_own_witness_and_no_other() {
    for &fault in FAULTS {
        let mut judge = Setup::new(engine(&[fault])).judge();
        for other in FAULTS {
            let agrees = judge.compare_once(other.witness.as_bytes()) == Verdict::Agree;
            assert_eq!(agrees, other.name != fault.name, "{} on {}", fault.name, other.witness);
        }
    }
}

#[test]
fn a_rewrite_keeps_the_lines_and_names_in_error_messages() {
    let source =
        b"#!shebang\n--[[\n]] local a, b = [[\n\n]], {}\na, b = a, b\nprint(1 % 2, 3 %\n\n b)";
    for name in ["modulo-truncates", "sequential-assignment"] {
        let fault = Fault::named(name).unwrap();
        assert!(rewrite(source, &[fault]).is_some() && !differs(fault, source), "{name}");
    }
}

/// The number of the first default program that shows each fault, among the first `count`.
fn first_catches(count: u64) -> Vec<(Fault, Option<u64>)> {
    let mut oracle = Setup::new(EngineSpec::oracle()).judge();
    let mut hunts: Vec<_> =
        FAULTS.iter().map(|&fault| (fault, Setup::new(engine(&[fault])).judge(), None)).collect();
    for index in 0..count {
        let source = Program::from_seed(0, index, &Config::default()).source;
        let Ok(expected) = oracle.expectation(&source) else { continue };
        for (_, judge, caught) in hunts.iter_mut().filter(|(.., caught)| caught.is_none()) {
            *caught = matches!(judge.judge_against(&source, &expected), Verdict::Differ(_))
                .then_some(index);
        }
        if hunts.iter().all(|(.., caught)| caught.is_some()) {
            break;
        }
    }
    hunts.into_iter().map(|(fault, _, caught)| (fault, caught)).collect()
}

#[test]
fn each_fault_is_caught_within_2000_programs() {
    let catches = first_catches(2000);
    catches.iter().for_each(|(fault, index)| println!("{}: {index:?}", fault.name));
    let missed = catches.iter().filter(|(_, index)| index.is_none());
    assert_eq!(missed.map(|(fault, _)| fault.name).collect::<Vec<_>>(), [""; 0]);
}
