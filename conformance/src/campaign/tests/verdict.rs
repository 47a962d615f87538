//! When a campaign passes, and what it says of all that it lets through.

use std::collections::BTreeSet;
use std::sync::Mutex;

use memchr::memmem;

use super::*;
use crate::campaign::store::Known;
use crate::compare::Severity;
use crate::engine::Limit;
use crate::probe;

pub(super) fn has(source: &[u8], text: &str) -> bool {
    memmem::find(source, text.as_bytes()).is_some()
}

pub(super) fn probed(target: EngineSpec) -> Campaign {
    let mut setup = Setup::new(target);
    setup.profile = probe::profile(&setup).unwrap();
    Campaign::new(setup).count(3)
}

pub(super) fn severities(summary: &Summary) -> Vec<Severity> {
    summary.failures().map(Finding::severity).collect()
}

pub(super) fn without_goto() -> EngineSpec {
    tampered(|source, outcome| {
        if has(source, "goto") {
            *outcome = Outcome::new([], Ending::CompileError("'=' expected".into()));
        }
    })
}

#[test]
fn an_absent_feature_is_named_and_fails_nothing() {
    let summary = probed(without_goto()).run().unwrap();
    assert!(
        summary.to_string().ends_with("the target lacks them: goto.\nNo findings."),
        "{summary}"
    );
    assert_conforms(without_goto(), 3);
}

#[test]
fn a_feature_that_is_not_implemented_is_absent_even_if_it_panics() {
    let target = tampered(|source, outcome| {
        if has(source, "goto") {
            *outcome = Outcome::new([], Ending::Panic("src/vm.rs:1:1: not yet implemented".into()));
        }
    });
    assert_eq!(severities(&probed(target).run().unwrap()), []);
}

#[test]
fn a_feature_that_misbehaves_is_one_finding_shrunk_from_its_probe() {
    let target = || {
        tampered(|source, outcome| {
            if has(source, "while") && outcome.ending == Ending::Returned {
                *outcome = Outcome::new([], Ending::Crash("SIGSEGV".into()));
            }
        })
    };
    let alone = probed(target()).run().unwrap();
    for summary in [&alone, &after(probed(EngineSpec::oracle()), probed(target()))] {
        assert_eq!(severities(summary), [Severity::Crash], "{summary}");
        assert!(summary.findings()[0].repro().len() < 25, "{summary}");
        assert!(summary.to_string().contains("they misbehave: while."), "{summary}");
    }
    assert_eq!(severities(&after(probed(target()), probed(target()))), []);

    let mut by_choice = Setup::new(target());
    [Feature::While, Feature::Break]
        .into_iter()
        .for_each(|it| by_choice.profile.config.features.remove(it));
    let summary = Campaign::new(by_choice).count(1).run().unwrap();
    assert!(summary.to_string().contains("leaves them out: while, break."), "{summary}");
}

#[test]
fn a_feature_or_a_term_that_was_lost_is_missing() {
    let vague = tampered(|_, outcome| replace(outcome, "attempt to", "tried to"));
    for (target, lost) in [(without_goto(), "goto"), (vague, "error-text")] {
        // With another seed, the file is no record of the programs.
        let summary = after(probed(EngineSpec::oracle()), probed(target.clone()).seed(1));
        assert_eq!(severities(&summary), [Severity::Missing], "{summary}");
        assert!(summary.to_string().contains(&format!("no longer has {lost}")), "{summary}");
        assert!(summary.to_string().contains("not an exact gate"), "{summary}");
        assert_eq!(severities(&after(probed(target.clone()), probed(target).seed(1))), []);
    }
}

#[test]
fn a_known_finding_that_no_longer_differs_is_reported_as_fixed() {
    let summary = after(shouting(), probed(EngineSpec::oracle()));
    assert!(summary.to_string().contains("are fixed: output-"), "{summary}");
    assert!(!after(shouting(), shouting()).to_string().contains("fixed"));
}

#[test]
fn a_known_wrong_value_does_not_accept_a_crash_of_the_same_script() {
    let crashing = tampered(|_, outcome| {
        if outcome.lines().any(|line| line == b"end\n") {
            outcome.ending = Ending::Crash("SIGSEGV".into());
        }
    });
    let summary = after(shouting(), Campaign::new(Setup::new(crashing)).count(3));
    assert_eq!(severities(&summary), [Severity::Crash], "{summary}");
}

#[test]
fn the_worst_finding_comes_first_and_fail_on_sets_which_ones_fail() {
    let target = tampered(|source, outcome| {
        replace(outcome, "(?m)^end$", "END");
        if has(source, "//") {
            outcome.ending = Ending::Crash("SIGFPE".into());
        }
    });
    let campaign = Campaign::new(Setup::new(target)).count(12);
    let summary = campaign.clone().run().unwrap();
    let found = severities(&summary);
    assert!(found.is_sorted_by(|a, b| a >= b) && found.ends_with(&[Severity::Wrong]), "{summary}");
    let summary = campaign.fail_on(Severity::Hang).run().unwrap();
    assert_eq!(severities(&summary), [Severity::Crash], "{summary}");
    assert!(summary.to_string().contains("Too mild to fail the run"), "{summary}");
}

#[test]
fn a_difference_that_never_shows_again_fails_the_run_until_it_is_known() {
    static SEEN: Mutex<BTreeSet<Vec<u8>>> = Mutex::new(BTreeSet::new());
    let once = |seed| {
        let target = tampered(|source, outcome| {
            if outcome.output.ends_with(b"end\n") && SEEN.lock().unwrap().insert(source.to_vec()) {
                outcome.output.extend(b"stray\n");
            }
        });
        Campaign::new(Setup::new(target)).count(3).seed(seed).jobs(1)
    };
    let folder = TempDir::new().unwrap();
    let summary = once(1).folder(folder.path()).run().unwrap();
    assert_eq!(severities(&summary), [Severity::Wrong], "{summary}");
    assert!(summary.to_string().contains("DIFFERS ONLY SOMETIMES"), "{summary}");
    let summary = once(2).known(folder.path()).run().unwrap();
    assert!(summary.to_string().ends_with("No new findings, 1 known."), "{summary}");
}

#[test]
fn a_sample_that_is_left_unshrunk_does_not_pass_for_a_known_bug() {
    let folder = TempDir::new().unwrap();
    shouting().folder(folder.path().join("known")).run().unwrap();
    let target = tampered(|_, outcome| {
        replace(outcome, "(?m)^end$", "END");
        replace(outcome, r"\A(.*)(\n.)", "$1 nil$2");
    });
    let gate =
        Gate { known: Known::load(&[folder.path().join("known")]).unwrap(), ..Gate::default() };
    let summary = stopped(Setup::new(target), 3, 1, gate, &folder.path().join("stopped"));
    assert!(summary.failures().any(|finding| !finding.shrunk), "{summary}");
}

#[test]
fn a_large_share_of_inconclusive_programs_is_no_pass() {
    let mut setup = Setup::new(EngineSpec::oracle());
    setup.oracle = tampered(|source, outcome| {
        if source.len() % 3 == 0 {
            outcome.ending = Ending::Limit(Limit::Memory);
        }
    });
    let error = Campaign::new(setup).count(30).run().unwrap_err().to_string();
    assert!(error.contains("of the 30 programs were inconclusive"), "{error}");
}

#[test]
fn a_target_that_words_its_errors_its_own_way_gets_one_finding_for_that() {
    let target = || {
        tampered(|_, outcome| {
            let words = regex::bytes::Regex::new("bad argument|near|invalid|malformed").unwrap();
            replace(outcome, words.as_str(), "no such");
            if let Ending::RuntimeError(message) = &mut outcome.ending {
                *message = words.replace_all(message, b"no such").into_owned();
            }
        })
    };
    let summary = probed(target()).count(60).run().unwrap();
    assert_eq!(severities(&summary), [Severity::Message], "{summary}");
    assert_eq!(summary.findings()[0].id(), "own-wording");
    assert_eq!(severities(&after(probed(target()), probed(target()))), []);
}

#[test]
fn a_mild_finding_gets_one_line_below_a_worse_one() {
    let target = tampered(|_, outcome| {
        replace(outcome, "(?m)^end$", "END");
        replace(outcome, "attempt to index", "tried to index");
    });
    let summary = Campaign::new(Setup::new(target)).count(40).run().unwrap().to_string();
    assert!(summary.starts_with("[wrong]") && summary.contains("\nalso [message]"), "{summary}");
}

#[test]
fn failing_fast_stops_at_a_new_finding_but_not_at_a_known_one() {
    let summary = shouting().count(u64::from(u32::MAX)).fail_fast().run().unwrap();
    assert!(summary.failures().any(|finding| finding.shrunk), "{summary}");
    assert_eq!(after(shouting(), shouting().count(30).fail_fast()).programs(), 30);
}

#[test]
fn a_target_that_has_become_an_older_version_has_lost_features() {
    let older = probe::setup(EngineSpec::oracle_for(Dialect::Lua53)).unwrap();
    let summary = after(probed(EngineSpec::oracle()), Campaign::new(older).count(3));
    assert_eq!(severities(&summary), [Severity::Missing], "{summary}");
}
