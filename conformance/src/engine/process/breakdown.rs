//! Recognises a process that broke down: it was killed by a signal, or it panicked.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::process::Signal;

use crate::engine::{Ending, Limit, sanitizer};

/// Signals that mean a fault in the program. Their numbers depend on the system.
const FAULTS: [(Signal, &str); 6] = [
    (Signal::ILL, "SIGILL"),
    (Signal::TRAP, "SIGTRAP"),
    (Signal::ABORT, "SIGABRT"),
    (Signal::BUS, "SIGBUS"),
    (Signal::FPE, "SIGFPE"),
    (Signal::SEGV, "SIGSEGV"),
];

/// A shell exits with this plus the number of the signal that killed its child.
const SHELL_SIGNAL_BASE: i32 = 128;

/// How Rust, Go, the JVM and Python begin the report of an internal failure.
const PANIC_OPENINGS: [&str; 4] =
    ["panicked at ", "panic: ", "Exception in thread ", "Traceback (most recent call last)"];

/// A worker reports errors in its replies, so any plain exit is the script's own `os.exit`.
pub(in crate::engine) fn ending_of_worker(status: ExitStatus, stderr: &[u8]) -> Ending {
    let report = sanitizer::report_in(stderr, b"").filter(|_| !status.success());
    let ending = report.map(|it| Ending::Crash(it.summary)).or_else(|| breakdown(status, stderr));
    ending.unwrap_or_else(|| match status.code() {
        Some(0) | None => Ending::Returned,
        Some(status) => Ending::Exited(status),
    })
}

/// How a command broke down, if it did. The command may be a shell script around the real one.
pub(in crate::engine) fn of_command(status: ExitStatus, stderr: &[u8]) -> Option<Ending> {
    let behind_shell = || fault_name(status.code()? - SHELL_SIGNAL_BASE);
    breakdown(status, stderr).or_else(|| Some(Ending::Crash(behind_shell()?.to_owned())))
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
    line.starts_with(opening) || (line.contains(opening) && line.starts_with("thread '"))
}

fn signal_report(signal: i32, stderr: &str) -> String {
    let name = fault_name(signal).map_or_else(|| format!("signal {signal}"), str::to_owned);
    match stderr.lines().rfind(|line| !line.trim().is_empty()) {
        Some(last_words) => format!("{name}: {}", last_words.trim()),
        None => name,
    }
}

fn fault_name(signal: i32) -> Option<&'static str> {
    FAULTS.iter().find_map(|&(fault, name)| (fault.as_raw() == signal).then_some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exit(code: i32) -> ExitStatus {
        ExitStatus::from_raw(code << 8)
    }

    #[test]
    fn a_rust_panic_gives_its_place_and_message() {
        let stderr = b"\nthread 'main' (7) panicked at src/vm.rs:3:9:\nout of bounds\nnote: run\n";
        let panic = Ending::Panic("src/vm.rs:3:9: out of bounds".into());
        assert_eq!(of_command(exit(101), stderr), Some(panic));
    }

    #[test]
    fn a_lua_error_that_mentions_a_panic_is_not_one() {
        assert_eq!(of_command(exit(1), b"lua: panic: panicked at x\n"), None);
    }

    #[test]
    fn a_crash_behind_a_shell_wrapper_is_a_crash() {
        assert_eq!(of_command(exit(139), b""), Some(Ending::Crash("SIGSEGV".into())));
    }

    #[test]
    fn each_fault_has_the_name_that_this_system_gives_its_number() {
        for (fault, name) in FAULTS {
            let ask = format!("kill -l {}", fault.as_raw());
            let own = std::process::Command::new("/bin/sh").args(["-c", &ask]).output().unwrap();
            assert_eq!(own.stdout.trim_ascii(), &name.as_bytes()["SIG".len()..]);
        }
    }
}
