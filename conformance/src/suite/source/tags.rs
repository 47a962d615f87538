//! The words in brackets after a name, and what they make of a case in one dialect.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::generate::{Dialect, Feature, FeatureSet};
use crate::suite::Basis;

const LATEST: Dialect = Dialect::ALL[Dialect::ALL.len() - 1];

/// How a case ends on real Lua. A test holds each case to it, which finds most slips of the pen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::suite) enum Ends {
    #[default]
    Normally,
    InError,
    /// It depends on the rows, in a table that crosses values with operations.
    EitherWay,
}

#[derive(Clone)]
pub(super) struct Tag {
    meaning: Meaning,
    dialects: RangeInclusive<Dialect>,
}

#[derive(Clone, Copy)]
enum Meaning {
    /// The case exists in no other dialect.
    Only,
    Habit,
    Ends(Ends),
    Alone,
    Wide,
    Needs(Feature),
    Edition(u32),
}

impl Tag {
    pub(super) fn needing(feature: Feature) -> Self {
        Self { meaning: Meaning::Needs(feature), dialects: Dialect::ALL[0]..=LATEST }
    }
}

impl FromStr for Tag {
    type Err = String;

    /// `VERSIONS`, `WORD` or `WORD:VERSIONS`
    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(dialects) = versions(text) {
            return Ok(Self { meaning: Meaning::Only, dialects });
        }
        let (word, range) = text.split_once(':').unwrap_or((text, "5.1+"));
        let meaning = match word {
            "habit" => Some(Meaning::Habit),
            "error" => Some(Meaning::Ends(Ends::InError)),
            "may-fail" => Some(Meaning::Ends(Ends::EitherWay)),
            "alone" => Some(Meaning::Alone),
            "wide" => Some(Meaning::Wide),
            _ => match word.strip_prefix("edition-") {
                Some(number) => number.parse().ok().map(Meaning::Edition),
                None => word.strip_prefix('+').and_then(Feature::from_name).map(Meaning::Needs),
            },
        };
        let tag = meaning.zip(versions(range));
        tag.map(|(meaning, dialects)| Self { meaning, dialects }).ok_or(format!("no tag `{text}`"))
    }
}

/// `5.1`, `5.2+` or `5.2-5.4`
fn versions(text: &str) -> Option<RangeInclusive<Dialect>> {
    if let Some(first) = text.strip_suffix('+') {
        return Some(Dialect::from_name(first)?..=LATEST);
    }
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Some(Dialect::from_name(first)?..=Dialect::from_name(last)?)
}

/// What the tags say of one case.
#[derive(Clone, Copy, Debug)]
pub(in crate::suite) struct Traits {
    pub(in crate::suite) basis: Basis,
    pub(in crate::suite) ends: Ends,
    /// Whether it is about a file or a process, or would upset the cases after it.
    pub(in crate::suite) is_alone: bool,
    /// Whether its result is another with 32-bit integers, although it spells out no larger one.
    pub(in crate::suite) is_wide: bool,
    /// The features that it needs and that cannot be read off its text.
    pub(in crate::suite) needs: FeatureSet,
    /// The first edition of the suite that had it.
    pub(in crate::suite) edition: u32,
}

impl Traits {
    /// Gives nothing if the case is not for `dialect`.
    pub(super) fn of<'a>(tags: impl Iterator<Item = &'a Tag>, dialect: Dialect) -> Option<Self> {
        let mut traits = Self {
            basis: Basis::Manual,
            ends: Ends::default(),
            is_alone: false,
            is_wide: false,
            needs: FeatureSet::default(),
            edition: 1,
        };
        for tag in tags {
            match (tag.meaning, tag.dialects.contains(&dialect)) {
                (Meaning::Only, false) => return None,
                (Meaning::Only, true) | (_, false) => {}
                (Meaning::Habit, _) => traits.basis = Basis::Habit,
                (Meaning::Ends(ends), _) => traits.ends = ends,
                (Meaning::Alone, _) => traits.is_alone = true,
                (Meaning::Wide, _) => traits.is_wide = true,
                (Meaning::Needs(feature), _) => traits.needs.insert(feature),
                (Meaning::Edition(number), _) => traits.edition = traits.edition.max(number),
            }
        }
        Some(traits)
    }
}
