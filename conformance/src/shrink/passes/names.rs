//! The pass that gives short names: `a`, `b`, `c` in order of appearance.
//!
//! It renames tokens, not variables, so it keeps any shadowing and works where there is no tree.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::shrink::bisect::bisect;
use crate::shrink::library::{is_member, is_standard};
use crate::shrink::search::Search;
use crate::syntax::align::{Piece, join, pieces};
use crate::syntax::is_name;

pub(super) fn shorten(search: &mut Search) {
    bisect(
        search,
        |editor| own_names(&pieces(editor.source())).len(),
        |editor, run| editor.change_text(rename(editor.source(), run)),
    );
}

/// Gives every name that the script chose itself its short form.
pub(in crate::shrink) fn shorten_all(source: &[u8]) -> Vec<u8> {
    rename(source, 0..own_names(&pieces(source)).len())
}

/// The names that the script chose itself, in order of appearance.
fn own_names<'a>(pieces: &[Piece<'a>]) -> Vec<&'a [u8]> {
    let after_dot = pieces.windows(2).filter(|pair| matches!(pair[0].token, b"." | b":"));
    let members: HashSet<_> = after_dot.map(|pair| pair[1].token).collect();
    let is_given = |name: &[u8]| {
        is_standard(name) || name.starts_with(b"__") || (members.contains(name) && is_member(name))
    };
    let mut seen = HashSet::new();
    let tokens = pieces.iter().map(|piece| piece.token);
    tokens.filter(|&token| seen.insert(token) && is_name(token) && !is_given(token)).collect()
}

/// Renames a run of the script's own names, avoiding all the others.
fn rename(source: &[u8], run: Range<usize>) -> Vec<u8> {
    let pieces = pieces(source);
    let chosen = &own_names(&pieces)[run];
    let mut taken: HashSet<_> = pieces.iter().map(|piece| piece.token).collect();
    for name in chosen {
        taken.remove(name);
    }
    let is_free =
        |name: &Vec<u8>| is_name(name) && !is_standard(name) && !taken.contains(&name[..]);
    let new_names: HashMap<_, _> =
        chosen.iter().zip((0..).map(short_name).filter(is_free)).collect();
    join(pieces.iter().map(|piece| {
        let token = new_names.get(&piece.token).map_or(piece.token, Vec::as_slice);
        Piece { token, gap: piece.gap }
    }))
}

/// `a` to `z`, then `aa`, `ab` and so on.
fn short_name(number: usize) -> Vec<u8> {
    let mut name = if number < 26 { Vec::new() } else { short_name(number / 26 - 1) };
    name.push(b'a' + (number % 26) as u8);
    name
}
