//! A line of output with holes where its values vary.

use std::sync::{LazyLock, OnceLock};

use regex::bytes::Regex;

use crate::text::{ADDRESS, regex};

const WORD: &str =
    r"/tmp/lua_[[:alnum:]]{6}|0x[0-9a-f]+|\d+(?:\.\d+)?(?:e[+-]\d+)?|[A-Za-z]+|(?s:[^ ])";

/// What another implementation may print in each kind of hole.
const NUMBER: &str = r"(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|inf|-?nan)";
const POINTER: &str = r"(?:builtin(?:#|: ))?(?:0x)?[[:xdigit:]]+";
const TEMPORARY: &str = r"[\w/.-]+";
const CALENDAR: &str =
    "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*";

#[derive(Debug)]
pub(super) struct Pattern {
    text: String,
    /// Made on first need. A line that is too long for one matches nothing.
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// The pattern of the oracle's `line`, if it has a hole. `again` is the same line of another run.
    /// `levels` are three more with ever greater readings, if the line follows a reading.
    pub(super) fn of(line: &[u8], again: &[u8], levels: Option<[&[u8]; 3]>) -> Option<Self> {
        static WORDS: LazyLock<Regex> = LazyLock::new(|| regex(WORD));
        let words = |line| WORDS.find_iter(line).map(|word| word.as_bytes()).collect::<Vec<_>>();
        let own: Vec<_> = WORDS.find_iter(line).collect();
        let again = Some(words(again)).filter(|it| it.len() == own.len())?;
        let levels = levels.map(|lines| lines.map(words));
        let levels = levels.filter(|all| all.iter().all(|it| it.len() == own.len()));
        let (mut text, mut end, mut has_hole) = ("(?-u)^".to_owned(), 0, false);
        for (place, word) in own.iter().enumerate() {
            let readings = levels.as_ref().map(|all| all.each_ref().map(|it| it[place]));
            let hole = hole_for(word.as_bytes(), again[place], readings);
            // A value may be padded to a width.
            text += if hole.is_some() || (has_hole && word.start() > end) { " *" } else { "" };
            if hole.is_none() && !has_hole {
                text += &" ".repeat(word.start() - end);
            }
            text += &hole.map_or_else(|| literal(word.as_bytes()), str::to_owned);
            (end, has_hole) = (word.end(), has_hole || hole.is_some());
        }
        has_hole.then(|| Self { text: text + " *$", compiled: OnceLock::new() })
    }

    /// The pattern of `line` with a hole for each word that one of its other `forms` has changed. If
    /// more than words have changed, all from the first change to the last is one hole.
    pub(super) fn of_forms(line: &[u8], forms: &[&[u8]]) -> Option<Self> {
        static WORDS: LazyLock<Regex> = LazyLock::new(|| regex(r"\w+|\W"));
        forms.iter().find(|form| **form != line)?;
        let words = |line| WORDS.find_iter(line).map(|word| word.as_bytes()).collect::<Vec<_>>();
        let (own, forms) = (words(line), forms.iter().map(|it| words(it)).collect::<Vec<_>>());
        let stays = |place: &usize| forms.iter().all(|it| it.get(*place) == own.get(*place));
        let part = |place| if stays(&place) { literal(own[place]) } else { r"\S*".to_owned() };
        let text: String = if forms.iter().all(|it| it.len() == own.len()) {
            (0..own.len()).map(part).collect()
        } else {
            let start = (0..own.len()).take_while(stays).count();
            let shared_end = |form: &Vec<&[u8]>| {
                let pairs = own[start..].iter().rev().zip(form[start..].iter().rev());
                pairs.take_while(|(one, other)| one == other).count()
            };
            let end = own.len() - forms.iter().map(shared_end).min()?;
            format!("{}(?s:.*){}", literal(&own[..start].concat()), literal(&own[end..].concat()))
        };
        Some(Self { text: format!("(?-u)^{text}$"), compiled: OnceLock::new() })
    }

    pub(super) fn matches(&self, line: &[u8]) -> bool {
        self.compiled
            .get_or_init(|| Regex::new(&self.text).ok())
            .as_ref()
            .is_some_and(|it| it.is_match(line))
    }
}

fn literal(text: &[u8]) -> String {
    text.iter().map(|byte| format!(r"\x{byte:02x}")).collect()
}

fn hole_for(word: &[u8], again: &[u8], readings: Option<[&[u8]; 3]>) -> Option<&'static str> {
    static NAME: LazyLock<Regex> = LazyLock::new(|| regex(&format!("^{CALENDAR}$")));
    if word.starts_with(b"/tmp/lua_") {
        return (word != again).then_some(TEMPORARY);
    }
    if word.starts_with(b"0x") {
        return (word != again && ADDRESS.is_match(word)).then_some(POINTER);
    }
    let readings = readings.filter(|[low, middle, high]| low != middle || middle != high)?;
    if readings.iter().all(|it| NAME.is_match(it)) {
        return Some(CALENDAR);
    }
    // A reading, a difference or a rate keeps to one direction. A remainder, say, does not.
    let [low, middle, high] = readings.map(|it| str::from_utf8(it).ok()?.parse::<f64>().ok());
    let (low, middle, high) = (low?, middle?, high?);
    ((low < middle && middle < high) || (low > middle && middle > high)).then_some(NUMBER)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timed(line: &str, levels: [&str; 3]) -> Option<Pattern> {
        Pattern::of(line.as_bytes(), levels[0].as_bytes(), Some(levels.map(str::as_bytes)))
    }

    #[test]
    fn a_time_is_a_hole_and_the_count_beside_it_is_not() {
        let pattern = timed(
            "7 ok in  0.00 s.\n",
            ["7 ok in  0.00 s.\n", "7 ok in  1.23 s.\n", "7 ok in 12.47 s.\n"],
        )
        .unwrap();
        assert!(pattern.matches(b"7 ok in 310.52 s.\n"));
        assert!(!pattern.matches(b"6 ok in  0.00 s.\n") && !pattern.matches(b"7 ok in nil s.\n"));
    }

    #[test]
    fn what_only_depends_on_a_time_is_no_hole() {
        assert!(timed("0", ["0", "1", "0"]).is_none());
        assert!(timed("fast", ["fast", "slow", "slow"]).is_none());
    }

    #[test]
    fn an_address_may_have_another_form_but_its_type_stays() {
        let pattern =
            Pattern::of(b"table: 0x55d0c0a1b2c0\n", b"table: 0x5611aabbccd0\n", None).unwrap();
        assert!(
            pattern.matches(b"table: 1b6d3586\n") && !pattern.matches(b"thread: 0x55d0c0a1b2c0\n")
        );
    }
}
