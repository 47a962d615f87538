//! Tells a second difference that `luadiff shrink` meets from another face of the first.

use std::collections::BTreeSet;

use super::fingerprint;
use crate::syntax::{Kind, Token, tokens};

/// Whether the bug of `repro` would account for `other`, whatever kind of difference that shows.
///
/// One bug often has several faces: a wrong value, and then an error that the wrong value causes.
/// All of them need the keywords, operators and library functions that the bug itself needs.
pub(crate) fn accounts_for(repro: &[u8], other: &[u8]) -> bool {
    let needed = ingredients(repro);
    fingerprint(repro) == fingerprint(other)
        || (!needed.is_empty() && needed.is_subset(&ingredients(other)))
}

fn ingredients(repro: &[u8]) -> BTreeSet<&[u8]> {
    const COMMON: &str = "print pcall function end return local do ( ) , . =";
    let is_ingredient = |token: &Token| match token.kind {
        _ if COMMON.split(' ').any(|common| common.as_bytes() == token.text) => false,
        Kind::Name => token.text.len() > 2,
        kind => matches!(kind, Kind::Keyword | Kind::Symbol),
    };
    tokens(repro).filter(is_ingredient).map(|token| token.text).collect()
}
