//! Function definitions, calls as statements, closures and recursion.

use std::rc::Rc;

use crate::generate::Feature;
use crate::generate::state::{Generator, Kind, Permits, Signature, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::function;
use crate::syntax::{Block, Expr, Stat, Varargs};

/// A function in one of the four forms of definition, and usually a call.
pub(crate) fn define(g: &mut Generator) -> Option<Block> {
    let (function, signature) = function::define(g, |_| {});
    let storage = if g.sometimes(Feature::Globals, 4) { Storage::Global } else { Storage::Local };
    let name = g.declare("f", Kind::Function(signature), storage);
    let mut block = vec![match (storage, g.choices.one_in(3)) {
        (Storage::Global, false) => Stat::Function { path: vec![name], method: None, function },
        (Storage::Global, true) => Stat::assign(Expr::Name(name), Expr::Function(function)),
        (_, false) => Stat::LocalFunction { name, function },
        (_, true) => Stat::local(name, Expr::Function(function)),
    }];
    for _ in 0..g.choices.count(1..=2) {
        block.extend(call(g).unwrap_or_default());
    }
    Some(block)
}

/// A call whose values are printed or dropped.
pub(crate) fn call(g: &mut Generator) -> Option<Block> {
    let call = g.call_giving(&[], true)?;
    g.suspect_changes();
    Some(vec![match call {
        Expr::Call(call) if g.choices.one_in(4) => Stat::Call(call),
        call => g.observe_any(call),
    }])
}

/// Any list of arguments, passed in any form of call to a function that gives them back.
pub(crate) fn echo(g: &mut Generator) -> Option<Block> {
    let echo = g.choices.pick(&[
        "function(...) return ... end",
        "function(a, b, c, d) return a, b, c, d end",
        "function(a, ...) return a, {...} end",
        "function(a, b, ...) local c, d = ... return a, b, c, d, (...) end",
    ]);
    let source = g.pick_statements(&[
        "do local f = $echo show($label, f($args)) end",
        "do local o = {m = $echo} show($label, o:m($args)) end",
        "do local o = {m = $echo} local a, b, c = o:m($args) show($label, a, b, c) end",
        "do local o = {m = $echo} show($label, (function(...) return o:m(...) end)($args)) end",
        "do local o = {$echo} show($label, {o[1]($args)}) end",
        "show($label, setmetatable({}, {__call = $echo})($args))",
        "show($label, pcall($echo, $args))",
        "show($label, coroutine.wrap($echo)($args))",
    ])?;
    let mut args = g.any_values();
    args.extend(g.many());
    lua!(g, source, echo = lua_expr!(g, echo)?, args)
}

pub(crate) fn call_at_once(g: &mut Generator) -> Option<Block> {
    let function = g.function_run_once(|_| {});
    let call = function.call(g.any_values());
    Some(vec![g.observe_any(call)])
}

impl Generator {
    /// A function of any arguments and results, for the caller to run once in this statement.
    /// `open` adjusts the context of its body.
    pub(super) fn function_run_once(&mut self, open: impl FnOnce(&mut Self)) -> Expr {
        self.in_function(|g| {
            open(g);
            let params = (0..g.choices.below(3)).map(|_| g.declare("p", Kind::Any, Storage::Local));
            let params = params.collect();
            let varargs = g.sometimes(Feature::Varargs, 3);
            g.context.function.varargs = varargs;
            g.context.function.returns = Some(Rc::new(pure_signature(Vec::new())));
            let mut body = g.observe_varargs();
            body.extend(g.body());
            if !matches!(body.last(), Some(Stat::Return(_))) && g.choices.one_in(2) {
                let values = g.any_values();
                body.push(g.returning(values));
            }
            Expr::function(params, if varargs { Varargs::Dots } else { Varargs::None }, body)
        })
    }
}

pub(super) fn pure_signature(results: Vec<Kind>) -> Signature {
    Signature { params: Vec::new(), varargs: false, results, cost: 1, permits: Permits::default() }
}

/// A method, defined with a colon on a nested table, and called directly or through `__index`.
pub(crate) fn method(g: &mut Generator) -> Option<Block> {
    let (function, signature) =
        function::define(g, |g| g.scope.declare("self".into(), Kind::Any, Storage::Local));
    g.affords(signature.cost).then(|| g.spend(signature.cost))?;
    let (owner, method) = (g.fresh("o"), g.fresh("m"));
    let path = vec![owner.clone(), "inner".into()];
    let definition = vec![Stat::Function { path, method: Some(method.clone()), function }];
    let source = g.pick_statements(&[
        "do local $owner = {inner = {id = $digit}} @definition
            show($label, $owner.inner:$method($args)) end",
        "do local $owner = {inner = {}} @definition
            show($label, $owner.inner.$method($any, $args)) end",
        "do local $owner = {inner = {}} @definition
            show($label, setmetatable({id = $digit}, {__index = $owner.inner}):$method($args)) end",
    ])?;
    let args = g.values_of(&signature.params, false);
    lua!(g, source, owner, method, definition, args)
}

/// A function that calls itself a few times, in a tail call or not.
pub(crate) fn recursion(g: &mut Generator) -> Option<Block> {
    let (passes, f) = (g.passes(), g.fresh("r"));
    let (n, body) = g.in_function(|g| {
        g.context.repeats *= passes.max(1);
        g.context.function.returns = Some(Rc::new(pure_signature(Vec::new())));
        (g.declare("n", Kind::Int, Storage::Fixed), g.body())
    });
    let source = g.pick_statements(&[
        "do local function $f($n) if $n == 0 then return end @body return $n, $f($n - 1) end
            show($label, $f($passes)) end",
        "do local function $f($n, ...) if $n == 0 then
            return ... end @body return $f($n - 1, $n, ...) end
            show($label, $f($passes)) end",
        "do local $f $f = function($n) if $n > 0 then $f($n - 1) @body end end $f($passes) end",
    ])?;
    lua!(g, source, f, n, body, passes)
}
