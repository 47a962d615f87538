//! Targets that are built with a sanitizer.

use std::process::Command;

use luadiff::compare::{DifferenceKind, Setup, Verdict};
use luadiff::engine::{Ending, EngineSpec, Limits};

use crate::support::{Folder, LUADIFF, real_lua};

/// Hands its script to real Lua, after a fault if the script has a certain word.
const FAULTY: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static char text[1 << 22];
int widen(int n) { return n + 2147483647; }
int peek(char *cell) { return *cell; }
int main(int count, char **words) {
  char *cell = malloc(1);
  if (!fread(text, 1, sizeof text - 1, fopen(words[2], "r"))) text[0] = 0;
  free(cell);
  if (strstr(text, "tostring(")) widen(count);
  if (strstr(text, "FREED")) peek(cell);
  return execl(words[1], words[1], "lua", words[2], NULL);
}"#;

/// The command line of that program, built with `sanitizer`.
fn built_with(sanitizer: &str, folder: &Folder) -> String {
    folder.write("faulty.c", FAULTY);
    let mut compiler = Command::new("cc");
    compiler.args(["-g", "-w", &format!("-fsanitize={sanitizer}"), "-o", "faulty", "faulty.c"]);
    assert!(compiler.current_dir(folder.path()).status().unwrap().success());
    format!("./faulty '{LUADIFF}'")
}

#[test]
#[cfg_attr(not(target_env = "gnu"), ignore = "it needs the sanitizers of gcc with glibc")]
fn a_campaign_finds_undefined_behaviour_in_a_process_that_succeeds() {
    let folder = Folder::new();
    // Without options it goes on after a report, and takes no time to name the frames.
    let target = format!("env UBSAN_OPTIONS= {}", built_with("undefined", &folder));
    folder.write("profile.toml", "format = 1");
    let fuzz = ["fuzz", "--count", "4", "--jobs", "1", "--fail-fast", "--profile", "profile.toml"];
    let name = "UndefinedBehaviorSanitizer: signed integer overflow in (faulty.c:7)";
    folder.luadiff(&[&fuzz[..], &["--target", &target]].concat()).expect(1, &["[crash]", name]);
}

#[test]
#[cfg_attr(not(target_env = "gnu"), ignore = "it needs the sanitizers of gcc with glibc")]
fn a_real_report_is_named_by_its_top_frames() {
    let folder = Folder::new();
    folder.write("a.lua", "print('FREED')");
    let check = ["check", "a.lua", "--dialect", "5.4", "--target", &built_with("address", &folder)];
    let name = "crash (AddressSanitizer: heap-use-after-free in peek < main)";
    folder.luadiff(&check).expect(1, &[name]);
}

const REPORT: &str = "vm.c:3:1: runtime error: division by zero";

/// Real Lua with a function `fault`, which reports once in a process and goes on.
fn reporting_once(folder: &Folder) -> String {
    let write = format!(
        "io.stderr:write(('{}'):reverse(), '\\n')",
        REPORT.chars().rev().collect::<String>()
    );
    folder.after_prelude("5.4", &format!("local done function fault() done = done or {write} end"))
}

#[test]
fn a_report_in_a_shared_process_is_pinned_on_each_script_that_causes_it() {
    let folder = Folder::new();
    let mut engine = EngineSpec::command(&reporting_once(&folder)).unwrap().start();
    let faulty = [2, 3, 8];
    let scripts: Vec<_> = (0..10)
        .map(|it| if faulty.contains(&it) { &b"fault()"[..] } else { b"print(1)" })
        .collect();
    for _ in 0..2 {
        let outcomes = engine.run_batch(&scripts, &Limits::default());
        let crashed: Vec<_> =
            (0..10).filter(|&it| outcomes[it].ending != Ending::Returned).collect();
        assert_eq!(crashed, faulty);
    }
}

#[test]
fn a_report_is_a_crash_even_where_the_process_succeeds_or_merges_its_streams() {
    let folder = Folder::new();
    let name = "UndefinedBehaviorSanitizer: division by zero in (vm.c:3)";
    let plain = reporting_once(&folder);
    for target in [folder.target("merging.sh", &format!("{plain} \"$1\" 2>&1 | cat")), plain] {
        let mut judge = Setup::new(EngineSpec::command(&target).unwrap()).judge();
        let Verdict::Differ(found) = judge.judge(b"if fault then fault() end") else { panic!() };
        assert_eq!(found.kind, DifferenceKind::Crash(name.into()));
    }
}

#[test]
fn a_script_that_writes_the_words_of_a_report_has_not_crashed() {
    let mut judge = Setup::new(EngineSpec::command(&real_lua()).unwrap()).judge();
    for script in [
        format!("print('{REPORT}')"),
        format!("io.stderr:write('{REPORT}')"),
        "io.stderr:write('==1==ERROR: ', 'Address', 'Sanitizer: SEGV\\n')".to_owned(),
        "error('\\nWARNING: ' .. ('data race'):upper())".to_owned(),
    ] {
        assert_eq!(judge.judge(script.as_bytes()), Verdict::Agree, "{script}");
    }
}

#[test]
fn a_report_for_every_script_is_no_banner() {
    let folder = Folder::new();
    let target = folder.target("target.sh", &format!("echo '{REPORT}' >&2; lua \"$1\""));
    let message = EngineSpec::command(&target).unwrap_err().to_string();
    assert!(message.contains("every script would crash: UndefinedBehaviorSanitizer"), "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_sanitized_build_gets_more_memory() {
    let folder = Folder::new();
    let mut limits = Limits::default();
    limits.memory = 32 << 20;
    let script = b"local kept = ('x'):rep(4e7) os.execute('sleep 0.2')";
    let help =
        "case $ASAN_OPTIONS in *help=1) echo 'Available flags for AddressSanitizer:' >&2; esac";
    for (first, fits) in [(help, true), (":", false)] {
        let target = folder.target("target.sh", &format!("{first}; lua \"$1\""));
        let outcome = EngineSpec::command(&target).unwrap().start().run(script, &limits);
        assert_eq!(outcome.ending == Ending::Returned, fits, "{outcome:?}");
    }
}
