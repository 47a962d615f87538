//! Green means that the planned work was done, on this target.

use std::fs;
use std::process::{Command, Stdio};

use crate::campaign::{SHOUTS, arguments, run, summary, workplace};
use crate::support::{Folder, LUADIFF, real_lua};

const RIGHT: &str = r#"lua "$1""#;

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn a_resumed_campaign_begins_again_on_a_rebuilt_target_and_keeps_the_earlier_one() {
    let folder = workplace();
    let target = folder.target("lua.sh", RIGHT);
    folder.luadiff(&arguments(&target, "--count 2 --out out")).expect(0, &[]);
    folder.target("lua.sh", SHOUTS);
    run(&folder, "fuzz --out out --resume --count 3")
        .expect(1, &["has been rebuilt", "3 differed"]);
    folder.target("lua.sh", RIGHT);
    run(&folder, "fuzz --out out --resume").expect(0, &["3 agreed", "out/earlier-2"]);
    assert_eq!(summary(&folder, "out/earlier-1")["agreed"], 2);
    assert_eq!(summary(&folder, "out/earlier-2")["findings"][0]["actual"], "END\n");
}

#[test]
fn a_finished_campaign_runs_again_even_if_its_command_hides_the_rebuild() {
    let folder = workplace();
    let hidden = folder.write("hidden", RIGHT);
    let target = folder.target("lua.sh", &format!(". '{}'", hidden.display()));
    folder.luadiff(&arguments(&target, "--count 2 --out out")).expect(0, &[]);
    folder.write("hidden", SHOUTS);
    run(&folder, "fuzz --out out --resume").expect(1, &["nothing left to run", "actual : END"]);
}

#[test]
fn campaigns_of_two_generators_are_neither_merged_nor_joined_by_resuming() {
    let (folder, lua) = (workplace(), real_lua());
    folder.luadiff(&arguments(&lua, "--count 4 --shard 1/2 --out one")).expect(0, &[]);
    folder.luadiff(&arguments(&lua, "--count 4 --shard 2/2 --out two")).expect(0, &[]);
    let state = read(&folder, "two/campaign.json");
    folder.write("two/campaign.json", state.replace("\"generator\": \"", "\"generator\": \"0"));
    run(&folder, "merge one two --out all").expect(2, &["the generator is"]);
    run(&folder, "fuzz --out two --resume --count 6").expect(0, &["generates other programs"]);
}

#[test]
fn resuming_nothing_tests_nothing_in_its_place() {
    let folder = workplace();
    run(&folder, "fuzz --resume --out mistyped").expect(2, &["no campaign to resume in mistyped"]);
    fs::create_dir_all(folder.path().join("luadiff-out/1")).unwrap();
    run(&folder, "fuzz --resume").expect(2, &["no campaign to resume in luadiff-out/1"]);
    folder
        .luadiff(&arguments(&real_lua(), "--resume --count 1 --out new"))
        .expect(0, &["a new one starts"]);
}

#[test]
fn a_folder_that_has_lost_files_passes_nothing_and_loses_no_more() {
    let folder = workplace();
    folder
        .luadiff(&arguments(&folder.target("lua.sh", SHOUTS), "--count 2 --out out"))
        .expect(1, &[]);
    fs::remove_dir_all(folder.path().join("out/samples")).unwrap();
    run(&folder, "fuzz --out out --resume --count 3").expect(2, &["samples are missing"]);
    run(&folder, "merge out --out all").expect(2, &["samples are missing"]);
    assert_eq!(fs::read_dir(folder.path().join("out/findings")).unwrap().count(), 1);
    fs::remove_dir_all(folder.path().join("out/findings")).unwrap();
    run(&folder, "replay out").expect(1, &["still differs"]);
}

#[test]
fn an_interrupted_count_is_not_clean_in_any_report_nor_when_merged() {
    let folder = workplace();
    let mut command = Command::new(LUADIFF);
    command.args(arguments(&real_lua(), "--count 100000000 --out out")).current_dir(folder.path());
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !folder.path().join("out/known.toml").exists() || summary(&folder, "out")["programs"] == 0
    {
        assert_eq!(child.try_wait().unwrap(), None, "the campaign ended by itself");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let pid = rustix::process::Pid::from_child(&child);
    rustix::process::kill_process(pid, rustix::process::Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(2));
    run(&folder, "merge out --out all").expect(2, &["out: it has not come to its end"]);
    for out in ["out", "all"] {
        assert!(read(&folder, &format!("{out}/summary.md")).contains("NO VERDICT"));
        assert!(read(&folder, &format!("{out}/junit.xml")).contains("<error message="));
        assert!(!read(&folder, &format!("{out}/known.toml")).contains("[record]"));
    }
}

#[test]
fn a_campaign_never_rewrites_its_own_gate() {
    let folder = workplace();
    let target = folder.target("lua.sh", RIGHT);
    folder.luadiff(&arguments(&target, "--count 2 --out out")).expect(0, &[]);
    let gate = read(&folder, "out/known.toml");
    for known in ["out/known.toml", "./out/../out", "out/summary.json"] {
        run(&folder, &format!("fuzz --resume --out out --known {known}"))
            .expect(2, &["its own gate"]);
    }
    assert_eq!(read(&folder, "out/known.toml"), gate);
}

#[test]
fn a_check_overwrites_neither_its_own_gate_nor_a_campaigns() {
    let folder = workplace();
    let target = folder.target("lua.sh", SHOUTS);
    folder.write("a.lua", "print('end')");
    let check =
        |more: &[&str]| folder.luadiff(&[&["check", "a.lua", "--target", &target], more].concat());
    folder.write("out/known.toml", "");
    for _ in 0..2 {
        check(&["--known", "out/known.toml", "--out", "out"]).expect(1, &["known.new.toml"]);
    }
    check(&["--known", "out/known.new.toml"]).expect(0, &["known"]);
    folder.luadiff(&arguments(&real_lua(), "--count 2 --record known.toml")).expect(0, &[]);
    let record = read(&folder, "known.toml");
    check(&["--out", "."]).expect(1, &["known.toml is left as it is"]);
    assert_eq!(read(&folder, "known.toml"), record);
}

#[test]
fn a_shard_without_a_program_does_not_pass_and_is_not_missed() {
    let (folder, lua) = (workplace(), real_lua());
    folder
        .luadiff(&arguments(&lua, "--count 2 --shard 4/4 --out 4"))
        .expect(2, &["no program has run"]);
    folder.luadiff(&arguments(&lua, "--count 2 --shard 1/4 --out 1")).expect(0, &[]);
    folder.luadiff(&arguments(&lua, "--count 2 --shard 2/4 --out 2")).expect(0, &[]);
    run(&folder, "merge 1 4 --out part").expect(2, &["shard 2/4 of seed 0 is not among"]);
    run(&folder, "merge part 2 --out all").expect(0, &["2 agreed"]);
}

#[test]
fn a_script_that_neither_side_compiles_for_its_byte_order_mark_has_not_agreed() {
    let folder = Folder::new();
    folder.write("a.lua", "\u{feff}print(1)");
    folder.write("b.lua", "\u{feff}\u{feff}print(1)");
    for (script, dialect) in [("a.lua", "5.1"), ("b.lua", "5.4")] {
        let target = format!("{} --dialect {dialect}", real_lua());
        folder.luadiff(&["check", script, "--target", &target]).expect(3, &["byte-order mark"]);
    }
}

#[test]
fn a_baseline_gates_resumes_and_replays_from_the_command_line() {
    let folder = workplace();
    let (old, new) = (folder.target("old.sh", RIGHT), folder.target("new.sh", SHOUTS));
    let gate = |baseline, out| {
        folder.luadiff(
            &[arguments(&new, "--count 2 --out"), vec![out, "--baseline", baseline]].concat(),
        )
    };
    gate("./absent", "none").expect(2, &["--baseline: cannot start `./absent`"]);
    gate(&old, "out").expect(1, &["1 regression."]);
    run(&folder, "fuzz --resume --out out --count 4")
        .expect(1, &["Exact gate: 4 of", "1 regression."]);
    folder.luadiff(&["replay", "out", "--baseline", &old]).expect(1, &["still differs"]);
    folder.luadiff(&["replay", "out", "--baseline", &new]).expect(0, &["1 fixed"]);
}

#[test]
fn a_gate_is_not_resumed_without_its_record_nor_merged_from_two_counts() {
    let (folder, lua) = (workplace(), real_lua());
    let fuzz =
        |more: &str| folder.luadiff(&arguments(&lua, &format!("--seed {} {more}", u64::MAX)));
    fuzz("--count 4 --record known.toml").expect(0, &[]);
    fuzz("--count 4 --known known.toml --out out").expect(0, &["Exact gate"]);
    run(&folder, "fuzz --resume --out out").expect(2, &["give its file with --known"]);
    run(&folder, "fuzz --record known.toml").expect(2, &["--target"]);
    fuzz("--count 4 --shard 1/2 --out one").expect(0, &[]);
    fuzz("--count 2 --shard 2/2 --out two").expect(0, &[]);
    run(&folder, "merge one two --out all").expect(2, &["the --count is `4` in one"]);
}

#[test]
fn a_campaign_takes_neither_the_folder_nor_the_gate_of_a_suite() {
    let (folder, lua) = (workplace(), real_lua());
    run(&folder, "suite patterns/balanced --out suite").expect(0, &[]);
    let summary = read(&folder, "suite/summary.json");
    for more in ["--out suite", "--out suite --resume", "--known suite", "--known suite/known.toml"]
    {
        folder.luadiff(&arguments(&lua, &format!("--count 1 {more}"))).expect(2, &["suite/"]);
    }
    assert_eq!(read(&folder, "suite/summary.json"), summary);
}
