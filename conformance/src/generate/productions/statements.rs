//! The rows for statements. A row's name starts each line that it prints.

use super::Builder::{Statements, StatementsTemplate};
use super::Sort::{Enclosure, Exit, Statement};
use super::{Matter, Production, Sort, is_cold, may_suspend};
use crate::generate::Feature::*;
use crate::generate::library::{self, bytes, files, inspection, modules};
use crate::generate::state::{Generator, Heat};
use crate::generate::statement::printing::{folding, literals, naming, parentheses};
use crate::generate::statement::{
    aliasing, blame, chunks, churn, closing, closures, collector, constructors, coroutines,
    environment, errors, exits, functions, hot, leaks, list_limits, loops, metatable_changes,
    metatables, nesting, operations, scopes, shared_metatables, sizes, tables, variables,
};
use crate::syntax::Block;

/// Real Lua allows 200 locals in a function, and Lua 5.1 only 60 upvalues.
const MOST_VARIABLES: usize = 36;

const DEEPEST_BLOCK: usize = 4;

type Build = fn(&mut Generator) -> Option<Block>;

const fn code(sort: Sort, label: &'static str, weight: usize, build: Build) -> Production {
    let row = Production { label, ..Production::new(sort, weight, Statements(build)) };
    if matches!(sort, Enclosure) { row.when(may_nest) } else { row }
}

const fn form(sort: Sort, label: &'static str, weight: usize, source: &'static str) -> Production {
    Production { builder: StatementsTemplate(source), ..code(sort, label, weight, |_| None) }
}

/// A row that is about how a program is written.
const fn text(label: &'static str, weight: usize, build: Build) -> Production {
    code(Statement, label, weight, build).when(cold_near_top).about(Matter::Text)
}

fn may_nest(g: &Generator) -> bool {
    g.context.crossing.is_some() || (g.context.nesting < DEEPEST_BLOCK && g.affords(4))
}

fn may_declare(g: &Generator) -> bool {
    g.scope.len() < MOST_VARIABLES
}

fn may_define(g: &Generator) -> bool {
    may_declare(g) && may_nest(g)
}

fn may_write(g: &Generator) -> bool {
    g.context.permits.write
}

fn may_raise(g: &Generator) -> bool {
    g.context.permits.raise
}

fn in_loop(g: &Generator) -> bool {
    g.context.function.in_loop
}

fn has_label(g: &Generator) -> bool {
    !g.context.function.labels.is_empty()
}

fn may_return(g: &Generator) -> bool {
    g.context.function.returns.is_some()
}

/// For what is too large or too slow to run more than once, or has little to gain from context.
fn at_top(g: &Generator) -> bool {
    g.context.nesting == 0
}

fn near_top(g: &Generator) -> bool {
    g.context.nesting <= 1 && g.context.repeats == 1 && g.affords(10)
}

fn is_shown(g: &Generator) -> bool {
    g.context.heat != Heat::Digested
}

fn cold_near_top(g: &Generator) -> bool {
    is_cold(g) && near_top(g)
}

pub(super) const ROWS: &[Production] = &[
    // Variables and operators
    code(Statement, "values", 14, variables::observe),
    code(Statement, "local", 24, variables::declare_locals).when(may_declare),
    code(Statement, "const", 5, variables::declare_constant).when(may_declare).of(&[Const]),
    code(Statement, "global", 6, variables::declare_global).when(may_declare).of(&[Globals]),
    code(Statement, "shadow", 14, variables::shadow).when(may_declare).of(&[Shadowing]),
    form(
        Enclosure,
        "shadow",
        3,
        "do local a = $digit do local a = $word do @block end print($label, a) end print($label, a) end",
    )
    .of(&[Shadowing]),
    code(Statement, "assign", 20, variables::assign),
    code(Statement, "assign", 12, variables::assign_several).of(&[MultipleAssignment]),
    code(Statement, "aliasing", 8, aliasing::assignment).of(&[MultipleAssignment, Tables]),
    code(Statement, "operation", 36, operations::random),
    form(
        Statement,
        "compare",
        4,
        "do local a, b = $neighbours print($label, a < b, a <= b, a == b, ({[a] = 1})[b]) end",
    ),
    form(
        Statement,
        "compare",
        2,
        "do local a, b = $related print($label, a < b, a <= b, a == b, ({[a] = 1})[b]) end",
    ),
    // Tables
    code(Statement, "constructor", 10, constructors::mixed).of(&[Tables]),
    code(Statement, "list", 8, tables::change_list).when(may_write).of(&[Tables]),
    code(Statement, "table", 5, tables::workload).when(cold_near_top).of(&[Tables]),
    // Control flow
    form(Enclosure, "do", 4, "do @block end"),
    form(Enclosure, "if", 5, "if $condition then @block end"),
    form(Enclosure, "if", 5, "if $condition then @block else @block end"),
    form(Enclosure, "if", 2, "if $condition then @block elseif $condition then @block end"),
    code(Enclosure, "while", 5, loops::while_loop).of(&[While]),
    code(Enclosure, "repeat", 5, loops::repeat_loop).of(&[Repeat]),
    code(Enclosure, "for", 8, loops::numeric_for).of(&[NumericFor]),
    code(Enclosure, "for-in", 8, loops::generic_for).of(&[GenericFor]),
    code(Enclosure, "goto", 3, loops::goto_loop).of(&[Goto]),
    code(Enclosure, "goto", 3, loops::labelled_block).of(&[Goto]),
    code(Exit, "break", 30, exits::break_loop).when(in_loop).of(&[Break]),
    code(Exit, "goto", 30, exits::go_forward).when(has_label).of(&[Goto]),
    code(Exit, "return", 12, exits::return_early).when(may_return).of(&[Functions]),
    // Functions
    code(Statement, "function", 18, functions::define).when(may_define).of(&[Functions]),
    code(Statement, "call", 16, functions::call).of(&[Functions]),
    code(Statement, "arguments", 10, functions::echo).of(&[MultipleResults]),
    code(Enclosure, "function", 5, functions::call_at_once).of(&[Functions]),
    code(Statement, "method", 4, functions::method).when(may_nest).of(&[Methods]),
    code(Statement, "counter", 3, closures::counter).when(|g| may_declare(g) && is_cold(g)).of(&[Closures]),
    code(Statement, "closure", 10, closures::capture).of(&[Closures]),
    code(Statement, "factory", 4, closures::factory).when(may_nest).of(&[Closures]),
    code(Statement, "scope-closure", 5, scopes::closures).when(cold_near_top).of(&[Closures]),
    code(Enclosure, "recursion", 3, functions::recursion).of(&[Recursion]),
    code(Statement, "tail-call", 1, nesting::tail_calls).when(at_top).of(&[TailCalls]),
    code(Statement, "nested-calls", 3, nesting::calls).when(at_top).of(&[DeepNesting]),
    code(Statement, "yield", 2, coroutines::across).when(near_top).of(&[YieldInMetamethods, YieldBarriers]),
    form(
        Statement,
        "named-varargs",
        4,
        "show($label, (function(...rest) rest[$small] = $any return rest, ... end)($values))",
    ),
    // Errors and closing
    code(Enclosure, "pcall", 14, errors::protected_call).of(&[Pcall]),
    code(Enclosure, "xpcall", 7, errors::call_with_handler).of(&[Xpcall]),
    code(Exit, "error", 16, errors::raise).when(may_raise).of(&[Error]),
    code(Statement, "misuse", 10, errors::misuse).of(&[RuntimeErrors]),
    code(Statement, "blame", 10, blame::path).of(&[RuntimeErrors, Pcall]),
    code(Enclosure, "close", 9, closing::block).of(&[Close]),
    code(Statement, "close", 3, closing::variable).when(may_declare).of(&[Close]),
    code(Enclosure, "for-close", 6, closing::generic_for).of(&[ForClose, GenericFor]),
    code(Statement, "crossing", 20, exits::crossing).when(near_top),
    // Coroutines
    code(Enclosure, "coroutine", 10, coroutines::resumed).of(&[CoroutineCreate, CoroutineYield]),
    code(Enclosure, "wrap", 4, coroutines::wrapped).of(&[CoroutineWrap, CoroutineYield]),
    code(Enclosure, "generator", 3, coroutines::iterated).of(&[CoroutineWrap, CoroutineYield]),
    code(Exit, "yield", 30, coroutines::suspend).when(may_suspend).of(&[CoroutineYield]),
    code(Statement, "coroutine-state", 3, coroutines::states).of(&[CoroutineCreate]),
    // Metatables and environments
    code(Statement, "metamethod", 12, metatables::class).when(may_define).of(&[Setmetatable]),
    code(Statement, "metamethod", 10, metatables::use_object).of(&[Setmetatable]),
    code(Statement, "metatable", 6, metatable_changes::changes).when(near_top).of(&[Setmetatable]),
    code(Enclosure, "metamethod", 3, metatables::run_inside).of(&[Setmetatable]),
    code(Statement, "shared-metatable", 8, shared_metatables::any).when(cold_near_top).of(&[Pcall]),
    code(Enclosure, "environment", 4, environment::replace),
    // Libraries
    code(Statement, "library", 60, library::call).when(is_shown).of(&[Pcall]).about(Matter::Library),
    code(Statement, "library", 50, library::exercise).when(is_shown).of(&[Pcall]).about(Matter::Library),
    code(Statement, "byte", 7, bytes::several).when(is_cold).of(&[BinaryStrings, Pcall]).about(Matter::Library),
    code(Statement, "load", 5, chunks::load_valid).when(cold_near_top).about(Matter::Library),
    code(Statement, "load", 10, chunks::load_doubtful).when(cold_near_top).of(&[SyntaxErrors]).about(Matter::Library),
    code(Statement, "load", 3, chunks::load_repetitive).when(at_top).about(Matter::Library),
    code(Statement, "collect", 2, collector::step).when(is_cold).of(&[Collectgarbage]).about(Matter::Library),
    code(Statement, "collect", 3, collector::observe).when(at_top).of(&[Collectgarbage]).about(Matter::Library),
    code(Statement, "collect", 2, collector::control).when(at_top).of(&[CollectorControl]).about(Matter::Library),
    code(Statement, "churn", 6, churn::any).when(at_top).of(&[Collectgarbage]).about(Matter::Library),
    code(Enclosure, "churn", 3, churn::under_pressure).when(at_top).of(&[CollectorControl]).about(Matter::Library),
    code(Statement, "leak", 4, leaks::any).when(at_top).of(&[ExactMemory]).about(Matter::Library),
    code(Statement, "file", 6, files::session).when(at_top).of(&[Files]).about(Matter::Library),
    code(Statement, "module", 4, modules::session).when(at_top).of(&[Require]).about(Matter::Library),
    code(Statement, "debug", 6, inspection::session).when(at_top).of(&[DebugGetinfo]).about(Matter::Library),
    code(Statement, "scope-locals", 4, scopes::locals).when(at_top).of(&[DebugGetlocal]).about(Matter::Library),
    code(Statement, "hot", 1, hot::any).when(at_top).of(&[HotLoops]).about(Matter::Library),
    code(Enclosure, "hook", 2, environment::hooked).when(at_top).of(&[DebugSethook]).about(Matter::Library),
    form(Statement, "line", 1, "show($label, debug.getinfo(1, 'l').currentline)").about(Matter::Library),
    // Printing
    text("adjustment", 3, parentheses::adjustment).of(&[MultipleResults, Varargs]),
    text("opening", 3, parentheses::opening).of(&[Semicolons]),
    text("grouping", 2, parentheses::grouping).of(&[Setmetatable]),
    text("logic", 1, parentheses::logic).of(&[Logic, Comparison]),
    text("signs", 2, parentheses::signs),
    text("string", 3, literals::string),
    text("numeral", 2, literals::numeral),
    text("brackets", 2, literals::brackets).of(&[LongStrings]),
    text("key", 1, literals::key).of(&[Tables]),
    text("naming", 1, naming::short_globals).when(at_top).of(&[Globals]),
    text("naming", 3, naming::meanings).when(at_top).of(&[Shadowing]),
    text("many-names", 1, naming::hundreds).when(at_top).of(&[ManyLocals, LongLists, Globals]),
    text("constant", 2, folding::constants),
    text("identity", 1, folding::identity).of(&[RuntimeErrors, Pcall]),
    text("dead-code", 3, folding::dead_code).of(&[Setmetatable]),
    text("dead-code", 1, folding::dead_error).of(&[RuntimeErrors, Pcall]),
    // Sizes
    code(Statement, "many-locals", 2, sizes::many_locals).when(at_top).of(&[ManyLocals]),
    code(Statement, "many-constants", 3, sizes::many_constants).when(at_top).of(&[ManyConstants]),
    code(Statement, "long-list", 4, sizes::long_list).when(at_top).of(&[LongLists]),
    code(Statement, "list-limit", 4, list_limits::any).when(at_top).of(&[LongLists]).about(Matter::Library),
    code(Statement, "long-jump", 1, sizes::long_jump).when(at_top).of(&[LongJumps]),
    code(Statement, "long-chain", 2, sizes::long_chain).when(at_top).of(&[LongChains]),
];
