//! Shows a running campaign as lines of text on standard error.

use std::collections::HashSet;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::Watcher;
use crate::campaign::report::{Summary, heading};
use crate::campaign::shrink::Ledger;
use crate::campaign::store::{Budget, State};
use crate::text::{counted, grouped, time};

/// The gap between two lines of progress doubles up to this.
const LONGEST_GAP: Duration = Duration::from_secs(60);

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) programs: u64,
    pub(crate) differed: u64,
    pub(crate) inconclusive: u64,
    /// Samples that wait to be shrunk.
    pub(crate) unshrunk: usize,
    pub(crate) seconds: f64,
    /// The part of the budget that is used, from 0 to 1.
    pub(crate) fraction: f64,
}

impl Progress {
    pub(super) fn of(State { tally, budget, streams, .. }: &State, ledger: &Ledger) -> Self {
        let (unshrunk, samples) = (ledger.unshrunk_count(), ledger.samples().count());
        let fraction = match *budget {
            Budget::Seconds(seconds) => tally.seconds / seconds,
            // A count is not done until its samples are shrunk.
            Budget::Programs(count) => {
                let shrunk = (1 + samples - unshrunk) as f64 / (1 + samples) as f64;
                shrunk * tally.programs as f64 / streams[0].shard.share(count) as f64
            }
        };
        let (differed, inconclusive) = (tally.total_differed(), tally.total_inconclusive());
        let (programs, seconds, fraction) = (tally.programs, tally.seconds, fraction.min(1.0));
        Self { programs, differed, inconclusive, unshrunk, seconds, fraction }
    }
}

pub(crate) struct ProgressLines {
    announced: HashSet<String>,
    findings: u64,
    last_line: Instant,
    gap: Duration,
}

impl ProgressLines {
    pub(crate) fn first_after(gap: Duration) -> Self {
        Self { announced: HashSet::new(), findings: 0, last_line: Instant::now(), gap }
    }

    pub(crate) fn status(&self, progress: Progress) -> String {
        let waiting = match progress.unshrunk {
            0 => String::new(),
            count => format!(", {count} to shrink"),
        };
        format!(
            "{}  {} ({}/s), {} differed, {} inconclusive, {}{waiting}",
            time(progress.seconds),
            counted(progress.programs, "program"),
            grouped((progress.programs as f64 / progress.seconds) as u64),
            grouped(progress.differed),
            grouped(progress.inconclusive),
            counted(self.findings, "finding"),
        )
    }
}

/// Progress is not worth failing for, so a closed standard error is ignored. These lines also pass
/// by the capture of `cargo test`, which would hold them back until the test has ended.
pub(crate) fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

impl Watcher for ProgressLines {
    fn saved(&mut self, summary: &Summary) {
        self.findings = summary.findings().len() as u64;
        for finding in summary.new_findings() {
            if self.announced.insert(finding.id().to_owned()) {
                say(&format!("found {}", heading(finding)));
            }
        }
    }

    fn goes_on(&mut self, progress: Progress) -> bool {
        if self.last_line.elapsed() >= self.gap {
            say(&format!("[{:3.0}%] {}", progress.fraction * 100.0, self.status(progress)));
            (self.last_line, self.gap) = (Instant::now(), LONGEST_GAP.min(self.gap * 2));
        }
        true
    }
}
