//! A bug's trigger: the clues that its scripts have, and that scripts which agree lack.
//!
//! The constants were chosen with `scripts/score`.

use std::collections::HashMap;

use super::clues::{Clue, Clues};

/// A clue that a differing script lacks cannot be needed, so its weight falls steeply.
const NECESSITY: i32 = 16;
/// A clue that agreeing scripts have too is not enough.
const SUFFICIENCY: i32 = 4;
/// How much it counts that ordinary programs seldom have a clue.
const RARITY: f64 = 0.5;
/// No clue counts as rarer than this.
const LEAST_SHARE: f64 = 0.05;
/// One step in real Lua is several edges, so a clue in the text counts for several too.
const TEXT_WEIGHT: f64 = 8.0;
/// Real Lua takes the same steps for most flags of a format, which are bugs apart elsewhere.
const DIRECTIVE_WEIGHT: f64 = 30.0;
/// Clues with less than this part of the greatest weight are dropped.
const NEGLIGIBLE: f64 = 0.002;

/// In how many of some scripts each clue occurs.
#[derive(Debug, Default)]
pub(super) struct Counts {
    scripts: f64,
    having: HashMap<Clue, f64>,
}

impl Counts {
    pub(super) fn of<'a>(scripts: impl IntoIterator<Item = &'a Clues>) -> Self {
        let mut counts = Self::default();
        for clues in scripts {
            counts.scripts += 1.0;
            clues.iter().for_each(|clue| *counts.having.entry(clue).or_default() += 1.0);
        }
        counts
    }

    fn having(&self, clue: Clue) -> f64 {
        self.having.get(&clue).copied().unwrap_or(0.0)
    }
}

/// Clues in order, with weights whose squares add up to 1.
#[derive(Debug, Default)]
pub(super) struct Trigger(Vec<(Clue, f64)>);

impl Trigger {
    /// Weighs a repro's `own` clues by its experiments, and by `ordinary` programs.
    pub(super) fn of(
        own: &Clues,
        differing: &Counts,
        agreeing: &Counts,
        ordinary: &Counts,
    ) -> Self {
        let weight = |clue| {
            let needed = (differing.having(clue) + 1.0) / (differing.scripts + 1.0);
            let enough =
                (agreeing.scripts - agreeing.having(clue) + 0.5) / (agreeing.scripts + 1.0);
            let usual = ordinary.having(clue) / ordinary.scripts.max(1.0) + LEAST_SHARE;
            let size = match clue {
                Clue::Edge(_) => 1.0,
                Clue::Directive(_) => DIRECTIVE_WEIGHT,
                Clue::Byte(_) | Clue::LineStart(_) => TEXT_WEIGHT,
            };
            size * needed.powi(NECESSITY) * enough.powi(SUFFICIENCY) / usual.powf(RARITY)
        };
        let mut weights: Vec<_> = own.iter().map(|clue| (clue, weight(clue))).collect();
        let greatest = weights.iter().map(|&(_, weight)| weight).fold(0.0, f64::max);
        weights.retain(|&(_, weight)| weight > greatest * NEGLIGIBLE);
        let length = weights.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        weights.iter_mut().for_each(|(_, weight)| *weight /= length);
        Self(weights)
    }

    /// The cosine of two triggers: 1 if they are equal, and 0 if they share no clue.
    pub(super) fn overlap(&self, other: &Self) -> f64 {
        let mut rest = other.0.iter().peekable();
        let product = |&(clue, weight): &(Clue, f64)| {
            while rest.next_if(|(own, _)| *own < clue).is_some() {}
            rest.next_if(|(own, _)| *own == clue).map_or(0.0, |(_, own)| own * weight)
        };
        self.0.iter().map(product).sum()
    }

    /// How much of this trigger a script has, from 0 to 1.
    pub(super) fn share_in(&self, clues: &Clues) -> f64 {
        self.0.iter().filter(|(clue, _)| clues.has(*clue)).map(|(_, weight)| weight * weight).sum()
    }
}
