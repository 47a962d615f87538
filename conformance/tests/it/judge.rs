//! The judge catches engines that are wrong on purpose, and doubts what it should.

use std::time::Duration;

use luadiff::compare::{DifferenceKind, Doubt, Setup, Verdict};
use luadiff::engine::{Ending, Engine, EngineSpec, Limit, Limits, Outcome};
use luadiff::generate::ErrorFidelity;

use crate::support::{Folder, real_lua};

/// Real Lua, run on a script in which one piece of text is replaced.
struct Rewriting {
    lua: Box<dyn Engine>,
    from: &'static str,
    to: &'static str,
}

impl Engine for Rewriting {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let source = String::from_utf8_lossy(source).replace(self.from, self.to);
        self.lua.run(source.as_bytes(), limits)
    }
}

fn rewriting(from: &'static str, to: &'static str) -> Setup {
    Setup::new(EngineSpec::in_process("wrong", move || Rewriting {
        lua: EngineSpec::oracle().start(),
        from,
        to,
    }))
}

/// Does what the script's first comment says, or else nothing.
#[derive(Default)]
struct Fragile;

impl Engine for Fragile {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        if source.starts_with(b"--panic") {
            panic!("the engine is broken");
        } else if source.starts_with(b"--abort") {
            std::process::abort();
        } else if source.starts_with(b"--hang") {
            std::thread::sleep(Duration::MAX);
        } else if source.starts_with(b"--print") {
            println!("hello");
        }
        Outcome::new([], Ending::Returned)
    }
}

fn fragile() -> Setup {
    Setup::new(EngineSpec::isolated::<Fragile>("fragile"))
}

fn verdict(setup: &Setup, script: &str) -> Verdict {
    setup.judge().judge(script.as_bytes())
}

#[track_caller]
fn kind_of(verdict: &Verdict) -> &DifferenceKind {
    match verdict {
        Verdict::Differ(difference) => &difference.kind,
        other => panic!("no difference: {other:?}"),
    }
}

#[test]
fn wrong_output_is_caught_at_its_line() {
    let Verdict::Differ(difference) = verdict(&rewriting("//", "/"), "print(1) print(7 // 2)")
    else {
        panic!("no difference");
    };
    assert_eq!((&difference.kind, difference.line), (&DifferenceKind::Output, 2));
    assert_eq!(
        (difference.expected_line(), difference.actual_line()),
        (b"3\n".into(), b"3.5\n".into())
    );
}

#[test]
fn each_way_to_go_wrong_has_its_own_kind() {
    use DifferenceKind::*;
    let calling_nil = || "attempt to call a nil value".to_owned();
    for (script, from, to, kind) in [
        ("type(1) print(2)", "type", "typo", UnexpectedError(calling_nil())),
        ("typo(1) print(2)", "typo", "type", MissingError(calling_nil())),
        ("print(pcall(function() typo(1) end))", "typo", "type", MissingError(calling_nil())),
        ("typo()", "typo", "other", ErrorText(calling_nil())),
        ("print(pcall(function() typo() end))", "typo", "other", ErrorText(calling_nil())),
        ("typo()", "typo", "\ntypo", ErrorLine),
        ("typo()", "()", "(", ErrorPhase),
        ("os.exit(3)", "3", "4", ExitStatus),
        ("print(1)", "print", "io.write", Output),
    ] {
        assert_eq!(*kind_of(&verdict(&rewriting(from, to), script)), kind, "{script}");
    }
}

#[test]
fn a_lower_error_fidelity_excuses_only_what_it_names() {
    let agrees = |fidelity, script, from, to| {
        let mut setup = rewriting(from, to);
        setup.profile.config.errors = fidelity;
        match verdict(&setup, script) {
            Verdict::Agree => true,
            Verdict::Differ(_) => false,
            Verdict::Inconclusive(doubt) => panic!("{script}: {doubt}"),
        }
    };
    for script in ["typo()", "print(select(2, pcall(function() typo() end)), 1)"] {
        assert!(agrees(ErrorFidelity::Line, script, "typo", "other"));
        assert!(!agrees(ErrorFidelity::Line, script, "typo", "\ntypo"));
        assert!(agrees(ErrorFidelity::Raised, script, "typo", "\nother"));
        assert!(!agrees(ErrorFidelity::Raised, script, "typo", "os.time"));
    }
    assert!(!agrees(ErrorFidelity::Raised, "print('c:1: a', 7)", "7", "8"));
}

#[test]
fn a_panic_or_an_abort_is_one_crash_finding() {
    let verdicts = fragile().judge().judge_batch(&[b"--panic", b"", b"--abort", b""]);
    assert!(
        matches!(kind_of(&verdicts[0]), DifferenceKind::Crash(place) if place.contains("judge.rs"))
    );
    assert_eq!(*kind_of(&verdicts[2]), DifferenceKind::Crash("SIGABRT".into()));
    assert_eq!([&verdicts[1], &verdicts[3]], [&Verdict::Agree; 2]);
}

#[test]
fn an_isolated_engine_may_print_to_standard_output() {
    assert_eq!(verdict(&fragile(), "--print\nprint('hello')"), Verdict::Agree);
}

#[test]
fn a_hang_is_a_finding_only_on_a_cheap_script() {
    let mut setup = fragile();
    setup.limits.time = Duration::from_millis(300);
    assert_eq!(*kind_of(&verdict(&setup, "--hang")), DifferenceKind::Runaway(Limit::Time));
    let costly = "--hang\nlocal t = os.clock() while os.clock() < t + 0.2 do end";
    assert_eq!(verdict(&setup, costly), Verdict::Inconclusive(Doubt::TargetLimit(Limit::Time)));
}

#[test]
fn a_script_that_the_oracle_cannot_finish_is_inconclusive() {
    let mut setup = fragile();
    setup.limits.time = Duration::from_millis(100);
    let doubt = Doubt::OracleLimit(Limit::Time);
    assert_eq!(verdict(&setup, "--panic\nwhile true do end"), Verdict::Inconclusive(doubt));
}

#[test]
fn a_difference_in_unspecified_behaviour_names_the_choice_and_the_line() {
    let script = "print(1)\nlocal t = {a = 1, b = 2, c = 3}\nprint((next(t)))\nos.exit(3)";
    let Verdict::Inconclusive(doubt) = verdict(&rewriting("next(t)", "'other'"), script) else {
        panic!("conclusive");
    };
    assert_eq!(doubt.to_string(), "line 3 depends on traversal order");
}

#[test]
fn a_difference_before_unspecified_behaviour_still_counts() {
    assert_eq!(
        *kind_of(&verdict(&rewriting("//", "/"), "print(7 // 2) print({})")),
        DifferenceKind::Output
    );
}

#[test]
fn an_oracle_that_changes_its_mind_is_inconclusive() {
    let script = "print(string.byte(io.open('/dev/urandom'):read(16), 1, -1))";
    assert_eq!(verdict(&fragile(), script), Verdict::Inconclusive(Doubt::UnstableOracle));
}

#[test]
fn a_difference_before_the_unstable_part_still_counts() {
    let script = "print(7 // 2) print(string.byte(io.open('/dev/urandom'):read(16), 1, -1))";
    assert_eq!(*kind_of(&verdict(&rewriting("//", "/"), script)), DifferenceKind::Output);
}

#[test]
fn a_target_that_differs_only_once_is_inconclusive() {
    struct WrongOnce(bool);
    impl Engine for WrongOnce {
        fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
            Outcome::new(if std::mem::take(&mut self.0) { "oops" } else { "" }, Ending::Returned)
        }
    }
    let setup = Setup::new(EngineSpec::in_process("flaky", || WrongOnce(true)));
    assert_eq!(verdict(&setup, ""), Verdict::Inconclusive(Doubt::UnstableTarget));
}

#[test]
fn the_sandbox_stops_a_script_before_it_acts_and_before_the_target() {
    let folder = Folder::new();
    let victim = folder.write("victim", "intact");
    for oracle in [EngineSpec::oracle(), EngineSpec::command(&real_lua()).unwrap()] {
        let mut setup = fragile();
        (setup.oracle, setup.sandbox) = (oracle, true);
        let mut judge = setup.judge();
        for (function, arguments) in [
            ("io.open", "path, 'w'"),
            ("io.output", "path"),
            ("io.popen", "'rm ' .. path"),
            ("os.execute", "'rm ' .. path"),
            ("os.remove", "path"),
            ("os.rename", "path, path .. 2"),
        ] {
            let script = format!("--panic\nlocal path = {victim:?} pcall({function}, {arguments})");
            assert_eq!(
                judge.judge(script.as_bytes()),
                Verdict::Inconclusive(Doubt::Blocked(function.into()))
            );
        }
        let reading =
            format!("assert(io.open({victim:?}):read() == 'intact') pcall(require, 'absent')");
        assert_eq!(judge.judge(reading.as_bytes()), Verdict::Agree);
    }
}
