//! Rust values inside Lua.

use std::rc::Rc;

use reflua::{AnyUserData, Error, Function, Lua, UserData, UserDataRegistry, Value};

use crate::support::{eval, failure, lua};

struct Account(i64);

impl UserData for Account {
    fn register(registry: &mut UserDataRegistry<Self>) {
        registry.add_field_method_get("balance", |_, this| Ok(this.0));
        registry.add_field_method_set("balance", |_, this, balance| {
            this.0 = balance;
            Ok(())
        });
        registry.add_method("exceeds", |_, this, amount: i64| Ok(this.0 > amount));
        registry.add_method_mut("update", |_, this, change: Function| {
            this.0 = change.call(this.0)?;
            Ok(())
        });
        registry.add_function("opened_with", |_, balance| Ok(Self(balance)));
        registry.add_meta_method_mut("__close", |_, this, ()| {
            this.0 = 0;
            Ok(())
        });
        registry.add_meta_method("__index", |_, _, key: Value| Ok(key));
        registry.add_meta_function("__mul", |_, (factor, this): (i64, AnyUserData)| {
            Ok(Self(factor * this.borrow::<Self>()?.0))
        });
    }
}

struct Holder {
    _share: Rc<()>,
}

impl UserData for Holder {}

fn with_account() -> Lua {
    let lua = lua();
    lua.globals().set("account", Account(10)).unwrap();
    lua
}

#[test]
fn fields_come_before_methods_and_those_before_the_index_metamethod() {
    let lua = with_account();
    eval::<()>(&lua, "account.balance = 20; account:update(function(n) return n + 1 end)");
    let found = eval(&lua, "(2 * account).balance, account:exceeds(20), account.other");
    assert_eq!((42, true, "other".to_owned()), found);
    let account: AnyUserData = lua.globals().get("account").unwrap();
    assert_eq!(account.borrow::<Account>().unwrap().0, 21);
    assert!(!account.is::<Holder>() && account.borrow::<Holder>().is_err());
}

#[test]
fn a_function_needs_no_value_and_a_metamethod_can_change_one() {
    let source = "
        local other = account.opened_with(7)
        local before = other.balance
        do local _ <close> = other end
        return before, other.balance, account.balance";
    assert_eq!((7, 0, 10), eval(&with_account(), source));
}

#[test]
fn misuse_is_an_error_that_names_the_type() {
    let lua = with_account();
    for (source, message) in [
        ("account.exceeds(1)", "bad argument #1 to 'exceeds' (Account expected, got number)"),
        (
            "account.exceeds(io.stdin)",
            "bad argument #1 to 'exceeds' (Account expected, got userdata)",
        ),
        ("account:exceeds()", "bad argument #1 to 'exceeds' (number expected, got no value)"),
        ("account.owner = 1", "Account has no field 'owner' to set"),
        ("return #account", "attempt to get length of a Account value (global 'account')"),
    ] {
        assert_eq!(failure(&lua, source).to_string(), format!("test:1: {message}"));
    }
}

#[test]
fn a_value_that_is_being_changed_cannot_be_read() {
    let lua = with_account();
    let error = failure(&lua, "account:update(function() return account.balance end)");
    assert_eq!(error.to_string(), format!("test:1: {}", Error::Borrowed));
    assert_eq!(eval::<i64>(&lua, "account.balance"), 10);
}

#[test]
fn the_value_is_dropped_once_nothing_reaches_it() {
    let (lua, shared) = (lua(), Rc::new(()));
    let handle = lua.create_userdata(Holder { _share: shared.clone() }).unwrap();
    lua.globals().set("kept", Holder { _share: shared.clone() }).unwrap();
    lua.gc_collect().unwrap();
    assert_eq!(Rc::strong_count(&shared), 3);
    drop(handle);
    lua.gc_collect().unwrap();
    assert_eq!(Rc::strong_count(&shared), 2);
    drop(lua);
    assert_eq!(Rc::strong_count(&shared), 1);
}
