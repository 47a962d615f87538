//! Every byte in every place of a pattern, a format, a numeral, a name or a chunk.

use crate::generate::Dialect::{self, Lua51, Lua52, Lua53, Lua54};
use crate::generate::state::Generator;
use crate::generate::statement::chunks;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::{Block, Expr};

/// Besides zero, the bytes that implementations are likely to treat in a way of their own.
const SPECIAL: &[u8] = b"\x01\n\r\x0b\x1b\x7f\x80\xa0\xc3\xff %-]^\\\"";
const MAGIC: &str = "^$()%.[]*+-?";
const MAGIC_IN_SETS: &str = "^%]-";
const ALPHANUMERIC: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// An expression in which `c` is a string of one byte.
#[derive(Clone, Copy)]
struct Place {
    source: &'static str,
    since: Dialect,
    /// The bytes that mean something else there, or nothing that the manual defines.
    except: &'static str,
    /// The first dialect in which the byte may be zero. Before it, C takes that for the end.
    zero_since: Dialect,
    may_fail: bool,
}

const fn place(source: &'static str) -> Place {
    Place { source, since: Lua51, except: "", zero_since: Lua51, may_fail: false }
}

const fn pattern(source: &'static str, except: &'static str) -> Place {
    place(source).except(except).zero_since(Lua52)
}

const fn doubtful(source: &'static str) -> Place {
    Place { may_fail: true, ..place(source) }
}

impl Place {
    const fn since(self, since: Dialect) -> Self {
        Self { since, ..self }
    }

    const fn except(self, except: &'static str) -> Self {
        Self { except, ..self }
    }

    const fn zero_since(self, zero_since: Dialect) -> Self {
        Self { zero_since, ..self }
    }

    fn takes(self, g: &Generator, byte: u8) -> bool {
        !self.except.as_bytes().contains(&byte) && (byte != 0 || g.since(self.zero_since))
    }
}

const PLACES: &[Place] = &[
    // Patterns
    pattern("string.find('a' .. c .. 'b', c .. 'b')", MAGIC),
    pattern("string.find('a' .. c .. c .. 'b', c .. $repetition .. 'b')", MAGIC),
    pattern("string.find(c .. 'a', '^' .. c)", MAGIC),
    pattern("string.find(c .. 'a' .. c, c .. $anchor)", MAGIC),
    pattern("string.find('a' .. c .. c, '(' .. c .. ')%1')", MAGIC),
    pattern("string.find('a' .. c, '.' .. c .. '%d')", MAGIC),
    pattern("select(2, string.gsub(c .. 'a' .. c, c, ''))", MAGIC),
    pattern("string.gmatch('a' .. c .. 'b', c .. '(.)')()", MAGIC),
    pattern("string.find('a' .. c, '%' .. c)", ALPHANUMERIC),
    pattern("string.find('a' .. c, '[%' .. c .. ']')", ALPHANUMERIC),
    pattern("string.find('a' .. c, '[' .. c .. ']')", MAGIC_IN_SETS),
    pattern("string.find(c .. 'ab', '[^' .. c .. ']')", MAGIC_IN_SETS),
    pattern("string.find('m' .. c, '[a' .. c .. 'z]')", MAGIC_IN_SETS),
    pattern("string.find('0a\\200', '[' .. c .. '-\\255]')", MAGIC_IN_SETS),
    pattern("string.find('\\200a0', '[\\1-' .. c .. ']')", MAGIC_IN_SETS),
    pattern("string.find('a' .. c, '%f[' .. c .. ']')", MAGIC_IN_SETS),
    pattern("string.find('a' .. c .. 'b)', '%b' .. c .. ')')", ")"),
    pattern("string.find('a(b' .. c, '%b(' .. c)", "("),
    place("string.find('a' .. c .. 'b', c .. 'b', 1, true)"),
    place("string.find(c, $class)"),
    place("string.find(c, $class)"),
    place("string.find(c, '[' .. $class .. ']')"),
    place("string.gsub('a', 'a', c .. '%0') == c .. 'a'").except("%"),
    doubtful("string.gsub('a', '(a)', '%' .. c)").since(Lua52),
    // Formats
    place("string.format('a' .. c .. '%d', 1) == 'a' .. c .. '1'").except("%"),
    place("string.format('%d' .. c .. 'a', 1) == '1' .. c .. 'a'").except("%"),
    place("string.format('%cb', string.byte(c)) == c .. 'b'").zero_since(Lua52),
    place("string.format('%sb', c) == c .. 'b'").zero_since(Lua53),
    place("string.format('%q', c .. $digit)"),
    doubtful("string.format('%' .. c, 65)").except("aAFp"),
    doubtful("string.format('%3' .. c, 65)").except("p").since(Lua54),
    doubtful("string.format('%.1' .. c, 65)").since(Lua54),
    doubtful("string.format('%' .. c .. 'd', 65)").except("p").since(Lua54),
    doubtful("string.format('%3s', c)").since(Lua53),
    doubtful("string.packsize('b' .. c .. 'b')").except("\0iIjJlLTn"),
    doubtful("string.packsize('i' .. c)").except("\0iIjJlLTn"),
    doubtful("string.packsize('!' .. c .. 'bi4')").except("\0iIjJlLTn"),
    doubtful("string.packsize('!4bX' .. c)").except("\0"),
    doubtful("string.pack('z', c)"),
    place("string.unpack('c2', string.pack('s1', c)) == '\\1' .. c"),
    place("os.date('!a' .. c .. '%d', 0) == 'a' .. c .. '01'").except("%").zero_since(Lua53),
    doubtful("os.date('!%' .. c, 0)").except("\0zZ").since(Lua52),
    doubtful("os.date('!%E' .. c, 0)").except("\0").since(Lua52),
    doubtful("os.date('!%O' .. c, 0)").except("\0").since(Lua52),
    // Numerals
    place("tonumber(c .. '1')").zero_since(Lua52),
    place("tonumber('1' .. c)").zero_since(Lua52),
    place("tonumber('1' .. c .. '1')").zero_since(Lua52),
    place("tonumber('0x1' .. c)").since(Lua52),
    place("tonumber('1' .. c, 36)").zero_since(Lua52),
    // Text
    place("string.upper(c) == c"),
    place("string.lower(c) == c"),
    place("'a' .. c < 'a' .. c .. c and c < 'a'"),
    place("utf8.len(c .. '\\128')"),
    place("utf8.len($lead .. c .. '\\128')"),
    place("select(2, pcall(error, 'a' .. c .. 'b', 0)) == 'a' .. c .. 'b'"),
    // Names of options and of chunks. Real Lua reads them up to a zero.
    doubtful("select(c, 1, 2)").except("\0"),
    doubtful("type(debug.getinfo(1, c))").except("\0>"),
    doubtful("type(load('return', 'name', 't' .. c))").except("\0"),
    place("debug.getinfo($load('return', '=a' .. c .. 'b')).source == '=a' .. c .. 'b'")
        .except("\0"),
    // Source
    doubtful("caught($load('local a' .. c .. 'b = 1', '=chunk'))"),
    doubtful("caught($load('local ' .. c .. 'b = 1', '=chunk'))"),
    doubtful("caught($load('return t.a' .. c, '=chunk'))"),
    doubtful("caught($load('return 1' .. c .. ' + 2', '=chunk'))").zero_since(Lua52),
    doubtful("caught($load('return \"\\\\' .. c .. '00\"', '=chunk'))").since(Lua52),
    place("$load('return \"a' .. c .. 'b\"')() == 'a' .. c .. 'b'").except("\n\r\"\\"),
    place("$load('return [[a' .. c .. 'b]]')() == 'a' .. c .. 'b'"),
    place("$load('return 1 --' .. c .. ' + 1')()"),
];

/// A place that the program may use, and a byte for it.
fn draw(g: &mut Generator, may_fail: bool) -> Option<(Place, u8)> {
    let place = g.pick_enabled(PLACES, |place| Template::expression(place.source).needs)?;
    let byte = match g.choices.below(4) {
        0 => 0,
        1 => g.choices.pick(SPECIAL),
        _ => g.choices.byte(),
    };
    let is_usable = g.since(place.since) && place.takes(g, byte) && (may_fail || !place.may_fail);
    is_usable.then_some((place, byte))
}

fn expression(g: &mut Generator, place: Place) -> Option<Expr> {
    let load = if place.source.contains("$load") { chunks::loader(g)? } else { Expr::Nil };
    let letter = g.choices.pick(if g.since(Lua52) { b"acdlpsuwxg" } else { b"acdlpsuwxw" });
    let letter = if g.choices.one_in(2) { letter.to_ascii_uppercase() } else { letter };
    let class = Expr::string([b'%', letter]);
    let repetition = Expr::string([g.choices.pick(b"*+-?")]);
    let lead = Expr::string([g.choices.pick(b"\xc2\xe0\xed\xf0\xf4")]);
    lua_expr!(g, place.source, load, class, repetition, lead, anchor = Expr::string("$"))
}

/// A few calls, each with one byte in one place.
pub(crate) fn several(g: &mut Generator) -> Option<Block> {
    Some((0..4).filter_map(|_| g.attempt(single)).flatten().collect())
}

fn single(g: &mut Generator) -> Option<Block> {
    let (place, byte) = draw(g, true)?;
    let value = vec![expression(g, place)?];
    lua!(g, "local c = $byte return $value", byte = Expr::string([byte]), value)
}

/// All the bytes in a row that a place takes. It gives those at which the result changes.
pub(crate) fn run(g: &mut Generator) -> Option<Block> {
    let (place, byte) = draw(g, false)?;
    let first = (0..=byte).rev().take_while(|&it| place.takes(g, it)).last()?;
    let last = (byte..=u8::MAX).take_while(|&it| place.takes(g, it)).last()?;
    let source = "local changes, before = {}, {}
        for b = $first, $last do
            local c = string.char(b) local result = $value
            if result ~= before then before, changes[#changes + 1] = result, b .. ' ' .. tostring(result) end
        end
        return table.concat(changes, ', ')";
    let value = expression(g, place)?;
    lua!(g, source, first = usize::from(first), last = usize::from(last), value)
}
