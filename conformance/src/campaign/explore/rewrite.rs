//! The metamorphic check of a program on which the engines agreed.
//!
//! Its rewritten forms must print what it printed. Where only the target fails at that, a rewritten
//! form differs between the engines, and is an ordinary sighting whose repro runs by hand. Where the
//! oracle fails too, the program is inconclusive, and is kept as a [`Contradiction`].

use crate::campaign::store::{Contradiction, SampleKey};
use crate::compare::metamorphic::{against_itself, are_alike, contradiction};
use crate::compare::{Difference, Expectation, Judge, Setup, Trial};
use crate::engine::Ending;
use crate::generate::Source;
use crate::identity::Identifier;
use crate::mutate::Original;
use crate::shrink::{self, Options};
use crate::text::Text;

/// One program in this many is checked, which costs about as much as fifty others.
const RARITY: u64 = 1024;

/// A contradiction is shrunk on the spot, with at most this many tests.
const SHRINKING_TESTS: usize = 1000;

/// Whether the program with this hash is among those that are checked.
pub(super) fn is_chosen(hash: u64) -> bool {
    hash.is_multiple_of(RARITY)
}

/// The rewritten forms of a program, with what the oracle makes of each.
pub(super) struct Forms {
    sources: Vec<Vec<u8>>,
    expected: Vec<Expectation>,
    /// What the oracle makes of the program itself, laid out as the forms are.
    unchanged: Expectation,
}

impl Forms {
    pub(super) fn of(original: &Original, judge: &mut Judge) -> Self {
        let sources: Vec<_> =
            (0..).map_while(|number| original.program(number)).map(|form| form.source).collect();
        let expected = judge.expect_batch(&slices(&sources));
        Self { sources, expected, unchanged: judge.expect(&original.flat()) }
    }

    /// Whether it is worth asking a [`OracleSelfTest`].
    pub(super) fn oracle_wavers(&self) -> bool {
        self.expected.iter().any(|expected| match (expected, &self.unchanged) {
            (Ok(one), Ok(other)) => !are_alike(one, other),
            (one, other) => one != other,
        })
    }

    /// The first form on which the engines seem to differ, in a batch and alone.
    pub(super) fn differing(self, judge: &mut Judge) -> Option<(Vec<u8>, Box<Difference>)> {
        let verdicts = judge.screen_batch(Trial::paired(&slices(&self.sources), &self.expected));
        self.sources.into_iter().zip(verdicts).find_map(|(form, verdict)| {
            // A rewrite may take a program over a limit of the oracle's, which the target need not share.
            verdict.into_difference().filter(|it| it.expected.ending == Ending::Returned)?;
            judge.screen(&form).into_difference().map(|difference| (form, difference))
        })
    }
}

fn slices(sources: &[Vec<u8>]) -> Vec<&[u8]> {
    sources.iter().map(Vec::as_slice).collect()
}

/// Tests the oracle against itself.
pub(super) struct OracleSelfTest {
    setup: Setup,
    judge: Judge,
    identifier: Identifier,
}

impl OracleSelfTest {
    pub(super) fn new(setup: &Setup) -> Self {
        Self {
            setup: setup.clone(),
            identifier: Identifier::new(setup.profile.config.dialect),
            judge: against_itself(&setup.oracle, setup).for_shrinking().judge(),
        }
    }

    pub(super) fn contradiction(
        &mut self,
        program: SampleKey,
        source: &[u8],
    ) -> Option<Contradiction> {
        let options = Options { max_tests: Some(SHRINKING_TESTS), ..Options::default() };
        let script =
            shrink::first_bug(&mut self.judge, &self.identifier, source, options)?.shrunk.source;
        let Setup { oracle, profile, limits, .. } = &self.setup;
        let original = Original::new(&script, profile.config.features)?;
        let (variant, _) = contradiction(&original, &mut *oracle.start(), limits)?;
        Some(Contradiction {
            index: program.index,
            seed: program.seed,
            rewrite: variant.rewrite.to_owned(),
            script: Text(script),
            rewritten: Text(variant.source),
        })
    }
}
