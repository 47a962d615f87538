//! Lua's patterns, compiled to a list of steps over sets of bytes.
//!
//! Real Lua reads a pattern while it matches, so it reports a mistake only if the match gets that
//! far. Here a mistake compiles to a last step, which raises the error when it is reached.

mod cache;
mod matcher;
mod parse;
mod set;

use std::cell::Cell;
use std::collections::TryReserveError;

pub(super) use matcher::{CapturedValue, Matcher};
use set::ByteSet;

use crate::heap::Lease;

const MAX_CAPTURES: usize = 32;
/// How many captures' ends and repetitions under way make a pattern "too complex" in real Lua.
const MAX_NESTING: usize = 200;

#[derive(Clone, Copy)]
enum PatternStep {
    One(ByteSet),
    /// `?`
    Optional(ByteSet),
    /// `*`, or `+` with a `least` of one. It `gives_back` bytes unless that cannot help the rest.
    Longest {
        set: ByteSet,
        least: u8,
        gives_back: bool,
    },
    /// `-`
    Shortest(ByteSet),
    /// The start of the capture with this index, or a position capture.
    Open(u8),
    Close(u8),
    /// `%1` to `%9`, with the capture's index.
    SameAs(u8),
    /// `%b`
    Balanced {
        open: u8,
        close: u8,
    },
    /// `%f`
    Frontier(ByteSet),
    /// `$`
    End,
    Mistake(Mistake),
    Accept,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Mistake {
    #[error("malformed pattern (ends with '%')")]
    TrailingEscape,
    #[error("malformed pattern (missing ']')")]
    UnclosedSet,
    #[error("malformed pattern (missing arguments to '%b')")]
    MissingDelimiters,
    #[error("missing '[' after '%f' in pattern")]
    FrontierWithoutSet,
    #[error("invalid capture index %{0}")]
    NoSuchCapture(u8),
    #[error("invalid pattern capture")]
    NothingToClose,
    #[error("too many captures")]
    TooManyCaptures,
    #[error("unfinished capture")]
    UnfinishedCapture,
    #[error("pattern too complex")]
    TooComplex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CaptureKind {
    Text,
    Position,
    Unclosed,
}

/// A capture, and where the latest attempt found it.
struct Group {
    kind: CaptureKind,
    start: Cell<usize>,
    end: Cell<usize>,
}

struct PatternNode {
    step: PatternStep,
    /// Before any other byte, the pattern from this step on fails, and without an error.
    viable: ByteSet,
}

#[derive(Default)]
struct Pattern {
    source: Vec<u8>,
    /// The last is `Accept` or a `Mistake`.
    nodes: Vec<PatternNode>,
    groups: Vec<Group>,
    /// The one byte that can start a match.
    lead: Option<u8>,
    /// Counts a pattern that is too long for the cache against the memory limit.
    _lease: Option<Lease>,
}

impl Pattern {
    /// Becomes the pattern `source`, in the storage that it has.
    /// A `^` is an ordinary byte here, since not every function takes it as an anchor.
    fn compile(&mut self, source: &[u8]) -> Result<(), TryReserveError> {
        let Self { nodes, groups, .. } = self;
        nodes.try_reserve_exact((source.len() + 1).saturating_sub(nodes.len()))?;
        self.source.try_reserve(source.len())?;
        source.clone_into(&mut self.source);
        nodes.clear();
        groups.clear();
        parse::read(source, nodes, groups);
        // An attempt that is bound to fail must still be made if it could nest too deep first.
        if nodes.len() < MAX_NESTING
            || nodes.iter().filter(|node| node.step.nests()).count() < MAX_NESTING
        {
            rule_out_dead_ends(nodes);
        }
        self.lead = nodes[0].viable.only_member();
        Ok(())
    }
}

impl PatternStep {
    fn can_fail(&self) -> bool {
        use PatternStep::*;
        matches!(
            self,
            One(_) | Longest { least: 1.., .. } | SameAs(_) | Balanced { .. } | Frontier(_) | End
        )
    }

    /// Whether the step can count towards [`MAX_NESTING`].
    fn nests(&self) -> bool {
        use PatternStep::*;
        matches!(self, Optional(_) | Longest { .. } | Shortest(_) | Open(_) | Close(_))
    }
}

/// Works out, from the last step back, which bytes are worth an attempt at each.
fn rule_out_dead_ends(nodes: &mut [PatternNode]) {
    let (mut following, mut rest_can_fail) = (ByteSet::ALL, false);
    for PatternNode { step, viable } in nodes.iter_mut().rev() {
        if let PatternStep::Longest { set, gives_back, .. } = step {
            *gives_back = rest_can_fail && !set.is_disjoint(following);
        }
        *viable = match *step {
            PatternStep::One(set)
            | PatternStep::Frontier(set)
            | PatternStep::Longest { set, least: 1.., .. } => set,
            PatternStep::Optional(set)
            | PatternStep::Shortest(set)
            | PatternStep::Longest { set, .. } => set | following,
            PatternStep::Open(_) | PatternStep::Close(_) => following,
            PatternStep::Balanced { open, .. } => ByteSet::of(open),
            PatternStep::End => ByteSet::EMPTY,
            PatternStep::SameAs(_) | PatternStep::Mistake(_) | PatternStep::Accept => ByteSet::ALL,
        };
        following = *viable;
        rest_can_fail |= step.can_fail();
    }
}
