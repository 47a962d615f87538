//! Rust closures as Lua functions. No panic of theirs unwinds through the VM.

use std::any::Any;
use std::cell::RefCell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::rc::{Rc, Weak};

use super::function::push_many;
use super::handle::Handle;
use super::state::State;
use super::value::import_all;
use super::value::string_bytes;
use super::{
    ConversionError, Error, FromLuaMulti, Function, IntoLuaMulti, Lua, MultiValue, Result,
};
use crate::vm::{Call, Halt, NativeResult, Returns, Shortcut};

/// A value of the host's inside a userdata. Shared, so that it outlasts the userdata while in use.
pub(super) struct Hosted(pub(super) Option<Rc<dyn Any>>);

impl Drop for Hosted {
    /// The collector cannot be unwound, so a panic here ends with the message of the panic hook.
    fn drop(&mut self) {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.0 = None)) {
            mem::forget(payload);
        }
    }
}

/// How a Rust function failed.
pub(super) enum Failure {
    /// Its arguments did not convert.
    Arguments(Error),
    Body(Error),
}

pub(super) type Body = Box<dyn Fn(&Lua, MultiValue) -> Result<MultiValue, Failure>>;

struct Callback {
    state: Weak<State>,
    body: Body,
}

/// Gives a typed function the one signature that all have.
pub(super) fn erase<A: FromLuaMulti, R: IntoLuaMulti>(
    function: impl Fn(&Lua, A) -> Result<R> + 'static,
) -> Body {
    Box::new(move |lua, args| {
        let args = A::from_lua_multi(args, lua).map_err(Failure::Arguments)?;
        function(lua, args).and_then(|results| results.into_lua_multi(lua)).map_err(Failure::Body)
    })
}

impl Lua {
    /// A Lua function that runs a Rust closure, which may call back into Lua.
    ///
    /// An argument that does not convert raises `bad argument #1 to 'name' (...)`. A handle that
    /// the closure holds keeps its object alive for as long as the function lives; if that object
    /// leads back to the function, both last as long as the state.
    ///
    /// ```
    /// let lua = reflua::Lua::new();
    /// let divide = lua.create_function(|_, (a, b): (i64, i64)| match a.checked_div(b) {
    ///     Some(quotient) => Ok((quotient, a % b)),
    ///     None => Err(reflua::Error::external("cannot divide")),
    /// })?;
    /// assert_eq!(divide.call::<(i64, i64)>((7, 2))?, (3, 1));
    /// # Ok::<(), reflua::Error>(())
    /// ```
    pub fn create_function<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        function: impl Fn(&Lua, A) -> Result<R> + 'static,
    ) -> Result<Function> {
        self.create_callback(erase(function))
    }

    /// [`Self::create_function`] for a closure that changes what it holds. Calling it while it is
    /// running is [`Error::Borrowed`].
    pub fn create_function_mut<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        function: impl FnMut(&Lua, A) -> Result<R> + 'static,
    ) -> Result<Function> {
        let function = RefCell::new(function);
        self.create_function(move |lua, args| {
            function.try_borrow_mut().map_err(|_| Error::Borrowed)?(lua, args)
        })
    }

    pub(super) fn create_callback(&self, body: Body) -> Result<Function> {
        let size = size_of::<Callback>() + size_of_val(&*body);
        let hosted = Hosted(Some(Rc::new(Callback { state: Rc::downgrade(&self.state), body })));
        self.state.create(|vm| {
            let callback = vm.heap.new_userdata_owning(hosted, size);
            let function = vm.heap.new_native(run_callback, Shortcut::NONE, &[callback.into()]);
            Ok(Function(Handle::new(self, vm, function)))
        })
    }
}

fn run_callback(call: &mut Call<'_>) -> NativeResult {
    // The debug library can replace the upvalue, even while the closure runs.
    let userdata = call.upvalue(0).as_userdata();
    let hosted = Hosted(userdata.and_then(|userdata| userdata.data::<Hosted>()?.0.clone()));
    let callback = hosted.0.as_deref().and_then(<dyn Any>::downcast_ref::<Callback>);
    let Some((callback, Ok(lua))) = callback.map(|found| (found, Lua::borrowed(&found.state)))
    else {
        return Err(call.error("the upvalue of a Rust function has been replaced"));
    };
    call.vm.charge_bytes(string_bytes(call.args()))?;
    let args = lua.export_all(call.vm, call.args())?;
    let run = AssertUnwindSafe(|| (callback.body)(&lua, args));
    let outcome = lua.state.vm.lend(call.vm, || panic::catch_unwind(run));
    assert!(!lua.state.poisoned.get(), "{}", Error::StatePoisoned);
    match outcome {
        Ok(Ok(results)) => return_results(call, &lua, &results),
        Ok(Err(Failure::Arguments(Error::Conversion(ConversionError {
            problem,
            position: Some(position),
        })))) => Err(call.arg_error(position, problem)),
        Ok(Err(Failure::Arguments(error) | Failure::Body(error))) => {
            Err(lua.state.raise(call.vm, &error))
        }
        Err(payload) => {
            lua.state.panic.set(Some(payload));
            Err(Halt::Stopped.into())
        }
    }
}

fn return_results(call: &mut Call<'_>, lua: &Lua, results: &MultiValue) -> NativeResult {
    let results = import_all(call.vm, results).map_err(|error| lua.state.raise(call.vm, &error))?;
    push_many(call.vm, &results, "too many results")?;
    Ok(Returns::Top(results.len()))
}
