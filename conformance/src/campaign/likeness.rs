//! Whether two repros show the same bug.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::symptom::symptoms;
use crate::shrink::fingerprint;
use crate::syntax::{Kind, Token, tokens};

/// What is compared of a repro.
#[derive(Debug)]
pub(super) struct Likeness {
    kind: String,
    normal_form: String,
    shape: String,
    /// The operators, keywords and library names that it needs.
    ingredients: BTreeSet<Vec<u8>>,
}

impl Likeness {
    pub(super) fn of(kind: &str, source: &[u8], expected: &[u8], actual: &[u8]) -> Self {
        Self {
            kind: kind.to_owned(),
            normal_form: fingerprint(source),
            shape: symptoms(expected, actual).swap_remove(0).shape,
            ingredients: tokens(source)
                .filter(is_ingredient)
                .map(|token| token.text.to_vec())
                .collect(),
        }
    }

    /// A short name that is equal for equal normal forms of the same kind.
    pub(super) fn id(&self) -> String {
        let hash = xxh3_64(self.normal_form.as_bytes());
        format!("{}-{:010x}", self.kind, hash >> 24)
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        self.kind == other.kind && self.normal_form == other.normal_form
    }

    /// Whether the bug of this repro would account for `other`.
    pub(super) fn explains(&self, other: &Self) -> bool {
        self.is_identical(other)
            || self.kind == other.kind
                && self.shape == other.shape
                && self.ingredients.is_subset(&other.ingredients)
    }
}

fn is_ingredient(token: &Token) -> bool {
    match token.kind {
        Kind::Name => token.text.len() > 2 && token.text != b"print",
        Kind::Keyword | Kind::Symbol => true,
        _ => false,
    }
}
