//! External commands as engines.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::Duration;

use luadiff::compare::{DifferenceKind, Setup, Verdict};
use luadiff::engine::{Ending, EngineSpec, Limit, Limits};

use crate::support::{Folder, LUADIFF, real_lua};

fn setup(command: &str) -> Setup {
    Setup::new(EngineSpec::command(command).unwrap())
}

fn kind(setup: &Setup, script: &str) -> Option<DifferenceKind> {
    match setup.judge().judge(script.as_bytes()) {
        Verdict::Agree => None,
        Verdict::Differ(difference) => Some(difference.kind),
        Verdict::Inconclusive(doubt) => panic!("{doubt}"),
    }
}

const ENDINGS: [&str; 10] = [
    "io.write('no line break')",
    "print('\\0\\255\\r\\n', 'é')",
    "error('two\\nlines')",
    "error({})",
    "x = = 1",
    "os.exit(3)",
    "io.stderr:write('bye') os.exit(1)",
    "#!/usr/bin/lua\nprint(io.read())",
    "leak = 1 string.rep = nil setmetatable(_G, {__index = function() return 2 end})",
    "print(leak, type(string.rep))",
];

#[test]
fn real_lua_as_a_command_agrees_with_the_oracle_however_a_script_ends() {
    let setup = setup(&real_lua());
    for script in ENDINGS {
        assert_eq!(kind(&setup, script), None, "{script}");
    }
}

#[test]
fn a_batch_gives_the_outcomes_of_single_runs() {
    let mut engine = EngineSpec::command(&real_lua()).unwrap().start();
    let (sources, limits) = (ENDINGS.map(str::as_bytes), Limits::default());
    let together: Vec<_> =
        engine.run_batch(&sources, &limits).iter().map(|outcome| outcome.transcript()).collect();
    assert_eq!(together, sources.map(|source| engine.run(source, &limits).transcript()));
}

#[test]
fn a_batch_starts_the_command_once() {
    let folder = Folder::new();
    let log = folder.write("starts", "");
    let target = folder.target("counting.sh", &format!("echo >> '{}'; lua \"$1\"", log.display()));
    let mut judge = setup(&target).judge();
    judge.judge_batch(&[b"", b""]);
    folder.write("starts", "");
    assert_eq!(judge.judge_batch(&[&b"print(1)"[..]; 50]), vec![Verdict::Agree; 50]);
    assert_eq!(std::fs::read(log).unwrap(), b"\n");
}

#[test]
fn a_hang_in_a_batch_costs_one_outcome() {
    let mut limits = Limits::default();
    limits.time = Duration::from_millis(200);
    let sources = ["print(1)", "while true do end", "print(3)", "print(4)"].map(str::as_bytes);
    let outcomes = EngineSpec::command(&real_lua()).unwrap().start().run_batch(&sources, &limits);
    let endings: Vec<_> = outcomes.into_iter().map(|outcome| outcome.ending).collect();
    assert_eq!(
        endings,
        [Ending::Returned, Ending::Limit(Limit::Time), Ending::Returned, Ending::Returned]
    );
}

#[test]
fn a_difference_that_only_a_batch_causes_is_no_finding() {
    let sources =
        ["debug.setmetatable(0, {__index = math})", "print(getmetatable(0))"].map(str::as_bytes);
    assert_eq!(setup(&real_lua()).judge().judge_batch(&sources), [Verdict::Agree, Verdict::Agree]);
}

#[test]
fn a_signal_is_a_crash() {
    let folder = Folder::new();
    let setup = setup(&folder.target_that("kill -s ABRT $$"));
    assert_eq!(kind(&setup, "-- TRIGGER"), Some(DifferenceKind::Crash("SIGABRT".into())));
}

#[test]
fn a_panic_is_a_crash_unless_that_is_how_the_target_raises_errors() {
    let folder = Folder::new();
    let mut setup =
        setup(&folder.target_that("echo \"thread 'main' panicked at vm.rs:1:2:\" >&2; exit 101"));
    let crash = Some(DifferenceKind::Crash("vm.rs:1:2".into()));
    assert_eq!(kind(&setup, "error('TRIGGER')"), crash);
    setup.profile.panics_are_errors = true;
    assert_eq!(kind(&setup, "error('TRIGGER')"), None);
    assert_eq!(kind(&setup, "-- TRIGGER"), crash);
}

#[test]
fn a_hang_and_endless_output_are_findings() {
    let folder = Folder::new();
    let mut hanging = setup(&folder.target_that("sleep 1000"));
    hanging.limits.time = Duration::from_millis(200);
    assert_eq!(kind(&hanging, "-- TRIGGER"), Some(DifferenceKind::Runaway(Limit::Time)));
    let mut babbling = setup(&folder.target_that("while :; do echo more; done"));
    babbling.limits.output = 10_000;
    assert_eq!(kind(&babbling, "-- TRIGGER"), Some(DifferenceKind::Runaway(Limit::Output)));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_capped_behind_a_wrapper_script() {
    let folder = Folder::new();
    let hog = "local t, s = {}, ('x'):rep(1e5) while true do t[#t + 1] = s .. #t end";
    let mut setup = setup(&folder.target_that(&format!("echo \"{hog}\" > \"$1\"")));
    setup.limits.memory = 48 << 20;
    assert_eq!(kind(&setup, "-- TRIGGER"), Some(DifferenceKind::Runaway(Limit::Memory)));
}

#[test]
fn the_scratch_path_does_not_reach_the_comparison() {
    let folder = Folder::new();
    let setup = setup(&folder.target_that("echo \"$(pwd -P)/$1\"; exit"));
    assert_eq!(kind(&setup, "print(arg[0]) -- TRIGGER"), None);
}

#[test]
fn a_command_that_does_not_run_lua_is_refused_with_the_reason() {
    for (command, reason) in [
        ("./no-such-lua", "cannot start `./no-such-lua`"),
        ("true", "it printed nothing"),
        ("false", "exit status 1"),
        ("cat", "it printed \"print("),
        ("lua 'unclosed", "unclosed quote"),
        ("", "it is empty"),
    ] {
        let message = EngineSpec::command(command).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_command_may_have_its_own_name_for_the_script() {
    let folder = Folder::new();
    let setup = setup(&folder.target(
        "renaming.sh",
        "lua \"$1\" 2> log; code=$?; sed s/script.lua/stdin/ log >&2; exit $code",
    ));
    assert_eq!(kind(&setup, "\nerror('boom')"), None);
}

#[test]
fn a_folder_named_like_a_command_does_not_hide_it() {
    let folder = Folder::new();
    let command = folder.write("bin/lua5.4", format!("#!/bin/sh\nexec {} \"$@\"\n", real_lua()));
    std::fs::set_permissions(&command, Permissions::from_mode(0o755)).unwrap();
    let run = Command::new(LUADIFF)
        .args(["fuzz", "--target", "lua5.4", "--count", "2", "--out", "lua5.4"])
        .env("PATH", format!("{}/bin:/usr/bin:/bin", folder.path().display()))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

#[test]
fn a_script_may_write_the_words_that_a_wrapper_has_before_an_error() {
    let folder = Folder::new();
    for wrapper in ["lua \"$@\" 2>&1 | cat", "lua \"$@\" 2>&1", "lua \"$@\" | cat"] {
        let setup = setup(&folder.target("wrapper.sh", wrapper));
        let scripts = [
            "print('cannot open a.lua: No such file')",
            "print('lua: script.lua:1: boom') print(1) return 1",
            "print('a.lua: gone') os.exit(0)",
            "print('a.lua: gone') error('cannot open b.lua: No such file')",
            "x =",
        ];
        for script in scripts {
            assert_eq!(kind(&setup, script), None, "{wrapper}: {script}");
        }
        let outcomes = setup.target.start().run_batch(&[scripts[0].as_bytes(); 3], &setup.limits);
        assert!(
            outcomes.iter().all(|it| it.output.ends_with(b"file\n")),
            "{wrapper}: {outcomes:?}"
        );
    }
    let noisy = "io.stderr:write('a.lua: a warning\\n')";
    assert_eq!(kind(&setup(&folder.target("wrapper.sh", "lua \"$@\" | cat")), noisy), None);
    assert_eq!(kind(&setup(&real_lua()), &format!("{noisy} error('boom')")), None);
}

#[test]
fn an_interpreter_that_vanishes_behind_a_wrapper_is_no_finding() {
    let (folder, lua) = (Folder::new(), "\"${0%/*}/real\"");
    folder.write("a.lua", "print('TRIGGER')");
    for (wrapper, command) in [
        (format!("exec {lua} lua \"$@\""), &["fuzz", "--count", "5"][..]),
        (format!("{lua} lua \"$@\" 2>&1 | cat"), &["check", "a.lua"]),
        (format!("grep -q at_exit \"$1\" && rm {lua}; exec {lua} lua \"$@\""), &["suite"]),
        (
            format!("test -e {lua} || {{ echo 'no jar' >&2; exit 1; }}; lua \"$@\""),
            &["shrink", "a.lua"],
        ),
    ] {
        std::os::unix::fs::symlink(LUADIFF, folder.path().join("real")).unwrap();
        // Only generated programs have that function.
        let vanish = format!("grep -q 'TRIGGER\\|function show' \"$1\" && rm -f {lua}");
        let target = folder.target("wrapper.sh", &format!("{vanish}\n{wrapper}"));
        let run = folder.luadiff(&[command, &["--target", &target, "--jobs", "1"]].concat());
        run.expect(2, &["the command no longer runs"]);
        let said = run.stdout + &run.stderr;
        assert!(said.contains("not found") || said.contains("no jar"), "{said}");
    }
}

#[test]
fn a_target_that_prints_carriage_returns_gets_a_hint() {
    let folder = Folder::new();
    folder.write("a.lua", "print(1)");
    let target = folder.target("dos.sh", "lua \"$1\" | awk '{ printf \"%s\\r\\n\", $0 }'");
    folder.luadiff(&["check", "a.lua", "--target", &target]).expect(1, &["with CR LF"]);
    assert!(!folder.luadiff(&["check", "a.lua", "--target", &real_lua()]).stderr.contains("CR LF"));
}
