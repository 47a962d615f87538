//! Errors on their way from Lua to the host, and back.

use std::sync::{Arc, Weak};

use super::error::Report;
use super::state::State;
use super::tracing::{describe, describe_by_type};
use super::value::import;
use super::{Error, Lua, Result, ScriptError, Value};
use crate::heap::{self, Pin};
use crate::vm::{self, Halt, MessageHandler, Throw, Unwind, Vm};

/// The parts of errors that cannot cross to the other side.
#[derive(Default)]
pub(super) struct ErrorsInFlight {
    /// Error values, kept while a [`ScriptError`] has their ticket.
    values: Vec<(Weak<()>, Pin)>,
    /// The latest error of the host that Lua got as a message.
    cause: Option<(Vec<u8>, Error)>,
}

impl ErrorsInFlight {
    fn keep(&mut self, value: Pin) -> Arc<()> {
        // Only when full, so that keeping many errors takes linear time.
        if self.values.len() == self.values.capacity() {
            self.values.retain(|(ticket, _)| ticket.strong_count() > 0);
            self.values.reserve(self.values.len());
        }
        let ticket = Arc::new(());
        self.values.push((Arc::downgrade(&ticket), value));
        ticket
    }

    fn claim(&self, ticket: &Arc<()>) -> Option<&Pin> {
        let mut values = self.values.iter().rev();
        values.find(|(kept, _)| kept.as_ptr() == Arc::as_ptr(ticket)).map(|(_, value)| value)
    }
}

impl State {
    /// The host's view of an error value that Lua did not catch.
    pub(super) fn runtime_error(
        &self,
        vm: &mut Vm,
        error: heap::VmValue,
        traceback: Option<Vec<u8>>,
    ) -> Error {
        let pin = vm.heap.roots.pin(error);
        let message = match vm.protected(MessageHandler::None, |vm| describe(vm, error)) {
            Ok(described) => described.map_or_else(|_| describe_by_type(error), |found| found.text),
            Err(halt) => return self.halted(&halt),
        };
        let mut errors = self.errors.borrow_mut();
        let ticket = error.as_str().is_none().then(|| errors.keep(pin));
        // Positions may have been put before the message on its way.
        let cause = errors.cause.take_if(|(text, _)| message.ends_with(text));
        let cause = cause.map(|(_, cause)| cause);
        Error::Runtime(ScriptError(Box::new(Report { message, traceback, ticket, cause })))
    }

    /// The host's view of what no protected call catches.
    pub(super) fn halted(&self, throw: &Throw) -> Error {
        match throw.cause() {
            Unwind::Halt(Halt::OutOfFuel) => Error::OutOfFuel,
            Unwind::Halt(Halt::MemoryLimit) => Error::MemoryLimit,
            Unwind::Halt(Halt::Stopped) => Error::Stopped,
            Unwind::Halt(Halt::CoroutineClosed) => Error::CoroutineClosed,
            Unwind::Halt(Halt::Exit { code, close }) => {
                self.exited_abruptly.set(!close);
                Error::Exit { code, close }
            }
            _ => unreachable!("a protected call catches every error"),
        }
    }

    /// Lua's view of the error of a Rust function.
    pub(super) fn raise(&self, vm: &mut Vm, error: &Error) -> Throw {
        match *error {
            Error::OutOfFuel => Halt::OutOfFuel.into(),
            Error::MemoryLimit => Halt::MemoryLimit.into(),
            Error::Stopped => Halt::Stopped.into(),
            // Only a coroutine that has given up its frames can end in this way.
            Error::CoroutineClosed if vm.is_closing_itself() => Halt::CoroutineClosed.into(),
            Error::Exit { code, close } => Halt::Exit { code, close }.into(),
            Error::Load(ref script) | Error::Runtime(ref script) => {
                if let Some(cause) = &script.0.cause {
                    self.remember_cause(script.message(), cause);
                }
                self.kept_value(vm, script)
                    .map_or_else(|| vm.plain_error(script.message()), Throw::value)
            }
            _ => {
                let message = error.to_string();
                self.remember_cause(message.as_bytes(), error);
                vm.error(message)
            }
        }
    }

    fn remember_cause(&self, message: &[u8], cause: &Error) {
        let replaced = self.errors.borrow_mut().cause.replace((message.into(), cause.clone()));
        // The host's `Drop` runs after the borrow has ended.
        drop(replaced);
    }

    fn kept_value(&self, vm: &Vm, error: &ScriptError) -> Option<heap::VmValue> {
        vm.heap.roots.pinned(self.errors.borrow().claim(error.0.ticket.as_ref()?)?)
    }
}

impl Lua {
    /// The value that was raised, such as the table in `error({code = 404})`. For an error from
    /// another state, its message.
    pub fn error_value(&self, error: &ScriptError) -> Result<Value> {
        self.state.enter(|vm| {
            Ok(match self.state.kept_value(vm, error) {
                Some(value) => self.export(vm, value),
                None => Value::String(error.message().into()),
            })
        })
    }

    /// An error with which a Rust function raises any value, as `error(value, 0)` does.
    pub fn create_error(&self, value: impl super::IntoLua) -> Error {
        let created = value.into_lua(self).and_then(|value| {
            self.state.create(|vm| {
                let value = import(vm, &value)?;
                Ok(self.state.runtime_error(vm, value, None))
            })
        });
        created.unwrap_or_else(|error| error)
    }
}

impl ScriptError {
    pub(super) fn with_message(message: &[u8]) -> Self {
        Self(Box::new(Report { message: message.into(), ..Report::default() }))
    }
}

impl From<heap::OutOfMemory> for Error {
    fn from(cause: heap::OutOfMemory) -> Self {
        match cause {
            heap::OutOfMemory::Limit => Self::MemoryLimit,
            heap::OutOfMemory::System => {
                Self::Runtime(ScriptError::with_message(vm::NO_MEMORY.as_bytes()))
            }
        }
    }
}
