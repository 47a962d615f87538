//! The built-in engines behave like `lua script.lua`, and survive whatever a script does.

use std::time::Duration;

use luadiff::engine::{Ending, EngineSpec, Limit, Limits, Outcome};

/// Runs the scripts as one batch on the oracle and on the reference, which must agree.
fn run_all(scripts: &[&str], limits: &Limits) -> Vec<Outcome> {
    let sources: Vec<_> = scripts.iter().map(|script| script.as_bytes()).collect();
    let [oracle, reference] = [EngineSpec::oracle(), EngineSpec::reference()]
        .map(|spec| spec.start().run_batch(&sources, limits));
    let endings = |outcomes: &[Outcome]| {
        outcomes.iter().map(|outcome| outcome.ending.clone()).collect::<Vec<_>>()
    };
    assert_eq!(endings(&oracle), endings(&reference));
    for (one, other) in
        oracle.iter().zip(&reference).filter(|(one, _)| !matches!(one.ending, Ending::Limit(_)))
    {
        assert_eq!(one.output.escape_ascii().to_string(), other.output.escape_ascii().to_string());
    }
    oracle
}

fn transcripts(scripts: &[&str]) -> Vec<String> {
    let outcomes = run_all(scripts, &Limits::default());
    outcomes.iter().map(|outcome| String::from_utf8(outcome.transcript()).unwrap()).collect()
}

fn transcript(script: &str) -> String {
    transcripts(&[script]).remove(0)
}

#[track_caller]
fn assert_costs_one_outcome(script: &str, limits: &Limits, limit: Limit) {
    let outcomes = run_all(&["print(1)", script, "print(3)"], limits);
    assert_eq!(outcomes[0], Outcome::new("1\n", Ending::Returned));
    assert_eq!(outcomes[1].ending, Ending::Limit(limit), "{script}");
    assert_eq!(outcomes[2], Outcome::new("3\n", Ending::Returned));
}

#[test]
fn every_way_of_writing_is_captured_in_order() {
    let script =
        "print(1) io.write(2) io.stdout:write(3) io.stderr:write('x') print(4) io.write(5)";
    assert_eq!(transcript(script), "1\n234\n5");
}

#[test]
fn uncaught_errors_read_as_the_lua_command_reports_them() {
    let scripts = [
        "error('boom')",
        "error(42)",
        "error({})",
        "error(setmetatable({}, {__tostring = function() return 'mine' end}))",
        "x = = 1",
    ];
    let expected = [
        "[error: script.lua:1: boom]\n",
        "[error: 42]\n",
        "[error: (error object is a table value)]\n",
        "[error: mine]\n",
        "[compile error: script.lua:1: unexpected symbol near '=']\n",
    ];
    assert_eq!(transcripts(&scripts), expected);
}

#[test]
fn a_variable_closed_by_an_uncaught_error_sees_the_traceback() {
    let script =
        "local v <close> = setmetatable({}, {__close = function(_, e) print(e) end}) error('x', 0)";
    let traceback =
        "stack traceback:\n\t[C]: in function 'error'\n\tscript.lua:1: in main chunk\n\t[C]: in ?";
    assert_eq!(transcript(script), format!("x\n{traceback}\n[error: x]\n"));
}

#[test]
fn protected_calls_leave_error_values_alone() {
    let script = "local t = {} print(select(2, pcall(error, t)) == t, xpcall(error, type, 1))";
    assert_eq!(transcript(script), "true\tfalse\tnumber\n");
}

#[test]
fn a_byte_order_mark_and_a_first_comment_line_are_skipped() {
    assert_eq!(transcript("\u{feff}#!/usr/bin/lua\nerror('x')"), "[error: script.lua:2: x]\n");
}

#[test]
fn a_script_knows_its_name_and_can_read_itself() {
    let script =
        "print(arg[0], #arg, select('#', ...), debug.getinfo(1).source, io.open(arg[0]):read(5))";
    assert_eq!(transcript(script), "script.lua\t0\t0\t@script.lua\tprint\n");
}

#[test]
fn standard_input_is_empty() {
    assert_eq!(transcripts(&["print(io.read())", "print(2)"]), ["nil\n", "2\n"]);
}

#[test]
fn exit_ends_one_script_with_its_output_and_status() {
    let scripts = ["io.write('a') pcall(os.exit, 3) print('b')", "os.exit(true)", "print('c')"];
    assert_eq!(transcripts(&scripts), ["a\n[exit status 3]\n", "", "c\n"]);
}

#[test]
fn finalizers_run_when_the_state_closes() {
    let keep = "keep = setmetatable({}, {__gc = function() print('gc') end}) ";
    let scripts = [keep, &format!("{keep} os.exit(0, true)"), &format!("{keep} os.exit(0)")];
    assert_eq!(transcripts(&scripts), ["gc\n", "gc\n", ""]);
}

#[test]
fn nothing_is_left_for_the_next_script() {
    let first = "leak = 1 string.rep = nil io.open('file', 'w'):close()";
    let second = "print(leak, type(string.rep), (io.open('file')))";
    assert_eq!(transcripts(&[first, second]), ["", "nil\tfunction\tnil\n"]);
}

#[test]
fn nesting_overflows_at_the_depth_of_the_lua_command() {
    let script = "local n = 1 while load('return ' .. ('('):rep(n) .. 1 .. (')'):rep(n)) do n = n + 1 end print(n)";
    assert_eq!(transcript(script), "196\n");
}

#[test]
fn an_endless_loop_anywhere_costs_one_outcome() {
    let mut limits = Limits::default();
    limits.time = Duration::from_millis(100);
    for script in [
        "while true do pcall(function() while true do end end) end",
        "coroutine.wrap(function() while true do end end)()",
        "string.find(('a'):rep(60), ('a*'):rep(30) .. 'b')",
        "keep = setmetatable({}, {__gc = function() while true do end end})",
        "os.execute('sleep 1000')",
    ] {
        assert_costs_one_outcome(script, &limits, Limit::Time);
    }
}

#[test]
fn endless_output_costs_one_outcome() {
    let mut limits = Limits::default();
    limits.output = 10_000;
    assert_costs_one_outcome("while true do print('more') end", &limits, Limit::Output);
    assert_costs_one_outcome("while true do io.stderr:write('more') end", &limits, Limit::Output);
    assert_costs_one_outcome("io.write(('x'):rep(10001))", &limits, Limit::Output);
}

#[cfg(target_os = "linux")]
#[test]
fn runaway_allocation_costs_one_outcome_even_under_pcall() {
    let mut limits = Limits::default();
    limits.memory = 64 << 20;
    let script = "local t, s = {}, ('x'):rep(1e5) while true do pcall(function() t[#t + 1] = s .. #t end) end";
    assert_costs_one_outcome(script, &limits, Limit::Memory);
}

#[test]
fn the_command_names_each_lua_that_was_built_and_shows_its_notice() {
    let folder = crate::support::Folder::new();
    let (version, notice) = (folder.luadiff(&["--version"]), folder.luadiff(&["notice"]));
    for &dialect in luadiff::generate::Dialect::ALL {
        version.expect(0, &[env!("CARGO_PKG_VERSION"), EngineSpec::oracle_for(dialect).name()]);
        notice.expect(0, &[&format!("Lua {dialect}: Copyright (C) 1994-")]);
    }
    notice.expect(0, &[luadiff::LUA_NOTICE, "Permission is hereby granted"]);
}
