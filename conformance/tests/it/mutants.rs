//! `luadiff fuzz --corpus`, and what a campaign does about targets without files.

use std::fs;

use luadiff::Campaign;
use luadiff::compare::Setup;
use luadiff::engine::{Engine, EngineSpec, Limits, Outcome};
use luadiff::generate::{Config, Feature, Program};
use luadiff::profile::Profile;

use crate::support::Folder;

#[test]
fn mutants_find_a_bug_that_the_tests_miss_and_the_finding_replays() {
    let folder = Folder::new();
    let test = "local lib = require 'lib' assert(lib.twice('ab', 1) == 'abab') assert(lib.twice('c', 2) == 'cccc')";
    let path = folder.write("tests/twice.lua", test);
    folder.write("tests/broken.lua", "x = = 1");
    folder.write("lib.lua", "return {twice = function(s, n) return string.rep(s, 2 * n) end}");
    let fault = "local rep = string.rep string.rep = function(s, n, ...) return rep(s, n == 0 and 1 or n, ...) end";
    let target = folder.after_prelude("5.4", fault);
    folder.luadiff(&["check", "--target", &target, "tests/twice.lua"]).expect(0, &[]);

    let fuzz = ["fuzz", "--target", &target, "--corpus", "tests", "--count", "64", "--out", "out"];
    folder.luadiff(&fuzz).expect(1, &["mutants of 1 script", "were not used: broken.lua"]);
    folder.luadiff(&["replay", "out"]).expect(1, &["still differs"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), test);

    folder.write("tests/twice.lua", "print(1)");
    folder.luadiff(&["fuzz", "--out", "out", "--resume"]).expect(2, &["the corpus is"]);
}

#[test]
fn no_mutant_reaches_outside_its_folder_even_on_a_path_that_only_the_target_takes() {
    let folder = Folder::new();
    let (victim, made) = (folder.write("victim", "intact"), folder.path().join("made"));
    for (name, act) in [
        ("remove", format!("os.remove({victim:?})")),
        ("write", format!("io.open({victim:?}, 'w'):close()")),
        ("execute", format!("os.execute('touch ' .. {made:?})")),
        ("popen", format!("io.popen('touch ' .. {made:?}):close()")),
    ] {
        folder.write(&format!("tests/{name}.lua"), format!("if is_target then {act} end"));
    }
    let target = folder.after_prelude("5.4", "is_target = true");
    let run = folder.luadiff(&[
        "fuzz",
        "--target",
        &target,
        "--corpus",
        "tests",
        "--count",
        "256",
        "--fail-fast",
    ]);
    assert!(run.stdout.contains("blocked"), "{}", run.stdout);
    assert_eq!(fs::read_to_string(victim).unwrap(), "intact");
    assert!(!made.exists());
}

#[test]
fn a_corpus_that_cannot_be_used_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.luadiff(&["fuzz", "--corpus", "absent"]).expect(2, &["cannot read absent"]);
    folder.write("tests/wide.lua", b"\xff\xfea\0");
    folder.luadiff(&["fuzz", "--corpus", "tests"]).expect(2, &["no .lua file", "wide.lua (UTF-16"]);
    assert!(!folder.path().join("luadiff-out").exists());
}

#[test]
fn a_profile_of_the_first_release_leaves_later_features_to_the_probe() {
    let folder = Folder::new();
    let profile = folder.write("old.toml", "format = 1");
    let fuzz = |target: &str, profile: &str| {
        folder.luadiff(&[
            "fuzz",
            "--target",
            target,
            "--profile",
            profile,
            "--count",
            "150",
            "--fail-fast",
        ])
    };
    let sandboxed = folder.after_prelude("5.4", "io.open, os.date = nil");
    fuzz(&sandboxed, "old.toml").expect(0, &["lacks them: files", "io-open", "os-date"]);
    folder.write("new.toml", "format = 1\n[features]\nos-date = true");
    fuzz(&sandboxed, "new.toml").expect(1, &["os.date"]);

    let opens_files = |config| {
        (0..200)
            .any(|index| Program::from_seed(0, index, config).features.contains(Feature::IoOpen))
    };
    let [usual, old] = [Config::default(), Profile::load(profile).unwrap().config];
    assert!(opens_files(&usual) && !opens_files(&old));
}

#[test]
fn an_engine_on_the_callers_thread_gets_no_program_that_makes_files() {
    struct Watched(Box<dyn Engine>);

    /// A program removes each file that it has made.
    fn makes_files(source: &[u8]) -> bool {
        let text = String::from_utf8_lossy(source);
        text.contains("os.remove('luadiff") || text.contains("os.remove(name)")
    }

    impl Engine for Watched {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            assert!(!makes_files(source));
            self.0.run(source, limits)
        }
    }

    let target = EngineSpec::in_process("watched", || Watched(EngineSpec::oracle().start()));
    let summary = Campaign::new(Setup::new(target)).count(150).run().unwrap();
    assert!(summary.to_string().contains("a folder of its own: files"), "{summary}");
    assert_eq!(summary.agreed(), 150, "{summary}");
    let usual = |index| Program::from_seed(0, index, &Config::default()).source;
    assert!(
        (0..150).any(|index| makes_files(&usual(index))),
        "the sign of such a program is stale"
    );
}
