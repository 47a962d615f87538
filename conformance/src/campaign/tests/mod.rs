//! Whole campaigns against engines with planted faults.

mod gate;
mod verdict;

use std::num::NonZeroUsize;
use std::path::Path;

use tempfile::TempDir;

use super::run::{Progress, Watcher, conduct};
use super::store::{Budget, Store};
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
fn a_variant_that_looks_unlike_its_leader_is_shown_and_one_like_it_is_not() {
    let mut judge = faulty(&["modulo-truncates"]).judge();
    let mut finding_of = |script: &str| {
        let difference = judge.judge(script.as_bytes()).into_difference().unwrap();
        Finding::of_script(script.as_bytes(), &difference, None)
    };
    let variants =
        ["print(-5 % 3)", "t = {{}} t[-1 % 2].k = 0"].map(|it| finding_of(it).repro).into();
    let report = Finding { variants, shrunk: true, ..finding_of("print(-1 % 2)") }.to_string();
    assert!(report.contains("t[-1 % 2].k = 0") && !report.contains("-5 % 3"), "{report}");
}

#[test]
fn a_timed_run_does_not_blame_a_difference_that_only_a_batch_has() {
    struct Leaky(Box<dyn Engine>);

    impl Engine for Leaky {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            let mut outcome = self.0.run(source, limits);
            replace(&mut outcome, "(?m)^end$", "END");
            outcome
        }

        fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
            let mut outcomes: Vec<_> = sources.iter().map(|it| self.run(it, limits)).collect();
            outcomes.iter_mut().for_each(|it| replace(it, r"\A(.*)(\n.)", "$1 leaked$2"));
            outcomes
        }
    }

    let mut judge =
        Setup::new(EngineSpec::in_process("leaky", || Leaky(EngineSpec::oracle().start()))).judge();
    let (source, stop) = (b"print('a 1') print('b 2')", std::sync::atomic::AtomicBool::new(false));
    let found = judge.screen_batch([source]).remove(0).into_difference().unwrap();
    let (key, symptom) =
        (store::SampleKey::of_program(0, 0), crate::identity::symptoms(&found).remove(0));
    let sample =
        store::Sample::new(key, symptom, store::Role::Bug, Repro::new(source.to_vec(), &found));
    let mut reducer = shrink::Reducer::new(judge.setup(), Identifier::new(Dialect::Lua54));
    let stages = [true, false].map(|only_in_batch| {
        reducer
            .reduce(store::Sample { only_in_batch, ..sample.clone() }, source, &stop)
            .unwrap()
            .stage
    });
    assert_eq!(stages, [store::Stage::Dismissed, store::Stage::Vanished]);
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

/// Runs a count with one job, until so many programs are done.
fn stopped(setup: Setup, count: u64, after: u64, gate: Gate, folder: &Path) -> Summary {
    let (budget, jobs) = (Some(Budget::Programs(count)), NonZeroUsize::new(1));
    let plan = Plan { budget, jobs, ..Plan::default() };
    conduct(&plan, setup, &Store::lock(folder).unwrap(), gate, &mut StopAfter(after)).unwrap()
}

/// What must not depend on how a campaign was divided.
fn essence(summary: &Summary) -> impl PartialEq + std::fmt::Debug + use<> {
    let finding = |finding: &Finding| {
        (finding.id.clone(), finding.count, finding.sample, finding.repro.clone())
    };
    let findings: Vec<_> = summary.findings().iter().map(finding).collect();
    let tally = &summary.state.tally;
    (
        tally.programs,
        tally.agreed,
        tally.digest,
        tally.features.clone(),
        summary.state.as_record(),
        findings,
    )
}

#[test]
fn jobs_shards_and_a_resumed_run_all_give_the_programs_and_findings_of_a_plain_run() {
    let root = TempDir::new().unwrap();
    let folder = |name: &str| root.path().join(name);
    let target = tampered(|_, outcome| {
        replace(outcome, "(?m)^end$", "END");
        replace(outcome, "(?m)^(recursion.*)$", "$1 nil");
    });
    let setup = Setup::new(target);
    let campaign = |name: &str| Campaign::new(setup.clone()).count(60).folder(folder(name));
    let plain = campaign("plain").jobs(1).run().unwrap();
    assert!(plain.programs() == 60 && plain.findings().len() >= 2, "{plain}");

    let begun = stopped(setup.clone(), 60, 20, Gate::default(), &folder("resumed"));
    assert!((20..60).contains(&begun.programs()), "{begun}");
    let resumed = campaign("resumed").jobs(3).resume().run().unwrap();
    assert!(!resumed.to_string().contains("began again"), "{resumed}");
    assert_eq!(essence(&resumed), essence(&plain));

    let shards = [3, 1, 4, 2].map(|number| {
        assert_eq!(campaign(&number.to_string()).shard(number, 4).run().unwrap().programs(), 15);
        folder(&number.to_string())
    });
    assert_eq!(essence(&campaign("merged").merge(&shards).unwrap()), essence(&plain));
    assert_eq!(campaign("").replay(folder("merged")).unwrap().len(), plain.findings().len());
    let mended = Campaign::new(Setup::new(EngineSpec::oracle()));
    assert_eq!(mended.replay(folder("merged")).unwrap(), []);
}

#[test]
fn no_stage_knows_of_a_later_one() {
    let line = ["store", "plan", "explore", "judge", "gate", "shrink", "group", "report", "run"];
    let path = regex::Regex::new(r"campaign::(\w+|\{)|super::super").unwrap();
    let mut imports = 0;
    for (place, stage) in line.iter().enumerate().take(line.len() - 1) {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/campaign").join(stage);
        for file in std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]").next().unwrap();
            assert!(!(file.ends_with("mod.rs") && code.contains("super::")), "{file:?}");
            for found in path.captures_iter(code) {
                let used = found.get(1).map_or("", |it| it.as_str());
                assert!(line[..=place].contains(&used), "{file:?} uses {}", &found[0]);
                imports += 1;
            }
        }
    }
    assert!(imports > 20);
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
#[should_panic(expected = "assert_no_regressions(target, 3, ")]
fn a_failed_assertion_names_the_step_to_a_gate() {
    assert_conforms(tampered(|_, outcome| replace(outcome, "(?m)^end$", "END")), 3);
}

#[test]
#[should_panic(expected = "taken for Lua 5.3, since it was said to be")]
fn an_assertion_takes_the_dialect_that_it_is_given_and_says_so() {
    let target = tampered(|_, outcome| replace(outcome, "(?m)^end$", "END"));
    assert_conforms(target.in_dialect(Dialect::Lua53), 1);
}

#[test]
fn a_script_of_ones_own_is_shrunk_to_a_finding() {
    let lines = (0..100).map(|it| format!("print({it} % {})\n", if it == 61 { -7 } else { 7 }));
    let (script, setup) = (lines.collect::<String>(), faulty(&["modulo-truncates"]));
    let finding = crate::shrink(&setup, script.as_bytes()).unwrap();
    assert!(
        finding.repro().len() < 20 && finding.to_string().contains("expected : -"),
        "{finding}"
    );
    assert_eq!(crate::shrink(&setup, b"print(1)"), Err(crate::ShrinkError::Agrees));
    assert_eq!(
        setup.judge().judge(script.as_bytes()).to_string(),
        "different output, in line 62 of the output\n  expected : -2\n    actual : 5"
    );
}

#[test]
fn real_lua_conforms() {
    assert_conforms(EngineSpec::oracle(), 20);
}
