//! A command may compile a file in another way than a string.

use crate::campaign::{arguments, summary, workplace};
use crate::support::{Folder, real_lua};

/// Real Lua behind a tool that spoils a file's last line. What a batch loads is in strings, and stays right.
fn wrong_for_files(folder: &Folder) -> String {
    folder.target("tool.sh", r#"sed -i 's/^print("end")$/print("END")/' "$1"; lua "$1""#)
}

#[test]
fn a_lua_that_is_wrong_only_for_files_fails_and_then_runs_all_programs_so() {
    let folder = workplace();
    let target = wrong_for_files(&folder);
    folder.luadiff(&arguments(&target, "--count 60 --out count")).expect(1, &["actual : END"]);
    assert_eq!(summary(&folder, "count")["as_files"], 60);
    folder
        .luadiff(&arguments(&target, "--time 1h --fail-fast --out time"))
        .expect(1, &["actual : END"]);
}

#[test]
fn a_share_of_the_programs_runs_as_files_unless_the_flag_asks_for_all() {
    let (folder, lua) = (workplace(), real_lua());
    folder.luadiff(&arguments(&lua, "--count 40 --out some")).expect(0, &["Run as files too"]);
    folder.luadiff(&arguments(&lua, "--count 40 --as-files --out all")).expect(0, &[]);
    let [some, all] = ["some", "all"].map(|it| summary(&folder, it)["as_files"].as_u64().unwrap());
    assert!((1..20).contains(&some) && all == 40, "{some} {all}");
}

#[test]
fn an_old_bug_of_files_fails_neither_gate() {
    let folder = workplace();
    let target = wrong_for_files(&folder);
    folder.luadiff(&arguments(&target, "--count 60 --record known.toml")).expect(0, &[]);
    folder
        .luadiff(&arguments(&target, "--count 60 --known known.toml"))
        .expect(0, &["No regressions"]);
    let baseline = [arguments(&target, "--count 60 --baseline"), vec![&target]].concat();
    folder.luadiff(&baseline).expect(0, &["No regressions"]);
}
