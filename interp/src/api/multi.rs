//! Lists of arguments and results. As in Lua, missing values are nil and extra ones are dropped.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

use super::{Error, FromLua, IntoLua, Lua, Result, Value};

/// Any number of values of any type.
#[derive(Clone, Debug, Default)]
pub struct MultiValue {
    values: VecDeque<Value>,
    /// How many have been converted, so that an error can say which one failed.
    taken: usize,
}

impl MultiValue {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Converts the next value, or nil.
    pub(super) fn take<T>(&mut self, convert: impl FnOnce(Value) -> Result<T>) -> Result<T> {
        self.taken += 1;
        let is_missing = self.values.is_empty();
        convert(self.values.pop_front().unwrap_or_default()).map_err(|mut error| {
            if let Error::Conversion(failure) = &mut error {
                failure.position = Some(self.taken);
                if is_missing {
                    failure.problem = failure.problem.replace("got nil", "got no value");
                }
            }
            error
        })
    }
}

impl Deref for MultiValue {
    type Target = VecDeque<Value>;

    fn deref(&self) -> &Self::Target {
        &self.values
    }
}

impl DerefMut for MultiValue {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.values
    }
}

impl FromIterator<Value> for MultiValue {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self { values: values.into_iter().collect(), taken: 0 }
    }
}

impl IntoIterator for MultiValue {
    type Item = Value;
    type IntoIter = std::collections::vec_deque::IntoIter<Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}

/// Any number of values of one type, like `...`. A plain `Vec` is one table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variadic<T>(pub Vec<T>);

impl<T> Deref for Variadic<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> FromIterator<T> for Variadic<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

/// What can become arguments or results: one value, a tuple, a [`Variadic`] or a [`MultiValue`].
pub trait IntoLuaMulti {
    /// Converts it.
    fn into_lua_multi(self, lua: &Lua) -> Result<MultiValue>;
}

/// What arguments or results can become: one value, a tuple, a [`Variadic`] or a [`MultiValue`].
pub trait FromLuaMulti: Sized {
    /// Converts them.
    fn from_lua_multi(values: MultiValue, lua: &Lua) -> Result<Self>;
}

impl<T: IntoLua> IntoLuaMulti for T {
    fn into_lua_multi(self, lua: &Lua) -> Result<MultiValue> {
        [self.into_lua(lua)].into_iter().collect()
    }
}

impl<T: FromLua> FromLuaMulti for T {
    fn from_lua_multi(mut values: MultiValue, lua: &Lua) -> Result<Self> {
        values.take(|value| T::from_lua(value, lua))
    }
}

impl IntoLuaMulti for MultiValue {
    fn into_lua_multi(self, _: &Lua) -> Result<MultiValue> {
        Ok(self)
    }
}

impl FromLuaMulti for MultiValue {
    fn from_lua_multi(values: MultiValue, _: &Lua) -> Result<Self> {
        Ok(values)
    }
}

impl<T: IntoLua> IntoLuaMulti for Variadic<T> {
    fn into_lua_multi(self, lua: &Lua) -> Result<MultiValue> {
        self.0.into_iter().map(|value| value.into_lua(lua)).collect()
    }
}

impl<T: FromLua> FromLuaMulti for Variadic<T> {
    fn from_lua_multi(mut values: MultiValue, lua: &Lua) -> Result<Self> {
        (0..values.len()).map(|_| values.take(|value| T::from_lua(value, lua))).collect()
    }
}

impl IntoLuaMulti for () {
    fn into_lua_multi(self, _: &Lua) -> Result<MultiValue> {
        Ok(MultiValue::new())
    }
}

impl FromLuaMulti for () {
    fn from_lua_multi(_: MultiValue, _: &Lua) -> Result<Self> {
        Ok(())
    }
}

/// The last member of a tuple stands for all the remaining values.
macro_rules! convert_tuples {
    () => {};
    ($($First:ident $first:ident),+) => {
        impl<$($First: IntoLua,)+ Rest: IntoLuaMulti> IntoLuaMulti for ($($First,)+ Rest) {
            fn into_lua_multi(self, lua: &Lua) -> Result<MultiValue> {
                let ($($first,)+ rest) = self;
                let firsts = [$($first.into_lua(lua)?),+];
                Ok(firsts.into_iter().chain(rest.into_lua_multi(lua)?).collect())
            }
        }

        impl<$($First: FromLua,)+ Rest: FromLuaMulti> FromLuaMulti for ($($First,)+ Rest) {
            fn from_lua_multi(mut values: MultiValue, lua: &Lua) -> Result<Self> {
                $(let $first = values.take(|value| $First::from_lua(value, lua))?;)+
                Ok(($($first,)+ Rest::from_lua_multi(values, lua)?))
            }
        }

        convert_tuples!(@shorter $($First $first),+);
    };
    (@shorter $Dropped:ident $dropped:ident $(, $First:ident $first:ident)*) => {
        convert_tuples!($($First $first),*);
    };
}
convert_tuples!(A a, B b, C c, D d, E e, F f, G g, H h, I i, J j, K k);
