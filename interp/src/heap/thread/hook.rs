//! The debug hook of one thread.

use crate::bytecode::Pc;
use crate::heap::VmValue;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct HookEvents {
    pub(crate) calls: bool,
    pub(crate) returns: bool,
    pub(crate) lines: bool,
    /// Every this many instructions; never unless it is positive.
    pub(crate) count: i32,
}

#[derive(Clone, Copy)]
pub(crate) struct Hook {
    /// Nil in a coroutine that only inherited its creator's events.
    pub(crate) function: VmValue,
    pub(crate) events: HookEvents,
    /// Instructions since the last count event.
    pub(crate) counted: i32,
    /// The instruction that the line hook saw last in the running function.
    pub(crate) last_pc: Option<Pc>,
}

impl Hook {
    pub(crate) fn new(function: VmValue, events: HookEvents) -> Box<Self> {
        Box::new(Self { function, events, counted: 0, last_pc: None })
    }
}
