//! The methods and fields of a userdata type, and the metatable that is built from them.

use std::any::{self, TypeId};
use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use super::callback::{Body, Failure, erase};
use super::{
    AnyUserData, Error, FromLua, FromLuaMulti, IntoLua, IntoLuaMulti, Lua, LuaString, MultiValue,
    Result, Table, Value,
};

/// A Rust type that scripts can hold and use.
///
/// ```
/// use reflua::{Lua, UserData, UserDataRegistry};
///
/// struct Counter(i64);
///
/// impl UserData for Counter {
///     fn register(registry: &mut UserDataRegistry<Self>) {
///         registry.add_field_method_get("count", |_, this| Ok(this.0));
///         registry.add_method_mut("add", |_, this, amount: i64| {
///             this.0 += amount;
///             Ok(())
///         });
///     }
/// }
///
/// let lua = Lua::new();
/// let count: i64 = lua.load("local c = ...; c:add(2); return c.count").call(Counter(40))?;
/// assert_eq!(count, 42);
/// # Ok::<(), reflua::Error>(())
/// ```
pub trait UserData: Sized + 'static {
    /// Says what scripts can do with it. Called once for each state.
    fn register(registry: &mut UserDataRegistry<Self>) {
        let _ = registry;
    }

    /// Its name in messages and in `tostring`. By default that of the Rust type.
    fn type_name() -> &'static str {
        let path = any::type_name::<Self>();
        path.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(path)
    }
}

/// Named functions. A later one replaces an earlier one.
type Members = BTreeMap<LuaString, Body>;

/// Collects what scripts can do with a `T`.
///
/// A name is looked up among the fields, then among the methods, and then given to the `__index`
/// metamethod, if there is one. Scripts cannot get at the metatable without the debug library.
pub struct UserDataRegistry<T> {
    methods: Members,
    metamethods: Members,
    getters: Members,
    setters: Members,
    subject: PhantomData<fn(T)>,
}

impl<T: UserData> UserDataRegistry<T> {
    /// `value:name(args)`.
    pub fn add_method<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        method: impl Fn(&Lua, &T, A) -> Result<R> + 'static,
    ) {
        self.methods.insert(name.into(), reading(method));
    }

    /// `value:name(args)`, which may change the value.
    pub fn add_method_mut<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        method: impl Fn(&Lua, &mut T, A) -> Result<R> + 'static,
    ) {
        self.methods.insert(name.into(), changing(method));
    }

    /// `value.name(args)`. As a method it gets the [`AnyUserData`] first, and borrows nothing.
    pub fn add_function<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        function: impl Fn(&Lua, A) -> Result<R> + 'static,
    ) {
        self.methods.insert(name.into(), erase(function));
    }

    /// A metamethod, such as `__tostring`, whose first operand is the value.
    pub fn add_meta_method<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        method: impl Fn(&Lua, &T, A) -> Result<R> + 'static,
    ) {
        self.metamethods.insert(name.into(), reading(method));
    }

    /// A metamethod, such as `__close`, that may change the value.
    pub fn add_meta_method_mut<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        method: impl Fn(&Lua, &mut T, A) -> Result<R> + 'static,
    ) {
        self.metamethods.insert(name.into(), changing(method));
    }

    /// A metamethod, such as `__mul`, for which the value may be either operand.
    pub fn add_meta_function<A: FromLuaMulti, R: IntoLuaMulti>(
        &mut self,
        name: &str,
        function: impl Fn(&Lua, A) -> Result<R> + 'static,
    ) {
        self.metamethods.insert(name.into(), erase(function));
    }

    /// `value.name`.
    pub fn add_field_method_get<R: IntoLua>(
        &mut self,
        name: &str,
        get: impl Fn(&Lua, &T) -> Result<R> + 'static,
    ) {
        self.getters.insert(name.into(), reading(move |lua, this, ()| get(lua, this)));
    }

    /// `value.name = new`.
    pub fn add_field_method_set<A: FromLua>(
        &mut self,
        name: &str,
        set: impl Fn(&Lua, &mut T, A) -> Result<()> + 'static,
    ) {
        let set = changing(move |lua, this, (_name, new): (Value, A)| set(lua, this, new));
        self.setters.insert(name.into(), set);
    }

    fn into_metatable(mut self, lua: &Lua) -> Result<Table> {
        let mut take = |name: &str| self.metamethods.remove(&name.into());
        let (index, new_index) = (take("__index"), take("__newindex"));
        let (metatable, methods) = (table_of(lua, self.metamethods)?, table_of(lua, self.methods)?);
        metatable.raw_set("__name", T::type_name())?;
        metatable.raw_set("__metatable", false)?;
        if self.getters.is_empty() && index.is_none() {
            metatable.raw_set("__index", methods)?;
        } else {
            let index = lua.create_callback(indexer(self.getters, methods, index))?;
            metatable.raw_set("__index", index)?;
        }
        if !self.setters.is_empty() || new_index.is_some() {
            let assign = assigner(T::type_name(), self.setters, new_index);
            metatable.raw_set("__newindex", lua.create_callback(assign)?)?;
        }
        Ok(metatable)
    }
}

impl<T> fmt::Debug for UserDataRegistry<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("UserDataRegistry").finish_non_exhaustive()
    }
}

impl Lua {
    pub(super) fn metatable_for<T: UserData>(&self) -> Result<Table> {
        if let Some(metatable) = self.state.metatables.borrow().get(&TypeId::of::<T>()) {
            return Ok(metatable.clone());
        }
        let [methods, metamethods, getters, setters] = Default::default();
        let mut registry =
            UserDataRegistry { methods, metamethods, getters, setters, subject: PhantomData };
        T::register(&mut registry);
        let metatable = registry.into_metatable(self)?;
        self.state.metatables.borrow_mut().insert(TypeId::of::<T>(), metatable.clone());
        Ok(metatable)
    }
}

/// The first argument of a method.
struct Receiver<T>(AnyUserData, PhantomData<T>);

impl<T: UserData> FromLua for Receiver<T> {
    fn from_lua(value: Value, _: &Lua) -> Result<Self> {
        match value {
            Value::UserData(userdata) if userdata.is::<T>() => Ok(Self(userdata, PhantomData)),
            other => Err(Error::wrong_type(T::type_name(), &other)),
        }
    }
}

fn reading<T: UserData, A: FromLuaMulti, R: IntoLuaMulti>(
    method: impl Fn(&Lua, &T, A) -> Result<R> + 'static,
) -> Body {
    erase(move |lua, (this, args): (Receiver<T>, A)| method(lua, &*this.0.borrow()?, args))
}

fn changing<T: UserData, A: FromLuaMulti, R: IntoLuaMulti>(
    method: impl Fn(&Lua, &mut T, A) -> Result<R> + 'static,
) -> Body {
    erase(move |lua, (this, args): (Receiver<T>, A)| method(lua, &mut *this.0.borrow_mut()?, args))
}

fn table_of(lua: &Lua, members: Members) -> Result<Table> {
    let table = lua.create_table()?;
    for (name, body) in members {
        table.raw_set(name, lua.create_callback(body)?)?;
    }
    Ok(table)
}

/// The member that the key among the arguments of `__index` or `__newindex` names.
fn named<'a>(members: &'a Members, args: &MultiValue) -> Option<&'a Body> {
    match args.get(1)? {
        Value::String(name) => members.get(name),
        _ => None,
    }
}

fn indexer(getters: Members, methods: Table, fallback: Option<Body>) -> Body {
    Box::new(move |lua, args| {
        if let Some(getter) = named(&getters, &args) {
            return getter(lua, args);
        }
        match (methods.raw_get(args.get(1)).map_err(Failure::Body)?, &fallback) {
            (Value::Nil, Some(fallback)) => fallback(lua, args),
            (method, _) => Ok([method].into_iter().collect()),
        }
    })
}

fn assigner(type_name: &'static str, setters: Members, fallback: Option<Body>) -> Body {
    Box::new(move |lua, args| {
        if let Some(setter) = named(&setters, &args).or(fallback.as_ref()) {
            return setter(lua, args);
        }
        let key = lua.to_string(args.get(1).unwrap_or(&Value::Nil)).map_err(Failure::Body)?;
        let message = format!("{type_name} has no field '{}' to set", key.to_string_lossy());
        Err(Failure::Body(Error::external(message)))
    })
}
