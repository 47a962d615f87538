//! Each list of the grammar at the greatest length that compiles, and one longer.
//!
//! Most such limits are an implementation's own affair. So a program looks for the limit itself,
//! and checks that the longest list works. Only limits on variables are also held to real Lua's.

use super::chunks;
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::generate::{Feature, FeatureSet};
use crate::syntax::{Block, Expr};

/// A chunk that returns the length of its list.
#[derive(Clone, Copy)]
struct List {
    /// `N` is the length, `L` the items, and `V` the numbers up to `N`. `F` and `S` are the first
    /// and the second half of the items of the longest list.
    chunk: &'static str,
    /// `N` is its position.
    item: &'static str,
    separator: &'static str,
    /// Lengths on both sides of real Lua's limit on variables, in every dialect.
    edges: &'static [i64],
}

const fn names(chunk: &'static str, edges: &'static [i64]) -> List {
    List { chunk, item: "aN", separator: ", ", edges }
}

const fn run_of(chunk: &'static str, item: &'static str, edges: &'static [i64]) -> List {
    List { chunk, item, separator: " ", edges }
}

const LOCALS: &[i64] = &[200, 201];
/// There may be a hidden variable, or `self`.
const PARAMETERS: &[i64] = &[199, 200, 201];
const BESIDE_A_LOOP: &[i64] = &[196, 197, 198];
const UPVALUES: &[i64] = &[60, 61, 255, 256];

const LISTS: &[List] = &[
    names("local L = V return aN", LOCALS),
    names("local L aN = N return aN", LOCALS),
    names("return (function(L) return aN end)(V)", LOCALS),
    names("return (function(L, ...) return aN end)(V)", PARAMETERS),
    names("local o = {} function o:m(L) return aN end return o:m(V)", PARAMETERS),
    names("for L in function() return V end do return aN end", BESIDE_A_LOOP),
    names("local L = V for i = aN, aN do return i end", BESIDE_A_LOOP),
    names(
        "local F return (function() local S aN = N return (function() return ({L})[N] end)() end)()",
        UPVALUES,
    ),
    run_of("L return aN", "local aN = N", LOCALS),
    run_of("L return aN", "local aN <const> = N", LOCALS),
    run_of("L return aN()", "local function aN() return N end", LOCALS),
    names("return select(N, V)", &[]),
    names("local o = {m = function(_, ...) return select(N, ...) end} return (o:m(V))", &[]),
    names("return select(N, (function() return V end)())", &[]),
    names("return select(N + 1, (function(...) return 0, V, ... end)())", &[]),
    names("local a = N, V return a", &[]),
    names("local a a = N, V return a", &[]),
    names("for k, v in next, {N}, nil, nil, V do return v end", &[]),
    names("return ({V})[N]", &[]),
    List { item: "aN = N", ..names("return ({L}).aN", &[]) },
    List { item: "t.aN", ..names("local t = {} L = V return t.aN", &[]) },
    List { item: "x", separator: " .. ", ..names("local x = 'x' return #(L)", &[]) },
    List {
        separator: ".",
        ..names(
            "local t = {} setmetatable(t, {__index = function() return t end})
            function t.L() return N end return t.aN()",
            &[],
        )
    },
    run_of("local x = N if x == 0 then L end", "elseif x == N then return N", &[]),
    run_of("goto aN L", "::aN:: do return N end", &[]),
];

/// More than any limit of real Lua's on a list.
const LONGEST: usize = 300;

impl List {
    fn features(self) -> FeatureSet {
        let chunk = self.chunk.replace(['L', 'F', 'S'], self.item).replace(['N', 'V'], "1");
        FeatureSet::used_by(chunk.as_bytes())
    }
}

pub(crate) fn any(g: &mut Generator) -> Option<Block> {
    let (load, list) = (chunks::loader(g)?, g.choices.pick(LISTS));
    let features = list.features();
    g.allowed.includes(features).then_some(())?;
    g.used = g.used.union(features);
    let test = match !list.edges.is_empty() && g.sometimes(Feature::CompileLimits, 2) {
        true => lua!(
            g,
            "for _, n in ipairs({$edges}) do
                local f, e = compiled(n)
                if f then show($label, caught(pcall(f))) else show($label, fault(e)) end
            end",
            edges = list.edges.iter().copied().map(Expr::Int).collect::<Vec<_>>()
        ),
        false => lua!(
            g,
            "local most = 45
            for _, step in ipairs({128, 64, 32, 16, 8, 4, 2, 1}) do
                if compiled(most + step) then most = most + step end
            end
            local f = compiled(most)
            show($label, caught(pcall(function() return f() == most end)))"
        ),
    }?;
    let source = "do
        local items, numbers = {}, {}
        for i = 1, $longest do numbers[i] = i .. '' items[i] = string.gsub($item, 'N', numbers[i]) end
        local parts = {F = table.concat(items, ', ', 1, $half), S = table.concat(items, ', ', $half + 1)}
        local function compiled(n)
            parts.N, parts.L, parts.V = n, table.concat(items, $separator, 1, n), table.concat(numbers, ', ', 1, n)
            return $load(string.gsub($chunk, '%u', parts), '=chunk')
        end
        @test
    end";
    let [chunk, item, separator] = [list.chunk, list.item, list.separator].map(Expr::string);
    lua!(g, source, load, chunk, item, separator, longest = LONGEST, half = LONGEST / 2, test)
}
