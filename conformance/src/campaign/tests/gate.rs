//! The exact gates. Most tests put the same two builds to a baseline and to a record.

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering};

use super::verdict::{has, probed, severities, without_goto};
use super::*;
use crate::compare::Severity;

const PROGRAMS: u64 = 40;

/// Real Lua that goes wrong in each line which has one of `words`.
fn wrong_in(words: &'static str) -> EngineSpec {
    struct Wrong(Box<dyn Engine>, &'static str);

    impl Engine for Wrong {
        fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
            let mut outcome = self.0.run(source, limits);
            replace(&mut outcome, &format!("(?m)^({})", self.1), "$1!");
            outcome
        }
    }

    EngineSpec::in_process("wrong", move || Wrong(EngineSpec::oracle().start(), words))
}

fn whole() -> EngineSpec {
    tampered(|_, _| {})
}

const OLD: &str = "iterator";
const OLD_AND_NEW: &str = "iterator|end$";

fn counted(target: EngineSpec) -> Campaign {
    Campaign::new(Setup::new(target)).count(PROGRAMS)
}

/// The summaries of `new`, held to `old` as a baseline and as a record.
fn both_gates(old: Campaign, baseline: EngineSpec, new: Campaign) -> [Summary; 2] {
    let folder = TempDir::new().unwrap();
    let record = folder.path().join("known.toml");
    old.record(&record).unwrap();
    let summaries = [new.clone().baseline(baseline), new.known(record)].map(|it| it.run().unwrap());
    assert!(summaries.iter().all(Summary::is_exact));
    summaries
}

fn gated(old: EngineSpec, new: EngineSpec) -> [Summary; 2] {
    both_gates(counted(old.clone()), old, counted(new))
}

#[test]
fn old_bugs_are_counted_and_never_shrunk() {
    for summary in gated(wrong_in(OLD), wrong_in(OLD)) {
        let tally = &summary.state.tally;
        assert!(
            (1..PROGRAMS).contains(&tally.compared) && tally.compared == tally.agreed,
            "{summary}"
        );
        assert!(
            summary.state.samples == Some(0) && summary.to_string().ends_with("No regressions."),
            "{summary}"
        );
        assert!(summary.to_string().contains("No compared program used these: "), "{summary}");
    }
}

#[test]
fn a_new_bug_fails_both_gates_with_a_repro_that_agreed_before() {
    for summary in gated(wrong_in(OLD), wrong_in(OLD_AND_NEW)) {
        assert_eq!(severities(&summary), [Severity::Wrong], "{summary}");
        for repro in summary.findings()[0].repros() {
            assert_eq!(Setup::new(wrong_in(OLD)).judge().judge(&repro.source), Verdict::Agree);
        }
    }
}

#[test]
fn a_fix_is_reported_and_fails_nothing() {
    let [baseline, record] = gated(wrong_in("iterator|values"), wrong_in("values"));
    assert!(baseline.to_string().contains("first went wrong in: iterator"), "{baseline}");
    assert!(record.to_string().contains("can be tightened"), "{record}");
    assert_eq!([severities(&baseline), severities(&record)], [[], []]);
}

#[test]
fn a_bug_that_only_spoiled_programs_show_is_found_as_a_lead() {
    // Each program with that line has the old bug too.
    let old = || {
        tampered(|source, outcome| {
            outcome.output.extend(b"old\n".iter().filter(|_| has(source, "#")))
        })
    };
    let new = tampered(|source, outcome| {
        if has(source, "#") || source.len() < 100 {
            replace(outcome, "(?m)^end$", "END");
        }
        outcome.output.extend(b"old\n".iter().filter(|_| has(source, "#")));
    });
    let summary = counted(new).baseline(old()).run().unwrap();
    assert!(summary.state.tally.leads.count > 0 && summary.findings().len() == 1, "{summary}");
    assert_eq!(summary.findings()[0].repro(), b"print(\"end\")\n");
}

#[test]
fn a_fix_that_lets_programs_reach_an_old_crash_is_no_regression() {
    fn crash(source: &[u8], outcome: &mut Outcome) {
        if has(source, "elseif") {
            outcome.ending = Ending::Crash("SIGFPE".into());
        }
    }
    let stops_early =
        tampered(|source, outcome| match has(source, "elseif") && has(source, "function") {
            true => *outcome = Outcome::new([], Ending::RuntimeError("early".into())),
            false => crash(source, outcome),
        });
    for summary in gated(stops_early, tampered(crash)) {
        assert!(summary.state.tally.leads.count > 0 && summary.findings().is_empty(), "{summary}");
    }
}

#[test]
fn a_target_that_wavers_as_it_did_is_listed_and_passes() {
    static RUNS: AtomicU64 = AtomicU64::new(0);
    let wavering = || {
        tampered(|source, outcome| {
            let run = RUNS.fetch_add(1, Ordering::Relaxed);
            if source.len() > 1000
                && source.len().is_multiple_of(2)
                && xxhash_rust::xxh3::xxh3_64(&run.to_le_bytes()).is_multiple_of(2)
            {
                outcome.output.extend(b"stray\n");
            }
        })
    };
    for summary in both_gates(
        counted(wavering()).count(100).jobs(1),
        wavering(),
        counted(wavering()).count(100).jobs(1),
    ) {
        assert!(
            summary.findings().is_empty() && summary.to_string().contains("only sometimes"),
            "{summary}"
        );
    }
}

#[test]
fn a_lost_feature_is_a_regression_and_a_gained_one_is_only_reported() {
    for summary in both_gates(probed(whole()), whole(), probed(without_goto())) {
        assert!(
            summary.failures().count() > 0 && summary.to_string().contains("goto"),
            "{summary}"
        );
    }
    for summary in both_gates(probed(without_goto()), without_goto(), probed(whole())) {
        assert!(
            summary.findings().is_empty() && summary.to_string().contains("the record: goto."),
            "{summary}"
        );
    }
}

#[test]
fn fail_on_applies_to_the_severity_of_a_regression() {
    let reworded =
        || tampered(|_, outcome| replace(outcome, "attempt to concatenate", "tried to join"));
    let new = counted(reworded()).fail_on(Severity::Wrong);
    for summary in both_gates(counted(whole()), whole(), new) {
        assert!(summary.new_findings().count() > 0 && severities(&summary).is_empty(), "{summary}");
    }
}

#[test]
fn no_likeness_to_a_known_bug_excuses_a_regression() {
    let in_some = || {
        tampered(|source, outcome| {
            if has(source, "//") || source.len() < 100 {
                replace(outcome, "(?m)^end$", "END");
            }
        })
    };
    let in_all = || shouting().count(PROGRAMS);
    assert_eq!(severities(&after(counted(in_some()), in_all().seed(1))), []);
    assert_eq!(severities(&after(counted(in_some()), in_all())), [Severity::Wrong]);
}

#[test]
fn a_fixed_bug_that_comes_back_fails_although_no_program_of_the_gate_shows_it() {
    let folder = TempDir::new().unwrap();
    let [first, record] = ["first", "known.toml"].map(|it| folder.path().join(it));
    let found = shouting().folder(&first).run().unwrap();
    let few = |target| Campaign::new(Setup::new(target)).count(3);
    few(EngineSpec::oracle()).known(&first).record(&record).unwrap();
    let back = || {
        tampered(|source, outcome| {
            if source.len() < 100 {
                replace(outcome, "(?m)^end$", "END");
            }
        })
    };
    // Renewing the file keeps them.
    few(EngineSpec::oracle()).record(&record).unwrap();
    assert_eq!(severities(&few(EngineSpec::oracle()).known(&record).run().unwrap()), []);
    for gate in [few(back()), few(back()).seed(1)] {
        let summary = gate.known(&record).run().unwrap();
        assert!(summary.agreed() == 3 && summary.failures().count() == 1, "{summary}");
        assert_eq!(summary.findings()[0].repro(), found.findings()[0].repro());
    }
    few(back()).record(&record).unwrap();
    let accepted = few(back()).known(&record).run().unwrap();
    assert!(accepted.to_string().ends_with("No regressions, 1 known."), "{accepted}");
}

#[test]
fn a_record_of_other_programs_is_never_used() {
    let folder = TempDir::new().unwrap();
    let record = folder.path().join("known.toml");
    counted(wrong_in(OLD)).record(&record).unwrap();
    let text = fs::read_to_string(&record).unwrap();
    let refusal = |campaign: Campaign| campaign.known(&record).run().unwrap_err().to_string();
    let mut narrower = Setup::new(wrong_in(OLD));
    narrower.profile.config.features.remove(Feature::Goto);
    assert!(refusal(counted(wrong_in(OLD)).seed(1)).contains("--count 40 --seed 0"));
    assert!(refusal(counted(wrong_in(OLD)).count(41)).contains("--count 40 --seed 0"));
    assert!(refusal(Campaign::new(narrower).count(PROGRAMS)).contains("another profile"));
    for (key, other) in [("generator = \"", "generator = \"0"), ("digest = ", "digest = 7 #")] {
        fs::write(&record, text.replace(key, other)).unwrap();
        assert!(refusal(counted(wrong_in(OLD))).contains("another luadiff"), "{key}");
    }
}

#[test]
fn a_record_holds_no_path() {
    let folder = TempDir::new().unwrap();
    let target = || {
        tampered(|source, outcome| {
            if has(source, "//") {
                outcome.ending =
                    Ending::Panic("/home/me/lua/src/vm.rs:1:1: in /home/me/a.lua".into());
            }
        })
    };
    counted(target()).folder(folder.path()).run().unwrap();
    let record = folder.path().join("known.toml");
    let text = fs::read_to_string(&record).unwrap();
    assert!(text.contains("vm.rs:1:1") && !text.contains("/home"), "{text}");
    for seed in [0, 1] {
        let summary = counted(target()).seed(seed).known(&record).run().unwrap();
        assert!(
            summary.to_string().ends_with(", 1 known.") && severities(&summary).is_empty(),
            "{summary}"
        );
    }
}

#[test]
fn shards_of_a_gate_merge_to_what_one_run_finds() {
    let root = TempDir::new().unwrap();
    let record = root.path().join("known.toml");
    counted(wrong_in(OLD)).record(&record).unwrap();
    let new = counted(wrong_in(OLD_AND_NEW));
    for (name, gate) in
        [("old", new.clone().baseline(wrong_in(OLD))), ("record", new.known(record))]
    {
        let shards = [1, 2].map(|number| {
            let folder = root.path().join(format!("{name}-{number}"));
            gate.clone().shard(number, 2).folder(&folder).run().unwrap();
            folder
        });
        let merged = gate.merge(&shards).unwrap();
        assert!(merged.is_exact() && merged.failures().count() == 1, "{merged}");
        assert_eq!(essence(&merged), essence(&gate.run().unwrap()));
    }
}

#[test]
fn a_baseline_that_is_of_no_use_is_an_error() {
    let refusal = |baseline| shouting().baseline(baseline).run().unwrap_err().to_string();
    assert!(refusal(EngineSpec::oracle_for(Dialect::Lua53)).contains("is Lua 5.3"));
    assert!(refusal(wrong_in("end$")).contains("no program agreed before"));
}

#[test]
fn one_crash_is_a_regression_where_there_was_none() {
    static CRASHES_LEFT: AtomicU64 = AtomicU64::new(0);
    let crashes_once = tampered(|source, outcome| {
        if has(source, "print(\"end\")") && CRASHES_LEFT.swap(0, Ordering::Relaxed) > 0 {
            outcome.ending = Ending::Crash("SIGSEGV".into());
        }
    });
    let folder = TempDir::new().unwrap();
    let (record, new) = (folder.path().join("known.toml"), counted(crashes_once).count(3));
    new.record(&record).unwrap();
    for gate in [new.clone().baseline(whole()), new.known(record)] {
        CRASHES_LEFT.store(1, Ordering::Relaxed);
        assert_eq!(severities(&gate.run().unwrap()), [Severity::Crash]);
    }
}
