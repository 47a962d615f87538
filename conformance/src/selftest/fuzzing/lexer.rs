//! The lexer ends, moves forward, and reads every byte as real Lua does.

use reflua::fuzzing::{Lexeme, LexemeKind, lexemes};

use super::{Checked, parser};
use crate::selftest::real_lua;

pub(super) fn check(source: &[u8]) -> Checked {
    let mut position = 0;
    for Lexeme { span, kind } in lexemes(source) {
        let is_end = matches!(kind, LexemeKind::End);
        assert!(position <= span.start && span.is_empty() == is_end, "the lexer does not advance");
        check_is_blank(&source[position..span.start]);
        match kind {
            LexemeKind::Literal(value) => check_literal(&source[span.clone()], &value),
            LexemeKind::Malformed => return check_is_malformed(&source[span.start..]),
            LexemeKind::End | LexemeKind::Other => {}
        }
        position = span.end;
    }
    assert_eq!(position, source.len(), "the lexer ends early");
    Checked::Held
}

fn returning(text: &[u8]) -> Vec<u8> {
    [b"return ", text].concat()
}

/// What the lexer skipped must mean nothing to real Lua either.
fn check_is_blank(skipped: &[u8]) {
    if !skipped.iter().all(|&byte| byte == b' ') {
        let value = real_lua::literal(&returning(&[b"1 ", skipped, b"\n+ 1"].concat()));
        assert_eq!(value, Some(reflua::Value::Integer(2)), "the lexer skips code");
    }
}

fn check_literal(text: &[u8], value: &reflua::Value) {
    let expected = real_lua::literal(&returning(text));
    assert_eq!(Some(value), expected.as_ref(), "a literal has the wrong value");
}

fn check_is_malformed(rest: &[u8]) -> Checked {
    parser::check(&returning(rest))
}
