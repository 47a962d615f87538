//! Makes scripts from another script.

mod edit;
mod nearby;
mod original;
pub(crate) mod rewrites;

pub(crate) use edit::Edit;
pub(crate) use nearby::nearby;
pub(crate) use original::{Original, Variant};
