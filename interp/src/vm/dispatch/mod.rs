//! The fast path: the common case of each instruction, as threaded code.
//!
//! On its first call a function's bytecode becomes a list of [`Op`]s, each with the address of the
//! handler that suits its operands. A handler either completes its instruction and calls the next
//! one's, or declines before having had any effect, which leaves the instruction to [`Vm::step`].
//! None raises an error, collects or moves the stack, so their pointers stay valid. Operands are not
//! checked: the verifier has proved them in range.
//!
//! An operation first expects integers, and a call a Lua function. An op that meets a float or a
//! native function instead is [revised](threading::revise), so that its usual case has no branch taken.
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
mod handled;
#[forbid(unsafe_code)]
mod loops;
#[forbid(unsafe_code)]
mod tables;

// Each unsafe method of these passes its one condition on to those that it calls.
#[allow(unsafe_op_in_unsafe_fn)]
mod calls;
#[allow(unsafe_op_in_unsafe_fn)]
mod handlers;
#[allow(unsafe_op_in_unsafe_fn)]
mod machine;
#[allow(unsafe_op_in_unsafe_fn)]
mod objects;

mod chain;
mod rows;
mod sequences;
mod threading;

pub(super) use threading::thread_code;

use super::Vm;
use crate::bytecode::Instruction;
#[cfg(doc)]
use crate::heap::Op;

/// An unoptimised build keeps a large frame for each handler of a run.
const MAX_RUN: i64 = if cfg!(debug_assertions) { 32 } else { 512 };

/// Runs the current Lua frame and those it calls, spending a tick on each handler. Returns the
/// instruction that was declined, or `None` when it stopped between two instructions. It runs `most`
/// handlers at most, but at least one.
#[inline]
pub(super) fn run(vm: &mut Vm, most: i64) -> Option<Instruction> {
    let frame = vm.stack.frame();
    assert!(frame.is_lua());
    let ((op, base), budget) = (frame.pointers(), vm.fuel.ticks.min(most).clamp(1, MAX_RUN));
    vm.fuel.ticks -= budget;
    let all_spent = vm.fuel.ticks;
    // SAFETY: these are the pointers of the running frame, which is a Lua function's.
    unsafe { chain::dispatch(vm, op, base, budget) };
    // SAFETY: a run that ends with budget left has stepped past the instruction it declined.
    (vm.fuel.ticks > all_spent)
        .then(|| unsafe { (*vm.stack.frame().pointers().0.sub(1)).instruction.get() })
}
