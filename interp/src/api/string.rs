//! Strings cross to the host as copies, so they need no state.

use std::borrow::Cow;
use std::fmt;

use super::{Error, Result};

/// The contents of a Lua string: any bytes.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LuaString(Vec<u8>);

impl LuaString {
    /// The bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The bytes, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// The text, if it is UTF-8.
    pub fn to_str(&self) -> Result<&str> {
        str::from_utf8(&self.0).map_err(|_| Error::unconvertible("string is not UTF-8"))
    }

    /// The text, with U+FFFD in place of what is not UTF-8.
    pub fn to_string_lossy(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.0)
    }
}

macro_rules! string_from {
    ($($source:ty),*) => {$(
        impl From<$source> for LuaString {
            fn from(bytes: $source) -> Self {
                Self(bytes.into())
            }
        }
    )*};
}
string_from!(&str, String, &[u8], Vec<u8>);

impl AsRef<[u8]> for LuaString {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for LuaString {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\"{}\"", self.0.escape_ascii())
    }
}
