//! Chaos mode: finding out whether a script depends on something that Lua leaves unspecified.
//!
//! Wherever the manual allows more than one behaviour, a state in chaos mode may *deviate* from the
//! usual one. A [`Plan`] says where it does. If the output is then not what it is under
//! [`Plan::USUAL`], no implementation is wrong to print something else, and [`find_dependence`]
//! names the choice and the line.
//!
//! ```
//! use reflua::{Lua, chaos};
//!
//! let run = |plan| {
//!     let lua = Lua::new();
//!     lua.set_chaos(plan);
//!     let length: i64 = lua.load("return #{1, nil, 3}").call(()).unwrap();
//!     (length, lua.chaos_record())
//! };
//! let found = chaos::find_dependence(run, |usual, other| usual != other).unwrap();
//! assert_eq!((found.choice, found.line), (chaos::Choice::Border, Some(1)));
//! ```
//!
//! A deviation can make a script loop, so give each run fuel.
//!
//! # The search
//!
//! Each unusual choice that a run makes is a *deviation*. The script runs once without any, then with
//! up to three seeds. Seed 0 takes the opposite of every usual choice, so luck cannot leave a choice
//! untried; the other two mix choices, in case two deviations cancel out.
//!
//! When a seed changes the output, a bisection finds an `n` such that the first `n` deviations change it
//! and the first `n - 1` do not. Deviation `n` is the one named. For a choice made inside a chunk that
//! the script loaded, the line is that of the script's own innermost call.
//!
//! A script that meets no choice takes two runs, a well-defined one four, and one that depends on a
//! choice a further run for each doubling of the number of deviations.
//!
//! # Limits
//!
//! - Searching for borders and collecting early are paid for from an allowance that grows with each
//!   instruction. A script with large tables or a large heap gets these deviations only now and then.
//! - Early collection starts once `setmetatable` has been given a metatable with `__gc` or `__mode`.
//! - A repeated key whose first value is `nil` goes unnoticed.
//! - Binary chunks are run as they were compiled: they get no deviations in keyed items, assignments,
//!   operands or collection. Nor does a chunk that would need too many registers with them.
//! - The clock, unseeded random numbers and the size of the stack are not among its choices.
//!
//! A script runs several times slower in chaos mode, since it bypasses the fast dispatch loop. That loop
//! has no code for chaos mode, so other scripts do not pay for it.

mod chooser;
mod search;

use std::fmt;

pub(crate) use chooser::Chooser;
pub use search::find_dependence;

/// Something that the Lua manual leaves to the implementation, or on which real Lua departs from it.
///
/// It displays so as to complete "the script depends on ...".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choice {
    /// The order in which `next` and `pairs` give keys.
    TraversalOrder,
    /// Which border is the length of a table with holes.
    Border,
    /// The address that `tostring` and `%p` show.
    Address,
    /// Whether a NaN shows as `nan` or as `-nan`.
    NanSign,
    /// Which comparisons `table.sort` makes, and where it leaves equal elements.
    SortOrder,
    /// Which value a key gets that a constructor gives twice.
    RepeatedKey,
    /// The order of the stores of a multiple assignment.
    AssignmentOrder,
    /// Whether a variable is read before or after a later call in the same statement changes it.
    OperandTiming,
    /// When garbage is collected.
    CollectorTiming,
    /// What `collectgarbage("count")` returns.
    MemoryUse,
    /// Whether a `goto` closes the locals that it leaves, where the manual says that it does and
    /// real Lua does not. Usually it does.
    ClosingByGoto,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TraversalOrder => "traversal order",
            Self::Border => "which border is the length of a table with holes",
            Self::Address => "the address of an object",
            Self::NanSign => "the sign of NaN",
            Self::SortOrder => "the order in which a sort compares and leaves elements",
            Self::RepeatedKey => "which value a repeated key in a constructor gets",
            Self::AssignmentOrder => "the order of the stores in a multiple assignment",
            Self::OperandTiming => "whether a variable is read before or after a call changes it",
            Self::CollectorTiming => "when the collector runs",
            Self::MemoryUse => "how much memory is in use",
            Self::ClosingByGoto => "a goto after which real Lua wrongly leaves a local open",
        })
    }
}

/// Where one run deviates. A script always runs the same way under the same plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    seed: u64,
    /// After this many deviations, every choice is the usual one.
    limit: u64,
}

impl Plan {
    /// No deviation at all: the run to compare others with.
    pub const USUAL: Self = Self { seed: 0, limit: 0 };

    /// Seed 0 takes the opposite of every usual choice. Other seeds mix them, in case two
    /// deviations cancel out.
    pub const fn from_seed(seed: u64) -> Self {
        Self { seed, limit: u64::MAX }
    }
}

/// One unusual choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deviation {
    /// What was chosen.
    pub choice: Choice,
    /// The line of the script, which is the first chunk loaded, that the choice was made for.
    pub line: Option<u32>,
}

/// What a run did with its [`Plan`], for [`find_dependence`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record {
    deviations: u64,
    /// The deviation with which the plan's limit was reached.
    last: Option<Deviation>,
}

impl Record {
    /// How many unusual choices the run made.
    pub fn deviations(&self) -> u64 {
        self.deviations
    }
}
