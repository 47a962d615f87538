//! What follows a program's last line: `os.exit`, and the finalizers that closing the state runs.

use crate::generate::state::Generator;
use crate::generate::template::lua;
use crate::generate::{AT_EXIT, Dialect, Feature};
use crate::syntax::{Block, Expr, Name};

/// Such a program needs a process of its own, so only one in this many is.
const ODDS: usize = 100;

/// What a finalizer may do while the state is being closed.
const LAST_ACTS: &[&str] =
    &["", "local garbage = {{}, 'k' .. i}", "coroutine.wrap(print)('at-exit')"];

/// Statements for the very end of the main chunk. The last that they print is `last_line` again.
pub(crate) fn any(g: &mut Generator, last_line: &str) -> Option<Block> {
    g.choices.one_in(ODDS).then_some(())?;
    let mut block = Block::new();
    if g.sometimes(Feature::FinalizersAtExit, 1) {
        block.extend(finalizers(g, last_line)?);
    }
    if g.config.may_exit && g.choices.one_in(2) {
        block.extend(exit(g).unwrap_or_default());
    }
    Some(block)
}

/// They run in the reverse of the order in which their objects were marked.
fn finalizers(g: &mut Generator, last_line: &str) -> Option<Block> {
    let act = g.choices.pick(LAST_ACTS);
    let mut act = lua!(g, act)?;
    if g.since(Dialect::Lua54) && g.choices.one_in(3) {
        act.extend(lua!(g, "error($scalar)")?);
    }
    let source = "$anchor = {setmetatable({}, {__gc = function() print($last) end})}
        for i = 2, 2 + $digit do
            $anchor[i] = setmetatable({i}, {__gc = function(o) print('at-exit', o[1]) @act end})
        end";
    lua!(g, source, anchor = Name::from(AT_EXIT), last = Expr::string(last_line), act)
}

fn exit(g: &mut Generator) -> Option<Block> {
    let source = match g.choices.below(4) {
        1 | 2 if g.since(Dialect::Lua52) => "os.exit($success, $closes)",
        3 if g.since(Dialect::Lua52) => "pcall(os.exit, 2 * ($digit % 2), true)",
        _ => "os.exit($?status)",
    };
    let [success, closes] = [(); 2].map(|()| Expr::Bool(!g.choices.one_in(3)));
    let mut block = lua!(g, source, success, closes, status = g.choices.pick(&[0usize, 3]))?;
    block.extend(lua!(g, "print('after-exit')")?);
    Some(block)
}
