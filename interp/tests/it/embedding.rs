//! States, chunks, values, tables, functions and coroutines.

use std::collections::{BTreeMap, HashMap};

use reflua::{
    ChunkMode, Error, Function, Lua, LuaString, MultiValue, StdLib, Table, Thread, ThreadStatus,
    Value, Variadic,
};

use crate::support::{Output, eval, failure, lua};

#[test]
fn only_the_chosen_libraries_are_opened() {
    let lua = Lua::new_with(StdLib::MATH | StdLib::STRING);
    let present = "math ~= nil, ('x').rep ~= nil, print ~= nil, io ~= nil, require ~= nil";
    assert_eq!(eval::<Variadic<bool>>(&lua, present).0, [true, true, true, false, false]);
    lua.load_std_libs(StdLib::PACKAGE).unwrap();
    assert!(eval::<bool>(&lua, "require 'math' == math"));
}

#[test]
fn a_chunk_has_its_name_mode_and_environment() {
    let lua = lua();
    let unnamed = lua.load("error('x')").exec().unwrap_err();
    assert_eq!(unnamed.to_string(), r#"[string "error('x')"]:1: x"#);

    let dump: LuaString = eval(&lua, "string.dump(function() return x end)");
    let refused = lua.load(&dump).set_mode(ChunkMode::Text).exec().unwrap_err();
    assert_eq!(refused.to_string(), "attempt to load a binary chunk (mode is 't')");

    let environment = lua.create_table_from([("x", 7)]).unwrap();
    assert_eq!(lua.load(&dump).set_environment(environment).eval::<i64>().unwrap(), 7);
}

#[test]
fn a_file_may_start_with_a_byte_order_mark_and_a_shebang() {
    let (lua, file) = (lua(), tempfile::NamedTempFile::new().unwrap());
    let contents = b"\xEF\xBB\xBF#!/bin/lua\r\nreturn debug.getinfo(1).currentline";
    std::fs::write(&file, contents).unwrap();
    assert_eq!(lua.load_file(&file).unwrap().call::<i64>(()).unwrap(), 2);
    assert_eq!(lua.load_file_contents(contents).call::<i64>(()).unwrap(), 2);
    assert!(matches!(lua.load_file(file.path().with_extension("gone")), Err(Error::Load(_))));
}

#[test]
fn numbers_convert_exactly_or_not_at_all() {
    let lua = lua();
    assert_eq!(
        eval::<(u8, f64, i32, String)>(&lua, "255.0, 1, '0x10', 1e15"),
        (255, 1.0, 16, "1e+15".into())
    );
    let refusal = |source| lua.load(source).eval::<u8>().unwrap_err().to_string();
    assert_eq!(refusal("256"), "value out of range");
    assert_eq!(refusal("1.5"), "number has no integer representation");
    assert_eq!(refusal("{}"), "number expected, got table");
    assert!(matches!(lua.globals().set("big", u64::MAX), Err(Error::Conversion(_))));
}

#[test]
fn strings_keep_every_byte() {
    let lua = lua();
    let bytes = LuaString::from(&b"\0\xff"[..]);
    let doubled: LuaString = lua.load("return (...):rep(2)").call(&bytes).unwrap();
    assert_eq!(doubled.as_bytes(), b"\0\xff\0\xff");
    assert!(lua.load("return ...").call::<String>(bytes).is_err());
}

#[test]
fn collections_become_tables_and_come_back() {
    let lua = lua();
    let map = HashMap::from([("a".to_owned(), vec![1, 2]), ("b".to_owned(), vec![])]);
    let back: BTreeMap<String, Vec<i64>> = lua.load("return ...").call(map.clone()).unwrap();
    assert_eq!(back, map.into_iter().collect());
}

#[test]
fn missing_values_are_nil_and_extra_ones_are_dropped() {
    let lua = lua();
    assert_eq!(eval::<(i64, Option<i64>)>(&lua, "1"), (1, None));
    assert_eq!(eval::<i64>(&lua, "1, 2, 3"), 1);
    let (first, rest): (i64, Variadic<i64>) = eval(&lua, "1, 2, 3");
    assert_eq!((first, rest.0), (1, vec![2, 3]));
    let echoed: MultiValue = lua.load("return ...").call((true, Value::Nil, ())).unwrap();
    assert_eq!(*echoed, [Value::Boolean(true), Value::Nil]);
}

#[test]
fn more_values_than_a_stack_holds_are_an_error() {
    let lua = Lua::new();
    let many = || Variadic(vec![1; 1_000_000]);
    let passed = lua.load("return").call::<()>(many()).unwrap_err();
    assert_eq!(passed.to_string(), "stack overflow (too many arguments)");
    let returned = lua.create_function(move |_, ()| Ok(many())).unwrap().call::<()>(());
    assert_eq!(returned.unwrap_err().to_string(), "stack overflow (too many results)");
}

#[test]
fn only_the_raw_table_methods_skip_metamethods() {
    let lua = lua();
    let source =
        "setmetatable({1}, {__index = function(_, k) return k end, __len = function() return 5 end,
        __newindex = function(t, k, v) rawset(t, k, v * 2) end})";
    let table: Table = eval(&lua, source);
    assert_eq!(table.get::<String>("k").unwrap(), "k");
    assert_eq!(table.raw_get::<Value>("k").unwrap(), Value::Nil);
    assert_eq!((table.len().unwrap(), table.raw_len().unwrap()), (5, 1));
    table.push(4).unwrap();
    table.raw_set(2, 4).unwrap();
    assert_eq!(table.sequence_values().collect::<Result<Vec<i64>, _>>().unwrap(), [1, 4]);
    table.set_metatable(None).unwrap();
    assert_eq!(table.get::<i64>(6).unwrap(), 8);
    assert_eq!(table.set(f64::NAN, 1).unwrap_err().to_string(), "table index is NaN");
}

#[test]
fn a_table_may_be_emptied_while_it_is_traversed() {
    let lua = lua();
    let table: Table = eval(&lua, "{1, 2, a = 3, [{}] = 4}");
    let mut sum = 0;
    for entry in table.pairs::<Value, i64>() {
        let (key, value) = entry.unwrap();
        table.set(key, Value::Nil).unwrap();
        lua.gc_collect().unwrap();
        sum += value;
    }
    assert_eq!((sum, table.is_empty().unwrap()), (10, true));
}

#[test]
fn a_rust_function_can_call_back_into_lua() {
    let lua = lua();
    let twice = lua.create_function(|lua, (f, x): (Function, Value)| {
        lua.gc_collect()?;
        f.call::<Value>(f.call::<Value>(x)?)
    });
    lua.globals().set("twice", twice.unwrap()).unwrap();
    let nested =
        "twice(function(x) return twice(function(y) return {y} end, x) end, 7)[1][1][1][1]";
    assert_eq!(eval::<i64>(&lua, nested), 7);
    let yielding = failure(&lua, "coroutine.wrap(twice)(coroutine.yield)");
    assert!(yielding.to_string().ends_with("attempt to yield across a C-call boundary"));
}

#[test]
fn a_wrong_argument_is_reported_as_the_libraries_report_it() {
    let lua = lua();
    let repeat = lua.create_function(|_, (text, count): (String, usize)| Ok(text.repeat(count)));
    lua.globals().set("rep", repeat.unwrap()).unwrap();
    for call in ["rep({}, 1)", "rep('x')", "rep('x', nil)", "rep('x', 1.5)"] {
        let builtin = failure(&lua, &format!("string.{call}"));
        assert_eq!(failure(&lua, call).to_string(), builtin.to_string());
    }
}

#[test]
fn the_host_can_drive_a_coroutine() {
    let lua = lua();
    let body = eval(&lua, "function(a) local b = coroutine.yield(a + 1, 'x') error(b, 0) end");
    let thread = lua.create_thread(&body).unwrap();
    assert_eq!(thread.resume::<(i64, String)>(1).unwrap(), (2, "x".into()));
    assert_eq!(thread.status().unwrap(), ThreadStatus::Suspended);
    let error = format!("{:#}", thread.resume::<()>("late").unwrap_err());
    assert!(error.starts_with("late\nstack traceback:\n\t[C]: in function 'error'"), "{error}");
    assert_eq!(thread.status().unwrap(), ThreadStatus::Dead);
    assert_eq!(thread.resume::<()>(()).unwrap_err().to_string(), "cannot resume dead coroutine");

    let main: Thread = eval(&lua, "coroutine.running()");
    assert_eq!(main.status().unwrap(), ThreadStatus::Running);
    assert!(main.resume::<()>(()).is_err());
}

#[test]
fn dropping_the_state_runs_finalizers_and_flushes() {
    let (lua, file) = (lua(), tempfile::NamedTempFile::new().unwrap());
    let output = Output::of(&lua);
    lua.globals().set("double", lua.create_function(|_, n: i64| Ok(2 * n)).unwrap()).unwrap();
    let script = "file = io.open(..., 'w'):write('kept')
        last = setmetatable({}, {__gc = function() io.write(double(21)) end})";
    lua.load(script).call::<()>(file.path().to_str()).unwrap();
    drop(lua);
    assert_eq!(output.take(), "42");
    assert_eq!(std::fs::read(&file).unwrap(), b"kept");
}

#[test]
fn handles_and_errors_stay_small() {
    assert_eq!(size_of::<Table>(), size_of::<usize>());
    assert!(size_of::<Value>() <= 32 && size_of::<reflua::Result<()>>() <= 40);
}
