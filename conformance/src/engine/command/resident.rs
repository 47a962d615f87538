//! An external command that stays alive between scripts, for when each depends on the last.
//!
//! It runs the [batch](super::batch) driver, which reads each script from a file when a bell
//! rings. The bell is a named pipe, since opening one waits in any Lua that has `loadfile`. As in a
//! batch, a script that the driver cannot account for is run again alone, unless it ran out of time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fs, io};

use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::External;
use super::batch;
use crate::engine::process::watch::Watch;
use crate::engine::process::{Enclosure, End, Process, empty_folder};
use crate::engine::{Ending, Engine, Limit, Limits, Outcome, SCRIPT_NAME, sanitizer, script};

const SERVER: &str = include_str!("resident.lua");
const BELL: &str = "bell";
const REQUEST: &str = "request.lua";

/// A command that keeps its output in a buffer never answers, so the samples get little time.
const SAMPLE_TIME: Duration = Duration::from_secs(1);

pub(in crate::engine) struct Resident {
    command: External,
    idle: Option<ResidentProcess>,
}

impl Resident {
    pub(in crate::engine) fn new(command: External) -> Self {
        Self { command, idle: None }
    }

    /// Whether the command can be kept like this.
    pub(in crate::engine) fn works(mut self) -> bool {
        let limits = Limits { time: SAMPLE_TIME, ..Limits::default() };
        let outcomes = batch::SAMPLES.iter().map(|sample| self.ask(sample, &limits));
        let is_answer = |outcome: &Outcome| !matches!(outcome.ending, Ending::Limit(_));
        let answered = outcomes.take_while(|outcome| outcome.as_ref().is_some_and(is_answer));
        batch::suits_samples(&answered.collect::<Vec<_>>())
    }

    fn ask(&mut self, source: &[u8], limits: &Limits) -> Option<Outcome> {
        let mut session =
            self.idle.take().or_else(|| ResidentProcess::start(&self.command).ok())?;
        let answer = session.ask(source, &mut self.command.watch(limits)).ok()?;
        // A sanitizer may not report the same place again, so the script gets a process of its own.
        let said =
            [&session.process.stderr, &session.process.stdout].map(|it| it.contents(limits.output));
        if said.iter().flatten().any(|text| sanitizer::report_in(text, source).is_some()) {
            return None;
        }
        match answer {
            Ok(mut outcome) => {
                if let Some(first) = outcome.as_mut().filter(|_| session.requests == 1) {
                    self.command.banner.remove_opening(&mut first.output);
                }
                self.idle = outcome.is_some().then_some(session);
                outcome
            }
            Err(Err(Limit::Time)) => Some(Outcome::new([], Ending::Limit(Limit::Time))),
            Err(_) => None,
        }
    }
}

impl Engine for Resident {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let outcome = batch::fits_a_batch(source).then(|| self.ask(source, limits)).flatten();
        outcome.unwrap_or_else(|| self.command.run(source, limits))
    }
}

struct ResidentProcess {
    process: Process,
    bell: PathBuf,
    request: PathBuf,
    requests: u64,
}

impl ResidentProcess {
    fn start(command: &External) -> io::Result<Self> {
        let enclosure = Enclosure::new()?;
        let scratch = enclosure.scratch().to_owned();
        let (bell, request) = (scratch.join(BELL), scratch.join(REQUEST));
        // rustix cannot make a pipe on every Unix.
        if !Command::new("mkfifo").arg(&bell).output()?.status.success() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let mut driver = [batch::DRIVER, SERVER, "serve("].concat().into_bytes();
        script::push_literal(&mut driver, bell.as_os_str().as_encoded_bytes());
        driver.push(b',');
        script::push_literal(&mut driver, request.as_os_str().as_encoded_bytes());
        driver.push(b')');
        Ok(Self {
            process: command.launcher.start(enclosure, &scratch, &driver)?,
            bell,
            request,
            requests: 0,
        })
    }

    /// The driver's report on a script, unless the process comes to an end first.
    fn ask(
        &mut self,
        source: &[u8],
        watch: &mut Watch,
    ) -> io::Result<Result<Option<Outcome>, End>> {
        self.process.stdout.clear()?;
        self.process.stderr.clear()?;
        if let Some(scratch) = self.bell.parent() {
            empty_folder(scratch, &[BELL, REQUEST, SCRIPT_NAME]);
        }
        self.write_request(source)?;
        if let Err(end) = self.process.wait_until(watch, |_| ring(&self.bell))? {
            return Ok(Err(end));
        }
        let limit = watch.limits().output;
        self.process.wait_until(watch, |process| {
            Ok(batch::split(&process.stdout.contents(limit)?).into_iter().next())
        })
    }

    fn write_request(&mut self, source: &[u8]) -> io::Result<()> {
        self.requests += 1;
        let mut text =
            format!("return {}, {}, ", self.requests, batch::leaves_nothing(source)).into_bytes();
        script::push_literal(&mut text, source);
        // A driver that one ring woke twice must not find half a file.
        let draft = self.request.with_extension("new");
        fs::write(&draft, text)?;
        // On some file systems, to rename over a file is to wait for the disk.
        let _ = fs::remove_file(&self.request);
        fs::rename(draft, &self.request)
    }
}

/// Gives nothing until the driver waits at the other end.
fn ring(bell: &Path) -> io::Result<Option<()>> {
    let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    match rustix::fs::open(bell, flags, Mode::empty()) {
        Ok(_) => Ok(Some(())),
        Err(Errno::NXIO) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
