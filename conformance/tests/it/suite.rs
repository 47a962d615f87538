//! `luadiff suite`: its verdicts, its gate and its files.

use std::ops::ControlFlow;

use luadiff::compare::{Setup, Severity};
use luadiff::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use luadiff::suite::{Conclusion, Report, Status, Suite};

use crate::support::{Folder, Run, real_lua};

const REVERSE: &str = "6.4-string/reverse";
/// Wrong for one case, `reverse/even`.
const WRONG: &str = "return s";

/// Real Lua as a command, whose `string.reverse` does `action` for that one case.
fn reversing(folder: &Folder, action: &str) -> String {
    let prelude = format!(
        "local own = string.reverse \
         function string.reverse(s) if s == 'abcd' then {action} end return own(s) end"
    );
    folder.after_prelude("5.4", &prelude)
}

/// The profile saves a probe.
fn suite(folder: &Folder, target: &str, more: &[&str]) -> Run {
    folder.write("all.toml", luadiff::profile::Profile::default().to_toml());
    folder.luadiff(&[&["suite", "--profile", "all.toml", "--target", target], more].concat())
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn a_known_file_accepts_a_failure_until_it_gets_worse_or_is_fixed() {
    let folder = Folder::new();
    let first = suite(&folder, &reversing(&folder, WRONG), &[REVERSE, "--out", "out"]);
    first.expect(1, &["[wrong] 6.4-string/reverse/even", "4 of 5", "expected : 100\\t99"]);
    assert!(read(&folder, "out/known.toml").contains("\"6.4-string/reverse/even\" = \"wrong\""));
    assert_eq!(read(&folder, "out/junit.xml").matches("<failure").count(), 1);
    assert!(read(&folder, "out/report.html").contains("string.reverse(&#34;abcd&#34;)"));

    let gate = |action| {
        suite(&folder, &reversing(&folder, action), &[REVERSE, "--known", "out/known.toml"])
    };
    gate(WRONG).expect(0, &["Accepted as known: 1 case"]);
    gate("").expect(0, &["now passing: 1 case (6.4-string/reverse/even)"]);
    gate("os.execute('kill -s SEGV $PPID')").expect(1, &["[crash, worse than known]", "4 of 5"]);

    suite(&folder, &real_lua(), &[REVERSE, "--out", "real"]).expect(0, &["5 of 5"]);
    let board = folder.luadiff(&["scoreboard", "out", "real", "--html", "board.html"]);
    board.expect(
        0,
        &["| out | real |", "| String library | 80% | 100% |", "only the cases of a filter"],
    );
    assert!(read(&folder, "board.html").contains("4 of 5"));
}

#[test]
fn only_a_case_that_is_newer_than_the_file_may_fail_unlisted() {
    let folder = Folder::new();
    let gate = |edition| {
        let text = format!(
            "format = 1\nkind = 'suite'\ndialect = '5.4'\nedition = {edition}\ncases.gone = 'wrong'"
        );
        folder.write("known.toml", text);
        suite(&folder, &reversing(&folder, WRONG), &[REVERSE, "--known", "known.toml"])
    };
    gate(0).expect(0, &["Newer than the known-failures file", "reverse/even"]);
    gate(1).expect(1, &["not in this suite: 1 case (gone)"]);
}

#[test]
fn a_hang_costs_one_case() {
    let folder = Folder::new();
    let run =
        suite(&folder, &reversing(&folder, "while true do end"), &[REVERSE, "--timeout", "500ms"]);
    run.expect(1, &["[hang] 6.4-string/reverse/even", "4 of 5"]);
}

#[test]
fn a_target_that_is_wrong_only_for_files_fails() {
    let folder = Folder::new();
    let body =
        "if grep -q '^print(string.byte(string.rev' \"$1\"; then echo wrong; else lua \"$1\"; fi";
    let run = suite(&folder, &folder.target("target.sh", body), &[REVERSE]);
    run.expect(1, &["Failed only as a file", "0 of 5"]);
}

#[test]
fn a_failure_that_does_not_show_alone_is_named_and_passes() {
    let folder = Folder::new();
    let target = reversing(&folder, "if debug.getinfo(5) then return s end");
    suite(&folder, &target, &[REVERSE])
        .expect(0, &["passed alone: 1 case (6.4-string/reverse/even)"]);
}

#[test]
fn failures_that_show_in_both_batches_but_not_in_a_file_pass() {
    let folder = Folder::new();
    let prelude = "local own = string.reverse \
        function string.reverse(s) return debug.getinfo(5) and 'other' or own(s) end";
    suite(&folder, &folder.after_prelude("5.4", prelude), &[REVERSE])
        .expect(0, &["passed alone: 5 cases"]);
}

#[test]
fn a_library_keeps_its_own_metatable_from_one_case_to_the_next() {
    let folder = Folder::new();
    let prelude =
        "setmetatable(string, {__index = {reverse = string.reverse}}) string.reverse = nil";
    let run = suite(&folder, &folder.after_prelude("5.4", prelude), &[REVERSE]);
    run.expect(0, &["5 of 5"]);
    assert!(!run.stdout.contains("passed alone"), "{run:?}");
}

#[test]
fn a_probe_that_fails_for_one_part_of_a_feature_fails_only_the_cases_on_that_part() {
    struct NoFormFeeds(Box<dyn Engine>);
    impl Engine for NoFormFeeds {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            self.0.run(if source.contains(&0x0c) { b"?" } else { source }, limits)
        }
    }
    let target = EngineSpec::in_process("picky", || NoFormFeeds(EngineSpec::oracle().start()));
    let suite = Suite::new(luadiff::probe::setup(target).unwrap());
    let report = suite.filter("3.1-lexer/space").filter("3.1-lexer/line-break").run().unwrap();
    let failures: Vec<_> = report.failures().map(|it| (it.name.as_str(), it.severity)).collect();
    assert_eq!(failures, [("3.1-lexer/space/form-feed", Some(Severity::Missing))]);
    assert_eq!(report.total().manual.blocked, 0);
}

#[test]
fn bad_input_is_refused_and_no_file_is_lost() {
    let folder = Folder::new();
    let run = |more: &[&str]| folder.luadiff(&[&["suite", REVERSE], more].concat());
    run(&["no-such-case"]).expect(2, &["no case for Lua 5.4 has `no-such-case`"]);
    run(&["--out", "out"]).expect(0, &[]);
    let known = read(&folder, "out/known.toml");
    run(&["--out", "./out", "--known", "out/known.toml"]).expect(2, &["would overwrite"]);
    assert_eq!(read(&folder, "out/known.toml"), known);

    for (old, new, complaint) in [
        ("format = 1", "format = 9", "upgrade luadiff"),
        ("kind = \"suite\"", "", "A campaign's files serve only"),
        ("5.4", "5.1", "lists the failures for Lua 5.1"),
        ("[cases]", "cases.a = 'bad'", "`bad` is not one of crash"),
    ] {
        folder.write("other.toml", known.replace(old, new));
        run(&["--known", "other.toml"]).expect(2, &[complaint]);
    }
    for name in ["campaign.json", "known.toml", "summary.json"] {
        folder.write(&format!("{name}.d/{name}"), "{\"format\": 1}");
        run(&["--out", &format!("{name}.d")]).expect(2, &["files that the suite did not write"]);
    }
    folder.luadiff(&["scoreboard", "summary.json.d"]).expect(2, &["not a file of the suite"]);
    run(&["--export", "out"]).expect(2, &["out is not empty"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_score_is_printed_although_the_folder_is_full() {
    let folder = Folder::new();
    folder.fill("out", "summary.json");
    suite(&folder, &real_lua(), &[REVERSE, "--out", "out"]).expect(2, &["5 of 5", "No space left"]);
}

#[test]
fn exported_cases_run_without_luadiff() {
    let folder = Folder::new();
    let filters = [REVERSE, "6.4-string/char/256", "6.9-os/exit/status", "3.1-lexer/stray/at"];
    folder
        .luadiff(&[&["suite", "--export", "cases"][..], &filters].concat())
        .expect(0, &["9 cases"]);
    let failures = |target: &str| {
        let mut shell = std::process::Command::new("sh");
        let run =
            shell.args(["-c", &format!("sh cases/run.sh {target}")]).current_dir(folder.path());
        let output = run.output().unwrap();
        (output.status.code(), String::from_utf8(output.stdout).unwrap())
    };
    assert_eq!(failures(&real_lua()), (Some(0), String::new()));
    assert_eq!(failures(&reversing(&folder, WRONG)), (Some(1), "6.4-string/reverse/even\n".into()));
    let reworded = folder.after_prelude("5.4", "string.char = function() error('other') end");
    assert_eq!(failures(&reworded), (Some(1), "6.4-string/char/256\n".into()));
}

/// Real Lua, after some statements.
struct After(&'static str, Box<dyn Engine>);

impl Engine for After {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.1.run(&[self.0.as_bytes(), b" ", source].concat(), limits)
    }
}

fn after(statements: &'static str) -> Suite {
    let target =
        EngineSpec::in_process("after", move || After(statements, EngineSpec::oracle().start()));
    Suite::new(luadiff::probe::setup(target).unwrap())
}

#[test]
fn a_missing_function_fails_its_own_cases_and_only_blocks_others() {
    let suite =
        after("load, pcall = nil;").filter("6.1-basic").filter("9-syntax").filter("2.3-errors/unw");
    let report = suite.run().unwrap();
    let status = |name| report.results().iter().find(|it| it.name == name).unwrap().status;
    assert_eq!(status("6.1-basic/pcall/builtin"), Status::Failed);
    assert_eq!(status("6.1-basic/error/level-0"), Status::Blocked);
    assert_eq!(status("9-syntax/if/no-then"), Status::Passed);
    for failure in report.failures().filter(|it| !it.name.ends_with("no-argument/pcall")) {
        assert_eq!(failure.severity, Some(Severity::Missing), "{failure}");
    }
}

#[test]
fn a_run_in_which_every_case_is_blocked_does_not_pass() {
    let report = after("pcall = nil;").filter("6.1-basic/error/level-0").run().unwrap();
    assert_eq!(report.conclusion(), Conclusion::Incomplete);
}

#[test]
fn a_stopped_run_does_not_pass_and_leaves_no_known_file() {
    let folder = Folder::new();
    let suite = Suite::new(Setup::new(EngineSpec::oracle())).filter(REVERSE).out(folder.path());
    assert_eq!(suite.run().unwrap().conclusion(), Conclusion::Passed);
    suite.run_watched(|_, _| ControlFlow::Break(())).unwrap();
    assert_eq!(Report::load(folder.path()).unwrap().conclusion(), Conclusion::Incomplete);
    assert!(read(&folder, "junit.xml").contains("<error"));
    assert!(!folder.path().join("known.toml").exists());
}

#[test]
fn a_case_that_cannot_be_run_does_not_pass() {
    struct Absent;
    impl Engine for Absent {
        fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
            Outcome::new([], Ending::NotRun("no room".into()))
        }
    }
    let report = Suite::new(Setup::new(EngineSpec::in_process("absent", || Absent)))
        .filter(REVERSE)
        .run()
        .unwrap();
    assert_eq!(report.conclusion(), Conclusion::Incomplete);
    assert!(report.to_string().contains("no room"), "{report}");
}

#[test]
fn the_files_of_the_first_format_are_still_read() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/suite-format-1");
    assert_eq!(Report::load(fixture).unwrap().total().manual.failed, 1);
    let suite = after("string.reverse = string.lower;").filter("6.4-string/reverse/even");
    assert_eq!(
        suite.known(format!("{fixture}/known.toml")).run().unwrap().conclusion(),
        Conclusion::Passed
    );
}
