//! Shows a running campaign on standard error: a bar on a terminal, and plain lines elsewhere.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::campaign::Summary;
use crate::campaign::report::settings;
use crate::campaign::run::{Progress, ProgressLines, Watcher, say};
use crate::campaign::store::Folder;

const BAR_STEPS: f64 = 1000.0;
const FIRST_LINE: Duration = Duration::from_secs(2);

pub(super) struct Display {
    bar: ProgressBar,
    lines: ProgressLines,
    interrupt: Arc<AtomicBool>,
    /// Announced with the settings, before the first program runs.
    folder: Option<Folder>,
}

impl Display {
    pub(super) fn new(interrupt: Arc<AtomicBool>, folder: Option<&Folder>) -> Self {
        let style =
            ProgressStyle::with_template("{bar:16} {wide_msg}").expect("the template is valid");
        Self {
            bar: ProgressBar::new(BAR_STEPS as u64)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear),
            lines: ProgressLines::first_after(FIRST_LINE),
            interrupt,
            folder: folder.cloned(),
        }
    }

    /// Makes way for the summary.
    pub(super) fn finish(self) {
        self.bar.finish_and_clear();
        let was_interrupted = self.interrupt.load(Ordering::Relaxed);
        say(if was_interrupted { "Interrupted. Everything found so far is saved.\n" } else { "" });
    }
}

impl Watcher for Display {
    fn saved(&mut self, summary: &Summary) {
        self.bar.suspend(|| {
            if let Some(folder) = self.folder.take() {
                let folder = ("folder", folder.path().display().to_string());
                for (name, value) in settings(summary).into_iter().chain([folder]) {
                    say(&format!("{name:>8}: {value}"));
                }
            }
            self.lines.saved(summary);
        });
    }

    fn goes_on(&mut self, progress: Progress) -> bool {
        if self.bar.is_hidden() {
            self.lines.goes_on(progress);
        } else {
            self.bar.set_position((progress.fraction * BAR_STEPS) as u64);
            self.bar.set_message(self.lines.status(progress));
        }
        !self.interrupt.load(Ordering::Relaxed)
    }
}
