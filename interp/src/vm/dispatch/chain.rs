//! How control passes from one handler to the next.
//!
//! Every function here takes the same four arguments, so they stay in machine registers. For each,
//! the safety condition is that `op` is in the code of the running frame, whose base is `base`, and
//! that a [`Handler`] gets only an op for which it was chosen.

use std::marker::PhantomData;
use std::mem;

use super::handled::Handled;
use super::machine::Machine;
use crate::heap::{ErasedHandler, Op, VmValue};
use crate::vm::Vm;

/// How many more handlers may run. The end of a run gives back what is left as fuel.
type Budget = i64;
type HandlerFn = unsafe fn(&mut Vm, *const Op, *mut VmValue, Budget);

/// One way to execute an instruction.
pub(super) trait Handler {
    /// What is tried when this declines.
    type Otherwise: Step;

    /// # Safety
    /// The machine is at an op for which this handler was chosen.
    unsafe fn attempt(machine: &mut Machine<'_>) -> Handled;
}

/// What happens at an op, up to the end of the run.
pub(super) trait Step {
    /// # Safety
    /// See the module.
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget);
}

/// Runs the handler `H`, then `Next` at the op that follows.
pub(super) struct Then<H, Next = Dispatch>(PhantomData<(H, Next)>);

/// The second try of the handler `H`.
pub(super) struct Slower<H>(PhantomData<H>);

/// Goes on with whatever handler the op has, while the budget lasts.
pub(super) struct Dispatch;

/// Ends the run, leaving the op to the general path.
pub(super) struct Decline;

/// Ends the run before the op.
struct Pause;

impl<H: Handler, Next: Step> Step for Then<H, Next> {
    #[inline(always)]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) {
        // SAFETY: a handler leaves the machine at an op of the frame that is then running. One that
        // declines has changed nothing.
        unsafe {
            let mut machine = Machine::new(vm, op, base);
            match H::attempt(&mut machine) {
                Ok(()) => Next::take(machine.vm, machine.next, machine.base, budget),
                Err(_) => enter::<H::Otherwise>(machine.vm, op, base, budget),
            }
        }
    }
}

impl Step for Dispatch {
    #[inline(always)]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) {
        // SAFETY: as the caller promises.
        unsafe {
            match budget - 1 {
                0 => {
                    std::hint::cold_path();
                    enter::<Pause>(vm, op, base, 0)
                }
                budget => dispatch(vm, op, base, budget),
            }
        }
    }
}

impl Step for Decline {
    #[inline(always)]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) {
        // SAFETY: the general path expects the frame to be past the instruction that it executes.
        unsafe { Pause::take(vm, op.add(1), base, budget) }
    }
}

impl Step for Pause {
    #[inline(always)]
    unsafe fn take(vm: &mut Vm, op: *const Op, _: *mut VmValue, budget: Budget) {
        // SAFETY: as the caller promises.
        unsafe { vm.stack.frame_mut().save_pc(op) };
        vm.fuel.ticks += budget;
    }
}

/// A step as a function of its own, so that a slow one costs a fast one no saved registers.
#[inline(never)]
unsafe fn enter<S: Step>(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) {
    // SAFETY: as the caller promises.
    unsafe { S::take(vm, op, base, budget) }
}

/// The handler field of an op that starts with `S`.
pub(super) fn handler_for<S: Step>() -> ErasedHandler {
    // SAFETY: both are function pointers, and `dispatch` restores the type before the call.
    unsafe { mem::transmute::<HandlerFn, ErasedHandler>(enter::<S>) }
}

#[inline(always)]
pub(super) unsafe fn dispatch(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) {
    crate::heap::assume!(vm.stack.frame().runs(op), "pc outside the code");
    // SAFETY: the handler of every op comes from `handler_for`.
    unsafe { mem::transmute::<ErasedHandler, HandlerFn>((*op).handler.get())(vm, op, base, budget) }
}
