//! What unwinds the Lua stack: an error, which scripts can catch, or a halt, which they cannot.

use super::Vm;
use crate::dialect::Change;
use crate::heap::{OutOfMemory, StackFull, StoreError, VmValue};

pub(crate) type VmResult<T> = std::result::Result<T, Throw>;

pub(crate) const NO_MEMORY: &str = "not enough memory";

/// Real Lua knows a memory error by its text. It gets no position, and no handler sees it.
pub(super) fn is_memory_error(error: VmValue) -> bool {
    error.as_str().is_some_and(|message| message.bytes() == NO_MEMORY.as_bytes())
}

/// Why the host gets control back before the script has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    OutOfFuel,
    MemoryLimit,
    /// The host asked for it.
    Stopped,
    /// The running coroutine has closed itself. This halt ends where that was resumed.
    CoroutineClosed,
    /// `os.exit`. With `close`, the main thread's pending variables are closed on the way out.
    Exit {
        code: i32,
        close: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Unwind {
    /// An error that its message handler has yet to see.
    Raised(VmValue),
    /// An error that is past its handler.
    Handled(VmValue),
    /// An error that no handler sees, with this message.
    Bare(&'static str),
    Halt(Halt),
}

/// An [`Unwind`] under way, boxed to keep every `Result` small. Its value is not a root, which is
/// sound because nothing collects between raising and catching without first pushing it.
pub(crate) struct Throw(Box<Unwind>);

impl Throw {
    pub(super) const IN_ERROR_HANDLING: Unwind = Unwind::Bare("error in error handling");

    pub(crate) fn cause(&self) -> Unwind {
        *self.0
    }

    /// Raises any value, as `error` does.
    pub(crate) fn value(error: VmValue) -> Self {
        if is_memory_error(error) { Unwind::Handled(error) } else { Unwind::Raised(error) }.into()
    }
}

impl From<Unwind> for Throw {
    #[cold]
    fn from(unwind: Unwind) -> Self {
        Self(Box::new(unwind))
    }
}

impl From<Halt> for Throw {
    fn from(halt: Halt) -> Self {
        Unwind::Halt(halt).into()
    }
}

impl From<OutOfMemory> for Throw {
    #[cold]
    fn from(cause: OutOfMemory) -> Self {
        match cause {
            OutOfMemory::Limit => Halt::MemoryLimit.into(),
            OutOfMemory::System => Unwind::Bare(NO_MEMORY).into(),
        }
    }
}

impl Vm {
    /// Raises a message as it is.
    #[cold]
    pub(crate) fn plain_error(&mut self, message: impl AsRef<[u8]>) -> Throw {
        self.string(message).map_or_else(|throw| throw, Throw::value)
    }

    /// A library function's error: it carries the position of the function's caller.
    #[cold]
    pub(crate) fn error(&mut self, message: impl AsRef<[u8]>) -> Throw {
        let message = [&self.position(1), message.as_ref()].concat();
        self.plain_error(message)
    }

    /// An error of the VM itself: it carries a position if a Lua function is running.
    #[cold]
    pub(crate) fn runtime_error(&mut self, message: impl AsRef<[u8]>) -> Throw {
        let running = self.stack.activation(0).filter(|running| running.prototype().is_some());
        let unknown = if self.has(Change::UnknownLine) { "?:?: " } else { "?:-1: " };
        let position = running.map(|running| running.position().unwrap_or_else(|| unknown.into()));
        self.plain_error([&position.unwrap_or_default(), message.as_ref()].concat())
    }

    #[cold]
    pub(crate) fn store_error(&mut self, error: StoreError) -> Throw {
        match error {
            StoreError::NilKey => self.runtime_error("table index is nil"),
            StoreError::NanKey => self.runtime_error("table index is NaN"),
            StoreError::OutOfMemory(cause) => cause.into(),
        }
    }

    #[cold]
    pub(super) fn stack_error(&mut self, full: StackFull) -> Throw {
        match full {
            StackFull::Overflow => self.runtime_error("stack overflow"),
            StackFull::Again => Throw::IN_ERROR_HANDLING.into(),
            StackFull::NoMemory => OutOfMemory::System.into(),
        }
    }
}
