//! Chunks that a program compiles while it runs.

use crate::generate::needs::Needs;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::generate::text::{self, near_miss};
use crate::generate::{Dialect, ErrorFidelity, Feature};
use crate::syntax::{Binding, Block, Expr, Stat};

/// `load`, or what Lua 5.1 has for strings.
fn loader(g: &mut Generator) -> Option<Expr> {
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
    Some((text::Style::choose(g).print(g, block), helpers))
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
enum Limit {
    None,
    /// Real Lua's time to compile it, which grows with the square of the count.
    Time,
    /// The depth of the parser's recursion, which depends on the host.
    Nesting,
    /// A limit of real Lua's functions, which lies among these counts.
    Counts(&'static [usize]),
}

/// A start, a piece to repeat, a middle, and a piece to repeat as often after it.
const REPETITIONS: &[([&str; 4], Limit)] = &[
    (["local n = 0 ", "n = n + 1 ", "return n", ""], Limit::None),
    (["local n = 1 return n", " + n", "", ""], Limit::None),
    (["local t = {} t.t = t return t", ".t", ".absent.k", ""], Limit::None),
    (["local t = {1} return ", "t[1] == 2 or ", "t.k.k", ""], Limit::Time),
    (["local function f() return f end return f", "()", " == f", ""], Limit::None),
    (["return #{", "1, ", "}", ""], Limit::None),
    (["local t = {} ", "t[#t + 1] = function() end ", "return #t", ""], Limit::None),
    (["local t ", "\n", "return t.k", ""], Limit::None),
    (["return #'", "abc", "'", ""], Limit::None),
    (["return ", "(", "1", ")"], Limit::Nesting),
    (["return #", "{", "", "}"], Limit::Nesting),
    (["return ", "- ", "1", ""], Limit::Nesting),
    (["return #('a'", " .. 'b'", ")", ""], Limit::Nesting),
    (["", "do ", "return 1", " end"], Limit::Nesting),
    (["local n = 1 ", "return (function() ", "return n", " end)()"], Limit::Nesting),
    (["local t = {} t.k", ", t.k", " = nil", ""], Limit::Nesting),
    (["local a", ", a", " return a", ""], Limit::Counts(&[198, 199, 200])),
    (["return (function(a", ", a", ") return a end)()", ""], Limit::Counts(&[198, 199, 200])),
    (["return (type(1", ", 1", "))", ""], Limit::Counts(&[230, 300])),
];

/// Source that repeats one piece more often than a program could spell out.
pub(crate) fn load_repetitive(g: &mut Generator) -> Option<Block> {
    let load = loader(g)?;
    let ([start, opening, middle, closing], limit) = g.choices.pick(REPETITIONS);
    let mut report = "if f then show($label, caught(pcall(f))) else show($label, fault(e)) end";
    let count = match limit {
        Limit::None | Limit::Time
            if g.since(Dialect::Lua54) && g.sometimes(Feature::LongChains, 24) =>
        {
            if matches!(limit, Limit::Time) { 5_000 } else { 70_000 }
        }
        Limit::None | Limit::Time => {
            g.sometimes(Feature::LongChains, 1).then(|| g.choices.pick(&[130, 260, 600]))?
        }
        Limit::Nesting if g.sometimes(Feature::StackOverflow, 3) => {
            report = "print($label)";
            g.choices.pick(&[300, 50_000])
        }
        Limit::Nesting => {
            g.sometimes(Feature::DeepNesting, 1).then(|| g.choices.pick(&[10, 40]))?
        }
        Limit::Counts(counts) => {
            g.sometimes(Feature::CompileLimits, 1).then(|| g.choices.pick(counts))?
        }
    };
    let [start, opening, middle, closing] = [start, opening, middle, closing].map(Expr::string);
    let source = "do
        local front, back = string.rep($opening, $count), string.rep($closing, $count)
        local f, e = $load($start .. front .. $middle .. back, '=chunk')
        @report end";
    lua!(g, source, load, start, opening, middle, closing, count, report = lua!(g, report)?)
}
