//! The engines that luadiff carries with it.

pub(super) mod carried;
pub(super) mod chaos;
mod install;
pub(super) mod reference;
pub(super) mod tracer;
