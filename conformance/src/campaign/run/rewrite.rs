//! The metamorphic check of a program on which the engines agreed.
//!
//! Its rewritten forms must print what it printed. Where only the target fails at that, a rewritten
//! form differs between the engines, and is an ordinary sighting whose repro runs by hand. Where the
//! oracle fails too, the program is inconclusive, and is kept as a [`Contradiction`].

use crate::campaign::sample::SampleKey;
use crate::campaign::{Contradiction, Text};
use crate::compare::{Difference, Judge, Setup, Verdict};
use crate::engine::Ending;
use crate::metamorphic::{Original, against_itself};
use crate::shrink::{self, Options};

/// One program in this many is checked, which costs about as much as twenty others.
const RARITY: u64 = 256;

/// A contradiction is shrunk on the spot, with at most this many tests.
const SHRINKING_TESTS: usize = 1000;

/// Whether the program with this hash is among those that are checked.
pub(super) fn is_chosen(hash: u64) -> bool {
    hash.is_multiple_of(RARITY)
}

/// The first rewritten form of a program on which the engines seem to differ.
pub(super) fn differing_form(
    judge: &mut Judge,
    original: &Original,
) -> Option<(Vec<u8>, Box<Difference>)> {
    let forms: Vec<_> = original.variants().map(|variant| variant.source).collect();
    let verdicts = judge.screen_batch(&forms.iter().map(Vec::as_slice).collect::<Vec<_>>());
    forms.into_iter().zip(verdicts).find_map(|(form, verdict)| match verdict {
        // A rewrite may take a program over a limit of the oracle's, which the target need not share.
        Verdict::Differ(difference) if difference.expected.ending == Ending::Returned => {
            Some((form, difference))
        }
        _ => None,
    })
}

/// Tests the oracle against itself.
pub(super) struct Mirror {
    setup: Setup,
    judge: Judge,
}

impl Mirror {
    pub(super) fn new(setup: &Setup) -> Self {
        Self { setup: setup.clone(), judge: against_itself(&setup.oracle, setup).judge() }
    }

    pub(super) fn contradiction(
        &mut self,
        program: SampleKey,
        source: &[u8],
    ) -> Option<Contradiction> {
        let options = Options { max_tests: Some(SHRINKING_TESTS), ..Options::default() };
        let script = shrink::first_bug(&mut self.judge, source, options)?.shrunk.source;
        let Setup { oracle, profile, limits, .. } = &self.setup;
        let (variant, _) = Original::new(&script, profile.config.features)?
            .contradiction(&mut *oracle.start(), limits)?;
        Some(Contradiction {
            index: program.index,
            seed: program.seed,
            rewrite: variant.rewrite.to_owned(),
            script: Text(script),
            rewritten: Text(variant.source),
        })
    }
}
