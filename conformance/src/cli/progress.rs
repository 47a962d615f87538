//! Shows a running campaign on standard error: a bar on a terminal, and plain lines elsewhere.

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::campaign::Watcher;
use crate::campaign::report::{heading, settings};
use crate::campaign::{Folder, Progress, Summary};
use crate::text::{counted, grouped, time};

const BAR_STEPS: f64 = 1000.0;

/// Plain lines begin this far apart, and the gap doubles up to the second time.
const LINE_GAPS: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(60));

pub(super) struct Display {
    bar: ProgressBar,
    interrupt: Arc<AtomicBool>,
    /// Announced with the settings, before the first program runs.
    folder: Option<Folder>,
    announced: HashSet<String>,
    findings: u64,
    last_line: Instant,
    line_gap: Duration,
}

impl Display {
    pub(super) fn new(interrupt: Arc<AtomicBool>, folder: &Folder) -> Self {
        let style =
            ProgressStyle::with_template("{bar:16} {wide_msg}").expect("the template is valid");
        Self {
            bar: ProgressBar::new(BAR_STEPS as u64)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear),
            interrupt,
            folder: Some(folder.clone()),
            announced: HashSet::new(),
            findings: 0,
            last_line: Instant::now(),
            line_gap: LINE_GAPS.0,
        }
    }

    /// Makes way for the summary, and says whether the user stopped the campaign.
    pub(super) fn finish(self) -> bool {
        self.bar.finish_and_clear();
        let was_interrupted = self.interrupt.load(Ordering::Relaxed);
        self.say(if was_interrupted {
            "Interrupted. Everything found so far is saved.\n"
        } else {
            ""
        });
        was_interrupted
    }

    /// Progress is not worth failing for, so a closed standard error is ignored.
    fn say(&self, line: &str) {
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{line}"));
    }

    fn status(&self, progress: Progress) -> String {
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

impl Watcher for Display {
    fn saved(&mut self, summary: &Summary) {
        if let Some(folder) = self.folder.take() {
            let folder = ("folder", folder.path().display().to_string());
            for (name, value) in settings(summary).into_iter().chain([folder]) {
                self.say(&format!("{name:>8}: {value}"));
            }
        }
        self.findings = summary.findings().len() as u64;
        for finding in summary.new_findings() {
            if self.announced.insert(finding.id().to_owned()) {
                self.say(&format!("found {}", heading(finding)));
            }
        }
    }

    fn goes_on(&mut self, progress: Progress) -> bool {
        if !self.bar.is_hidden() {
            self.bar.set_position((progress.fraction * BAR_STEPS) as u64);
            self.bar.set_message(self.status(progress));
        } else if self.last_line.elapsed() >= self.line_gap {
            self.say(&format!("[{:3.0}%] {}", progress.fraction * 100.0, self.status(progress)));
            (self.last_line, self.line_gap) = (Instant::now(), LINE_GAPS.1.min(self.line_gap * 2));
        }
        !self.interrupt.load(Ordering::Relaxed)
    }
}
