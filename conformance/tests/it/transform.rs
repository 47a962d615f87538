//! Tools that rewrite Lua, as commands and as functions.

use luadiff::compare::{DifferenceKind, Doubt, Setup, Severity, Verdict};
use luadiff::engine::{EngineSpec, Limit, Rewriter};
use luadiff::generate::{Dialect, Feature};
use luadiff::{Campaign, probe};

use crate::support::Folder;

/// It takes `//` for `/`, which the probe of `//` does not show.
const DIVIDES: &str = "sed 's|\\([0-9a-z)]\\) // |\\1 / |'";

fn replaced(source: &[u8], old: &str, new: &str) -> Result<Vec<u8>, String> {
    Ok(String::from_utf8_lossy(source).replace(old, new).into_bytes())
}

fn verdict(tool: Rewriter, source: &str) -> Verdict {
    Setup::new(EngineSpec::transform("tool", tool).idempotent()).judge().judge(source.as_bytes())
}

#[test]
fn a_command_may_take_and_give_the_script_in_each_way() {
    let folder = Folder::new();
    folder.write("tests/a.lua", "print(1 + 2)");
    folder.write("in-place.sh", "sed 's/+/-/' \"$1\" > new && cat new > \"$1\"; echo 1 file done");
    for tool in [
        "sed s/+/-/",
        "sed s/+/-/ {}",
        "sh in-place.sh",
        "sh in-place.sh {}",
        "sh -c 'sed s/+/-/ {} > {out}'",
        "sh -c 'sed s/+/-/ > {out}'",
    ] {
        let run = folder.luadiff(&["check", "tests", "--dialect", "5.4", "--transform", tool]);
        run.expect(1, &["The tool's output:", "print(1 - 2)", "| -1"]);
    }
    assert_eq!(std::fs::read(folder.path().join("tests/a.lua")).unwrap(), b"print(1 + 2)");
}

#[test]
fn a_command_that_gives_no_script_is_refused() {
    let folder = Folder::new();
    for (tool, cause) in [
        ("true {}", "it printed nothing, and wrote no file"),
        ("true {out}", "it did not write {out}"),
        ("echo formatted", "it gave \"formatted"),
        ("sh -c 'echo no licence >&2; exit 1'", "no licence"),
        ("./absent", "cannot start"),
    ] {
        folder.luadiff(&["fuzz", "--transform", tool]).expect(2, &["--transform: ", cause]);
    }
    assert!(!folder.path().join("luadiff-out").exists());
}

#[test]
fn each_way_to_fail_has_its_kind() {
    use DifferenceKind::*;
    let tools: [(Rewriter, DifferenceKind); 4] = [
        (|_| Err("no".into()), Refusal),
        (|it| replaced(it, ")", ""), InvalidOutput),
        (|it| replaced(it, "1", "2"), Output),
        (|it| replaced(it, "(", " ("), Unsettled),
    ];
    for (tool, kind) in tools {
        let verdict = verdict(tool, "print(1)");
        assert!(matches!(&verdict, Verdict::Differ(it) if it.kind == kind), "{kind}: {verdict}");
    }
    let panics = verdict(|_| panic!("boom"), "print(1)");
    assert!(matches!(&panics, Verdict::Differ(it) if matches!(it.kind, Crash(_))), "{panics}");
    assert_eq!(verdict(|_| Err("no".into()), "print("), Verdict::Agree);
}

#[test]
fn a_tool_that_does_not_end_hangs() {
    let mut setup = Setup::new(EngineSpec::transform("sleeper", |_| {
        loop {
            std::thread::park()
        }
    }));
    setup.limits.time /= 50;
    let verdict = setup.judge().judge(b"print(1)");
    let hang = DifferenceKind::Runaway(Limit::Time);
    assert!(matches!(&verdict, Verdict::Differ(it) if it.kind == hang), "{verdict}");
}

#[test]
fn lines_and_the_names_of_locals_may_change_and_nothing_beside_them() {
    let moves: Rewriter = |it| {
        let text = String::from_utf8_lossy(it).replace("wordy", "w").replace('\n', " ");
        Ok(text.replace("41", "42").into_bytes())
    };
    for shown in [
        "pcall(function() return wordy.k end)",
        "debug.getlocal(1, 1)",
        "debug.getinfo(1, 'l').currentline",
        "debug.traceback()",
        "#string.dump(function() return wordy end)",
        "#select(2, pcall(function() return wordy.k end))",
    ] {
        let script = |value| format!("local wordy = 7\n\nprint({value}, {shown})");
        assert_eq!(verdict(moves, &script(40)), Verdict::Agree, "{shown}");
        assert!(matches!(verdict(moves, &script(41)), Verdict::Differ(_)), "{shown}");
    }
    let steered = verdict(moves, "\nassert(debug.getinfo(1, 'l').currentline == 2) print(1)");
    assert!(matches!(steered, Verdict::Inconclusive(Doubt::Unspecified { .. })), "{steered}");
}

#[test]
fn what_a_tool_puts_out_runs_in_the_sandbox() {
    let folder = Folder::new();
    let mark = folder.path().join("mark");
    folder.write("a.lua", "print(7)");
    let tool = format!("sed 's|print(7)|io.open(\"{}\", \"w\")|'", mark.display());
    let run = folder.luadiff(&["check", "a.lua", "--dialect", "5.4", "--transform", &tool]);
    run.expect(1, &["the sandbox stopped it for calling"]);
    assert!(!mark.exists());
}

#[test]
fn the_probe_finds_the_grammar_that_a_tool_takes_and_a_broken_feature_is_a_finding() {
    let tool = EngineSpec::transform("older", |source| {
        let text = String::from_utf8_lossy(source);
        match ["<const>", "other g", "global g", "0x1.8", "require('"]
            .iter()
            .any(|it| text.contains(it))
        {
            true => Err("unexpected symbol".into()),
            false => replaced(source, "until true", "until )"),
        }
    });
    let setup = probe::setup(tool).unwrap();
    assert_eq!(setup.profile.config.dialect, Dialect::Lua53);
    assert!(!setup.profile.config.features.contains(Feature::HexFloats));
    let summary = Campaign::new(setup).count(4).jobs(1).run().unwrap();
    let finding = summary.failures().next().unwrap();
    assert_eq!(finding.severity(), Severity::Wrong);
    assert!(finding.rewritten().unwrap().trim_ascii_end().ends_with(b"until )"), "{finding}");
    assert!(
        summary.to_string().contains("because the tool refuses them: hex-floats, require"),
        "{summary}"
    );
}

#[test]
fn many_programs_share_a_start_of_the_tool() {
    let folder = Folder::new();
    let starts = folder.path().join("starts");
    let tool = format!("sh -c 'printf . >> {}; cat'", starts.display());
    let run = folder.luadiff(&["fuzz", "--transform", &tool, "--count", "150", "--jobs", "1"]);
    run.expect(0, &["150 agreed", "because a tool may change what they show"]);
    assert!(std::fs::read(starts).unwrap().len() < 75);
}

#[test]
fn a_script_that_the_tool_gives_back_unread_hides_no_other() {
    let line = "sh -c 'if grep -q unread {}; then cat {}; else sed \"s/  / /; s/41/42/\" {}; fi'";
    let mut judge = Setup::new(EngineSpec::transform_command(line).unwrap()).judge();
    let verdicts = judge.judge_batch(&[b"print('unread')", b"print(41)", b"print(1)"]);
    assert!(
        matches!(verdicts[..], [Verdict::Agree, Verdict::Differ(_), Verdict::Agree]),
        "{verdicts:?}"
    );
}

#[test]
fn a_campaign_records_its_tool_and_gates_against_an_older_one() {
    let folder = Folder::new();
    let fuzz = |more: &[&str]| folder.luadiff(&[&["fuzz", "--count", "12"], more].concat());
    let run = fuzz(&["--transform", DIVIDES, "--baseline", "cat", "--fail-fast", "--out", "out"]);
    run.expect(1, &["regression", "The tool's output:"]);
    let finding = std::fs::read_dir(folder.path().join("out/findings")).unwrap().next().unwrap();
    assert!(finding.unwrap().path().join("rewritten.lua").exists());
    folder.luadiff(&["replay", "out"]).expect(1, &["still differs"]);
    folder.luadiff(&["replay", "out", "--transform", "cat"]).expect(0, &["0 still differing"]);
    let other = ["fuzz", "--resume", "--out", "out", "--transform", DIVIDES, "--idempotent"];
    folder.luadiff(&other).expect(2, &["--transform with --idempotent"]);
    fuzz(&["--transform", DIVIDES, "--baseline", DIVIDES]).expect(0, &["No regressions"]);
    fuzz(&["--transform", DIVIDES, "--record", "known.toml"]).expect(0, &[]);
    fuzz(&["--transform", DIVIDES, "--known", "known.toml"]).expect(0, &["Exact gate"]);
}

#[test]
fn shrink_and_the_suite_take_a_tool() {
    let folder = Folder::new();
    folder.write("a.lua", "local a = 7\nprint('half')\nprint(a // 2)\n");
    let run = folder.luadiff(&["shrink", "a.lua", "--transform", DIVIDES]);
    run.expect(0, &["The tool's output:", " / "]);
    let suite = |tool| folder.luadiff(&["suite", "--transform", tool, "3.4.8-precedence"]);
    suite("cat").expect(0, &[]);
    suite(DIVIDES).expect(1, &["3.4.8-precedence/"]);
}
