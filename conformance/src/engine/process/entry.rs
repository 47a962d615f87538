//! How a copy of the running executable becomes a worker.
//!
//! The harness may be a library inside somebody's test binary, whose `main` knows nothing of
//! workers. So a worker is the same executable started again, taken over by a constructor that
//! runs before `main`. An environment variable tells it which function builds its engine.
//!
//! That constructor never returns, so it first calls those that the loader would have called after
//! it. An engine may need them, if it uses `ctor`, `inventory` or the globals of C++.
#![allow(unsafe_code)]

use std::io;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::process::Command;

use super::serve;
use crate::engine::transform::Served;
use crate::engine::{Engine, Rewriter};

/// Holds the harness's process id, and the position of a [`Factory`] in the executable. With
/// [`REWRITER`] in front, the position is that of a [`Rewriter`].
const VARIABLE: &str = "LUADIFF_WORKER";
const REWRITER: &str = "rewriter ";

/// Builds the engine that a worker serves.
pub(in crate::engine) type Factory = fn() -> Box<dyn Engine>;

/// Most loaders give a constructor `argc`, `argv` and the environment. The others give nothing.
type Argument = MaybeUninit<usize>;
type Constructor = extern "C" fn(Argument, Argument, Argument);

// SAFETY: the loader calls each pointer in this section as a C function before `main`, and
// `take_over` is one. The parts of `std` that a worker uses need no set-up by `main`.
#[used]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
static CONSTRUCTOR: Constructor = take_over;

/// The command that starts a worker for the engine that `factory` builds.
pub(in crate::engine) fn worker_command(factory: Factory) -> io::Result<Command> {
    command_for("", factory as usize)
}

/// The command that starts a worker for a tool that is a function.
pub(in crate::engine) fn rewriter_command(rewriter: Rewriter) -> io::Result<Command> {
    command_for(REWRITER, rewriter as usize)
}

fn command_for(sort: &str, address: usize) -> io::Result<Command> {
    let position = address.wrapping_sub(origin());
    let mut command = Command::new(this_executable()?);
    command.env(VARIABLE, format!("{} {sort}{position}", std::process::id()));
    Ok(command)
}

fn this_executable() -> io::Result<PathBuf> {
    // This link stays true when a rebuild replaces the file during a campaign.
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}

/// A fixed point of the executable, which is loaded at another address in each process.
fn origin() -> usize {
    (&raw const CONSTRUCTOR).expose_provenance()
}

extern "C" fn take_over(count: Argument, words: Argument, environment: Argument) {
    let Ok(request) = std::env::var(VARIABLE) else { return };
    // SAFETY: before `main` there is no other thread that could read the environment.
    unsafe { std::env::remove_var(VARIABLE) };
    let Some((harness, position)) = request.split_once(' ') else { return };
    let (is_rewriter, position) =
        (position.starts_with(REWRITER), position.trim_start_matches(REWRITER));
    let (Ok(harness), Ok(position)) = (harness.parse::<u32>(), position.parse()) else { return };
    if harness != std::os::unix::process::parent_id() {
        std::process::exit(2);
    }
    let address = std::ptr::with_exposed_provenance::<()>(origin().wrapping_add(position));
    later_constructors().for_each(|constructor| constructor(count, words, environment));
    if is_rewriter {
        // SAFETY: our parent runs this same executable, and measured the position of a `Rewriter` in it.
        let rewriter = unsafe { std::mem::transmute::<*const (), Rewriter>(address) };
        serve::until_closed(|| Box::new(Served(rewriter)))
    }
    // SAFETY: the same holds for a `Factory`.
    serve::until_closed(unsafe { std::mem::transmute::<*const (), Factory>(address) })
}

#[cfg(not(target_vendor = "apple"))]
fn later_constructors() -> impl Iterator<Item = Constructor> {
    unsafe extern "C" {
        /// The linker puts this behind the executable's last constructor.
        static __init_array_end: Constructor;
    }
    let places = origin()..(&raw const __init_array_end).addr();
    places.step_by(size_of::<Constructor>()).skip(1).filter_map(|place| {
        // SAFETY: from `CONSTRUCTOR` to its end, the section holds only constructors and padding.
        unsafe { std::ptr::with_exposed_provenance::<Option<Constructor>>(place).read() }
    })
}

/// Apple's linker turns the section into a table of another form, in which ours has no place.
#[cfg(target_vendor = "apple")]
fn later_constructors() -> impl Iterator<Item = Constructor> {
    std::iter::empty()
}
