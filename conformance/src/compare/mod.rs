//! From outcomes to a verdict.
//!
//! A [`Setup`] says what is compared with what, and gives each thread its own [`Judge`]. The judge
//! calls something a difference only when it shows again and Lua specifies the oracle's side of it.

mod build;
mod c_library;
mod confirm;
mod extensions;
mod judge;
mod mask;
mod message;
pub(crate) mod metamorphic;
mod oracle;
mod oracle_faults;
mod outcomes;
mod rewriting;
mod set_aside;
mod severity;
mod title;
mod unspecified;
mod verdict;
mod wait;
mod wording;

use std::sync::Arc;

pub use judge::Judge;
pub(crate) use judge::{Trial, Way};
pub(crate) use oracle::{Expectation, Oracle};
pub(crate) use oracle_faults::ORACLE_FAULTS;
#[cfg(test)]
pub(crate) use outcomes::difference;
pub(crate) use set_aside::Judged;
pub use severity::Severity;
pub(crate) use severity::differ_in_digits;
pub(crate) use title::subject::of as subject_of;
pub(crate) use verdict::readable_line;
pub use verdict::{Difference, DifferenceKind, Doubt, Verdict};
pub(crate) use wait::{RUNS, Wait};

use crate::engine::{
    Confined, Engine, EngineSpec, Environment, Limits, Sandboxed, Writable, templates_for,
};
use crate::generate::Dialect;
use crate::mutate::Corpus;
use crate::profile::Profile;

/// Two engines and the terms on which they are compared. It can be shared between threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The engine that is right.
    pub oracle: EngineSpec,
    /// The engine under test.
    pub target: EngineSpec,
    /// An older build of the target.
    pub(crate) baseline: Option<EngineSpec>,
    /// What the target supports.
    pub profile: Profile,
    /// What one script may use on either engine.
    pub limits: Limits,
    /// Whether a script that changes files or starts processes is stopped before it does, in the
    /// oracle. Its verdict is then [`Doubt::Blocked`], and the target never sees it.
    pub sandbox: bool,
    /// Whether it may still change the files in its scratch folder, if each engine has one.
    pub(crate) has_own_files: bool,
    /// The tests that the scripts are mutants of. Such a script is stopped in every run on either
    /// engine.
    pub(crate) corpus: Option<Arc<Corpus>>,
}

impl Setup {
    /// Holds `target` to all of real Lua 5.4, with the default limits and no sandbox.
    pub fn new(target: EngineSpec) -> Self {
        Self {
            oracle: EngineSpec::oracle(),
            target,
            baseline: None,
            profile: Profile::unprobed(Dialect::default()),
            limits: Limits::default(),
            sandbox: false,
            has_own_files: false,
            corpus: None,
        }
    }

    /// The same for another version of Lua, with the built-in oracle of that version.
    pub fn for_dialect(target: EngineSpec, dialect: Dialect) -> Self {
        let profile = Profile::unprobed(dialect);
        Self { oracle: EngineSpec::oracle_for(dialect), profile, ..Self::new(target) }
    }

    /// The same for mutants of `corpus`. Both engines find its modules and those in `LUA_PATH`,
    /// and no others.
    pub(crate) fn with_corpus(self, corpus: Corpus) -> Self {
        let folders = corpus.module_folders();
        let given = std::env::var("LUA_PATH").unwrap_or_default();
        let given = given.split(';').filter(|it| !it.is_empty()).map(str::to_owned);
        let path: Vec<_> = folders.iter().map(|it| templates_for(it)).chain(given).collect();
        let environment =
            Environment::default().with("LUA_PATH", path.join(";")).with("LUA_CPATH", "./?.none");
        Self { has_own_files: true, corpus: Some(Arc::new(corpus)), ..self.within(&environment) }
    }

    pub(crate) fn within(&self, environment: &Environment) -> Self {
        let within = |spec: &EngineSpec| spec.within(environment.clone());
        let [oracle, target] = [&self.oracle, &self.target].map(within);
        Self { oracle, target, baseline: self.baseline.as_ref().map(within), ..self.clone() }
    }

    /// The same for cut programs, in which the name of a file of their own may have become another's.
    pub(crate) fn for_shrinking(self) -> Self {
        Self { sandbox: true, has_own_files: true, ..self }
    }

    /// Whether each engine has a process and a working folder that no script can do harm to.
    pub(crate) fn is_enclosed(&self) -> bool {
        [&self.oracle, &self.target].into_iter().chain(&self.baseline).all(EngineSpec::is_enclosed)
    }

    pub(crate) fn writable(&self) -> Writable {
        if self.has_own_files && self.is_enclosed() { Writable::Scratch } else { Writable::Nothing }
    }

    fn start(&self, spec: &EngineSpec) -> Box<dyn Engine> {
        let writable = self.writable();
        let confined = |spec: &EngineSpec| match self.corpus {
            Some(_) => spec.wrapped(spec.name(), move |engine| Confined::new(engine, writable)),
            None => spec.clone(),
        };
        // A tool must not get to rewrite the sandbox.
        if spec.is_transform() { spec.running_on(&confined(&self.oracle)) } else { confined(spec) }
            .start()
    }

    /// The target as a judge has it, for whoever runs scripts on it without one.
    pub(crate) fn ready_target(&self) -> EngineSpec {
        self.target.running_on(&self.oracle)
    }

    fn start_oracle(&self, spec: &EngineSpec) -> Box<dyn Engine> {
        match self.sandbox && self.corpus.is_none() {
            true => Box::new(Sandboxed::new(spec, self.writable())),
            false => self.start(spec),
        }
    }

    /// A judge with engines of its own, for one thread.
    pub fn judge(&self) -> Judge {
        Judge::new(self)
    }
}
