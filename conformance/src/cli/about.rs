//! `luadiff --version` and `luadiff notice`: what this executable is made of.

use std::io::{self, Write};

use super::{JobError, Status};
use crate::engine::Carried;
use crate::generate::Dialect;

/// The releases of real Lua are read from the oracles, since they depend on the `lua-src` that Cargo chose.
pub(super) fn print_version() -> Result<Status, JobError> {
    let releases: Vec<_> = Dialect::ALL.iter().map(|&it| Carried::oracle(it).release()).collect();
    writeln!(io::stdout(), "luadiff {} ({})", env!("CARGO_PKG_VERSION"), releases.join(", "))?;
    Ok(Status::Clean)
}

pub(super) fn print_notice() -> Result<Status, JobError> {
    print_version()?;
    write!(io::stdout(), "\n{}\n{}", include_str!("../../LICENSE"), crate::LUA_NOTICE)?;
    Ok(Status::Clean)
}
