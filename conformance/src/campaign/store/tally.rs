//! A campaign's counts. They are sums, so parts of a campaign add up in any order.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Marks, SampleKey};
use crate::identity::Symptom;
use crate::text::Text;

/// Only the earliest few are kept, since they are not the target's fault.
const MOST_CONTRADICTIONS: usize = 5;

/// A script, and a rewritten form that must print the same but on the oracle does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contradiction {
    /// The program that the script was shrunk from.
    pub(crate) index: u64,
    pub(crate) seed: u64,
    pub(crate) rewrite: String,
    pub(crate) script: Text,
    pub(crate) rewritten: Text,
}

/// Of the programs that are listed for one reason, this many are named.
const EXAMPLES_PER_REASON: usize = 5;

/// A program, which `luadiff gen` can print again.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Example {
    pub(crate) index: u64,
    pub(crate) seed: u64,
}

/// Some programs: how many, and the earliest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Listed {
    pub(crate) count: u64,
    pub(crate) examples: Vec<Example>,
}

impl Listed {
    pub(crate) fn push(&mut self, SampleKey { index, seed, .. }: SampleKey) {
        self.add(Self { count: 1, examples: vec![Example { index, seed }] });
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        add_examples(&mut self.examples, other.examples);
    }
}

/// What became of some programs. Each one agreed, differed or was inconclusive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Tally {
    pub(crate) programs: u64,
    pub(crate) agreed: u64,
    /// Programs by reason.
    pub(crate) inconclusive: BTreeMap<String, u64>,
    /// The earliest of them, by reason.
    pub(crate) inconclusive_examples: BTreeMap<String, Vec<Example>>,
    /// Programs that show a bug or a regression, by the shape, then the label, of their first symptom.
    pub(crate) differed: BTreeMap<String, BTreeMap<String, u64>>,
    /// Programs among the agreeing ones that differed in a batch, but not alone.
    pub(crate) agreed_only_alone: u64,
    /// Programs that agreed before, and so could show a regression.
    pub(crate) compared: u64,
    /// The features that those use. Without an exact gate, those of the programs that agreed.
    pub(crate) reached: BTreeSet<String>,
    /// Programs that agree, and differed before.
    pub(crate) fixed: Listed,
    /// The labels of the first lines that the baseline got wrong in those.
    pub(crate) fixed_labels: BTreeMap<String, u64>,
    /// Programs that differ only sometimes, now or before, and so fail no exact gate.
    pub(crate) wavering: Listed,
    /// Programs that differed before, and now differ in more.
    pub(crate) leads: Listed,
    /// Absent unless the programs follow from a seed and a count alone.
    pub(crate) marks: Option<Marks>,
    /// Programs that a command ran as files, although it can run many in one process.
    pub(crate) as_files: u64,
    /// Programs that the oracle ended with an error.
    pub(crate) ended_in_error: u64,
    /// Programs that were also run in a rewritten form.
    pub(crate) rewritten: u64,
    pub(crate) contradictions: Vec<Contradiction>,
    /// Programs by the features that they use.
    pub(crate) features: BTreeMap<String, u64>,
    /// The features that most programs avoided from some time on.
    pub(crate) steered: BTreeSet<String>,
    /// The sum of the programs' hashes, which is equal for equal sets of programs.
    pub(crate) digest: u32,
    /// Time by the clock.
    pub(crate) seconds: f64,
    /// Time spent running new programs, summed over jobs.
    pub(crate) exploring_seconds: f64,
    /// Time spent shrinking, summed over jobs.
    pub(crate) shrinking_seconds: f64,
}

impl Tally {
    pub(crate) fn add(&mut self, other: Self) {
        self.programs += other.programs;
        self.agreed += other.agreed;
        add_counts(&mut self.inconclusive, other.inconclusive);
        for (reason, examples) in other.inconclusive_examples {
            add_examples(self.inconclusive_examples.entry(reason).or_default(), examples);
        }
        for (shape, labels) in other.differed {
            add_counts(self.differed.entry(shape).or_default(), labels);
        }
        self.steered.extend(other.steered);
        self.agreed_only_alone += other.agreed_only_alone;
        self.compared += other.compared;
        self.reached.extend(other.reached);
        self.fixed.add(other.fixed);
        add_counts(&mut self.fixed_labels, other.fixed_labels);
        self.wavering.add(other.wavering);
        self.leads.add(other.leads);
        match (&mut self.marks, other.marks) {
            (Some(marks), Some(more)) => marks.0.extend(more.0),
            (marks, _) => *marks = None,
        }
        self.as_files += other.as_files;
        self.ended_in_error += other.ended_in_error;
        self.rewritten += other.rewritten;
        self.contradictions.extend(other.contradictions);
        self.contradictions.sort_by_key(|contradiction| (contradiction.index, contradiction.seed));
        self.contradictions.truncate(MOST_CONTRADICTIONS);
        add_counts(&mut self.features, other.features);
        self.digest = self.digest.wrapping_add(other.digest);
        self.seconds += other.seconds;
        self.exploring_seconds += other.exploring_seconds;
        self.shrinking_seconds += other.shrinking_seconds;
    }

    pub(crate) fn count_doubt(&mut self, reason: &str, SampleKey { index, seed, .. }: SampleKey) {
        *self.inconclusive.entry(reason.to_owned()).or_default() += 1;
        let examples = self.inconclusive_examples.entry(reason.to_owned()).or_default();
        add_examples(examples, vec![Example { index, seed }]);
    }

    pub(crate) fn count_sighting(&mut self, Symptom { shape, label }: &Symptom) {
        *self.differed.entry(shape.clone()).or_default().entry(label.clone()).or_default() += 1;
    }

    /// Every first symptom, with its number of programs.
    pub(crate) fn symptoms(&self) -> impl Iterator<Item = (Symptom, u64)> {
        self.differed.iter().flat_map(|(shape, labels)| {
            let symptom = |label: &String| Symptom { shape: shape.clone(), label: label.clone() };
            labels.iter().map(move |(label, &count)| (symptom(label), count))
        })
    }

    pub(crate) fn total_differed(&self) -> u64 {
        self.programs.saturating_sub(self.agreed + self.total_inconclusive())
    }

    pub(crate) fn total_inconclusive(&self) -> u64 {
        self.inconclusive.values().sum()
    }
}

fn add_examples(examples: &mut Vec<Example>, more: Vec<Example>) {
    examples.extend(more);
    examples.sort();
    examples.truncate(EXAMPLES_PER_REASON);
}

fn add_counts<K: Ord>(sum: &mut BTreeMap<K, u64>, counts: BTreeMap<K, u64>) {
    for (name, count) in counts {
        *sum.entry(name).or_default() += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_inconclusive_programs_are_named_in_any_order_of_parts() {
        let part = |indices: std::ops::Range<u64>| {
            let mut tally = Tally::default();
            indices.for_each(|index| tally.count_doubt("limit", SampleKey::of_program(3, index)));
            tally
        };
        let mut sum = part(3..20);
        sum.add(part(0..3));
        assert_eq!(sum, part(0..20));
        let named: Vec<_> = sum.inconclusive_examples["limit"].iter().map(|it| it.index).collect();
        assert_eq!(named, [0, 1, 2, 3, 4]);
    }
}
