//! Joins the folders of shards, or of campaigns with different seeds, into one.

use crate::campaign::gate::Gate;
use crate::campaign::group::Unshrunk;
use crate::campaign::report::{self, Summary};
use crate::campaign::shrink::Ledger;
use crate::campaign::store::{
    Budget, Conflict, Engines, Error, Folder, Shard, Stage, State, Store, Stream,
};
use crate::identity::Identifier;
use crate::probe::Reason;

/// Writes the joined campaign to the empty folder that `out` locks, once all are found fit for that.
pub(crate) fn merge(
    folders: &[Folder],
    out: impl FnOnce() -> Result<Store, Error>,
    gate: &Gate,
) -> Result<Summary, Error> {
    let (mut parts, mut samples, mut unfinished) =
        (Vec::<(&Folder, State)>::new(), Vec::new(), Vec::new());
    for folder in folders {
        let state = folder.state()?;
        if let Some((earlier, reason)) =
            parts.iter().find_map(|(it, other)| Some((it, obstacle(other, &state)?)))
        {
            let (first, second) = (earlier.path().to_owned(), folder.path().to_owned());
            return Err(Error::Unmergeable { first, second, reason });
        }
        samples.extend(folder.samples(&state)?.into_iter().map(|sample| (folder, sample)));
        // A shard that an earlier merge lacked may be among these.
        let own = state.unfinished().into_iter().filter(|it| it.ends_with(State::STOPPED));
        unfinished.extend(own.map(|reason| format!("{}: {reason}", folder.path().display())));
        parts.push((folder, state));
    }
    let mut parts = parts.into_iter().map(|(_, state)| state);
    let mut state = parts.next().ok_or(Error::NothingRun)?;
    for part in parts {
        let builds =
            |it: &Engines| [Some(&it.target), it.baseline.as_ref()].map(|it| it?.build.clone());
        if builds(&part.engines) != builds(&state.engines) {
            state.survey.remarks.push("The folders did not all run the same build.".to_owned());
        }
        state.as_files &= part.as_files;
        state.streams.extend(part.streams);
        state.tally.add(part.tally);
        state.survey.add(part.survey);
    }
    state.streams.sort();
    state.survey.remarks.dedup();
    // The first release took no survey, so all that is known of a feature is that it was left out.
    state.survey.include(state.engines.terms.left_out(), Reason::Excused);
    state.survey.inexact = inexactness(&state, gate)?;
    unfinished.extend(missing_shards(&state));
    // Every shard has the samples of the probes, and the one that got furthest is kept.
    samples.sort_by_key(|(_, sample)| sample.stage == Stage::Shrunk);
    let ledger: Ledger = samples.iter().map(|(_, sample)| sample.clone()).collect();
    (state.unfinished, state.samples) = (Some(unfinished), Some(ledger.samples().count()));

    let identifier =
        Identifier::new(state.engines.terms.profile(folders[0].path())?.config.dialect);
    let store = out()?;
    store.ensure_vacant()?;
    for (folder, sample) in &samples {
        store.add_sample(sample, &folder.program(sample.key)?)?;
    }
    store.save_state(&state)?;
    let summary = Summary::of(&state, &ledger, Unshrunk::Show, gate, &identifier, store.folder());
    report::write(&store, &summary).map(|()| summary)
}

/// Why the known findings, if any are given, make no exact gate. That is settled when the shards run.
fn inexactness(state: &State, Gate { known, .. }: &Gate) -> Result<Option<String>, Error> {
    let unused = "the folders were not run with a record of their programs";
    match state.is_exact() {
        _ if known.paths.is_empty() => Ok(None),
        false => Ok(Some(state.survey.inexact.clone().unwrap_or(unused.to_owned()))),
        true if state.record.is_none() => Err(Error::TwoGates),
        true if state.record != known.record => {
            Err(Error::OtherPrograms("the folders were run with another".into()))
        }
        true => Ok(None),
    }
}

fn missing_shards(state: &State) -> Vec<String> {
    let gap = |streams: &[Stream]| {
        let is_missing = |shard: &Shard| {
            !streams.iter().any(|stream| stream.shard.overlaps(*shard))
                && !matches!(state.budget, Budget::Programs(count) if shard.share(count) == 0)
        };
        let shard = streams.iter().flat_map(|it| it.shard.siblings()).find(is_missing)?;
        Some(format!("shard {shard} of seed {} is not among the folders", streams[0].seed))
    };
    state.streams.chunk_by(|one, other| one.seed == other.seed).filter_map(gap).collect()
}

/// Why two campaigns cannot be added up, if they cannot.
fn obstacle(one: &State, other: &State) -> Option<String> {
    let is_shared = |own: &&Stream| {
        other.streams.iter().any(|it| it.seed == own.seed && it.shard.overlaps(own.shard))
    };
    let [first, second] = [one, other]
        .map(|it| it.engines.generator.as_deref().unwrap_or("that of an earlier release"));
    let conflict =
        one.engines.conflict(&other.engines).or_else(|| Conflict::of("generator", first, second));
    let conflict = conflict.or_else(|| match (one.budget, other.budget) {
        (Budget::Programs(first), Budget::Programs(second))
            if one.streams[0].seed == other.streams[0].seed =>
        {
            Conflict::of("--count", first, second)
        }
        _ => None,
    });
    (conflict.map(|conflict| conflict.to_string()))
        .or_else(|| {
            (one.record != other.record).then(|| "they were not held to the same record".to_owned())
        })
        .or_else(|| {
            let stream = one.streams.iter().find(is_shared)?;
            Some(format!("both ran programs of {stream}, which would count twice; leave one out"))
        })
}
