//! What safe code could try in order to break the interpreter.

use std::cell::RefCell;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use reflua::{Error, Function, Lua, Result, Table, UserData, Value};

use crate::support::{eval, failure, lua};

/// Runs a closure when it is dropped.
struct Trap(Box<dyn Fn()>);

impl UserData for Trap {}

impl Drop for Trap {
    fn drop(&mut self) {
        self.0();
    }
}

struct TrappedOutput(Box<dyn Fn()>);

impl Write for TrappedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type Outcomes = Rc<RefCell<Vec<Result<()>>>>;

/// A closure that writes to a table of `lua`, and what came of each try.
fn writer(lua: &Lua) -> (Box<dyn Fn()>, Outcomes) {
    let (table, outcomes) = (lua.create_table().unwrap(), Outcomes::default());
    let record = Rc::clone(&outcomes);
    (Box::new(move || record.borrow_mut().push(table.clone().set(1, 1))), outcomes)
}

#[test]
fn a_handle_keeps_its_object_alive_and_no_longer() {
    let lua = lua();
    let table: Table =
        eval(&lua, "local t = {'held'} weak = setmetatable({t}, {__mode = 'v'}) return t");
    lua.gc_collect().unwrap();
    assert_eq!(table.get::<String>(1).unwrap(), "held");
    assert_eq!(eval::<Table>(&lua, "weak[1]"), table);
    drop(table);
    lua.gc_collect().unwrap();
    assert_eq!(eval::<Value>(&lua, "weak[1]"), Value::Nil);
}

#[test]
fn a_handle_is_refused_by_another_state() {
    let (lua, other) = (lua(), lua());
    let foreign = other.create_table().unwrap();
    assert!(matches!(lua.globals().set("t", &foreign), Err(Error::ForeignHandle)));
    let chunk = lua.load("").set_environment(foreign.clone());
    assert!(matches!(chunk.exec(), Err(Error::ForeignHandle)));
    let leak = lua.create_function(move |_, ()| Ok(foreign.clone())).unwrap();
    assert_eq!(leak.call::<()>(()).unwrap_err().to_string(), Error::ForeignHandle.to_string());
}

#[test]
fn a_handle_that_outlives_its_state_is_an_error() {
    let (table, function): (Table, Function) = eval(&lua(), "{1}, print");
    assert!(matches!(function.call::<()>(()), Err(Error::StateDropped)));
    assert!(matches!(
        table.pairs::<Value, Value>().collect::<Vec<_>>()[..],
        [Err(Error::StateDropped)]
    ));
}

#[test]
fn a_rust_function_may_drop_its_own_state() {
    let owner = Rc::new(RefCell::new(Some(lua())));
    let script: Function = {
        let (lua, owner) = (owner.borrow(), Rc::clone(&owner));
        let lua = lua.as_ref().unwrap();
        let close = lua.create_function(move |_, ()| owner.take().map_or(Ok(()), Lua::close));
        lua.globals().set("close", close.unwrap()).unwrap();
        eval(lua, "function() local t = {5} close() collectgarbage() return t[1] end")
    };
    assert_eq!(script.call::<i64>(()).unwrap(), 5);
    assert!(matches!(script.call::<i64>(()), Err(Error::StateDropped)));
}

#[test]
fn a_panic_passes_every_pcall_and_leaves_the_state_usable() {
    let lua = lua();
    let explode = lua.create_function(|_, ()| -> Result<()> { panic!("boom") }).unwrap();
    let call = lua.create_function(|_, f: Function| f.call::<()>(())).unwrap();
    let script = "local explode, call = ...
        pcall(call, coroutine.wrap(function() pcall(table.sort, {1, 2}, explode) end)) went_on = true";
    let run = AssertUnwindSafe(|| lua.load(script).call::<()>((explode, call)));
    assert_eq!(catch_unwind(run).unwrap_err().downcast_ref(), Some(&"boom"));
    assert!(!eval::<bool>(&lua, "went_on"));
}

#[test]
fn a_drop_finds_the_state_busy() {
    let lua = lua();
    let (write, outcomes) = writer(&lua);
    drop(lua.create_userdata(Trap(write)).unwrap());
    eval::<()>(&lua, "collectgarbage()");
    assert!(matches!(outcomes.borrow()[..], [Err(Error::StateBusy)]));
}

#[test]
fn a_panic_in_a_drop_does_not_stop_the_collector() {
    let lua = lua();
    for _ in 0..2 {
        drop(lua.create_userdata(Trap(Box::new(|| panic!("in drop")))).unwrap());
    }
    assert_eq!(eval::<i64>(&lua, "collectgarbage() collectgarbage() return 1"), 1);
}

#[test]
fn the_output_finds_the_state_busy() {
    let lua = lua();
    let (write, outcomes) = writer(&lua);
    lua.set_output(TrappedOutput(write));
    eval::<()>(&lua, "print()");
    assert!(matches!(outcomes.borrow()[..], [Err(Error::StateBusy)]));
}

#[test]
fn a_panic_in_the_output_poisons_the_state_even_if_it_is_caught() {
    let lua = lua();
    lua.set_output(TrappedOutput(Box::new(|| panic!("in write"))));
    let catch = lua.create_function(|_, f: Function| {
        Ok(catch_unwind(AssertUnwindSafe(|| f.call::<()>(()))).is_ok())
    });
    let run = AssertUnwindSafe(|| lua.load("(...)(print)").call::<()>(catch.unwrap()));
    assert!(catch_unwind(run).is_err());
    assert!(matches!(failure(&lua, ""), Error::StatePoisoned));
}

#[test]
fn a_closure_survives_the_loss_of_its_upvalue() {
    let lua = lua();
    let text = "still here".to_owned();
    let f = lua.create_function(move |_, g: Function| g.call::<()>(()).map(|()| text.clone()));
    lua.globals().set("f", f.unwrap()).unwrap();
    let replace = "f(function() debug.setupvalue(f, 1, io.stdout) collectgarbage() end)";
    assert_eq!(eval::<String>(&lua, replace), "still here");
    assert!(failure(&lua, "f(print)").to_string().ends_with("has been replaced"));
}

#[test]
fn a_closure_that_changes_its_captures_cannot_be_entered_twice() {
    let lua = lua();
    let mut calls = 0;
    let count = lua.create_function_mut(move |_, inner: Option<Function>| {
        calls += 1;
        inner.map_or(Ok(calls), |inner| inner.call(()))
    });
    let count = count.unwrap();
    assert_eq!(count.call::<i64>(&count).unwrap_err().to_string(), Error::Borrowed.to_string());
    assert_eq!(count.call::<i64>(()).unwrap(), 2);
}

#[test]
fn a_finalizer_can_match_a_pattern_while_its_thread_ends() {
    thread_local! {
        static STATE: reflua::Lua = reflua::Lua::new();
    }
    let script =
        "kept = setmetatable({}, {__gc = function() ('a'):match 'a+' end}) ;('b'):match 'b+'";
    std::thread::spawn(move || STATE.with(|lua| lua.load(script).exec().unwrap())).join().unwrap();
}

#[test]
fn an_error_outlives_a_closing_method_that_clears_every_slot() {
    let script = "
        local seen, alive = setmetatable({}, {__mode = 'v'})
        local function clear_slots()
          for level = 3, 9 do
            for slot = 1, debug.getinfo(level) and 20 or 0 do
              local _, value = debug.getlocal(level, slot)
              if value and value == seen[1] then debug.setlocal(level, slot, nil) end
            end
          end
        end
        local function forget(_, e)
          e = nil
          clear_slots()
          collectgarbage()
          alive = seen[1] ~= nil
        end
        local function remember(e) seen[1] = e return e end
        load(function()
          local _ <close> = setmetatable({}, {__close = forget})
          error(remember {})
        end)
        return alive";
    assert!(eval::<bool>(&lua(), script));
}
