//! The search for the one deviation that changes what a script does.

use super::{Deviation, Plan, Record};

/// One seed for the opposite of everything, and two for mixtures.
const SEEDS: u64 = 3;

/// The choice that a script's behaviour depends on, if any is found.
///
/// `run` runs the script in a fresh state under a plan, and returns what was observed along with
/// the state's record. `departs(usual, other)` says whether two observations differ in a way that
/// matters. It should say no if `other` ended at a limit, which proves nothing.
///
/// A script that meets no choice is run twice, and a well-defined one four times. Otherwise the
/// deviation to blame is found by bisection. A script that departs from itself with no deviation
/// at all, by reading the clock for instance, gives `None`.
///
/// ```
/// use reflua::{Lua, chaos};
///
/// let run = |plan| {
///     let lua = Lua::new();
///     lua.set_chaos(plan);
///     let length: i64 = lua.load("return #{1, nil, 3}").call(()).unwrap();
///     (length, lua.chaos_record())
/// };
/// let found = chaos::find_dependence(run, |usual, other| usual != other).unwrap();
/// assert_eq!((found.choice, found.line), (chaos::Choice::Border, Some(1)));
/// ```
pub fn find_dependence<T>(
    mut run: impl FnMut(Plan) -> (T, Record),
    mut departs: impl FnMut(&T, &T) -> bool,
) -> Option<Deviation> {
    let (usual, _) = run(Plan::USUAL);
    let mut attempt = |plan| {
        let (observed, record) = run(plan);
        (departs(&usual, &observed), record)
    };
    for seed in 0..SEEDS {
        match attempt(Plan::from_seed(seed)) {
            (_, record) if seed == 0 && record.deviations == 0 => break,
            (false, _) => {}
            (true, _) if attempt(Plan::USUAL).0 => break,
            (true, record) => return bisect(seed, record.deviations, attempt),
        }
    }
    None
}

/// Finds a deviation with which the run departs, and up to which it does not.
fn bisect(
    seed: u64,
    deviations: u64,
    mut attempt: impl FnMut(Plan) -> (bool, Record),
) -> Option<Deviation> {
    let (mut harmless, mut harmful) = (0, deviations);
    while harmful - harmless > 1 {
        let limit = harmless.midpoint(harmful);
        if attempt(Plan { seed, limit }).0 { harmful = limit } else { harmless = limit }
    }
    attempt(Plan { seed, limit: harmful }).1.last
}
