//! What a profile leaves untested, and why.
//!
//! An unfinished implementation lacks features, which is no bug. But a broken one fails probes too,
//! and must not pass because of that.

use std::sync::LazyLock;

use regex::bytes::Regex;
use serde::{Deserialize, Serialize};

use super::patience::{Impatient, probe_limits};
use super::{MARK, NOISE_PROBES, ProbedEngine, errors, features, forget_answers, prints};
use crate::compare::{Difference, Judge, Setup};
use crate::engine::{Ending, Outcome};
use crate::generate::{Dialect, ErrorFidelity, Feature, FeatureSet, IntegerWidth, Presence};
use crate::profile::Profile;
use crate::text::regex;

/// Something that a campaign does not hold the target to.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    /// That of a feature, or of one of the [`TERMS`].
    pub(crate) name: &'static str,
    pub(crate) reason: Reason,
    /// A script that shows it, with what each engine does.
    pub(crate) proof: Option<(Vec<u8>, Box<Difference>)>,
}

/// Why something is not tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    /// The target does not have it.
    Absent,
    /// The target has it, and its probe crashes, hangs or goes wrong.
    Misbehaves,
    /// Its probe is written with a feature that misbehaves.
    Blocked,
    /// A person's profile leaves it out, and its probe fails.
    Excused,
    /// The target passes its probe, but the profile or the oracle leaves it out.
    Unused,
    /// An engine runs in the user's folder or in the harness's process, where it could do harm.
    Unsafe,
    /// The target has it, and the baseline or the record did not.
    Gained,
    /// The target is embedded, and leaves it to its host.
    Hosted,
    /// The target words everyday errors as real Lua does, and many others its own way.
    OwnWording,
    /// The target is a tool that rewrites Lua, and may change what it shows.
    MayChange,
}

impl Reason {
    /// Whether a target that once had the thing has lost it.
    pub(crate) fn is_a_loss(self) -> bool {
        !matches!(self, Self::Unused | Self::Gained | Self::Unsafe | Self::Hosted | Self::MayChange)
    }
}

/// A way in which a profile can ask for less, other than by leaving out a feature.
struct Term {
    name: &'static str,
    is_asked: fn(&Profile) -> bool,
    /// A script on which a target that falls short differs under the strictest profile.
    script: fn(&Setup) -> Option<String>,
}

const ERROR_TEXT: &str = "error-text";

const TERMS: [Term; 5] = [
    Term {
        name: ERROR_TEXT,
        is_asked: |profile| profile.config.errors >= ErrorFidelity::Text,
        script: |setup| {
            errors::miss_at(ErrorFidelity::Text, setup, &setup.profile)
                .or_else(|| errors::in_own_words(setup, &setup.profile))
        },
    },
    Term {
        name: "error-lines",
        is_asked: |profile| profile.config.errors >= ErrorFidelity::Line,
        script: |setup| errors::miss_at(ErrorFidelity::Line, setup, &setup.profile),
    },
    Term {
        name: "errors-without-panics",
        is_asked: |profile| !profile.panics_are_errors,
        script: |_| Some(errors::FAULTS[0].to_owned()),
    },
    Term {
        name: "64-bit-integers",
        is_asked: |profile| {
            profile.config.integers == IntegerWidth::Bits64
                || profile.config.dialect < Dialect::Lua53
        },
        script: |_| Some("print(2147483647 + 1)".to_owned()),
    },
    Term {
        name: "output-without-debug-lines",
        is_asked: |profile| profile.noise.is_empty(),
        script: |_| Some(NOISE_PROBES[0].to_owned()),
    },
];

/// The names of all that `profile` holds a target to.
pub(crate) fn abilities(profile: &Profile) -> impl Iterator<Item = &'static str> {
    let features =
        profile.config.features.intersection(FeatureSet::of_dialect(profile.config.dialect));
    let terms = TERMS.iter().filter(|term| (term.is_asked)(profile));
    features.iter().map(Feature::name).chain(terms.map(|term| term.name))
}

/// The names of the terms that `profile` does not hold a target to.
pub(crate) fn terms_left_out(profile: &Profile) -> impl Iterator<Item = &'static str> {
    TERMS.iter().filter(|term| !(term.is_asked)(profile)).map(|term| term.name)
}

/// Tries on the target all that the setup's profile leaves out.
pub(crate) fn gaps(setup: &Setup) -> Vec<Gap> {
    let mut engine = ProbedEngine::running_as(&setup.target, &setup.target);
    let (target, profile) = (engine.spec.clone(), Profile::default());
    let mut strict = Setup { target, profile, limits: probe_limits(), ..setup.clone() };
    strict.profile.config.dialect = setup.profile.config.dialect;
    let mut judge = strict.judge();
    let mut gaps = feature_gaps(setup);
    let terms = TERMS.iter().filter(|term| !(term.is_asked)(&setup.profile));
    let terms: Vec<_> = terms.map(|term| (term, (term.script)(setup))).collect();
    if setup.target.answers().is_some() {
        let mut scripts: Vec<_> = terms.iter().filter_map(|(_, script)| script.clone()).collect();
        scripts.dedup();
        engine.run_each_alone(&scripts);
    }
    for (term, script) in terms {
        let proof = script.and_then(|script| proof(&mut judge, script));
        let reason = match proof {
            Some(_) if term.name == ERROR_TEXT && setup.profile.has_own_wording => {
                Reason::OwnWording
            }
            Some(_) => Reason::Absent,
            None => Reason::Unused,
        };
        gaps.push(Gap { name: term.name, reason, proof });
    }
    forget_answers(setup);
    gaps
}

fn proof(judge: &mut Judge, script: String) -> Option<(Vec<u8>, Box<Difference>)> {
    let difference = judge.screen(script.as_bytes()).into_difference()?;
    Some((script.into_bytes(), difference))
}

fn feature_gaps(setup: &Setup) -> Vec<Gap> {
    let Profile { config, failed_probe, left_to_host, .. } = &setup.profile;
    let left_out = FeatureSet::of_dialect(config.dialect).difference(config.features);
    let mut features: Vec<_> = left_out.iter().collect();
    // A probe needs all that is needed by the probes of what it needs, or nearly.
    features
        .sort_by_cached_key(|feature| feature.probe_needs().intersection(left_out).iter().count());
    if setup.target.answers().is_some() && setup.is_enclosed() {
        // This answers together those that a person has left out.
        features::supported(&setup.target, left_out.difference(*failed_probe));
    }
    let mut target = ProbedEngine::running_as(&setup.target, &Impatient::again(&setup.target));
    let mut judge =
        Setup { target: target.spec.clone(), limits: probe_limits(), ..setup.clone() }.judge();
    let mut broken = FeatureSet::default();
    let (mut gaps, open) = (Vec::new(), super::open_to(&setup.target));
    for feature in features {
        if open.contains(feature) {
            gaps.push((
                feature,
                Gap { name: feature.name(), reason: Reason::MayChange, proof: None },
            ));
            continue;
        }
        let needs = feature.probe_needs();
        let is_blocked = !needs.intersection(broken).is_empty();
        let is_unsafe =
            !setup.is_enclosed() && FeatureSet::needing_an_enclosure().contains(feature);
        let proof =
            (!is_blocked && !is_unsafe).then(|| proof(&mut judge, feature.probe())).flatten();
        let reason = match &proof {
            _ if is_unsafe => Reason::Unsafe,
            _ if left_to_host.contains(feature) => Reason::Hosted,
            _ if is_blocked => Reason::Blocked,
            None if !failed_probe.contains(feature) => Reason::Unused,
            Some(_) if !failed_probe.contains(feature) => Reason::Excused,
            Some((_, found))
                if needs.intersection(*failed_probe).is_empty()
                    && misbehaves(feature, &found.actual.ending, &mut target, &setup.profile) =>
            {
                Reason::Misbehaves
            }
            _ => Reason::Absent,
        };
        if matches!(reason, Reason::Misbehaves | Reason::Blocked) {
            broken.insert(feature);
        }
        gaps.push((feature, Gap { name: feature.name(), reason, proof }));
    }
    gaps.sort_by_key(|&(feature, _)| feature);
    gaps.into_iter().map(|(_, gap)| gap).collect()
}

fn is_refusal(message: &[u8]) -> bool {
    static REFUSAL: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"(?i)(?:not|n't) (?:yet )?(?:implemented|support)|unimplemented|unsupported|not yet|\b(?:todo|nyi)\b",
        )
    });
    REFUSAL.is_match(message)
}

/// Whether the `transcript` of a script shows a `string.dump` that is only a stub. Earlier releases
/// counted one as present, and gave a finding for it.
pub(crate) fn refuses_to_dump(source: &[u8], transcript: &[u8]) -> bool {
    FeatureSet::used_by(source).contains(Feature::StringDump) && is_refusal(transcript)
}

/// Whether a probe with this `ending` has failed in some other way than by the target's refusal.
fn misbehaves(
    feature: Feature,
    ending: &Ending,
    target: &mut ProbedEngine,
    profile: &Profile,
) -> bool {
    let is_transform = target.spec.is_transform();
    let mut run = |script: &str| target.run(script);
    let marked = format!("print(\"{MARK}\")\n{}", feature.probe());
    let panics = |outcome: Outcome| matches!(outcome.ending, Ending::Panic(_));
    match ending {
        _ if is_transform => !matches!(ending, Ending::Refused(_)),
        ending if is_refusal(ending.to_string().as_bytes()) => false,
        Ending::Limit(_) | Ending::Crash(_) => true,
        // A young implementation may panic for each error, or for all that it cannot parse.
        Ending::Panic(_) => {
            !profile.panics_are_errors && (prints(&run(&marked), MARK) || !panics(run("a = = 1")))
        }
        _ => feature.presence() == Presence::Compiled && prints(&run(&marked), MARK),
    }
}
