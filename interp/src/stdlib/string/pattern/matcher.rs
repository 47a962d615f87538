//! Matching by backtracking.
//!
//! A match passes every step once, in order, so a capture that a failed attempt recorded is
//! overwritten by the attempt that succeeds, and nothing needs undoing.

use std::ops::Range;
use std::rc::Rc;

use super::set::ByteSet;
use super::{CaptureKind, Group, MAX_NESTING, Mistake, Pattern, PatternStep, cache};
use crate::heap::VmValue;
use crate::vm::{Throw, Vm, VmResult};

/// Testing this many bytes against a set costs one tick.
const BYTES_PER_TICK: usize = 8;

/// A pattern applied to one subject. The captures of a match must be read before any Lua code
/// runs, since that may use the same compiled pattern.
pub(crate) struct Matcher<'s> {
    pattern: Rc<Pattern>,
    subject: &'s [u8],
    is_anchored: bool,
}

pub(crate) enum CapturedValue<'s> {
    Text(&'s [u8]),
    /// Counted from 1.
    Position(usize),
}

impl CapturedValue<'_> {
    #[inline]
    pub(crate) fn into_value(self, vm: &mut Vm) -> VmResult<VmValue> {
        match self {
            Self::Text(text) => vm.charge_bytes(text.len()).and_then(|()| vm.string(text)),
            Self::Position(position) => Ok(position.into()),
        }
    }
}

impl<'s> Matcher<'s> {
    #[inline(always)]
    pub(crate) fn new(
        vm: &mut Vm,
        subject: &'s [u8],
        pattern: &[u8],
        is_anchored: bool,
    ) -> VmResult<Self> {
        let pattern = cache::compiled(vm, pattern)?;
        Ok(Self { pattern, subject, is_anchored })
    }

    /// The first match from `start` on, other than one that ends at `previous_end`.
    pub(crate) fn find(
        &self,
        vm: &mut Vm,
        mut start: usize,
        previous_end: Option<usize>,
    ) -> VmResult<Option<Range<usize>>> {
        let Self { pattern, subject, is_anchored } = self;
        let mut search = Search { vm, pattern, subject };
        while start <= subject.len() {
            if !*is_anchored {
                start = search.next_candidate(start)?;
            }
            match search.attempt(0, start, 0)? {
                Some(end) if Some(end) != previous_end => return Ok(Some(start..end)),
                _ if *is_anchored => break,
                _ => start += 1,
            }
        }
        Ok(None)
    }

    pub(crate) fn capture_count(&self) -> usize {
        self.pattern.groups.len()
    }

    /// A capture of the match `whole`, which itself is the first if the pattern has none.
    #[inline]
    pub(crate) fn capture(
        &self,
        vm: &mut Vm,
        index: usize,
        whole: &Range<usize>,
    ) -> VmResult<CapturedValue<'s>> {
        match self.pattern.groups.get(index) {
            Some(group) => match group.kind {
                CaptureKind::Text => Ok(CapturedValue::Text(&self.subject[group.span()])),
                CaptureKind::Position => Ok(CapturedValue::Position(group.start.get() + 1)),
                CaptureKind::Unclosed => Err(raise(vm, Mistake::UnfinishedCapture)),
            },
            None if index == 0 => Ok(CapturedValue::Text(&self.subject[whole.clone()])),
            None => Err(raise(vm, Mistake::NoSuchCapture(index as u8 + 1))),
        }
    }

    /// Pushes every capture, or else the whole match.
    #[inline]
    pub(crate) fn push_captures(&self, vm: &mut Vm, whole: &Range<usize>) -> VmResult<()> {
        for index in 0..self.capture_count().max(1) {
            let value = self.capture(vm, index, whole)?.into_value(vm)?;
            vm.stack.push(value);
        }
        Ok(())
    }
}

impl Group {
    fn span(&self) -> Range<usize> {
        self.start.get()..self.end.get()
    }
}

#[cold]
fn raise(vm: &mut Vm, mistake: Mistake) -> Throw {
    vm.error(mistake.to_string())
}

struct Search<'a> {
    vm: &'a mut Vm,
    pattern: &'a Pattern,
    subject: &'a [u8],
}

impl Search<'_> {
    /// The first offset from `start` where a match may begin; at worst the end of the subject.
    #[inline]
    fn next_candidate(&mut self, start: usize) -> VmResult<usize> {
        let rest = &self.subject[start..];
        let skipped = match self.pattern.lead {
            Some(lead) => memchr::memchr(lead, rest).unwrap_or(rest.len()),
            None => (!self.pattern.nodes[0].viable).run_in(rest),
        };
        self.vm.charge(skipped / BYTES_PER_TICK).map(|()| start + skipped)
    }

    #[inline(always)]
    fn group(&self, index: u8) -> &Group {
        &self.pattern.groups[usize::from(index)]
    }

    #[inline(always)]
    fn has(&self, set: &ByteSet, at: usize) -> bool {
        self.subject.get(at).is_some_and(|&byte| set.contains(byte))
    }

    /// Where the steps from `index` on end, if they match at `at`. `nesting` is how deep real Lua
    /// would have recursed by now, and also bounds the recursion here.
    fn attempt(
        &mut self,
        index: usize,
        mut at: usize,
        mut nesting: usize,
    ) -> VmResult<Option<usize>> {
        let nodes = &self.pattern.nodes[index..];
        self.vm.charge(1 + nodes.len() / BYTES_PER_TICK)?;
        for (next, node) in (index + 1..).zip(nodes) {
            if nesting >= MAX_NESTING {
                return Err(raise(self.vm, Mistake::TooComplex));
            }
            match node.step {
                PatternStep::One(ref set) if self.has(set, at) => at += 1,
                PatternStep::Optional(ref set) if self.has(set, at) => {
                    if let Some(end) = self.attempt(next, at + 1, nesting + 1)? {
                        return Ok(Some(end));
                    }
                }
                PatternStep::Longest { ref set, least, gives_back } if self.has(set, at) => {
                    let end = self.end_of_run(set, at)?;
                    if gives_back {
                        return self.longest_first(next, at + usize::from(least), end, nesting + 1);
                    }
                    (at, nesting) = (end, nesting + 1);
                }
                PatternStep::Shortest(ref set) if self.has(set, at) => {
                    return self.shortest_first(next, set, at, nesting + 1);
                }
                PatternStep::Optional(_)
                | PatternStep::Longest { least: 0, .. }
                | PatternStep::Shortest(_) => {}
                PatternStep::Open(capture) => {
                    self.group(capture).start.set(at);
                    nesting += 1;
                }
                PatternStep::Close(capture) => {
                    self.group(capture).end.set(at);
                    nesting += 1;
                }
                PatternStep::SameAs(capture) => match self.end_of_repeat(capture, at)? {
                    Some(end) => at = end,
                    None => break,
                },
                PatternStep::Balanced { open, close } => {
                    match self.end_of_balanced(open, close, at)? {
                        Some(end) => at = end,
                        None => break,
                    }
                }
                PatternStep::Frontier(ref set) if self.is_frontier(set, at) => {}
                PatternStep::End if at == self.subject.len() => {}
                PatternStep::One(_)
                | PatternStep::Longest { .. }
                | PatternStep::Frontier(_)
                | PatternStep::End => break,
                PatternStep::Mistake(mistake) => return Err(raise(self.vm, mistake)),
                PatternStep::Accept => return Ok(Some(at)),
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn is_viable(&self, viable: &ByteSet, at: usize) -> bool {
        self.subject.get(at).is_none_or(|&byte| viable.contains(byte))
    }

    /// Tries the steps from `next` at every offset from `last` down to `first`.
    fn longest_first(
        &mut self,
        next: usize,
        first: usize,
        last: usize,
        nesting: usize,
    ) -> VmResult<Option<usize>> {
        let viable = &self.pattern.nodes[next].viable;
        for at in (first..last + 1).rev() {
            if self.is_viable(viable, at)
                && let Some(end) = self.attempt(next, at, nesting)?
            {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Tries the steps from `next` at `at`, and then after each further member of `set`.
    fn shortest_first(
        &mut self,
        next: usize,
        set: &ByteSet,
        mut at: usize,
        nesting: usize,
    ) -> VmResult<Option<usize>> {
        let hopeless = !(!*set | self.pattern.nodes[next].viable);
        loop {
            at = self.end_of_run(&hopeless, at)?;
            let end = self.attempt(next, at, nesting)?;
            if end.is_some() || !self.has(set, at) {
                return Ok(end);
            }
            at += 1;
        }
    }

    #[inline(always)]
    fn end_of_run(&mut self, set: &ByteSet, at: usize) -> VmResult<usize> {
        let len = set.run_in(&self.subject[at..]);
        self.vm.charge(len / BYTES_PER_TICK).map(|()| at + len)
    }

    fn end_of_repeat(&mut self, capture: u8, at: usize) -> VmResult<Option<usize>> {
        let text = &self.subject[self.group(capture).span()];
        self.vm.charge_bytes(text.len())?;
        Ok(self.subject[at..].starts_with(text).then_some(at + text.len()))
    }

    fn end_of_balanced(&mut self, open: u8, close: u8, at: usize) -> VmResult<Option<usize>> {
        let Some(inside) = self.subject[at..].strip_prefix(&[open]) else { return Ok(None) };
        let mut depth = 1_usize;
        let len = inside.iter().position(|&byte| {
            depth = if byte == close { depth - 1 } else { depth + usize::from(byte == open) };
            depth == 0
        });
        self.vm.charge(len.unwrap_or(inside.len()) / BYTES_PER_TICK)?;
        Ok(len.map(|len| at + len + 2))
    }

    /// Beyond both ends of the subject there is taken to be a zero.
    fn is_frontier(&self, set: &ByteSet, at: usize) -> bool {
        let is_member = |byte: Option<&u8>| set.contains(byte.copied().unwrap_or(0));
        is_member(self.subject.get(at)) && !is_member(self.subject[..at].last())
    }
}
