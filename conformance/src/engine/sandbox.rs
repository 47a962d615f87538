//! Keeps mangled scripts from changing files or starting processes.
//!
//! Each script first has a rehearsal in which those functions stop it. Only a script that passes
//! runs for real, with nothing replaced, so the sandbox never changes an outcome that it lets
//! through. It guards against accidents, not against a script written to escape.

use memchr::memmem;

use super::{Ending, Engine, Limits, Outcome, script};

const GUARD: &str = include_str!("sandbox.lua");
const MARK: &[u8] = b"@@luadiff-blocked@@";

/// Wraps an oracle, built in or external.
pub(crate) struct Sandboxed(pub(crate) Box<dyn Engine>);

impl Engine for Sandboxed {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let rehearsal = self.0.run(&guarded(source), limits);
        if let Some(mark) = memmem::find(&rehearsal.output, MARK) {
            let function = String::from_utf8_lossy(&rehearsal.output[mark + MARK.len()..]);
            return Outcome::new(
                &rehearsal.output[..mark],
                Ending::Blocked(function.trim().to_owned()),
            );
        }
        if rehearsal.ending.is_cut_short() { rehearsal } else { self.0.run(source, limits) }
    }
}

fn guarded(source: &[u8]) -> Vec<u8> {
    let mut program = format!("{GUARD}run(").into_bytes();
    script::push_literal(&mut program, script::chunk_of(source));
    program.push(b')');
    program
}
