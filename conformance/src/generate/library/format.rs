//! Formats for `string.format`, with arguments to match. No argument prints as an address.

use super::arguments;
use crate::generate::state::{Generator, Kind};
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature};
use crate::syntax::Expr;

/// Each conversion with the flags that C defines for it.
const CONVERSIONS: &[(char, &str)] = &[
    ('d', "-+ 0"),
    ('s', "-"),
    ('f', "-+ #0"),
    ('g', "-+ #0"),
    ('x', "-#0"),
    ('q', ""),
    ('e', "-+ #0"),
    ('i', "-+ 0"),
    ('c', "-"),
    ('o', "-#0"),
    ('X', "-#0"),
    ('E', "-+ #0"),
    ('G', "-+ #0"),
    ('a', "-+ #0"),
    ('A', "-+ #0"),
];

const MALFORMED: &[&str] = &["%", "%y", "%100d", "%.100f", "%l", "%*d", "%------5d"];

/// What only Lua 5.4 and later refuse, where C leaves the result undefined.
const REFUSED: &[&str] = &["%#d", "%0s", "%5q", "%.3c", "%+x", "%F", "%0000000000000000000000d"];

/// A format and its arguments.
pub(crate) fn arguments(g: &mut Generator) -> Vec<Expr> {
    let (mut format, mut values) = (String::new(), Vec::new());
    for _ in 0..g.choices.count(1..=3) {
        format += g.choices.pick(&["", "", "|", "a ", "%%"]);
        let (conversion, flags) = match g.choices.pick(CONVERSIONS) {
            // Lua 5.2 has these only if its C library does.
            ('a' | 'A', flags) if g.config.dialect == Dialect::Lua52 => ('g', flags),
            usual => usual,
        };
        format += &specification(g, conversion, flags);
        values.push(argument(g, conversion));
    }
    if g.sometimes(Feature::BadArguments, 6) {
        match g.choices.below(4) {
            0 => drop(values.pop()),
            1 => values[0] = if g.choices.one_in(2) { Expr::Bool(true) } else { Expr::string("x") },
            2 if g.since(Dialect::Lua54) => format.insert_str(0, g.choices.pick(REFUSED)),
            _ => {
                format += g.choices.pick(MALFORMED);
                values.push(Expr::Int(1));
            }
        }
    }
    std::iter::once(Expr::string(format)).chain(values).collect()
}

fn specification(g: &mut Generator, conversion: char, flags: &str) -> String {
    let mut text = String::from("%");
    if conversion != 'q' && !g.choices.one_in(3) {
        text.extend(flags.chars().filter(|_| g.choices.one_in(4)));
        text += g.choices.pick(&["", "", "1", "5", "12", "99"]);
        if conversion != 'c' {
            text += g.choices.pick(&["", "", "", ".", ".0", ".1", ".3", ".14", ".17", ".99"]);
        }
    }
    text.push(conversion);
    text
}

fn argument(g: &mut Generator, conversion: char) -> Expr {
    match conversion {
        'c' => Expr::Int(g.choices.pick(&[65, 97, 32, 126])),
        's' | 'q' if g.choices.one_in(2) => literal::scalar(g),
        's' if g.choices.one_in(8) => Expr::Str(vec![b'w'; 120]),
        's' | 'q' => literal::string(g),
        // The digits of a negative number depend on the width of integers.
        'x' | 'X' | 'o' if !g.wraps() => Expr::Int(g.choices.integer(0..=4000)),
        'd' | 'i' if g.wraps() && g.choices.one_in(6) => literal::number(g),
        'd' | 'i' if g.choices.one_in(8) => literal::digits(g),
        'd' | 'i' | 'x' | 'X' | 'o' => g.leaf(&Kind::Int),
        _ => arguments::real(g),
    }
}
