use super::*;
use crate::compare::{Setup, Verdict};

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
