//! Lua error messages: finding them in output, their line numbers, and their signatures.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::text::regex;

/// The `chunk:12:` in front of a message, or the `line 12:` that generated programs make of it.
const POSITION: &str = r#"(?:\[string "[^\n]*?"\]:|[A-Za-z_?][\w./-]*:|\bline )(-?\d+|\?):"#;

/// How messages begin that real Lua may give without a position.
const OPENINGS: &str = "attempt to |bad argument |cannot (?:resume|close) |invalid [a-z]+ |\
                        error in error handling|(?:C )?stack overflow|not enough memory";

const LONGEST_SIGNATURE: usize = 80;

/// A printed value, cut around the error message in it.
pub(super) struct FoundMessage<'a> {
    pub(super) before: &'a [u8],
    pub(super) message: &'a [u8],
    pub(super) after: &'a [u8],
}

/// Finds the error message in a printed value, if it seems to hold one.
pub(super) fn find(value: &[u8]) -> Option<FoundMessage<'_>> {
    static START: LazyLock<Regex> = LazyLock::new(|| regex(&format!("{POSITION} |{OPENINGS}")));
    Some(starting_at(value, START.find(value)?.start()))
}

/// A message runs to the end of the value or, if it was printed in quotes, to the closing one.
pub(super) fn starting_at(value: &[u8], start: usize) -> FoundMessage<'_> {
    static QUOTED: LazyLock<Regex> = LazyLock::new(|| regex(r"^(?:[ (]'[^']*'|[^'])*"));
    let (before, rest) = value.split_at(start);
    let in_quotes = QUOTED.find(rest).filter(|_| before.ends_with(b"'"));
    let (message, after) = rest.split_at(in_quotes.map_or(rest.len(), |text| text.end()));
    FoundMessage { before, message, after }
}

/// Whether a printed value could be a message in some other implementation's words.
pub(super) fn could_be_one(value: &[u8]) -> bool {
    static PLAIN: LazyLock<Regex> = LazyLock::new(|| regex(r"^(?:nil|true|false|-?\d[\w.+-]*)?$"));
    !PLAIN.is_match(value)
}

/// The first line number that a message names.
pub(super) fn line_number(message: &[u8]) -> Option<&[u8]> {
    static NUMBERED: LazyLock<Regex> = LazyLock::new(|| regex(POSITION));
    Some(NUMBERED.captures(message)?.get(1)?.as_bytes())
}

/// The message without any `chunk:line:`.
pub(super) fn words(message: &[u8]) -> Vec<u8> {
    static POSITIONS: LazyLock<Regex> = LazyLock::new(|| regex(&format!("{POSITION} ?")));
    POSITIONS.replace_all(message, b"").into_owned()
}

/// What is left of a message without the parts that change as a script is shrunk.
pub(super) fn signature(message: &[u8]) -> String {
    static DETAILS: LazyLock<Regex> = LazyLock::new(|| {
        regex(r"[\t\n](?s:.*)| near .*| \((?:local|global|field|upvalue|method|constant) .*")
    });
    // The token may also stand in front of what is wrong with it.
    static TOKEN_FIRST: LazyLock<Regex> = LazyLock::new(|| regex(r" near '.*': {2,}"));
    blur(&DETAILS.replace_all(&TOKEN_FIRST.replace(&words(message), b": "), b""))
}

/// The signature of a crash report. The place of a panic stays: it is what tells bugs apart.
pub(super) fn crash_signature(report: &str) -> String {
    if let Some(name) = crate::engine::sanitizer::name_in(report) {
        return name.to_owned();
    }
    match report.split_once(": ") {
        Some((place, _)) if place.contains(".rs:") => crate::text::visible(place.as_bytes()),
        _ => blur(report.as_bytes()),
    }
}

fn blur(text: &[u8]) -> String {
    static VALUES: LazyLock<Regex> = LazyLock::new(|| regex(r#"\B'[^']*'|"[^"]*"|-?\b\d[\w.]*"#));
    let blurred = crate::text::visible(VALUES.replace_all(text, b"_").trim_ascii());
    blurred.chars().take(LONGEST_SIGNATURE).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_survives_renaming_and_moving_code() {
        let long = signature(b"script.lua:120: attempt to index a nil value (field 'long')\t7");
        assert_eq!(
            long,
            signature(b"[string \"x = 1\"]:1: attempt to index a nil value (local 'a')")
        );
        assert_eq!(long, "attempt to index a nil value");
        assert_eq!(
            signature(b"bad argument #2 to 'rep' (no value)"),
            "bad argument #_ to _ (no value)"
        );
    }

    #[test]
    fn a_signature_keeps_the_words_on_either_side_of_a_token() {
        assert_eq!(signature(b"s:1: unexpected symbol near '\"a': b\"'"), "unexpected symbol");
        assert_eq!(signature(b"at 3 near '[=':   invalid comment"), "at _: invalid comment");
    }

    #[test]
    fn a_time_of_day_is_not_a_message() {
        assert!(find(b"at 12:30:45 sharp").is_none());
        assert_eq!(find(b"false c:3: boom").unwrap().message, b"c:3: boom");
    }

    #[test]
    fn a_message_in_quotes_ends_at_the_closing_one() {
        let found = find(b"a 'line 3: bad argument #1 to 'f' (field 'x')' 'b'").unwrap();
        assert_eq!(found.message, b"line 3: bad argument #1 to 'f' (field 'x')");
    }
}
