//! Chaos mode: finding out whether a script depends on something that Lua leaves unspecified.
//!
//! Wherever the manual allows more than one behaviour, a state in chaos mode may *deviate* from the
//! usual one. A [`Plan`] says where it does. If the output is then not what it is under
//! [`Plan::USUAL`], no implementation is wrong to print something else, and [`find_dependence`]
//! names the choice and the line.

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
