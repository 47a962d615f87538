//! Plain values as arguments. None of them can make a call take long.

use crate::generate::state::{Generator, Kind};
use crate::generate::template::lua_expr;
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature, IntegerWidth};
use crate::syntax::{Expr, Field, Varargs};

/// A number that is not NaN, and is small unless integers are wide.
pub(crate) fn real(g: &mut Generator) -> Expr {
    let computed = g.config.integers == IntegerWidth::Bits64 && g.choices.one_in(4);
    let computed = if computed { lua_expr!(g, "ordinary($number)") } else { None };
    computed.unwrap_or_else(|| literal::number(g))
}

/// An index into a short string or list: inside it, just outside, or as far off as can be.
pub(crate) fn position(g: &mut Generator) -> Expr {
    match g.choices.below(12) {
        9 if g.wraps() && g.sometimes(Feature::BoundaryNumbers, 1) => {
            Expr::Int(g.choices.pick(&[i64::MAX, -i64::MAX, 1 << 31, 1 << 32, -(1 << 32)]))
        }
        10 if g.has(Feature::Floats) => Expr::Float(g.choices.integer(1..=3) as f64),
        11 => literal::integer(g),
        0..=5 => Expr::Int(g.choices.pick(&[1, 2, 3, -1, 4])),
        _ => Expr::Int(g.choices.integer(-7..=8)),
    }
}

/// The first and last of a few indices in a row, or of more than can be.
pub(crate) fn span(g: &mut Generator) -> Vec<Expr> {
    let at_edge = g.wraps() && g.sometimes(Feature::BoundaryNumbers, 4);
    let first = match at_edge {
        true => g.choices.pick(&[i64::MAX - 2, i64::MAX, -i64::MAX, 0]),
        false => g.choices.integer(-1..=4),
    };
    let last = match first <= 0 && at_edge && g.choices.one_in(2) {
        true => i64::MAX,
        false => first.saturating_add(g.choices.integer(-1..=4)),
    };
    vec![Expr::Int(first), Expr::Int(last)]
}

pub(crate) fn count(g: &mut Generator) -> Expr {
    Expr::Int(g.choices.pick(&[1, 2, 0, 3, -1, 5]))
}

/// Character codes, the odd one out of range.
pub(crate) fn bytes(g: &mut Generator) -> Vec<Expr> {
    let codes: &[i64] = match g.has(Feature::BinaryStrings) {
        true => &[65, 97, 0, 10, 127, 128, 255, 48, 256, -1],
        false => &[65, 97, 32, 126, 48, 122, 256],
    };
    (0..g.choices.below(4)).map(|_| Expr::Int(g.choices.pick(codes))).collect()
}

/// A new table without holes, of numbers or of strings, and seldom of anything else.
pub(crate) fn sequence(g: &mut Generator) -> Expr {
    let kind = [Kind::Int, Kind::Str, Kind::Number][g.choices.below(3)].clone();
    let item = |g: &mut Generator| {
        if g.choices.one_in(32) { Expr::Bool(true) } else { g.new_value(&kind) }
    };
    Expr::Table((0..g.choices.pick(&[3, 0, 1, 2, 5])).map(|_| Field::Item(item(g))).collect())
}

/// An operand of `bit32`.
pub(crate) fn bits(g: &mut Generator) -> Expr {
    const PATTERNS: &[i64] = &[0xffff_ffff, 0x8000_0000, 0x7fff_ffff, 0x1234_5678, 1 << 32, -1];
    if g.choices.one_in(2) { Expr::Int(g.choices.pick(PATTERNS)) } else { literal::integer(g) }
}

/// Of each kind that messages show in its own way, and around the length at which they cut it.
pub(crate) fn chunk_name(g: &mut Generator) -> Expr {
    let lead = g.choices.pick(&["=", "@", ""]);
    let length = g.choices.pick(&[4, 0, 20, 43, 44, 45, 46, 58, 59, 60, 61, 80]);
    let mut name: String = ('a'..='z').cycle().take(length).collect();
    if lead.is_empty() && g.sometimes(Feature::Escapes, 3) {
        name.insert(length / 2, '\n');
    }
    Expr::string(format!("{lead}{name}"))
}

pub(crate) fn chunk_mode(g: &mut Generator) -> Expr {
    Expr::string(g.choices.pick(&["bt", "t", "b"]))
}

/// What to ask of `debug.getinfo`. The odd one has a letter that means nothing.
pub(crate) fn info(g: &mut Generator) -> Expr {
    let letters = match g.config.dialect {
        Dialect::Lua51 => "nSluf",
        Dialect::Lua52 | Dialect::Lua53 => "nSluft",
        _ => "nSluftr",
    };
    let mut chosen: String = letters.chars().filter(|_| g.choices.one_in(2)).collect();
    chosen.extend(g.sometimes(Feature::BadArguments, 12).then_some('X'));
    Expr::string(chosen)
}

/// A level of a short stack, or one that it does not have.
pub(crate) fn level(g: &mut Generator) -> Expr {
    Expr::Int(g.choices.pick(&[1, 3, 2, 0, 3, 4, 5, 100]))
}

/// A value that is no file name, no time and no other scalar.
pub(super) fn stranger(g: &mut Generator) -> Expr {
    match g.choices.below(3) {
        1 => Expr::Table(Vec::new()),
        2 => Expr::function(Vec::new(), Varargs::None, Vec::new()),
        _ => Expr::Bool(true),
    }
}

/// A value that an argument probably cannot have, or must be converted from.
pub(crate) fn misfit(g: &mut Generator) -> Expr {
    match g.choices.below(8) {
        1 => Expr::Bool(g.choices.one_in(2)),
        2 => Expr::Table(Vec::new()),
        3 => Expr::function(Vec::new(), Varargs::None, Vec::new()),
        4 => Expr::string("x"),
        5 => Expr::string("2"),
        6 if g.has(Feature::Floats) => Expr::Float(1.5),
        7 => Expr::Int(2),
        _ => Expr::Nil,
    }
}
