//! The decisions: which repros show one bug, and which show a known one.
//!
//! Each rests on one number, the *likeness* of two repros. `print(-1 % 2)` and `t[-1 % 2].k = 0` have
//! a high one, since both differ only while real Lua rounds a remainder. A split costs a reader a minute, and a wrong match hides a bug. So the more a match hides, the
//! more evidence it needs. The constants were chosen with `scripts/score`.

use std::cell::OnceCell;
use std::sync::Arc;

use super::clues::Clues;
use super::shape::Shape;
use super::trigger::Trigger;
use super::{Identifier, Repro};

/// Two groups of repros are one bug if their mean likeness reaches this.
const ONE_BUG: f64 = 0.08;
/// What it adds to their likeness if one has all of the other's trigger. A part adds far less.
const CONTAINED: f64 = 0.15;
const CONTAINED_STEEPNESS: i32 = 3;
/// A repro shows a known bug if its likeness to one of that bug's repros reaches this.
const KNOWN_BUG: f64 = 0.18;
/// What a [telling](Shape::is_telling) shape, or an equal id, multiplies a likeness by.
const TELLING: f64 = 40.0;
const EQUAL_ID: f64 = 2.0;
/// What different kinds of difference multiply it by.
const OTHER_KIND: f64 = 0.75;
/// What different shapes multiply it by, if a trigger is only presumed.
const UNTRIED: f64 = 0.1;
/// A script that has this share of a trigger may show its bug.
const MAY_SHOW: f64 = 0.6;
/// One with less than this cannot.
const CANNOT_SHOW: f64 = 0.15;

/// What is known of the bug behind one repro. Its trigger is worked out on first need.
pub(crate) struct Evidence<'a> {
    pub(crate) repro: &'a Repro,
    pub(crate) id: String,
    shape: Shape,
    identifier: &'a Identifier,
    trigger: OnceCell<Arc<Trigger>>,
    clues: OnceCell<Arc<Clues>>,
}

impl Identifier {
    pub(crate) fn evidence<'a>(&'a self, repro: &'a Repro) -> Evidence<'a> {
        Evidence {
            repro,
            id: repro.id(),
            shape: repro.shape(),
            identifier: self,
            trigger: OnceCell::new(),
            clues: OnceCell::new(),
        }
    }

    /// Sorts repros into bugs, each a list of places in `repros`. The closest groups join first.
    pub(crate) fn bugs_among(repros: &[&Evidence]) -> Vec<Vec<usize>> {
        let row = |one: usize| {
            repros[..one].iter().map(|other| repros[one].likeness_for_grouping(other)).collect()
        };
        let mut means: Vec<Vec<f64>> = (0..repros.len()).map(row).collect();
        let mut bugs: Vec<Vec<usize>> = (0..repros.len()).map(|place| vec![place]).collect();
        while let Some((late, early)) = closest(&means) {
            let [late_size, early_size] = [late, early].map(|bug| bugs[bug].len() as f64);
            for other in (0..bugs.len()).filter(|&other| other != late && other != early) {
                let to_late = means[other.max(late)][other.min(late)];
                let to_early = &mut means[other.max(early)][other.min(early)];
                *to_early =
                    (*to_early * early_size + to_late * late_size) / (early_size + late_size);
            }
            means.remove(late);
            means[late..].iter_mut().for_each(|row| _ = row.remove(late));
            let joining = bugs.remove(late);
            bugs[early].extend(joining);
        }
        bugs.iter_mut().for_each(|bug| bug.sort_unstable());
        bugs
    }
}

/// The two groups, the later first, that are most alike, if they are alike enough.
fn closest(means: &[Vec<f64>]) -> Option<(usize, usize)> {
    let pairs = means.iter().enumerate().flat_map(|(late, row)| {
        row.iter().enumerate().map(move |(early, &mean)| (mean, (late, early)))
    });

    let (_, pair) = pairs
        .filter(|&(mean, _)| mean >= ONE_BUG)
        .max_by(|one, other| one.0.total_cmp(&other.0))?;
    Some(pair)
}

impl Evidence<'_> {
    fn trigger(&self) -> &Trigger {
        self.trigger.get_or_init(|| self.identifier.trigger(self.repro))
    }

    /// From 0, for repros with nothing in common, to 1.
    pub(crate) fn likeness(&self, other: &Self) -> f64 {
        if self.is_equal_to(other) {
            return 1.0;
        }
        (self.trigger().cosine(other.trigger()) * self.factor_of_looks(other)).min(1.0)
    }

    /// The same for grouping, where less evidence will do. Shrinking leaves nothing that a bug does
    /// not need, so a repro with all of another's trigger probably needs that bug.
    fn likeness_for_grouping(&self, other: &Self) -> f64 {
        let within = |one: &Self, other: &Self| one.trigger().share_in(other.clues());
        let is_tried = !self.is_untried() && !other.is_untried();
        let share = if is_tried { within(self, other).max(within(other, self)) } else { 0.0 };
        self.likeness(other) + CONTAINED * share.powi(CONTAINED_STEEPNESS)
    }

    fn clues(&self) -> &Clues {
        self.clues.get_or_init(|| self.identifier.clues(&self.repro.source))
    }

    /// Whether it has had no experiments, as in a file of format 1.
    fn is_untried(&self) -> bool {
        self.repro.experiments.is_none()
    }

    fn is_equal_to(&self, other: &Self) -> bool {
        self.repro.source == other.repro.source && self.id == other.id
    }

    /// How much the looks of two repros add to the cosine of their triggers, as a factor.
    fn factor_of_looks(&self, other: &Self) -> f64 {
        if self.shape == other.shape && self.shape.is_telling() {
            TELLING
        } else if self.id == other.id {
            EQUAL_ID
        } else if self.shape != other.shape && (self.is_untried() || other.is_untried()) {
            UNTRIED
        } else if self.repro.kind != other.repro.kind {
            OTHER_KIND
        } else {
            1.0
        }
    }

    /// Whether the two have so much in common that they are one bug.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.likeness(other) >= ONE_BUG
    }

    /// The likeness to a `known` repro, if that is enough to accept this one.
    pub(crate) fn acceptance_by(&self, known: &Self) -> Option<f64> {
        // This bound on the cosine spares working out the triggers of most known repros.
        let most = self.trigger().share_in(known.clues()).sqrt() * self.factor_of_looks(known);

        (most >= KNOWN_BUG || self.is_equal_to(known))
            .then(|| self.likeness(known))
            .filter(|&likeness| likeness >= KNOWN_BUG)
    }

    /// Whether `script` certainly lacks what this repro's bug needs.
    pub(crate) fn is_absent_from(&self, script: &[u8]) -> bool {
        let clues = self.identifier.clues(script);
        clues.is_whole && self.trigger().share_in(&clues) < CANNOT_SHOW
    }

    /// Whether `script` has enough of this repro's trigger to show its bug.
    pub(crate) fn may_explain(&self, script: &[u8]) -> bool {
        self.trigger().share_in(&self.identifier.clues(script)) >= MAY_SHOW
    }
}
