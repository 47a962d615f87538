//! A bug's trigger: the clues that its scripts have, and that scripts which agree lack.
//!
//! The constants were chosen with `scripts/score`.

use std::collections::HashMap;

use super::clues::{Clue, Clues};

/// A clue that a differing script lacks cannot be needed, so its weight falls steeply.
const NECESSITY: i32 = 16;
/// A clue that agreeing scripts have too is not enough.
const SUFFICIENCY: i32 = 3;
/// How much it counts that ordinary programs seldom have a clue.
const RARITY: f64 = 0.75;
/// No clue counts as rarer than this.
const LEAST_SHARE: f64 = 0.05;
/// One step in real Lua is several edges, so a clue in the text counts for several too.
const TEXT_WEIGHT: f64 = 8.0;
/// Real Lua takes the same steps for most flags of a format, which are bugs apart elsewhere.
const DIRECTIVE_WEIGHT: f64 = 30.0;
/// A whole string counts only where no step of real Lua tells the scripts that differ from the rest.
const LITERAL_WEIGHT: f64 = 0.3;
/// Clues with less than this part of the greatest weight are dropped.
const NEGLIGIBLE: f64 = 0.002;

/// A repro needs some code only to show its result. These scripts have the usual such code, each
/// with what that multiplies the weight of its clues by.
pub(super) const SHOWING: [(&str, f64); 2] = [
    ("print(nil, true, false, 1, 0, 'a')\n", 0.2),
    (
        "a = {} a[1] = 0 a.b = a[1] b = a.b local c = b print(c, a[2], d)
         function a() return 0 end a() local function f(...) end f(1) print(pcall(f))",
        0.5,
    ),
];

/// What says that a clue is unremarkable, whatever the bug.
#[derive(Debug)]
pub(super) struct Background {
    /// Those of generated programs.
    pub(super) ordinary: Counts,
    /// Those of the [`SHOWING`] scripts.
    pub(super) showing: Vec<Clues>,
}

impl Background {
    fn weight(&self, clue: Clue) -> f64 {
        let usual = self.ordinary.having(clue) / self.ordinary.scripts.max(1.0) + LEAST_SHARE;
        let showing = self.showing.iter().zip(SHOWING).find(|(clues, _)| clues.has(clue));
        showing.map_or(1.0, |(_, (_, factor))| factor) / usual.powf(RARITY)
    }
}

/// In how many of some scripts each clue occurs.
#[derive(Debug, Default)]
pub(super) struct Counts {
    scripts: f64,
    having: HashMap<Clue, f64>,
}

impl Counts {
    pub(super) fn of<'a>(scripts: impl IntoIterator<Item = &'a Clues>) -> Self {
        Self::weighted(scripts.into_iter().map(|clues| (clues, 1.0)))
    }

    /// Each script counts as that part of one which its weight says.
    pub(super) fn weighted<'a>(scripts: impl IntoIterator<Item = (&'a Clues, f64)>) -> Self {
        let mut counts = Self::default();
        for (clues, weight) in scripts {
            counts.scripts += weight;
            clues.iter().for_each(|clue| *counts.having.entry(clue).or_default() += weight);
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
    /// Weighs a repro's `own` clues by its experiments, and by the `background`.
    pub(super) fn of(
        own: &Clues,
        differing: &Counts,
        agreeing: &Counts,
        background: &Background,
    ) -> Self {
        let weight = |clue| {
            let needed = (differing.having(clue) + 1.0) / (differing.scripts + 1.0);
            let enough =
                (agreeing.scripts - agreeing.having(clue) + 0.5) / (agreeing.scripts + 1.0);
            let size = match clue {
                Clue::Edge(_) => 1.0,
                Clue::Literal(_) => LITERAL_WEIGHT,
                Clue::Directive(_) => DIRECTIVE_WEIGHT,
                Clue::Byte(_) | Clue::LineStart(_) => TEXT_WEIGHT,
            };
            size * needed.powi(NECESSITY) * enough.powi(SUFFICIENCY) * background.weight(clue)
        };
        let mut weights: Vec<_> = own.iter().map(|clue| (clue, weight(clue))).collect();
        let greatest = weights.iter().map(|&(_, weight)| weight).fold(0.0, f64::max);
        weights.retain(|&(_, weight)| weight > greatest * NEGLIGIBLE);
        let length = weights.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        weights.iter_mut().for_each(|(_, weight)| *weight /= length);
        Self(weights)
    }

    /// The cosine of two triggers: 1 if they are equal, and 0 if they share no clue.
    pub(super) fn cosine(&self, other: &Self) -> f64 {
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
