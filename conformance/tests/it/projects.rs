//! `check` and `shrink` run a script as it runs in its project.

use std::fs;

use crate::support::{Folder, real_lua};

/// Real Lua, but for a `select` that counts one too many.
pub fn miscounting(folder: &Folder) -> String {
    folder.after_prelude("5.4", "local real = select function select(...) return real(...) + 1 end")
}

#[test]
fn a_script_that_needs_its_own_folder_runs_to_its_last_line() {
    let folder = Folder::new();
    folder.write("suite/helper.lua", "return 1");
    folder.write("suite/a.lua", "dofile('helper.lua')\nprint(select('#'))");
    let run = folder.luadiff(&["check", "suite/a.lua", "--target", &miscounting(&folder)]);
    run.expect(1, &["DIFFER        suite/a.lua", "  0  "]);
}

#[test]
fn a_script_has_its_name_its_arguments_and_the_files_and_modules_of_its_root() {
    let folder = Folder::new();
    folder.write("p/p.rockspec", "");
    folder.write("p/src/m/init.lua", "return 'module'");
    folder.write("p/data.txt", "data");
    folder.write(
        "p/tests/a.lua",
        "error(table.concat({arg[0], io.lines('data.txt')(), (require 'm'), ...}, ' '))",
    );
    let (lua, wanted) =
        (real_lua(), "(error: tests/a.lua:1: tests/a.lua data module -v two words)");
    for target in [&[][..], &["--target", &lua]] {
        let words = [&["check", "p/tests", "--arg", "-v", "--arg", "two words"], target].concat();
        folder.luadiff(&words).expect(0, &[wanted, "; 1 of those that agree ended in an error"]);
    }
}

#[test]
fn no_run_sees_what_another_wrote_and_the_project_stays_as_it_was() {
    let (folder, outside) = (Folder::new(), Folder::new());
    let (data, linked) = (folder.write("data", "old"), outside.write("linked", "old"));
    std::os::unix::fs::symlink(&linked, folder.path().join("far")).unwrap();
    std::os::unix::fs::symlink(&data, folder.path().join("near")).unwrap();
    let script = "for _, name in ipairs {'data', 'far', 'near'} do assert(io.lines(name)() == 'old') end
        local made = {'new', '../new', os.getenv('HOME') .. '/new', os.getenv('TMPDIR') .. '/new'}
        for _, name in ipairs(made) do assert(not io.open(name)) end
        for _, name in ipairs {'far', 'near', table.unpack(made)} do io.open(name, 'w'):write('new'):close() end
        assert(io.lines('data')() == 'new' and os.remove('a.lua') and os.remove('b.lua'))";
    for name in ["a.lua", "b.lua"] {
        folder.write(name, script);
    }
    folder.luadiff(&["check", ".", "--target", &real_lua()]).expect(0, &["a.lua\n", "b.lua\n"]);
    assert_eq!([data, linked].map(|it| fs::read_to_string(it).unwrap()), ["old", "old"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 5);
}

#[test]
fn how_each_side_was_started_is_no_difference() {
    let folder = Folder::new();
    folder.write("t/optional-require.lua", "print(pcall(require, 'nope'))");
    folder.write("t/arg-minus-1.lua", "print(arg[-1])");
    folder.write("t/stdin-seek.lua", "print(io.stdin:seek('set', 1000))");
    folder.write("t/folder.lua", "print(os.getenv('PWD'), os.getenv('HOME'))");
    let own_paths = folder.target("lua.sh", "export LUA_CPATH='/its/own/?.so'; lua \"$1\"");
    for target in [real_lua(), own_paths] {
        folder
            .luadiff(&["check", "t", "--target", &target])
            .expect(0, &["4 agree, 0 differ, 0 inconclusive\n"]);
    }
    folder.luadiff(&["check", "t"]).expect(0, &["4 agree, 0 differ, 0 inconclusive\n"]);
}

#[test]
fn a_script_can_start_the_oracle_again_with_options() {
    let folder = Folder::new();
    folder.write("m.lua", "return 6");
    folder.write("a.lua", "if arg[-1]:find('/') then error(io.popen(arg[-1] .. ' -l m -e \"io.write(m * 7)\"'):read('a')) end");
    folder.luadiff(&["check", "a.lua"]).expect(1, &["[error: a.lua:1: 42]"]);
}

#[test]
fn a_script_that_neither_side_could_run_is_inconclusive() {
    let folder = Folder::new();
    let utf16: Vec<_> = "\u{feff}print(1)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (script, cause) in [
        (&utf16[..], "the file is UTF-16"),
        (&utf16[2..], "the file is UTF-16"),
        (b"\x7fELF\x02\0\0", "not Lua text"),
        ("print(\u{201c}a\u{201d})".as_bytes(), "not Lua text"),
        (b"#!lua\rprint(1)\r", "CR alone"),
        (b"print(1) require 'absent'", "the module `absent`; --root or LUA_PATH"),
        (b"dofile('absent.lua')", "the file `absent.lua`; --root"),
        (b"for _ in io.lines('absent') do end", "the file `absent`"),
        (b"io.open('absent'):read()", "the file `absent`"),
        (b"print(pcall(require, 'absent')) os.exit(1)", "the module `absent`"),
    ] {
        folder.write("a.lua", script);
        folder.luadiff(&["check", "a.lua"]).expect(3, &[cause, "0 agree"]);
    }
}

#[test]
fn a_project_that_is_too_large_gets_advice() {
    let folder = Folder::new();
    folder.write("t/a.lua", "print(1)");
    fs::File::create(folder.write("build/image", "")).unwrap().set_len(1 << 30).unwrap();
    let advice = ["too large to copy", "`build`", "--no-copy"];
    folder.luadiff(&["check", "t", "--root", "."]).expect(2, &advice);
    folder.luadiff(&["check", "t"]).expect(0, &advice);
    folder.luadiff(&["check", "t", "--root", ".", "--no-copy", "build"]).expect(0, &["1 agree"]);
    folder
        .luadiff(&["check", "t", "--root", "build", "--no-copy", "*"])
        .expect(2, &["not below --root"]);
}

#[test]
fn a_script_is_shrunk_with_its_project_and_past_a_time() {
    let folder = Folder::new();
    folder.write("t/helper", "return 1");
    let script = "io.open('log', 'w'):close() print(os.clock()) local n = dofile('helper') print(select('#', n))";
    folder.write("t/a.lua", script);
    let run = folder.luadiff(&["shrink", "t/a.lua", "--target", &miscounting(&folder)]);
    run.expect(0, &["select"]);
    assert!(!run.stdout.contains("clock") && !run.stdout.contains("helper"), "{}", run.stdout);
}

#[test]
fn a_script_past_the_limit_is_not_shrunk() {
    let folder = Folder::new();
    fs::File::create(folder.write("a.lua", "")).unwrap().set_len(100 << 20).unwrap();
    folder.luadiff(&["shrink", "a.lua"]).expect(2, &["over 8 MB"]);
}
