//! One case, and what it needs of a target.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::source::{Ends, Section, Traits};
use crate::generate::{Dialect, Feature, FeatureSet};
use crate::syntax::{TokenKind, tokens};

/// Why a case's result is the expected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// The manual demands it. Errors may have any words, and floats any spelling.
    Manual,
    /// It is only real Lua's wording or habit, and must match to the byte.
    Habit,
}

impl Basis {
    /// The name in reports and files: `manual` or `habit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Manual => "manual",
            Self::Habit => "habit",
        }
    }
}

/// A short script on one rule of Lua. It prints what it sees, and real Lua says what is right.
#[derive(Clone, Debug)]
pub struct Case {
    pub(super) name: String,
    pub(super) section: &'static Section,
    pub(super) source: Arc<[u8]>,
    /// The features that it is about. A target that lacks one fails it, and is not merely blocked.
    pub(super) subject: FeatureSet,
    pub(super) traits: Traits,
    pub(super) dialect: Dialect,
}

impl Case {
    /// Its name, such as `6.4.1-patterns/balanced/with-nul`. A name never changes its meaning.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The row of the score that it counts for, such as `Patterns`.
    pub fn area(&self) -> &str {
        self.section.area
    }

    /// The script.
    pub fn source(&self) -> &[u8] {
        &self.source
    }

    /// Whether the manual demands its result.
    pub fn basis(&self) -> Basis {
        self.traits.basis
    }

    /// The features without which it says nothing about its rule.
    pub fn needs(&self) -> FeatureSet {
        let mut needs =
            FeatureSet::used_by(&self.source).union(self.subject).union(self.traits.needs);
        for token in tokens(&self.source) {
            spelling_feature(token.kind, token.text).into_iter().for_each(|it| needs.insert(it));
        }
        // Only a target with a scratch folder of its own is taken to have `Files`.
        let writers = [Feature::IoOpen, Feature::IoOutput, Feature::OsRemove, Feature::OsRename];
        if writers.into_iter().any(|writer| needs.contains(writer)) {
            needs.insert(Feature::Files);
        }
        needs.intersection(FeatureSet::of_dialect(self.dialect))
    }

    /// Whether it ends in an error or can catch one, so that a missing feature may pass for the error.
    pub(super) fn may_expect_an_error(&self) -> bool {
        let catchers = ["pcall", "xpcall", "resume", "load", "loadstring", "loadfile"];
        self.traits.ends != Ends::Normally
            || tokens(&self.source)
                .any(|token| catchers.iter().any(|it| it.as_bytes() == token.text))
    }

    /// Whether its result may be another with 32-bit integers, which the manual allows.
    pub(super) fn needs_wide_integers(&self) -> bool {
        let is_wide = |text: &[u8]| {
            let text = String::from_utf8_lossy(text);
            let value = match text.strip_prefix("0x") {
                Some(digits) => u128::from_str_radix(digits, 16),
                None => text.parse(),
            };
            value.is_ok_and(|value| i32::try_from(value).is_err())
                || text == "mininteger"
                || text == "maxinteger"
        };
        self.dialect >= Dialect::Lua53
            && (self.traits.is_wide || tokens(&self.source).any(|token| is_wide(token.text)))
    }
}

/// The syntax tree does not say how a literal was spelled.
fn spelling_feature(kind: TokenKind, text: &[u8]) -> Option<Feature> {
    let escapes = |letter| text.windows(2).any(|pair| pair == [b'\\', letter]);
    match (kind, text) {
        (TokenKind::Number, [b'0', b'x' | b'X', digits @ ..]) => {
            let is_whole = digits.iter().all(u8::is_ascii_hexdigit);
            Some(if is_whole { Feature::HexNumerals } else { Feature::HexFloats })
        }
        (TokenKind::String, [b'[', ..]) => Some(Feature::LongStrings),
        (TokenKind::String, _) if escapes(b'u') => Some(Feature::UnicodeEscapes),
        (TokenKind::String, _) if escapes(b'x') || escapes(b'z') => Some(Feature::HexEscapes),
        _ => None,
    }
}
