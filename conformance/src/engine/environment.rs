//! How the surroundings of an engine's processes differ from the harness's.

use std::ffi::OsString;
use std::process::Command;
use std::sync::Arc;

use super::EngineSpec;
use super::project::{IN_PROJECT, Invocation};

#[derive(Clone, Debug, Default)]
pub(crate) struct Environment {
    pub(super) variables: Vec<(&'static str, OsString)>,
    /// Without one, each script runs as `script.lua` in an empty folder.
    pub(super) invocation: Option<Arc<Invocation>>,
    /// Whether a sanitizer is to show itself.
    pub(super) asks_for_help: bool,
    /// The Lua that runs a tool's output.
    pub(super) runner: Option<Arc<EngineSpec>>,
}

impl Environment {
    pub(crate) fn with(mut self, name: &'static str, value: impl Into<OsString>) -> Self {
        self.variables.push((name, value.into()));
        self
    }

    pub(crate) fn running(self, invocation: Invocation) -> Self {
        Self { invocation: Some(Arc::new(invocation)), ..self }
    }

    pub(super) fn apply(&self, command: &mut Command) {
        for (name, _) in std::env::vars_os() {
            let begins = |start: &str| name.as_encoded_bytes().starts_with(start.as_bytes());
            // Lua prefers `LUA_PATH_5_4` and the like to the plain name.
            let is_replaced =
                self.variables.iter().any(|(own, _)| own.starts_with("LUA_") && begins(own));
            // Start-up code would run on one side only, and backtraces make every panic slow.
            if is_replaced || begins("LUA_INIT") || name == "RUST_BACKTRACE" || name == IN_PROJECT {
                command.env_remove(name);
            }
        }
        super::sanitizer::configure(command, self.asks_for_help);
        command.envs(self.variables.iter().cloned());
    }
}

/// The templates of `package.path` that find the modules in `folder`.
pub(crate) fn templates_for(folder: &std::path::Path) -> String {
    format!("{0}/?.lua;{0}/?/init.lua", folder.display())
}
