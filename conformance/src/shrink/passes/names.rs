//! The pass that gives short names: `a`, `b`, `c` in order of appearance.
//!
//! It renames tokens, not variables, so it keeps any shadowing and works where there is no tree.

use crate::shrink::bisect::bisect;
use crate::shrink::search::Search;
use crate::syntax::align::pieces;
use crate::syntax::names::{own_names, rename};

pub(super) fn shorten(search: &mut Search) {
    bisect(
        search,
        |editor| own_names(&pieces(editor.source())).len(),
        |editor, run| editor.change_text(rename(editor.source(), run)),
    );
}
