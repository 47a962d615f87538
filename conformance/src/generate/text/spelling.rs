//! Other ways to write a literal that give exactly the same value.

use super::TextStyle;
use crate::generate::Feature;
use crate::generate::choices::Choices;
use crate::syntax::{Expr, Spelled};

pub(super) fn respell(expr: &mut Expr, style: TextStyle, choices: &mut Choices) {
    let text = match *expr {
        Expr::Int(value) if value >= 0 => Some(integer(value, style, choices).into_bytes()),
        Expr::Float(value) if value.is_finite() && value.is_sign_positive() => {
            float(value, style, choices).map(String::into_bytes)
        }
        Expr::Str(ref bytes) => Some(string(bytes, style, choices)),
        _ => None,
    };
    if let Some(text) = text {
        *expr = Expr::Spelled(Box::new(Spelled { value: std::mem::take(expr), text }));
    }
}

fn integer(value: i64, style: TextStyle, choices: &mut Choices) -> String {
    match choices.below(4) {
        0 | 1 if style.takes(Feature::HexNumerals) => format!("0x{value:x}"),
        2 if style.takes(Feature::HexNumerals) => format!("0X00{value:X}"),
        _ => format!("00{value}"),
    }
}

fn float(value: f64, style: TextStyle, choices: &mut Choices) -> Option<String> {
    if style.takes(Feature::HexFloats) && value.is_normal() && choices.one_in(2) {
        let bits = value.to_bits();
        let (fraction, exponent) = (bits & ((1 << 52) - 1), (bits >> 52) as i64 - 1023);
        let digits = format!("{fraction:013x}");
        return Some(match choices.below(3) {
            0 => format!("0x1.{}p{exponent}", digits.trim_end_matches('0')),
            1 => format!("0X1{digits}P{:+}", exponent - 52),
            _ => format!("0x.1{digits}p{}", exponent + 4),
        });
    }
    style.takes(Feature::ExponentNumerals).then(|| {
        let plain = format!("{value:?}");
        match (choices.below(3), plain.strip_prefix("0."), plain.strip_suffix(".0")) {
            (0, Some(fraction), _) => format!(".{fraction}"),
            (0, _, Some(whole)) => format!("{whole}."),
            (1, ..) => format!("{value:E}"),
            _ => format!("{value:e}").replace("e", if value < 1.0 { "e" } else { "e+" }),
        }
    })
}

fn string(bytes: &[u8], style: TextStyle, choices: &mut Choices) -> Vec<u8> {
    let is_plain = |it: char| match it {
        ' '..='~' | '\n' | '\t' => true,
        _ => !it.is_ascii() && style.takes(Feature::UnicodeText),
    };
    let is_text = str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_plain));
    if style.takes(Feature::LongStrings) && is_text && choices.one_in(3) {
        return bracketed(bytes, style, choices);
    }
    let quote = choices.pick(b"'\"");
    let mut text = vec![quote];
    let mut rest = bytes;
    while let Some(&byte) = rest.first() {
        if style.takes(Feature::HexEscapes) && byte.is_ascii_graphic() && choices.one_in(32) {
            text.extend(b"\\z\n  ");
        }
        let start = &rest[..rest.len().min(4)];
        let character = start.utf8_chunks().next().and_then(|it| it.valid().chars().next());
        let length = match character.and_then(|it| whole(it, style, choices)) {
            Some(spelled) => {
                text.extend(spelled.bytes());
                character.map_or(1, char::len_utf8)
            }
            None => {
                write_byte(byte, rest.get(1), style, choices, &mut text);
                1
            }
        };
        rest = &rest[length..];
    }
    if style.takes(Feature::HexEscapes) && choices.one_in(6) {
        text.extend(choices.pick(&["\\z", "\\z  \n\t "]).bytes());
    }
    text.push(quote);
    text
}

/// A spelling for all the bytes of a character at once, if one is chosen.
fn whole(character: char, style: TextStyle, choices: &mut Choices) -> Option<String> {
    let (code, odds) = (u32::from(character), if character.is_ascii() { 12 } else { 2 });
    if style.takes(Feature::UnicodeEscapes) && choices.one_in(odds) {
        return Some(match choices.one_in(2) {
            true => format!("\\u{{{code:03X}}}"),
            false => format!("\\u{{{code:x}}}"),
        });
    }
    let may_stand = match character {
        '\t' => style.takes(Feature::Escapes),
        _ => !character.is_ascii() && style.takes(Feature::UnicodeText),
    };
    (may_stand && choices.one_in(2)).then(|| character.to_string())
}

fn write_byte(
    byte: u8,
    next: Option<&u8>,
    style: TextStyle,
    choices: &mut Choices,
    text: &mut Vec<u8>,
) {
    let must_escape = !matches!(byte, b' '..=b'~') || byte == b'\\' || byte == text[0];
    let is_escaped = must_escape || (style.takes(Feature::Escapes) && choices.one_in(8));
    if !is_escaped {
        return text.push(byte);
    }
    let named = b"\x07\x08\x0c\n\r\t\x0b\\\"'".iter().position(|&own| own == byte);
    let escape = match (choices.below(4), named) {
        (0, _) if byte == b'\n' => "\\\n".to_owned(),
        (0..=2, Some(position)) => format!("\\{}", char::from(b"abfnrtv\\\"'"[position])),
        (0, _) if style.takes(Feature::HexEscapes) => format!("\\x{byte:02x}"),
        (1, _) if style.takes(Feature::HexEscapes) => format!("\\x{byte:02X}"),
        _ if !next.is_some_and(u8::is_ascii_digit) && choices.one_in(2) => format!("\\{byte}"),
        _ => format!("\\{byte:03}"),
    };
    text.extend(escape.bytes());
}

fn bracketed(bytes: &[u8], style: TextStyle, choices: &mut Choices) -> Vec<u8> {
    // Lua 5.1 refuses `[[` inside brackets of level 0.
    let mut equals = "=".repeat(choices.below(3));
    let followed = [bytes, b"]"].concat();
    let holds = |text: String| followed.windows(text.len()).any(|window| window == text.as_bytes());
    while holds(format!("]{equals}]")) || holds(format!("[{equals}[")) {
        equals.push('=');
    }
    let line_break = if style.takes(Feature::LineEndings) { "\r\n" } else { "\n" };
    let mut text = format!("[{equals}[").into_bytes();
    // The first line break is not part of the string.
    if bytes.starts_with(b"\n") || choices.one_in(4) {
        text.extend(line_break.bytes());
    }
    text.extend(bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(line_break.as_bytes()));
    text.extend(format!("]{equals}]").bytes());
    text
}
