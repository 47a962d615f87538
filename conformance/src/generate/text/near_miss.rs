//! Source that is not quite Lua, or only just.

use crate::generate::library::numeral;
use crate::generate::state::Generator;
use crate::generate::{Dialect, Feature};
use crate::syntax;

/// Statements that fail to compile in every dialect, wherever they stand between two lines.
const INVALID: &[&str] = &[
    "local 1a = 2",
    "local a, = 1",
    "local end = 1",
    "local a = = 1",
    "local a = 1 +* 2",
    "local a = (1, 2)",
    "local a = ()",
    "local a = {1 2}",
    "local a = {,}",
    "local a = {[1] 2}",
    "local a = {a = }",
    "local a = 'a'.b",
    "local a = 1 ! 2",
    "local a = 1..2",
    "local a = 0x",
    "local a = 1e+",
    "local a = 'open",
    "local a = '\\400'",
    "local a = [=======[ open",
    "local a = [= 1",
    "--[=======[ open",
    "a.1 = 2",
    "a:b = 1",
    "a + 1 = 2",
    "a() = 1",
    "a, 1 = 1, 2",
    "do (a) = 1 end",
    "do a.b end",
    "a(1,)",
    "if a end",
    "if a then else else end",
    "if a then else elseif b then end",
    "while a end",
    "repeat end",
    "for i = 1 do end",
    "for i, j = 1, 2 do end",
    "for i do end",
    "for i = 1, 2, 3, 4 do end",
    "do return 1 local a end",
    "do return return end",
    "end",
    "until a",
    "function () end",
    "function a:b.c() end",
    "local function a.b() end",
    "local function f(a,) end",
    "local function f(..., a) end",
    "local function f(1) end",
    "local function f() return ... end",
    "local function f() break end",
    "while a do local function f() break end end",
];

/// The same, from the dialect on that has the feature.
const INVALID_WITH: &[(Feature, &str)] = &[
    (Feature::Goto, "do goto nowhere end"),
    (Feature::Goto, "do ::twice:: ::twice:: end"),
    (Feature::Goto, "do goto inside do ::inside:: end end"),
    (Feature::Goto, "do goto skip local a ::skip:: a = 1 end"),
    (Feature::Goto, "do ::outer:: local function f() goto outer end end"),
    (Feature::Goto, "repeat goto last local a ::last:: until a"),
    (Feature::HexEscapes, "local a = '\\xg0'"),
    (Feature::HexEscapes, "local a = '\\q'"),
    (Feature::UnicodeEscapes, "local a = '\\u{80000000}'"),
    (Feature::UnicodeEscapes, "local a = '\\u{41'"),
    (Feature::UnicodeEscapes, "local a = '\\u41'"),
    (Feature::Const, "local a <const> = 1 a = 2"),
    (Feature::Const, "local a <const> = {} local function f() a = 2 end"),
    (Feature::Const, "local a <const> = {} function a() end"),
    (Feature::Const, "local a <constant> = 1"),
    (Feature::Close, "local a <close> = nil a = 2"),
    (Feature::Close, "local a <close>, b <close> = nil, nil"),
    (Feature::GlobalDeclarations, "do global a b = 1 end"),
    (Feature::GlobalDeclarations, "for i = 1, 2 do i = 3 end"),
];

pub(crate) fn invalid_statement(g: &mut Generator) -> &'static str {
    let (feature, statement) = g.choices.pick(INVALID_WITH);
    if g.sometimes(feature, 2) { statement } else { g.choices.pick(INVALID) }
}

/// Valid source with one token dropped, doubled, replaced or moved, or with its end cut off.
pub(crate) fn damaged(g: &mut Generator, source: &[u8]) -> Vec<u8> {
    let tokens: Vec<_> = syntax::tokens(source).collect();
    let mut pick = || tokens.get(g.choices.below(tokens.len()));
    let (Some(token), Some(other)) = (pick(), pick()) else { return Vec::new() };
    let (before, after) = (&source[..token.start], &source[token.span().end..]);
    match g.choices.below(4) {
        0 => [before, after].join(&b' '),
        1 => [before, other.text, after].join(&b' '),
        2 => [before, other.text, token.text, after].join(&b' '),
        _ => source[..token.start + g.choices.below(token.text.len())].to_vec(),
    }
}

/// Statements whose validity depends on scopes: declarations, labels, jumps and assignments.
pub(crate) fn scopes(g: &mut Generator) -> Vec<u8> {
    let mut text = String::new();
    write_scopes(g, 0, &mut text);
    text.into_bytes()
}

fn write_scopes(g: &mut Generator, depth: usize, text: &mut String) {
    const STATEMENTS: &[(Feature, &[&str])] = &[
        (
            Feature::Break,
            &["break", "local a", "local b = a", "a = 1", "a, b = b, a", "f(...)", ";"],
        ),
        (
            Feature::Goto,
            &["goto x", "goto y", "::x::", "::y::", "::x:: ;", "local a", "goto x ::x::"],
        ),
        (
            Feature::Const,
            &["local a <const> = 1", "local b <const> = {}", "function a() end", "b = 1"],
        ),
        (Feature::Close, &["local b <close> = nil", "local a, b <close>", "do return f() end"]),
        (
            Feature::GlobalDeclarations,
            &["global a", "global *", "global b <const>", "global <const> *"],
        ),
    ];
    const BLOCKS: &[(&str, &str)] = &[
        ("do", "end"),
        ("while a do", "end"),
        ("repeat", "until a"),
        ("if a then", "end"),
        ("for a = 1, 2 do", "end"),
        ("for a, b in f do", "end"),
        ("local function f()", "end"),
        ("f(function(a, ...)", "end)"),
    ];
    for _ in 0..g.choices.count(1..=4) {
        let (feature, statements) = g.choices.pick(STATEMENTS);
        if depth < 2 && g.choices.one_in(3) {
            let (opening, closing) = g.choices.pick(BLOCKS);
            *text += &format!("{opening}\n");
            write_scopes(g, depth + 1, text);
            *text += closing;
        } else if g.allowed.contains(feature) {
            *text += g.choices.pick(statements);
        }
        text.push('\n');
    }
}

/// A chunk that returns something like a numeral, a quoted string or a long string.
pub(crate) fn literal(g: &mut Generator) -> Vec<u8> {
    const ESCAPES: &[&str] = &[
        "a", "\\n", "\\", "\\\\", "\\1", "\\25", "5", "\\256", "\\\n", "\\\r\n", "\n", "\r", "\\'",
        " ",
    ];
    const NEW_ESCAPES: &[&str] = &[
        "\\x",
        "\\x4",
        "\\x41",
        "\\z",
        "\\z\n\r ",
        "\\u",
        "\\u{",
        "\\u{}",
        "\\u{41",
        "\\u{7FF}",
        "\\u{7FFFFFFF}",
        "}",
        "\\?",
    ];
    const BRACKETS: &[&str] =
        &["]", "]]", "]=]", "[[", "[=[", "=", "\n", "\r", "\r\n", "\n\r", "a", "--", "\\"];
    let soup = |g: &mut Generator, kinds: &[&[&str]]| -> String {
        let piece = |g: &mut Generator| {
            let pieces = g.choices.pick(kinds);
            g.choices.pick(pieces).to_owned()
        };
        (0..g.choices.count(0..=4)).map(|_| piece(g)).collect()
    };
    let text = match g.choices.below(5) {
        0 | 1 => numeral::unsigned(g),
        2 | 3 => {
            // Lua 5.1 does not say what a backslash means before any other character.
            let whole: Vec<_> = ESCAPES.iter().copied().filter(|&piece| piece != "\\").collect();
            let kinds =
                if g.since(Dialect::Lua52) { [ESCAPES, NEW_ESCAPES] } else { [&whole[..]; 2] };
            format!("'{}{}", soup(g, &kinds), g.choices.pick(&["'", "'", "'", ""]))
        }
        _ => {
            let (opening, closing) =
                g.choices.pick(&[("[[", "]]"), ("[=[", "]=]"), ("--[[", "]] 1"), ("[==", "[]==]")]);
            format!("{opening}{}{closing}", soup(g, &[BRACKETS]))
        }
    };
    format!("return {text}").into_bytes()
}
