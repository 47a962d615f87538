//! Keeps mangled scripts from changing the user's files or starting processes.
//!
//! The functions that could do so are replaced by ones that stop the script. That guards against
//! accidents, not against a script written to escape.

use memchr::memmem;

use super::{Ending, Engine, EngineSpec, Limits, Outcome, script};
use crate::syntax::{TokenKind, chunk_of, tokens};

const MARK: &str = "@@luadiff-blocked@@";

/// Which files a script may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Writable {
    Nothing,
    /// Those below its working folder, which is a scratch folder.
    Scratch,
}

/// An oracle that rehearses each script with the replaced functions. Only a script that passes
/// runs for real, with nothing replaced, so no outcome that it lets through is changed.
pub(crate) struct Sandboxed {
    engine: Box<dyn Engine>,
    guard: String,
    /// Whether it has only Lua's own globals, so that a script's names say what it can get at.
    is_plain: bool,
}

impl Sandboxed {
    pub(crate) fn new(spec: &EngineSpec, writable: Writable) -> Self {
        Self { engine: spec.start(), guard: guard(writable), is_plain: spec.is_built_in_oracle() }
    }
}

impl Engine for Sandboxed {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        if self.is_plain && !may_reach_out(source) {
            return self.engine.run(source, limits);
        }
        let mut program = format!("{};assert((loadstring or load)(", self.guard).into_bytes();
        script::push_literal(&mut program, chunk_of(source));
        program.extend(b", '@' .. (arg and arg[0] or 'script.lua')))(...)");
        let rehearsal = with_block(self.engine.run(&program, limits));
        let is_final =
            rehearsal.ending.is_cut_short() || matches!(rehearsal.ending, Ending::Blocked(_));
        if is_final { rehearsal } else { self.engine.run(source, limits) }
    }
}

/// Whether a script names a global through which it could get at a replaced function.
pub(crate) fn may_reach_out(source: &[u8]) -> bool {
    const WAYS: &str =
        "io os package require module debug _G _ENV getfenv load loadstring loadfile dofile";
    let is_way = |name: &[u8]| WAYS.split(' ').any(|way| way.as_bytes() == name);
    tokens(chunk_of(source))
        .any(|it| it.kind == TokenKind::Invalid || it.kind == TokenKind::Name && is_way(it.text))
}

/// An engine that runs every script with the replaced functions. That holds even for a script
/// which takes another path on each engine, or in each run.
pub(crate) struct Confined {
    engine: Box<dyn Engine>,
    guard: String,
}

impl Confined {
    pub(crate) fn new(engine: Box<dyn Engine>, writable: Writable) -> Self {
        Self { engine, guard: guard(writable) }
    }
}

impl Engine for Confined {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        with_block(self.engine.run(&script::behind(&self.guard, source), limits))
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let scripts: Vec<_> = sources.iter().map(|it| script::behind(&self.guard, it)).collect();
        let scripts: Vec<_> = scripts.iter().map(Vec::as_slice).collect();
        self.engine.run_batch(&scripts, limits).into_iter().map(with_block).collect()
    }
}

/// The script behind the code that replaces the functions.
pub(crate) fn confined(source: &[u8], writable: Writable) -> Vec<u8> {
    script::behind(&guard(writable), source)
}

fn guard(writable: Writable) -> String {
    let settings = format!("'{MARK}', {}", writable == Writable::Scratch);
    script::call_on_one_line(include_str!("sandbox.lua"), &settings)
}

/// Gives a script that was stopped the ending that says so.
fn with_block(outcome: Outcome) -> Outcome {
    let Some(mark) = memmem::find(&outcome.output, MARK.as_bytes()) else { return outcome };
    let function = String::from_utf8_lossy(&outcome.output[mark + MARK.len()..]);
    let function = function.split_whitespace().next().unwrap_or_default().to_owned();
    Outcome::new(&outcome.output[..mark], Ending::Blocked(function))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Dialect;

    #[test]
    fn a_script_is_rehearsed_by_whichever_way_it_gets_at_the_globals() {
        let mut lua = Sandboxed::new(&EngineSpec::oracle(), Writable::Nothing);
        for globals in
            ["_G", "_ENV", "load('return _G')()", "require('_G')", "debug.getregistry()[2]"]
        {
            let script = format!("local all = {globals} all['o' .. 's'].remove('absent')");
            let ending = lua.run(script.as_bytes(), &Limits::default()).ending;
            assert_eq!(ending, Ending::Blocked("os.remove".into()), "{globals}");
        }
    }

    #[test]
    fn an_oracle_with_helpers_of_its_own_rehearses_every_script() {
        struct Helpful(Box<dyn Engine>);
        impl Engine for Helpful {
            fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
                self.0.run(&script::behind("function tidy(f) os.remove(f) end", source), limits)
            }
        }
        let oracle = EngineSpec::in_process("helpful", || Helpful(EngineSpec::oracle().start()));
        let outcome =
            Sandboxed::new(&oracle, Writable::Nothing).run(b"tidy('absent')", &Limits::default());
        assert_eq!(outcome.ending, Ending::Blocked("os.remove".into()));
    }

    #[test]
    fn a_script_may_write_only_below_its_scratch_folder() {
        let blocked = Ending::Blocked("io.open".into());
        for &dialect in Dialect::ALL {
            let ending = |writable, path: &str| {
                let script = format!("io.open('{path}', 'w'):close() pcall(require, 'absent')");
                let lua = EngineSpec::oracle_for(dialect);
                let rehearsed =
                    Sandboxed::new(&lua, writable).run(script.as_bytes(), &Limits::default());
                assert_eq!(
                    rehearsed,
                    Confined::new(lua.start(), writable).run(script.as_bytes(), &Limits::default())
                );
                rehearsed.ending
            };
            assert_eq!(ending(Writable::Scratch, "own"), Ending::Returned);
            assert_eq!(ending(Writable::Scratch, "a/../../other"), blocked);
            assert_eq!(ending(Writable::Nothing, "own"), blocked);
        }
    }
}
