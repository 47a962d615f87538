//! The versions of Lua, and the list of all that tells them apart.
//!
//! Code never compares dialects. It asks for a [`Change`] by name, so a search for that name finds
//! every place that it touches. The compiler turns a change of the language into other
//! instructions, and so no handler asks.

use std::fmt;
use std::str::FromStr;

/// A version of Lua. It displays and parses as its number, such as `5.5`.
///
/// ```
/// use reflua::{Dialect, Lua, StdLib};
///
/// let lua = Lua::with_dialect(Dialect::Lua55, StdLib::ALL);
/// assert_eq!(lua.load("(function(...args) return args.n end)(7, 8)").eval::<i64>()?, 2);
/// # Ok::<(), reflua::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Lua 5.4.9, built with `LUA_COMPAT_5_3`.
    #[default]
    Lua54,
    /// Lua 5.5.1, in which `global` is a keyword only where a declaration starts.
    Lua55,
}

/// What Lua 5.5 does otherwise than 5.4.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    // The language.
    /// `global x`, `global *` and `global function`.
    GlobalDeclarations,
    /// `local <const> a, b`.
    LeadingAttribute,
    /// `function(...args)`. A vararg function has a local for the table even if it has no name.
    VarargTable,
    /// The first variable of a `for` is read-only, and so the loop keeps no copy of it.
    ReadOnlyLoopVariable,
    /// A value is called through at most 15 `__call` handlers, whose arguments count as extra.
    CountedCallChain,
    /// `error(nil)` is caught as a message.
    NoNilError,
    /// Without an error, `__close` gets one argument.
    CloseWithoutError,
    /// `__lt` does not stand in for `__le`.
    NoOrderFallback,
    /// A float is shown with 15 digits, or with 17 if those do not read back as the same.
    FloatsReadBack,
    /// A `__mode` may be of any length.
    LongWeakMode,
    /// A few keys far apart do not make `#` huge.
    ModestBorder,

    // The compiler, as far as messages, hooks and limits show it.
    /// A `goto` finds its label at the end of the label's block, and itself closes what it leaves.
    /// A block's locals are still active while they are closed.
    GotosCloseForThemselves,
    /// A misused name is reported on the line of the last token consumed, and in other words. A
    /// function statement's target is checked before its body.
    ScopeMessages,
    /// There are 255 registers, and only active locals with a register count towards the 200.
    RegisterLimits,
    /// A constructor stores fewer items at once when registers are scarce.
    ShrinkingBatches,
    /// A nested function does not make its parent enter a constant twice.
    ConstantsPerFunction,
    /// A method with a long or a late name is read as a field.
    FarMethodsAreFields,
    /// A binary chunk has another header, and holds each text once.
    ChunkFormat,

    // The libraries.
    /// `table.create` is new. Gone are `debug.setcstacklimit`, and from `math` `atan2`, `cosh`,
    /// `log10`, `pow`, `sinh` and `tanh`.
    LibraryFunctions,
    /// `collectgarbage` has `"param"` for all its settings, and counts a step in bytes.
    CollectorParameters,
    /// `pairs` gives a closing value too.
    FourthResultOfPairs,
    /// `load` and `loadfile` refuse the mode `B`, and `debug.debug` a binary chunk.
    StricterLoadModes,
    /// The message for a chunk that cannot be read does not say why.
    BareReadError,
    /// A coroutine can close itself.
    SelfClosing,
    /// `write` shows a float as `tostring` does, and after a failure says how much it wrote.
    CountedWrite,
    /// `string.rep` and `string.pack` take sizes beyond 2 GiB. One beyond any string is an error of
    /// its own, for `read` too.
    HugeStrings,
    /// `string.dump` blames its argument for a native function.
    DumpBlamesArgument,
    /// `table.unpack` checks its list and takes its length. A string needs no `__len` to be a list.
    CheckedUnpack,
    /// `utf8.offset` also gives the position of the character's last byte.
    CharacterEnd,
    /// A traceback prefers the caller's name for a function to the one that a module exports.
    CallersNameFirst,
    /// Code without debug information is at `?:?`.
    UnknownLine,
    /// A call or return hook learns where the values start even if there are none.
    EmptyTransfer,
    /// The registry has the main thread at 3.
    RegistryLayout,
}

impl Dialect {
    /// Every dialect, the oldest first.
    pub const ALL: &[Self] = &[Self::Lua54, Self::Lua55];

    /// The release of real Lua that it matches, such as `5.5.1`.
    pub const fn release(self) -> &'static str {
        match self {
            Self::Lua54 => "5.4.9",
            Self::Lua55 => "5.5.1",
        }
    }

    #[inline(always)]
    pub(crate) fn has(self, _: Change) -> bool {
        self >= Self::Lua55
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.release().rsplit_once('.').map_or("", |(version, _)| version))
    }
}

/// A text that names no [`Dialect`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown dialect '{0}'; use 5.4 or 5.5")]
pub struct UnknownDialect(String);

impl FromStr for Dialect {
    type Err = UnknownDialect;

    fn from_str(text: &str) -> Result<Self, UnknownDialect> {
        let found = Self::ALL.iter().find(|dialect| dialect.to_string() == text);
        found.copied().ok_or_else(|| UnknownDialect(text.into()))
    }
}
