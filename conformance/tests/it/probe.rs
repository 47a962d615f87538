//! `luadiff probe` and profile files.

use luadiff::generate::{ErrorFidelity, Feature};
use luadiff::profile::Profile;

use crate::support::{Folder, real_lua};

fn probe(folder: &Folder, target: &str) -> Profile {
    let run = folder.luadiff(&["probe", "--target", target]);
    run.expect(0, &[]);
    Profile::load(folder.write("profile.toml", run.stdout)).unwrap()
}

fn load(text: impl AsRef<[u8]>) -> Result<Profile, String> {
    let folder = Folder::new();
    Profile::load(folder.write("my.toml", text)).map_err(|error| error.to_string())
}

#[test]
fn real_lua_has_the_default_profile() {
    assert_eq!(probe(&Folder::new(), &real_lua()), Profile::default());
}

#[test]
fn a_missing_function_is_left_out_and_nothing_else() {
    let folder = Folder::new();
    let found = probe(&folder, &folder.after_prelude("5.4", "string.pack = nil")).config.features;
    let missing: Vec<_> =
        Profile::default().config.features.difference(found).iter().map(Feature::name).collect();
    assert_eq!(missing, ["string-pack"]);
}

#[test]
fn error_fidelity_follows_what_the_messages_get_right() {
    for (rewrite, fidelity) in
        [("e:gsub('attempt', 'tried')", ErrorFidelity::Line), ("'oops'", ErrorFidelity::Raised)]
    {
        let folder = Folder::new();
        let prelude = format!(
            "function pcall(f, ...) return xpcall(f, function(e) return {rewrite} end, ...) end"
        );
        assert_eq!(probe(&folder, &folder.after_prelude("5.4", &prelude)).config.errors, fidelity);
    }
}

#[test]
fn a_profile_ignores_debug_lines_but_not_a_wrong_line_among_them() {
    let folder = Folder::new();
    let tracing = "local print, n = print, 0 print('constants: []') \
                   _G.print = function(v) n = n + 1 print('  [' .. n .. '] Call') print(v == 7 and 8 or v) end";
    let target = folder.after_prelude("5.4", tracing);
    folder.write("good.lua", "for i = 10, 30 do print(i) end");
    folder.write("bad.lua", "print(6) print(7)");
    let check = ["check", "good.lua", "bad.lua", "--target", &target];
    folder.luadiff(&check).expect(1, &["2 differ", "prints lines of its own"]);
    probe(&folder, &target);
    let run = folder.luadiff(&[&check[..], &["--profile", "profile.toml"]].concat());
    run.expect(1, &["agree         good.lua", "bad.lua: different output", "output line 2"]);
}

#[test]
fn a_debug_line_that_quotes_a_line_break_is_ignored_to_its_end() {
    let folder = Folder::new();
    let listing = r#"printf 'constants: [%b]\n' "$(grep -o '"[^"]*"' "$1" | tr -d '\n')""#;
    let target = folder.target("target.sh", &format!("{listing}; lua \"$1\" | sed 's/^7$/8/'"));
    folder.write("profile.toml", "format = 1\nignore-lines = ['constants: ']");
    folder.write("good.lua", ["#!lua\n", r#"a = "x\n\ny" print("") print(a)"#].concat());
    folder.write("bad.lua", r#"print("x\ny") print(7)"#);
    let check = ["check", "good.lua", "bad.lua", "--target", &target, "--profile", "profile.toml"];
    folder.luadiff(&check).expect(1, &["agree         good.lua", "output line 3"]);
}

#[test]
fn a_profile_survives_being_saved() {
    let mut profile = Profile::default();
    profile.config.errors = ErrorFidelity::Line;
    profile.config.features.remove(Feature::Pcall);
    profile.panics_are_errors = true;
    profile.noise = ["  #\t", "\"code\":\n"].map(String::from).into_iter().collect();
    let windows = format!("\u{feff}{}", profile.to_toml().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [profile.to_toml().into_bytes(), windows.into_bytes(), utf16] {
        assert_eq!(load(saved).as_ref(), Ok(&profile));
    }
}

#[test]
fn what_a_profile_leaves_out_has_its_default() {
    assert_eq!(load("format = 1\ndialect = 5.4"), Ok(Profile::default()));
}

#[test]
fn a_mistake_in_a_profile_is_named_with_its_line() {
    for (text, complaint) in [
        ("format = 1\r\n\r\nerors = 'text'", "my.toml, line 3: unknown key `erors`"),
        ("format = 1\nerrors = 'exact'", "line 2: unknown value `exact`"),
        ("format = 1\ndialect = '6.0'", "line 2: unknown dialect `6.0`"),
        (
            "format = 1\n[features]\npcal = false",
            "line 3: unknown feature `pcal`; did you mean `pcall`?",
        ),
        ("format = 2\nnew-key = 1", "line 1: this luadiff reads format 1, not 2"),
        ("errors = 'text'", "begins with `format = 1`"),
    ] {
        let message = load(text).unwrap_err();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn a_probe_starts_a_command_a_few_times_however_many_functions_it_lacks() {
    let folder = Folder::new();
    let log = folder.write("starts", "");
    let lacking = folder.after_prelude("5.4", "utf8, math, os.date, io.open = nil");
    let target =
        folder.target("counting.sh", &format!("echo >> '{}'; {lacking} \"$1\"", log.display()));
    let features = probe(&folder, &target).config.features;
    assert!(Profile::default().config.features.difference(features).iter().count() > 30);
    let starts = std::fs::read(log).unwrap().len();
    assert!(starts <= 10, "{starts} starts");
}

#[test]
fn a_feature_that_fails_only_beside_others_is_present() {
    let folder = Folder::new();
    let prelude = "local load = load function _G.load(text, ...) \
                   if text:find('__concat') or text:find('rawlen') then text = '' end \
                   return load(text, ...) end";
    assert_eq!(probe(&folder, &folder.after_prelude("5.4", prelude)), Profile::default());
}

#[test]
fn a_wrong_false_does_not_lower_what_must_match_in_errors() {
    let folder = Folder::new();
    let prelude = "local print = print function _G.print(first, ...) \
                   if first == false then first = true end print(first, ...) end";
    let profile = probe(&folder, &folder.after_prelude("5.4", prelude));
    assert_eq!(profile.config.errors, ErrorFidelity::Text);
}

#[test]
fn a_report_leaves_out_all_that_the_target_lacks() {
    let folder = Folder::new();
    let prelude = "function string.dump() error('not supported') end function pcall(f, ...) \
                   return xpcall(f, function(e) return (e:gsub('attempt', 'tried')) end, ...) end";
    let target = folder.after_prelude("5.4", prelude);
    let fuzz = ["fuzz", "--count", "1", "--jobs", "1", "--fail-on", "missing", "--target", &target];
    let run = folder.luadiff(&[&fuzz[..], &["--out", "out"]].concat());
    let left_out = run.stderr.lines().chain(run.stdout.lines()).find(|it| it.contains("left out:"));
    assert!(left_out.unwrap().ends_with("string-dump, error-text"), "{run:?}");
    let summary = std::fs::read(folder.path().join("out/summary.json")).unwrap();
    let had = serde_json::from_slice::<serde_json::Value>(&summary).unwrap()["had"].to_string();
    assert!(had.contains("string-rep") && !had.contains("string-dump"), "{had}");

    // An earlier release took the stub for a feature with a bug.
    let finding = "[[finding]]\nid = 'a'\n[[finding.repro]]\nkind = 'unexpected-error'\n\
                   source = 'string.dump(print)'\nexpected = ''\nactual = '[error: not supported]'";
    let had = "format = 3\nhad = ['string-dump']\n";
    for (text, is_lost) in [(format!("{had}{finding}"), false), (had.to_owned(), true)] {
        folder.write("old.toml", text);
        let run = folder.luadiff(&[&fuzz[..], &["--known", "old.toml"]].concat());
        assert_eq!(run.stdout.contains("no longer has string-dump"), is_lost, "{run:?}");
    }
}
