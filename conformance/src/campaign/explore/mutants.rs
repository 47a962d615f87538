//! The stream of a campaign with a corpus: families of mutants, steered by the instrumented oracle.
//!
//! A family starts from one excerpt of a test. A mutant that takes an edge which is new to its family
//! is kept, and later members come from the kept ones. Families do not depend on each other, so a
//! program still follows from its number, whatever the jobs, shards and interruptions.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use crate::compare::Setup;
use crate::engine::{Edge, Tracer};
use crate::generate::{Choices, Program, Source};
use crate::mutate::{Corpus, Mutator};
use crate::syntax::Block;

const FAMILY_SIZE: u64 = 64;
/// A trace costs as much as many runs, so only one member in this many has a chance to be kept.
const TRACE_PERIOD: usize = 8;
/// How many excerpts are tried for one that the instrumented oracle can follow to its end: two
/// of one test, and then two of the next.
const FOUNDERS_TRIED: u64 = 4;
/// How many families stay in memory. Jobs work on the latest few.
const REMEMBERED: usize = 64;

/// Its clones share the families, so that two jobs do not both trace the same one.
#[derive(Clone)]
pub(super) struct Mutants {
    seed: u64,
    setup: Arc<Setup>,
    mutator: Arc<Mutator>,
    families: Arc<Mutex<BTreeMap<u64, Arc<Mutex<MutantFamily>>>>>,
}

#[derive(Default)]
struct MutantFamily {
    members: Vec<Program>,
    kept: Vec<Block>,
    edges: HashSet<Edge>,
}

impl Mutants {
    pub(super) fn new(seed: u64, corpus: Arc<Corpus>, setup: &Setup) -> Self {
        let mutator = Arc::new(Mutator::new(corpus, setup.profile.config.clone()));
        Self { seed, setup: Arc::new(setup.clone()), mutator, families: Arc::default() }
    }

    fn family(&self, number: u64) -> Arc<Mutex<MutantFamily>> {
        let mut families = self.families.lock().unwrap_or_else(PoisonError::into_inner);
        if families.len() >= REMEMBERED {
            families.pop_first();
        }
        Arc::clone(families.entry(number).or_default())
    }

    fn add_member(&self, family: &mut MutantFamily, number: u64, tracer: &mut Tracer) {
        let place = family.members.len();
        let mut choices = Choices::from_seed(self.seed, number * FAMILY_SIZE + place as u64);
        if place == 0 {
            return self.found(family, number.wrapping_add(self.seed), &mut choices, tracer);
        }
        // The later of two, so that changes build on each other.
        let parent = choices.below(family.kept.len()).max(choices.below(family.kept.len()));
        let mutant = self.mutator.mutant(&family.kept[parent], &mut choices);
        let program = self.mutator.program(mutant.clone());
        if place.is_multiple_of(TRACE_PERIOD) && !family.edges.is_empty() {
            let known = family.edges.len();
            family.edges.extend(edges_of(&program, tracer));
            family.kept.extend((family.edges.len() > known).then_some(mutant));
        }
        family.members.push(program);
    }

    /// A family whose first member cannot be followed to its end goes without feedback.
    fn found(
        &self,
        family: &mut MutantFamily,
        turn: u64,
        choices: &mut Choices,
        tracer: &mut Tracer,
    ) {
        for attempt in 0..FOUNDERS_TRIED {
            let excerpt = self.mutator.excerpt(turn.wrapping_add(attempt / 2), choices);
            let program = self.mutator.program(excerpt.clone());
            let edges = edges_of(&program, tracer).into_iter().collect();
            *family = MutantFamily { members: vec![program], kept: vec![excerpt], edges };
            if !family.edges.is_empty() {
                return;
            }
        }
    }
}

/// None, unless the program runs to an end of its own.
fn edges_of(program: &Program, tracer: &mut Tracer) -> Vec<Edge> {
    let coverage = tracer.trace(&[&program.source]).into_iter().flatten().next();
    coverage.filter(|it| it.is_whole).map(|it| it.edges().to_vec()).unwrap_or_default()
}

impl Source for Mutants {
    fn program(&self, number: u64) -> Option<Program> {
        let (family_number, place) = (number / FAMILY_SIZE, (number % FAMILY_SIZE) as usize);
        let family = self.family(family_number);
        let mut family = family.lock().unwrap_or_else(PoisonError::into_inner);
        // The whole family is made at once, so that one process traces it.
        let mut tracer = Tracer::beside(&self.setup.oracle, self.setup.profile.config.dialect);
        while family.members.len() < FAMILY_SIZE as usize {
            self.add_member(&mut family, family_number, &mut tracer);
        }
        Some(family.members[place].clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::EngineSpec;

    fn mutants() -> Mutants {
        let folder = tempfile::tempdir().unwrap();
        let test = "assert(('hello'):find('l+', 2) == 3) assert(math.max(1, 2) * 3 == 6)";
        std::fs::write(folder.path().join("test.lua"), test).unwrap();
        let corpus = Arc::new(Corpus::load(folder.path()).unwrap());
        Mutants::new(1, corpus, &Setup::new(EngineSpec::oracle()))
    }

    #[test]
    fn a_mutant_depends_only_on_its_number() {
        let (first, fresh) = (mutants(), mutants());
        let in_order: Vec<_> =
            (0..FAMILY_SIZE + 9).map(|number| (number, first.program(number))).collect();
        for (number, program) in in_order.into_iter().rev() {
            assert_eq!(fresh.program(number), Some(program.unwrap()));
        }
    }

    #[test]
    fn only_mutants_that_take_new_edges_are_kept() {
        let source = mutants();
        source.program(FAMILY_SIZE - 1);
        let (family, mut tracer) = (source.family(0), Tracer::new(Default::default()));
        let kept = family.lock().unwrap().kept.clone();
        assert!(kept.len() > 1);
        let mut edges = HashSet::new();
        for mutant in kept {
            let known = edges.len();
            edges.extend(edges_of(&source.mutator.program(mutant), &mut tracer));
            assert!(edges.len() > known);
        }
    }
}
