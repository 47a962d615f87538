//! Turns the `CMD` of `--target` or `--oracle` into a process that runs one script file.

use std::ffi::OsString;
use std::io;
use std::net::Shutdown;
use std::path::Path;
use std::process::Command;

use memchr::memmem;

use crate::engine::process::watch::Watch;
use crate::engine::process::{Enclosure, End, Process};
use crate::engine::spec::Environment;
use crate::engine::{Limit, SCRIPT_NAME};

/// Stands for the script in a command line.
const PLACEHOLDER: &str = "{}";

/// Why a command cannot serve as an engine.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// The command line has no words, or a quote that is not closed.
    #[error("cannot split the command `{0}` into words: it is empty or has an unclosed quote")]
    Malformed(String),
    /// The program could not be started.
    #[error(
        "cannot start `{command}`: {source}. Give the path of an executable file; \
         the command runs without a shell"
    )]
    CannotStart {
        /// The command line.
        command: String,
        /// What the system said.
        source: io::Error,
    },
    /// The program started, but did not run the simplest script.
    #[error(
        "`{command}` did not run the script `{script}`: {symptom}. The command must run the Lua \
         file given as its last argument, or in place of {{}}, and print to standard output"
    )]
    Broken {
        /// The command line.
        command: String,
        /// The script that it was given.
        script: String,
        /// What happened instead.
        symptom: String,
    },
}

/// The working folder of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Folder {
    /// The scratch folder. Paths in the command line are made absolute.
    Scratch,
    /// The scratch folder too, but the script is named by its full path, so the command may leave.
    ScratchWithFullPath,
    /// The harness's own, for commands such as `cargo run` that work nowhere else.
    Current,
}

#[derive(Clone, Debug)]
pub(super) struct Launcher {
    words: Vec<String>,
    pub(super) folder: Folder,
    pub(super) environment: Environment,
}

/// What a finished command left behind, with the scratch folder's path taken out.
#[derive(Clone)]
pub(super) struct Finished {
    pub(super) status: End,
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
}

impl Launcher {
    pub(super) fn parse(line: &str) -> Result<Self, CommandError> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        let mut words = words.ok_or_else(|| CommandError::Malformed(line.to_owned()))?;
        if !words.iter().any(|word| word.contains(PLACEHOLDER)) {
            words.push(PLACEHOLDER.to_owned());
        }
        Ok(Self { words, folder: Folder::Scratch, environment: Environment::default() })
    }

    pub(super) fn run(&self, source: &[u8], mut watch: Watch) -> io::Result<Finished> {
        let limits = watch.limits();
        let enclosure = Enclosure::new()?;
        let scratch = enclosure.scratch().canonicalize()?;
        let mut process = self.start(enclosure, &scratch, source)?;
        let mut status = process.wait(&mut watch)?;
        process.kill();
        if process.stdout.len()? > limits.output {
            status = Err(Limit::Output);
        }
        let prefix = format!("{}/", scratch.display());
        let stdout = without(&prefix, &process.stdout.contents(limits.output)?);
        let stderr = without(&prefix, &process.stderr.contents(limits.output)?);
        Ok(Finished { status, stdout, stderr })
    }

    /// `scratch` is the canonical path of the enclosure's folder.
    pub(super) fn start(
        &self,
        enclosure: Enclosure,
        scratch: &Path,
        source: &[u8],
    ) -> io::Result<Process> {
        std::fs::write(scratch.join(SCRIPT_NAME), source)?;
        let process = enclosure.spawn(&mut self.command(scratch))?;
        // This gives the command an empty input. It fails only if the command is gone already.
        let _ = process.socket.shutdown(Shutdown::Write);
        Ok(process)
    }

    fn command(&self, scratch: &Path) -> Command {
        let mut words = self.words.iter().map(|word| self.expand(word, scratch));
        let mut command = Command::new(words.next().unwrap_or_default());
        self.environment.apply(command.args(words));
        if self.folder != Folder::Current {
            command.current_dir(scratch);
        }
        command
    }

    fn expand(&self, word: &str, scratch: &Path) -> OsString {
        let is_path = || word.contains(['/', '.']) && Path::new(word).exists();
        match self.folder {
            Folder::Scratch | Folder::ScratchWithFullPath if is_path() => {
                std::path::absolute(word).map_or_else(|_| word.into(), OsString::from)
            }
            Folder::Scratch => word.replace(PLACEHOLDER, SCRIPT_NAME).into(),
            Folder::ScratchWithFullPath | Folder::Current => {
                word.replace(PLACEHOLDER, &scratch.join(SCRIPT_NAME).to_string_lossy()).into()
            }
        }
    }
}

fn without(unwanted: &str, text: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(text.len());
    let mut from = 0;
    for at in memmem::find_iter(text, unwanted) {
        kept.extend(&text[from..at]);
        from = at + unwanted.len();
    }
    kept.extend(&text[from..]);
    kept
}
