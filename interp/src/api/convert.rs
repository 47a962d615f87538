//! Conversions between one Rust value and one Lua value. They coerce as Lua's own libraries do
//! with their arguments, so an integer converts exactly or not at all, and a float is rounded.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::{
    AnyUserData, Error, Function, LightUserData, Lua, LuaString, Result, Table, Thread, Value,
};
use crate::number::{self, Number};

/// A Rust type that can become a Lua value.
pub trait IntoLua {
    /// Converts it.
    fn into_lua(self, lua: &Lua) -> Result<Value>;
}

/// A Rust type that a Lua value can become.
pub trait FromLua: Sized {
    /// Converts it. [`Error::wrong_type`] makes the usual error.
    fn from_lua(value: Value, lua: &Lua) -> Result<Self>;
}

impl IntoLua for Value {
    fn into_lua(self, _: &Lua) -> Result<Value> {
        Ok(self)
    }
}

impl IntoLua for &Value {
    fn into_lua(self, _: &Lua) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromLua for Value {
    fn from_lua(value: Value, _: &Lua) -> Result<Self> {
        Ok(value)
    }
}

macro_rules! convert_variants {
    ($($rust:ident = $variant:ident $name:literal),*) => {$(
        impl IntoLua for $rust {
            fn into_lua(self, _: &Lua) -> Result<Value> {
                Ok(Value::$variant(self))
            }
        }

        impl IntoLua for &$rust {
            fn into_lua(self, _: &Lua) -> Result<Value> {
                Ok(Value::$variant(self.to_owned()))
            }
        }

        impl FromLua for $rust {
            fn from_lua(value: Value, _: &Lua) -> Result<Self> {
                match value {
                    Value::$variant(inner) => Ok(inner),
                    other => Err(Error::wrong_type($name, &other)),
                }
            }
        }
    )*};
}
convert_variants!(
    Table = Table "table",
    Function = Function "function",
    Thread = Thread "thread",
    AnyUserData = UserData "userdata",
    LightUserData = LightUserData "light userdata"
);

impl IntoLua for bool {
    fn into_lua(self, _: &Lua) -> Result<Value> {
        Ok(Value::Boolean(self))
    }
}

/// Every value but `nil` and `false` is true.
impl FromLua for bool {
    fn from_lua(value: Value, _: &Lua) -> Result<Self> {
        Ok(!matches!(value, Value::Nil | Value::Boolean(false)))
    }
}

fn to_number(value: &Value) -> Result<Number> {
    let number = match value {
        Value::Integer(int) => Some(Number::Int(*int)),
        Value::Number(float) => Some(Number::Float(*float)),
        Value::String(text) => number::parse(text.as_bytes()),
        _ => None,
    };
    number.ok_or_else(|| Error::wrong_type("number", value))
}

fn fit<Source, Target: TryFrom<Source>>(int: Source) -> Result<Target> {
    Target::try_from(int).map_err(|_| Error::unconvertible("value out of range"))
}

macro_rules! convert_integers {
    ($($int:ty),*) => {$(
        impl IntoLua for $int {
            fn into_lua(self, _: &Lua) -> Result<Value> {
                fit(self).map(Value::Integer)
            }
        }

        impl FromLua for $int {
            fn from_lua(value: Value, _: &Lua) -> Result<Self> {
                let int = to_number(&value)?.to_int();
                fit(int.ok_or_else(|| Error::unconvertible("number has no integer representation"))?)
            }
        }
    )*};
}
convert_integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

macro_rules! convert_floats {
    ($($float:ty),*) => {$(
        impl IntoLua for $float {
            fn into_lua(self, _: &Lua) -> Result<Value> {
                Ok(Value::Number(self.into()))
            }
        }

        impl FromLua for $float {
            fn from_lua(value: Value, _: &Lua) -> Result<Self> {
                Ok(to_number(&value)?.to_float() as $float)
            }
        }
    )*};
}
convert_floats!(f32, f64);

macro_rules! convert_strings {
    ($($text:ty => $convert:expr),*) => {$(
        impl IntoLua for $text {
            fn into_lua(self, _: &Lua) -> Result<Value> {
                Ok(Value::String($convert(self)))
            }
        }
    )*};
}
convert_strings!(
    &str => LuaString::from,
    String => LuaString::from,
    &String => |text: &String| text.as_str().into(),
    LuaString => LuaString::from,
    &LuaString => LuaString::clone
);

impl FromLua for LuaString {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        let mut text = Vec::new();
        match value {
            Value::String(string) => return Ok(string),
            Value::Integer(int) => number::write_int(&mut text, int),
            Value::Number(float) => number::write_float(&mut text, float, lua.dialect()),
            other => return Err(Error::wrong_type("string", &other)),
        }
        Ok(text.into())
    }
}

impl FromLua for String {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        LuaString::from_lua(value, lua)?.to_str().map(Self::from)
    }
}

impl<T: IntoLua> IntoLua for Option<T> {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        self.map_or(Ok(Value::Nil), |value| value.into_lua(lua))
    }
}

impl<T: FromLua> FromLua for Option<T> {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        (!value.is_nil()).then(|| T::from_lua(value, lua)).transpose()
    }
}

impl<T: IntoLua> IntoLua for Vec<T> {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        lua.create_sequence_from(self).map(Value::Table)
    }
}

impl<T: FromLua> FromLua for Vec<T> {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        Table::from_lua(value, lua)?.sequence_values().collect()
    }
}

impl<K: IntoLua, V: IntoLua, S> IntoLua for HashMap<K, V, S> {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        lua.create_table_from(self).map(Value::Table)
    }
}

impl<K: FromLua + Eq + Hash, V: FromLua, S: BuildHasher + Default> FromLua for HashMap<K, V, S> {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        Table::from_lua(value, lua)?.pairs().collect()
    }
}

impl<K: IntoLua, V: IntoLua> IntoLua for BTreeMap<K, V> {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        lua.create_table_from(self).map(Value::Table)
    }
}

impl<K: FromLua + Ord, V: FromLua> FromLua for BTreeMap<K, V> {
    fn from_lua(value: Value, lua: &Lua) -> Result<Self> {
        Table::from_lua(value, lua)?.pairs().collect()
    }
}
