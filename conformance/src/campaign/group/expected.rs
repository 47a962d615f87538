//! The symptoms that known bugs may be expected to show.
//!
//! A frequent bug has a long tail of rare symptoms, so every campaign meets some that the known
//! findings have not seen, and a timed one cannot shrink them all. A new bug stands out by a new
//! shape, or by a symptom that recurs.

use std::collections::BTreeSet;

use crate::campaign::Tally;
use crate::campaign::sample::{Novelty, Sample};
use crate::identity::Digest;

/// An unseen symptom that has come more often than this is no part of that tail.
const MOST_SIGHTINGS: u64 = 2;

pub(super) fn is_expected(sample: &Sample, tally: &Tally, seen: &BTreeSet<Digest>) -> bool {
    match sample.novelty {
        Novelty::Seen => true,
        Novelty::Unseen => {
            seen.contains(&sample.symptom.shape_digest())
                && tally.sightings(&sample.symptom) <= MOST_SIGHTINGS
        }
        Novelty::Unrated => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::sample::SampleKey;
    use crate::compare::difference;
    use crate::engine::{Ending, Outcome};
    use crate::identity::{Repro, symptoms};
    use crate::profile::Profile;

    fn unseen(expected: &str, actual: &str) -> Sample {
        let [expected, actual] = [expected, actual].map(|it| Outcome::new(it, Ending::Returned));
        let found = difference(&expected, &actual, &Profile::default()).unwrap();
        let (symptom, repro) = (symptoms(&found).remove(0), Repro::new(Vec::new(), &found));
        Sample {
            novelty: Novelty::Unseen,
            ..Sample::new(SampleKey::of_program(0, 0), symptom, repro)
        }
    }

    #[test]
    fn only_a_rare_symptom_of_a_seen_shape_is_expected() {
        let seen = BTreeSet::from([unseen("for 1\n", "for nil\n").symptom.shape_digest()]);
        let (alike, mut tally) = (unseen("while 2\n", "while nil\n"), Tally::default());
        assert!(is_expected(&alike, &tally, &seen));
        assert!(!is_expected(&unseen("for 1\n", "for 1.5\n"), &tally, &seen));
        tally.seen.insert(alike.symptom.digest(), MOST_SIGHTINGS + 1);
        assert!(!is_expected(&alike, &tally, &seen));
    }
}
