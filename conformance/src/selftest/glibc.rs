//! reflua imitates glibc, so the tests hold it to the habits of the oracle's C library only if that is glibc.

use crate::compare::Verdict;
use crate::engine::{EngineSpec, Limits};

/// Whether the built-in oracles were linked with glibc.
pub fn oracle_has_glibc() -> bool {
    let script = b"print(('%a'):format(5e-324), os.date('!%Z', 0))";
    let outcome = EngineSpec::oracle().start().run(script, &Limits::default());
    outcome.output == b"0x0.0000000000001p-1022\tGMT\n"
}

/// Whether all that differs is a habit of the oracle's C library, and that is not glibc.
pub fn is_foreign_habit(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Differ(it) if it.is_c_library_habit()) && !oracle_has_glibc()
}
