//! Errors in both directions, and `os.exit`.

use std::num::ParseIntError;

use reflua::{Error, Function, Table, Value};

use crate::support::{Output, eval, failure, lua};

#[test]
fn an_error_has_a_message_and_a_traceback() {
    let error = failure(&lua(), "local function f() error('x') end\nf()");
    assert_eq!(error.to_string(), "test:1: x");
    let traceback = "stack traceback:\n\t[C]: in function 'error'\n\ttest:1: in local 'f'\
                     \n\ttest:2: in main chunk\n\t[C]: in ?";
    assert_eq!(format!("{error:#}"), format!("test:1: x\n{traceback}"));
}

#[test]
fn a_syntax_error_says_whether_more_input_could_mend_it() {
    for (source, is_incomplete) in [("if x then", true), ("x = = 1", false)] {
        let Error::Load(error) = failure(&lua(), source) else { panic!("{source} compiles") };
        assert_eq!(error.is_incomplete_input(), is_incomplete);
    }
}

#[test]
fn any_error_value_is_put_in_words() {
    for (value, words) in [
        ("4.5", "4.5"),
        ("nil", "(error object is a nil value)"),
        ("setmetatable({}, {__tostring = function() return 'own' end})", "own"),
        ("setmetatable({}, {__tostring = error})", "(error object is a table value)"),
    ] {
        assert_eq!(failure(&lua(), &format!("error({value})")).to_string(), words);
    }
}

#[test]
fn an_error_value_lives_as_long_as_its_error() {
    let lua = lua();
    let Error::Runtime(error) = failure(&lua, "error({code = 404})") else { panic!() };
    (0..20).for_each(|_| drop(failure(&lua, "error({})")));
    lua.gc_collect().unwrap();
    let Value::Table(value) = lua.error_value(&error).unwrap() else { panic!() };
    assert_eq!(value.get::<i64>("code").unwrap(), 404);
}

#[test]
fn an_error_value_passes_through_a_rust_function_unchanged() {
    let lua = lua();
    let call = lua.create_function(|_, f: Function| f.call::<()>(())).unwrap();
    let raise = lua.create_function(|lua, t: Table| Err::<(), _>(lua.create_error(t))).unwrap();
    let script = "local call, raise = ...; local t = {}
        return select(2, pcall(call, function() raise(t) end)) == t";
    assert!(lua.load(script).call::<bool>((call, raise)).unwrap());
}

#[test]
fn an_error_of_the_host_is_a_message_to_lua_and_itself_to_the_host() {
    let lua = lua();
    let parse = lua.create_function(|_, text: String| text.parse::<i64>().map_err(Error::external));
    lua.globals().set("parse", parse.unwrap()).unwrap();
    assert_eq!(
        eval::<(bool, String)>(&lua, "pcall(parse, 'x')").1,
        "invalid digit found in string"
    );
    assert!(failure(&lua, "error('other')").downcast_ref::<ParseIntError>().is_none());
    let error = failure(&lua, "coroutine.wrap(function() parse('') end)()");
    assert_eq!(error.downcast_ref(), "".parse::<i64>().err().as_ref());
}

#[test]
fn an_error_can_go_to_another_thread() {
    let error = failure(&lua(), "error({})");
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    let text = std::thread::spawn(move || boxed.to_string()).join().unwrap();
    assert_eq!(text, "(error object is a table value)");
}

#[test]
fn os_exit_ends_the_script_and_closes_only_when_asked() {
    for (close, expected) in [(false, ""), (true, "closed\nfinalized\n")] {
        let lua = lua();
        let output = Output::of(&lua);
        let script = format!(
            "local t <close> = setmetatable({{}}, {{
               __close = function() print 'closed' end, __gc = function() print 'finalized' end}})
             print(pcall(os.exit, 3, {close}))"
        );
        assert!(matches!(failure(&lua, &script), Error::Exit { code: 3, .. }));
        drop(lua);
        assert_eq!(output.take(), expected);
    }
}
