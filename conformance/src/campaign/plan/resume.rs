//! Goes on with the campaign in a folder, unless what it found no longer says anything of the target.

use super::before::usable_record;
use super::{DEFAULT_BUDGET, Plan, Start};
use crate::campaign::store::{
    Budget, Conflict, Engines, Error, Known, Sample, Shard, Stage, State, Store, Terms,
};
use crate::compare::Setup;
use crate::files::is_same;
use crate::probe;

impl Plan {
    /// The start of a run in `store`: of a new campaign, or of the one there if it is to be resumed.
    pub(in crate::campaign) fn start(
        &self,
        mut setup: Setup,
        known: &Known,
        store: &Store,
    ) -> Result<Start, Error> {
        let folder = store.folder();
        let mut outputs = folder.outputs().chain([folder.path().to_owned()]);
        if let Some(path) = outputs.find(|own| known.paths.iter().any(|it| is_same(it, own))) {
            return Err(Error::OwnGate(path));
        }
        if setup.baseline.is_some() && !known.paths.is_empty() {
            return Err(Error::TwoGates);
        }
        if !(self.resume && folder.holds_campaign()) {
            store.ensure_vacant()?;
            return self.fresh(setup, known);
        }
        let (earlier, path) = (folder.state()?, folder.path().to_owned());
        let [stream] = earlier.streams[..] else { return Err(Error::Merged(path)) };
        let (samples, profile) = (folder.samples(&earlier)?, earlier.engines.terms.profile(&path)?);
        let mut engines = Engines { is_probed: earlier.engines.is_probed, ..Engines::of(&setup) };
        let asked = &mut setup.profile;
        asked.config.features = asked
            .config
            .features
            .difference(asked.config.undecided.difference(profile.config.features));
        engines.terms = Terms::of(if asked.as_probed.is_some() { &profile } else { asked });
        let conflict = (earlier.engines.conflict(&engines))
            .or_else(|| Conflict::of("seed", stream.seed, self.seed?))
            .or_else(|| Conflict::of("shard", stream.shard, self.shard?));
        if let Some(conflict) = conflict {
            return Err(Error::Changed { folder: path, conflict });
        }
        if known.paths.is_empty() && earlier.record.is_some() {
            return Err(Error::RecordNotGiven(path));
        }
        let mut state = State { engines, budget: self.resumed_budget(&earlier), ..earlier.clone() };
        state.as_files |= self.as_files;
        let record =
            usable_record(known, &State { as_files: self.as_files, ..state.clone() }, &setup);
        state.record = record.as_ref().ok().map(|(record, _)| (*record).clone());

        let Some(reason) = staleness(&earlier, &state, &samples) else {
            state.survey.inexact = record.err().filter(|_| !known.paths.is_empty());
            if earlier.engines.generator.is_none() {
                let remark = "An earlier luadiff began this campaign, perhaps with other programs or another build.";
                (state.engines.generator, state.survey.remarks) = (None, vec![remark.to_owned()]);
            }
            if let Budget::Seconds(_) = state.budget {
                state.tally.marks = None;
            }
            setup.profile = profile;
            let gaps =
                if state.survey.untested.is_empty() { probe::gaps(&setup) } else { Vec::new() };
            return Ok(Start {
                before: self.before(&state),
                state,
                setup,
                gaps,
                inherited: Vec::new(),
            });
        };
        if state.engines.is_probed {
            setup.profile = probe::profile_in(&setup, profile.config.dialect)?;
        }
        let (budget, shard) = (
            self.budget.unwrap_or(earlier.budget),
            Some(stream.shard).filter(|it| *it != Shard::WHOLE),
        );
        // A timed campaign is for new programs, so it keeps its seed only for the other shards.
        let keeps_seed = shard.is_some() || matches!(budget, Budget::Programs(_));
        let seed = self.seed.or(keeps_seed.then_some(stream.seed));
        let mut start =
            Self { budget: Some(budget), seed, shard, ..self.clone() }.fresh(setup, known)?;
        // A record cannot tell whether such a repro is an old bug, and runs the same programs anyway.
        let inherited = samples
            .into_iter()
            .filter(|it| it.own_stage() == Stage::Shrunk && start.state.record.is_none());
        start.inherited = inherited.map(|sample| sample.repro).collect();
        let kept = store.set_aside()?;
        start.state.survey.remarks = vec![format!(
            "The campaign began again, since {reason}. The earlier one is in {}.",
            kept.display()
        )];
        Ok(start)
    }

    /// A time is added to what the campaign has had. Without a budget it finishes its own, and if
    /// that time is up, runs as long as a new campaign would.
    fn resumed_budget(&self, state: &State) -> Budget {
        let spent = state.tally.seconds;
        let is_used_up = matches!(state.budget, Budget::Seconds(seconds) if seconds <= spent);
        match self.budget.or(is_used_up.then_some(DEFAULT_BUDGET)) {
            Some(Budget::Seconds(more)) => Budget::Seconds(spent + more),
            budget => budget.unwrap_or(state.budget),
        }
    }
}

/// Why the results of the `earlier` campaign cannot count for the one that is asked for `now`.
fn staleness(earlier: &State, now: &State, samples: &[Sample]) -> Option<&'static str> {
    let has_changed = |part: fn(&Engines) -> Option<&String>| {
        part(&earlier.engines).is_some_and(|then| part(&now.engines) != Some(then))
    };
    // A command can hide that it was rebuilt, so a verdict is never given without running it.
    let stream = now.streams[0];
    let is_done = matches!(now.budget, Budget::Programs(count) if stream.done >= stream.shard.share(count))
        && (earlier.unfinished.as_ref().map(Vec::is_empty))
            .unwrap_or_else(|| samples.iter().all(|it| it.stage != Stage::Saved));
    let reasons = [
        (has_changed(|it| it.target.build.as_ref()), "the target has been rebuilt"),
        (has_changed(|it| it.baseline.as_ref()?.build.as_ref()), "the baseline has been rebuilt"),
        (
            has_changed(|it| it.oracle.build.as_ref().filter(|_| it.oracle.is_command)),
            "the oracle has been rebuilt",
        ),
        (has_changed(|it| it.generator.as_ref()), "this luadiff generates other programs"),
        (earlier.record != now.record, "it is held to another record"),
        (earlier.as_files != now.as_files, "all programs are to run as files"),
        (is_done, "it had nothing left to run"),
    ];
    reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
}
