//! `luadiff check` as a gate: order, known differences, reports and repros.

use std::fs;

use crate::support::Folder;

const FAULTS: &str = "local real = select function select(...) return real(...) + 1 end function rawlen() error('other', 2) end";

fn project() -> (Folder, String) {
    let folder = Folder::new();
    folder.write("t/a-mild.lua", "print(pcall(function() rawlen(1) end))");
    folder.write("t/b-wrong.lua", "print(os.clock(), 'unneeded') print(select('#'), {})");
    folder.write("t/c-fine.lua", "print(1)");
    folder.write("t/helpers/h.lua", "error('no test')");
    let target = folder.after_prelude("5.4", FAULTS);
    (folder, target)
}

#[test]
fn the_worst_comes_first_in_every_report_and_what_is_left_out_shows() {
    let (folder, target) = project();
    let run = folder.luadiff(&[
        "check",
        "t",
        "--target",
        &target,
        "--exclude",
        "helpers",
        "--out",
        "out",
    ]);
    run.expect(1, &["1 agree, 2 differ, 0 inconclusive, 1 excluded"]);
    let read = |name: &str| fs::read_to_string(folder.path().join("out").join(name)).unwrap();
    for report in [run.stdout, read("summary.json"), read("junit.xml")] {
        assert!(report.find("b-wrong").unwrap() < report.find("a-mild").unwrap(), "{report}");
    }
    let json: serde_json::Value = serde_json::from_str(&read("summary.json")).unwrap();
    assert_eq!(
        (&json["scripts"][0]["severity"], &json["excluded"][0]),
        (&"wrong".into(), &"t/helpers/h.lua".into())
    );
    assert!(read("junit.xml").contains(r#"failures="2""#));
    folder
        .luadiff(&["check", "t/a-mild.lua", "--target", &target, "--fail-on", "wrong"])
        .expect(0, &["DIFFER", "1 milder than --fail-on"]);
}

#[test]
fn a_known_difference_passes_but_hides_no_new_one_after_it() {
    let (folder, target) = project();
    folder.luadiff(&["check", "t", "--target", &target, "--out", "out"]).expect(1, &[]);
    let gate = ["check", "t", "--target", &target, "--known", "out/known.toml"];
    folder
        .luadiff(&gate)
        .expect(0, &["known         t/b-wrong.lua", "2 of those that differ known"]);
    folder.write(
        "t/b-wrong.lua",
        "print(os.clock(), 'unneeded') print(select('#'), {}) print(select('#', 1))",
    );
    folder.luadiff(&gate).expect(1, &["DIFFER        t/b-wrong.lua"]);
}

#[test]
fn each_difference_can_be_shrunk() {
    let (folder, target) = project();
    let run = folder.luadiff(&[
        "check",
        "t/b-wrong.lua",
        "--target",
        &target,
        "--shrink",
        "--out",
        "out",
    ]);
    run.expect(1, &["shrunk:"]);
    let repro = fs::read_dir(folder.path().join("out/repros")).unwrap().next().unwrap().unwrap();
    let repro = fs::read_to_string(repro.path()).unwrap();
    assert!(repro.contains("select") && !repro.contains("unneeded"), "{repro}");
}

#[test]
#[cfg(target_os = "linux")]
fn verdicts_are_printed_although_the_folder_is_full() {
    let (folder, target) = project();
    folder.fill("out", "summary.json");
    let run = folder.luadiff(&["check", "t/b-wrong.lua", "--target", &target, "--out", "out"]);
    run.expect(2, &["DIFFER", "1 differ", "cannot write out/summary.json: No space left"]);
    assert!(!run.stderr.contains("--resume"), "{run:?}");
}
