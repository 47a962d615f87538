//! Names and string literals, interned so that the parser compares and copies them as integers.

use foldhash::HashMap;

use crate::bytecode::{MAX_SHORT_STRING, Text};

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

    /// The texts of the constants above, in order.
    const PREDEFINED: [&str; 4] = ["_ENV", "self", "(for state)", "break"];
    const LONG_FLAG: u32 = 1 << 31;

    /// Whether the VM interns this string too, so that it can be a field key.
    pub(in crate::compile) fn is_short(self) -> bool {
        self.0 & Self::LONG_FLAG == 0
    }
}

/// The texts of a chunk's symbols.
pub(in crate::compile) struct Symbols {
    texts: Vec<Text>,
    by_text: HashMap<Text, Symbol>,
}

impl Symbols {
    pub(super) fn new() -> Self {
        let mut symbols = Self { texts: Vec::with_capacity(48), by_text: HashMap::default() };
        symbols.by_text.reserve(48);
        for text in Symbol::PREDEFINED {
            symbols.intern(text.as_bytes());
        }
        symbols
    }

    pub(super) fn intern(&mut self, text: &[u8]) -> Symbol {
        if let Some(&symbol) = self.by_text.get(text) {
            return symbol;
        }
        let flag = if text.len() > MAX_SHORT_STRING { Symbol::LONG_FLAG } else { 0 };
        let symbol = Symbol(self.texts.len() as u32 | flag);
        let text = Text::from(text);
        self.texts.push(text.clone());
        self.by_text.insert(text, symbol);
        symbol
    }

    pub(in crate::compile) fn text(&self, symbol: Symbol) -> &Text {
        &self.texts[(symbol.0 & !Symbol::LONG_FLAG) as usize]
    }

    /// The text of a name, for a message.
    pub(in crate::compile) fn name(&self, symbol: Symbol) -> String {
        String::from_utf8_lossy(self.text(symbol)).into_owned()
    }
}
