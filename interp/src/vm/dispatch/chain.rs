//! How control passes from one handler to the next.
//!
//! Every function here takes the same four arguments first, so they stay in machine registers. For
//! each, the safety condition is that `op` is in the code of the running frame, whose base is
//! `base`, and that a [`Handler`] gets only an op for which it was chosen.
//!
//! An unoptimised build would gain nothing by inlining them, and take long to compile.

use std::marker::PhantomData;
use std::mem;

use super::Exit;
use super::handled::Handled;
use super::machine::{List, Machine};
use crate::bytecode::Register;
use crate::heap::{ErasedHandler, Op, VmValue, assume};
use crate::vm::Vm;

/// How many more handlers may run. The end of a run gives back what is left as fuel.
type Budget = i64;
type HandlerFn = unsafe fn(&mut Vm, *const Op, *mut VmValue, Budget) -> Exit;
pub(super) type SequelFn = unsafe fn(&mut Vm, *const Op, *mut VmValue, Budget, List) -> Exit;

/// One way to execute an instruction.
pub(super) trait Handler {
    /// What is tried when this declines.
    type Otherwise: Step;

    /// # Safety
    /// The machine is at an op for which this handler was chosen.
    unsafe fn attempt(machine: &mut Machine<'_>) -> Handled;
}

/// The rest of an instruction, which many handlers share. It gets a call or a list of results.
pub(super) trait Sequel {
    /// What follows when this declines.
    const OTHERWISE: SequelFn = |vm, op, base, budget, _| {
        // SAFETY: as for the sequel.
        unsafe { enter::<Decline>(vm, op, base, budget) }
    };

    /// # Safety
    /// The list is inside the stack, and is what the op's instruction calls or returns.
    unsafe fn attempt(machine: &mut Machine<'_>, list: List) -> Handled;
}

/// What comes after a handler that has not declined.
#[derive(Clone, Copy)]
pub(super) enum Course {
    /// The op that follows in the code, or after a test the one that follows its jump.
    Onward,
    /// Any other op.
    Elsewhere,
    Sequel(SequelFn, List),
    Exit(Exit),
}

/// What happens at an op, up to the end of the run.
pub(super) trait Step {
    /// Where the op's instruction names the register that the op before has just written.
    const FED_AT: Option<usize> = None;

    /// # Safety
    /// See the module.
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) -> Exit;
}

/// Runs the handler `H`, then `Next` if that goes onward.
pub(super) struct Then<H, Next = Dispatch>(PhantomData<(H, Next)>);

/// The step `S`, at an op whose operand at the offset `AT` is the result of the op before. That
/// result then stays in a machine register, and its type is known.
pub(super) struct Fed<const AT: usize, S>(PhantomData<S>);

/// The second try of the handler `H`.
pub(super) struct Slower<H>(PhantomData<H>);

/// Goes on with whatever handler the op has, while the budget lasts.
pub(super) struct Dispatch;

/// Ends the run, leaving the op to the general path.
pub(super) struct Decline;

/// Ends the run before the op.
struct Pause;

impl<H: Handler, Next: Step> Step for Then<H, Next> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) -> Exit {
        // SAFETY: a handler that declines has left the machine at the op.
        unsafe {
            let mut machine = Machine::new(vm, op, base);
            match H::attempt(&mut machine) {
                Ok(()) => go_on::<Next>(machine, budget),
                Err(_) => enter::<H::Otherwise>(machine.vm, op, base, budget),
            }
        }
    }
}

impl<const AT: usize, S: Step> Step for Fed<AT, S> {
    const FED_AT: Option<usize> = Some(AT);

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) -> Exit {
        // SAFETY: as the caller promises.
        unsafe { S::take(vm, op, base, budget) }
    }
}

impl Step for Dispatch {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) -> Exit {
        // SAFETY: as the caller promises.
        unsafe {
            match budget - 1 {
                0 => {
                    std::hint::cold_path();
                    enter::<Pause>(vm, op, base, budget)
                }
                budget => dispatch(vm, op, base, budget),
            }
        }
    }
}

// If the optimiser knew the results of these two, it would take their calls out of tail position.
impl Step for Decline {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take(vm: &mut Vm, op: *const Op, _: *mut VmValue, budget: Budget) -> Exit {
        // SAFETY: the general path expects the frame to be past the instruction that it executes.
        unsafe { vm.stack.frame_mut().save_pc(op.add(1)) };
        vm.fuel.ticks += budget;
        std::hint::black_box(Exit::Declined)
    }
}

impl Step for Pause {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn take(vm: &mut Vm, op: *const Op, _: *mut VmValue, _: Budget) -> Exit {
        // SAFETY: as the caller promises.
        unsafe { vm.stack.frame_mut().save_pc(op) };
        std::hint::black_box(Exit::Paused)
    }
}

/// Follows the course that a handler has set.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn go_on<Next: Step>(machine: Machine<'_>, budget: Budget) -> Exit {
    let Machine { vm, op, next, base, course, written } = machine;
    // SAFETY: a handler leaves the machine at an op of the frame that is then running. `Fed` is
    // chosen only where the instruction has that register at that offset.
    unsafe {
        match course {
            Course::Onward => {
                if let Some((offset, written)) = Next::FED_AT.zip(written) {
                    let operand = (*next).instruction.as_ptr().byte_add(offset).cast::<Register>();
                    assume!(*operand == written, "an op is not fed by the one before");
                    std::hint::assert_unchecked(*operand == written);
                }
                Next::take(vm, next, base, budget)
            }
            Course::Elsewhere => Dispatch::take(vm, next, base, budget),
            Course::Sequel(sequel, list) => sequel(vm, op, base, budget, list),
            Course::Exit(exit) => {
                vm.fuel.ticks += budget - 1;
                exit
            }
        }
    }
}

/// A step as a function of its own, so that a slow one costs a fast one no saved registers.
#[inline(never)]
unsafe fn enter<S: Step>(vm: &mut Vm, op: *const Op, base: *mut VmValue, budget: Budget) -> Exit {
    // SAFETY: as the caller promises.
    unsafe { S::take(vm, op, base, budget) }
}

/// The same for a sequel.
#[inline(never)]
pub(super) unsafe fn sequel<S: Sequel>(
    vm: &mut Vm,
    op: *const Op,
    base: *mut VmValue,
    budget: Budget,
    list: List,
) -> Exit {
    // SAFETY: a sequel that declines has left the machine at the op.
    unsafe {
        let mut machine = Machine::new(vm, op, base);
        match S::attempt(&mut machine, list) {
            Ok(()) => go_on::<Dispatch>(machine, budget),
            Err(_) => S::OTHERWISE(machine.vm, op, base, budget, list),
        }
    }
}

/// The handler field of an op that starts with `S`.
pub(super) fn handler_for<S: Step>() -> ErasedHandler {
    // SAFETY: both are function pointers, and `dispatch` restores the type before the call.
    unsafe { mem::transmute::<HandlerFn, ErasedHandler>(enter::<S>) }
}

#[inline(always)]
pub(super) unsafe fn dispatch(
    vm: &mut Vm,
    op: *const Op,
    base: *mut VmValue,
    budget: Budget,
) -> Exit {
    assume!(vm.stack.frame().runs(op), "pc outside the code");
    // SAFETY: the handler of every op comes from `handler_for`.
    unsafe { mem::transmute::<ErasedHandler, HandlerFn>((*op).handler.get())(vm, op, base, budget) }
}
