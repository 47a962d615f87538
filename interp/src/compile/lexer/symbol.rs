//! Names and string literals, interned so that the parser compares and copies them as integers.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::bytecode::{MAX_SHORT_STRING, Text, text_bytes};

/// A name or string. Two are equal exactly when their texts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::compile) struct Symbol(u32);

impl Symbol {
    pub(in crate::compile) const ENV: Self = Self(0);
    pub(in crate::compile) const SELF: Self = Self(1);
    /// The name of a `for` loop's hidden locals.
    pub(in crate::compile) const FOR_STATE: Self = Self(2);
    /// The label that every loop has at its end.
    pub(in crate::compile) const BREAK: Self = Self(3);
    pub(in crate::compile) const GLOBAL: Self = Self(4);
    /// What `global *` declares.
    pub(in crate::compile) const EVERY_NAME: Self = Self(5);
    /// The local for a vararg table that has no name.
    pub(in crate::compile) const VARARG_TABLE: Self = Self(6);

    /// The texts of the constants above, in order.
    const PREDEFINED: [&str; 7] =
        ["_ENV", "self", "(for state)", "break", "global", "*", "(vararg table)"];
    const LONG_FLAG: u32 = 1 << 31;

    /// Its position among the chunk's symbols.
    fn index(self) -> usize {
        (self.0 & !Self::LONG_FLAG) as usize
    }

    /// Whether the VM interns this string too, so that it can be a field key.
    pub(in crate::compile) fn is_short(self) -> bool {
        self.0 & Self::LONG_FLAG == 0
    }
}

/// Something for each symbol, which is the default until it is changed.
#[derive(Default)]
pub(in crate::compile) struct SymbolMap<T>(Vec<T>);

impl<T: Copy + Default> SymbolMap<T> {
    pub(in crate::compile) fn get(&self, symbol: Symbol) -> T {
        self.0.get(symbol.index()).copied().unwrap_or_default()
    }

    pub(in crate::compile) fn held_bytes(&self) -> usize {
        self.0.capacity() * size_of::<T>()
    }

    pub(in crate::compile) fn get_mut(&mut self, symbol: Symbol) -> &mut T {
        if symbol.index() >= self.0.len() {
            self.0.resize(2 * symbol.index() + 16, T::default());
        }
        &mut self.0[symbol.index()]
    }
}

/// The texts of a chunk's symbols.
#[derive(Clone)]
pub(in crate::compile) struct Symbols {
    texts: Vec<Text>,
    /// With the hash of each text, so that growing the table reads none of them.
    by_hash: HashTable<(u32, Symbol)>,
    hasher: RandomState,
    text_bytes: usize,
}

thread_local! {
    /// Copying these is quicker than interning them, which counts when a chunk is tiny.
    static PREDEFINED: Symbols = Symbols::predefined();
}

impl Symbols {
    pub(super) fn new() -> Self {
        // A finalizer may load a chunk while the thread's locals are being destroyed.
        PREDEFINED.try_with(Self::clone).unwrap_or_else(|_| Self::predefined())
    }

    fn predefined() -> Self {
        let (texts, by_hash) = (Vec::new(), HashTable::with_capacity(28));
        let mut symbols = Self { texts, by_hash, hasher: RandomState::default(), text_bytes: 0 };
        Symbol::PREDEFINED.iter().for_each(|text| _ = symbols.intern(text.as_bytes()));
        symbols
    }

    #[inline]
    pub(super) fn intern(&mut self, text: &[u8]) -> Symbol {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text);
        let hash = hasher.finish() as u32;
        let is_same = |&(_, symbol): &(u32, Symbol)| **self.text(symbol) == *text;
        match self.by_hash.find(widen(hash), is_same) {
            Some(&(_, symbol)) => symbol,
            None => self.add(text, hash),
        }
    }

    #[inline(never)]
    fn add(&mut self, text: &[u8], hash: u32) -> Symbol {
        let flag = if text.len() > MAX_SHORT_STRING { Symbol::LONG_FLAG } else { 0 };
        let symbol = Symbol(self.texts.len() as u32 | flag);
        self.texts.push(text.into());
        self.text_bytes += text_bytes(text);
        self.by_hash.insert_unique(widen(hash), (hash, symbol), |&(hash, _)| widen(hash));
        symbol
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.text_bytes + self.texts.capacity() * size_of::<Text>() + self.by_hash.allocation_size()
    }

    pub(in crate::compile) fn text(&self, symbol: Symbol) -> &Text {
        &self.texts[symbol.index()]
    }

    /// The text of a name, for a message.
    pub(in crate::compile) fn name(&self, symbol: Symbol) -> String {
        String::from_utf8_lossy(self.text(symbol)).into_owned()
    }
}

/// The table looks at both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
