//! What the target is compared with beside the oracle: a baseline, a record, or nothing.
//!
//! Programs follow the features of that "before". Otherwise a lost feature would go untested, and a
//! gained one would change the programs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Plan, Start};
use crate::campaign::store::{Behaviour, Budget, Error, Known, Marks, Record, State, Terms};
use crate::compare::Setup;
use crate::engine::EngineSpec;
use crate::generate::FeatureSet;
use crate::probe::{self, Reason};
use crate::profile::Profile;

#[derive(Clone, Debug)]
pub(crate) enum Before {
    /// Every difference is a bug.
    Nothing,
    /// With whether it has been seen to crash.
    Baseline(Arc<AtomicBool>),
    Record(Arc<Marks>),
    /// A record is being written, so every difference is accepted.
    Accepted,
}

impl Before {
    /// Whether it may damage its memory, so that a crash which does not come again may be an old bug.
    pub(crate) fn may_crash(&self) -> bool {
        match self {
            Self::Baseline(has_crashed) => has_crashed.load(Ordering::Relaxed),
            Self::Record(marks) => {
                marks.0.values().any(|it| matches!(it, Behaviour::BreaksDown | Behaviour::Wavers))
            }
            Self::Nothing | Self::Accepted => false,
        }
    }
}

impl Plan {
    /// The start of a new campaign, once it is settled what its programs are held to.
    pub(super) fn with_gate(
        &self,
        mut state: State,
        mut own: Setup,
        known: &Known,
    ) -> Result<Start, Error> {
        let mut before = None;
        if let Some(baseline) = &own.baseline {
            before = Some(baseline_profile(baseline, &own).map_err(Error::Baseline)?);
        } else if !known.paths.is_empty() && !self.records {
            match usable_record(known, &state, &own) {
                Ok((record, profile)) => {
                    (before, state.as_files) = (Some(profile), record.as_files);
                    state.record = Some(record.clone());
                }
                // With no finding to accept, each old bug would be called new.
                Err(reason)
                    if known.entries.is_empty()
                        && known.record.as_ref().is_some_and(|it| !it.programs.0.is_empty()) =>
                {
                    return Err(Error::OtherPrograms(reason));
                }
                Err(reason) => state.survey.inexact = Some(reason),
            }
        }
        own.profile = decided(&own);
        let gaps = probe::gaps(&own);
        let setup = Setup { profile: before.unwrap_or_else(|| own.profile.clone()), ..own.clone() };
        let tested: Vec<_> = probe::abilities(&setup.profile).collect();
        let gained = probe::abilities(&own.profile).filter(|it| !tested.contains(it));
        state.survey.include(gained, Reason::Gained);
        state.engines.terms = Terms::of(&setup.profile);
        Ok(Start { before: self.before(&state), state, setup, gaps, inherited: Vec::new() })
    }

    pub(super) fn before(&self, state: &State) -> Before {
        match &state.record {
            _ if self.records => Before::Accepted,
            Some(record) => Before::Record(Arc::new(record.programs.clone())),
            None if state.is_exact() => Before::Baseline(Arc::default()),
            None => Before::Nothing,
        }
    }
}

/// The setup's profile, once a probe has decided what it leaves open.
fn decided(setup: &Setup) -> Profile {
    let mut profile = setup.profile.clone();
    probe::decide_features(setup, &mut profile);
    profile
}

fn baseline_profile(baseline: &EngineSpec, own: &Setup) -> Result<Profile, String> {
    let (dialect, found) = (own.profile.config.dialect, probe::find_dialect(baseline));
    // Whoever has overruled the probe for the target has done so for its older build too.
    if found.dialect != dialect && found.dialect != probe::find_dialect(&own.target).dialect {
        return Err(format!("the target is Lua {dialect}, but `{}` is {found}", baseline.name()));
    }
    let older =
        Setup { target: baseline.clone(), baseline: Some(own.target.clone()), ..own.clone() };
    let profile = match own.profile.is_probed() {
        true => probe::profile_in(&older, dialect),
        false => probe::strict_profile(&older, dialect).map(|_| decided(&older)),
    };
    profile.map_err(|error| error.to_string())
}

/// The record of the programs that `state` is about to run, with its profile, or why there is none.
pub(super) fn usable_record<'a>(
    known: &'a Known,
    state: &State,
    own: &Setup,
) -> Result<(&'a Record, Profile), String> {
    let record = known.record.as_ref().ok_or("there is no record of which programs agreed")?;
    let Record { seed, count, generator, oracle, .. } = record;
    let profile = record.terms.profile(&known.paths[0]).map_err(|error| error.to_string())?;
    // What a person's profile leaves open is taken from the record.
    let mut asked = own.profile.clone();
    let open = asked.config.undecided;
    asked.config.features =
        asked.config.features.difference(open.difference(profile.config.features));
    let is_harmful =
        !profile.config.features.intersection(FeatureSet::needing_an_enclosure()).is_empty();
    let obstacles = [
        (known.accepting_files > 1, "a record accepts nothing that another file lists".into()),
        (
            state.budget != Budget::Programs(*count)
                || state.streams[0].seed != *seed
                || own.corpus.is_some(),
            format!("the record is of --count {count} --seed {seed}"),
        ),
        (
            asked.config.dialect != profile.config.dialect
                || (!(own.profile.is_probed() && record.is_probed) && asked != profile),
            "the record is of another profile or dialect".into(),
        ),
        (
            state.engines.generator.as_ref() != Some(generator),
            "the record is of the programs of another luadiff".into(),
        ),
        (
            state.engines.oracle_version() != *oracle,
            format!("the record is of the oracle {oracle}"),
        ),
        (state.as_files && !record.as_files, "the record was written without --as-files".into()),
        (
            is_harmful && !own.is_enclosed(),
            "the record's programs need a folder of their own".into(),
        ),
        (record.programs.0.len() as u64 >= *count, "no program of the record agreed".into()),
    ];
    let obstacle = obstacles.into_iter().find(|(is_there, _)| *is_there);
    obstacle.map_or(Ok((record, profile)), |(_, reason)| Err(reason))
}
