//! No worker, target or scratch folder outlives the harness.
//!
//! The process under test holds a named pipe open, so the pipe's end proves that it has gone.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::support::{Folder, LUADIFF};

const PATIENCE: Duration = Duration::from_secs(60);

/// Runs `luadiff check a.lua` until something writes a line to the pipe, then kills it.
fn assert_nothing_survives_a_kill(folder: &Folder, more_arguments: &[&str]) {
    let (pipe, temporary) = (folder.path().join("pipe"), Folder::new());
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut harness = Command::new(LUADIFF);
    harness.args(["check", "a.lua", "--timeout", "1h"]).args(more_arguments).stdout(Stdio::null());
    harness.current_dir(folder.path()).env("PIPE", &pipe).env("TMPDIR", temporary.path());
    let mut harness = harness.spawn().unwrap();

    let (sender, events) = mpsc::channel();
    std::thread::spawn(move || {
        let mut pipe = BufReader::new(File::open(pipe).unwrap());
        sender.send(pipe.read_line(&mut String::new()).unwrap()).unwrap();
        sender.send(pipe.read_to_end(&mut Vec::new()).unwrap()).unwrap();
    });
    let started = events.recv_timeout(PATIENCE);
    harness.kill().unwrap();
    harness.wait().unwrap();
    started.expect("the script starts");
    events.recv_timeout(PATIENCE).expect("the process ends with the harness");

    let is_clean = || {
        std::thread::sleep(PATIENCE / 3000);
        temporary.path().read_dir().unwrap().next().is_none()
    };
    assert!((0..3000).any(|_| is_clean()), "a scratch folder is left");
}

#[test]
fn a_busy_worker_ends_with_the_harness() {
    let folder = Folder::new();
    folder.write(
        "a.lua",
        "pipe = io.open(os.getenv('PIPE'), 'w') pipe:write('\\n'):flush() while true do end",
    );
    assert_nothing_survives_a_kill(&folder, &[]);
}

#[test]
fn a_stubborn_child_of_a_target_ends_with_the_harness() {
    let folder = Folder::new();
    folder.write("a.lua", "-- TRIGGER");
    let target = folder.target_that("(trap '' TERM HUP; echo; sleep 1000) > \"$PIPE\" & wait");
    assert_nothing_survives_a_kill(&folder, &["--target", &target]);
}
