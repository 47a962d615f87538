//! Names that a tool must not confuse when it gives variables new ones.

use super::one_of;
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::syntax::{Binding, Block, Expr, Name, Stat};

/// Globals with the names that a minifier would like for locals.
pub(crate) fn short_globals(g: &mut Generator) -> Option<Block> {
    one_of(
        g,
        &[
            "do a, b = 1, 2 local first, second, third = 3, 4, 5
            print($label, a, b, c, first, second, third) a, b = nil, nil end",
            "do local first = 1 local function both() return a, first end a = 2 print($label, both()) a = nil end",
            "do local first = 1 function a() return first end print($label, a()) a = nil end",
            "do local first, second = 1, 2 print($label, first, second, a, b, e, l, A, _) end",
            "do local first = 1 _ENV.a = 2 print($label, first, a) _ENV['a'] = nil end",
        ],
    )
}

/// One name with two meanings.
pub(crate) fn meanings(g: &mut Generator) -> Option<Block> {
    one_of(g, &[
        "do local function f() return 1 end do local f = function() return f() + 1 end print($label, f()) end end",
        "do local f = 1 do local function f() return type(f) end print($label, f()) end end",
        "do local f function f() return 1 end print($label, f()) end",
        "do local t = {} function t:m(v) local function g(self) return self end return self == t, g(v) end
            print($label, t:m(1)) end",
        "do local t = {} function t:m(self) return self end print($label, t:m(1)) end",
        "do local self, t = 1, {u = {}} function t.u.f() return self end function t.u:m() return self == t.u end
            print($label, t.u.f(), t.u:m()) end",
        "do local key = 1 local t = {key = key, [key] = 2} print($label, t.key, t[key]) end",
        "do local i = 2 for i = i, i + 1 do print($label, i) end print($label, i) end",
        "do local v = {1} for _, v in ipairs(v) do print($label, v) end end",
        "do local v = 1 repeat local v = v + 1 until print($label, v) or true print($label, v) end",
        "do local v, w = 1, 2 local w, v = v, w print($label, v, w) end",
        "do local v, v = 1, 2 print($label, v, (function(w, w) return w end)(3, 4)) end",
        "do local v = 1 local function f() return v end local v = 2 print($label, f(), v) end",
        "do local print, type = type, print type($label, print(1)) end",
        "do local v = 1 if v then local v = 2 print($label, v) else print($label, v) end print($label, v) end",
        "do local v = 0 goto second ::first:: v = v + 1 goto v ::second:: goto first ::v:: print($label, v) end",
        "do local print, v = print, 1 do local _ENV = {v = 2, w = 3} print($label, v, w) end end",
        "do local function f(_ENV) return w end print($label, f({w = 1}), f({})) end",
        "do local t = {} do local _ENV = t w = 1 function f() end end print($label, t.w, type(t.f)) end",
        "do local a <const>, b, c <const> = 1, 2, 3 b = b + a print($label, a >= c, b) end",
        "do local unused <close>, a <const> = closer(1), 2 local b <close> = nil print($label, a) end",
    ])
}

/// Functions inside one another that have hundreds of names in scope, so that short ones run out or
/// spell a keyword.
pub(crate) fn hundreds(g: &mut Generator) -> Option<Block> {
    /// Lua 5.1 allows 60 upvalues.
    const REACHED: usize = 40;
    let levels = g.choices.count(if g.config.is_for_tool { 1..=6 } else { 1..=2 });
    let width = g.choices.pick(&[60, 180, 180]);
    let name = |number: usize| smol_str::format_smolstr!("n{number}");
    let values =
        |numbers: &[usize]| numbers.iter().map(|&it| Expr::Name(name(it))).collect::<Vec<_>>();
    let reached: Vec<_> = (0..REACHED).map(|_| g.choices.below(levels * width)).collect();
    let mut body =
        lua!(g, "print($label, sum({$reached}), a, z, A, aa)", reached = values(&reached))?;
    for level in (0..levels).rev() {
        let own: Vec<_> = (level * width..(level + 1) * width).collect();
        let names: Vec<Name> = own.iter().map(|&it| name(it)).collect();
        let declaration = vec![Stat::Local {
            names: names.into_iter().map(Binding::plain).collect(),
            values: own.iter().map(|&it| Expr::Int(it as i64)).collect(),
        }];
        let source = "(function() @declaration @body print($label, sum({$own})) end)()";
        body = lua!(g, source, declaration, body, own = values(&own))?;
    }
    let source = "do
        local function sum(t) local all = 0 for i = 1, #t do all = all + i * t[i] end return all end
        @body
    end";
    lua!(g, source, body)
}
