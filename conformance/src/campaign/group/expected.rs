//! The symptoms that known bugs may be expected to show.
//!
//! A frequent bug has a long tail of rare symptoms, so every campaign meets some that the known
//! findings have not seen, and a timed one cannot shrink them all. A new bug stands out by a new
//! shape, or by a symptom that recurs.

use std::collections::BTreeSet;

use crate::campaign::sample::{Novelty, Sample};
use crate::campaign::{Known, Tally};

/// An unseen symptom that has come more often than this is no part of that tail.
const MOST_SIGHTINGS: u64 = 2;

pub(super) struct Expected<'a> {
    tally: &'a Tally,
    /// The shapes of this campaign's symptoms that the known findings have seen.
    shapes: BTreeSet<String>,
}

impl<'a> Expected<'a> {
    pub(super) fn of(tally: &'a Tally, known: &Known) -> Self {
        let seen = tally.symptoms().filter(|(symptom, _)| known.seen().contains(&symptom.digest()));
        Self { tally, shapes: seen.map(|(symptom, _)| symptom.shape).collect() }
    }

    pub(super) fn includes(&self, Sample { novelty, symptom, .. }: &Sample) -> bool {
        match novelty {
            Novelty::Seen => true,
            Novelty::Unseen => {
                self.shapes.contains(&symptom.shape)
                    && self.tally.sightings(symptom) <= MOST_SIGHTINGS
            }
            Novelty::Unrated => false,
        }
    }
}
