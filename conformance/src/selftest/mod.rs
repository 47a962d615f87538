//! What tests luadiff and reflua themselves. None of it is part of the promised interface.

#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
pub mod glibc;
#[cfg(any(test, feature = "fuzzing"))]
mod isolated_state;
#[cfg(any(test, feature = "planted"))]
#[doc(hidden)]
pub mod planted;
#[cfg(test)]
mod properties;
#[cfg(any(test, feature = "fuzzing"))]
mod real_lua;
