//! Literals that are hard to write out again, in the places where their neighbours matter.

use super::{one_around, one_of};
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::text::TextStyle;
use crate::generate::{Feature, IntegerWidth};
use crate::syntax::{Block, Expr, read_literal};

/// What a string is made of: text that looks like syntax, then what needs an escape, then other bytes.
const PLAIN: &[&str] = &[
    "a", "1", "9", " ", "  ", "'", "]]", "]", "[[", "]=]", "--", "n", "z", "x41", "u{41}", "`",
    "{", "%", "end",
];
const ESCAPED: &[&str] = &["\"", "\\", "\\", "\n", " \n", "\n\n", "\n ", "\t"];
const BINARY: &[&[u8]] = &[
    b"\0",
    b"\r",
    b"\r\n",
    b"\x01",
    b"\x1b",
    b"\x7f",
    b"\xff",
    "é".as_bytes(),
    "\u{2028}".as_bytes(),
    "𐍈".as_bytes(),
];

pub(crate) fn string(g: &mut Generator) -> Option<Block> {
    // Some tools put a long string, or one of many lines, into long brackets.
    let count = if g.choices.one_in(5) { g.choices.count(20..=50) } else { g.choices.count(1..=5) };
    let escapes = g.sometimes(Feature::Escapes, 1);
    let is_binary = escapes && g.sometimes(Feature::BinaryStrings, 2);
    let piece = |_| match g.choices.below(5) {
        0 | 1 if escapes => g.choices.pick(ESCAPED).as_bytes(),
        2 if is_binary => g.choices.pick(BINARY),
        _ => g.choices.pick(PLAIN).as_bytes(),
    };
    let bytes = (0..count).map(piece).collect::<Vec<_>>().concat();
    let string = TextStyle::respelled(g, Expr::Str(bytes));
    let place = g.pick_statements(&[
        "show($label, $string)",
        "do if type(1) then show($label, $string) end end",
        "show($label, {[$string] = 1})",
        "show($label, $string .. 'a')",
        "show($label, ($string):len())",
    ])?;
    lua!(g, place, string)
}

/// Numerals, with what each needs beyond its spelling.
const NUMERALS: &[(&str, &[Feature])] = {
    use Feature::{
        BoundaryNumbers as Wide, ExponentNumerals as Exponent, Floats, HexFloats,
        HexNumerals as Hex,
    };
    &[
        ("10", &[]),
        ("007", &[]),
        ("1000000", &[]),
        ("0xe", &[Hex]),
        ("0xA", &[Hex]),
        ("0X1E2", &[Hex]),
        ("0x0f", &[Hex]),
        ("1.0", &[Floats]),
        ("10.00", &[Floats]),
        ("00.50", &[Floats]),
        ("0.000001", &[Floats]),
        ("0.30000000000000004", &[Floats]),
        ("1.0000000000000002", &[Floats]),
        ("3.14159265358979323846", &[Floats]),
        (".5", &[Floats, Exponent]),
        ("5.", &[Floats, Exponent]),
        ("1e2", &[Floats, Exponent]),
        ("1E+0", &[Floats, Exponent]),
        ("1.50e010", &[Floats, Exponent]),
        ("25e-1", &[Floats, Exponent]),
        ("1.2345678901234567e-7", &[Floats, Exponent]),
        ("0x1p4", &[Floats, HexFloats]),
        ("0x.8", &[Floats, HexFloats]),
        ("0xA.Ep-1", &[Floats, HexFloats]),
        ("1e23", &[Floats, Exponent, Wide]),
        ("1e309", &[Floats, Exponent, Wide]),
        ("9007199254740993", &[Wide]),
        ("9223372036854775807", &[Wide]),
        ("9223372036854775808", &[Floats, Wide]),
        ("100000000000000000000000", &[Floats, Wide]),
    ]
};

/// A numeral beside what `tonumber` makes of the same text, which shows digits that `print` does not.
pub(crate) fn numeral(g: &mut Generator) -> Option<Block> {
    let is_narrow = g.config.integers != IntegerWidth::Bits64;
    let fits = |(_, needs): &(&str, &[Feature])| {
        needs
            .iter()
            .all(|&it| g.allowed.contains(it) && !(is_narrow && it == Feature::BoundaryNumbers))
    };
    let fitting = NUMERALS.iter().copied().filter(fits).collect();
    let (digits, needs) = g.choices.take(fitting)?;
    needs.iter().for_each(|&feature| g.used.insert(feature));
    let (numeral, digits) = (read_literal(digits.as_bytes())?, Expr::string(digits));
    let neighbours = [
        "$part + 1",
        "$part - 1",
        "$part and 1",
        "$part or 1",
        "'' .. $part",
        "$part .. ''",
        "-$part",
    ];
    let beside = one_around(g, &neighbours, numeral.clone())?;
    let is_same = lua_expr!(g, "$numeral == tonumber($digits)", numeral = numeral.clone(), digits);
    let values: Vec<_> = [numeral, beside].into_iter().chain(is_same).collect();
    lua!(g, "print($label, $values)", values)
}

/// Long brackets beside the brackets of an index.
pub(crate) fn brackets(g: &mut Generator) -> Option<Block> {
    let value = one_around(
        g,
        &[
            "t[ [[k]] ]",
            "t[ [=[k]=] ]",
            "t[([[k]])]",
            "t[ [[k]] .. '' ]",
            "t[ '' .. [[k]] ]",
            "t[ f[[k]] ]",
            "t[ ([[k]]):lower() ]",
            "t[ t[ [[j]] ] ]",
            "({[ [[k]] ] = 2}).k",
            "({[ [==[k]==] .. '' ] = 2}).k",
            "({[([[k]])] = 2}).k",
            "({[[k]]})[1]",
        ],
        Expr::Nil,
    )?;
    let store = one_of(g, &["", "t[ [[k]] ] = 3", "t[ [=[k]=] ], t[ [[i]] ] = 4, 5"])?;
    let source = "do local t, f = {k = 1, j = 'k'}, function(s) return s end @store print($label, $value) end";
    lua!(g, source, store, value)
}

/// A key that looks like a name, and may be none.
pub(crate) fn key(g: &mut Generator) -> Option<Block> {
    let keys = [
        "end", "nil", "and", "goto", "global", "continue", "1", "1a", "a b", "a.b", "a-b", "", "_",
        "k",
    ];
    let key = Expr::string(g.choices.pick(&keys));
    lua!(g, "do local t = {[$key] = 1} t[$key] = t[$key] + 1 show($label, t) end", key)
}
