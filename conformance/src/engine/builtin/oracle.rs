//! Real Lua, run the way its own `lua` command runs a script.
//!
//! This uses mlua's raw bindings, because its safe layer replaces `pcall` and `xpcall`, rewrites
//! error values and uses up C stack levels. Output goes to the C library's standard output, so the
//! engine belongs in a worker process, which captures that.
//!
//! Lua errors are `longjmp`s: no frame that one may cross holds a value with a destructor.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr;

use mlua::ffi::{self, lua_State};

use crate::engine::{Ending, Engine, Limits, Outcome, script};
use crate::syntax::chunk_of;

const CHUNK_NAME: &CStr = c"@script.lua";

#[derive(Default)]
pub(in crate::engine) struct RealLua;

/// The release that mlua has vendored, such as `Lua 5.4.9`.
pub(in crate::engine) fn release() -> String {
    unsafe extern "C" {
        static lua_ident: c_char;
    }
    // SAFETY: Lua's header declares this constant string: `$LuaVersion: Lua 5.4.9  Copyright ...`.
    let identity = unsafe { CStr::from_ptr(&raw const lua_ident) }.to_string_lossy();
    identity.split(' ').skip(1).take(2).collect::<Vec<_>>().join(" ")
}

/// Runs a script in this process, with no limits and with output going to standard output.
pub(crate) fn run_real_lua_here(source: &[u8]) -> Ending {
    RealLua.run(source, &Limits::default()).ending
}

/// What passes between [`RealLua::run`] and the function that it has Lua call.
struct Job<'a> {
    chunk: &'a [u8],
    compiled: bool,
    succeeded: bool,
}

impl Engine for RealLua {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        let mut job = Job { chunk: chunk_of(source), compiled: false, succeeded: false };
        // SAFETY: the state is checked for null, used on this thread only and closed last. The two
        // pushes fit a fresh stack and cannot fail. `job` outlives the call that receives it.
        let message = unsafe {
            let state = ffi::luaL_newstate();
            if state.is_null() {
                return Outcome::not_run("no memory for a Lua state");
            }
            ffi::lua_gc(state, ffi::LUA_GCSTOP);
            ffi::lua_pushcfunction(state, run_job);
            ffi::lua_pushlightuserdata(state, (&raw mut job).cast());
            ffi::lua_pcall(state, 1, 1, 0);
            let message = script::reported(&string_on_top(state));
            ffi::lua_close(state);
            message
        };
        reset_c_library();
        let ending = match job {
            Job { succeeded: true, .. } => Ending::Returned,
            Job { compiled: true, .. } => Ending::RuntimeError(message),
            Job { .. } => Ending::CompileError(message),
        };
        Outcome::new([], ending)
    }
}

/// Sets up the state and runs the [`Job`] that is its argument. Returns the error message, if any.
///
/// `lua` also runs a script from inside one C function, so the script finds the same call levels.
unsafe extern "C-unwind" fn run_job(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this in protected mode with 20 free stack slots, and the argument points
    // to a job that nothing else uses meanwhile.
    unsafe {
        let job = &mut *ffi::lua_touserdata(state, 1).cast::<Job>();
        ffi::luaL_openlibs(state);
        set_arguments(state);
        ffi::lua_gc(state, ffi::LUA_GCRESTART);
        ffi::lua_gc(state, ffi::LUA_GCGEN, 0, 0);
        ffi::lua_pushcfunction(state, describe_error);
        let (text, length) = (job.chunk.as_ptr().cast(), job.chunk.len());
        job.compiled = ffi::luaL_loadbufferx(state, text, length, CHUNK_NAME.as_ptr(), ptr::null())
            == ffi::LUA_OK;
        job.succeeded = job.compiled && ffi::lua_pcall(state, 0, 0, -2) == ffi::LUA_OK;
    }
    1
}

/// Sets the global `arg` as for the command line `lua script.lua`.
unsafe fn set_arguments(state: *mut lua_State) {
    // SAFETY: the caller is in protected mode and has two free stack slots.
    unsafe {
        ffi::lua_createtable(state, 0, 2);
        ffi::lua_pushstring(state, c"lua".as_ptr());
        ffi::lua_rawseti(state, -2, -1);
        ffi::lua_pushstring(state, CHUNK_NAME[1..].as_ptr());
        ffi::lua_rawseti(state, -2, 0);
        ffi::lua_setglobal(state, c"arg".as_ptr());
    }
}

/// The message handler: turns an error value into the text that `lua` reports for it.
///
/// The traceback is not compared, but `__close` metamethods get it with the message.
unsafe extern "C-unwind" fn describe_error(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this with the error value as its one argument and 20 free stack slots.
    // The format takes one C string, and `text` stays on the stack while it is read.
    unsafe {
        let mut text = ffi::lua_tolstring(state, 1, ptr::null_mut());
        let describes_itself = text.is_null()
            && ffi::luaL_callmeta(state, 1, c"__tostring".as_ptr()) != 0
            && ffi::lua_type(state, -1) == ffi::LUA_TSTRING;
        if !describes_itself {
            if text.is_null() {
                let format = c"(error object is a %s value)";
                text = ffi::lua_pushfstring(state, format.as_ptr(), ffi::luaL_typename(state, 1));
            }
            ffi::luaL_traceback(state, state, text, 1);
        }
    }
    1
}

/// The string on top of the stack, up to its first zero byte, or else nothing.
unsafe fn string_on_top(state: *mut lua_State) -> Vec<u8> {
    // SAFETY: the caller has a value on the stack. Reading a string neither allocates nor raises,
    // and Lua ends every string with a zero byte.
    unsafe {
        if ffi::lua_type(state, -1) != ffi::LUA_TSTRING {
            return Vec::new();
        }
        CStr::from_ptr(ffi::lua_tolstring(state, -1, ptr::null_mut())).to_bytes().to_vec()
    }
}

/// Does for the next script what the end of the process would have done.
fn reset_c_library() {
    // SAFETY: a null stream means all streams. A process that runs real Lua has one thread, so
    // nothing reads the locale while it changes.
    unsafe {
        libc::fflush(ptr::null_mut());
        libc::setlocale(libc::LC_ALL, c"C".as_ptr());
    }
}
