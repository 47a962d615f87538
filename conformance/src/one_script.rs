//! From one failing script to a finding, for a caller's own tests and fuzzers.

use crate::campaign::Finding;
use crate::compare::{Doubt, Setup, Verdict};
use crate::identity::{Bug, Identifier};
use crate::shrink::{Options, STACK_BYTES, same_bug};

/// Why a script has no finding.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The target does what the oracle does.
    #[error("the script does the same on the target as on the oracle")]
    Agrees,
    /// The script cannot tell whether the target is right.
    #[error("the script shows no certain difference: {0}")]
    Inconclusive(Doubt),
}

/// Cuts a script on which the target differs down to a repro of its first difference.
///
/// The finding displays as it does in a campaign's report: the repro, and what each engine made of
/// it. Cut scripts may not write outside their folder or start processes. A script that does so
/// itself, or that fails too seldom to be shrunk, is given back whole.
///
/// ```
/// use luadiff::{compare::Setup, engine::EngineSpec, generate::Dialect};
///
/// // Lua 5.2 has no integers, so it is a poor Lua 5.4.
/// let setup = Setup::new(EngineSpec::oracle_for(Dialect::Lua52));
/// let finding = luadiff::shrink(&setup, b"local a, b = 8, 2\nprint('half')\nprint(a / b)")?;
/// println!("{finding}");
/// assert!(finding.repro().len() < 15);
/// # Ok::<(), luadiff::ShrinkError>(())
/// ```
///
/// # Errors
///
/// The script shows no difference, or none that is certain.
pub fn shrink(setup: &Setup, source: &[u8]) -> Result<Finding, ShrinkError> {
    let work = || {
        let difference = match setup.judge().judge(source) {
            Verdict::Differ(difference) => difference,
            Verdict::Agree => return Err(ShrinkError::Agrees),
            Verdict::Inconclusive(doubt) => return Err(ShrinkError::Inconclusive(doubt)),
        };
        let mut judge = setup.clone().for_shrinking().judge();
        let (identifier, bug) =
            (Identifier::new(setup.profile.config.dialect), Bug::first(&difference));
        let shrunk = same_bug(&mut judge, &identifier, source, &bug, Options::default());
        Ok(Finding::of_script(source, &difference, shrunk.map(|it| it.repro)))
    };
    // A test's own thread has too little stack for a deeply nested script.
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(ShrinkError::Inconclusive(Doubt::NotRun(error.to_string()))),
        }
    })
}
