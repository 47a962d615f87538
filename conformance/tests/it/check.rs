//! `luadiff check`, and what all subcommands share.

use crate::support::{Folder, LUADIFF, real_lua};

#[test]
fn folders_are_searched_and_agreement_exits_with_0() {
    let folder = Folder::new();
    folder.write("tests/a.lua", "print(1)");
    folder.write("tests/deep/b.lua", "error('early')");
    folder.write("tests/notes.txt", "not Lua");
    let expected =
        ["tests/a.lua\n", "b.lua (error: tests/deep/b.lua:1: early)", "2 agree, 0 differ"];
    folder.luadiff(&["check", "tests"]).expect(0, &expected);
}

#[test]
fn a_difference_is_shown_side_by_side_as_plain_text_and_exits_with_1() {
    let folder = Folder::new();
    folder.write("a.lua", "print('same') print('right') -- TRIGGER");
    let target = folder.target_that(r"printf 'same\n\033[2Jwrong\377\n'; exit");
    let run = folder.luadiff(&["check", "a.lua", "--target", &target]);
    run.expect(
        1,
        &["a.lua: different output", "output line 2", "oracle: Lua 5.4.", "0 agree, 1 differ"],
    );
    let row = run.stdout.lines().find(|line| line.starts_with("  right ")).unwrap();
    assert!(row.ends_with(r"| \x1b[2Jwrong\xff"), "{row}");
}

#[test]
fn a_long_line_is_shown_where_it_differs() {
    let folder = Folder::new();
    folder.write("a.lua", "print(('-'):rep(5000) .. 'L') -- TRIGGER");
    let target = folder.target_that("echo \"print(('-'):rep(5000) .. 'R')\" > \"$1\"");
    folder.luadiff(&["check", "a.lua", "--target", &target]).expect(1, &["-L ", "-R\n"]);
}

#[test]
fn an_inconclusive_script_exits_with_3() {
    let folder = Folder::new();
    folder.write("a.lua", "while true do end");
    folder
        .luadiff(&["check", "a.lua", "--timeout", "100ms"])
        .expect(3, &["time limit", "1 inconclusive"]);
}

#[test]
fn a_job_that_cannot_be_done_exits_with_2_and_names_the_cause() {
    let folder = Folder::new();
    folder.write("a.lua", "");
    folder.write("empty/readme", "");
    folder.luadiff(&["check", "absent.lua"]).expect(2, &["cannot read absent.lua"]);
    folder.luadiff(&["check", "empty"]).expect(2, &["no *.lua file in empty"]);
    folder
        .luadiff(&["check", "a.lua", "--oracle", "./absent"])
        .expect(2, &["--oracle: cannot start"]);
    folder.luadiff(&["check", "a.lua", "--timeout", "0"]).expect(2, &["above zero"]);
}

#[test]
fn scripts_find_their_modules_but_leave_no_files() {
    let folder = Folder::new();
    folder.write("tests/helper.lua", "return 1");
    folder.write("tests/a.lua", "assert(require 'helper' == 1) io.open('litter', 'w'):close()");
    folder
        .luadiff(&["check", "tests/a.lua", "--target", &real_lua()])
        .expect(0, &["tests/a.lua\n"]);
    assert!(!folder.path().join("litter").exists() && !folder.path().join("tests/litter").exists());
}

#[test]
fn a_target_may_use_relative_paths_and_a_placeholder() {
    let folder = Folder::new();
    folder.write("a.lua", "error('x')");
    folder.target("lua.sh", "lua \"${1#--file=}\"");
    let hidden_path = "sh -c 'sh lua.sh {}'";
    for target in ["sh ./lua.sh --file={} --other", hidden_path] {
        folder.luadiff(&["check", "a.lua", "--target", target]).expect(0, &["1 agree"]);
    }
}

#[test]
fn start_up_code_in_the_environment_runs_on_neither_side() {
    let folder = Folder::new();
    let script = folder.write("a.lua", "assert(not os.getenv('LUA_INIT'))");
    let output = assert_cmd::Command::new(LUADIFF)
        .env("LUA_INIT", "x = 1")
        .arg("check")
        .arg(script)
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("a.lua\n"));
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::new();
    folder.luadiff(&["--help"]).expect(0, &["Examples:", "Exit codes:"]);
    folder.luadiff(&["completions", "bash"]).expect(0, &["--target", "probe"]);
}

#[test]
fn a_target_that_is_right_where_the_oracle_has_a_listed_fault_is_not_blamed() {
    let folder = Folder::new();
    let script = "local f = {} -- TRIGGER
        for i = 1, 2 do do local x = i f[i] = function() return x end goto on end local y ::on:: end
        print(f[1](), f[2]())";
    folder.write("a.lua", script);
    let target = folder.target_that(r"printf '1\t2\n'; exit");
    folder
        .luadiff(&["check", "a.lua", "--target", &target])
        .expect(3, &["the oracle is at fault, not the target: a goto"]);
}
