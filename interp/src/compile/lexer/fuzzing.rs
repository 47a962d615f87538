//! The lexer on its own, for its fuzz target.

use super::{Lexer, Token};
use crate::Value;
use crate::fuzzing::{Lexeme, LexemeKind};
use crate::number::Number;

pub(crate) fn lexemes(source: &[u8]) -> impl Iterator<Item = Lexeme> {
    let (mut lexer, mut has_ended) = (Lexer::new(source), false);
    std::iter::from_fn(move || {
        let kind = match (!has_ended).then(|| lexer.scan_arrived())? {
            Ok(Token::Number(Number::Int(int))) => LexemeKind::Literal(Value::Integer(int)),
            Ok(Token::Number(Number::Float(float))) => LexemeKind::Literal(Value::Number(float)),
            Ok(Token::Str(text)) => {
                LexemeKind::Literal(Value::String(lexer.symbols.text(text)[..].into()))
            }
            Ok(Token::EndOfSource) => LexemeKind::End,
            Ok(_) => LexemeKind::Other,
            Err(_) => LexemeKind::Malformed,
        };
        has_ended = matches!(kind, LexemeKind::End | LexemeKind::Malformed);
        Some(Lexeme { span: lexer.token_start..lexer.position, kind })
    })
}
