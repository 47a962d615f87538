//! A gate does not shrink again what its known findings record, and loses nothing by that.

use std::fs;
use std::path::PathBuf;

use super::*;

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
    // The known repro prints only that line, and so differs as it did.
    let also_in_programs = three_programs(|_, outcome| {
        replace(outcome, r"\nend\n", "\nend nil\n");
        replace(outcome, "(?m)^end$", "END");
    });
    let summary = after(shouting(), also_in_programs);
    assert_eq!(summary.recalled, 0, "{summary}");
}

#[test]
fn the_same_wrong_line_is_shrunk_if_its_earlier_repro_agrees() {
    let only_after_a_line = three_programs(|_, outcome| replace(outcome, r"\nend\n", "\nEND\n"));
    let summary = after(shouting(), only_after_a_line);
    assert!(summary.recalled == 0 && summary.failures().count() == 1, "{summary}");
}

#[test]
fn the_same_wrong_line_is_shrunk_if_its_earlier_repro_prints_something_else() {
    let louder_alone = three_programs(|_, outcome| {
        replace(outcome, r"\Aend\n", "ENDS\n");
        replace(outcome, "(?m)^end$", "END");
    });
    let summary = after(shouting(), louder_alone);
    assert!(summary.recalled == 0 && summary.failures().count() > 0, "{summary}");
}

#[test]
fn a_program_with_one_more_wrong_line_is_shrunk() {
    let with_a_tail = three_programs(|_, outcome| {
        replace(outcome, r"\nend\n", "\nend\nmore\n");
        replace(outcome, "(?m)^end$", "END");
    });
    assert_eq!(after(shouting(), with_a_tail).recalled, 0);
}

#[test]
fn a_signal_is_shrunk_each_time() {
    let crashing = || {
        three_programs(|_, outcome| {
            if outcome.output.ends_with(b"end\n") {
                outcome.ending = Ending::Crash("SIGSEGV".into());
            }
        })
    };
    let summary = after(crashing(), crashing());
    assert!(summary.recalled == 0 && summary.findings()[0].is_known(), "{summary}");
}
