//! Nests of scopes with a witness at every edge: in each condition and loop header, in the value of
//! a declaration, and as the first or last statement of a block.
//!
//! A compiler opens and closes a variable at one exact instruction, and only code that runs right
//! there can tell whether it is the right one. Every variable holds an integer or nil.

use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::generate::template::{lua, lua_expr};
use crate::syntax::{Block, Expr, Name};

const DEEPEST: usize = 2;

/// What looks at the variables.
#[derive(Clone, Copy, PartialEq)]
enum Witness {
    /// A closure that changes one of them. It is called again when they have all gone.
    Closure,
    /// `debug.getlocal`, in a metamethod, so that it takes a single instruction to get there.
    Debugger,
}

/// Closures that are made at the edges of scopes, and share variables with those made inside.
pub(crate) fn closures(g: &mut Generator) -> Option<Block> {
    let body = Nest::new(Witness::Closure).whole(g)?;
    let source = "do
        local made, line = {}, ''
        local function hold(f, value) made[#made + 1] = f return value end
        local function run(f, value) line = line .. ' ' .. f() return hold(f, value) end
        local function nest() @body end
        nest()
        for round = 1, 2 do for i = 1, #made do line = line .. ' ' .. made[i]() end end
        print($label, line)
    end";
    lua!(g, source, body)
}

/// The declared variables that are active at the edges of scopes.
pub(crate) fn locals(g: &mut Generator) -> Option<Block> {
    let body = Nest::new(Witness::Debugger).whole(g)?;
    let source = "do
        local function look(_, key)
            local line = ''
            for i = 2, 40 do
                local name, value = debug.getlocal(2, i)
                if not name then break end
                if string.sub(name, 1, 1) ~= '(' then line = line .. ' ' .. name .. '=' .. tostring(value) end
            end
            print($label, line)
            return key
        end
        local function nest(spy) @body end
        nest(setmetatable({}, {__index = look, __newindex = look}))
    end";
    lua!(g, source, body)
}

struct Nest {
    witness: Witness,
    /// The integers in scope, innermost last, and whether each may be assigned to.
    variables: Vec<(Name, bool)>,
    depth: usize,
}

impl Nest {
    fn new(witness: Witness) -> Self {
        Self { witness, variables: Vec::new(), depth: 0 }
    }

    fn whole(mut self, g: &mut Generator) -> Option<Block> {
        let first = g.fresh("s");
        self.variables.push((first.clone(), true));
        let (construct, last) = (self.construct(g)?, self.statement(g)?);
        lua!(g, "local $first = $digit @construct @last", first, construct, last)
    }

    /// An expression that has `value`, and calls the witness.
    fn around(&self, g: &mut Generator, value: Expr) -> Option<Expr> {
        if self.witness == Witness::Debugger {
            return lua_expr!(g, "spy[$value]", value);
        }
        let source = g.choices.pick(&[
            "hold($closure, $value)",
            "run($closure, $value)",
            "run($closure, true) and $value",
            "hold($closure, false) or $value",
            "(function(v) return run($closure, v) end)($value)",
        ]);
        lua_expr!(g, source, closure = self.closure(g)?, value)
    }

    fn number(&self, g: &mut Generator, value: i64) -> Option<Expr> {
        self.around(g, Expr::Int(value))
    }

    /// A statement that calls the witness.
    fn statement(&self, g: &mut Generator) -> Option<Block> {
        let call = g.choices.one_in(3);
        match self.witness {
            Witness::Debugger => lua!(g, if call { "look()" } else { "spy.k = 1" }),
            Witness::Closure => {
                let source = if call { "run($closure)" } else { "hold($closure)" };
                lua!(g, source, closure = self.closure(g)?)
            }
        }
    }

    fn closure(&self, g: &mut Generator) -> Option<Expr> {
        let mut recent = |needs_writing: bool| {
            let usable = self.variables.iter().rev().filter(|it| it.1 || !needs_writing);
            g.choices.take(usable.take(2).map(|it| it.0.clone()).collect())
        };
        let (target, other) = (recent(true)?, recent(false)?);
        lua_expr!(g, "function() $target = $target + 1 return $target + $other end", target, other)
    }

    /// A local, whose name may be that of one outside. Its value does not see it yet.
    fn declaration(&mut self, g: &mut Generator) -> Option<Block> {
        let outer = self.variables.iter().rev().find(|it| it.1).map(|it| it.0.clone());
        let name = match outer {
            Some(outer) if g.sometimes(Feature::Shadowing, 4) => outer,
            _ => g.fresh("s"),
        };
        let value = 100 * self.variables.len() as i64;
        let value = if g.choices.one_in(2) { self.number(g, value)? } else { Expr::Int(value) };
        self.variables.push((name.clone(), true));
        let source = match g.choices.below(6) {
            4 => "local $name, $spare = $value",
            5 => "local $name = $value local $spare",
            _ => "local $name = $value",
        };
        lua!(g, source, name, value, spare = g.fresh("s"))
    }

    /// Statements whose variables stay in scope.
    fn statements(&mut self, g: &mut Generator) -> Option<Block> {
        let mut block = if g.choices.one_in(3) { self.statement(g)? } else { Block::new() };
        block.extend(self.declaration(g)?);
        if self.depth < DEEPEST && g.choices.one_in(2) {
            block.extend(self.construct(g)?);
        }
        if !g.choices.one_in(4) {
            block.extend(self.statement(g)?);
        }
        Some(block)
    }

    /// Statements in a scope of their own, which starts with the variable of a `for` loop, if any.
    fn body(&mut self, g: &mut Generator, control: Option<&Name>) -> Option<Block> {
        let outer = self.variables.len();
        self.variables.extend(control.map(|name| (name.clone(), false)));
        let block = self.statements(g);
        self.variables.truncate(outer);
        block
    }

    /// A branch, or a loop of two passes.
    fn construct(&mut self, g: &mut Generator) -> Option<Block> {
        use Feature::{Blocks, GenericFor, If, NumericFor, Repeat, While};
        let kinds = [Repeat, While, NumericFor, GenericFor, If, Blocks, Repeat];
        let kind = g.choices.take(kinds.into_iter().filter(|&it| g.has(it)).collect())?;
        let (n, outer) = (g.fresh("n"), self.variables.len());
        self.depth += 1;
        let block = match kind {
            Repeat => {
                let (body, done) = (self.statements(g)?, lua_expr!(g, "$n == 2", n = n.clone())?);
                let source = "local $n = 0 repeat $n = $n + 1 @body @exit until $done";
                lua!(g, source, done = self.around(g, done)?, exit = exit(g, &n)?, n, body)
            }
            While => {
                let more = lua_expr!(g, "$n < 2", n = n.clone())?;
                let (more, body) = (self.around(g, more)?, self.body(g, None)?);
                let source = "local $n = 0 while $more do $n = $n + 1 @body @exit end";
                lua!(g, source, exit = exit(g, &n)?, n, more, body)
            }
            NumericFor => {
                let [start, limit, step] = [1, 2, 1].map(|value| self.number(g, value));
                let (body, exit) = (self.body(g, Some(&n))?, exit(g, &n)?);
                let source = "for $n = $start, $limit, $step do @body @exit end";
                lua!(g, source, n, start = start?, limit = limit?, step = step?, body, exit)
            }
            GenericFor => {
                let [limit, start] = [2, 0].map(|value| self.number(g, value));
                let (body, exit) = (self.body(g, Some(&n))?, exit(g, &n)?);
                let source = "for $n in function(last, i) if i < last then return i + 1 end end, $limit, $start do
                    @body @exit end";
                lua!(g, source, n, limit = limit?, start = start?, body, exit)
            }
            If => {
                let [first, second] = [(); 2].map(|()| Expr::Bool(g.choices.one_in(2)));
                let (first, second) = (self.around(g, first)?, self.around(g, second)?);
                let (one, other) = (self.body(g, None)?, self.body(g, None)?);
                let source = "if $first then @one elseif $second then @other else @last end";
                lua!(g, source, first, one, second, other, last = self.statement(g)?)
            }
            _ => lua!(g, "do @body end", body = self.body(g, None)?),
        };
        self.depth -= 1;
        self.variables.truncate(outer);
        block
    }
}

/// Now and then, a way out of the second pass.
fn exit(g: &mut Generator, n: &Name) -> Option<Block> {
    let source = if g.sometimes(Feature::Break, 4) { "if $n == 2 then break end" } else { "" };
    lua!(g, source, n = n.clone())
}
