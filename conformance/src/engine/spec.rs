//! A description of an engine, from which each thread starts its own.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::builtin::carried::Carried;
use super::builtin::reference::Reference;
use super::command::{External, Resident, build_files};
use super::process::entry::{Factory, worker_command};
use super::process::worker::Worker;
use super::{Answers, CommandError, Engine, Environment, Limits, Manners};
use crate::generate::Dialect;

type Starter = dyn Fn(Environment) -> Box<dyn Engine> + Send + Sync;

/// A named way to start an engine. It is cheap to clone and can be shared between threads.
#[derive(Clone)]
pub struct EngineSpec {
    name: Arc<str>,
    command: Option<Arc<External>>,
    starter: Arc<Starter>,
    environment: Environment,
    is_enclosed: bool,
    dialect: Option<Dialect>,
}

impl EngineSpec {
    /// The built-in real Lua 5.4, in a worker process.
    pub fn oracle() -> Self {
        Self::oracle_for(Dialect::Lua54)
    }

    /// The built-in real Lua of `dialect`, in a worker process.
    pub fn oracle_for(dialect: Dialect) -> Self {
        let oracle = Carried::oracle(dialect);
        let serving = move || {
            let mut command = oracle.command()?;
            command.arg("--serve");
            Ok(command)
        };
        Self::new(&oracle.release(), move |environment| match environment.invocation {
            Some(_) => Box::new(External::of_oracle(oracle).within(environment)),
            None => Box::new(Worker::new(serving, environment)),
        })
    }

    /// The reference interpreter, reflua, as Lua 5.4 in a worker process.
    pub fn reference() -> Self {
        Self::reference_for(Dialect::Lua54)
    }

    /// reflua as `dialect` if it has that, and otherwise as Lua 5.4.
    pub fn reference_for(dialect: Dialect) -> Self {
        match dialect.in_reflua() {
            reflua::Dialect::Lua55 => Self::isolated::<Reference<true>>("reflua"),
            _ => Self::isolated::<Reference<false>>("reflua"),
        }
    }

    /// The reference, collecting garbage at every allocation and moving its stack at every call.
    #[cfg(feature = "checked")]
    pub fn stressed_reference() -> Self {
        Self::stressed_reference_for(Dialect::Lua54)
    }

    /// The same as `dialect` if it has that.
    #[cfg(feature = "checked")]
    pub fn stressed_reference_for(dialect: Dialect) -> Self {
        match dialect.in_reflua() {
            reflua::Dialect::Lua55 => {
                Self::isolated::<Reference<true, true>>("reflua under stress")
            }
            _ => Self::isolated::<Reference<false, true>>("reflua under stress"),
        }
    }

    /// An engine written in Rust, in a worker process that the harness can stop.
    ///
    /// The worker is a copy of the running executable, so this works from any test binary.
    pub fn isolated<E: Engine + Default + 'static>(name: &str) -> Self {
        let factory: Factory = || Box::new(E::default());
        Self::new(name, move |environment| {
            Box::new(Worker::new(move || worker_command(factory), environment))
        })
    }

    /// An engine that runs on the caller's thread and enforces its own limits, such as one that
    /// wraps another engine.
    pub fn in_process<E: Engine + 'static>(
        name: &str,
        start: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        Self { is_enclosed: false, ..Self::new(name, move |_| Box::new(start())) }
    }

    /// An engine that `wrap` makes of this one, and that runs every script on it.
    pub(crate) fn wrapped<E: Engine + 'static>(
        &self,
        name: &str,
        wrap: impl Fn(Box<dyn Engine>) -> E + Send + Sync + 'static,
    ) -> Self {
        let inner = Arc::clone(&self.starter);
        let starter = Arc::new(move |environment| Box::new(wrap(inner(environment))) as _);
        Self { name: name.into(), command: None, starter, ..self.clone() }
    }

    /// An external command, split like shell words and run without a shell. `{}` stands for the
    /// script, which otherwise comes last.
    ///
    /// # Errors
    ///
    /// The command is tried at once, and refused if it does not run a script that prints a line.
    pub fn command(line: &str) -> Result<Self, CommandError> {
        Self::command_within(line, Limits::default().time, NonZeroUsize::MIN)
    }

    /// [`command`](Self::command), for scripts that will have this much `time` each. A probe may run
    /// `width` of its processes at once.
    pub(crate) fn command_within(
        line: &str,
        time: Duration,
        width: NonZeroUsize,
    ) -> Result<Self, CommandError> {
        let external = External::examine(line, time, width)?;
        let (command, is_enclosed) = (Some(Arc::new(external.clone())), external.has_scratch());
        let spec = Self::new(line, move |environment| Box::new(external.within(environment)));
        Ok(Self { command, is_enclosed, ..spec })
    }

    /// The same command in a process that stays between scripts, if it can be kept so. That is far
    /// quicker, but a script may do there what it would not do alone.
    pub(crate) fn resident(&self) -> Option<Self> {
        let command =
            self.command.clone().filter(|command| !self.is_in_project() && command.can_stay())?;
        let start = move |environment| Box::new(Resident::new(command.within(environment))) as _;
        Some(Self { starter: Arc::new(start), ..self.clone() })
    }

    fn new(
        name: &str,
        starter: impl Fn(Environment) -> Box<dyn Engine> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            command: None,
            starter: Arc::new(starter),
            environment: Environment::default(),
            is_enclosed: true,
            dialect: None,
        }
    }

    /// Says which version of Lua the engine follows, so that no [probe](crate::probe) has to guess.
    #[must_use]
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    pub(crate) fn dialect(&self) -> Option<Dialect> {
        self.dialect
    }

    /// Whether its batches have run in one process, through `load`, and not as files.
    pub(crate) fn loads_batches(&self) -> bool {
        self.command.as_ref().is_some_and(|command| command.has_batched())
    }

    /// Present if the engine is a command.
    pub(crate) fn manners(&self) -> Option<Manners> {
        self.command.as_ref().map(|command| command.manners)
    }

    /// Present if the engine is a command.
    pub(crate) fn answers(&self) -> Option<Arc<Answers>> {
        self.command.as_ref().map(|command| command.answers())
    }

    /// The name for reports: a version, or the command line.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether scripts run in a process and a working folder of their own.
    pub(crate) fn is_enclosed(&self) -> bool {
        self.is_enclosed
    }

    /// The command line, if the engine is an external command.
    pub(crate) fn command_line(&self) -> Option<&str> {
        self.command.is_some().then_some(&self.name)
    }

    /// A hash that changes when the engine is rebuilt. One that is no command is in this executable.
    pub(crate) fn build(&self) -> String {
        static OWN: LazyLock<String> = LazyLock::new(|| {
            build_files::digest(&[std::env::current_exe()
                .unwrap_or_default()
                .display()
                .to_string()])
        });
        let words = self.command_line().and_then(shlex::split);
        words.map_or_else(|| OWN.clone(), |words| build_files::digest(&words))
    }

    /// What a command prints around every script's output, and what is therefore not compared.
    pub(crate) fn banner(&self) -> Option<String> {
        let text = self.command.as_ref()?.banner();
        (!text.is_empty()).then(|| crate::text::visible(&text))
    }

    /// Starts an engine. Its processes start on first use and end when it is dropped.
    pub fn start(&self) -> Box<dyn Engine> {
        (self.starter)(self.environment.clone())
    }

    pub(crate) fn environment(&self) -> &Environment {
        &self.environment
    }

    /// The same engine, finding the modules and files that `other` finds.
    pub(crate) fn in_environment_of(&self, other: &Self) -> Self {
        self.within(other.environment.clone())
    }

    pub(crate) fn within(&self, environment: Environment) -> Self {
        Self { environment, ..self.clone() }
    }

    /// Whether its scripts are a project's own, and run in a copy of that.
    pub(crate) fn is_in_project(&self) -> bool {
        self.environment.invocation.is_some()
    }
}

impl fmt::Debug for EngineSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("EngineSpec").field(&self.name).finish()
    }
}
