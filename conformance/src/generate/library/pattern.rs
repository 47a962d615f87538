//! Subjects, and patterns that are made to match them more often than not.
//!
//! A subject is short and a pattern has few items, so backtracking stays cheap. No pattern uses
//! what the manual leaves undefined, such as a class at the end of a range.

use crate::generate::state::Generator;
use crate::generate::template::{Template, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::Expr;

const PIECES: &[&str] = &[
    "a", "b", "ab", "aa", "abc", " ", "1", "42", "X", "Word", "(a)", "(a(b))", "(", "_", ".", "-",
    "%", "]", "^", "$", "f0",
];

const BINARY_PIECES: &[&[u8]] = &[b"\0", b"\n", b"\t", b"\x0b", b"\x7f", b"\xe9", b"\xff"];

type Test = fn(&u8) -> bool;

const CLASSES: &[(u8, Test)] = &[
    (b'a', u8::is_ascii_alphabetic),
    (b'c', u8::is_ascii_control),
    (b'd', u8::is_ascii_digit),
    (b'g', u8::is_ascii_graphic),
    (b'l', u8::is_ascii_lowercase),
    (b'p', u8::is_ascii_punctuation),
    (b's', u8::is_ascii_whitespace),
    (b'u', u8::is_ascii_uppercase),
    (b'w', u8::is_ascii_alphanumeric),
    (b'x', u8::is_ascii_hexdigit),
];

const MALFORMED: &[&str] =
    &["%", "[a", "[^", "[a%", "(", ")", "%b", "%ba", "%f", "%fa", "%0", "%9", "(%1)"];

/// A subject and a pattern.
pub(crate) fn search(g: &mut Generator) -> Vec<Expr> {
    let mut subject = Vec::new();
    for _ in 0..g.choices.pick(&[3, 2, 4, 1, 5, 0]) {
        let binary = g.allowed.contains(Feature::Escapes) && g.sometimes(Feature::BinaryStrings, 8);
        subject.extend(if binary {
            g.choices.pick(BINARY_PIECES)
        } else {
            g.choices.pick(PIECES).as_bytes()
        });
    }
    let start = g.choices.below(subject.len());
    let pattern = match g.choices.below(16) {
        14 => subject.iter().copied().skip(start).take(g.choices.below(4)).collect(),
        15 if g.choices.one_in(4) => b"()".repeat(g.choices.count(31..=33)),
        _ => pattern(g, &subject[start..]),
    };
    vec![Expr::Str(subject), Expr::Str(pattern)]
}

fn pattern(g: &mut Generator, target: &[u8]) -> Vec<u8> {
    let count = g.choices.count(1..=4);
    let bytes = target.iter().copied().chain(std::iter::repeat(b'a')).take(count);
    let mut items: Vec<Vec<u8>> = bytes.map(|byte| item(g, byte)).collect();
    for _ in 0..g.choices.pick(&[0, 1, 0, 2]) {
        let first = g.choices.below(count);
        items[first].insert(0, b'(');
        items[g.choices.count(first..=count - 1)].push(b')');
    }
    let mut pattern = if g.choices.one_in(6) { vec![b'^'] } else { Vec::new() };
    pattern.extend(items.concat());
    match g.choices.below(16) {
        11 | 12 => pattern.push(b'$'),
        13 if pattern.contains(&b'(') => pattern.extend(b"%1"),
        14 if g.sometimes(Feature::BadArguments, 1) => {
            pattern.extend(g.choices.pick(MALFORMED).bytes())
        }
        _ => {}
    }
    pattern
}

/// An item that probably matches at `byte`.
fn item(g: &mut Generator, byte: u8) -> Vec<u8> {
    let mut item = match g.choices.below(16) {
        0..=3 => escaped(byte),
        4 | 5 => vec![b'.'],
        6..=9 => class(g, byte),
        10..=12 => set(g, byte),
        13 => return g.choices.pick(&["%b()", "%bab", "%baa"]).into(),
        14 => return [b"%f".to_vec(), set(g, byte)].concat(),
        _ => return b"()".into(),
    };
    item.extend(g.choices.pick(&["", "", "", "*", "+", "+", "-", "?"]).bytes());
    item
}

fn escaped(byte: u8) -> Vec<u8> {
    if byte.is_ascii_punctuation() { vec![b'%', byte] } else { vec![byte] }
}

fn class(g: &mut Generator, byte: u8) -> Vec<u8> {
    let (letter, test) = match g.choices.pick(CLASSES) {
        (b'g', _) if !g.since(Dialect::Lua52) => CLASSES[0],
        class => class,
    };
    vec![b'%', if test(&byte) { letter } else { letter.to_ascii_uppercase() }]
}

fn set(g: &mut Generator, byte: u8) -> Vec<u8> {
    let mut set: Vec<u8> = g.choices.pick(&["[", "[", "[", "[^", "[]", "[^]"]).into();
    for _ in 0..g.choices.count(1..=2) {
        set.extend(match g.choices.below(4) {
            0 => escaped(byte),
            1 => class(g, byte),
            _ => g.choices.pick(&["a-c", "0-9", "A-Z", "z-a", "b", "_ ", "%]"]).into(),
        });
    }
    set.extend(if g.choices.one_in(8) { "-]" } else { "]" }.bytes());
    set
}

/// The third argument of `gsub`.
pub(crate) fn replacement(g: &mut Generator) -> Expr {
    let computed = g.choices.one_in(2).then(|| {
        let sources = [
            "function(...) return show('replace', ...) end",
            "function(a) return $scalar end",
            "function(a, b) return b, a end",
            "{a = 'A', b = false, [1] = 'one', ab = $scalar}",
            "setmetatable({}, {__index = function(_, k) return '<' .. k .. '>' end})",
            "string.upper",
            "$digit",
        ];
        let source = g.pick_enabled(&sources, |source| Template::expression(source).needs)?;
        lua_expr!(g, source)
    });
    computed.flatten().unwrap_or_else(|| {
        let parts = ["x", "%0", "%1", "-", "%%", "%1", "%0", "<", "%2", "%", "%a"];
        Expr::string((0..g.choices.below(4)).map(|_| g.choices.pick(&parts)).collect::<String>())
    })
}
