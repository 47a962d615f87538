//! Reads how a process ended from its exit status and its standard error.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use memchr::memmem;

use super::{Ending, Limit};

/// Signals that mean a fault in the program, by their usual numbers.
const FAULTS: [(i32, &str); 6] =
    [(4, "SIGILL"), (5, "SIGTRAP"), (6, "SIGABRT"), (7, "SIGBUS"), (8, "SIGFPE"), (11, "SIGSEGV")];

/// A shell exits with this plus the number of the signal that killed its child.
const SHELL_SIGNAL_BASE: i32 = 128;

/// How Rust, Go, the JVM, Python and the sanitizers begin the report of an internal failure.
const PANIC_OPENINGS: [&str; 6] = [
    "panicked at ",
    "panic: ",
    "Exception in thread ",
    "Traceback (most recent call last)",
    "ERROR: AddressSanitizer",
    "ERROR: MemorySanitizer",
];

/// What a command prints around the message of an uncaught error, such as `lua: ` before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ErrorFormat {
    before: Vec<u8>,
    after: Vec<u8>,
    /// Whether the command exits with success even after an error.
    exits_with_success: bool,
}

impl ErrorFormat {
    /// Learns the format from a run that raised an error with exactly this `message`.
    pub(super) fn learn(message: &str, status: ExitStatus, stderr: &[u8]) -> Option<Self> {
        let start = memmem::find(stderr, message.as_bytes())?;
        let before = stderr[..start].rsplit(|&byte| byte == b'\n').next()?;
        let after = stderr[start + message.len()..].split(|&byte| byte == b'\n').next()?;
        Some(Self {
            before: before.to_vec(),
            after: after.to_vec(),
            exits_with_success: status.success(),
        })
    }

    fn message<'a>(&self, stderr: &'a [u8]) -> &'a [u8] {
        let report = memmem::find(stderr, &self.before)
            .map_or(stderr, |at| &stderr[at + self.before.len()..]);
        let report = match memmem::rfind(report, b"\nstack traceback:") {
            Some(traceback) => &report[..traceback],
            None => report.strip_suffix(b"\n").unwrap_or(report),
        };
        report.strip_suffix(&*self.after).unwrap_or(report)
    }

    fn is_reported_in(&self, stderr: &[u8]) -> bool {
        !stderr.is_empty() && memmem::find(stderr, &self.before).is_some()
    }
}

/// A worker reports errors in its replies, so any plain exit is the script's own `os.exit`.
pub(super) fn ending_of_worker(status: ExitStatus, stderr: &[u8]) -> Ending {
    breakdown(status, stderr).unwrap_or_else(|| match status.code() {
        Some(0) | None => Ending::Returned,
        Some(status) => Ending::Exited(status),
    })
}

pub(super) fn ending_of_command(status: ExitStatus, stderr: &[u8], format: &ErrorFormat) -> Ending {
    if let Some(ending) = breakdown(status, stderr) {
        return ending;
    }
    let status = status.code().unwrap_or_default();
    if let Some(name) = fault_name(status - SHELL_SIGNAL_BASE) {
        return Ending::Crash(name.to_owned());
    }
    let failed = Ending::Failed { status, message: format.message(stderr).to_vec() };
    match status {
        0 if format.exits_with_success && format.is_reported_in(stderr) => failed,
        0 => Ending::Returned,
        _ if stderr.is_empty() => Ending::Exited(status),
        _ => failed,
    }
}

/// The ending of a process that was killed by a signal or that panicked.
fn breakdown(status: ExitStatus, stderr: &[u8]) -> Option<Ending> {
    if status.success() {
        return None;
    }
    let text = String::from_utf8_lossy(stderr);
    if status.signal().is_some() && text.contains("memory allocation of ") {
        return Some(Ending::Limit(Limit::Memory));
    }
    panic_report(&text)
        .map(Ending::Panic)
        .or_else(|| Some(Ending::Crash(signal_report(status.signal()?, &text))))
}

fn panic_report(stderr: &str) -> Option<String> {
    let mut lines = stderr.lines();
    let opening =
        lines.find(|line| PANIC_OPENINGS.iter().any(|opening| opens_report(line, opening)))?;
    Some(match opening.split_once("panicked at ") {
        // Rust gives the place on this line and the message on the next.
        Some((_, place)) => format!("{place} {}", lines.next().unwrap_or_default()),
        None if opening.starts_with("Traceback") => lines.last().unwrap_or(opening).to_owned(),
        None => opening.to_owned(),
    })
}

/// A Lua error may quote the same words, but then a program name or position comes first.
fn opens_report(line: &str, opening: &str) -> bool {
    line.starts_with(opening)
        || (line.contains(opening) && (line.starts_with("thread '") || line.starts_with("==")))
}

fn signal_report(signal: i32, stderr: &str) -> String {
    let name = fault_name(signal).map_or_else(|| format!("signal {signal}"), str::to_owned);
    match stderr.lines().rfind(|line| !line.trim().is_empty()) {
        Some(last_words) => format!("{name}: {}", last_words.trim()),
        None => name,
    }
}

fn fault_name(signal: i32) -> Option<&'static str> {
    FAULTS.iter().find_map(|&(number, name)| (number == signal).then_some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exit(code: i32) -> ExitStatus {
        ExitStatus::from_raw(code << 8)
    }

    #[test]
    fn the_program_name_and_traceback_are_not_part_of_a_message() {
        let format =
            ErrorFormat::learn("MARK", exit(1), b"./my lua: MARK\nstack traceback:\n").unwrap();
        let stderr = b"noise\n./my lua: script.lua:1: two\nlines\nstack traceback:\n\t[C]: in ?\n";
        let ending = ending_of_command(exit(1), stderr, &format);
        assert_eq!(ending.error_message().unwrap(), b"script.lua:1: two\nlines");
    }

    #[test]
    fn a_rust_panic_gives_its_place_and_message() {
        let stderr =
            b"\nthread 'main' (7) panicked at src/vm.rs:3:9:\nindex out of bounds\nnote: run\n";
        let ending = ending_of_command(exit(101), stderr, &ErrorFormat::default());
        assert_eq!(ending, Ending::Panic("src/vm.rs:3:9: index out of bounds".into()));
    }

    #[test]
    fn a_lua_error_that_mentions_a_panic_is_not_one() {
        let ending =
            ending_of_command(exit(1), b"lua: panic: panicked at x\n", &ErrorFormat::default());
        assert!(matches!(ending, Ending::Failed { .. }));
    }

    #[test]
    fn a_crash_behind_a_shell_wrapper_is_a_crash() {
        assert_eq!(
            ending_of_command(exit(139), b"", &ErrorFormat::default()),
            Ending::Crash("SIGSEGV".into())
        );
    }
}
