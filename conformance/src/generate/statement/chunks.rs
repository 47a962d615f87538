//! Chunks that a program compiles while it runs.

use crate::generate::needs::Needs;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::generate::text::{self, near_miss};
use crate::generate::value::literal;
use crate::generate::{Dialect, ErrorFidelity, Feature};
use crate::syntax::{Binding, Block, Expr, Stat};

/// `load`, or what Lua 5.1 has for strings.
pub(crate) fn loader(g: &mut Generator) -> Option<Expr> {
    let mut loaders = [Feature::Load, Feature::Loadstring].into_iter();
    loaders.find(|&loader| g.has(loader)).map(|loader| Expr::name(loader.name()))
}

/// Ordinary statements that see no variable from outside, and the helpers to pass to them.
fn chunk(g: &mut Generator) -> Option<(Vec<u8>, Vec<Expr>)> {
    let mut block = g.in_function(|g| {
        g.context.first_visible = g.scope.len();
        g.context.crossing = None;
        g.permit(Default::default());
        g.protect();
        g.statements(1..=3)
    });
    let needs = Needs::of(&mut block);
    g.used = g.used.union(needs.features);
    let names: Vec<Binding> = needs.helpers.names().map(Binding::plain).collect();
    let helpers = names.iter().map(|binding| Expr::Name(binding.name.clone())).collect();
    if !names.is_empty() {
        g.allowed.contains(Feature::Varargs).then_some(())?;
        block.insert(0, Stat::Local { names, values: vec![Expr::Vararg] });
    }
    let block = g.checked(block)?;
    Some((text::TextStyle::choose(g).print(g, block), helpers))
}

pub(crate) fn load_valid(g: &mut Generator) -> Option<Block> {
    let load = loader(g)?;
    let (source, helpers) = chunk(g)?;
    let form = match g.choices.below(8) {
        4 if g.since(Dialect::Lua52) => {
            "load($source, '=chunk', 't', setmetatable({}, {__index = _ENV}))"
        }
        5 if g.since(Dialect::Lua52) => {
            "load((function(rest)
            return function()
            local piece = string.sub(rest, 1, 1 + $digit) rest = string.sub(rest, #piece + 1)
            return piece end
        end)($source), '=chunk')"
        }
        6 if g.has(Feature::StringDump) => "$load(string.dump($load($source, '=chunk')))",
        _ => "$load($source, '=chunk')",
    };
    let function = lua_expr!(g, form, load, source = Expr::Str(source))?;
    lua!(g, "show($label, caught(pcall($function, $helpers)))", function, helpers)
}

/// Small chunks, and readers that give them in pieces or go wrong.
const CHUNKS: &[&str] =
    &["'return x, ...'", "'return ...'", "'local a = ... return a.k.k'", "'return +'", "' '"];
const READERS: &[&str] = &[
    "function() at = at + 1 return string.sub(chunk, at, at) end",
    "function() at = at + 1 if at == 1 then return chunk end end",
    "function() at = at + 1 return ({'local a ', '', chunk})[at] end",
    "function() at = at + 1 if at == 1 then return chunk end return {} end",
    "function() at = at + 1 if at == 1 then return chunk end error('in the reader') end",
    "function() at = at + 4 collectgarbage('step') return string.sub(chunk, at - 3, at) end",
];

/// `load` with any of its optional arguments, on a string or a reader.
pub(crate) fn load_with_options(g: &mut Generator) -> Option<Block> {
    let pick = |g: &mut Generator, options| {
        let source = g.pick_enabled(options, |source| Template::expression(source).needs)?;
        lua_expr!(g, source)
    };
    // Whether a reader is called again after a whole binary chunk is left open.
    let (chunks, readers) = match g.sometimes(Feature::StringDump, 6) {
        true => (&["string.dump(function(...) return $digit, ... end)"][..], &READERS[..2]),
        false => (CHUNKS, READERS),
    };
    let (chunk, reads) = (pick(g, chunks)?, g.choices.one_in(2));
    let input = if reads { pick(g, readers)? } else { Expr::name("chunk") };
    let call = match (g.since(Dialect::Lua52), reads) {
        (true, _) => "load($input, $?chunk_name, $?chunk_mode, $?environment)",
        (false, true) => "_G.load($input, $?chunk_name)",
        (false, false) => "loadstring($input, $?chunk_name)",
    };
    let environment = lua_expr!(g, "{x = $scalar}")?;
    // A reader's error may have been through a message handler, which adds to it.
    let source = "local chunk, at = $chunk, 0 local f, e = $call
        if not f then return f, wording(string.match(e, 'in the reader') or string.match(e, '[^\\n]*')) end
        return caught(pcall(f, $digit))";
    lua!(g, source, chunk, call = vec![lua_expr!(g, call, input, environment)?])
}

/// A function that is dumped and loaded again: whole, stripped or cut short.
pub(crate) fn dump(g: &mut Generator) -> Option<Block> {
    let load = loader(g)?;
    let source = g.pick_statements(&[
        "local f = $load($dumped) return f($digit)",
        "local f = $load($dumped) return $load(string.dump(f))()",
        "local f = $load($dumped) local ok, e = pcall(f, nil, nil, true) return ok, type(e), type(debug.traceback(e))",
        "local f, n = $load($dumped), 0
        debug.sethook(function() n = n + #debug.getinfo(2, 'SlL').what debug.getlocal(2, 1) end, 'lc')
        f() debug.sethook() return n > 0",
        // Only from Lua 5.4 on does the manual say that a malformed chunk is safe to load.
        if g.since(Dialect::Lua54) { "local d = $dumped return ($load(string.sub(d, 1, 1 + ($digit * #d - $digit) % (#d - 1))))" } else { "return type($dumped)" },
    ])?;
    let function = "function(a, ...)
        local function inner(b, c) return a, b == false, c and a.k, $scalar, $real, $long end
        return $scalar, inner(...)
    end";
    let long = Expr::string("z".repeat(g.choices.pick(&[41, 126, 127, 128, 254, 255, 300])));
    // A dumped function loses its upvalues, so it may name no variable.
    let function = lua_expr!(g, function, long, real = literal::number(g))?;
    let call = if g.since(Dialect::Lua53) {
        "string.dump($function, $?strip)"
    } else {
        "string.dump($function)"
    };
    let dumped = lua_expr!(g, call, function, strip = Expr::Bool(g.choices.one_in(2)))?;
    lua!(g, source, load, dumped)
}

/// Source that may well not compile. Only a literal, which cannot loop, is also run.
pub(crate) fn load_doubtful(g: &mut Generator) -> Option<Block> {
    let load = loader(g)?;
    let mut runs = false;
    let source = match g.choices.below(8) {
        0 | 1 => near_miss::invalid_statement(g).into(),
        2 | 3 => near_miss::scopes(g),
        4 => {
            let (valid, _) = chunk(g)?;
            near_miss::damaged(g, &valid)
        }
        _ => {
            runs = true;
            near_miss::literal(g)
        }
    };
    let form = match g.choices.below(8) {
        _ if runs => {
            "do local f, e = $load($source, '=chunk') if f then
                show($label, caught(pcall(f))) else show($label, fault(e)) end end"
        }
        6 if g.since(Dialect::Lua52) => "show($label, caught(load($source, '=chunk', 'b')))",
        // A chunk's name shows in the message, as it is given here.
        7 if g.config.errors == ErrorFidelity::Text => "show($label, $load($source, $?word))",
        _ => "show($label, caught($load($source, '=chunk')))",
    };
    lua!(g, form, load, source = Expr::Str(source))
}

/// What limits the repetitions of a piece of source.
#[derive(Clone, Copy)]
enum RepeatLimit {
    None,
    /// Real Lua's time to compile it, which grows with the square of the count.
    Time,
    /// The depth of the parser's recursion, which depends on the host.
    Nesting,
}

/// A start, a piece to repeat, a middle, and a piece to repeat as often after it.
const REPETITIONS: &[([&str; 4], RepeatLimit)] = &[
    (["local n = 0 ", "n = n + 1 ", "return n", ""], RepeatLimit::None),
    (["local n = 1 return n", " + n", "", ""], RepeatLimit::None),
    (["local t = {} t.t = t return t", ".t", ".absent.k", ""], RepeatLimit::None),
    (["local t = {1} return ", "t[1] == 2 or ", "t.k.k", ""], RepeatLimit::Time),
    (["local function f() return f end return f", "()", " == f", ""], RepeatLimit::None),
    (["return #{", "1, ", "}", ""], RepeatLimit::None),
    (["local t = {} ", "t[#t + 1] = function() end ", "return #t", ""], RepeatLimit::None),
    (["local t ", "\n", "return t.k", ""], RepeatLimit::None),
    (["return #'", "abc", "'", ""], RepeatLimit::None),
    (["return ", "(", "1", ")"], RepeatLimit::Nesting),
    (["return #", "{", "", "}"], RepeatLimit::Nesting),
    (["return ", "- ", "1", ""], RepeatLimit::Nesting),
    (["return #('a'", " .. 'b'", ")", ""], RepeatLimit::Nesting),
    (["", "do ", "return 1", " end"], RepeatLimit::Nesting),
    (["local n = 1 ", "return (function() ", "return n", " end)()"], RepeatLimit::Nesting),
    (["local t = {} t.k", ", t.k", " = nil", ""], RepeatLimit::Nesting),
];

/// Source that repeats one piece more often than a program could spell out.
pub(crate) fn load_repetitive(g: &mut Generator) -> Option<Block> {
    let load = loader(g)?;
    let ([start, opening, middle, closing], limit) = g.choices.pick(REPETITIONS);
    let mut report = "if f then show($label, caught(pcall(f))) else show($label, fault(e)) end";
    let count = match limit {
        RepeatLimit::None | RepeatLimit::Time
            if g.since(Dialect::Lua54) && g.sometimes(Feature::LongChains, 24) =>
        {
            if matches!(limit, RepeatLimit::Time) { 3_000 } else { 70_000 }
        }
        RepeatLimit::None | RepeatLimit::Time => {
            g.sometimes(Feature::LongChains, 1).then(|| g.choices.pick(&[130, 260, 600]))?
        }
        RepeatLimit::Nesting if g.sometimes(Feature::StackOverflow, 3) => {
            report = "print($label)";
            g.choices.pick(&[300, 50_000])
        }
        RepeatLimit::Nesting => {
            g.sometimes(Feature::DeepNesting, 1).then(|| g.choices.pick(&[10, 40]))?
        }
    };
    let [start, opening, middle, closing] = [start, opening, middle, closing].map(Expr::string);
    let source = "do
        local front, back = string.rep($opening, $count), string.rep($closing, $count)
        local f, e = $load($start .. front .. $middle .. back, '=chunk')
        @report end";
    lua!(g, source, load, start, opening, middle, closing, count, report = lua!(g, report)?)
}
