//! Files that an earlier release wrote must open, and the Lua text in them must stay text.
//!
//! `fixtures/format-1` is never regenerated. A new format adds a folder beside it.

use std::fs;

use luadiff::profile::Profile;
use serde_json::{Value, json};

use crate::campaign::{SHOUTS, arguments, workplace};
use crate::support::{Folder, Run, real_lua};

const CAMPAIGN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");

fn known_file() -> String {
    fs::read_to_string(format!("{CAMPAIGN}/known.toml")).unwrap()
}

fn merge_with_known(known: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    folder.write("known.toml", known);
    folder.luadiff(&["merge", CAMPAIGN, "--out", "out", "--known", "known.toml"])
}

/// Merges the stored campaign, which writes all its reports anew, and reads one of them.
fn report(name: &str) -> String {
    let folder = Folder::new();
    let run = folder.luadiff(&["merge", CAMPAIGN, "--out", "out"]);
    run.expect(1, &["2 findings"]);
    folder.write("out/terminal", run.stdout);
    fs::read_to_string(folder.path().join("out").join(name)).unwrap()
}

#[test]
fn a_stored_campaign_keeps_its_counts_and_its_bytes() {
    let summary: Value = serde_json::from_str(&report("summary.json")).unwrap();
    assert_eq!((&summary["format"], &summary["programs"]), (&json!(1), &json!(6)));
    let mut outputs =
        summary["findings"].as_array().unwrap().iter().map(|finding| &finding["actual"]);
    assert!(
        outputs.any(|actual| actual.as_array().is_some_and(|pieces| pieces.contains(&json!(255))))
    );
}

#[test]
fn stored_findings_replay() {
    Folder::new().luadiff(&["replay", CAMPAIGN, "--target", &real_lua()]).expect(0, &["2 fixed"]);
}

#[test]
fn a_stored_known_file_summary_or_folder_makes_its_findings_known() {
    for known in ["known.toml", "summary.json", "."] {
        let arguments =
            ["merge", CAMPAIGN, "--out", "out", "--known", &format!("{CAMPAIGN}/{known}")];
        Folder::new().luadiff(&arguments).expect(0, &["No new findings, 2 known"]);
    }
}

#[test]
fn a_known_file_of_format_1_gets_a_warning_and_is_renewed() {
    let folder = Folder::new();
    let merge =
        |out, known: &str| folder.luadiff(&["merge", CAMPAIGN, "--out", out, "--known", known]);
    merge("old", &format!("{CAMPAIGN}/known.toml"))
        .expect(0, &["does not record what the target had", "To renew it"]);
    let renewed = merge("new", "old/known.toml");
    renewed.expect(0, &["2 known"]);
    assert!(!renewed.stdout.contains("renew"), "{renewed:?}");
}

#[test]
fn a_stored_campaign_resumes() {
    let folder = Folder::new();
    for entry in
        walkdir::WalkDir::new(CAMPAIGN).into_iter().flatten().filter(|it| it.path().is_file())
    {
        let name = entry.path().strip_prefix(CAMPAIGN).unwrap().display();
        folder.write(&format!("out/{name}"), fs::read(entry.path()).unwrap());
    }
    // Only the target must be that of the run that goes on with it.
    let mut state: Value =
        serde_json::from_slice(&fs::read(format!("{CAMPAIGN}/campaign.json")).unwrap()).unwrap();
    state["engines"]["target"]["name"] = json!(real_lua());
    folder.write("out/campaign.json", state.to_string());
    folder
        .luadiff(&["fuzz", "--out", "out", "--resume", "--count", "8"])
        .expect(1, &["8 programs", "2 findings"]);
}

#[test]
fn a_stored_profile_keeps_every_setting() {
    let path = format!("{CAMPAIGN}-profile.toml");
    let settings = |text: &str| text.parse::<toml::Table>().unwrap();
    let (stored, printed) =
        (fs::read_to_string(&path).unwrap(), Profile::load(&path).unwrap().to_toml());
    let (mut stored, mut printed) = (settings(&stored), settings(&printed));
    let [Some(old), Some(new)] = [&mut stored, &mut printed].map(|it| it.remove("features")) else {
        panic!()
    };
    assert_eq!(stored, printed);
    assert!(old.as_table().unwrap().len() > 100);
    assert!(old.as_table().unwrap().iter().all(|(name, value)| new.get(name) == Some(value)));
}

#[test]
fn a_known_file_of_format_2_accepts_its_bug_and_notices_a_loss() {
    let known = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2/known.toml");
    let folder = Folder::new();
    folder
        .luadiff(&["merge", CAMPAIGN, "--out", "out", "--known", known])
        .expect(1, &["1 new finding, 1 known"]);
    folder.write("profile.toml", "format = 1\n[features]\nstring-pack = false");
    let target =
        folder.target("target.sh", r#"sed -i 's/string.pack /string.lost /' "$1"; lua "$1""#);
    let fuzz = [
        "fuzz",
        "--target",
        &target,
        "--profile",
        "profile.toml",
        "--count",
        "1",
        "--known",
        known,
    ];
    folder
        .luadiff(&fuzz)
        .expect(1, &["[missing] lost-features: the target no longer has string-pack", "are fixed"]);
    folder.luadiff(&["replay", "luadiff-out/1"]).expect(1, &["still differs"]);
    folder.luadiff(&["replay", "luadiff-out/1", "--target", &real_lua()]).expect(0, &["1 fixed"]);
}

#[test]
fn a_known_file_saved_on_windows_loads() {
    let text = format!("\u{feff}{}", known_file().replace('\n', "\r\n"));
    merge_with_known(&text).expect(0, &["2 known"]);
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    merge_with_known(utf16).expect(0, &["2 known"]);
}

#[test]
fn a_finding_whose_entry_was_deleted_is_new_again() {
    let text = known_file();
    merge_with_known(&text[..text.rfind("\n[[finding]]").unwrap()])
        .expect(1, &["1 new finding, 1 known"]);
    merge_with_known("").expect(1, &["2 findings"]);
}

#[test]
fn a_wrong_key_in_a_known_file_is_named_with_its_line() {
    let run = merge_with_known("format = 1\n\n[[finding]]\nid = \"x\"\nnoet = \"y\"\n");
    run.expect(2, &["known.toml, line 5", "unknown key `noet`"]);
}

#[test]
fn a_later_format_or_a_damaged_file_is_named() {
    merge_with_known("format = 4\nnew-key = 1\n")
        .expect(2, &["known.toml has format 4", "upgrade"]);
    let folder = Folder::new();
    folder.write("later/campaign.json", r#"{"format": 2, "tally": "something else"}"#);
    folder.luadiff(&["replay", "later"]).expect(2, &["campaign.json has format 2", "upgrade"]);
    folder.write("cut/campaign.json", r#"{"format": 1, "engi"#);
    folder.luadiff(&["fuzz", "--resume", "--out", "cut"]).expect(2, &["campaign.json is damaged"]);
}

#[test]
fn no_report_has_a_control_character() {
    for name in ["terminal", "report.html", "junit.xml", "summary.md"] {
        let text = report(name);
        assert!(text.contains(r"\x1b[31m") && text.contains(r"\xff"), "{name}:\n{text}");
        assert!(!text.contains(|char: char| char.is_control() && !"\t\n".contains(char)), "{name}");
    }
}

#[test]
fn every_report_gives_the_severity_and_what_repros_have_in_common() {
    for name in ["terminal", "report.html", "junit.xml", "summary.md"] {
        let text = report(name).to_lowercase();
        assert!(text.contains("[wrong]") && text.contains("in common"), "{name}:\n{text}");
    }
    let summary: Value = serde_json::from_str(&report("summary.json")).unwrap();
    assert_eq!(summary["findings"][0]["severity"], "wrong");
}

#[test]
fn fail_on_sets_the_exit_code() {
    let merge = |severity| {
        Folder::new().luadiff(&["merge", CAMPAIGN, "--out", "out", "--fail-on", severity])
    };
    merge("wrong").expect(1, &["2 findings"]);
    merge("hang").expect(0, &["Too mild to fail the run with --fail-on hang: 2 findings"]);
    merge("fatal").expect(2, &["crash, hang, wrong, missing, lenient, message, habit"]);
}

#[test]
fn markup_in_a_targets_output_stays_text() {
    for name in ["report.html", "junit.xml"] {
        let text = report(name);
        assert!(
            text.contains("alert(1)") && !text.contains("<script") && !text.contains("]]>"),
            "{name}"
        );
    }
    let markdown = report("summary.md");
    let mut outside_fences = markdown.split("\n````").step_by(2);
    assert!(markdown.contains("<script>") && !outside_fences.any(|text| text.contains("<script>")));
}

#[test]
fn the_second_releases_files_open_and_accept_their_bug_until_they_are_renewed() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2/campaign");
    let folder = workplace();
    let target = folder.target("shouts.sh", SHOUTS);
    let known = folder.write("known.toml", fs::read(format!("{stored}/known.toml")).unwrap());
    assert!(fs::read_to_string(known).unwrap().contains("[[shrunk."));
    for more in ["--count 2", "--count 2 --seed 9"] {
        let gate = format!("{more} --known known.toml");
        folder.luadiff(&arguments(&target, &gate)).expect(0, &["not an exact gate", "1 known"]);
    }
    folder.luadiff(&["merge", stored, "--out", "all"]).expect(1, &["2 programs", "1 finding"]);
    folder.luadiff(&["merge", stored, "--out", "known", "--known", stored]).expect(0, &["1 known"]);
    folder.luadiff(&["replay", stored, "--target", &target]).expect(1, &["still differs"]);
    folder.luadiff(&arguments(&real_lua(), "--count 2 --record known.toml")).expect(0, &[]);
    assert!(
        fs::read_to_string(folder.path().join("known.toml")).unwrap().contains("[[fixed.repro]]")
    );
}
