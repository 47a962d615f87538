//! `luadiff fuzz`, `replay` and `merge`, as a user runs them.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::support::{Folder, LUADIFF, Run, real_lua};

/// Real Lua, but for the last line of every program. That bug is quick to shrink.
pub const SHOUTS: &str =
    r#"lua "$1" > "$1.out"; status=$?; sed 's/^end$/END/' "$1.out"; exit $status"#;

/// A folder with a profile that spares the probing.
pub fn workplace() -> Folder {
    let folder = Folder::new();
    folder.write("profile.toml", "format = 1\n");
    folder
}

pub fn arguments<'a>(target: &'a str, more: &'a str) -> Vec<&'a str> {
    let common = ["fuzz", "--profile", "profile.toml", "--target", target];
    common.into_iter().chain(more.split(' ')).collect()
}

pub fn run(folder: &Folder, line: &str) -> Run {
    folder.luadiff(&line.split(' ').collect::<Vec<_>>())
}

pub fn summary(folder: &Folder, campaign: &str) -> Value {
    let path = folder.path().join(campaign).join("summary.json");
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Starts a campaign of an hour in `out`, and waits until it has published a finding.
fn start_and_find(folder: &Folder, target: &str) -> Child {
    let mut command = Command::new(LUADIFF);
    command
        .args(arguments(target, "--time 1h --seed 0 --jobs 1 --out out"))
        .current_dir(folder.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    while fs::read_dir(folder.path().join("out/findings")).map_or(0, Iterator::count) == 0 {
        assert_eq!(child.try_wait().unwrap(), None, "the campaign ended by itself");
        std::thread::sleep(Duration::from_millis(20));
    }
    child
}

#[test]
fn a_target_that_can_stay_is_not_started_for_each_candidate() {
    let starts = |preamble: &str| {
        let folder = workplace();
        let log = folder.write("starts", "");
        let shouts =
            "local p = print function print(...) if ... == \"end\" then p(0) else p(...) end end";
        let body = format!(
            r#"echo >> '{}'; printf '%s ' '{preamble} {shouts}' | cat - "$1" > "$1.new"
            mv "$1.new" "$1"; lua "$1""#,
            log.display()
        );
        let target = folder.target("target.sh", &body);
        folder
            .luadiff(&arguments(&target, "--count 1 --out out"))
            .expect(1, &["1 | print(\"end\")"]);
        fs::read(log).unwrap().len()
    };
    let (staying, leaving) = (starts(""), starts("loadfile = nil"));
    assert!(staying < leaving, "{staying} starts against {leaving}");
}

#[test]
fn a_bug_is_found_then_known_then_fixed() {
    let folder = workplace();
    let target = folder.target("shouts.sh", SHOUTS);
    let found = folder.luadiff(&arguments(&target, "--count 4 --out out"));
    found.expect(1, &["1 | print(\"end\")", "expected : end", "actual : END", "1 finding."]);
    let finding = &summary(&folder, "out")["findings"][0];
    let path = folder.path().join("out/findings").join(finding["id"].as_str().unwrap());
    assert_eq!(fs::read_to_string(path.join("repro.lua")).unwrap(), "print(\"end\")\n");
    let original = run(&folder, &format!("gen --seed 0 --index {}", finding["index"])).stdout;
    assert_eq!(fs::read_to_string(path.join("original.lua")).unwrap(), original);

    let other_seed = arguments(&target, "--count 4 --seed 5 --out again --known out/known.toml");
    folder.luadiff(&other_seed).expect(0, &["No new findings, 1 known"]);

    run(&folder, "replay out").expect(1, &["still differs", "actual : END"]);
    let crashes = folder.target("crashes.sh", r#"grep -q '"end"' "$1" && kill -SEGV $$; lua "$1""#);
    folder.luadiff(&["replay", "out", "--target", &crashes]).expect(1, &["but in another way"]);
    folder.luadiff(&["replay", "out", "--target", &real_lua()]).expect(0, &["1 fixed"]);
}

#[test]
fn a_killed_campaign_keeps_its_findings_and_its_lock_ends_with_it() {
    let folder = workplace();
    let mut child = start_and_find(&folder, &folder.target("shouts.sh", SHOUTS));
    run(&folder, "fuzz --out out --resume").expect(2, &["another luadiff is working in out"]);
    child.kill().unwrap();
    child.wait().unwrap();

    let before = summary(&folder, "out")["programs"].as_u64().unwrap();
    run(&folder, "fuzz --out out --resume --time 1ms").expect(1, &["actual : END"]);
    assert!(summary(&folder, "out")["programs"].as_u64().unwrap() >= before);
}

#[test]
fn ctrl_c_ends_a_campaign_with_its_report() {
    let folder = workplace();
    let child = start_and_find(&folder, &folder.target("shouts.sh", SHOUTS));
    let pid = rustix::process::Pid::from_child(&child);
    rustix::process::kill_process(pid, rustix::process::Signal::INT).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stdout).unwrap().contains("actual : END"));
}

#[test]
fn each_run_without_a_folder_gets_its_own_and_resume_takes_the_latest() {
    let folder = workplace();
    for count in ["--count 1", "--count 2"] {
        folder.luadiff(&arguments(&real_lua(), count)).expect(0, &["No findings"]);
    }
    run(&folder, "fuzz --resume --count 3").expect(0, &["3 programs"]);
    assert_eq!(summary(&folder, "luadiff-out/1")["programs"], 1);
    assert_eq!(summary(&folder, "luadiff-out/2")["agreed"], 3);
}

#[test]
fn nothing_is_overwritten_or_counted_twice() {
    let (folder, lua) = (workplace(), real_lua());
    let fuzz = |more| folder.luadiff(&arguments(&lua, more));
    fuzz("--count 2 --shard 1/2 --out out").expect(0, &["1 program "]);
    fuzz("--count 2 --out out").expect(2, &["out already holds a campaign", "--resume"]);
    fuzz("--resume --seed 9 --out out").expect(2, &["the seed is `0` in one and `9` in the other"]);
    run(&folder, "merge out out --out twice").expect(2, &["would count twice"]);
    run(&folder, "merge out --out out").expect(2, &["already holds a campaign"]);
    run(&folder, "merge out --out half").expect(2, &["shard 2/2 of seed 0 is not among"]);

    let notes = folder.write("mine/summary.md", "my notes");
    fuzz("--count 1 --out mine").expect(2, &["summary.md is not part of a campaign"]);
    assert_eq!(fs::read_to_string(notes).unwrap(), "my notes");
    run(&folder, "replay mine").expect(2, &["mine holds no campaign"]);
}

#[test]
fn a_run_that_cannot_write_says_so_and_resumes_later() {
    let (folder, lua) = (workplace(), real_lua());
    folder.luadiff(&arguments(&lua, "--count 1 --out out")).expect(0, &[]);
    let staging = folder.path().join("out/.campaign.json.staging");
    fs::create_dir(&staging).unwrap();
    run(&folder, "fuzz --out out --resume --count 2")
        .expect(2, &["cannot write out/campaign.json"]);
    fs::remove_dir(&staging).unwrap();
    run(&folder, "fuzz --out out --resume --count 2").expect(0, &["2 programs"]);
}

#[test]
fn a_missing_target_leaves_no_folder() {
    let folder = workplace();
    folder.luadiff(&arguments("./no-such-lua", "--out out")).expect(2, &["no-such-lua"]);
    assert!(!folder.path().join("out").exists());
}
