//! What can go wrong. An error holds no handle, so it can be sent to other threads.

use std::fmt;
use std::sync::Arc;

use super::Value;

/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
///
/// When a Rust function returns one to Lua, [`OutOfFuel`](Self::OutOfFuel),
/// [`MemoryLimit`](Self::MemoryLimit), [`Stopped`](Self::Stopped) and [`Exit`](Self::Exit) go on
/// ending the script. The others become Lua errors, which `pcall` can catch.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A chunk does not compile, or its file cannot be read.
    #[error(transparent)]
    Load(ScriptError),
    /// Lua raised an error, and nothing caught it.
    #[error(transparent)]
    Runtime(ScriptError),
    /// A value is not of the Rust type that was asked for.
    #[error(transparent)]
    Conversion(ConversionError),
    /// An error of the host's own, from [`Error::external`].
    #[error(transparent)]
    External(Arc<dyn std::error::Error + Send + Sync>),
    /// The script used up its [fuel](super::Lua::set_fuel).
    #[error("the script ran out of fuel")]
    OutOfFuel,
    /// The script passed the [memory limit](super::Lua::set_memory_limit).
    #[error("the script passed the memory limit")]
    MemoryLimit,
    /// The script was ended by [`InterruptHandle::stop`](super::InterruptHandle::stop).
    #[error("the script was stopped")]
    Stopped,
    /// The script called `os.exit`. The process goes on.
    #[error("the script exited with code {code}")]
    #[non_exhaustive]
    Exit {
        /// The exit status.
        code: i32,
        /// Whether the script asked for the state to be closed. If not, dropping the state next
        /// runs no finalizers.
        close: bool,
    },
    /// The coroutine that the host called into Lua from has closed itself, as Lua 5.5 allows. A Rust
    /// function passes this on, and so lets the coroutine end.
    #[error("the running coroutine has closed itself")]
    CoroutineClosed,
    /// A userdata, or a function made from an `FnMut`, is in use further up the stack.
    #[error("the Rust value is already borrowed")]
    Borrowed,
    /// A handle was given to a state other than its own.
    #[error("the value belongs to another Lua state")]
    ForeignHandle,
    /// A handle was used after its state was dropped.
    #[error("the Lua state has been dropped")]
    StateDropped,
    /// The state was used from its own output, or from the `Drop` of a value that it was freeing.
    #[error("the Lua state cannot be used while it is writing output or freeing a value")]
    StateBusy,
    /// A panic, other than one in a Rust function that Lua called, went through the interpreter.
    #[error("the Lua state was left unusable by a panic; make a new one")]
    StatePoisoned,
}

impl Error {
    /// Wraps any error or message. Lua sees its text after the position of the call, as with the
    /// errors of its own libraries.
    pub fn external(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::External(error.into().into())
    }

    /// The error that was given to [`Error::external`], also when it has passed through Lua.
    pub fn downcast_ref<T: std::error::Error + 'static>(&self) -> Option<&T> {
        match self {
            Self::External(error) => error.downcast_ref(),
            Self::Runtime(error) => error.0.cause.as_ref()?.downcast_ref(),
            _ => None,
        }
    }

    /// For [`FromLua`](super::FromLua): `value` is not what `expected` names.
    pub fn wrong_type(expected: &str, value: &Value) -> Self {
        Self::unconvertible(format!("{expected} expected, got {}", value.type_name()))
    }

    pub(super) fn unconvertible(problem: impl Into<String>) -> Self {
        Self::Conversion(ConversionError { problem: problem.into(), position: None })
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::external(error)
    }
}

/// Why a value could not be converted.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{problem}")]
pub struct ConversionError {
    pub(super) problem: String,
    /// Which of several arguments or results it was, from 1.
    pub(super) position: Option<usize>,
}

/// An error of Lua's. [`Lua::error_value`](super::Lua::error_value) gives the value that was raised.
///
/// It displays as its message; with `{:#}` the traceback follows, as the `lua` command prints it.
#[derive(Clone)]
pub struct ScriptError(pub(super) Box<Report>);

#[derive(Clone, Default)]
pub(super) struct Report {
    pub(super) message: Vec<u8>,
    pub(super) traceback: Option<Vec<u8>>,
    /// Claims from the state an error value that is not a string.
    pub(super) ticket: Option<Arc<()>>,
    /// The error of a Rust function that this one began as.
    pub(super) cause: Option<Error>,
}

impl ScriptError {
    /// The error value as the `lua` command words it: a string or number as it is, anything else
    /// through `__tostring` or as `(error object is a table value)`.
    pub fn message(&self) -> &[u8] {
        &self.0.message
    }

    /// The calls that were in progress, starting with `stack traceback:`.
    pub fn traceback(&self) -> Option<&[u8]> {
        self.0.traceback.as_deref()
    }

    /// Whether this syntax error is at the end of the chunk, so that more lines could mend it.
    pub fn is_incomplete_input(&self) -> bool {
        self.0.message.ends_with(b"<eof>")
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&String::from_utf8_lossy(self.message()))?;
        match self.traceback().filter(|_| out.alternate()) {
            Some(traceback) => write!(out, "\n{}", String::from_utf8_lossy(traceback)),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for ScriptError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self:#}")
    }
}

impl std::error::Error for ScriptError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.cause.as_ref()?)
    }
}
