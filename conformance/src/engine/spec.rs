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
use super::transform::{Bundles, Rewritten, Transform};
use super::{Answers, CommandError, Engine, Environment, Limits, Manners, Rewriter, SCRIPT_NAME};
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
    is_built_in_oracle: bool,
    dialect: Option<Dialect>,
    transform: Option<Arc<Transform>>,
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
        let spec = Self::new(&oracle.release(), move |environment| match environment.invocation {
            Some(_) => Box::new(External::of_oracle(oracle).within(environment)),
            None => Box::new(Worker::new(serving, environment)),
        });
        Self { is_built_in_oracle: true, ..spec }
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

    /// A tool that rewrites Lua, such as a formatter. Its output runs on the oracle, and must do what
    /// the script itself does there, but for line numbers and the names of locals.
    ///
    /// The function runs in a worker process, as an [`isolated`](Self::isolated) engine does.
    ///
    /// ```
    /// use luadiff::{compare::{Setup, Verdict}, engine::EngineSpec};
    ///
    /// let joiner = EngineSpec::transform("joiner", |source| {
    ///     Ok(source.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }).collect())
    /// });
    /// let mut judge = Setup::new(joiner).judge();
    /// assert_eq!(judge.judge(b"print(1)\nerror('here')"), Verdict::Agree);
    /// assert!(matches!(judge.judge(b"-- one\nprint(1)"), Verdict::Differ(_)));
    /// ```
    pub fn transform(name: &str, rewriter: Rewriter) -> Self {
        Self::of_transform(name, Transform::of_function(rewriter))
    }

    /// A [`transform`](Self::transform) that is a command. It reads standard input or the file `{}`,
    /// and then prints its result, puts that back into `{}`, or writes it to the file `{out}`.
    ///
    /// # Errors
    ///
    /// The command is tried at once, and refused if it spoils a script that prints a line.
    pub fn transform_command(line: &str) -> Result<Self, CommandError> {
        Self::transform_within(line, Limits::default().time)
    }

    /// [`transform_command`](Self::transform_command), for scripts that will have this much `time` each.
    pub(crate) fn transform_within(line: &str, time: Duration) -> Result<Self, CommandError> {
        Transform::of_command(line, time).map(|it| Self::of_transform(line, it))
    }

    fn of_transform(name: &str, transform: Transform) -> Self {
        let spec = Self { name: name.into(), is_built_in_oracle: false, ..Self::oracle() };
        spec.rewriting_by(Arc::new(transform))
    }

    fn rewriting_by(self, transform: Arc<Transform>) -> Self {
        let shared = Arc::clone(&transform);
        let start =
            move |environment| Box::new(Rewritten::new(Arc::clone(&shared), environment)) as _;
        Self { starter: Arc::new(start), transform: Some(transform), ..self }
    }

    /// Also asks of a [`transform`](Self::transform) that a second pass changes nothing.
    ///
    /// # Panics
    ///
    /// If the engine is no transform.
    #[must_use]
    pub fn idempotent(self) -> Self {
        let transform = self.transform.as_ref().expect("only a transform can be idempotent");
        let stricter = Arc::new(transform.idempotent());
        self.rewriting_by(stricter)
    }

    pub(crate) fn is_transform(&self) -> bool {
        self.transform.is_some()
    }

    pub(crate) fn is_idempotent(&self) -> bool {
        self.transform.as_ref().is_some_and(|it| it.is_idempotent())
    }

    /// The same with its output running on `lua`, if it is a transform.
    pub(crate) fn running_on(&self, lua: &Self) -> Self {
        let mut spec = self.clone();
        spec.environment.runner = self.is_transform().then(|| Arc::new(lua.clone()));
        spec
    }

    /// Whether it is quicker if it is [told](Self::announce) which scripts may come.
    pub(crate) fn looks_ahead(&self) -> bool {
        self.transform.as_ref().is_some_and(|it| it.looks_ahead())
    }

    pub(crate) fn announce(&self, upcoming: &[&[u8]]) {
        self.transform.iter().for_each(|it| it.announce(upcoming));
    }

    /// The same command with far fewer starts, if that can be had: a process that stays between
    /// scripts, or a tool that looks ahead. A script may do there what it would not do alone.
    pub(crate) fn resident(&self) -> Option<Self> {
        if let Some(transform) = &self.transform {
            return Some(self.clone().rewriting_by(Arc::new(transform.looking_ahead()?)));
        }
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
            is_built_in_oracle: false,
            dialect: None,
            transform: None,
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

    /// Whether its batches have run in one process, through `load` or as a bundle, and not as files.
    pub(crate) fn loads_batches(&self) -> bool {
        self.command.as_ref().is_some_and(|command| command.has_batched())
            || self.transform.as_ref().is_some_and(|it| it.bundles() != Bundles::Unfit)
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
        let is_tool = self.transform.as_ref().is_some_and(|it| it.is_command());
        (self.command.is_some() || is_tool).then_some(&self.name)
    }

    pub(super) fn is_built_in_oracle(&self) -> bool {
        self.is_built_in_oracle
    }

    /// The name of the file that its scripts run as, without any folder.
    pub(crate) fn script_file(&self) -> Vec<u8> {
        let own = self.environment.invocation.as_ref().and_then(|it| it.script.file_name());
        own.map_or(SCRIPT_NAME.as_bytes(), |name| name.as_encoded_bytes()).to_vec()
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
        let runner = self.environment.runner.clone();
        Self { environment: Environment { runner, ..environment }, ..self.clone() }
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
