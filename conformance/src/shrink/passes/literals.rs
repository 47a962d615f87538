//! Passes that make numbers and strings smaller and plainer.

use std::ops::Range;

use crate::shrink::bisect::bisect;
use crate::shrink::edit::{Editor, try_exprs};
use crate::shrink::search::Search;
use crate::shrink::sites::{self, Site};
use crate::syntax::{Block, Expr, UnOp, is_name, parse, print};

/// More literals than this are made plain in runs, since one by one would take too many tests.
const MANY: usize = 8;

/// Below this, the least number that still fails is found exactly: it is often a telling limit.
const EXACT_BELOW: i64 = 1 << 17;

/// Writes literals and calls in the plain way.
pub(super) fn spellings(search: &mut Search) {
    let is_spelled = |expr: &Expr| matches!(expr, Expr::Spelled(_));
    change_in_runs(search, |tree| sites_where(tree, is_spelled), Expr::unspell);
}

/// Turns literals into `0`, where there are many.
pub(super) fn many_at_once(search: &mut Search) {
    let in_long_script = |tree: &mut Block| {
        let literals = sites_where(tree, Expr::is_literal);
        if literals.len() > MANY { literals } else { Vec::new() }
    };
    change_in_runs(search, in_long_script, |expr| *expr = Expr::Int(0));
}

pub(super) fn simplest(search: &mut Search) {
    try_exprs(search, |expr| {
        let mut plainer = vec![Expr::Int(0), Expr::Int(1)];
        match expr.unspelled() {
            Expr::Float(value) => plainer.extend(plainer_floats(*value).map(Expr::Float)),
            Expr::Str(bytes) => plainer.extend(plainer_strings(bytes)),
            Expr::Int(_) => plainer.push(Expr::Int(2)),
            Expr::Nil | Expr::Bool(_) => {}
            Expr::Unary(UnOp::Neg, number) if number.is_literal() => plainer.push(Expr::Int(-1)),
            Expr::Index(object, key) => return as_field(object, key).into_iter().collect(),
            _ => return Vec::new(),
        }
        plainer
    });
}

fn plainer_floats(value: f64) -> impl Iterator<Item = f64> {
    let rounded = [0, 2].map(|digits| format!("{value:.digits$e}").parse().unwrap_or(value));
    [0.0, 0.5, 1.0, value.trunc()].into_iter().chain(rounded)
}

fn plainer_strings(bytes: &[u8]) -> Vec<Expr> {
    let mut plainer = vec![Expr::string(""), Expr::string("a")];
    if let Ok(code) = parse(bytes) {
        let words: Vec<_> =
            print(&code).split(u8::is_ascii_whitespace).map(<[u8]>::to_vec).collect();
        let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
        plainer.push(Expr::Str(words.join(&b' ')));
    }
    plainer
}

fn as_field(object: &Expr, key: &Expr) -> Option<Expr> {
    let Expr::Str(key) = key.unspelled() else { return None };
    is_name(key).then(|| object.clone().field(String::from_utf8_lossy(key)))
}

/// Deletes bytes from strings, and turns those that stay into `a`.
pub(super) fn strings(search: &mut Search) {
    each_site(
        search,
        |expr| matches!(expr.unspelled(), Expr::Str(_)),
        |search, site| {
            change_bytes(search, site, |bytes, run| drop(bytes.drain(run)));
            change_bytes(search, site, |bytes, run| {
                let is_odd = |byte: &&mut u8| byte.is_ascii_lowercase() || !byte.is_ascii_graphic();
                bytes[run].iter_mut().filter(is_odd).for_each(|byte| *byte = b'a');
            });
        },
    );
}

fn change_bytes(search: &mut Search, site: Site, change: fn(&mut Vec<u8>, Range<usize>)) {
    let bytes = |editor: &Editor| match expr_at(editor, site) {
        Expr::Str(bytes) => bytes,
        _ => Vec::new(),
    };
    bisect(
        search,
        |editor| bytes(editor).len(),
        |editor, run| {
            let mut changed = bytes(editor);
            change(&mut changed, run);
            replace(editor, site, Expr::Str(changed))
        },
    );
}

/// Lowers each integer to the least that still fails, if those just below it do.
pub(super) fn numbers(search: &mut Search) {
    if search.keeps_magnitudes {
        return;
    }
    each_site(
        search,
        |expr| matches!(expr, Expr::Int(4..)),
        |search, site| {
            let Expr::Int(mut high) = expr_at(&Editor::new(search), site) else { return };
            let mut lower = |high: &mut i64, value: i64| {
                let worked = search.attempt(replace(&Editor::new(search), site, Expr::Int(value)));
                *high = if worked { value } else { *high };
                worked
            };
            let near = [high / 2, high - 1];
            if !near.into_iter().any(|value| lower(&mut high, value)) {
                return;
            }
            let mut low = 2;
            while let Some(middle) = between(low, high) {
                if !lower(&mut high, middle) {
                    low = middle;
                }
            }
        },
    );
}

/// The next number to try: the order of magnitude is found first, and then the digits.
fn between(low: i64, high: i64) -> Option<i64> {
    let power = 1 << (low.ilog2() + 1 + high.ilog2()).div_euclid(2);
    let middle = if low < power && power < high { power } else { low.midpoint(high) };
    (middle > low && (middle == power || high <= EXACT_BELOW)).then_some(middle)
}

fn sites_where(tree: &mut Block, wanted: impl Fn(&Expr) -> bool) -> Vec<Site> {
    let mut found = Vec::new();
    sites::each_expr(tree, |site, expr| found.extend(wanted(expr).then_some(site)));
    found
}

/// Runs `pass` on each wanted expression. It must leave the sites as they are numbered.
fn each_site(search: &mut Search, wanted: fn(&Expr) -> bool, pass: impl Fn(&mut Search, Site)) {
    let sites = sites_where(&mut Editor::new(search).tree(), wanted);
    for site in sites.into_iter().take(search.patience()) {
        pass(search, site);
    }
}

/// Applies `change` to as many of the expressions at `find`'s sites as possible.
fn change_in_runs(
    search: &mut Search,
    find: impl Fn(&mut Block) -> Vec<Site>,
    change: fn(&mut Expr),
) {
    bisect(
        search,
        |editor| find(&mut editor.tree()).len(),
        |editor, run| {
            editor.change_tree(|tree| {
                let chosen = &find(tree)[run];
                sites::each_expr(tree, |site, expr| {
                    if chosen.binary_search(&site).is_ok() {
                        change(expr);
                    }
                });
            })
        },
    );
}

fn expr_at(editor: &Editor, site: Site) -> Expr {
    let mut found = Expr::Nil;
    sites::with_expr(&mut editor.tree(), site, |expr| found = expr.unspelled().clone());
    found
}

fn replace(editor: &Editor, site: Site, replacement: Expr) -> Vec<Vec<u8>> {
    editor.change_tree(|tree| sites::with_expr(tree, site, |expr| *expr = replacement))
}
