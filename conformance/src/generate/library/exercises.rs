//! Uses of the libraries that have several variants of one set-up.

use super::arguments;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Block, Expr};

/// `$table` is a sequence, or a proxy for one that `store` holds.
const ON_TABLES: &[&str] = &[
    "local t, store = $table table.insert(t, $scalar) return store",
    "local t, store = $table table.insert(t, $index, $scalar) return store",
    "local t, store = $table table.insert(t, $?index, $?scalar, $?scalar) return store",
    "local t, store = $table return table.remove(t, $?index), store",
    "local t, store = $table return table.move(t, $span, $index) == t, store",
    "local t, store = $table return table.move(t, $span, $index, {0, 0}), store",
    "local t = $table return table.concat(t, $word)",
    "local t = $table return table.unpack(t)",
    "local t = $table for i, v in ipairs(t) do show($label, i, v) end",
];

/// Equal elements cannot be told apart, and each order is a valid one.
const SORTS: &[&str] = &[
    "table.sort(t)",
    "table.sort(t, function(a, b) return a > b end)",
    "table.sort(t, function(a, b) return a < b and 1 or nil end)",
    "table.sort(t, function(a, b) if a % 3 ~= b % 3 then
        return a % 3 < b % 3 end return a < b end)",
    "for i = 1, #t do t[i] = 'k' .. t[i] end table.sort(t)",
    "for i = 1, #t do t[i] = t[i] / 2 end table.sort(t)",
    "local m = {__lt = function(a, b) return a[1] < b[1] end}
        for i = 1, #t do t[i] = setmetatable({t[i]}, m) end
        table.sort(t) for i = 1, #t do t[i] = t[i][1] end",
    "t[1], t[2] = 1, 2 table.sort(t, function() error({}) end)",
];

/// Functions that maths libraries round differently, so only their first digits are printed.
pub(crate) const INEXACT: &[&str] = &[
    "math.sin($x)",
    "math.cos($x)",
    "math.tan($x)",
    "math.asin($x)",
    "math.acos($x)",
    "math.atan($x, $?digit)",
    "math.exp($x)",
    "math.log($x, $?digit)",
    "math.log($x, 10)",
    "math.log10($x)",
    "math.atan2($x, $digit)",
    "math.sinh($x)",
    "math.cosh($x)",
    "math.tanh($x)",
    "math.deg($x)",
    "math.rad($x)",
];

pub(crate) fn on_table(g: &mut Generator) -> Option<Block> {
    let source = g.pick_statements(ON_TABLES)?;
    let table = match g.sometimes(Feature::MetaInLibraries, 4) {
        true => {
            "(function(s)
            return setmetatable({}, {__index = s, __newindex = s, __len = function()
            return #s end}), s
        end)($sequence)"
        }
        false => "(function(s) return s, s end)($sequence)",
    };
    let table = vec![lua_expr!(g, table)?];
    // Lua 5.1 moves elements all the way to any position it is given.
    let far = g.since(Dialect::Lua53) && g.choices.one_in(4);
    let index = if far { arguments::position(g) } else { Expr::Int(g.choices.integer(0..=4)) };
    lua!(g, source, table, index)
}

pub(crate) fn sort(g: &mut Generator) -> Option<Block> {
    let sort = g.pick_statements(SORTS)?;
    let source = "local t = {} for i = 1, $size do t[i] = i * $factor % $modulus end
        @sort return table.concat(t, ' ')";
    let (size, factor) = (g.choices.pick(&[3usize, 0, 2, 5, 12, 40, 110]), g.choices.count(1..=30));
    lua!(
        g,
        source,
        size,
        factor,
        modulus = g.choices.pick(&[31usize, 5, 101]),
        sort = lua!(g, sort)?
    )
}

/// Enough elements, in an order that is bad enough, for a sort to change its tactics.
pub(crate) fn long_sort(g: &mut Generator) -> Option<Block> {
    let value = g.choices.pick(&[
        "i",
        "-i",
        "i % 3",
        "i * 37 % 101",
        "i < n / 2 and i or n - i",
        "i % (n / 2) < 2 and -1 or i",
    ]);
    let source = "local n, t, sum = $size, {}, 0
        for i = 1, n do t[i] = $value sum = sum + t[i] end
        table.sort(t)
        for i = 2, n do if t[i] < t[i - 1] then return i end sum = sum - t[i] end
        return sum == t[1]";
    lua!(g, source, size = g.choices.pick(&[102usize, 300, 600]), value = lua_expr!(g, value)?)
}

pub(crate) fn inexact(g: &mut Generator) -> Option<Block> {
    let source = g.pick_enabled(INEXACT, |source| Template::expression(source).needs)?;
    let value = lua_expr!(g, source, x = literal::number(g))?;
    lua!(g, "local v = $value return v ~= v or string.format('%.8g', v)", value)
}
