//! The limits and the readers of the machine that luadiff runs on.

use std::process::Command;

use crate::support::{Folder, LUADIFF, Run, real_lua};

/// Runs `luadiff` after the shell commands in `settings`.
fn after(settings: &str, folder: &Folder, arguments: &[&str]) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{settings} && exec \"$0\" \"$@\""), LUADIFF]).args(arguments);
    let output = shell.current_dir(folder.path()).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Run { code: output.status.code().unwrap(), stdout, stderr }
}

#[test]
fn many_jobs_are_fitted_to_a_hard_limit_on_open_files() {
    let folder = Folder::new();
    (0..64).for_each(|number| drop(folder.write(&format!("tests/{number}.lua"), "print(1)")));
    for command in
        [&["fuzz", "--count", "64"][..], &["check", "tests"], &["suite", "concatenation"]]
    {
        let run = after("ulimit -n 1024", &folder, &[command, &["--jobs", "64"]].concat());
        run.expect(0, &["running 10 of 64 jobs"]);
    }
}

#[test]
fn a_low_soft_limit_is_raised_for_the_harness_and_stays_for_each_engine() {
    let folder = Folder::new();
    let script = "local n, t = 0, {} repeat n = n + 1 t[n] = io.open('/dev/null') until not t[n] \
                  for _, f in ipairs(t) do f:close() end assert(n < 32) print('TRIGGER')";
    (0..10).for_each(|number| drop(folder.write(&format!("tests/{number}.lua"), script)));
    let target = folder.target_that("sleep 0.3");
    let run = after("ulimit -Sn 32", &folder, &["check", "tests", "-j", "10", "--target", &target]);
    run.expect(0, &["10 agree, 0 differ, 0 inconclusive\n"]);
    after("ulimit -Sn 32", &folder, &["fuzz", "--count", "20", "--jobs", "10"]).expect(0, &[]);
}

#[test]
fn a_missing_folder_for_temporary_files_is_named_as_the_cause() {
    let (folder, lua) = (Folder::new(), real_lua());
    folder.write("a.lua", "print(1)");
    for arguments in [
        &["fuzz", "--target", &lua][..],
        &["fuzz"],
        &["check", "a.lua"],
        &["suite"],
        &["shrink", "a.lua", "--test", "true"],
    ] {
        let run = after("export TMPDIR=absent", &folder, arguments);
        run.expect(2, &["cannot make a scratch folder in absent", "Set TMPDIR"]);
        assert!(!run.stderr.contains("--t"), "{}", run.stderr);
    }
}

#[test]
fn no_junit_report_counts_skipped_tests_on_its_outermost_element() {
    let folder = Folder::new();
    folder.write("a.lua", "print(1)");
    for command in [&["fuzz", "--count", "1"][..], &["check", "a.lua"], &["suite", "precedence"]] {
        folder.luadiff(&[command, &["--out", command[0]]].concat()).expect(0, &[]);
        let xml =
            std::fs::read_to_string(folder.path().join(command[0]).join("junit.xml")).unwrap();
        let counts_them =
            |tag| xml.lines().find(|it| it.contains(tag)).unwrap().contains("skipped=");
        assert!(!counts_them("<testsuites ") && counts_them("<testsuite "), "{xml}");
    }
}
