//! Choosing among the standard libraries.

use std::ops::{BitOr, Sub};

use super::{Lua, Result};
use crate::stdlib::LIBRARIES;

/// A set of standard libraries. Join sets with `|`, and take one from another with `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StdLib(u16);

impl StdLib {
    /// No library.
    pub const NONE: Self = Self(0);
    pub(super) const BASE: Self = Self(1);
    /// `coroutine`.
    pub const COROUTINE: Self = Self(1 << 1);
    /// `debug`, with which a script can see and change everything in its state.
    pub const DEBUG: Self = Self(1 << 2);
    /// `io`, with which a script can use files and start processes.
    pub const IO: Self = Self(1 << 3);
    /// `math`.
    pub const MATH: Self = Self(1 << 4);
    /// `os`, with which a script can remove files and start processes.
    pub const OS: Self = Self(1 << 5);
    /// `package` and `require`, with which a script can run files.
    pub const PACKAGE: Self = Self(1 << 6);
    /// `string`, and the methods of strings.
    pub const STRING: Self = Self(1 << 7);
    /// `table`.
    pub const TABLE: Self = Self(1 << 8);
    /// `utf8`.
    pub const UTF8: Self = Self(1 << 9);
    /// Every library.
    pub const ALL: Self = Self((1 << 10) - 2);

    fn named(name: &str) -> Self {
        match name {
            "_G" => Self::BASE,
            "coroutine" => Self::COROUTINE,
            "debug" => Self::DEBUG,
            "io" => Self::IO,
            "math" => Self::MATH,
            "os" => Self::OS,
            "package" => Self::PACKAGE,
            "string" => Self::STRING,
            "table" => Self::TABLE,
            "utf8" => Self::UTF8,
            _ => unreachable!("the library {name} has no flag"),
        }
    }

    /// Whether every library of `other` is in this set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for StdLib {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for StdLib {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Lua {
    /// Opens more libraries.
    pub fn load_std_libs(&self, libraries: StdLib) -> Result<()> {
        let mut chosen =
            LIBRARIES.iter().filter(|(name, _)| libraries.contains(StdLib::named(name)));
        self.state.create(|vm| {
            self.state.protect(vm, |vm| chosen.try_for_each(|&library| vm.open_library(library)))
        })
    }
}
