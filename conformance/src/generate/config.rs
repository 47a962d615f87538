//! What programs may assume about the two implementations that will run them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::FeatureSet;

/// A version of the language.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[non_exhaustive]
pub enum Dialect {
    /// Lua 5.1, and LuaJIT without its extensions.
    #[serde(rename = "5.1")]
    Lua51,
    /// Lua 5.2.
    #[serde(rename = "5.2")]
    Lua52,
    /// Lua 5.3.
    #[serde(rename = "5.3")]
    Lua53,
    /// Lua 5.4.
    #[default]
    #[serde(rename = "5.4")]
    Lua54,
    /// Lua 5.5.
    #[serde(rename = "5.5")]
    Lua55,
}

impl Dialect {
    /// Every dialect, oldest first.
    pub const ALL: &[Self] = &[Self::Lua51, Self::Lua52, Self::Lua53, Self::Lua54, Self::Lua55];

    /// The version number, such as `5.4`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lua51 => "5.1",
            Self::Lua52 => "5.2",
            Self::Lua53 => "5.3",
            Self::Lua54 => "5.4",
            Self::Lua55 => "5.5",
        }
    }

    /// The dialect with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|dialect| dialect.name() == name)
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The narrowest integers among the implementations under comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum IntegerWidth {
    /// No integer leaves 32 bits, so a 32-bit target agrees with a 64-bit oracle.
    #[serde(rename = "32-bit")]
    Bits32,
    /// Programs use all 64 bits, and overflow on purpose.
    #[default]
    #[serde(rename = "64-bit")]
    Bits64,
}

/// How much of a caught error message a program prints.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorFidelity {
    /// Only that there was an error.
    Raised,
    /// The line number in the message.
    Line,
    /// The whole message, without the script's name.
    #[default]
    Text,
}

/// The bounds within which programs are generated. The default is all of Lua 5.4.
#[derive(Clone, Debug, Eq)]
#[non_exhaustive]
pub struct Config {
    /// What programs may use. Features that the dialect lacks are ignored.
    pub features: FeatureSet,
    /// The version of the language.
    pub dialect: Dialect,
    /// How large integers may grow.
    pub integers: IntegerWidth,
    /// How exactly errors are observed.
    pub errors: ErrorFidelity,
    /// The features of which nobody has said whether the target has them. Programs do without
    /// these until a probe has decided.
    pub(crate) undecided: FeatureSet,
    /// Whether a program may end its process. Callers of the library may run programs in their own.
    pub(crate) may_exit: bool,
    /// Whether programs are for a tool that rewrites Lua. They are then short, and mostly about syntax.
    pub(crate) is_for_tool: bool,
}

/// Configs are equal if their public fields are.
impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        let Self { features, dialect, integers, errors, .. } = *self;
        (features, dialect, integers, errors)
            == (other.features, other.dialect, other.integers, other.errors)
    }
}

impl Config {
    /// Everything that `dialect` has.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            features: FeatureSet::of_dialect(dialect),
            dialect,
            integers: IntegerWidth::default(),
            errors: ErrorFidelity::default(),
            undecided: FeatureSet::default(),
            may_exit: false,
            is_for_tool: false,
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Dialect::default())
    }
}
