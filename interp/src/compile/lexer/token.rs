//! The tokens of Lua and their spellings.

use std::fmt;

use super::Symbol;
use crate::number::Number;

/// Defines [`Token`] from the spellings of its fixed tokens.
macro_rules! tokens {
    (keywords { $($keyword:ident = $word:literal,)* } marks { $($mark:ident = $text:literal,)* }) => {
        /// A token. It displays as messages name its kind.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(in crate::compile) enum Token {
            Name(Symbol),
            Str(Symbol),
            Number(Number),
            /// A byte that starts no token.
            Stray(u8),
            EndOfSource,
            $($keyword,)*
            $($mark,)*
        }

        impl Token {
            pub(super) fn keyword(word: &[u8]) -> Option<Self> {
                match word {
                    $($word => Some(Self::$keyword),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for Token {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match *self {
                    Self::Name(_) => f.write_str("<name>"),
                    Self::Str(_) => f.write_str("<string>"),
                    Self::Number(_) => f.write_str("<number>"),
                    Self::Stray(byte @ b' '..=b'~') => write!(f, "'{}'", char::from(byte)),
                    Self::Stray(byte) => write!(f, "'<\\{byte}>'"),
                    Self::EndOfSource => f.write_str("<eof>"),
                    $(Self::$keyword => write!(f, "'{}'", $word.escape_ascii()),)*
                    $(Self::$mark => write!(f, "'{}'", $text),)*
                }
            }
        }
    };
}

tokens! {
    keywords {
        And = b"and",
        Break = b"break",
        Do = b"do",
        Else = b"else",
        ElseIf = b"elseif",
        End = b"end",
        False = b"false",
        For = b"for",
        Function = b"function",
        Goto = b"goto",
        If = b"if",
        In = b"in",
        Local = b"local",
        Nil = b"nil",
        Not = b"not",
        Or = b"or",
        Repeat = b"repeat",
        Return = b"return",
        Then = b"then",
        True = b"true",
        Until = b"until",
        While = b"while",
    }
    marks {
        Plus = "+",
        Minus = "-",
        Star = "*",
        Slash = "/",
        DoubleSlash = "//",
        Percent = "%",
        Caret = "^",
        Hash = "#",
        Ampersand = "&",
        Tilde = "~",
        Pipe = "|",
        ShiftLeft = "<<",
        ShiftRight = ">>",
        Concat = "..",
        Equal = "==",
        NotEqual = "~=",
        Less = "<",
        LessEqual = "<=",
        Greater = ">",
        GreaterEqual = ">=",
        Assign = "=",
        OpenParen = "(",
        CloseParen = ")",
        OpenBrace = "{",
        CloseBrace = "}",
        OpenBracket = "[",
        CloseBracket = "]",
        DoubleColon = "::",
        Semicolon = ";",
        Colon = ":",
        Comma = ",",
        Dot = ".",
        Ellipsis = "...",
    }
}
