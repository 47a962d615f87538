//! How much time and memory a process and its descendants have used.
//!
//! On Linux this comes from `/proc`, and time spent waiting for a processor is not counted, so a
//! loaded machine causes no time-outs. Elsewhere time is wall-clock time and memory is unknown.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

/// A longer gap between two readings means that the harness itself was not running.
const LONGEST_GAP: Duration = Duration::from_millis(250);

pub(super) struct Usage {
    pub(super) time: Duration,
    pub(super) memory: u64,
}

/// Adds up time from one reading to the next.
pub(super) struct Meter {
    started: Instant,
    read_at: Instant,
    processor_time: Option<Duration>,
    charged: Duration,
}

impl Meter {
    pub(super) fn start() -> Self {
        let now = Instant::now();
        Self { started: now, read_at: now, processor_time: None, charged: Duration::ZERO }
    }

    pub(super) fn read(&mut self, process: u32) -> Usage {
        let family = TreeUsage::of(process);
        self.charged += if family.wants_to_run {
            let before = self.processor_time.unwrap_or(family.processor_time);
            family.processor_time.saturating_sub(before)
        } else {
            self.read_at.elapsed().min(LONGEST_GAP)
        };
        self.processor_time = Some(family.processor_time);
        self.read_at = Instant::now();
        // The compiler and collector threads of a JVM use more processor time than time passes.
        Usage { time: self.charged.min(self.started.elapsed()), memory: family.resident }
    }
}

/// The sum over a process and its descendants.
#[derive(Default)]
struct TreeUsage {
    wants_to_run: bool,
    /// Includes the children that have been waited for.
    processor_time: Duration,
    resident: u64,
}

impl TreeUsage {
    fn of(root: u32) -> Self {
        let mut family = Self::default();
        let mut pending = vec![root.to_string()];
        while let Some(id) = pending.pop() {
            let process = Path::new("/proc").join(id);
            family.add(&StatFile::of(&process));
            for thread in fs::read_dir(process.join("task")).into_iter().flatten().flatten() {
                family.wants_to_run |=
                    StatFile::of(&thread.path()).field(StatFile::STATE) == Some("R");
                let children =
                    fs::read_to_string(thread.path().join("children")).unwrap_or_default();
                pending.extend(children.split_whitespace().map(str::to_owned));
            }
        }
        family
    }

    fn add(&mut self, process: &StatFile) {
        let ticks: u64 = StatFile::PROCESSOR_TICKS.iter().map(|&field| process.number(field)).sum();
        self.processor_time +=
            Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second());
        self.resident +=
            process.number(StatFile::RESIDENT_PAGES) * rustix::param::page_size() as u64;
    }
}

/// The `stat` file of a process or thread; empty if that has ended.
struct StatFile(String);

impl StatFile {
    // Fields are numbered as in proc(5).
    const STATE: usize = 3;
    const PROCESSOR_TICKS: [usize; 4] = [14, 15, 16, 17];
    const RESIDENT_PAGES: usize = 24;

    fn of(folder: &Path) -> Self {
        Self(
            String::from_utf8_lossy(&fs::read(folder.join("stat")).unwrap_or_default())
                .into_owned(),
        )
    }

    fn field(&self, number: usize) -> Option<&str> {
        let (_, after_name) = self.0.rsplit_once(") ")?;
        after_name.split(' ').nth(number - Self::STATE)
    }

    fn number(&self, field: usize) -> u64 {
        self.field(field).and_then(|text| text.parse().ok()).unwrap_or(0)
    }
}
