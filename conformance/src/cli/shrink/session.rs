//! A running shrink as the user sees it: progress, Ctrl-C, and an output that is always up to date.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::output::ReproFile;
use super::print_source;
use crate::check::unreadable_text;
use crate::cli::JobError;
use crate::cli::interrupt::{self, Preparation};
use crate::shrink::{Care, Options, ShrinkProgress};
use crate::syntax::{chunk_of, parse};
use crate::text::visible;

/// How often progress is printed where there is no terminal.
const LINE_GAP: Duration = Duration::from_secs(2);

/// A repro that is also in a file is printed only this far.
const MOST_LINES: usize = 60;

pub(super) struct ShrinkSession {
    pub(super) input: PathBuf,
    pub(super) source: Vec<u8>,
    pub(super) output: ReproFile,
    jobs: usize,
    preparation: Option<Preparation>,
    stop: Arc<AtomicBool>,
    tests: usize,
    /// Scripts that were adopted, the original first.
    history: Vec<Vec<u8>>,
}

impl ShrinkSession {
    pub(super) fn new(
        input: &Path,
        source: Vec<u8>,
        output: ReproFile,
        jobs: usize,
    ) -> io::Result<Self> {
        const TOO_EARLY: &str = "interrupted before the shrinking began; no repro was written";
        let stop = interrupt::flag()?;
        Ok(Self {
            input: input.into(),
            history: vec![source.clone()],
            source,
            output,
            jobs,
            preparation: Some(Preparation::begin(&stop, TOO_EARLY)?),
            stop,
            tests: 0,
        })
    }

    /// Runs `shrink` on a script that is known to fail, saving each improvement.
    pub(super) fn watch<R>(
        &mut self,
        shrink: impl FnOnce(&[u8], Options) -> R,
    ) -> Result<R, JobError> {
        self.preparation = None;
        self.history.truncate(1);
        self.output.update(&self.source)?;
        if let Err(error) = parse(chunk_of(&self.source)) {
            let cause = unreadable_text(&self.source).unwrap_or_else(|| error.to_string());
            note(&format!("{}: {cause}; reducing it as text", self.input.display()));
        }
        let mut meter = ProgressLine::new(self.source.len());
        let mut on_progress = |progress: ShrinkProgress| {
            meter.show(progress);
            self.tests = progress.tests;
            if progress.improved {
                remember(&mut self.history, progress.best);
            }
            // A script grows when it is first laid out neatly.
            if progress.improved && progress.best.len() <= self.source.len() {
                // If the fault lasts, the last write reports it, and the repro is still printed.
                let _ = self.output.update(progress.best);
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
        Ok(result)
    }

    /// The smallest script so far that `verify` finds to fail every time, with what that gave.
    ///
    /// That is the last one, unless shrinking wandered into a failure that comes and goes, or was
    /// interrupted when the script was larger than the input.
    pub(super) fn settle<T>(
        &self,
        mut verify: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<(&[u8], T), JobError> {
        let most = if self.is_stopped() { self.source.len() } else { usize::MAX };
        let mut verified = self.history.iter().rev().filter(|it| it.len() <= most).enumerate();
        let (steps_back, repro, proof) =
            verified.find_map(|(back, repro)| Some((back, repro, verify(repro)?))).ok_or_else(
                || format!("{} fails only sometimes, so it cannot be shrunk", self.input.display()),
            )?;
        if steps_back > 0 {
            note("smaller scripts fail only sometimes; keeping the smallest that always does");
        }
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

    /// Saves the repro, and prints it with what it took and with `remarks`.
    pub(super) fn deliver(&self, repro: &[u8], remarks: &str) -> Result<(), JobError> {
        let (from, to, tests) = (self.source.len(), repro.len(), self.tests);
        let interrupted = if self.is_stopped() { ", interrupted" } else { "" };
        let heading = format!("{from} -> {to} bytes in {tests} tests{interrupted}");
        deliver(&self.output, &heading, repro, remarks)
    }
}

/// Saves a repro and prints it. One that cannot be saved is printed in full before the error.
pub(super) fn deliver(
    file: &ReproFile,
    heading: &str,
    repro: &[u8],
    remarks: &str,
) -> Result<(), JobError> {
    let saved = file.finish(repro);
    let (place, most_lines) = match saved {
        Ok(()) => (visible(file.path().as_os_str().as_encoded_bytes()), MOST_LINES),
        Err(_) => ("not saved".to_owned(), usize::MAX),
    };
    writeln!(io::stdout(), "{place}: {heading}")?;
    print_source(repro, most_lines)?;
    write!(io::stdout(), "{remarks}")?;
    saved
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
