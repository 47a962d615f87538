//! The inside of a worker process: run each script that the harness sends, and reply.
//!
//! Limits are not enforced here. The harness watches from outside, where no script can interfere.

use std::fs::{self, File};
use std::io::{self, BufReader, Write};
use std::os::fd::AsFd;
use std::panic::UnwindSafe;

use memchr::memmem;

use super::empty_folder;
use super::wire::{self, Reply};
use crate::engine::project::words_of_this_worker;
use crate::engine::{Engine, Limits, SCRIPT_NAME};

/// The exit status of a Rust program that panics.
const PANIC_STATUS: i32 = 101;

/// Serves the engine that `factory` builds until the harness hangs up.
pub(super) fn until_closed(factory: impl FnOnce() -> Box<dyn Engine> + UnwindSafe) -> ! {
    // After a panic the engine may be in any state, so the worker ends as a command would.
    let served = std::panic::catch_unwind(|| serve(&mut *factory()));
    std::process::exit(if served.is_ok() { 0 } else { PANIC_STATUS })
}

fn serve(engine: &mut dyn Engine) -> io::Result<()> {
    let mut socket = BufReader::new(take_standard_input()?);
    // A project's copy is the harness's to prepare and to clear.
    let scratch = Some(std::env::current_dir()?).filter(|_| words_of_this_worker().is_none());
    loop {
        for source in wire::receive_batch(&mut socket)? {
            if let Some(scratch) = scratch.as_ref().filter(|_| may_read_itself(&source)) {
                fs::write(scratch.join(SCRIPT_NAME), &source)?;
            }
            let reply = run(engine, &source)?;
            scratch.iter().for_each(|scratch| _ = empty_folder(scratch, &[]));
            reply.send(socket.get_mut())?;
        }
    }
}

/// Moves the socket out of the scripts' reach and leaves them an empty standard input.
fn take_standard_input() -> io::Result<File> {
    let socket = io::stdin().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    Ok(socket.into())
}

fn run(engine: &mut dyn Engine, source: &[u8]) -> io::Result<Reply> {
    let outcome = engine.run(source, &Limits::default());
    let mut stdout = io::stdout();
    stdout.write_all(&outcome.output)?;
    stdout.flush()?;
    Ok(Reply { output_end: rustix::fs::fstat(&stdout)?.st_size as u64, ending: outcome.ending })
}

/// Whether the script has a way to learn its file name. Writing the file for all would be slow.
fn may_read_itself(source: &[u8]) -> bool {
    ["arg[", "getinfo", SCRIPT_NAME]
        .iter()
        .any(|word| memmem::find(source, word.as_bytes()).is_some())
}
