//! Whole campaigns against engines with planted faults.

mod recall;
mod verdict;

use std::num::NonZeroUsize;
use std::path::Path;

use tempfile::TempDir;

use super::conduct::Unwatched;
use super::*;
use crate::assert_conforms;
use crate::compare::{Setup, Verdict};
use crate::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use crate::generate::{Dialect, Feature};
use crate::identity::{Bug, Identifier, Repro};
use crate::selftest::planted::{self, Fault};
use crate::shrink::{Care, Options, ShrinkProgress, same_bug};
use crate::syntax;

const FIVE_FAULTS: [&str; 5] = [
    "sequential-assignment",
    "shared-loop-variable",
    "modulo-truncates",
    "countdown-stops-early",
    "and-gives-false",
];

/// Programs without the libraries meet those faults sooner, and are quicker to shrink.
const CORE_FEATURES: &str = "globals multiple-assignment blocks if numeric-for functions closures tables \
    floats arithmetic modulo logic comparison length varargs multiple-results";

fn faulty(names: &[&str]) -> Setup {
    let faults: Vec<_> = names.iter().map(|name| Fault::named(name).unwrap()).collect();
    Setup::new(planted::engine(&faults))
}

/// Real Lua, with what `change` makes of each script and its outcome.
fn tampered(change: fn(&[u8], &mut Outcome)) -> EngineSpec {
    struct Tampered(Box<dyn Engine>, fn(&[u8], &mut Outcome));

    impl Engine for Tampered {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            let mut outcome = self.0.run(source, limits);
            self.1(source, &mut outcome);
            outcome
        }
    }

    EngineSpec::in_process("tampered", move || Tampered(EngineSpec::oracle().start(), change))
}

fn replace(outcome: &mut Outcome, from: &str, to: &str) {
    let pattern = regex::bytes::Regex::new(&format!("(?-u){from}")).unwrap();
    outcome.output = pattern.replace_all(&outcome.output, to.as_bytes()).into_owned();
}

fn three_programs(tamper: fn(&[u8], &mut Outcome)) -> Campaign {
    Campaign::new(Setup::new(tampered(tamper))).count(3)
}

fn shouting() -> Campaign {
    three_programs(|_, outcome| replace(outcome, "(?m)^end$", "END"))
}

/// Runs `first` into a folder, and then `second` with that folder's known-findings file.
fn after(first: Campaign, second: Campaign) -> Summary {
    let folder = TempDir::new().unwrap();
    first.folder(folder.path()).run().unwrap();
    second.known(folder.path().join("known.toml")).run().unwrap()
}

#[test]
fn five_planted_faults_give_five_or_six_findings_that_cover_them_all() {
    let mut setup = faulty(&FIVE_FAULTS);
    setup.profile.config.features =
        CORE_FEATURES.split(' ').map(|name| Feature::from_name(name).unwrap()).collect();
    let summary = Campaign::new(setup).count(250).run().unwrap();
    assert!((5..=6).contains(&summary.findings().len()), "{summary}");
    for fault in FIVE_FAULTS {
        let mut judge = faulty(&[fault]).judge();
        let shows_it =
            |finding: &Finding| matches!(judge.judge(finding.repro()), Verdict::Differ(_));
        assert!(summary.findings().iter().any(shows_it), "no finding shows {fault}:\n{summary}");
    }
}

#[test]
fn a_bug_in_every_first_line_does_not_hide_one_further_down() {
    let target = tampered(|_, outcome| {
        replace(outcome, "(?m)^end$", "end 1");
        replace(outcome, r"\A(.*)(\n.)", "$1 nil$2");
    });
    let summary = Campaign::new(Setup::new(target)).count(3).run().unwrap();
    let shows_last_line =
        |repro: &Repro| repro.actual.ends_with(b" 1\n") && repro.expected.ends_with(b"end\n");
    assert!(summary.findings().iter().flat_map(Finding::repros).any(shows_last_line), "{summary}");
}

#[test]
fn a_campaign_shrinks_a_caught_error_to_the_error_itself() {
    let mut judge = faulty(&["modulo-truncates"]).judge();
    let source = b"print((pcall(function() local t = {[1] = {}} t[-1 % 2].k = 0 end)))";
    let bug = Bug::first(&judge.judge(source).into_difference().unwrap());
    let options = Options { care: Care::Quick, ..Options::default() };
    let repro = same_bug(&mut judge, &Identifier::new(Dialect::Lua54), source, &bug, options)
        .unwrap()
        .shrunk
        .source;
    assert_eq!(String::from_utf8_lossy(&repro), "print(-1 % 2)\n");
}

#[test]
fn a_later_line_that_differs_only_in_a_line_number_is_shrunk_too() {
    let target = tampered(|_, outcome| replace(outcome, "line (\\d+)", "line 1$1"));
    let source = b"print('line 1') local unused = {1, 2} print('second line 2')";
    let bug = Bug::at(b"second line 2\n", b"second line 12\n");
    let repro = same_bug(
        &mut Setup::new(target).judge(),
        &Identifier::new(Dialect::Lua54),
        source,
        &bug,
        Options::default(),
    );
    assert_eq!(String::from_utf8_lossy(&repro.unwrap().shrunk.source).lines().count(), 1);
}

#[test]
fn a_wrong_line_at_run_time_does_not_turn_into_one_in_a_syntax_error() {
    let target = tampered(|source, outcome| {
        let has_abs = memchr::memmem::find(source, b"math.abs").is_some();
        match &mut outcome.ending {
            Ending::CompileError(message) => message.insert("script.lua:".len(), b'9'),
            Ending::RuntimeError(message) if has_abs && message.starts_with(b"script.lua:") => {
                message.insert("script.lua:".len(), b'9')
            }
            _ => {}
        }
    });
    let (mut judge, source) = (Setup::new(target).judge(), b"local b = 1 print(math.abs({b}))");
    let bug = Bug::first(&judge.judge(source).into_difference().unwrap());
    for care in [Care::Quick, Care::Full] {
        let mut each_step = |step: ShrinkProgress| {
            assert!(syntax::parse(step.best).is_ok(), "{}", step.best.escape_ascii())
        };
        let options = Options { care, on_progress: Some(&mut each_step), ..Options::default() };
        let found = same_bug(&mut judge, &Identifier::new(Dialect::Lua54), source, &bug, options);
        assert_eq!(String::from_utf8_lossy(&found.unwrap().shrunk.source), "math.abs()\n");
    }
}

/// Stops a campaign once it has run this many programs.
struct StopAfter(u64);

impl Watcher for StopAfter {
    fn goes_on(&mut self, progress: Progress) -> bool {
        progress.programs < self.0
    }
}

fn run_in(folder: &Path, plan: &Plan, watcher: &mut impl Watcher) -> Summary {
    conduct(plan, &Store::lock(folder).unwrap(), Gate::default(), watcher).unwrap()
}

/// What must not depend on how a campaign was divided.
fn essence(summary: &Summary) -> impl PartialEq + std::fmt::Debug + use<> {
    let finding = |finding: &Finding| {
        (finding.id.clone(), finding.count, finding.sample, finding.repro.clone())
    };
    let findings: Vec<_> = summary.findings().iter().map(finding).collect();
    (summary.programs, summary.agreed, summary.digest, summary.features.clone(), findings)
}

#[test]
fn jobs_shards_and_a_resumed_run_all_give_the_programs_and_findings_of_a_plain_run() {
    let root = TempDir::new().unwrap();
    let folder = |name: &str| root.path().join(name);
    let target = tampered(|_, outcome| {
        replace(outcome, "(?m)^end$", "END");
        replace(outcome, "(?m)^(recursion.*)$", "$1 nil");
    });
    let plan = Campaign::new(Setup::new(target)).count(60).seed(7).jobs(1).plan;
    let plain = run_in(&folder("plain"), &plan, &mut Unwatched);
    assert!(plain.programs == 60 && plain.findings().len() >= 2, "{plain}");

    let stopped = run_in(&folder("resumed"), &plan, &mut StopAfter(20));
    assert!((20..60).contains(&stopped.programs), "{stopped}");
    let resuming =
        Plan { resume: true, jobs: NonZeroUsize::new(3), ..Plan::new(plan.setup.clone()) };
    assert_eq!(essence(&run_in(&folder("resumed"), &resuming, &mut Unwatched)), essence(&plain));

    let shards = [3, 1, 4, 2].map(|number| {
        let (path, shard) = (folder(&number.to_string()), format!("{number}/4").parse().ok());
        assert_eq!(run_in(&path, &Plan { shard, ..plan.clone() }, &mut Unwatched).programs, 15);
        Folder::new(&path)
    });
    let store = Store::lock(&folder("merged")).unwrap();
    let merged =
        Merge::read(&shards[0], &shards[1..]).unwrap().write(&store, &Gate::default()).unwrap();
    assert_eq!(essence(&merged), essence(&plain));
}

#[test]
fn a_run_in_which_nothing_could_be_compared_is_an_error() {
    let mut setup = Setup::new(EngineSpec::oracle());
    setup.oracle = tampered(|_, outcome| outcome.ending = Ending::Crash("boom".into()));
    let error = Campaign::new(setup).count(3).run().unwrap_err().to_string();
    assert!(
        error.contains("none of the 3 programs") && error.contains("3 oracle crash"),
        "{error}"
    );
}

#[test]
#[should_panic(expected = "print(\"end\")")]
fn a_failed_assertion_shows_the_shrunk_repro() {
    assert_conforms(tampered(|_, outcome| replace(outcome, "(?m)^end$", "END")), 3);
}

#[test]
fn real_lua_conforms() {
    assert_conforms(EngineSpec::oracle(), 20);
}
