//! Turns the `CMD` of `--target` or `--oracle` into a process that runs one script file.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use crate::engine::Environment;
use crate::engine::builtin::carried::Carried;
use crate::engine::process::enclosure::Keeper;
use crate::engine::process::watch::Watch;
use crate::engine::process::{Enclosure, End, Process};
use crate::engine::project::RunCopy;
use crate::engine::{Limit, SCRIPT_NAME};
use crate::text::replaced;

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
    /// A sanitizer reports a fault even for the simplest script.
    #[error(
        "`{command}` has a fault even in a script that only prints a line, so every script would \
         crash: {report}. Mend that first, or suppress it in the sanitizer's options"
    )]
    AlwaysFaulty {
        /// The command line.
        command: String,
        /// What the sanitizer has reported.
        report: String,
    },
    /// There is no folder to run it in.
    #[error(transparent)]
    NoScratch(io::Error),
    /// The program started, but made no working script of the simplest one.
    #[error(
        "`{command}` did not rewrite the script `{script}`: {symptom}. The command must read \
         standard input or the file {{}}, and then print the result, put it back into {{}}, or \
         write it to {{out}}"
    )]
    NoRewriter {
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
pub(super) enum WorkingFolder {
    /// The scratch folder, or the copy of a project. Paths in the command line are made absolute.
    Scratch,
    /// The scratch folder too, but the script is named by its full path, so the command may leave.
    ScratchWithFullPath,
    /// The harness's own, for commands such as `cargo run` that work nowhere else.
    Current,
}

#[derive(Clone, Debug)]
pub(super) struct Launcher {
    /// The program, unless the first word is.
    oracle: Option<Carried>,
    words: Vec<String>,
    pub(super) folder: WorkingFolder,
    pub(super) environment: Environment,
    /// While it is held, one run leaves its enclosure for the next.
    _keeper: Option<Arc<Keeper>>,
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
        Self::as_given(line).map(Self::with_script)
    }

    /// The command, which may name no script.
    pub(super) fn as_given(line: &str) -> Result<Self, CommandError> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| CommandError::Malformed(line.to_owned()))?;
        Ok(Self {
            oracle: None,
            words,
            folder: WorkingFolder::Scratch,
            environment: Environment::default(),
            _keeper: Some(Keeper::shared().map_err(CommandError::NoScratch)?),
        })
    }

    pub(super) fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }

    pub(super) fn names_script(&self) -> bool {
        self.mentions(PLACEHOLDER)
    }

    /// The same with the script as its last word, unless it names that already.
    pub(super) fn with_script(mut self) -> Self {
        self.words.extend((!self.names_script()).then(|| PLACEHOLDER.to_owned()));
        self
    }

    /// The same with a `path` in the place of another `placeholder`.
    pub(super) fn with_path(&self, placeholder: &str, path: &Path) -> Self {
        let words = self.words.iter().map(|word| filled(word, placeholder, path)).collect();
        Self { words, ..self.clone() }
    }

    /// The built-in `oracle` as a command. It runs only in a project.
    pub(super) fn of_oracle(oracle: Carried) -> Self {
        let words = vec![PLACEHOLDER.to_owned()];
        Self {
            oracle: Some(oracle),
            words,
            folder: WorkingFolder::Scratch,
            environment: Environment::default(),
            _keeper: None,
        }
    }

    pub(super) fn is_built_in(&self) -> bool {
        self.oracle.is_some()
    }

    /// The name that a script has in outcomes.
    pub(super) fn script_name(&self) -> String {
        let own = self.environment.invocation.as_ref().map(|it| it.script_name());
        own.map_or_else(|| SCRIPT_NAME.to_owned(), |name| name.to_string_lossy().into_owned())
    }

    pub(super) fn run(&self, source: &[u8], watch: Watch) -> io::Result<Finished> {
        let enclosure = Enclosure::new()?;
        if let Some(invocation) = &self.environment.invocation {
            let stage = invocation.stage(source)?;
            let mut process = enclosure.spawn(&mut self.command_on(&stage)?, Stdio::null())?;
            return finish(&mut process, watch, |text| stage.without_paths(text));
        }
        let scratch = enclosure.scratch().to_owned();
        let prefix = scratch.join("").into_os_string();
        let mut process = self.start(enclosure, &scratch, source)?;
        finish(&mut process, watch, |text| replaced(text, prefix.as_encoded_bytes(), b""))
    }

    /// `scratch` is the canonical path of the enclosure's folder.
    pub(super) fn start(
        &self,
        enclosure: Enclosure,
        scratch: &Path,
        source: &[u8],
    ) -> io::Result<Process> {
        let script = scratch.join(SCRIPT_NAME);
        std::fs::write(&script, source)?;
        let script =
            if self.folder == WorkingFolder::Scratch { Path::new(SCRIPT_NAME) } else { &script };
        enclosure.spawn(&mut self.command(None, script, scratch), Stdio::null())
    }

    fn command_on(&self, stage: &RunCopy) -> io::Result<Command> {
        let oracle = self.oracle.map(|oracle| stage.install(oracle)).transpose()?;
        let script =
            if self.folder == WorkingFolder::Scratch { stage.script() } else { stage.full_path() };
        let mut command = self.command(oracle, &script, &stage.folder());
        stage.surround(&mut command);
        // A test command is no interpreter.
        if self.folder != WorkingFolder::ScratchWithFullPath {
            command.args(stage.arguments());
        }
        Ok(command)
    }

    pub(super) fn command(
        &self,
        program: Option<PathBuf>,
        script: &Path,
        folder: &Path,
    ) -> Command {
        let words = self.words.iter().enumerate().map(|(place, word)| match place {
            // A folder such as `lua5.4` is no program, and must not hide the one in `PATH`.
            0 if Path::new(word).is_dir() && !word.contains('/') => word.into(),
            _ => self.expand(word, script),
        });
        let mut words = program.map(OsString::from).into_iter().chain(words);
        let mut command = Command::new(words.next().unwrap_or_default());
        self.environment.apply(command.args(words));
        if self.folder != WorkingFolder::Current {
            command.current_dir(folder);
        }
        command
    }

    fn expand(&self, word: &str, script: &Path) -> OsString {
        if word == PLACEHOLDER {
            return script.into();
        }
        if self.folder != WorkingFolder::Current
            && word.contains(['/', '.'])
            && Path::new(word).exists()
        {
            return std::path::absolute(word).map_or_else(|_| word.into(), OsString::from);
        }
        filled(word, PLACEHOLDER, script).into()
    }
}

fn filled(word: &str, placeholder: &str, path: &Path) -> String {
    // A word with spaces is a shell's own command line.
    let path = path.to_string_lossy();
    let quoted = shlex::try_quote(&path).ok().filter(|_| word.contains(' '));
    word.replace(placeholder, quoted.as_deref().unwrap_or(&path))
}

pub(super) fn finish(
    process: &mut Process,
    mut watch: Watch,
    tidy: impl Fn(&[u8]) -> Vec<u8>,
) -> io::Result<Finished> {
    let most = watch.limits().output;
    let mut status = process.wait(&mut watch)?;
    process.kill();
    if process.stdout.len()? > most {
        status = Err(Limit::Output);
    }
    let (stdout, stderr) = (process.stdout.contents(most)?, process.stderr.contents(most)?);
    Ok(Finished { status, stdout: tidy(&stdout), stderr: tidy(&stderr) })
}
