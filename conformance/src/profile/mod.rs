//! What a target supports, and how exactly it is expected to match the oracle.

mod file;
mod noise;

pub use file::ProfileError;
pub use noise::Noise;

use crate::generate::Config;

/// The terms of a comparison. The default asks for all of Lua 5.4, with errors right to the byte.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The dialect, the features that programs may use, and how exactly errors must match.
    pub config: Config,
    /// Whether the target panics where Lua raises an error. Any other panic is still a crash.
    pub panics_are_errors: bool,
    /// The target's own debug lines in standard output.
    pub noise: Noise,
}
