//! The table of signatures: a row for each way to call a function of the standard libraries.
//!
//! A row belongs to the dialects that have its function. Any argument may be dropped, or replaced
//! by nil or a value of another type (see `library::vary`, which also says what parentheses mean).
//! So no row may print an address or depend on traversal order, whatever the types are.

use super::Builder::ExpressionTemplate;
use super::Sort::{Call, DebugCall, FileCall, ModuleCall};
use super::{Production, Sort};
use crate::generate::Dialect;
use crate::generate::Feature::{Files, FunctionInfo, IoInput, IoOutput};
use crate::generate::state::Generator;

const fn call(weight: usize, source: &'static str) -> Production {
    within(Call, weight, source)
}

/// A row that uses the variables of the session that draws from its sort.
const fn within(sort: Sort, weight: usize, source: &'static str) -> Production {
    Production::new(sort, weight, ExpressionTemplate(source))
}

fn since_5_2(g: &Generator) -> bool {
    g.since(Dialect::Lua52)
}

fn only_5_1(g: &Generator) -> bool {
    !since_5_2(g)
}

pub(super) const ROWS: &[Production] = &[
    // base
    call(1, "assert($any, $values)").when(|g| g.since(Dialect::Lua53)),
    call(1, "assert($any, $word, $values)").when(|g| !g.since(Dialect::Lua53)),
    call(1, "collectgarbage(('other'))"),
    call(1, "getmetatable(setmetatable({}, {__metatable = $scalar}))"),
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
    call(1, "warn($word, $?word, $?digit)"),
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
    call(1, "table.maxn({[$real] = 1, $values})"),
    call(2, "table.pack($values)"),
    call(3, "table.unpack($sequence, $?span)"),
    // math
    call(2, "math.abs($real)"),
    call(2, "math.ceil($real)"),
    call(2, "math.floor($real)"),
    call(3, "math.fmod($real, $real)"),
    call(1, "math.frexp($digit * 0.375)"),
    call(1, "math.ldexp($real, $digit)"),
    call(1, "math.pow(($small), ($small))"),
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
    // bit32
    call(1, "bit32.arshift($bits, $integer)"),
    call(1, "bit32.band($?bits, $?bits, $?bits)"),
    call(1, "bit32.bnot($bits)"),
    call(1, "bit32.bor($?bits, $?bits, $?bits)"),
    call(1, "bit32.btest($?bits, $?bits)"),
    call(1, "bit32.bxor($?bits, $?bits, $?bits)"),
    call(1, "bit32.extract($bits, 4 * $digit, $?count)"),
    call(1, "bit32.lrotate($bits, $integer)"),
    call(1, "bit32.lshift($bits, $integer)"),
    call(1, "bit32.replace($bits, $bits, 4 * $digit, $?count)"),
    call(1, "bit32.rrotate($bits, $integer)"),
    call(1, "bit32.rshift($bits, $integer)"),
    // os
    call(6, "os.date(($calendar), ($moment))"),
    call(1, "os.difftime(($moment), ($moment))"),
    call(1, "os.getenv(('LUADIFF_NEVER_SET'))"),
    call(
        1,
        "os.setlocale(('C'), ({'all', 'collate', 'ctype', 'monetary', 'numeric', 'time'})[$digit])",
    ),
    call(1, "os.setlocale(('no such locale'), $?word)"),
    // io, in a session of `library::files`
    call(1, "io.type($?any)"),
    within(FileCall, 12, "f:read($?reading, $?reading, $?reading)"),
    within(FileCall, 8, "f:read($reading)"),
    within(FileCall, 8, "f:write('w' .. $word, $?real, $?word)"),
    within(FileCall, 8, "f:seek($?whence, $?count)"),
    within(FileCall, 3, "f:seek($whence, 3 * $digit - 9)"),
    within(FileCall, 1, "f:close()"),
    within(FileCall, 1, "io.close((f))"),
    within(FileCall, 1, "io.close()").of(&[IoOutput]),
    within(FileCall, 4, "io.read($?reading, $?reading)").of(&[IoInput]),
    within(FileCall, 3, "io.write($real, $?word)").of(&[IoOutput]),
    within(FileCall, 1, "io.input((absent .. '/file'))"),
    within(FileCall, 1, "io.output((absent .. '/file'))"),
    within(FileCall, 1, "io.lines((absent .. '/file'))"),
    within(FileCall, 1, "io.open((absent .. '/file'), 'w')"),
    within(FileCall, 1, "io.open((absent))"),
    within(FileCall, 2, "io.open((source), (({'r', 'rb', 'r+b', 'rw', '', '+', 'x'})[$digit]))")
        .when(since_5_2),
    within(FileCall, 1, "io.type(f)"),
    within(FileCall, 1, "os.remove((other))"),
    within(FileCall, 1, "os.rename((other), (absent))"),
    // Modules, in a session of `library::modules`
    within(ModuleCall, 8, "require((name))"),
    within(ModuleCall, 2, "require((absent))"),
    within(ModuleCall, 3, "dofile((path))"),
    within(ModuleCall, 1, "dofile((absent))"),
    within(ModuleCall, 1, "loadfile((absent))"),
    within(ModuleCall, 1, "loadfile(('.'))").of(&[Files]),
    within(ModuleCall, 3, "loadfile((path))").when(only_5_1),
    within(ModuleCall, 4, "loadfile((path), $?chunk_mode)").when(since_5_2),
    within(ModuleCall, 1, "loadfile((path), nil, {select = select, type = type})").when(since_5_2),
    within(ModuleCall, 3, "package.searchpath((name), (package.path))"),
    within(ModuleCall, 1, "package.searchpath((absent), ('./?.none;?-?'), $?word, $?word)"),
    within(ModuleCall, 1, "package.searchpath((name .. '_lua'), ('./?'), '_', '.')"),
    // debug, in a session of `library::inspection`
    within(DebugCall, 8, "debug.getinfo($level, $?info)").of(&[FunctionInfo]),
    within(DebugCall, 4, "debug.getinfo(co, $level % 3, $?info)").of(&[FunctionInfo]),
    within(DebugCall, 3, "debug.getinfo(({pair, subject, type})[1 + $digit % 3], $?info)")
        .of(&[FunctionInfo]),
    within(DebugCall, 4, "debug.getlocal($level, $digit)"),
    within(DebugCall, 3, "debug.getlocal(co, $level % 3, $digit % 5)"),
    within(DebugCall, 2, "debug.getlocal(pair, $digit % 4)").when(since_5_2),
    within(DebugCall, 3, "debug.traceback(($word), $?level)").when(since_5_2),
    within(DebugCall, 1, "debug.traceback()"),
    within(DebugCall, 3, "debug.traceback((co), ($word), $?level)").when(since_5_2),
    within(DebugCall, 1, "debug.getupvalue(pair, (9))"),
    within(DebugCall, 1, "debug.getuservalue(($scalar), $?digit)")
        .when(|g| g.since(Dialect::Lua53)),
    within(DebugCall, 1, "debug.setuservalue($scalar, $scalar)"),
];
