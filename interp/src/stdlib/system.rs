//! What the libraries that reach the operating system share: paths, the shell, and the way Lua
//! reports the outcome of a system call.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

use crate::heap::VmValue;
use crate::text::until_zero;
use crate::vm::{Call, NativeResult};

/// A Lua string as the system takes it, which is up to a zero byte.
pub(super) fn os_str(text: &[u8]) -> &OsStr {
    OsStr::from_bytes(until_zero(text))
}

pub(super) fn environment_variable(name: &[u8]) -> Option<Vec<u8>> {
    std::env::var_os(os_str(name)).map(OsStringExt::into_vec)
}

pub(super) fn shell(command: &[u8]) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg0("sh").arg("-c").arg(os_str(command));
    shell
}

/// The system's words for an error, without the number that Rust adds.
pub(super) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

impl Call<'_> {
    /// Returns nil, a message that starts with `subject` if there is one, and the error's number.
    #[cold]
    pub(super) fn return_failure(
        &mut self,
        error: &io::Error,
        subject: Option<&[u8]>,
    ) -> NativeResult {
        self.check_interrupt()?;
        let mut message = subject.map_or_else(Vec::new, |name| [until_zero(name), b": "].concat());
        message.extend(describe(error).bytes());
        let (message, number) = (self.string(message)?, error.raw_os_error().unwrap_or(0));
        self.return_all(&[VmValue::NIL, message, i64::from(number).into()])
    }

    /// Returns the value of a system call that succeeded, or else its failure.
    #[inline]
    pub(super) fn return_outcome(
        &mut self,
        outcome: io::Result<impl Into<VmValue>>,
    ) -> NativeResult {
        match outcome {
            Ok(value) => self.return_one(value),
            Err(error) => self.return_failure(&error, None),
        }
    }

    /// Returns whether a command succeeded, then `"exit"` and its code or `"signal"` and which.
    pub(super) fn return_exit_status(&mut self, status: io::Result<ExitStatus>) -> NativeResult {
        let status = match status {
            Ok(status) => status,
            Err(error) => return self.return_failure(&error, None),
        };
        let (how, number) = match status.signal() {
            Some(signal) => ("signal", signal),
            None => ("exit", status.code().unwrap_or_default()),
        };
        let (success, how) = (status.success().then_some(true), self.string(how)?);
        self.return_all(&[success.into(), how, i64::from(number).into()])
    }
}
