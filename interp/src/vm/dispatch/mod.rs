//! The fast path: the common case of each instruction, as threaded code.
//!
//! On its first call a function's bytecode becomes a list of [`Op`]s, each with the address of the
//! handler that suits its operands. A handler either completes its instruction and calls the next
//! one's, or declines before a script could notice any effect, which leaves the instruction to
//! [`Vm::step`]. None raises an error, collects or moves a stack, so their pointers stay valid.
//! Operands are not checked: the verifier has proved them in range.
//!
//! An operation first expects integers, and a call a Lua function. An op that meets something else,
//! such as a float, is [revised](threading::revise), so that its usual case has no branch taken.
//!
//! Those calls are in tail position, and an optimised build makes them jumps. Nothing depends on
//! that: a run of handlers returns after [`MAX_RUN`] of them, which bounds the native stack anyway.
//!
//! What an instruction does to values and tables is safe code, which gets references and never sees
//! the machine. Whatever trusts an operand is an unsafe method of that, and only the table of
//! handlers gives it one.
#![allow(unsafe_code)]

#[forbid(unsafe_code)]
mod arithmetic;
#[forbid(unsafe_code)]
mod comparison;
#[forbid(unsafe_code)]
mod fields;
#[forbid(unsafe_code)]
mod handled;
#[forbid(unsafe_code)]
mod loops;
#[forbid(unsafe_code)]
mod records;
#[forbid(unsafe_code)]
mod tables;
#[forbid(unsafe_code)]
mod window;

// Each unsafe method of these passes its one condition on to those that it calls.
#[allow(unsafe_op_in_unsafe_fn)]
mod calls;
#[allow(unsafe_op_in_unsafe_fn)]
mod coroutines;
#[allow(unsafe_op_in_unsafe_fn)]
mod handlers;
#[allow(unsafe_op_in_unsafe_fn)]
mod machine;
#[allow(unsafe_op_in_unsafe_fn)]
mod metamethods;
#[allow(unsafe_op_in_unsafe_fn)]
mod natives;
#[allow(unsafe_op_in_unsafe_fn)]
mod objects;
#[allow(unsafe_op_in_unsafe_fn)]
mod returns;

mod chain;
mod rows;
mod sequences;
mod threading;

pub(crate) use natives::Shortcut;
pub(super) use threading::thread_code;
pub(crate) use window::{Returned, Window};

use super::Vm;
#[cfg(doc)]
use crate::heap::Op;

/// An unoptimised build keeps frames for each handler of a run.
const MAX_RUN: i64 = if cfg!(debug_assertions) { 32 } else { 512 };

/// Calls and returns leave longer lists to the general path, which charges fuel for them.
const MAX_LIST: usize = 256;

/// Why a run of handlers has ended.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// The budget is spent, or a function has returned to native code.
    Paused,
    /// The running frame has stepped past an instruction that is yet to be executed.
    Declined,
    /// The running frame is that of a native function which is yet to be run.
    Native,
}

/// Runs the current Lua frame and those it calls or resumes, spending a tick on each handler. It
/// runs `most` handlers at most, but at least one.
#[inline(always)]
pub(super) fn run(vm: &mut Vm, most: i64) -> Exit {
    let frame = vm.stack.frame();
    assert!(frame.is_lua());
    let ((op, base), budget) = (frame.pointers(), vm.fuel.ticks.min(most).clamp(1, MAX_RUN));
    vm.fuel.ticks -= budget;
    // SAFETY: these are the pointers of the running frame, which is a Lua function's.
    unsafe { chain::dispatch(vm, op, base, budget) }
}
