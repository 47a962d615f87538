//! Fuel, the memory limit, interrupts and the depth of native calls.

use std::thread;

use reflua::{Error, Function, Lua};

use crate::support::{eval, failure};

/// Every way to go on after an error in `burn()`. None may reach its end.
const ESCAPES: [&str; 12] = [
    "pcall(burn)",
    "while true do pcall(burn) end",
    "xpcall(error, burn)",
    "xpcall(burn, function() escaped = true end)",
    "coroutine.resume(coroutine.create(burn))",
    "pcall(coroutine.wrap(function() pcall(burn) end))",
    "setmetatable({}, {__gc = burn}) collectgarbage()",
    "pcall(function() local _ <close> = setmetatable({}, {__close = burn}) error() end)",
    "local _ <close> = setmetatable({}, {__close = function() escaped = true end}) burn()",
    "load(burn)",
    "pcall(string.gsub, 'x', '.', burn)",
    "pcall(through_rust, burn)",
];

fn lua() -> Lua {
    let lua = Lua::new();
    let through_rust = lua.create_function(|_, f: Function| f.call::<()>(())).unwrap();
    lua.globals().set("through_rust", through_rust).unwrap();
    lua
}

fn try_every_escape(burn: &str, limit: impl Fn(&Lua), is_expected: impl Fn(&Error) -> bool) {
    let lua = lua();
    for escape in ESCAPES {
        limit(&lua);
        let error =
            failure(&lua, &format!("local function burn() {burn} end {escape} escaped = true"));
        assert!(is_expected(&error), "{escape} after {burn} ends in {error}");
        lua.set_fuel(None);
        assert_eq!(eval::<(bool, String)>(&lua, "escaped, ('a'):rep(2)"), (false, "aa".into()));
    }
}

#[test]
fn no_script_escapes_its_fuel() {
    for burn in [
        "while true do end",
        "::again:: goto again",
        "return burn()",
        "string.find(('a'):rep(40), ('a*'):rep(20) .. 'b')",
        "table.move({}, 1, math.maxinteger - 1, 2)",
        "for _ in math.abs, 1 do end",
    ] {
        try_every_escape(
            burn,
            |lua| lua.set_fuel(Some(20_000)),
            |error| matches!(error, Error::OutOfFuel),
        );
    }
}

#[test]
fn no_script_escapes_the_memory_limit() {
    for burn in [
        "local t while true do t = {t} end",
        "local t = {} for i = 1, math.huge do t[i] = i end",
        "local s = 'x' while true do s = s .. s end",
        "string.rep('x', 1e9)",
        "string.gsub(('x'):rep(1e4), '.', ('y'):rep(1e4))",
        "local t = {} for i = 1, math.huge do t[i] = coroutine.create(print) end",
        "burn()",
    ] {
        try_every_escape(
            burn,
            |lua| lua.set_memory_limit(Some(200_000)),
            |error| matches!(error, Error::MemoryLimit),
        );
    }
}

#[test]
fn no_script_escapes_a_stop() {
    let limit = |lua: &Lua| {
        let handle = lua.interrupt_handle();
        let stop = lua.create_function(move |_, ()| {
            thread::scope(|scope| scope.spawn(|| handle.stop()).join().unwrap());
            Ok(())
        });
        lua.globals().set("stop", stop.unwrap()).unwrap();
    };
    try_every_escape("stop() while true do end", limit, |error| matches!(error, Error::Stopped));
}

#[test]
fn an_interrupt_is_an_ordinary_error() {
    let lua = lua();
    let spin: Function =
        eval(&lua, "function() return pcall(function() while true do end end) end");
    lua.interrupt_handle().interrupt();
    let (_, message): (bool, String) = spin.call(()).unwrap();
    assert!(message.ends_with("interrupted!"));
}

#[test]
fn fuel_is_spent_in_proportion_to_the_work() {
    let spent = |turns: u64| {
        let lua = lua();
        lua.set_fuel(Some(1 << 30));
        lua.load("for i = 1, ... do end").call::<()>(turns).unwrap();
        (1 << 30) - lua.fuel().unwrap()
    };
    assert_eq!(spent(200_000) - spent(100_000), spent(300_000) - spent(200_000));
    assert!((100_000..400_000).contains(&spent(100_000)));
}

#[test]
fn garbage_does_not_count_against_the_memory_limit() {
    let lua = lua();
    lua.set_memory_limit(Some(200_000));
    eval::<()>(&lua, "collectgarbage('stop') for i = 1, 1e4 do local _ = {('x'):rep(100)} end");
    (0..10_000).for_each(|_| drop(lua.create_sequence_from([1; 8]).unwrap()));
    assert!(lua.used_memory() < 250_000);
}

#[test]
fn a_state_that_stays_full_can_be_emptied_with_the_limit_lifted() {
    let lua = lua();
    lua.set_memory_limit(Some(200_000));
    assert!(matches!(failure(&lua, "while true do list = {list} end"), Error::MemoryLimit));
    let more = lua.create_sequence_from(vec![vec![0]; 1000]);
    assert!(matches!(more, Err(Error::MemoryLimit)));
    lua.set_memory_limit(None);
    lua.globals().set("list", false).unwrap();
    lua.set_memory_limit(Some(200_000));
    assert_eq!(eval::<i64>(&lua, "#('x'):rep(1e5)"), 100_000);
}

#[test]
fn an_endless_finalizer_does_not_hang_the_closing_of_the_state() {
    let lua = lua();
    lua.set_fuel(Some(20_000));
    eval::<()>(&lua, "kept = setmetatable({}, {__gc = function() while true do end end})");
    assert!(matches!(lua.close(), Err(Error::OutOfFuel)));
}

#[test]
fn unbounded_recursion_is_an_error_on_a_thread_of_two_megabytes() {
    let recursions = [
        "f()",
        "through_rust(f)",
        "string.gsub('x', '.', f)",
        "table.sort({1, 2}, f)",
        "tostring(setmetatable({}, {__tostring = f}))",
        "string.format('%s', setmetatable({}, {__tostring = f}))",
        "table.concat(setmetatable({}, {__index = f}), '', 1, 1)",
        "coroutine.wrap(f)()",
        "error(select(2, load(f)), 0)",
        "package.preload.m = f require 'm'",
        "local _ <close> = setmetatable({}, {__close = f})",
        "assert(load('return ' .. ('function() return '):rep(300)))",
        "assert(load('return ' .. ('{'):rep(300)))",
    ];
    let run = move || {
        for recursion in recursions {
            let error = failure(&lua(), &format!("local function f() {recursion} end f()"));
            let message = error.to_string();
            let is_overflow = message.contains("overflow") || message.contains("error handling");
            assert!(is_overflow, "{recursion} ends in {message}");
        }
    };
    thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}
