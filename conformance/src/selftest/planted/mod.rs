//! Engines that are wrong on purpose, to test the generator, the shrinker and campaigns.
//!
//! Each fault rewrites a script's tree before a healthy engine runs it. Line numbers and the names
//! in error messages are kept, so a script behaves differently only where it meets the fault. This
//! module exists only in tests and with the `planted` feature, and is no part of the promised interface.

mod calls;
mod control;
mod library;
mod table;
#[cfg(test)]
mod tests;
mod tools;
mod values;
mod variables;

use std::sync::LazyLock;

pub use table::FAULTS;
pub use tools::{TOOLS, reprint};

use crate::engine::{Engine, EngineSpec, Limits, Outcome};
use crate::syntax::visit::each_stat;
use crate::syntax::{Block, Expr, OneLine, Stat, lines, parse, print, print_with};

/// Goes in front of a rewritten script, on its first line.
static RUNTIME: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let runtime = parse(include_bytes!("runtime.lua")).expect("the runtime is Lua");
    [print_with(&runtime, &mut OneLine).trim_ascii_end(), b" "].concat()
});

/// A bug of the kind that implementations of Lua have.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// What it is called on the command line.
    pub name: &'static str,
    /// A small script that it gets wrong, and no other fault does.
    pub witness: &'static str,
    plant: fn(&mut Block),
}

impl Fault {
    /// The fault of that name.
    pub fn named(name: &str) -> Option<Self> {
        FAULTS.iter().copied().find(|fault| fault.name == name)
    }
}

/// Real Lua with these faults.
pub fn engine(faults: &[Fault]) -> EngineSpec {
    planted_in(&EngineSpec::oracle(), faults)
}

/// Any engine for Lua 5.4 with these faults.
pub fn planted_in(healthy: &EngineSpec, faults: &[Fault]) -> EngineSpec {
    let names: Vec<_> = faults.iter().map(|fault| fault.name).collect();
    let (healthy, faults) = (healthy.clone(), faults.to_vec());
    EngineSpec::in_process(&format!("planted {}", names.join(",")), move || Faulty {
        faults: faults.clone(),
        lua: healthy.start(),
    })
}

struct Faulty {
    faults: Vec<Fault>,
    lua: Box<dyn Engine>,
}

impl Engine for Faulty {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        match rewrite(source, &self.faults) {
            Some(rewritten) => self.lua.run(&[&RUNTIME[..], &rewritten].concat(), limits),
            None => self.lua.run(source, limits),
        }
    }
}

/// The script as the faults would have it, if they change it.
fn rewrite(source: &[u8], faults: &[Fault]) -> Option<Vec<u8>> {
    let original = parse(source).ok()?;
    let mut script = original.clone();
    for fault in faults {
        (fault.plant)(&mut script);
    }
    each_stat(&mut script, |stat| rewrite_batched(stat, faults));
    (script != original).then(|| lines::restore(&print(&script), source))
}

/// A batch hands each of its scripts to a function as a string, and those need the faults too.
fn rewrite_batched(stat: &mut Stat, faults: &[Fault]) {
    if let Stat::Call(call) = stat
        && let [argument] = call.args.as_mut_slice()
        && let Expr::Str(text) = argument.unspelled()
        && text.contains(&b'\n')
        && let Some(rewritten) = rewrite(text, faults)
    {
        *argument = Expr::Str(rewritten);
    }
}

/// A call of a function in `runtime.lua`. Reached through a string, it needs no local, and works
/// under any `_ENV`.
fn runtime(function: &str, args: Vec<Expr>) -> Expr {
    Expr::string("").field("planted").field(function).call(args)
}

/// Whether `expr` can be evaluated a second time with no effect.
fn is_simple(expr: &Expr) -> bool {
    match expr {
        Expr::Unary(_, inner) => matches!(inner.unspelled(), Expr::Int(_) | Expr::Float(_)),
        Expr::Paren(inner) => is_simple(inner),
        other => other.is_literal() || matches!(other, Expr::Name(_)),
    }
}
