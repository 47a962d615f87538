//! Signals, with the effects that they have on real Lua.
//!
//! A handler that cannot be installed only makes its signal less convenient, so that is no error.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use reflua::InterruptHandle;
use signal_hook::consts::{SIGINT, SIGPIPE};
use signal_hook::flag;

/// Rust ignores `SIGPIPE`, with which `reflua endless.lua | head` would never end.
pub fn die_of_closed_pipes() {
    let _ = flag::register_conditional_default(SIGPIPE, Arc::new(true.into()));
}

/// The first Ctrl-C while a chunk runs is an error in that chunk. Any other ends the process.
pub struct CtrlC {
    is_fatal: Arc<AtomicBool>,
    script: InterruptHandle,
}

impl CtrlC {
    pub fn install(script: InterruptHandle) -> Self {
        let is_fatal = Arc::new(AtomicBool::new(true));
        // The actions run in this order.
        let _ = flag::register_conditional_default(SIGINT, Arc::clone(&is_fatal))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&is_fatal)))
            .and_then(|_| flag::register(SIGINT, script.interrupt_flag()));
        Self { is_fatal, script }
    }

    pub fn interrupts<T>(&self, chunk: impl FnOnce() -> T) -> T {
        self.is_fatal.store(false, Ordering::SeqCst);
        let outcome = chunk();
        self.is_fatal.store(true, Ordering::SeqCst);
        self.script.cancel();
        outcome
    }
}
