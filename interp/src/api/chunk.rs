//! Loading source text and binary chunks.

use std::path::Path;

use super::handle::Handle;
use super::{Error, FromLuaMulti, Function, IntoLuaMulti, Lua, Result, ScriptError, Table};
use crate::heap;
use crate::stdlib::chunk_of_file;
use crate::text::until_zero;
use crate::vm::{self, LoadMode, Vm};

/// The kind of chunk to accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChunkMode {
    /// Source text.
    Text,
    /// What `string.dump` made in this version of reflua.
    Binary,
}

/// A chunk that is yet to be compiled.
#[derive(Debug)]
#[must_use = "a chunk does nothing until it is run or made a function"]
pub struct Chunk<'a> {
    lua: &'a Lua,
    source: &'a [u8],
    name: Option<Vec<u8>>,
    mode: Option<ChunkMode>,
    environment: Option<Table>,
}

impl Lua {
    /// A chunk of source text or a binary one. Messages quote its start, unless it is given a name.
    pub fn load<'a>(&'a self, chunk: &'a (impl AsRef<[u8]> + ?Sized)) -> Chunk<'a> {
        Chunk { lua: self, source: chunk.as_ref(), name: None, mode: None, environment: None }
    }

    /// [`Self::load`] for the contents of a file: a byte-order mark and a `#!` line are skipped.
    pub fn load_file_contents<'a>(&'a self, contents: &'a [u8]) -> Chunk<'a> {
        self.load(chunk_of_file(contents))
    }

    /// Compiles a file, as `loadfile` does.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<Function> {
        let path = path.as_ref().as_os_str().as_encoded_bytes();
        self.compile(None, |vm, environment| vm.load_file(Some(path), LoadMode::ANY, environment))
    }

    /// Compiles the standard input, as `loadfile()` does.
    pub fn load_stdin(&self) -> Result<Function> {
        self.compile(None, |vm, environment| vm.load_file(None, LoadMode::ANY, environment))
    }

    fn compile(
        &self,
        environment: Option<&Table>,
        load: impl FnOnce(&mut Vm, heap::VmValue) -> vm::VmResult<Result<heap::VmValue, heap::VmValue>>,
    ) -> Result<Function> {
        self.state.create(|vm| {
            let environment = match environment {
                Some(table) => table.0.value(vm)?,
                None => vm.heap.roots.globals.into(),
            };
            match self.state.protect(vm, |vm| load(vm, environment))? {
                Ok(function) => Ok(Function(Handle::new(self, vm, function))),
                Err(message) => {
                    let message = message.as_str().expect("no handler has changed the message");
                    Err(Error::Load(ScriptError::with_message(message.bytes())))
                }
            }
        })
    }
}

impl Chunk<'_> {
    /// Names it as `load` does: `@path` for a file, `=name` for a name that is shown as it is.
    pub fn set_name(self, name: impl AsRef<[u8]>) -> Self {
        Self { name: Some(name.as_ref().into()), ..self }
    }

    /// Accepts only one kind of chunk.
    pub fn set_mode(self, mode: ChunkMode) -> Self {
        Self { mode: Some(mode), ..self }
    }

    /// Gives it a table of its own for global variables.
    pub fn set_environment(self, environment: Table) -> Self {
        Self { environment: Some(environment), ..self }
    }

    /// Runs it.
    pub fn exec(self) -> Result<()> {
        self.call(())
    }

    /// Runs it with `args` as `...`, and gives its results.
    pub fn call<R: FromLuaMulti>(self, args: impl IntoLuaMulti) -> Result<R> {
        self.into_function()?.call(args)
    }

    /// Gives its values if it is a list of expressions, and else the results of running it.
    pub fn eval<R: FromLuaMulti>(self) -> Result<R> {
        match self.compile(&[b"return ", self.source].concat()) {
            Err(Error::Load(_)) => self.call(()),
            as_expression => as_expression?.call(()),
        }
    }

    /// Compiles it.
    pub fn into_function(self) -> Result<Function> {
        self.compile(self.source)
    }

    fn compile(&self, source: &[u8]) -> Result<Function> {
        let name = until_zero(self.name.as_deref().unwrap_or(self.source));
        let mode = match self.mode {
            None => LoadMode::ANY,
            Some(ChunkMode::Text) => LoadMode(b"t"),
            Some(ChunkMode::Binary) => LoadMode(b"b"),
        };
        self.lua.compile(self.environment.as_ref(), |vm, env| vm.load(source, name, mode, env))
    }
}
