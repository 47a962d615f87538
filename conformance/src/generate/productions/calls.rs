//! The rows for library calls whose results are printed. They may fail.
//!
//! Any argument of these may be replaced by one of another type (see `library::call`), so no row
//! may print an address or depend on traversal order whatever the types are.

use super::Builder::ExpressionTemplate;
use super::{Production, Sort};
use crate::generate::Dialect;
use crate::generate::state::Generator;

const fn call(weight: usize, source: &'static str) -> Production {
    Production::new(Sort::Call, weight, ExpressionTemplate(source))
}

fn since_5_2(g: &Generator) -> bool {
    g.since(Dialect::Lua52)
}

pub(super) const ROWS: &[Production] = &[
    // base
    call(1, "assert($any, $values)").when(|g| g.since(Dialect::Lua53)),
    call(1, "assert($any, $word, $values)").when(|g| !g.since(Dialect::Lua53)),
    call(1, "next({})"),
    call(1, "next({[$key] = $truthy})"),
    call(1, "rawequal($scalar, $scalar)"),
    call(1, "rawequal($neighbours)"),
    call(1, "rawget($sequence, $scalar)"),
    call(1, "rawlen($sequence)"),
    call(1, "rawset($sequence, $scalar, $any)"),
    call(3, "select($position, $values)"),
    call(1, "setmetatable({}, {})"),
    call(6, "tonumber($numeral)"),
    call(1, "tonumber($scalar)"),
    call(3, "tonumber($base)"),
    call(1, "type($?any)"),
    call(2, "unpack($sequence, $?span)"),
    // string
    call(3, "string.byte($word, $?position, $?position)"),
    call(2, "string.char($bytes)"),
    call(8, "string.find($search, $?position, $?bool)"),
    call(10, "string.gsub($search, $replacement, $?count)"),
    call(1, "string.len($str)"),
    call(1, "string.lower($str)"),
    call(8, "string.match($search, $?position)"),
    call(2, "string.packsize($layout)"),
    call(3, "string.rep($word, $count, $?word)"),
    call(1, "string.reverse($str)"),
    call(4, "string.sub($str, $position, $?position)"),
    call(5, "string.unpack($layout, $packed, $?position)"),
    call(1, "string.upper($str)"),
    // table
    call(3, "table.concat($sequence, $?word, $?position, $?position)"),
    call(1, "table.create($count, $?count)"),
    call(2, "table.pack($values)"),
    call(3, "table.unpack($sequence, $?span)"),
    // math
    call(2, "math.abs($real)"),
    call(2, "math.ceil($real)"),
    call(2, "math.floor($real)"),
    call(3, "math.fmod($real, $real)"),
    call(2, "math.max($real, $?real, $?real)"),
    call(2, "math.min($real, $?real, $?real)"),
    call(1, "math.max($neighbours)"),
    call(1, "math.min($neighbours)"),
    call(2, "math.modf($real)"),
    call(1, "math.sqrt($real)"),
    call(2, "math.tointeger($real)"),
    call(1, "math.type($scalar)"),
    call(1, "math.ult($integer, $integer)"),
    // utf8
    call(3, "utf8.char($?codepoint, $?codepoint, $?codepoint)"),
    call(3, "utf8.codepoint($encoded, $?position, $?position, $?bool)"),
    call(3, "utf8.len($encoded, $?position, $?position, $?bool)"),
    call(3, "utf8.offset($encoded, $position, $?position)"),
    call(1, "string.match($encoded, utf8.charpattern, $?position)"),
    // coroutine
    call(1, "coroutine.close($scalar)"),
    call(1, "coroutine.create($scalar)").when(since_5_2),
    call(1, "coroutine.resume($scalar)"),
    call(1, "coroutine.status($scalar)"),
];
