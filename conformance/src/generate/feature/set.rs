//! Sets of features, as plain bits.

use std::fmt;
use std::sync::LazyLock;

use super::Feature;
use crate::generate::Dialect;

const WORDS: usize = Feature::ALL.len().div_ceil(64);

/// A set of [`Feature`]s. The default is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct FeatureSet([u64; WORDS]);

impl FeatureSet {
    /// Every feature of every dialect.
    pub fn all() -> Self {
        Feature::ALL.iter().copied().collect()
    }

    /// Every feature that `dialect` has.
    pub fn of_dialect(dialect: Dialect) -> Self {
        static ALL: LazyLock<Vec<FeatureSet>> = LazyLock::new(|| {
            let own = |&dialect| {
                Feature::ALL.iter().copied().filter(|it| it.in_dialect(dialect)).collect()
            };
            Dialect::ALL.iter().map(own).collect()
        });
        ALL[dialect as usize]
    }

    /// Whether `feature` is in the set.
    pub fn contains(&self, feature: Feature) -> bool {
        let (word, bit) = position(feature);
        self.0[word] & bit != 0
    }

    /// Adds `feature`.
    pub fn insert(&mut self, feature: Feature) {
        let (word, bit) = position(feature);
        self.0[word] |= bit;
    }

    /// Takes `feature` out.
    pub fn remove(&mut self, feature: Feature) {
        let (word, bit) = position(feature);
        self.0[word] &= !bit;
    }

    /// The features that are in either set.
    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    /// The features that are in both sets.
    pub fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    /// The features that are in this set and not in `other`.
    pub fn difference(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// Whether every feature of `other` is in this set.
    pub fn includes(&self, other: Self) -> bool {
        other.difference(*self).is_empty()
    }

    /// Whether the set has no feature.
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    /// The features, in the order of [`Feature::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = Feature> + use<> {
        let set = *self;
        Feature::ALL.iter().copied().filter(move |&feature| set.contains(feature))
    }
}

fn position(feature: Feature) -> (usize, u64) {
    (feature as usize / 64, 1 << (feature as usize % 64))
}

impl FromIterator<Feature> for FeatureSet {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut set = Self::default();
        features.into_iter().for_each(|feature| set.insert(feature));
        set
    }
}

impl fmt::Debug for FeatureSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(Feature::name)).finish()
    }
}
