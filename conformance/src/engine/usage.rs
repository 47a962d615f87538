//! How much time and memory a process and its descendants have used.
//!
//! On Linux this comes from `/proc`, and time spent waiting for a processor is not counted, so a
//! loaded machine causes no time-outs. Elsewhere time is wall-clock time and memory is unknown.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

/// A longer gap between two readings means that the harness itself was not running.
const LONGEST_GAP: Duration = Duration::from_millis(250);

/// Adds up what a process and its descendants use, from one reading to the next.
pub(super) struct Meter {
    root: u32,
    read_at: Instant,
    processor_time: Option<Duration>,
    pub(super) time: Duration,
    pub(super) memory: u64,
}

impl Meter {
    pub(super) fn start(root: u32) -> Self {
        Self {
            root,
            read_at: Instant::now(),
            processor_time: None,
            time: Duration::ZERO,
            memory: 0,
        }
    }

    pub(super) fn read(&mut self) {
        let members = family_of(self.root);
        let elapsed = self.read_at.elapsed().min(LONGEST_GAP);
        let total: Duration = members.iter().map(|member| member.processor_time).sum();
        let worked =
            self.processor_time.map_or(Duration::ZERO, |before| total.saturating_sub(before));
        self.time +=
            if members.iter().any(|member| member.wants_to_run) { worked } else { elapsed };
        self.memory = members.iter().map(|member| member.resident).sum();
        self.processor_time = Some(total);
        self.read_at = Instant::now();
    }
}

struct Member {
    wants_to_run: bool,
    /// Includes the children that it has waited for.
    processor_time: Duration,
    resident: u64,
}

/// The process `root` and its descendants.
fn family_of(root: u32) -> Vec<Member> {
    let mut members = Vec::new();
    let mut pending = vec![root.to_string()];
    while let Some(pid) = pending.pop() {
        members.extend(read_text(format!("/proc/{pid}/stat")).and_then(|line| parse_stat(&line)));
        for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let children = read_text(thread.path().join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().map(str::to_owned));
        }
    }
    members
}

fn read_text(path: impl AsRef<Path>) -> Option<String> {
    fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}

/// Reads a `/proc/PID/stat` line. Fields are numbered as in proc(5).
fn parse_stat(line: &str) -> Option<Member> {
    let (_, after_name) = line.rsplit_once(") ")?;
    let fields: Vec<&str> = after_name.split(' ').collect();
    let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
    let ticks: u64 = (14..=17).map(field).sum::<Option<u64>>()?;
    Some(Member {
        wants_to_run: fields[0] == "R",
        processor_time: Duration::from_millis(
            ticks * 1000 / rustix::param::clock_ticks_per_second(),
        ),
        resident: field(24)? * rustix::param::page_size() as u64,
    })
}
