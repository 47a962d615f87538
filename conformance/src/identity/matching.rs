//! The decisions: which repros show one bug, and which show a known one.
//!
//! Each rests on one number, the *likeness* of two repros. `print(-1 % 2)` and `t[-1 % 2].k = 0` have
//! a high one, since both differ only while real Lua rounds a remainder. A split costs a reader a
//! minute, and a wrong match hides a bug. The constants were chosen with `scripts/score`, and on
//! model-labelled repros of implementations that share no code with real Lua.

use std::cell::OnceCell;
use std::sync::Arc;

use super::clues::Clues;
use super::common::{library_names, places_of_comments};
use super::shape::Shape;
use super::trigger::Trigger;
use super::{Identifier, Repro};
use crate::compare::subject_of;
use crate::engine::sanitizer;
use crate::syntax::tokens;

/// A repro shows the bug of a simpler one if their likeness for grouping reaches this.
const ONE_BUG: f64 = 0.2;
/// What it adds to that if one has all of the other's trigger. A part adds far less.
const CONTAINED: f64 = 0.15;
const CONTAINED_STEEPNESS: i32 = 3;
/// What it multiplies that by if each uses a part of the library that the other does not.
const OTHER_FUNCTIONS: f64 = 0.33;
/// The same if neither uses the library, and they are about the same construct.
const SAME_CONSTRUCT: f64 = 3.0;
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
    names: OnceCell<Vec<Vec<u8>>>,
    /// The construct that it is about, if it uses no library.
    construct: OnceCell<Option<String>>,
    /// The fault and the top frames that a sanitizer gave.
    frames: Option<&'a str>,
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
            names: OnceCell::new(),
            construct: OnceCell::new(),
            frames: repro.crash().and_then(sanitizer::name_in),
            identifier: self,
            trigger: OnceCell::new(),
            clues: OnceCell::new(),
        }
    }

    /// Sorts repros into bugs, each a list of places in `repros`. Each joins the simpler one that it
    /// is most like, so one that shows two bugs does not make them one.
    pub(crate) fn bugs_among(repros: &[&Evidence]) -> Vec<Vec<usize>> {
        let mut places: Vec<_> = (0..repros.len()).collect();
        places.sort_by_cached_key(|&place| tokens(&repros[place].repro.source).count());
        let mut bugs: Vec<Vec<usize>> = Vec::new();
        for place in places {
            // Many samples come down to the very same repro, which need not be compared again.
            let has_it =
                |bug: &&mut Vec<usize>| bug.iter().any(|&it| repros[it].is_equal_to(repros[place]));
            if let Some(bug) = bugs.iter_mut().find(has_it) {
                bug.push(place);
                continue;
            }
            let best = |bug: &[usize]| {
                bug.iter()
                    .map(|&it| repros[it].likeness_for_grouping(repros[place]))
                    .fold(0.0, f64::max)
            };
            let each = bugs.iter_mut().map(|bug| (best(bug), bug));
            match each.filter(|it| it.0 >= ONE_BUG).max_by(|one, other| one.0.total_cmp(&other.0)) {
                Some((_, bug)) => bug.push(place),
                None => bugs.push(vec![place]),
            }
        }
        bugs
    }
}

impl Evidence<'_> {
    fn names(&self) -> &[Vec<u8>] {
        let names = || library_names(&self.repro.source).into_iter().map(Vec::from).collect();
        self.names.get_or_init(names)
    }

    /// Whether they are repros of a tool, and one needs a comment where the other has none. A tool has
    /// code of its own for each place, where real Lua has the same for all.
    fn has_other_comments_than(&self, other: &Self) -> bool {
        // A known-findings file keeps no output of a tool, so one side is enough to tell.
        [self, other].iter().any(|it| it.repro.rewritten.is_some()) && {
            let [one, two] = [self, other].map(|it| places_of_comments(&it.repro.source));
            one.len() + two.len() > 0 && one.iter().all(|it| !two.contains(it))
        }
    }

    fn construct(&self) -> Option<&str> {
        let Repro { source, kind, .. } = self.repro;
        let subject = || self.names().is_empty().then(|| subject_of(source, kind == "output"))?;
        self.construct.get_or_init(subject).as_deref()
    }

    fn trigger(&self) -> &Trigger {
        self.trigger.get_or_init(|| self.identifier.trigger(self.repro))
    }

    /// From 0, for repros with nothing in common, to 1.
    pub(crate) fn likeness(&self, other: &Self) -> f64 {
        match self.frames.zip(other.frames) {
            _ if self.is_equal_to(other) => 1.0,
            Some((one, two)) => f64::from(one == two),
            None => (self.trigger().cosine(other.trigger()) * self.factor_of_looks(other)).min(1.0),
        }
    }

    /// The same for grouping. Shrinking leaves nothing that a bug does not need, so a repro with all
    /// of another's trigger probably needs that bug, and one that lacks its functions probably does not.
    fn likeness_for_grouping(&self, other: &Self) -> f64 {
        if self.has_other_comments_than(other) {
            return 0.0;
        }
        let is_tried = !self.is_untried() && !other.is_untried();
        let within = |one: &Self, other: &Self| {
            let has_names = one.names().iter().all(|name| other.names().contains(name));
            has_names.then(|| if is_tried { one.trigger().share_in(other.clues()) } else { 0.0 })
        };
        let is_same = self.construct().is_some_and(|own| other.construct() == Some(own));
        let factor = if is_same { SAME_CONSTRUCT } else { 1.0 };
        match [within(self, other), within(other, self)].into_iter().flatten().reduce(f64::max) {
            Some(share) => {
                self.likeness(other) * factor + CONTAINED * share.powi(CONTAINED_STEEPNESS)
            }
            None if self.shape == other.shape && self.shape.is_telling() => self.likeness(other),
            None => self.likeness(other) * OTHER_FUNCTIONS,
        }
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
        self.likeness_for_grouping(other) >= ONE_BUG
    }

    /// The likeness to a `known` repro, if that is enough to accept this one.
    pub(crate) fn acceptance_by(&self, known: &Self) -> Option<f64> {
        if self.has_other_comments_than(known) {
            return None;
        }
        // This bound on the cosine spares working out the triggers of most known repros.
        let most = self.trigger().share_in(known.clues()).sqrt() * self.factor_of_looks(known);

        (most >= KNOWN_BUG || self.is_equal_to(known) || self.frames.is_some())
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
