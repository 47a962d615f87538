//! Checks scripts in parallel, and shows how far that has come.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::ProgressBar;

use super::output::print_unless_it_differs;
use crate::check::{Checker, ProjectScript, ScriptResult};
use crate::shrink::STACK_BYTES;
use crate::text::visible;

/// Where there is no terminal, a silence this long is broken by a line of progress.
const SILENCE: Duration = Duration::from_secs(5);

/// The results, in the order of `scripts`. Lines are printed in that order too.
pub(super) fn check_all(
    checker: &Checker,
    scripts: &[ProjectScript],
    jobs: Option<NonZeroUsize>,
) -> io::Result<Vec<ScriptResult>> {
    let jobs = crate::engine::fitting_jobs(jobs).get();
    let next = &AtomicUsize::new(0);
    thread::scope(|scope| {
        let (outbox, results) = mpsc::channel();
        for outbox in vec![outbox; jobs.min(scripts.len())] {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let work = move || {
                let mut own = places.map_while(|place| Some((place, scripts.get(place)?)));
                own.all(|(place, script)| outbox.send((place, checker.check(script))).is_ok())
            };
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        }
        collect(&results, scripts)
    })
}

fn collect(
    results: &Receiver<(usize, ScriptResult)>,
    scripts: &[ProjectScript],
) -> io::Result<Vec<ScriptResult>> {
    let (bar, mut early, mut done) =
        (ProgressBar::new(scripts.len() as u64), BTreeMap::new(), Vec::new());
    while let Some(awaited) = scripts.get(done.len()) {
        match results.recv_timeout(SILENCE) {
            Ok((place, checked)) => drop(early.insert(place, checked)),
            Err(RecvTimeoutError::Timeout) if bar.is_hidden() => {
                let name = visible(awaited.path.as_os_str().as_encoded_bytes());
                let _ = writeln!(
                    io::stderr(),
                    "[{}/{}] still running {name}",
                    bar.position(),
                    scripts.len()
                );
            }
            Err(RecvTimeoutError::Timeout) => {}
            // Only a panic ends the jobs early, and the scope passes that on.
            Err(RecvTimeoutError::Disconnected) => break,
        }
        bar.set_position((done.len() + early.len()) as u64);
        while let Some(checked) = early.remove(&done.len()) {
            bar.suspend(|| print_unless_it_differs(&checked))?;
            done.push(checked);
        }
    }
    bar.finish_and_clear();
    Ok(done)
}
