//! A running shrink as the user sees it: progress, Ctrl-C, and an output that is always up to date.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::output::ReproFile;
use crate::cli::{JobError, interrupt};
use crate::shrink::{Care, Options, ShrinkProgress, Shrunk};
use crate::syntax::parse;
use crate::text::visible;

/// How often progress is printed where there is no terminal.
const LINE_GAP: Duration = Duration::from_secs(2);

pub(super) struct ShrinkSession {
    pub(super) input: PathBuf,
    pub(super) source: Vec<u8>,
    pub(super) output: ReproFile,
    jobs: usize,
    has_begun: bool,
    stop: Arc<AtomicBool>,
    /// Scripts that were adopted, the original first.
    history: Vec<Vec<u8>>,
}

impl ShrinkSession {
    pub(super) fn new(input: &Path, source: Vec<u8>, output: ReproFile, jobs: usize) -> Self {
        let history = vec![source.clone()];
        Self {
            input: input.into(),
            source,
            output,
            jobs,
            has_begun: false,
            stop: Arc::default(),
            history,
        }
    }

    /// Runs `shrink` on a script that is known to fail, saving each improvement.
    pub(super) fn watch<R>(
        &mut self,
        shrink: impl FnOnce(&[u8], Options) -> R,
    ) -> Result<R, JobError> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.stop = interrupt::flag()?;
        }
        self.history.truncate(1);
        self.output.update(&self.source)?;
        if let Err(error) = parse(&self.source) {
            note(&format!("{}: {error}; reducing it as text", self.input.display()));
        }
        let mut meter = ProgressLine::new(self.source.len());
        let mut saved = Ok(());
        let mut on_progress = |progress: ShrinkProgress| {
            meter.show(progress);
            if progress.improved && saved.is_ok() {
                remember(&mut self.history, progress.best);
                saved = self.output.update(progress.best);
                self.stop.fetch_or(saved.is_err(), Ordering::Relaxed);
            }
        };
        let options = Options {
            jobs: self.jobs,
            care: Care::Full,
            max_tests: None,
            stop: Some(&self.stop),
            on_progress: Some(&mut on_progress),
        };
        let result = shrink(&self.source, options);
        meter.spinner.finish_and_clear();
        saved.map(|()| result)
    }

    /// Saves the smallest script so far that `verify` finds to fail every time, and gives both.
    ///
    /// That is the last one, unless shrinking wandered into a failure that comes and goes.
    pub(super) fn settle<T>(
        &self,
        mut verify: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<(&[u8], T), JobError> {
        let mut verified = self.history.iter().rev().enumerate();
        let (steps_back, repro, proof) =
            verified.find_map(|(back, repro)| Some((back, repro, verify(repro)?))).ok_or_else(
                || format!("{} fails only sometimes, so it cannot be shrunk", self.input.display()),
            )?;
        if steps_back > 0 {
            note("smaller scripts fail only sometimes; keeping the smallest that always does");
        }
        self.output.finish(repro)?;
        Ok((repro, proof))
    }

    /// The options for shrinking something else, without progress.
    pub(super) fn aside(&self, max_tests: usize) -> Options<'_> {
        Options {
            jobs: self.jobs,
            max_tests: Some(max_tests),
            stop: Some(&self.stop),
            ..Options::default()
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Says where the repro is and what it took.
    pub(super) fn print_summary(&self, repro: &[u8], shrunk: &Shrunk) -> io::Result<()> {
        let path = visible(self.output.path().as_os_str().as_encoded_bytes());
        let (from, to, tests) = (self.source.len(), repro.len(), shrunk.tests);
        let interrupted = if shrunk.finished { "" } else { ", interrupted" };
        writeln!(io::stdout(), "{path}: {from} -> {to} bytes in {tests} tests{interrupted}")
    }
}

/// Adds to the history, in which a large script that is hardly smaller than the one before gives way.
fn remember(history: &mut Vec<Vec<u8>>, best: &[u8]) {
    const LARGE: usize = 16 << 10;
    if matches!(&history[..], [.., earlier, last] if last.len() > LARGE.max(earlier.len() / 4 * 3))
    {
        history.pop();
    }
    history.push(best.to_vec());
}

/// Progress is not worth failing for, so a closed standard error is ignored.
pub(super) fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", visible(line.as_bytes()));
}

/// Size and tests so far: a spinner on a terminal, and a plain line now and then elsewhere.
struct ProgressLine {
    spinner: ProgressBar,
    original: usize,
    last_line: Instant,
}

impl ProgressLine {
    fn new(original: usize) -> Self {
        Self { spinner: ProgressBar::new_spinner(), original, last_line: Instant::now() }
    }

    fn show(&mut self, progress: ShrinkProgress) {
        let (from, to, tests) = (self.original, progress.best.len(), progress.tests);
        let status = format!("{from} -> {to} bytes, {tests} tests");
        if !self.spinner.is_hidden() {
            self.spinner.set_message(status);
            self.spinner.tick();
        } else if self.last_line.elapsed() >= LINE_GAP {
            note(&status);
            self.last_line = Instant::now();
        }
    }
}
