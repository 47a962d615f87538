//! An engine in a long-lived child process, seen from the harness.
//!
//! A worker that dies or is stopped at a limit costs the outcome of one script. The next script
//! starts a new one.

use std::io::{self, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::time::Duration;

use super::breakdown;
use super::watch::Watch;
use super::wire::{self, Reply};
use super::{Enclosure, End, Process};
use crate::engine::Environment;
use crate::engine::project::{Invocation, RunCopy};
use crate::engine::{Ending, Engine, Limit, Limits, Outcome};

/// A worker that has not read its scripts by now is stuck building its engine.
const LONGEST_START: Duration = Duration::from_secs(120);

/// Gives the command that starts a worker.
type Launch = dyn Fn() -> io::Result<Command>;

pub(in crate::engine) struct Worker {
    launch: Box<Launch>,
    environment: Environment,
    idle: Option<Connection>,
}

impl Worker {
    pub(in crate::engine) fn new(
        launch: impl Fn() -> io::Result<Command> + 'static,
        environment: Environment,
    ) -> Self {
        Self { launch: Box::new(launch), environment, idle: None }
    }

    /// Runs `sources` until one of them ends the process, adding an outcome for each that ran.
    fn run_some(
        &mut self,
        sources: &[&[u8]],
        limits: &Limits,
        outcomes: &mut Vec<Outcome>,
    ) -> io::Result<()> {
        if let Some(invocation) = &self.environment.invocation {
            outcomes.push(self.run_in_project(invocation, sources[0], limits)?);
            return Ok(());
        }
        let mut connection = match self.idle.take() {
            Some(connection) => connection,
            None => self.connect(None)?,
        };
        connection.send(sources)?;
        for _ in sources {
            match connection.next_reply(limits)? {
                Ok(reply) => outcomes.push(connection.outcome_of(reply, limits)?),
                Err(end) => {
                    outcomes.push(connection.last_outcome(end, limits)?);
                    return Ok(());
                }
            }
        }
        self.idle = Some(connection);
        Ok(())
    }

    /// A script of a project gets a process of its own, in a fresh copy.
    fn run_in_project(
        &self,
        invocation: &Invocation,
        source: &[u8],
        limits: &Limits,
    ) -> io::Result<Outcome> {
        let stage = invocation.stage(source)?;
        let mut connection = self.connect(Some(&stage))?;
        connection.send(&[source])?;
        let mut outcome = match connection.next_reply(limits)? {
            Ok(reply) => connection.outcome_of(reply, limits)?,
            Err(end) => connection.last_outcome(end, limits)?,
        };
        stage.tidy(&mut outcome);
        Ok(outcome)
    }

    fn connect(&self, stage: Option<&RunCopy>) -> io::Result<Connection> {
        let enclosure = Enclosure::new()?;
        let mut command = (self.launch)()?;
        self.environment.apply(command.current_dir(enclosure.scratch()));
        if let Some(stage) = stage {
            stage.surround(command.current_dir(stage.folder()));
        }
        let (socket, workers_end) = UnixStream::pair()?;
        let process = enclosure.spawn(&mut command, OwnedFd::from(workers_end).into())?;
        socket.set_write_timeout(Some(LONGEST_START))?;
        Ok(Connection { replies: BufReader::new(socket), process, output_start: 0 })
    }
}

impl Engine for Worker {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.run_batch(&[source], limits).remove(0)
    }

    fn run_batch(&mut self, sources: &[&[u8]], limits: &Limits) -> Vec<Outcome> {
        let mut outcomes = Vec::with_capacity(sources.len());
        while outcomes.len() < sources.len() {
            if let Err(error) = self.run_some(&sources[outcomes.len()..], limits, &mut outcomes) {
                outcomes
                    .push(Outcome::not_run(format_args!("cannot use a worker process: {error}")));
            }
        }
        outcomes
    }
}

struct Connection {
    process: Process,
    replies: BufReader<UnixStream>,
    /// Where the output of the script now running begins.
    output_start: u64,
}

impl Connection {
    fn send(&mut self, sources: &[&[u8]]) -> io::Result<()> {
        self.process.stdout.clear()?;
        self.process.stderr.clear()?;
        self.output_start = 0;
        match wire::send_batch(self.replies.get_mut(), sources) {
            // Waiting for the reply will find out how the worker died.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            sent => sent,
        }
    }

    fn next_reply(&mut self, limits: &Limits) -> io::Result<Result<Reply, End>> {
        let mut watch = Watch::new(limits).with_output_from(self.output_start);
        if self.replies.buffer().is_empty()
            && let Some(end) = self.process.wait_for(self.replies.get_ref(), &mut watch)?
        {
            return Ok(Err(end));
        }
        match Reply::receive(&mut self.replies) {
            Ok(reply) => Ok(Ok(reply)),
            Err(_) => self.process.wait(&mut watch).map(Err),
        }
    }

    fn outcome_of(&mut self, reply: Reply, limits: &Limits) -> io::Result<Outcome> {
        let start = std::mem::replace(&mut self.output_start, reply.output_end);
        let end = reply.output_end.min(start.saturating_add(limits.output));
        let ending =
            if end < reply.output_end { Ending::Limit(Limit::Output) } else { reply.ending };
        Ok(Outcome::new(self.process.stdout.read(start, end)?, ending))
    }

    fn last_outcome(mut self, end: End, limits: &Limits) -> io::Result<Outcome> {
        self.process.kill();
        let ending = match end {
            Ok(status) => {
                breakdown::ending_of_worker(status, &self.process.stderr.contents(limits.output)?)
            }
            Err(limit) => Ending::Limit(limit),
        };
        self.outcome_of(Reply { output_end: self.process.stdout.len()?, ending }, limits)
    }
}
