use super::*;
use crate::compare::{Setup, Verdict};
use crate::generate::{Config, Program};

#[test]
fn each_fault_spoils_its_own_witness_and_no_other() {
    for &fault in FAULTS {
        let mut judge = Setup::new(engine(&[fault])).judge();
        for other in FAULTS {
            let verdict = judge.screen(other.witness.as_bytes());
            let is_right = match verdict {
                Verdict::Agree => other.name != fault.name,
                Verdict::Differ(_) => other.name == fault.name,
                Verdict::Inconclusive(_) => false,
            };
            assert!(is_right, "{} on {}: {verdict:?}", fault.name, other.witness);
        }
    }
}

#[test]
fn a_rewrite_keeps_the_lines_and_names_in_error_messages() {
    let source =
        b"#!shebang\n--[[\n]] local a, b = [[\n\n]], {}\na, b = a, b\nprint(1 % 2, 3 %\n\n b)";
    for name in ["modulo-truncates", "sequential-assignment"] {
        let fault = Fault::named(name).unwrap();
        assert!(rewrite(source, &[fault]).is_some(), "{name}");
        assert_eq!(Setup::new(engine(&[fault])).judge().screen(source), Verdict::Agree, "{name}");
    }
}

#[test]
fn each_fault_is_caught_within_2000_programs() {
    let judge_for = |faults: &[Fault]| {
        let mut setup = Setup::new(engine(faults));
        // Some faults make programs hang.
        setup.limits.time /= 20;
        setup.judge()
    };
    let mut missed = FAULTS.to_vec();
    let mut any_missed = judge_for(&missed);
    for index in 0..2000 {
        let source = Program::from_seed(0, index, &Config::default()).source;
        // One run with all of them planted spares a run for each, on nearly every program.
        if matches!(any_missed.screen(&source), Verdict::Differ(_)) {
            let is_caught = |fault: &mut Fault| {
                matches!(judge_for(&[*fault]).judge(&source), Verdict::Differ(_))
            };
            for fault in missed.extract_if(.., is_caught) {
                println!("program {index} catches {}", fault.name);
            }
            if missed.is_empty() {
                return;
            }
            any_missed = judge_for(&missed);
        }
    }
    panic!("never caught: {:?}", missed.iter().map(|fault| fault.name).collect::<Vec<_>>());
}

fn programs_for_tools() -> impl Iterator<Item = Vec<u8>> {
    let tool = EngineSpec::transform("printer", reprint);
    let features = Config::default().features.difference(crate::probe::open_to(&tool));
    let config = Config { features, is_for_tool: true, ..Config::default() };
    (0..).map(move |index| Program::from_seed(0, index, &config).source)
}

#[test]
fn the_printer_keeps_what_programs_do() {
    let mut judge = Setup::new(EngineSpec::transform("printer", reprint).idempotent()).judge();
    for source in programs_for_tools().take(200) {
        assert_eq!(judge.judge(&source), Verdict::Agree, "{}", String::from_utf8_lossy(&source));
    }
}

#[test]
fn each_faulty_tool_is_caught_within_2000_programs() {
    let mut made = Vec::new();
    let mut programs = programs_for_tools();
    for &(name, tool) in TOOLS {
        let mut judge = Setup::new(EngineSpec::transform(name, tool)).judge();
        let caught = (0..2000).find(|&index| {
            made.extend((index == made.len()).then(|| programs.next()).flatten());
            matches!(judge.judge(&made[index]), Verdict::Differ(_))
        });
        println!(
            "program {} catches {name}",
            caught.unwrap_or_else(|| panic!("never caught: {name}"))
        );
    }
}
