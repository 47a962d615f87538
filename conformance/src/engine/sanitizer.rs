//! Builds under a sanitizer, Miri or Go's race detector: their options, their needs and their reports.
//!
//! A report becomes a crash with a *name*: the tool, the kind of fault and the top frames, as in
//! `AddressSanitizer: heap-use-after-free in traversetable < propagatemark < singlestep`. A name has
//! no address and no process id, so it is the same in every run.

use std::process::Command;
use std::sync::LazyLock;

use memchr::memmem;
use regex::bytes::{Captures, Regex};

use super::Limits;
use crate::text::{regex, visible};

/// A script with this comment writes what looks like a report, so nothing in its run is taken for one.
pub(crate) const DISCLAIMER: &str = "-- luadiff: any report of a sanitizer is this script's own";

const MOST_FRAMES: usize = 3;
/// Parts a name from the place of its top frame.
const PLACE: &str = ", at ";
const UNDEFINED: &str = "UndefinedBehaviorSanitizer";
const RACES: &str = "Go's race detector";
const MIRI: &str = "Miri";

/// Each variable, with options that the user's own come after and so overrule. To halt pins a report
/// on its script, also where a place is reported only once in a process.
const OPTIONS: [(&str, &str); 5] = [
    ("ASAN_OPTIONS", "halt_on_error=1 allocator_may_return_null=1"),
    ("MSAN_OPTIONS", "halt_on_error=1 allocator_may_return_null=1"),
    ("TSAN_OPTIONS", "halt_on_error=1 allocator_may_return_null=1 atexit_sleep_ms=0"),
    ("UBSAN_OPTIONS", "halt_on_error=1 print_stacktrace=1"),
    ("GORACE", "halt_on_error=1 atexit_sleep_ms=0"),
];

/// Sets the options of every tool. With `asks_for_help`, one that is there says so as it starts.
pub(super) fn configure(command: &mut Command, asks_for_help: bool) {
    for (name, defaults) in OPTIONS {
        let (own, help) = (std::env::var(name).unwrap_or_default(), u8::from(asks_for_help));
        // A report in a file would go unseen.
        command.env(name, format!("{defaults} {own} log_path=stderr help={help}"));
    }
}

/// How many times the usual limits a build gets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    time: u32,
    memory: u64,
}

impl Allowance {
    pub(super) const PLAIN: Self = Self { time: 1, memory: 1 };
    const SANITIZED: Self = Self { time: 10, memory: 8 };
    const INTERPRETED: Self = Self { time: 100, memory: 8 };

    /// That of a build which has answered the request for help in `text`.
    pub(super) fn by_help(text: &[u8]) -> Option<Self> {
        static HELP: LazyLock<Regex> = LazyLock::new(|| regex(r"Available flags for \w+Sanitizer"));
        HELP.is_match(text).then_some(Self::SANITIZED)
    }

    /// That of a command line which runs Miri.
    pub(super) fn by_command(line: &str) -> Option<Self> {
        line.split([' ', '/']).any(|word| word == "miri").then_some(Self::INTERPRETED)
    }

    pub(super) fn of(self, limits: &Limits) -> Limits {
        let time = limits.time.saturating_mul(self.time);
        Limits { time, memory: limits.memory.saturating_mul(self.memory), ..*limits }
    }
}

/// A tool's report of a fault.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Report {
    /// Where it begins in its text.
    pub(super) start: usize,
    /// Its name, and then the place of its top frame.
    pub(crate) summary: String,
}

/// The name in the description of a crash, if a tool has reported that.
pub(crate) fn name_in(crash: &str) -> Option<&str> {
    let (tool, _) = crash.split_once(": ")?;
    let is_tool =
        tool.ends_with("Sanitizer") && !tool.contains(' ') || [RACES, MIRI].contains(&tool);
    is_tool.then(|| crash.split_once(PLACE).map_or(crash, |(name, _)| name))
}

/// The first report in `text` that the script `source` does not spell out itself.
pub(crate) fn report_in(text: &[u8], source: &[u8]) -> Option<Report> {
    static HEADING: LazyLock<Regex> = LazyLock::new(|| {
        regex(concat!(
            r"(?m)(?:^={18,}\n)?(?<line>",
            r"(?:==\d+==(?:ERROR|WARNING)|^WARNING): (?<tool>\w+Sanitizer): (?<fault>.*)",
            r"|^WARNING: (?<race>DATA RACE)$",
            r"|^(?<place>\S+\.(?:[chm]|cc|[chi]pp|[ch]xx|hh|in[cl]|zig):\d+|<unknown>)(?::\d+)?: runtime error: (?<undefined>.*)",
            r"|^error: (?:Undefined Behavior: (?<miri>.*)|(?<leak>memory leaked): .*))",
        ))
    });
    let is_in_source = |words: &[u8]| memmem::find(source, words).is_some();
    if text.is_empty() || is_in_source(DISCLAIMER.as_bytes()) {
        return None;
    }
    let heading = HEADING.captures_iter(text).find(|it| !is_in_source(&it["line"]))?;
    let whole = heading.get(0)?;
    Some(Report { start: whole.start(), summary: summary(&heading, &text[whole.end()..]) })
}

fn summary(heading: &Captures, body: &[u8]) -> String {
    let part = |name| heading.name(name).map(|it| visible(it.as_bytes()));
    let (tool, fault) = None
        .or(part("tool").zip(part("fault")))
        .or(part("race").map(|it| (RACES.to_owned(), it.to_lowercase())))
        .or(part("undefined").map(|it| (UNDEFINED.to_owned(), it)))
        .or(part("miri").or(part("leak")).map(|it| (MIRI.to_owned(), it)))
        .unwrap_or_default();
    let (fault, stacks) = (kind_of(&fault), stacks(body));
    let top = stacks.first().map_or(&[][..], Vec::as_slice);
    if let Some(place) = part("place") {
        // The line tells such faults apart, whoever the caller is.
        let function = top.first().map(|it| format!("{} ", it.function)).unwrap_or_default();
        return format!("{tool}: {fault} in {function}({})", file_name(&place));
    }
    let functions = match &fault[..] {
        // Either access may be the later one.
        "data race" => sorted(stacks.iter().take(2).filter_map(|it| it.first())).join(" and "),
        // The stack may run out in any function of the cycle.
        "stack-overflow" => {
            let recurs = |it: &&Frame| top.iter().filter(|other| other == it).count() > 2;
            sorted(top.iter().filter(recurs)).join(", ")
        }
        _ => {
            top.iter().take(MOST_FRAMES).map(|it| &it.function[..]).collect::<Vec<_>>().join(" < ")
        }
    };
    let has_one_top = !["data race", "stack-overflow"].contains(&&*fault);
    let place = top.first().and_then(|it| it.place.as_ref()).filter(|_| has_one_top);
    let place = place.map(|it| format!("{PLACE}{}", file_name(it))).unwrap_or_default();
    format!("{tool}: {fault}{}{functions}{place}", if functions.is_empty() { "" } else { " in " })
}

fn sorted<'a>(frames: impl Iterator<Item = &'a Frame>) -> Vec<&'a str> {
    let functions: std::collections::BTreeSet<_> = frames.map(|it| &it.function[..]).collect();
    functions.into_iter().take(MOST_FRAMES).collect()
}

/// The first clause of a heading, without its numbers.
fn kind_of(fault: &str) -> String {
    static DETAILS: LazyLock<Regex> = LazyLock::new(|| {
        regex(r"(?:[:,] | \(| on (?:unknown|address|0x)| (?:of|for|in|to) type| at | which ).*")
    });
    static NUMBERS: LazyLock<Regex> =
        LazyLock::new(|| regex(r"<\d+>|-?\b(?:alloc)?\d[\w.+-]*|-?\b(?:nan|inf)\b"));
    visible(&NUMBERS.replace_all(&DETAILS.replace(fault.as_bytes(), b""), b"_"))
}

#[derive(PartialEq)]
struct Frame {
    function: String,
    place: Option<String>,
}

/// The stacks in the body of a report, without the frames of the tool and of standard libraries.
fn stacks(body: &[u8]) -> Vec<Vec<Frame>> {
    static FORMS: LazyLock<[Regex; 5]> = LazyLock::new(|| {
        [
            // The sanitizers, with symbols and without.
            r"(?m)^ +#\d+ (?:0x\w+ in )?(?<function>[A-Za-z_<].*?)(?: (?<place>[^\s:]+:\d+)(?::\d+)?| <null>)??(?: \(\S+\+0x\w+\).*)?$",
            r"(?m)^ +#\d+ 0x\w+ +\((?:\S*/)?(?<function>\S+\+0x\w+)\)",
            // Go.
            r"(?m)^  (?<function>\S+)\(\)\n +(?<place>\S+:\d+)",
            // Miri, now and formerly.
            r"(?m)^ +\d+: (?<function>.+)\n +at (?<place>\S+?:\d+)",
            r"(?m)note: inside `(?<function>.+)`(?: at (?<place>\S+?:\d+))?",
        ]
        .map(regex)
    });
    static FOREIGN: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"^(?:__|_start$|runtime\.|<?(?:std|core|alloc)::|lib(?:c|[almt]san|ubsan)[.-])|libsanitizer/|compiler-rt/|/rustlib/",
        )
    });
    static EMPTY_LINE: LazyLock<Regex> = LazyLock::new(|| regex(r"\n\n"));
    let stack = |paragraph: &[u8]| {
        let mut found: Vec<_> = FORMS.iter().flat_map(|it| it.captures_iter(paragraph)).collect();
        found.sort_by_key(|it| it.get(0).map(|all| all.start()));
        let is_own = |it: &&Captures| {
            !it.iter().skip(1).flatten().any(|part| FOREIGN.is_match(part.as_bytes()))
        };
        let frame = |it: &Captures| Frame {
            function: visible(&it["function"]),
            place: it.name("place").map(|place| visible(place.as_bytes())),
        };
        (!found.is_empty()).then(|| found.iter().filter(is_own).map(frame).collect())
    };
    EMPTY_LINE.split(body).filter_map(stack).take(2).collect()
}

fn file_name(place: &str) -> &str {
    place.rsplit('/').next().unwrap_or(place)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary_of(text: &str) -> Option<String> {
        report_in(text.as_bytes(), b"").map(|it| it.summary)
    }

    #[test]
    fn each_tool_gives_a_name_without_addresses() {
        for (report, summary) in [
            (
                "==14==ERROR: AddressSanitizer: heap-buffer-overflow on address 0x602 at pc 0x7f
WRITE of size 8 at 0x602 thread T0
    #0 0x7f60 in __interceptor_memcpy ../src/libsanitizer/common.inc:827
    #1 0x5655 in copy /src/a.c:7:12
    #2 0x56a0 in vm::run(int, char*) /src/b.cc:8
    #3 0x56b0 in call (/src/lua+0x1130)
    #4 0x56c0 in main /src/a.c:9

allocated by thread T0 here:
    #0 0x56c0 in grow /src/a.c:1",
                "AddressSanitizer: heap-buffer-overflow in copy < vm::run(int, char*) < call, at a.c:7",
            ),
            (
                "==9==ERROR: AddressSanitizer: SEGV on unknown address 0x8\n    #0 0x55  (/bin/lua+0x1f)",
                "AddressSanitizer: SEGV in lua+0x1f",
            ),
            (
                &format!(
                    "==9==ERROR: AddressSanitizer: stack-overflow on address 0x8\n    #0 0x1 in leaf a.c:1\n{}",
                    "    #1 0x2 in term a.c:2\n    #2 0x3 in expr a.c:3\n".repeat(4)
                ),
                "AddressSanitizer: stack-overflow in expr, term",
            ),
            (
                "==9==ERROR: LeakSanitizer: detected memory leaks\n\nDirect leak of 4 byte(s):\n    #0 0x1 in keep a.c:1\n",
                "LeakSanitizer: detected memory leaks in keep, at a.c:1",
            ),
            (
                "src/lvm.c:6:56: runtime error: signed integer overflow: 2147483647 + 2 cannot be represented
    #0 0x55 in add /src/lvm.c:6\n    #1 0x56 in main /src/a.c:8",
                "UndefinedBehaviorSanitizer: signed integer overflow in add (lvm.c:6)",
            ),
            (
                "a.c:6:5: runtime error: shift exponent -64 is negative",
                "UndefinedBehaviorSanitizer: shift exponent _ is negative in (a.c:6)",
            ),
            (
                "WARNING: ThreadSanitizer: data race (pid=14)
  Read of size 4 at 0x56 by main thread:\n    #0 step /src/t.c:8 (t+0x13c4)

  Previous write of size 4 at 0x56 by thread T1:\n    #0 mark /src/t.c:5 (t+0x1228)",
                "ThreadSanitizer: data race in mark and step",
            ),
            (
                "==================\nWARNING: DATA RACE
Read at 0x0566 by main goroutine:\n  runtime.mapaccess1()\n      /go/map.go:5 +0xc4\n  main.(*S).get()\n      /src/r.go:6 +0x18

Previous write at 0x0566 by goroutine 7:\n  main.(*S).bump()\n      /src/r.go:5 +0x44",
                "Go's race detector: data race in main.(*S).bump and main.(*S).get",
            ),
            (
                "error: Undefined Behavior: write access through <2499> at alloc41[0x40] is forbidden
  --> src/vm.rs:11:22
   = note: stack backtrace:
           0: std::ptr::write::<u8>\n               at /rust/ptr.rs:9:1: 9:4
           1: vm::Stack::push\n               at src/vm.rs:11:22: 11:47
           2: main\n               at src/main.rs:7:16: 7:31",
                "Miri: write access through _ in vm::Stack::push < main, at vm.rs:11",
            ),
            (
                "error: memory leaked: alloc12 (Rust heap, size: 4)\n   = note: inside `vm::intern` at src/vm.rs:3:9: 3:20",
                "Miri: memory leaked in vm::intern, at vm.rs:3",
            ),
        ] {
            assert_eq!(summary_of(report).as_deref(), Some(summary));
            assert_eq!(name_in(summary), summary.split(PLACE).next());
        }
    }

    #[test]
    fn the_errors_of_lua_and_of_its_hosts_are_no_reports() {
        for text in [
            "script.lua:3:5: runtime error: attempt to call a nil value",
            "panic: runtime error: index out of range",
            "lua: a.c:1:2: runtime error: quoted",
            "==7==WARNING: AddressSanitizer failed to allocate 0x100 bytes",
        ] {
            assert_eq!((summary_of(text), name_in(text)), (None, None));
        }
    }
}
