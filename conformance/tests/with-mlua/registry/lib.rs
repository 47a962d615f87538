//! Part of an engine that is set up before `main`, as with `ctor`, `inventory` or a global of C++.

use std::sync::atomic::{AtomicU32, Ordering};

static CALLS: AtomicU32 = AtomicU32::new(0);

#[used]
#[unsafe(link_section = ".init_array")]
static CONSTRUCTOR: extern "C" fn() = register;

extern "C" fn register() {
    CALLS.fetch_add(1, Ordering::Relaxed);
}

/// How often the constructor has run in this process.
pub fn calls() -> u32 {
    CALLS.load(Ordering::Relaxed)
}
