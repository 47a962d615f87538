//! `luadiff shrink`, as a user runs it.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, LUADIFF, Run, real_lua};

const SCRIPT: &str = "local function show(label, value) print(label, value) end
local total = 0
for i = 1, 10 do total = total + i end
show('total', total)
show('quotient', total // 7)
show('done', true)
";

/// A folder with [`SCRIPT`] as `bug.lua`, and a target that takes `//` for `/`.
fn faulty() -> (Folder, String) {
    let folder = Folder::new();
    folder.write("bug.lua", SCRIPT);
    let target = folder.target("target.sh", "sed 's|//|/|' \"$1\" > x.lua; lua x.lua");
    (folder, target)
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn a_difference_becomes_one_line_with_both_outputs_beside_it() {
    let (folder, target) = faulty();
    let run = folder.luadiff(&["shrink", "bug.lua", "--target", &target]);
    run.expect(0, &["bug.min.lua: ", " tests", "    print(0 // 1)\n", "| 0.0"]);
    assert_eq!(read(&folder, "bug.min.lua"), "print(0 // 1)\n");
    assert_eq!(read(&folder, "bug.lua"), SCRIPT);
}

#[test]
fn a_repro_does_not_differ_in_a_blank_line_alone() {
    let folder = Folder::new();
    let target = folder.target("target.sh", "sed 's|1, 10 do|1, 0 do|' \"$1\" > x.lua; lua x.lua");
    folder.write("bug.lua", "for i = 1, 10 do print('pass', i) end");
    folder.luadiff(&["shrink", "bug.lua", "--target", &target]).expect(0, &["do print(0) end"]);
}

#[test]
fn the_first_bug_is_kept_even_if_a_later_one_is_smaller() {
    let folder = Folder::new();
    folder
        .write("bug.lua", "print(#string.rep('x', 7 // 2) * 1.5 // 1 > 3, 7 // 2)\nprint(true)\n");
    let target =
        folder.target("target.sh", "sed 's|7 // 2)$|0)|; s|true|nil|' \"$1\" > x.lua; lua x.lua");
    folder.luadiff(&["shrink", "bug.lua", "--target", &target, "-o", "out.lua"]).expect(0, &[]);
    assert!(read(&folder, "out.lua").contains("7 // 2"));
}

#[test]
fn a_different_bug_met_on_the_way_is_saved_too() {
    let folder = Folder::new();
    folder.write("bug.lua", "print(7 // 2)\nprint('TRIGGER')\n");
    let body = "grep -q TRIGGER \"$1\" && kill -s SEGV $$\nsed 's|//|/|' \"$1\" > x.lua; lua x.lua";
    let run = folder.luadiff(&["shrink", "bug.lua", "--target", &folder.target("target.sh", body)]);
    run.expect(0, &["crash", "bug.min.other.lua: another difference"]);
    assert!(read(&folder, "bug.min.lua").contains("TRIGGER"));
    assert_eq!(read(&folder, "bug.min.other.lua"), "print(0 // 1)\n");
}

#[test]
fn a_crash_does_not_turn_into_a_call_of_a_function_that_the_target_lacks() {
    let folder = Folder::new();
    folder.write("bug.lua", format!("print({}0)", "0, ".repeat(40)));
    let crash =
        r#"grep -q 'load(' "$1" || [ $(tr -cd , < "$1" | wc -c) -ge 40 ] && kill -s SEGV $$"#;
    let body = format!("{crash}\n{{ printf 'load = nil '; cat \"$1\"; }} > x.lua; lua x.lua");
    let target = folder.target("target.sh", &body);
    folder.luadiff(&["shrink", "bug.lua", "--target", &target]).expect(0, &["crash"]);
    assert_eq!(read(&folder, "bug.min.lua").matches(',').count(), 40);
}

#[track_caller]
fn assert_repro_prints_no_address(folder: &Folder) {
    let run = folder.luadiff(&["lua", "bug.min.lua"]);
    assert!(!run.stdout.is_empty() && !run.stdout.contains("0x"), "{run:?}");
}

#[test]
fn the_repro_of_a_crash_does_not_come_to_print_an_address() {
    let folder = Folder::new();
    folder.write("bug.lua", "print(type({'TRIGGER'}))");
    let body = r#"lua "$1" || exit; if grep -q 'print.*{.*TRIGGER' "$1"; then kill -s SEGV $$; fi"#;
    let target = folder.target("target.sh", body);
    folder.luadiff(&["shrink", "bug.lua", "--target", &target]).expect(0, &["crash"]);
    assert_repro_prints_no_address(&folder);
}

#[test]
fn a_repro_does_not_come_to_print_an_address_after_its_wrong_line() {
    let folder = Folder::new();
    folder.write("bug.lua", "print('first')\nprint(type({'TRIGGER'}))");
    let body =
        r#"grep -q 'print[(type]*{.*TRIGGER' "$1" && edit=s/^first$/last/; lua "$1" | sed "$edit""#;
    let target = folder.target("target.sh", body);
    folder.luadiff(&["shrink", "bug.lua", "--target", &target]).expect(0, &["last"]);
    assert_repro_prints_no_address(&folder);
}

#[test]
fn a_test_command_gives_the_same_repro_for_any_number_of_jobs() {
    let (folder, _) = faulty();
    let test = folder.target("test.sh", "cd /; grep -q // \"$1\" && lua \"$1\"");
    for jobs in ["1", "3"] {
        folder
            .luadiff(&["shrink", "bug.lua", "--test", &test, "--jobs", jobs, "-o", jobs])
            .expect(0, &[]);
    }
    assert_eq!(read(&folder, "1"), "a = 0 // 1\n");
    assert_eq!(read(&folder, "3"), read(&folder, "1"));
}

#[test]
fn the_input_is_never_overwritten_under_any_name() {
    let (folder, target) = faulty();
    std::os::unix::fs::symlink("bug.lua", folder.path().join("link.lua")).unwrap();
    for output in ["bug.lua", "./bug.lua", "link.lua"] {
        let run = folder.luadiff(&["shrink", "bug.lua", "--target", &target, "-o", output]);
        run.expect(2, &["is the input, which is never overwritten"]);
    }
}

#[test]
fn an_earlier_repro_is_not_overwritten_unless_it_is_named() {
    let (folder, _) = faulty();
    folder.write("bug.min.lua", "mine");
    folder.luadiff(&["shrink", "bug.lua", "--test", "grep -q total"]).expect(0, &["bug.min2.lua"]);
    assert_eq!(read(&folder, "bug.min.lua"), "mine");
}

#[test]
fn a_script_that_does_not_fail_gets_a_message_and_no_output() {
    let (folder, _) = faulty();
    folder
        .luadiff(&["shrink", "bug.lua", "--target", &real_lua()])
        .expect(2, &["bug.lua does not fail"]);
    folder
        .luadiff(&["shrink", "bug.lua", "--test", "false"])
        .expect(2, &["does not fail", "exit with 0"]);
    folder
        .luadiff(&["shrink", "bug.lua", "--test", "./missing"])
        .expect(2, &["cannot start `./missing`"]);
    assert!(!folder.path().join("bug.min.lua").exists());
}

#[test]
fn a_script_that_fails_only_sometimes_gets_a_message() {
    let folder = Folder::new();
    folder.write("bug.lua", "print('TRIGGER')");
    let flag = folder.path().join("flag").display().to_string();
    let every_other_time = format!("rm '{flag}' 2> /dev/null || {{ touch '{flag}'; false; }}");
    let test = folder.target("test.sh", &every_other_time);
    folder.luadiff(&["shrink", "bug.lua", "--test", &test]).expect(2, &["fails only sometimes"]);
    let target = folder.target_that(&format!("{every_other_time} || echo wrong"));
    folder
        .luadiff(&["shrink", "bug.lua", "--target", &target])
        .expect(2, &["fails only sometimes"]);
}

#[test]
fn a_candidate_that_would_remove_a_file_never_runs() {
    let folder = Folder::new();
    let precious = folder.write("precious", "");
    let script =
        format!("local dry = true\nif not dry then os.remove('{}') end\n", precious.display());
    folder.write("bug.lua", script);
    let test = folder.target("test.sh", "lua \"$1\"; grep -q \"remove.*precious\" \"$1\"");
    folder.luadiff(&["shrink", "bug.lua", "--test", &test]).expect(0, &[]);
    assert!(precious.exists());
}

#[test]
fn a_script_with_side_effects_needs_the_users_consent() {
    let folder = Folder::new();
    folder.write("bug.lua", "io.open('../made-here', 'w'):close()\nprint('TRIGGER')\n");
    let arguments = ["shrink", "bug.lua", "--target", &folder.target_that("echo wrong")];
    folder.luadiff(&arguments).expect(2, &["io.open", "--allow-side-effects"]);
    folder.luadiff(&[&arguments[..], &["--allow-side-effects"]].concat()).expect(0, &[]);
    assert!(!folder.path().join("../made-here").exists());
}

#[test]
fn the_output_holds_a_repro_after_ctrl_c_or_a_kill() {
    for (signal, code) in [(Signal::INT, Some(0)), (Signal::KILL, None)] {
        let (folder, _) = faulty();
        // Shrinking stalls once the first statement has gone.
        let body =
            "grep -q // \"$1\" || exit 1\ngrep -q \"'total'\\|\\\"total\\\"\" \"$1\" || sleep 1";
        let mut child = Command::new(LUADIFF)
            .args(["shrink", "bug.lua", "-o", "out.lua", "--test", &folder.target("test.sh", body)])
            .current_dir(folder.path())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let improved = |out: String| out.len() < SCRIPT.len() - 10;
        while !fs::read_to_string(folder.path().join("out.lua")).is_ok_and(improved) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(10));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), code);
        assert!(read(&folder, "out.lua").contains("//"));
    }
}

#[test]
fn nesting_beyond_any_parser_is_an_ordinary_failure_to_shrink() {
    let folder = Folder::new();
    folder.write("deep.lua", format!("x = {}{}", "{".repeat(100_000), "}".repeat(100_000)));
    let run = folder.luadiff(&["shrink", "deep.lua", "--test", "grep -qF '{{{'"]);
    run.expect(0, &["nested more than 220 levels deep; reducing it as text"]);
    assert_eq!(read(&folder, "deep.min.lua"), "{{{\n");
}

/// Runs `luadiff shrink bug.lua` with a `--test` that has `body`, in which `interrupt` presses Ctrl-C.
fn interrupted(folder: &Folder, body: &str) -> Run {
    let pid = folder.path().join("pid").display().to_string();
    let body =
        format!("interrupt() {{ mv '{pid}' pid && kill -s INT $(cat pid) && sleep 1; }}\n{body}");
    let shell = format!("echo $$ > '{pid}'; exec \"$0\" \"$@\"");
    let test = folder.target("test.sh", &body);
    folder.run("sh", &["-c", &shell, LUADIFF, "shrink", "bug.lua", "-j", "1", "--test", &test])
}

#[test]
fn an_early_ctrl_c_leaves_a_message() {
    let (folder, _) = faulty();
    interrupted(&folder, "interrupt").expect(2, &["interrupted before the shrinking began"]);
    assert!(!folder.path().join("bug.min.lua").exists());
}

#[test]
fn an_interrupted_shrink_saves_nothing_larger_than_its_input() {
    let (folder, dense) = (Folder::new(), "a=1+2;b=a*a;c={a,b};d=a..b");
    folder.write("bug.lua", dense);
    let run = interrupted(&folder, "grep -q 'a = 1' \"$1\" && interrupt; true");
    run.expect(0, &["bug.min.lua: 26 -> 26 bytes", "interrupted"]);
    assert_eq!(read(&folder, "bug.min.lua"), dense);
}

#[test]
#[cfg(target_os = "linux")]
fn a_repro_for_which_there_is_no_room_is_still_printed() {
    let (folder, target) = faulty();
    for how in [["--target", &target], ["--test", "grep -q //"]] {
        let run = folder.luadiff(&[&["shrink", "bug.lua", "-o", "/dev/full"], &how[..]].concat());
        run.expect(2, &["not saved: ", "//", "cannot write /dev/full: No space left"]);
    }
}

#[test]
fn a_file_that_lua_cannot_read_is_named_as_such() {
    let (folder, lua) = (Folder::new(), real_lua());
    let wide = |width| "print(1)".bytes().flat_map(move |it| [it, 0, 0, 0][..width].to_vec());
    for (file, cause) in [
        ([0xff, 0xfe].into_iter().chain(wide(2)).collect(), "the file is UTF-16"),
        (wide(4).collect(), "the file is UTF-32"),
        (b"{\\rtf1 print(1)}".to_vec(), "the file is rich text"),
        (b"print(\x931\x94)".to_vec(), "the file is not Lua text"),
    ] {
        folder.write("bug.lua", file);
        folder.luadiff(&["shrink", "bug.lua", "--target", &lua]).expect(2, &[cause]);
        folder.luadiff(&["check", "bug.lua"]).expect(3, &[cause]);
    }
    folder.write("bug.lua", wide(2).collect::<Vec<_>>());
    folder.luadiff(&["shrink", "bug.lua", "--test", "grep -q print"]).expect(2, &["is UTF-16"]);
}
