//! The virtual machine.
//!
//! It has two layers. [`dispatch`] runs the common case of each instruction at full speed; it never
//! raises an error or collects. What it declines goes to [`step`], which is safe code with the whole
//! meaning of every instruction, and which alone runs while a debug hook is set.
//!
//! Lua calls, metamethods, iterators, `pcall` and coroutines push frames and return to the loop in
//! [`run`]. Only a native function that calls back, such as `table.sort`, nests on the Rust stack.

mod buffer;
mod call;
mod chaos;
mod close;
mod collect;
mod concat;
mod coroutine;
mod dispatch;
mod error;
mod evaluate;
mod faults;
mod fuel;
mod hook;
mod index;
mod inspect;
mod load;
mod loops;
mod native;
mod operators;
mod protect;
mod run;
mod step;
mod varargs;

use std::io::{self, Write};
use std::rc::Rc;

pub(crate) use buffer::Buffer;
pub(crate) use call::MAX_NATIVE_DEPTH;
pub(crate) use collect::Warnings;
pub(crate) use concat::write_text;
pub(crate) use dispatch::{Returned, Shortcut, Window};
pub(crate) use error::{Halt, NO_MEMORY, Throw, Unwind, VmResult};
pub(crate) use inspect::{Activation, LOADED};
pub(crate) use load::{BINARY_MARK, LoadMode};
pub(crate) use native::{Call, NativeFn, NativeResult, Returns};
pub(crate) use protect::MessageHandler;

use crate::dialect::{Change, Dialect};
use crate::heap::{Heap, Stack, Status, VmValue};

/// One Lua state.
pub(crate) struct Vm {
    /// The stack of the running thread.
    pub(crate) stack: Stack,
    fuel: fuel::Fuel,
    /// The values that the running call or return hook is told about.
    transfer: Option<hook::Transfer>,
    /// Reused for short concatenations.
    scratch: Vec<u8>,
    spare_storage: buffer::SpareStorage,
    finalizing: bool,
    /// Moves the stack at every call.
    stressed: bool,
    chaos: Option<Box<chaos::Chaos>>,
    /// Where `print` and `io.stdout` write.
    pub(crate) output: Box<dyn Write>,
    pub(crate) warnings: Warnings,
    pub(crate) heap: Heap,
}

impl Vm {
    pub(crate) fn new(dialect: Dialect) -> Self {
        let heap = Heap::new(dialect);
        heap.roots.main_thread.status.set(Status::Active);
        let mut stack = Stack::new();
        // The `lua` command runs every chunk from inside one C function.
        stack.native_depth = 1;
        Self {
            stack,
            fuel: fuel::Fuel::unlimited(),
            transfer: None,
            scratch: Vec::new(),
            spare_storage: Rc::default(),
            finalizing: false,
            stressed: false,
            chaos: None,
            output: Box::new(io::BufWriter::new(io::stdout())),
            warnings: Warnings::default(),
            heap,
        }
    }

    #[inline]
    pub(crate) fn has(&self, change: Change) -> bool {
        self.heap.dialect.has(change)
    }

    /// From now on collects after every allocation and moves the stack at every call.
    #[cfg(any(feature = "checked", feature = "fuzzing"))]
    pub(crate) fn stress(&mut self) {
        self.stressed = true;
        self.heap.stress_collector();
    }

    /// A string value with these bytes.
    #[inline]
    pub(crate) fn string(&mut self, bytes: impl AsRef<[u8]>) -> VmResult<VmValue> {
        Ok(self.heap.new_string(bytes.as_ref())?.into())
    }
}
