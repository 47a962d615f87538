//! Settles the scripts that come before the programs: failed probes, and the repros of known findings.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::repeat;
use crate::campaign::plan::{Before, Start};
use crate::campaign::store::{
    Behaviour, Known, Lapse, Origin, Role, Sample, SampleKey, Survey, Untested, known_name,
};
use crate::compare::{Difference, Judge, RUNS, Severity, Verdict, Wait, Way};
use crate::generate::{ErrorFidelity, Feature};
use crate::identity::{Experiments, Repro, symptoms};
use crate::probe::{self, Gap, Reason};
use crate::text::{ADDRESS, Text, regex};

/// Fills in the survey of a campaign, and gives the samples that come of it.
pub(crate) fn survey(start: &mut Start, known: &mut Known) -> Vec<Sample> {
    let Start { state, setup, before, gaps, inherited } = start;
    let (is_exact, dialect) = (state.is_exact(), setup.profile.config.dialect);
    let tested: Vec<_> = probe::abilities(&setup.profile).collect();
    let mut samples = Vec::new();
    for Gap { name, reason, proof } in std::mem::take(gaps) {
        let had = if is_exact { tested.contains(&name) } else { known.had(name) };
        if let Some((script, found)) = &proof
            && reason == Reason::Misbehaves
            && (had || !is_exact)
        {
            let mut sample = sample(Origin::Probe, script, found, had);
            sample.symptom.label = name.to_owned();
            samples.push(sample);
        }
        let probe = proof.map(|(script, difference)| Repro::new(script, &difference));
        state.survey.untested.push(Untested { name: name.to_owned(), reason, probe });
    }
    // A target that is now taken for another version has lost what that version lacks.
    let is_foreign =
        |name: &&str| Feature::from_name(name).is_some_and(|it| !it.in_dialect(dialect));
    let had = known.had.iter().flatten().map(String::as_str);
    state.survey.include(had.filter(is_foreign), Reason::Absent);

    let mut judge = setup.judge();
    let needs_evidence = matches!(before, Before::Nothing);
    for (repro, least) in recheck(&mut judge, known, &mut state.survey, needs_evidence) {
        let Some(found) =
            confirmed(&mut judge, &repro).filter(|it| Severity::of(&repro.source, it) >= least)
        else {
            continue;
        };
        if repeat(&mut judge, &repro.source, &found, Way::File, least).1 != Behaviour::Wavers {
            samples.push(sample(Origin::Known, &repro.source, &found, true));
        }
    }
    for repro in inherited.iter() {
        let Some(found) = confirmed(&mut judge, repro) else { continue };
        let mut has_regressed = || {
            let (before, now) =
                repeat(&mut judge, &repro.source, &found, Way::File, Severity::Habit);
            before == Behaviour::Agrees && now != Behaviour::Wavers
        };
        samples.extend(
            (!is_exact || has_regressed())
                .then(|| sample(Origin::Known, &repro.source, &found, is_exact)),
        );
    }
    if matches!(before, Before::Accepted) { Vec::new() } else { samples }
}

fn confirmed(judge: &mut Judge, repro: &Repro) -> Option<Box<Difference>> {
    let limits = judge.limits_for(Wait::Settle, &repro.source);
    judge.within(limits, |judge| judge.judge(&repro.source)).into_difference()
}

fn sample(origin: Origin, script: &[u8], found: &Difference, was_right: bool) -> Sample {
    let (key, repro) = (SampleKey::of_script(origin, script), Repro::new(script.to_vec(), found));
    let role = if was_right { Role::Regression(repro.severity) } else { Role::Bug };
    Sample::new(key, symptoms(found).swap_remove(0), role, repro)
}

/// Runs each known repro. Gives those that seem to have got worse, with the least severity that is so.
fn recheck(
    judge: &mut Judge,
    known: &mut Known,
    survey: &mut Survey,
    needs_evidence: bool,
) -> Vec<(Repro, Severity)> {
    let (hasty, mut worse) = (judge.hasty_limits(), Vec::new());
    (survey.lapsed, survey.renewed) = Default::default();
    let entries = known.entries.iter().chain(&known.fixed);
    let sources = entries.flat_map(|entry| &entry.repros).map(|repro| &repro.source);
    let mut screened = judge.within(hasty, |judge| judge.screen_batch(sources)).into_iter();
    let open = known.entries.iter_mut().map(|entry| (entry, false));
    for (entry, was_fixed) in open.chain(known.fixed.iter_mut().map(|entry| (entry, true))) {
        let accepted = entry.repros.iter().map(|repro| repro.severity).max().filter(|_| !was_fixed);
        let runs = if entry.sometimes && !was_fixed { RUNS } else { 1 };
        for (repro, mut verdict) in entry.repros.iter_mut().zip(&mut screened) {
            let mut again = || judge.within(hasty, |judge| judge.screen(&repro.source));
            for _ in 0..runs {
                verdict =
                    if !was_fixed && shows(repro, &verdict, true) { verdict } else { again() };
            }
            // Another wrong output may be a new bug with the same trigger, so that counts only if
            // the output changes from run to run.
            let stands = !was_fixed
                && (shows(repro, &verdict, true)
                    || (shows(repro, &verdict, false) && again() != verdict));
            // Where messages are not compared, a wrong one agrees without being fixed.
            let is_hidden = judge.setup().profile.config.errors != ErrorFidelity::Text
                && repro.severity == Severity::Message;
            match verdict {
                Verdict::Agree if is_hidden => {}
                Verdict::Agree => _ = survey.lapsed.insert(known_name(repro), Lapse::Fixed),
                Verdict::Inconclusive(_) => {
                    _ = survey.lapsed.insert(known_name(repro), Lapse::Changed)
                }
                Verdict::Differ(found) if stands => {
                    if needs_evidence && repro.experiments.is_none() {
                        let experiments = Some(Experiments::run(judge, &repro.source, &found));
                        *repro = Repro { experiments, ..Repro::new(repro.source.to_vec(), &found) };
                    }
                }
                Verdict::Differ(found) => {
                    let now = Repro::new(repro.source.to_vec(), &found);
                    let least = Severity::ALL.into_iter().rfind(|it| Some(*it) > accepted);
                    worse
                        .extend(least.filter(|it| now.severity >= *it).map(|it| (now.clone(), it)));
                    survey.lapsed.insert(known_name(repro), Lapse::Changed);
                    survey.renewed.insert(known_name(repro), now);
                }
            }
        }
    }
    worse
}

/// Whether `verdict` shows the difference that `then` did. With `exactly`, so must the target's output.
fn shows(then: &Repro, verdict: &Verdict, exactly: bool) -> bool {
    let Verdict::Differ(difference) = verdict else { return false };
    let [then, now] =
        [then.clone(), Repro::new(then.source.to_vec(), difference)].map(|repro| Repro {
            expected: Text(without_paths(&repro.expected)),
            actual: Text(without_paths(&repro.actual)),
            ..repro
        });
    let is_equal =
        || ADDRESS.replace_all(&then.actual, b"") == ADDRESS.replace_all(&now.actual, b"");
    match (then.severity, now.severity) {
        // A hang prints more or less, and meets one limit or another, as the limits change.
        (Severity::Hang, Severity::Hang) => true,
        // A crash loses more or less of its output.
        (Severity::Crash, Severity::Crash) => then.id() == now.id(),
        _ => then.id() == now.id() && (!exactly || is_equal()),
    }
}

/// An output without the folders of the full paths in it, which differ from machine to machine.
pub(crate) fn without_paths(output: &[u8]) -> Vec<u8> {
    static FOLDERS: LazyLock<Regex> = LazyLock::new(|| regex(r#"(^|[\s'"(@;])/(?:[\w.@+-]+/)+"#));
    FOLDERS.replace_all(output, b"$1").into_owned()
}
