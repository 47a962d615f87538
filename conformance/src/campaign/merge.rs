//! Joins the folders of shards, or of campaigns with different seeds, into one.

use super::group::Unshrunk;
use super::ledger::Ledger;
use super::sample::{Sample, Stage};
use super::{Error, Folder, Gate, Shard, State, Store, Stream, Summary};
use crate::identity::Identifier;

/// Campaigns that have been read and found fit to be joined.
pub(crate) struct Merge {
    state: State,
    samples: Vec<(Folder, Sample)>,
    identifier: Identifier,
}

impl Merge {
    /// Reads `first` and `rest`, which are left as they are.
    pub(crate) fn read(first: &Folder, rest: &[Folder]) -> Result<Self, Error> {
        let mut parts = vec![(first, first.state()?)];
        for folder in rest {
            let state = folder.state()?;
            for (earlier, other) in &parts {
                if let Some(reason) = obstacle(other, &state) {
                    let (first, second) = (earlier.path().to_owned(), folder.path().to_owned());
                    return Err(Error::Unmergeable { first, second, reason });
                }
            }
            parts.push((folder, state));
        }
        let mut samples = Vec::new();
        for (folder, _) in &parts {
            samples.extend(folder.samples()?.into_iter().map(|sample| ((*folder).clone(), sample)));
        }
        let (_, mut state) = parts.swap_remove(0);
        for (_, part) in parts {
            state.streams.extend(part.streams);
            state.tally.add(part.tally);
            state.survey.add(part.survey);
        }
        state.streams.sort();
        state.survey.include(&state.engines.left_out());
        let identifier = Identifier::new(state.engines.profile(first.path())?.config.dialect);
        // Every shard has the samples of the probes, and the one that got furthest is kept.
        samples.sort_by_key(|(_, sample)| sample.stage == Stage::Shrunk);
        Ok(Self { state, samples, identifier })
    }

    /// For each seed that lacks shards, the seed and the first of those.
    pub(crate) fn gaps(&self) -> Vec<(u64, Shard)> {
        let gap = |streams: &[Stream]| {
            let is_missing =
                |shard: &Shard| !streams.iter().any(|stream| stream.shard.overlaps(*shard));
            Some((streams[0].seed, streams[0].shard.siblings().find(is_missing)?))
        };
        self.state.streams.chunk_by(|one, other| one.seed == other.seed).filter_map(gap).collect()
    }

    /// Writes the joined campaign to an empty folder.
    pub(crate) fn write(self, store: &Store, gate: &Gate) -> Result<Summary, Error> {
        store.ensure_vacant()?;
        for (folder, sample) in &self.samples {
            store.add_sample(sample, &folder.program(sample.key)?)?;
        }
        store.save_state(&self.state)?;
        let ledger: Ledger = self.samples.into_iter().map(|(_, sample)| sample).collect();
        Ok(Summary::of(
            &self.state,
            &ledger,
            Unshrunk::Show,
            gate,
            &self.identifier,
            store.folder(),
        ))
    }
}

/// Why two campaigns cannot be added up, if they cannot.
fn obstacle(one: &State, other: &State) -> Option<String> {
    let shares_programs = |stream: &&Stream| {
        other
            .streams
            .iter()
            .any(|twin| twin.seed == stream.seed && twin.shard.overlaps(stream.shard))
    };
    one.engines.conflict(&other.engines).map(|conflict| conflict.to_string()).or_else(|| {
        let stream = one.streams.iter().find(shares_programs)?;
        Some(format!("both ran programs of {stream}, which would count twice; leave one out"))
    })
}
