//! What `$` stands for in a case. With these a case can hold any byte, or a thousand locals,
//! without needing `load`.

use crate::generate::Dialect;

/// `text` with `value` in place of each `$hole`.
pub(super) fn filled(text: &str, hole: &str, value: &str) -> String {
    let mut pieces = text.split('$');
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.strip_prefix(hole) {
            Some(rest) if !rest.starts_with(|next: char| next.is_ascii_lowercase()) => {
                result.extend([value, rest]);
            }
            _ => result.extend(["$", piece]),
        }
    }
    result
}

/// The script that `text` stands for, once the holes of its tables are filled.
pub(super) fn expanded(text: &str, dialect: Dialect) -> Vec<u8> {
    let (load, unpack) = match dialect {
        Dialect::Lua51 => ("loadstring", "unpack"),
        _ => ("load", "table.unpack"),
    };
    with_bytes(&with_repeats(&filled(&filled(text, "load", load), "unpack", unpack)))
}

/// `${COUNT:TEXT}` is that many copies of the text, in which `$#` counts from 1.
fn with_repeats(mut text: &str) -> String {
    let mut result = String::new();
    while let Some((before, rest)) = text.split_once("${") {
        let (count, rest) = rest.split_once(':').expect("a repeat has a count");
        let mut depth = 1;
        let end = rest.find(|next| {
            depth += i32::from(next == '{') - i32::from(next == '}');
            depth == 0
        });
        let (copy, after) = rest.split_at(end.expect("a repeat is closed"));
        result.push_str(before);
        for number in 1..=count.parse().expect("a repeat's count is a number") {
            result.push_str(&copy.replace("$#", &u32::to_string(&number)));
        }
        text = &after[1..];
    }
    result + text
}

/// `$<0d>` is the byte with that number.
fn with_bytes(mut text: &str) -> Vec<u8> {
    let mut result = Vec::new();
    while let Some((before, rest)) = text.split_once("$<") {
        let (digits, after) = rest.split_once('>').expect("a byte is closed");
        result.extend(before.bytes());
        result.push(u8::from_str_radix(digits, 16).expect("a byte is in hexadecimal"));
        text = after;
    }
    result.extend(text.bytes());
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_is_a_whole_word() {
        assert_eq!(filled("$a $ab $a1 '^a$'", "a", "x"), "x $ab x1 '^a$'");
    }

    #[test]
    fn repeats_count_and_may_hold_braces_and_bytes() {
        assert_eq!(expanded("$load ${2:{v$#}$<0d>}.", Dialect::Lua51), b"loadstring {v1}\r{v2}\r.");
    }
}
