//! The symptoms that known bugs may be expected to show.
//!
//! A frequent bug has a long tail of rare symptoms, so every campaign meets some that the known
//! findings have not seen, and a timed one cannot shrink them all. A new bug stands out by a new
//! shape, or by a symptom that recurs.

use crate::campaign::sample::{Novelty, Sample};
use crate::campaign::{Known, Tally};

/// An unseen symptom that has come more often than this is no part of that tail.
const MOST_SIGHTINGS: u64 = 2;

pub(super) fn is_expected(sample: &Sample, tally: &Tally, known: &Known) -> bool {
    match sample.novelty {
        Novelty::Seen => true,
        Novelty::Unseen => {
            known.seen().contains(&sample.symptom.shape_digest())
                && tally.sightings(&sample.symptom) <= MOST_SIGHTINGS
        }
        Novelty::Unrated => false,
    }
}
