//! Lua 5.5 through the interface. What scripts see of it is in `corpus/lua-5.5/`.

use reflua::{Dialect, Error, Function, Lua, LuaString, StdLib, inspect};

use crate::support::{eval, failure};

fn lua_5_5() -> Lua {
    Lua::with_dialect(Dialect::Lua55, StdLib::ALL)
}

#[test]
fn each_state_keeps_its_own_dialect() {
    let (old, new) = (Lua::new(), lua_5_5());
    assert_eq!([old.dialect(), new.dialect()], [Dialect::Lua54, Dialect::Lua55]);
    assert_eq!(eval::<String>(&old, "0.1 + 0.2"), "0.3");
    assert_eq!(eval::<String>(&new, "0.1 + 0.2"), "0.30000000000000004");
    assert!(matches!(failure(&old, "global x"), Error::Load(_)));
    new.load("global x").exec().unwrap();
}

#[test]
fn a_binary_chunk_loads_only_in_its_own_dialect() {
    let dump: LuaString = eval(&lua_5_5(), "string.dump(function() end)");
    let error = Lua::new().load(dump.as_bytes()).exec().unwrap_err();
    assert!(error.to_string().contains("version mismatch"), "{error}");
    assert!(inspect::listing_in(Dialect::Lua55, dump.as_bytes(), b"=dump").is_ok());
}

#[test]
fn a_coroutine_closes_itself_through_a_rust_function() {
    let lua = lua_5_5();
    let through = lua.create_function(|_, inner: Function| {
        let outcome = inner.call::<()>(());
        assert!(matches!(outcome, Err(Error::CoroutineClosed)), "{outcome:?}");
        outcome
    });
    lua.globals().set("through", through.unwrap()).unwrap();
    let script =
        "local co = coroutine.create(function() through(coroutine.close) error 'went on' end)
                  return coroutine.resume(co), coroutine.status(co)";
    assert_eq!(eval::<(bool, String)>(&lua, script), (true, "dead".into()));
}

#[test]
fn the_error_of_a_closed_coroutine_ends_no_other() {
    let lua = lua_5_5();
    let pretend = lua.create_function(|_, ()| Err::<(), _>(Error::CoroutineClosed));
    lua.globals().set("pretend", pretend.unwrap()).unwrap();
    assert!(!eval::<bool>(&lua, "pcall(pretend)"));
    assert!(!eval::<bool>(&lua, "coroutine.resume(coroutine.create(pretend))"));
}

#[test]
fn keys_far_apart_do_not_make_a_table_long() {
    let script = "local t = {} for i = 62, 0, -1 do t[1 << i] = true end return #t";
    assert!([2, 4].contains(&eval::<i64>(&lua_5_5(), script)));
}
