//! What the io, os and package libraries do with a process's input, environment and limits, which
//! a script in `corpus/` cannot set up. The expected output is that of real Lua.

use std::fs::{self, File};
use std::process::Stdio;

use assert_cmd::Command;
use reflua::{Error, Lua};

const REFLUA: &str = env!("CARGO_BIN_EXE_reflua");
/// The C library's words for `ESPIPE`.
const NO_SEEK: &str = if cfg!(target_env = "musl") { "Invalid seek" } else { "Illegal seek" };

fn script(source: &str) -> Command {
    let mut command = Command::new(REFLUA);
    command.env_clear().args(["-e", source]);
    command
}

#[test]
fn reading_and_loading_share_standard_input() {
    script("print(io.read('n', 'L')) print(dofile()) print(io.read(0), io.stdin:seek())")
        .write_stdin("12 rest\nreturn 'loaded'")
        .assert()
        .stdout(format!("12\t rest\n\nloaded\nnil\tnil\t{NO_SEEK}\t29\n"));
}

#[test]
fn standard_streams_that_are_files_can_seek() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("input"), folder.path().join("output"));
    fs::write(&input, "one\ntwo\n").unwrap();
    let source = "io.write(io.read(), io.stdin:seek(), io.stdin:seek('set', 1), io.read())
        io.stdout:seek('set', 1) io.write('N')";
    let status = std::process::Command::new(REFLUA)
        .args(["-e", source])
        .stdin(File::open(input).unwrap())
        .stdout(Stdio::from(File::create(&output).unwrap()))
        .status();
    assert!(status.unwrap().success());
    assert_eq!(fs::read_to_string(output).unwrap(), "oNe41ne");
}

#[test]
fn an_endless_script_is_read_only_up_to_its_first_error() {
    script("print(loadfile('/dev/zero'))").assert().stdout("nil\t/dev/zero:1: unexpected symbol\n");
    Command::new("sh")
        .args(["-c", r#"yes | "$0" -"#, REFLUA])
        .assert()
        .stderr(format!("{REFLUA}: stdin:2: syntax error near 'y'\n"));
}

#[test]
fn a_script_from_a_pipe_may_have_a_first_line_and_tokens_of_any_length() {
    let long = "x".repeat(20_000);
    script("dofile()")
        .write_stdin(format!("#{long}\nprint(#'{long}', debug.getinfo(1).currentline)"))
        .assert()
        .stdout("20000\t2\n");
}

#[test]
fn debug_runs_lines_until_cont() {
    script("debug.debug() print(x, io.read())")
        .write_stdin("x = 1\nerror('e')\ncont\nafter\n")
        .assert()
        .stdout("1\tafter\n")
        .stderr("lua_debug> lua_debug> (debug command):1: e\nlua_debug> ");
}

#[test]
fn an_error_in_a_finalizer_is_a_warning() {
    script("warn('@on') setmetatable({}, {__gc = function() error('e', 0) end}) collectgarbage()")
        .assert()
        .success()
        .stderr("Lua warning: error in __gc (e)\n");
}

#[test]
fn unclosed_files_are_written_out_however_the_script_ends() {
    let late = "kept = setmetatable({}, {__gc = function() write() end})";
    let endings = ["", "os.exit(3)", "os.exit(3, true)", "error()"];
    let sources = endings.map(|ending| format!("write() {ending}"));
    for source in sources.iter().map(String::as_str).chain([late]) {
        let folder = tempfile::tempdir().unwrap();
        let write = "function write() io.open('file', 'w'):write('kept') end";
        script(&format!("{write} {source}")).current_dir(&folder).output().unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("file")).unwrap(), "kept", "{source}");
    }
}

#[test]
fn dropped_files_are_closed_before_descriptors_run_out() {
    let source = "for _ = 1, 3000 do assert(io.open('/dev/null')) end";
    Command::new("sh")
        .args(["-c", r#"ulimit -n 200; exec "$0" -e "$1""#, REFLUA, source])
        .assert()
        .success();
}

#[test]
fn local_time_follows_the_zone_through_its_changes() {
    let source = "local function show(date)
            print(os.date('%F %T %z %Z', os.time(date)), date.hour, date.isdst)
        end
        show {year = 2021, month = 1, day = 15}
        show {year = 2021, month = 7, day = 15}
        show {year = 2021, month = 7, day = 15, isdst = false}
        show {year = 2021, month = 3, day = 28, hour = 2, min = 30}
        show {year = 2021, month = 10, day = 31, hour = 2, min = 30, isdst = true}
        show {year = 2021, month = 10, day = 31, hour = 2, min = 30, isdst = false}";
    script(source).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").assert().stdout(
        "2021-01-15 12:00:00 +0100 CET\t12\tfalse\n\
         2021-07-15 12:00:00 +0200 CEST\t12\ttrue\n\
         2021-07-15 13:00:00 +0200 CEST\t13\ttrue\n\
         2021-03-28 03:30:00 +0200 CEST\t3\ttrue\n\
         2021-10-31 02:30:00 +0200 CEST\t2\ttrue\n\
         2021-10-31 02:30:00 +0100 CET\t2\tfalse\n",
    );
}

#[test]
fn search_paths_come_from_the_environment_with_the_default_for_a_gap() {
    let default = "/usr/local/lib/lua/5.4/?.so;/usr/local/lib/lua/5.4/loadall.so;./?.so";
    for (given, expected) in
        [("a", "a"), (";;", "*"), ("a;;", "a;*"), (";;b", "*;b"), ("a;;b;;c", "a;*;b;;c")]
    {
        script("io.write(package.cpath)")
            .envs([("LUA_CPATH_5_4", given), ("LUA_CPATH", "less specific")])
            .assert()
            .stdout(expected.replace('*', default));
    }
    script("io.write(package.cpath)").arg("-E").env("LUA_CPATH", "a").assert().stdout(default);
}

#[test]
fn a_c_module_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("native.so"), "").unwrap();
    script("print(select(2, pcall(require, 'native')))").current_dir(&folder).assert().stdout(
        "error loading module 'native' from file './native.so':\n\
         \treflua cannot load C modules; use a module written in Lua\n",
    );
}

const ENDLESS_READS: [&str; 4] = [
    "pcall(io.lines('/dev/zero'))",
    "pcall(io.lines('/dev/zero', 'a'))",
    "pcall(io.lines('/dev/zero', 1 << 40))",
    "load(function() return (' '):rep(1000) end)",
];

#[test]
fn an_endless_read_meets_the_memory_limit() {
    for source in ENDLESS_READS {
        let lua = Lua::new();
        lua.set_memory_limit(Some(1 << 20));
        assert!(matches!(lua.load(source).exec(), Err(Error::MemoryLimit)), "{source}");
    }
}

#[test]
fn an_endless_read_runs_out_of_fuel() {
    for source in ENDLESS_READS {
        let lua = Lua::new();
        lua.set_fuel(Some(50_000));
        assert!(matches!(lua.load(source).exec(), Err(Error::OutOfFuel)), "{source}");
    }
}
