//! The `reflua` command. The expected text is that of real Lua 5.4.9's `lua`.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdout, Command, Stdio};

use assert_cmd::assert::Assert;
use tempfile::TempDir;

const SIGINT: i32 = 2;
const SIGPIPE: i32 = 13;

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reflua"));
    command.arg0("lua").env_clear().args(args);
    command
}

fn reflua(args: &[&str]) -> assert_cmd::Command {
    command(args).into()
}

fn typing(input: &str, args: &[&str]) -> Assert {
    reflua(args).write_stdin(input).assert()
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn stdout_of(assert: Assert) -> String {
    String::from_utf8(assert.success().get_output().stdout.clone()).unwrap()
}

/// A running script that has printed its first line.
fn started(script: &str) -> (Child, BufReader<ChildStdout>) {
    let mut command = command(&["-e", script]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.read_line(&mut String::new()).unwrap();
    (child, output)
}

fn press_ctrl_c(child: &Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_script_gets_its_arguments_and_the_options_before_it() {
    let folder = folder_with(&[("s.lua", "print(table.concat(arg, ' ', -4, 2), ...)")]);
    let run =
        reflua(&["-e", "arg[2] = 'B'", "--", "s.lua", "-a", "b"]).current_dir(&folder).assert();
    run.success().stdout("lua -e arg[2] = 'B' -- s.lua -a B\t-a\tB\n");
}

#[test]
fn arguments_and_file_names_need_not_be_utf8() {
    let (folder, name) = (folder_with(&[]), OsStr::from_bytes(b"\xff.lua"));
    std::fs::write(folder.path().join(name), "io.write(arg[0], ...)").unwrap();
    let run = reflua(&[]).args([name, OsStr::from_bytes(b"\xfe")]).current_dir(&folder).assert();
    run.success().stdout(&b"\xff.lua\xfe"[..]);
}

#[test]
fn options_take_effect_in_their_order_after_lua_init() {
    let folder = folder_with(&[("m-v2.lua", "print('loading') return 7")]);
    let args =
        ["-ewarn('a') print(x)", "-W", "-l", "m-v2", "-lg=m-v2", "-e", "warn('b') print(m, g)"];
    let run = reflua(&args).env("LUA_INIT", "x = 1").current_dir(&folder).assert();
    run.success().stdout("1\nloading\n7\t7\n").stderr("Lua warning: b\n");
}

#[test]
fn the_versioned_lua_init_wins_and_may_name_a_file() {
    let folder = folder_with(&[("init.lua", "x = 2")]);
    let variables = [("LUA_INIT", "x = 1"), ("LUA_INIT_5_4", "@init.lua"), ("LUA_PATH", "own")];
    for (flag, expected) in [("-W", "2\ttrue\n"), ("-E", "nil\tfalse\n")] {
        let mut run = reflua(&[flag, "-e", "print(x, package.path == 'own')"]);
        run.envs(variables).current_dir(&folder).assert().success().stdout(expected);
    }
}

#[test]
fn the_standard_input_is_a_script_unless_there_is_other_work() {
    typing("\u{feff}#!lua\nprint(...)", &["-", "a"]).success().stdout("a\n");
    typing("print(1)", &[]).success().stdout("1\n");
    typing("print(io.read())", &["-e", ""]).success().stdout("");
    assert!(stdout_of(typing("error()", &["-v"])).starts_with("Lua 5.4.9 "));
}

#[test]
fn an_error_is_reported_with_a_traceback() {
    let traceback =
        "stack traceback:\n\t[C]: in function 'error'\n\tstdin:1: in main chunk\n\t[C]: in ?\n";
    for (value, message) in [
        ("'x'", format!("stdin:1: x\n{traceback}")),
        ("{}", format!("(error object is a table value)\n{traceback}")),
        ("setmetatable({}, {__tostring = function() return 'own' end})", "own\n".into()),
    ] {
        typing(&format!("error({value})"), &["-"]).code(1).stderr(format!("lua: {message}"));
    }
    typing("x =", &["-"]).code(1).stderr("lua: stdin:1: unexpected symbol near <eof>\n");
    typing("", &["gone.lua"])
        .code(1)
        .stderr("lua: cannot open gone.lua: No such file or directory\n");
}

#[test]
fn native_calls_nest_as_deeply_as_in_real_lua() {
    let script = "local n = 0 local function f() n = n + 1 pcall(f) end f() print(n)";
    typing(script, &["-"]).success().stdout("198\n");
}

#[test]
fn the_exit_status_is_the_scripts() {
    let finalizer = "kept = setmetatable({}, {__gc = function() io.write('!') end}) io.write('x')";
    for (ending, status, output) in [
        ("", 0, "x!"),
        ("error()", 1, "x!"),
        ("os.exit(false)", 1, "x"),
        ("os.exit(7, true)", 7, "x!"),
        ("last = setmetatable({}, {__gc = function() os.exit(8, true) end})", 8, "x!"),
    ] {
        typing("", &["-e", finalizer, "-e", ending]).code(status).stdout(output);
    }
}

#[test]
fn a_wrong_option_is_named_before_anything_runs() {
    for (args, problem) in [
        (&["-eprint(1)", "-iv"][..], "unrecognized option '-iv'"),
        (&["-l", "-i"], "'-l' needs argument"),
        (&["--list"], "'--list' needs one file"),
    ] {
        let run = typing("", args).code(1).stdout("");
        assert!(run.get_output().stderr.starts_with(format!("lua: {problem}\nusage:").as_bytes()));
    }
}

#[test]
fn the_prompt_takes_expressions_statements_and_continuation_lines() {
    let input =
        "1 + 1, nil\nfor i = 1, 2 do\nx = i\nend\nx = = 1\n=x\n_PROMPT = 5\nio.read()\nread\nf(";
    let run = typing(input, &["-i"])
        .stderr("stdin:1: unexpected symbol near '='\nstdin:1: unexpected symbol near <eof>\n");
    let output = stdout_of(run);
    assert_eq!(output.split_once('\n').unwrap().1, "> 2\tnil\n> >> >> > > 2\n> 5read\n5>> 5\n");
}

#[test]
fn a_closed_pipe_ends_the_process_silently() {
    let (child, output) = started("while true do print('line') end");
    drop(output);
    let ending = child.wait_with_output().unwrap();
    assert_eq!((ending.status.signal(), ending.stderr), (Some(SIGPIPE), vec![]));
}

#[test]
fn the_first_ctrl_c_is_an_error_and_the_second_ends_the_process() {
    let script = "print(pcall(function() print() while true do end end)) while true do end";
    let (mut child, mut output) = started(script);
    let mut line = String::new();
    press_ctrl_c(&child);
    output.read_line(&mut line).unwrap();
    assert_eq!(line, "false\tinterrupted!\n");
    press_ctrl_c(&child);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
    assert_eq!(output.read_to_string(&mut line).unwrap(), 0);
}

#[test]
fn a_file_can_be_inspected_without_running_it() {
    let source = "#!lua\nlocal answer = os.exit(3)";
    assert!(stdout_of(typing(source, &["--list", "-"])).contains("exit"));
    assert!(stdout_of(typing(source, &["--trace-scopes", "-"])).contains("answer"));
    typing("x =", &["--list", "-"]).code(1).stderr("lua: stdin:1: unexpected symbol near <eof>\n");
    assert!(stdout_of(typing("", &["--help"])).contains("Examples:"));
}

#[test]
#[cfg(target_os = "linux")]
fn the_debug_prompt_goes_on_when_standard_error_is_full() {
    let folder = folder_with(&[("typed", "error('lost')\nprint('on')\ncont\n")]);
    let mut command = command(&["-e", "debug.debug() print('done')"]);
    command.stdin(std::fs::File::open(folder.path().join("typed")).unwrap());
    let output = command.stderr(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"on\ndone\n"[..]));
}

#[test]
fn the_dialect_decides_the_language_the_variables_and_the_prompt() {
    let mut run = reflua(&[
        "--dialect",
        "5.5",
        "-v",
        "-e",
        "global print, n, package print(n, package.path)",
    ]);
    run.env("LUA_INIT_5_4", "n = 4").env("LUA_INIT_5_5", "n = 5").env("LUA_PATH_5_5", "?.five");
    let output = stdout_of(run.assert());
    assert!(output.starts_with("Lua 5.5.1 ") && output.ends_with("5\t?.five\n"), "{output}");
    let warning = "warning: locals do not survive across lines in interactive mode\n";
    typing("local x\n", &["--dialect=5.5", "-i"]).stderr(warning);
    let listing = stdout_of(typing("global x = 1", &["--dialect", "5.5", "--list", "-"]));
    assert!(listing.contains("CheckUndefined"), "{listing}");
}

#[test]
fn an_unknown_dialect_is_refused() {
    let refusal = reflua(&["--dialect", "5.3"]).assert().code(1).get_output().stderr.clone();
    assert!(refusal.starts_with(b"lua: unknown dialect '5.3'; use 5.4 or 5.5\n"));
}
