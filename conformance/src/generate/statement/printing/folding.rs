//! Code that invites an optimiser: constants, operations that seem to change nothing, and dead code
//! that still has an effect.

use super::{one_around, one_of};
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::syntax::{Block, Expr};

/// Expressions that use no variable.
pub(crate) fn constants(g: &mut Generator) -> Option<Block> {
    g.scoped(|g| {
        g.context.first_visible = g.scope.len();
        one_of(g, &[
            "show($label, $int, $bool)",
            "show($label, $number, $str)",
            "show($label, $float, $any)",
            "if $any then print($label, 1) elseif $bool then print($label, 2) else print($label, 3) end",
            "while $condition do print($label, 1) break end",
        ])
    })
}

/// An operation that changes nothing for a small integer, on other values.
pub(crate) fn identity(g: &mut Generator) -> Option<Block> {
    let (text, nan) = (Expr::string("10"), Expr::Float(f64::NAN));
    let value = match g.choices.below(8) {
        0 | 1 if g.sometimes(Feature::StringCoercion, 1) => text,
        2 | 3 if g.has(Feature::Floats) => nan,
        4 if g.has(Feature::Floats) => Expr::Float(2.0),
        5 => Expr::Bool(false),
        6 => Expr::Nil,
        _ => Expr::Int(3),
    };
    let forms = [
        "$part + 0",
        "1 * $part",
        "$part - $part",
        "$part * 0",
        "$part / 1",
        "$part ^ 1",
        "- -$part",
        "not not $part",
        "$part == $part",
        "$part ~= $part",
        "$part == true",
        "$part == 10",
        "not ($part < $part)",
        "not ($part >= $part)",
        "$part and true",
        "$part or false",
        "$part and true or false",
        "type($part .. '')",
    ];
    let part = if g.choices.one_in(3) { value.clone() } else { Expr::name("v") };
    let result = one_around(g, &forms, part)?;
    g.attempt(|g| lua!(g, "local v = $value return $result", value, result))
}

/// A value that nobody uses, or a branch that is never taken, with something in it that must happen.
pub(crate) fn dead_code(g: &mut Generator) -> Option<Block> {
    let mut steps = Block::new();
    for _ in 0..g.choices.count(1..=3) {
        let effect = one_around(
            g,
            &["e(1)", "e(false)", "e()", "o.k", "o[1]", "o + 1", "o .. 'a'"],
            Expr::Nil,
        )?;
        let holders = [
            "($part)",
            "($part)",
            "not $part",
            "{$part}",
            "{k = $part}",
            "{[not $part] = 1}",
            "$part == 1",
            "$part and false",
            "$part or true",
            "true and $part",
            "false and $part",
            "type($part)",
        ];
        let value = if g.choices.one_in(2) { effect } else { one_around(g, &holders, effect)? };
        let places = [
            "do local $unused $unused = $value end",
            "do local used = 1, $value print($label, used) end",
            "do local $unused, used = $value, 2 print($label, used) end",
            "do local used, $unused = nil, $value print($label, used) end",
            "do local none, used = nil, 2, $value print($label, none, used) end",
            "if $value then end",
            "if $value then else end",
            "if false then e(2) elseif $value then end",
            "if $value and false then e(2) end",
            "if $value or true then e(3) else e(4) end",
            "while $value and false do end",
            "repeat until $value or true",
            "for _ = 1, $value and 0 or 0 do end",
            "do local v = 5 if true then local v = $value end e(v) end",
            "(function() if true then return $value end e(6) end)()",
            "(function($unused) end)($value)",
            "for _ = 1, 2 do repeat local $unused = $value break until true e(7) end",
            "do goto on do return end ::on:: local $unused = $value end",
        ];
        // The plainest place is the one that most optimisers look at.
        let place = if g.choices.one_in(3) {
            "local $unused = $value"
        } else {
            g.pick_statements(&places)?
        };
        steps.extend(lua!(g, place, value, unused = g.fresh("u"))?);
    }
    let source = "do
        local function e(v) print($label, v) return v end
        local function seen() e('event') end
        local o = setmetatable({}, {__index = seen, __add = seen, __concat = seen})
        @steps
    end";
    lua!(g, source, steps)
}

/// The same where the effect is an error.
pub(crate) fn dead_error(g: &mut Generator) -> Option<Block> {
    let failing = [
        "nil + 1",
        "#1",
        "{} .. 'a'",
        "1 < 'a'",
        "-{}",
        "({}).a.b",
        "{[nil] = 1}",
        "1 // 0",
        "1.5 | 1",
    ];
    let value = one_around(g, &failing, Expr::Nil)?;
    let place = g.pick_statements(&[
        "local unused = $value",
        "if $value then end",
        "return false and $value",
    ])?;
    let body = lua!(g, place, value)?;
    lua!(g, "print($label, (pcall(function() @body end)))", body)
}
