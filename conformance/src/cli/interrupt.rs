//! Ctrl-C, for the subcommands that have something to save before they end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Status, report};

/// A flag that the first Ctrl-C or `kill` sets. A second Ctrl-C ends the process at once.
pub(super) fn flag() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::default();
    signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&flag))?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    Ok(flag)
}

/// The time in which a subcommand has nothing to save yet. It lasts until this is dropped.
pub(super) struct Preparation {
    _alive: Sender<()>,
}

impl Preparation {
    /// Meanwhile, setting `flag` ends the process at once, with `message`.
    pub(super) fn begin(flag: &Arc<AtomicBool>, message: &'static str) -> io::Result<Self> {
        const GAP: Duration = Duration::from_millis(20);
        let (flag, (alive, end)) = (Arc::clone(flag), mpsc::channel());
        std::thread::Builder::new().spawn(move || {
            while end.recv_timeout(GAP) == Err(RecvTimeoutError::Timeout) {
                if flag.load(Ordering::Relaxed) {
                    report(&message.into());
                    std::process::exit(Status::Failed as i32);
                }
            }
        })?;
        Ok(Self { _alive: alive })
    }
}
