//! Bounds on a script's time and memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Lua;

impl Lua {
    /// Lets scripts do this much more work, or any amount for `None`. One unit is about one turn of
    /// a small loop; library functions pay for their work too.
    ///
    /// Without fuel a script ends at once with [`Error::OutOfFuel`](super::Error::OutOfFuel): no
    /// `pcall` catches that, and no `__close` runs.
    pub fn set_fuel(&self, fuel: Option<u64>) {
        self.access(|vm| vm.set_fuel(fuel));
    }

    /// The fuel that is left, if there is a limit.
    pub fn fuel(&self) -> Option<u64> {
        self.access(|vm| vm.fuel())
    }

    /// Limits the bytes that live objects may occupy, or lifts the limit for `None`.
    ///
    /// Past it a script ends at once with [`Error::MemoryLimit`](super::Error::MemoryLimit): no
    /// `pcall` catches that, and no `__close` runs. The host gets the same error for as long as
    /// the state is that full, so lift the limit to free what a script has left in its globals.
    pub fn set_memory_limit(&self, bytes: Option<usize>) {
        self.access(|vm| vm.heap.set_memory_limit(bytes));
    }

    /// The bytes that objects occupy, garbage included.
    pub fn used_memory(&self) -> usize {
        self.access(|vm| vm.heap.allocated())
    }

    /// A way to break into this state's scripts from another thread.
    pub fn interrupt_handle(&self) -> InterruptHandle {
        self.access(|vm| InterruptHandle {
            interrupt: Arc::clone(vm.interrupt_flag()),
            stop: Arc::clone(vm.stop_flag()),
        })
    }
}

/// Breaks into the running script of one state, or else into its next one. A script that is waiting
/// for the system, as in `io.read`, notices afterwards.
#[derive(Clone, Debug)]
pub struct InterruptHandle {
    interrupt: Arc<AtomicBool>,
    stop: Arc<AtomicBool>,
}

impl InterruptHandle {
    /// Ends the script with [`Error::Stopped`](super::Error::Stopped), which it cannot catch.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Raises the error `interrupted!`, as Ctrl-C does in the `lua` command. A script can catch it.
    pub fn interrupt(&self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }

    /// Withdraws the requests that no script has noticed yet.
    pub fn cancel(&self) {
        self.stop.store(false, Ordering::Relaxed);
        self.interrupt.store(false, Ordering::Relaxed);
    }

    /// The flag that [`Self::interrupt`] sets, for a signal handler to set.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }
}
