//! Tables that grow, shrink and are traversed.
//!
//! Nothing printed depends on the order of traversal, or on the length of a table with holes.

use crate::generate::state::{Generator, Kind};
use crate::generate::template::lua;
use crate::generate::value::literal;
use crate::syntax::{Block, Expr};

/// A change to a list in scope that leaves it a sequence of integers.
pub(crate) fn change_list(g: &mut Generator) -> Option<Block> {
    let list = g.place(|kind| matches!(kind, Kind::List))?;
    g.scope[list.root].unobserved = true;
    let source = g.pick_statements(&[
        "$it[#$it + 1] = $int",
        "$it[#$it + 1], $it[#$it + 2] = $int, $int",
        "$it[#$it] = nil",
        "table.insert($it, $int)",
        "table.insert($it, 1, $int)",
        "show($label, (table.remove($it)))",
        "table.sort($it)",
        "show($label, table.concat($it, $word))",
        "for i = 1, #$it do $it[i] = -$it[i] end",
    ])?;
    lua!(g, source, it = list.expr)
}

/// Steps that fill and empty one table in patterns, through its changes of size.
const STEPS: &[&str] = &[
    "for i = 1, $size do t[i] = i end",
    "for i = $size, 1, -1 do t[i] = -i end",
    "for i = $digit, $size, $stride do t[i] = nil end",
    "for i = $size, 1, -1 do t[i] = nil end",
    "for i = 1, $size do t[i * $stride] = i end",
    "for i = 1, $size do t[-i] = i end",
    "for i = 1, $size do t[i / 2] = i end",
    "for i = 1, $size do t['k' .. i] = i end",
    "for i = 1, $size, $stride do t['k' .. i] = nil end",
    "for i = 1, $size do t[i + $size], t[i] = t[i], nil end",
    "t[$special] = $digit show($label, t[$special], t[$other])",
    "t[$key] = $digit",
    "do local key = {} t[key] = 1 t[type] = 2
        show($label, t[key], t[{}], t[type]) t[key] = nil t[type] = nil end",
    "for k, v in pairs(t) do t[k] = v + 1 end",
    "for k, v in pairs(t) do if v % $stride == 0 then t[k] = nil end end",
    "for k in next, t do t[k] = nil end",
    "for k, v in pairs(t) do if v % 2 == 0 then t[k] = nil end
        if v == 4 then collectgarbage() end end",
    "do local k = next(t) while k ~= nil do t[k] = nil k = next(t) end end",
    "do local copy = {} for k, v in pairs(t) do copy[k] = v end t = copy end",
    "do local last for i in ipairs(t) do last = i end print($label, last) end",
    "do local n = #t print($label, n == 0 or t[n] ~= nil, t[n + 1] == nil) end",
];

pub(crate) fn workload(g: &mut Generator) -> Option<Block> {
    let mut steps = Block::new();
    for _ in 0..g.choices.count(2..=6) {
        let source = g.pick_statements(STEPS)?;
        let (size, stride) =
            (g.choices.pick(&[3usize, 4, 5, 8, 9, 17, 33]), g.choices.count(2..=4));
        let (special, other) = (literal::number(g), literal::number(g));
        steps.extend(lua!(g, source, size, stride, special, other)?);
    }
    let start = (0..g.choices.pick(&[0, 0, 1, 4, 7])).map(Expr::Int).collect::<Vec<_>>();
    let source = g.pick_statements(&[
        "do local t = {$start} @steps show($label, t) end",
        "do local t = {$start} @steps
            local count, sum = 0, 0 for _, v in pairs(t) do count = count + 1 sum = sum + v end
            print($label, count, sum) end",
        "do local t = {$start} @steps
            print($label, t[1], t[2], t[4], t[5], t[8], t[9], t[-1], t.k1) end",
    ])?;
    lua!(g, source, start, steps)
}
