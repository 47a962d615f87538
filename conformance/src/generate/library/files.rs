//! A few files that a program makes in its working folder, uses and removes.
//!
//! `f` is open on one file, which nothing else opens. `source` names a file that is only read,
//! `other` one that is only written, and `absent` none. So no result depends on what a buffer holds.

use super::{call_of, iterators, numeral};
use crate::generate::productions::Sort;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// Uses of files that take more than one call.
const EXERCISES: &[&str] = &[
    "local h = io.open(other, $mode) if not h then return end
        local same = h:write($word, $real) h:close() return same == h, io.type(h)",
    "local h = io.open(other, 'w') h:write($word) h:flush()
        local reader = io.open(other) local seen = reader:read(9) reader:close() h:close() return seen",
    "local h = io.open(source) local before = string.sub(tostring(h), 1, 6) h:close()
        return wording(before), wording(tostring(h)), io.type(h)",
    "local h do local z <close> = io.open(source) h = z end return io.type(h)",
    "local step, _, _, h = io.lines(source) for line in step, nil, nil, h do break end
        return io.type(h or 0)",
    "local old, lines = io.input(), {} io.input(source)
        for line in io.lines() do lines[#lines + 1] = #line end
        local h = io.input() io.input(old) return lines, io.type(h), h:close()",
    "local step = f:lines() f:close() return step()",
    "local h = io.open('.') if not h then return nil, 'string' end
        local data, message = h:read($sound) h:close() return data, type(message)",
    "local old = io.output() io.output(other) io.write($word, $real) io.flush()
        local h = io.output() local closed = io.close() io.output(old) return closed, io.type(h)",
    "local old = io.input() io.input(source) local h = io.input() local line = io.read($reading)
        io.close(h) io.input(old) return line, h ~= old",
];

/// A name that no other program is likely to use, in case two share a folder.
pub(super) fn unique_name(g: &mut Generator) -> String {
    format!("luadiff-{:06x}", g.choices.word() >> 40)
}

pub(crate) fn session(g: &mut Generator) -> Option<Block> {
    let stem = unique_name(g);
    let names = ["f", "source", "other", "absent"].map(|it| Expr::string(format!("{stem}-{it}")));
    let mode = g.choices.pick(&["r", "r+", "w+", "w", "a", "a+", "r", "r+"]);
    let (contents, opening) = (contents(g)?, opening(g, mode)?);
    let mut steps = Block::new();
    for _ in 0..g.choices.count(3..=8) {
        steps.extend(step(g, mode).unwrap_or_default());
    }
    for around in [
        "local input = io.input() io.input(f) @steps io.input(input)",
        "local output = io.output() io.output(f) @steps io.output(output)",
    ] {
        steps = lua!(g, around, steps = steps.clone()).unwrap_or(steps);
    }
    let source = "do
        local path, source, other, absent = $names
        for _, name in next, {path, source} do
            local h = io.open(name, 'wb') h:write($contents) h:close()
        end
        local f = io.open(path, $mode)
        if f then @opening @steps pcall(f.close, f) end
        for i = 1, 4 do
            local name = ({path, source, other, absent})[i]
            local h = io.open(name, 'rb')
            if h then
                local data = h:read(9999) or ''
                show($label, i, #data, string.sub(data, 1, 30), string.sub(data, -30), h:close(), os.remove(name))
            end
        end
    end";
    let mode = Expr::string(format!("{mode}{}", g.choices.pick(&["", "b"])));
    lua!(g, source, names = Vec::from(names), contents, mode, opening, steps)
}

/// C allows a choice of buffer only at the start, and leaves open where a file for appending starts.
fn opening(g: &mut Generator, mode: &str) -> Option<Block> {
    let mut block = Block::new();
    if g.sometimes(Feature::FileSetvbuf, 3) {
        let kind = Expr::string(g.choices.pick(&["no", "full", "line", "some"]));
        block.extend(g.attempt(|g| lua!(g, "return f:setvbuf($kind, $?size)", kind, size = 64))?);
    }
    match mode {
        "a" => block.extend(lua!(g, "f:seek('end')")?),
        "a+" => block.extend(lua!(g, "f:seek('set')")?),
        _ => {}
    }
    Some(block)
}

fn step(g: &mut Generator, mode: &str) -> Option<Block> {
    let mut block = match g.choices.below(10) {
        7 => g.attempt(|g| {
            let source = g.pick_statements(EXERCISES)?;
            let mode = Expr::string(g.choices.pick(&["w", "a", "w+b", "ab"]));
            let sound = if g.choices.one_in(2) { Expr::Int(4) } else { spelled(g, "l") };
            lua!(g, source, mode, sound)
        })?,
        8 => g.attempt(|g| {
            let source = g.choices.pick(&["io.lines(source, $formats)", "f:lines($formats)"]);
            let count = if g.since(Dialect::Lua52) { g.choices.below(3) } else { 0 };
            let formats: Vec<_> = (0..count).map(|_| format(g)).collect();
            let iterator = lua_expr!(g, source, formats)?;
            iterators::driven(g, iterator)
        })?,
        // C does not define flushing a file that is only read.
        9 if mode != "r" => g.attempt(|g| lua!(g, "return not f:flush()"))?,
        _ => call_of(g, Sort::FileCall, Some("status"))?,
    };
    // In Lua 5.4.9 and 5.5.1, a file that is collected during a failed read takes away its reason.
    if g.since(Dialect::Lua54) {
        block.extend(lua!(g, "collectgarbage()").unwrap_or_default());
    }
    // Nor does C define a read after a write, or the reverse, with no seek between them.
    if mode.contains('+') {
        block.extend(lua!(g, "if io.type(f) == 'file' then f:seek('cur') end")?);
    }
    Some(block)
}

/// Lines of words and numerals. Before Lua 5.3, it is C that reads a numeral, and a line ends at a zero.
fn contents(g: &mut Generator) -> Option<Vec<Expr>> {
    let is_exact = g.since(Dialect::Lua53);
    let mut pieces = Vec::new();
    for _ in 0..g.choices.count(0..=6) {
        pieces.push(match g.choices.below(10) {
            0..=2 if is_exact => numeral::string(g),
            3 if is_exact => lua_expr!(g, "$word")?,
            4 => {
                let count = g.choices.pick(&[511usize, 1023, 1024, 1025, 2100]);
                lua_expr!(g, "string.rep('z', $count)", count)?
            }
            0..=6 => Expr::string(g.choices.pick(&["12", "0.5", "-7", "1e2", "300"])),
            _ => Expr::string(g.choices.pick(&["word", "", "two words"])),
        });
        let gaps: &[_] =
            if is_exact { &["\n", " ", "\n\n", "\r\n", ""] } else { &["\n", " ", "\n\n"] };
        pieces.push(Expr::string(g.choices.pick(gaps)));
    }
    Some(pieces)
}

/// What to read. The odd one is no format.
pub(crate) fn format(g: &mut Generator) -> Expr {
    let letter = match g.choices.below(12) {
        0..=2 => "l",
        3..=5 => "n",
        6 => "a",
        7 if g.since(Dialect::Lua52) => "L",
        8 if g.sometimes(Feature::BadArguments, 3) => "x",
        _ => return Expr::Int(g.choices.pick(&[1, 0, 2, 5, 40, 1500])),
    };
    spelled(g, letter)
}

fn spelled(g: &Generator, letter: &str) -> Expr {
    Expr::string(format!("{}{letter}", if g.since(Dialect::Lua53) { "" } else { "*" }))
}

pub(crate) fn whence(g: &mut Generator) -> Expr {
    Expr::string(g.choices.pick(&["set", "cur", "end", "set"]))
}
