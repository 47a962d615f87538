//! A gate does not shrink again what its known findings record, and loses nothing by that.

use std::fs;
use std::path::PathBuf;

use super::*;

fn ending_with(tamper: fn(&[u8], &mut Outcome)) -> Campaign {
    Campaign::new(Setup::new(tampered(tamper))).count(3)
}

fn shouting() -> Campaign {
    ending_with(|_, outcome| replace(outcome, "(?m)^end$", "END"))
}

/// Runs the campaign into a folder that lives as long as the result.
fn recorded(campaign: Campaign) -> (Summary, PathBuf, TempDir) {
    let folder = TempDir::new().unwrap();
    let summary = campaign.folder(folder.path()).run().unwrap();
    (summary, folder.path().join("known.toml"), folder)
}

#[test]
fn the_same_wrong_outputs_get_their_earlier_repros() {
    let (first, known, folder) = recorded(shouting());
    assert_eq!(first.recalled, 0);
    for known in [&known, folder.path()] {
        let (second, renewed, _folder) = recorded(shouting().known(known));
        assert!(second.recalled > 0 && second.failures().count() == 0, "{second}");
        assert!(second.to_string().contains("not shrunk again"), "{second}");
        assert_eq!(essence(&second), essence(&first));
        assert_eq!(shouting().known(renewed).run().unwrap().recalled, second.recalled);
    }
}

#[test]
fn a_recalled_repro_whose_entry_was_deleted_is_new() {
    let (_, known, _folder) = recorded(shouting());
    let mut file: toml::Table = fs::read_to_string(&known).unwrap().parse().unwrap();
    file.remove("finding").unwrap();
    fs::write(&known, file.to_string()).unwrap();
    let summary = shouting().known(known).run().unwrap();
    assert!(summary.recalled > 0 && summary.failures().count() == 1, "{summary}");
}

#[test]
fn a_line_that_is_wrong_in_another_way_is_shrunk() {
    let (_, known, _folder) = recorded(shouting());
    // The known repro prints only that line, and so differs as it did.
    let also_in_programs = ending_with(|_, outcome| {
        replace(outcome, r"\nend\n", "\nend nil\n");
        replace(outcome, "(?m)^end$", "END");
    });
    let summary = also_in_programs.known(known).run().unwrap();
    assert_eq!(summary.recalled, 0, "{summary}");
}

#[test]
fn the_same_wrong_line_is_shrunk_if_its_earlier_repro_agrees() {
    let (_, known, _folder) = recorded(shouting());
    let only_after_a_line = ending_with(|_, outcome| replace(outcome, r"\nend\n", "\nEND\n"));
    let summary = only_after_a_line.known(known).run().unwrap();
    assert!(summary.recalled == 0 && summary.failures().count() == 1, "{summary}");
}

#[test]
fn the_same_wrong_line_is_shrunk_if_its_earlier_repro_prints_something_else() {
    let (_, known, _folder) = recorded(shouting());
    let louder_alone = ending_with(|_, outcome| {
        replace(outcome, r"\Aend\n", "ENDS\n");
        replace(outcome, "(?m)^end$", "END");
    });
    let summary = louder_alone.known(known).run().unwrap();
    assert!(summary.recalled == 0 && summary.failures().count() > 0, "{summary}");
}

#[test]
fn a_program_with_one_more_wrong_line_is_shrunk() {
    let (_, known, _folder) = recorded(shouting());
    let with_a_tail = ending_with(|_, outcome| {
        replace(outcome, r"\nend\n", "\nend\nmore\n");
        replace(outcome, "(?m)^end$", "END");
    });
    assert_eq!(with_a_tail.known(known).run().unwrap().recalled, 0);
}

#[test]
fn a_signal_is_shrunk_each_time() {
    let crashing = || {
        ending_with(|_, outcome| {
            if outcome.output.ends_with(b"end\n") {
                outcome.ending = Ending::Crash("SIGSEGV".into());
            }
        })
    };
    let (_, known, _folder) = recorded(crashing());
    let summary = crashing().known(known).run().unwrap();
    assert!(summary.recalled == 0 && summary.findings()[0].is_known(), "{summary}");
}
