//! Makes scripts from another script.

mod original;
pub(crate) mod rewrites;

pub(crate) use original::{Original, Variant};
