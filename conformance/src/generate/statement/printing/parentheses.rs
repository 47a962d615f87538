//! Parentheses that matter: around a list of values, around an operand, and at the start of a statement.

use super::{one_around, one_of};
use crate::generate::Feature::{self, *};
use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::syntax::{BinOp, Block, Expr, UnOp};

/// A call or `...` that is or is not cut to one value, in a place that would take more.
pub(crate) fn adjustment(g: &mut Generator) -> Option<Block> {
    let mut uses = Block::new();
    for _ in 0..g.choices.count(1..=3) {
        let lists = ["f(1, 2)", "f(...)", "none()", "...", "...", "o:m(3)", "f 'a'"];
        let mut value = one_around(g, &lists, Expr::Nil)?;
        if !g.choices.one_in(5) {
            let cuts = [
                "($part)",
                "($part)",
                "(($part))",
                "true and $part",
                "nil or $part",
                "1 == 1 and $part",
                "(not 1 or $part)",
                "$part or nil",
            ];
            value = one_around(g, &cuts, value)?;
        }
        let place = g.pick_statements(&[
            "print($label, $value)",
            "print($label, o:m($value))",
            "print($label, ({$value})[2])",
            "print($label, ({k = 0, 0, $value})[3])",
            "print($label, (function(...) return $value end)(8, 9))",
            "print($label, (function(...) return 0, $value end)())",
            "do local a, b = $value print($label, a, b) end",
            "for _, v in function(s, done) if not done then return 1, s end end, $value do print($label, v) end",
        ])?;
        uses.extend(lua!(g, place, value = vec![value])?);
    }
    let source = "(function(...)
        local function f(...) return 7, ... end
        local function none() end
        local o = {m = function(_, ...) return 6, ... end}
        @uses
    end)(4, 5)";
    lua!(g, source, uses)
}

/// A statement that begins with `(`, after one that it would continue. What may stand between the
/// two does nothing, so a tool may take it out.
pub(crate) fn opening(g: &mut Generator) -> Option<Block> {
    // Between them, these end in each token that an expression can end in.
    let values = [
        "f",
        "t.f",
        "t[1]",
        "t['f']",
        "f(1)",
        "f 'x'",
        "f {}",
        "(f)",
        "not f",
        "t.f or f",
        "'x'",
        "1",
        "nil",
        "{}",
        "function() end",
    ];
    let value = one_around(g, &values, Expr::Nil)?;
    let places = [
        "a = $value",
        "a = $value",
        "local a = $value",
        "a, t.f = 1, $value",
        "repeat until f or $value",
        "f($value)",
        "f 'x'",
    ];
    let place = g.pick_statements(&places)?;
    let before = lua!(g, place, value)?;
    let idle =
        ["", "", "", "", "do end", "local unused", "local unused = 1", "if false then f() end"];
    let between = one_of(g, &idle)?;
    let opening = one_of(
        g,
        &[
            "(f)(2)",
            "(f or t)(3)",
            "(f(4))(5)",
            "(function() f(6) end)()",
            "('x'):rep(2)",
            "(t).k = 1",
            "(t or f)['k'] = 2",
            "({}).k = f(7)",
            "(t or f).k, a = 3, 4",
        ],
    )?;
    let source = "do
        local t, a = {}
        local function f(v) print($label, type(v)) return f end
        @before @between @opening
        print($label, type(a), t.k)
    end";
    lua!(g, source, before, between, opening)
}

/// The operators that a metamethod can see, with its name and the features of the two.
const BINARY: [(BinOp, &str, [Feature; 2]); 13] = [
    (BinOp::Add, "__add", [Arithmetic, MetaArithmetic]),
    (BinOp::Sub, "__sub", [Arithmetic, MetaArithmetic]),
    (BinOp::Mul, "__mul", [Arithmetic, MetaArithmetic]),
    (BinOp::Div, "__div", [Floats, MetaArithmetic]),
    (BinOp::FloorDiv, "__idiv", [FloorDivision, MetaArithmetic]),
    (BinOp::Mod, "__mod", [Modulo, MetaArithmetic]),
    (BinOp::Pow, "__pow", [Power, MetaArithmetic]),
    (BinOp::Concat, "__concat", [Concat, MetaConcat]),
    (BinOp::BitAnd, "__band", [Bitwise, MetaBitwise]),
    (BinOp::BitOr, "__bor", [Bitwise, MetaBitwise]),
    (BinOp::BitXor, "__bxor", [Bitwise, MetaBitwise]),
    (BinOp::Shl, "__shl", [Bitwise, MetaBitwise]),
    (BinOp::Shr, "__shr", [Bitwise, MetaBitwise]),
];
const UNARY: [(UnOp, &str, [Feature; 2]); 4] = [
    (UnOp::Neg, "__unm", [Arithmetic, MetaArithmetic]),
    (UnOp::Neg, "__unm", [Arithmetic, MetaArithmetic]),
    (UnOp::BitNot, "__bnot", [Bitwise, MetaBitwise]),
    (UnOp::Len, "__len", [Length, MetaLength]),
];

/// Operators on objects that spell out how they were grouped, so that `a + (b + c)` is not `a + b + c`.
pub(crate) fn grouping(g: &mut Generator) -> Option<Block> {
    let mut events = Vec::new();
    let mut lines = Block::new();
    for _ in 0..g.choices.count(2..=4) {
        let tree = term(g, 2, &mut events)?;
        lines.extend(lua!(g, "print($label, name($tree))", tree)?);
    }
    let mut handlers = Block::new();
    for (field, symbol, is_unary) in events {
        let source = match is_unary {
            true => "m.$field = function(a) return term('(' .. $symbol .. name(a) .. ')') end",
            false => "m.$field = event($symbol)",
        };
        handlers.extend(lua!(g, source, field = Expr::name(field), symbol = Expr::string(symbol))?);
    }
    let source = "do
        local m = {}
        local function term(s) return setmetatable({s}, m) end
        local function name(v) return type(v) == 'table' and v[1] or v end
        local function event(op)
            return function(a, b) return term('(' .. name(a) .. op .. name(b) .. ')') end
        end
        @handlers
        local x, y, z = term('x'), term('y'), term('z')
        @lines
    end";
    lua!(g, source, handlers, lines)
}

/// The field of a metamethod, its operator, and whether that is unary.
type Event = (&'static str, &'static str, bool);

/// An expression whose value is such an object. One operand of two may be a plain number.
fn term(g: &mut Generator, depth: usize, events: &mut Vec<Event>) -> Option<Expr> {
    if depth == 0 {
        return Some(Expr::name(g.choices.pick(&["x", "y", "z"])));
    }
    let operand = |g: &mut Generator, events: &mut Vec<Event>| {
        let depth = depth - 1 - usize::from(depth > 1 && g.choices.one_in(3));
        let term = term(g, depth, events)?;
        Some(if g.choices.one_in(6) { term.paren() } else { term })
    };
    let is_allowed =
        |g: &Generator, features: &[Feature]| features.iter().all(|&it| g.allowed.contains(it));
    let (event, expr) = match g.choices.below(8) {
        0 if g.has(Logic) => {
            let op = g.choices.pick(&[BinOp::And, BinOp::Or]);
            return Some(Expr::binary(op, operand(g, events)?, operand(g, events)?));
        }
        0..=2 => {
            let (op, field, _) =
                g.choices.take(UNARY.into_iter().filter(|it| is_allowed(g, &it.2)).collect())?;
            ((field, op.symbol(), true), Expr::unary(op, operand(g, events)?))
        }
        _ => {
            let (op, field, _) =
                g.choices.take(BINARY.into_iter().filter(|it| is_allowed(g, &it.2)).collect())?;
            let mut sides = [operand(g, events)?, operand(g, events)?];
            if g.choices.one_in(3) {
                sides[g.choices.below(2)] = Expr::Int(g.choices.pick(&[1, 2, -2]));
            }
            let [left, right] = sides;
            ((field, op.symbol(), false), Expr::binary(op, left, right))
        }
    };
    events.extend((!events.contains(&event)).then_some(event));
    Some(expr)
}

/// The same for the operators that no metamethod sees, on values that tell the groupings apart.
pub(crate) fn logic(g: &mut Generator) -> Option<Block> {
    let values: Vec<_> = (0..g.choices.count(2..=5)).map(|_| truth(g, 3)).collect::<Option<_>>()?;
    lua!(g, "do local p, q, r, n = true, false, nil, 1 print($label, $values) end", values)
}

fn truth(g: &mut Generator, depth: usize) -> Option<Expr> {
    if depth == 0 || g.choices.one_in(5) {
        return one_around(
            g,
            &["p", "q", "r", "n", "nil", "false", "n < 2", "n + 1 >= 3"],
            Expr::Nil,
        );
    }
    let expr = match g.choices.below(5) {
        0 => Expr::unary(UnOp::Not, truth(g, depth - 1)?),
        _ => {
            let op = g.choices.pick(&[BinOp::And, BinOp::Or, BinOp::Eq, BinOp::Ne]);
            Expr::binary(op, truth(g, depth - 1)?, truth(g, depth - 1)?)
        }
    };
    Some(if g.choices.one_in(6) { expr.paren() } else { expr })
}

/// Signs, powers and joins of plain numbers, whose tokens run together when the spaces go.
pub(crate) fn signs(g: &mut Generator) -> Option<Block> {
    let forms = [
        "(-$part) ^ 2",
        "-$part ^ 2",
        "2 ^ -$part",
        "(2 ^ $part) ^ 2",
        "2 ^ $part ^ 2",
        "- -$part",
        "-(-$part)",
        "5 - -$part",
        "5 - (-$part)",
        "5 - ($part - 1)",
        "-($part + 1)",
        "7 % ($part * 2)",
        "(-$part) % 5",
        "1 .. $part",
        "$part .. 1",
        "$part .. -1",
        "$part .. 0.5",
        "($part + 1) .. 1",
        "#($part .. 'ab')",
        "~ ~$part",
        "1 << ($part >> 1)",
    ];
    let mut values = Vec::new();
    for _ in 0..g.choices.count(2..=4) {
        let part =
            if g.choices.one_in(2) { Expr::name("n") } else { Expr::Int(g.choices.integer(1..=3)) };
        values.push(one_around(g, &forms, part)?);
    }
    lua!(g, "do local n = 3 print($label, $values) end", values)
}
