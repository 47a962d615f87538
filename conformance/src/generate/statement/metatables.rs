//! Classes whose metamethods are generated code.

use std::rc::Rc;

use crate::generate::Feature;
use crate::generate::needs::metamethod_feature;
use crate::generate::state::{Class, Event, Generator, Kind, Permits, Storage};
use crate::generate::template::{lua, lua_expr};
use crate::generate::value::object;
use crate::syntax::{Block, Expr, Field, Name, Stat, Varargs};

/// The most that one metamethod may spend.
const HANDLER_FUEL: usize = 4;

/// A metatable, an object that has it, and some uses of that object.
pub(crate) fn class(g: &mut Generator) -> Option<Block> {
    let (permits, result) = (g.handler_permits(), g.new_kind());
    let mut available = Event::ALL.to_vec();
    available.retain(|(_, field)| metamethod_feature(field).is_some_and(|it| g.has(it)));
    // Indexing and calls matter more than any one operator.
    let mut chosen: Vec<_> =
        available.iter().copied().take(3).filter(|_| g.choices.one_in(3)).collect();
    for _ in 0..g.choices.count(1..=2) {
        chosen.extend(g.choices.take(available.clone()).filter(|event| !chosen.contains(event)));
    }
    let mut fields = Vec::new();
    for &(event, field) in &chosen {
        let companion = (field == "__lt").then_some("__le");
        for field in std::iter::once(field).chain(companion) {
            fields.push(Field::Named(field.into(), handler(g, event, field, &result, permits)?));
        }
    }
    let metatable = g.fresh("meta");
    let events = chosen.into_iter().map(|(event, _)| event).collect();
    let class =
        Class { metatable: metatable.clone(), events, result, cost: HANDLER_FUEL + 1, permits };
    let kind = Kind::Object(Rc::new(class));
    let instance = g.new_value(&kind);
    let mut block = vec![Stat::local(metatable, Expr::Table(fields))];
    block.push(Stat::local(g.declare("o", kind, Storage::Local), instance));
    for _ in 0..g.choices.count(1..=3) {
        block.extend(use_object(g).unwrap_or_default());
    }
    Some(block)
}

/// A metamethod that reports its operands and gives `result`, perhaps with more values.
fn handler(
    g: &mut Generator,
    event: Event,
    field: &str,
    result: &Kind,
    permits: Permits,
) -> Option<Expr> {
    let (function, _) = g.in_definition(permits, HANDLER_FUEL, |g| {
        let arity = match event {
            Event::Unary(_) => 1,
            Event::NewIndex => 3,
            _ => 2,
        };
        let params: Vec<Name> =
            (0..arity).map(|_| g.declare("p", Kind::Any, Storage::Local)).collect();
        let varargs = event == Event::Call && g.sometimes(Feature::Varargs, 1);
        g.context.function.varargs = varargs;
        let mut operands: Vec<Expr> = params.iter().cloned().map(Expr::Name).collect();
        operands.extend(varargs.then_some(Expr::Vararg));
        g.scope.mark_observed(arity);
        let mut body = lua!(g, "show($field, $operands)", field = Expr::string(field), operands)?;
        body.extend(g.aside());
        if permits.suspend && g.choices.one_in(2) {
            body.extend(super::coroutines::suspend(g)?);
        }
        let values = g.values_of(std::slice::from_ref(result), false);
        body.push(g.returning(values));
        Some(Expr::function(params, if varargs { Varargs::Dots } else { Varargs::None }, body))
    });
    let source = match event {
        Event::Index if g.choices.one_in(4) => "setmetatable({}, {__index = $function})",
        Event::NewIndex if g.choices.one_in(4) => "setmetatable({}, {__newindex = $function})",
        Event::Call if g.since(crate::generate::Dialect::Lua54) && g.choices.one_in(4) => {
            "setmetatable({}, {__call = $function})"
        }
        _ => return function,
    };
    lua_expr!(g, source, function = function?)
}

pub(crate) fn use_object(g: &mut Generator) -> Option<Block> {
    let (object, class) = object::usable(g, |_| true)?;
    let event = g.choices.take(class.events.clone())?;
    let operation = object::apply(g, event, object, &class);
    Some(vec![match event {
        Event::NewIndex => Stat::assign(operation, g.expr(&Kind::Any)),
        _ => g.observe_any(operation),
    }])
}

/// A body that runs as a metamethod. No other operand is pending, so it may assign.
pub(crate) fn run_inside(g: &mut Generator) -> Option<Block> {
    let f = g.function_run_once(|g| {
        g.context.permits = Permits { write: g.context.permits.write, ..g.handler_permits() };
    });
    let source = g.pick_statements(&[
        "show($label, setmetatable({}, {__index = $f}).k)",
        "setmetatable({}, {__newindex = $f}).k = $digit",
        "show($label, setmetatable({}, {__call = $f})($digit))",
        "show($label, $digit - setmetatable({}, {__sub = $f}))",
        "show($label, setmetatable({}, {__concat = $f}) .. 'a' .. 'b')",
        "do local m = {__lt = $f} show($label, setmetatable({}, m) < setmetatable({}, m)) end",
        "do local m = {__eq = $f} if setmetatable({}, m) ~= setmetatable({}, m) then
            print($label) end end",
    ])?;
    lua!(g, source, f)
}
