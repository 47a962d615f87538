//! A Lua state, from its creation to its closing.

use std::fmt;
use std::io::Write;
use std::rc::{Rc, Weak};

use super::handle::Handle;
use super::state::State;
use super::{Error, Result, StdLib, Table};
use crate::bytecode::Arity;
use crate::chaos;
use crate::dialect::{Change, Dialect};
use crate::heap::{Link, OutOfMemory, Terms, VmValue};
use crate::vm::{Shortcut, Vm};

/// A Lua state. Dropping it [closes](Self::close) it.
///
/// It stays on the thread that made it. It is still usable after any [`Error`] of a script, and
/// after a Rust function that Lua called has panicked: that panic passes every `pcall` and goes on
/// in the host.
///
/// # Panics
/// The methods that return no `Result` panic where the others would return
/// [`Error::StateBusy`] or [`Error::StatePoisoned`].
pub struct Lua {
    pub(super) state: Rc<State>,
    /// False for the copies that handles and Rust functions work with.
    is_owner: bool,
}

/// Makes the host the outermost call, which is where real Lua's tracebacks have `[C]: in ?`.
fn enter_host_frame(vm: &mut Vm) {
    let host = vm.heap.new_native(|call| call.return_nothing(), Shortcut::NONE, &[]);
    let func = vm.stack.top();
    vm.stack.push(host);
    vm.stack.enter_native(host, func, Terms::new(Arity::OPEN, Link::Native));
}

/// The two entries that the manual promises.
fn fill_registry(vm: &mut Vm) -> Result<(), OutOfMemory> {
    let roots = &vm.heap.roots;
    let (registry, main_thread, globals) = (roots.registry, roots.main_thread, roots.globals);
    let entries: &[VmValue] = if vm.has(Change::RegistryLayout) {
        &[false.into(), globals.into(), main_thread.into()]
    } else {
        &[main_thread.into(), globals.into()]
    };
    registry.set_list(&mut vm.heap, 0, entries)
}

impl Lua {
    /// A state of Lua 5.4 with every standard library.
    pub fn new() -> Self {
        Self::new_with(StdLib::ALL)
    }

    /// A state of Lua 5.4 with the basic functions and the given libraries.
    pub fn new_with(libraries: StdLib) -> Self {
        Self::with_dialect(Dialect::default(), libraries)
    }

    /// [`Self::new_with`] for any version of Lua.
    pub fn with_dialect(dialect: Dialect, libraries: StdLib) -> Self {
        let mut vm = Vm::new(dialect);
        enter_host_frame(&mut vm);
        fill_registry(&mut vm).expect("there is memory for a new state");
        let lua = Self { state: State::new(vm), is_owner: true };
        lua.load_std_libs(StdLib::BASE | libraries).expect("there is memory for a new state");
        lua
    }

    pub(super) fn borrowed(state: &Weak<State>) -> Result<Self> {
        Ok(Self { state: state.upgrade().ok_or(Error::StateDropped)?, is_owner: false })
    }

    /// Runs what cannot fail in a state that can be entered.
    #[track_caller]
    pub(crate) fn access<T>(&self, body: impl FnOnce(&mut Vm) -> T) -> T {
        match self.state.enter(|vm| Ok(body(vm))) {
            Ok(result) => result,
            Err(error) => panic!("{error}"),
        }
    }

    /// The version of Lua that it runs.
    pub fn dialect(&self) -> Dialect {
        self.state.dialect
    }

    /// The table of global variables.
    pub fn globals(&self) -> Table {
        self.access(|vm| Table(Handle::new(self, vm, vm.heap.roots.globals)))
    }

    /// The registry: a table that scripts can reach only through the debug library.
    pub fn registry(&self) -> Table {
        self.access(|vm| Table(Handle::new(self, vm, vm.heap.roots.registry)))
    }

    /// Sends what `print` and `io.stdout` write to `output`, and not to the standard output.
    pub fn set_output(&self, output: impl Write + 'static) {
        let mut previous = self.access(|vm| std::mem::replace(&mut vm.output, Box::new(output)));
        // As in real Lua, output that cannot be written is lost.
        let _ = previous.flush();
    }

    /// Writes out what scripts have left in the output's buffer.
    pub fn flush(&self) -> Result<()> {
        self.state.enter(|vm| Ok(vm.output.flush()?))
    }

    /// Turns the messages of `warn`, which go to the standard error, on or off. They start off.
    pub fn set_warnings(&self, enabled: bool) {
        self.access(|vm| vm.warnings.enabled = enabled);
    }

    /// Frees all garbage and runs its finalizers, as `collectgarbage()` does.
    pub fn gc_collect(&self) -> Result<()> {
        self.state.enter(|vm| {
            vm.heap.collect_fully(&mut vm.stack);
            self.state.protect(vm, Vm::run_finalizers)
        })
    }

    /// From now on makes other legal choices where the manual leaves one. See [`chaos`].
    /// The next chunk to be loaded is the script whose lines are reported.
    pub fn set_chaos(&self, plan: chaos::Plan) {
        self.access(|vm| vm.start_chaos(plan));
    }

    /// The choices made since [`Self::set_chaos`].
    pub fn chaos_record(&self) -> chaos::Record {
        self.access(|vm| vm.chaos_record())
    }

    /// From now on collects after every allocation and moves the stack at every call, so that the
    /// assertions of the `checked` feature meet any stale pointer. Scripts get far slower.
    #[cfg(feature = "checked")]
    pub fn stress(&self) {
        self.access(Vm::stress);
    }

    /// Runs the pending finalizers, flushes the output and frees the state, as dropping it does.
    /// The error is that of a finalizer which met a limit or called `os.exit`.
    pub fn close(mut self) -> Result<()> {
        self.shut_down()
    }

    fn shut_down(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_owner) {
            return Ok(());
        }
        // A second panic, from a finalizer, would abort the process.
        let finalizes = !self.state.exited_abruptly.get() && !std::thread::panicking();
        self.state.enter(|vm| {
            let outcome = if finalizes { self.finalize(vm) } else { Ok(()) };
            vm.flush_files();
            outcome
        })
    }

    /// A finalizer that calls `os.exit` and asks for closing leaves the others their turn.
    fn finalize(&self, vm: &mut Vm) -> Result<()> {
        let mut outcome = self.state.protect(vm, Vm::finalize_all);
        while let Err(Error::Exit { close: true, .. }) = outcome {
            let Err(next) = self.state.protect(vm, Vm::run_finalizers) else { break };
            outcome = Err(next);
        }
        outcome
    }
}

impl Default for Lua {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Lua {
    fn drop(&mut self) {
        let _ = self.shut_down();
    }
}

impl fmt::Debug for Lua {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Lua({:p})", self.state)
    }
}
