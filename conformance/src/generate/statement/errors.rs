//! Raising errors and catching them.
//!
//! A caught error reaches the output only through `fault`, and never reaches a variable.

use super::exits::guarded;
use super::{blame, operations};
use crate::generate::state::{Generator, Kind};
use crate::generate::template::lua;
use crate::generate::value::literal;
use crate::generate::{Dialect, Feature, library};
use crate::syntax::{Block, Expr};

impl Generator {
    /// Makes the rest of the current function the body of a protected call.
    pub(crate) fn protect(&mut self) {
        let permits = &mut self.context.permits;
        permits.raise = true;
        if permits.suspend && !self.sometimes(Feature::YieldAcrossPcall, 1) {
            self.context.permits = self.context.permits.without_suspend();
        }
    }

    /// Runs what `build` makes in a protected call, and prints how it ended under the label that
    /// `build` leaves in the context.
    pub(crate) fn attempt(
        &mut self,
        build: impl FnOnce(&mut Self) -> Option<Block>,
    ) -> Option<Block> {
        let (body, label) = self.in_function(|g| {
            g.context.crossing = None;
            g.protect();
            Some((build(g)?, g.label()))
        })?;
        self.observe_attempt(body, label)
    }

    /// Prints how `body` ends. Where nothing can catch its error, that ends the program.
    pub(super) fn observe_attempt(&mut self, body: Block, label: Expr) -> Option<Block> {
        let source = match self.may_end {
            true => "show($label, (function() @body end)())",
            false => "show($label, caught(pcall(function() @body end)))",
        };
        lua!(self, source, body, label)
    }
}

/// A last statement that may fail. It is how errors are tested on a target that has no `pcall`.
pub(crate) fn uncaught(g: &mut Generator) -> Option<Block> {
    const BUILDERS: [fn(&mut Generator) -> Option<Block>; 4] =
        [operations::random, blame::path, misuse, library::call];
    g.may_end = true;
    g.context.label = "uncaught";
    let used = g.used;
    let block = g.choices.pick(&BUILDERS)(g).and_then(|block| g.checked(block));
    if block.is_none() {
        (g.may_end, g.used) = (false, used);
    }
    block
}

pub(crate) fn protected_call(g: &mut Generator) -> Option<Block> {
    let f = g.function_run_once(Generator::protect);
    g.suspect_changes();
    let source = match g.choices.below(8) {
        5 => "show($label, (pcall($f, $values)))",
        6 => "show($label, caught(select(2, pcall(pcall, $f, $values))))",
        7 if g.context.permits.raise => {
            "do local ok, e = pcall($f) if not ok then show($label, fault(e)) error(e, 0) end end"
        }
        _ => "show($label, caught(pcall($f, $values)))",
    };
    lua!(g, source, f)
}

/// The handler runs before the stack unwinds, and its result replaces the error.
pub(crate) fn call_with_handler(g: &mut Generator) -> Option<Block> {
    let f = g.function_run_once(Generator::protect);
    let (aside, result) = g.in_function(|g| {
        g.permit(Default::default());
        (g.aside(), g.any_values())
    });
    let result = if g.choices.one_in(2) { result } else { vec![Expr::name("e")] };
    let args = if g.since(Dialect::Lua52) { g.any_values() } else { Vec::new() };
    let source = "show($label, caught(xpcall($f,
        function(e) show('handler', fault(e)) @aside return $result end, $args)))";
    lua!(g, source, f, aside, result, args)
}

pub(crate) fn raise(g: &mut Generator) -> Option<Block> {
    let source = g.pick_statements(&[
        "error($str)",
        "error({$values})",
        "error($int)",
        "error($str, 0)",
        "error($word, 2)",
        "error($?bool)",
        "assert(false, $?word)",
        // Before Lua 5.3 the message of `assert` is text.
        if g.since(Dialect::Lua53) {
            "assert(nil, {$int}, $values)"
        } else {
            "assert(nil, $word, $values)"
        },
    ])?;
    let exit = lua!(g, source)?;
    guarded(g, exit)
}

/// An operation on a variable or field that is probably of the wrong kind for it.
pub(crate) fn misuse(g: &mut Generator) -> Option<Block> {
    if g.context.permits.raise && g.choices.one_in(2) {
        return wrong_use(g);
    }
    g.attempt(wrong_use)
}

fn wrong_use(g: &mut Generator) -> Option<Block> {
    let it = g.place(|kind| {
        matches!(
            kind,
            Kind::Nil | Kind::Bool | Kind::Int | Kind::Str | Kind::Record(_) | Kind::List
        )
    })?;
    let source = g.pick_statements(&[
        "show($label, $it.absent.$name)",
        "show($label, $it[1000 + $digit].$name)",
        "$it.absent.$name = $any",
        "$it($values)",
        "$it.absent($values)",
        "$it:absent($values)",
        "show($label, $it.absent + $int)",
        "show($label, $int .. $it.absent)",
        "show($label, $word .. $it .. $bool)",
        "show($label, #$it.absent)",
        "show($label, $it < $int)",
        "show($label, $str >= $it)",
        "show($label, $it & 1.5)",
        "show($label, absent.$name)",
        "absent($values)",
        "for _ in $it do end",
    ])?;
    lua!(g, source, it = it.expr, name = literal::field_name(g))
}
