//! Layouts for `string.pack` and its relatives, with values to match.

use super::arguments;
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::value::literal;
use crate::syntax::Expr;

/// What an option packs.
#[derive(Clone, Copy)]
enum Takes {
    Nothing,
    Integer,
    Float,
    String,
}

/// Options that mean the same whatever the width of integers.
const PORTABLE: &[(&str, Takes)] = &[
    ("b", Takes::Integer),
    ("B", Takes::Integer),
    ("h", Takes::Integer),
    ("H", Takes::Integer),
    ("i1", Takes::Integer),
    ("i2", Takes::Integer),
    ("i3", Takes::Integer),
    ("I3", Takes::Integer),
    ("i4", Takes::Integer),
    ("f", Takes::Float),
    ("d", Takes::Float),
    ("n", Takes::Float),
    ("z", Takes::String),
    ("s1", Takes::String),
    ("s2", Takes::String),
    ("c0", Takes::String),
    ("c5", Takes::String),
    ("x", Takes::Nothing),
    ("Xi4", Takes::Nothing),
    (" ", Takes::Nothing),
    ("<", Takes::Nothing),
    (">", Takes::Nothing),
    ("=", Takes::Nothing),
    ("!2", Takes::Nothing),
    ("!4", Takes::Nothing),
];

const WIDE: &[(&str, Takes)] = &[
    ("j", Takes::Integer),
    ("J", Takes::Integer),
    ("l", Takes::Integer),
    ("L", Takes::Integer),
    ("T", Takes::Integer),
    ("i", Takes::Integer),
    ("I", Takes::Integer),
    ("i7", Takes::Integer),
    ("I8", Takes::Integer),
    ("i9", Takes::Integer),
    ("I12", Takes::Integer),
    ("i16", Takes::Integer),
    ("s", Takes::String),
    ("!8", Takes::Nothing),
];

const MALFORMED: &[&str] = &["i0", "i17", "c", "X", "Xz", "Xc1", "y", "!3i4", "!17", "s0"];

fn options(g: &mut Generator) -> (String, Vec<Takes>) {
    let mut layout = String::from(g.choices.pick(&["", "<", ">", "!4"]));
    let mut values = Vec::new();
    for _ in 0..g.choices.count(1..=4) {
        let wide = g.wraps() && g.choices.one_in(3);
        let (option, takes) = g.choices.pick(if wide { WIDE } else { PORTABLE });
        layout += option;
        values.push(takes);
    }
    if g.sometimes(Feature::BadArguments, 10) {
        layout += g.choices.pick(MALFORMED);
    }
    (layout, values)
}

pub(crate) fn layout(g: &mut Generator) -> Expr {
    Expr::string(options(g).0)
}

/// A layout and its values.
pub(crate) fn arguments(g: &mut Generator) -> Vec<Expr> {
    let (layout, values) = options(g);
    let values = values.into_iter().filter_map(|takes| match takes {
        Takes::Nothing => None,
        Takes::Integer => Some(literal::integer(g)),
        Takes::Float => Some(arguments::real(g)),
        Takes::String => Some(literal::string(g)),
    });
    std::iter::once(Expr::string(layout)).chain(values).collect()
}

/// Bytes to unpack, in runs, so that wide integers often fit and lengths are often short.
pub(crate) fn data(g: &mut Generator) -> Expr {
    let alphabet: &[u8] =
        if g.has(Feature::BinaryStrings) { b"\0\0\0\x01\x02\xff\xff\x80a" } else { b"a!~" };
    let runs = (0..g.choices.count(1..=6))
        .map(|_| vec![g.choices.pick(alphabet); g.choices.pick(&[1, 2, 8])]);
    Expr::Str(runs.flatten().collect())
}
