//! The title of a repro: what it is about, and how the target departs from real Lua there.
//!
//! A title is for people. Nothing is named or accepted by it.

pub(crate) mod subject;

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::{Difference, DifferenceKind, message};
use crate::engine::{Ending, Limit, Outcome};
use crate::text::{ADDRESS, counted, regex, visible};

const LONGEST_VALUE: usize = 32;
const LONGEST_MESSAGE: usize = 80;

impl Difference {
    /// One line of printable text on the script `source`, such as "`//`: prints 0 instead of -1".
    pub(crate) fn title(&self, source: &[u8]) -> String {
        let how = self.manner();
        match subject::of(source, self.kind == DifferenceKind::Output) {
            Some(subject) => format!("{subject}: {how}"),
            None => how,
        }
    }

    fn manner(&self) -> String {
        let errors = [&self.expected, &self.actual].map(|it| error_at(it, self.line));
        let tool = if self.is_end_of_tool() { "the tool " } else { "" };
        match (&self.kind, errors) {
            (kind, _) if kind.is_of_text() => kind.to_string(),
            (DifferenceKind::Crash(name), _) => format!("{tool}crashes ({name})"),
            (DifferenceKind::Runaway(Limit::Time), _) => format!("{tool}does not end"),
            (DifferenceKind::Runaway(limit), _) => format!("{tool}runs past the {limit} limit"),
            (DifferenceKind::ErrorPhase, _) => match self.actual.ending {
                Ending::CompileError(_) => "is refused before it runs".to_owned(),
                _ => "fails only when it runs".to_owned(),
            },
            (DifferenceKind::ExitStatus, _) => {
                let [expected, actual] = [&self.expected, &self.actual].map(status);
                format!("exits with {actual} instead of {expected}")
            }
            (_, [None, Some(actual)]) => format!("raises {}", quoted(&gist(&actual))),
            (_, [Some(expected), None]) => format!("does not raise {}", quoted(&gist(&expected))),
            (DifferenceKind::Output, _) | (_, [None, None]) => self.values(),
            (_, [Some(expected), Some(actual)]) => wording(&expected, &actual),
        }
    }

    fn values(&self) -> String {
        let lines = [&self.expected, &self.actual].map(|it| it.lines().nth(self.line - 1));
        let [expected, actual] = match lines {
            [Some(expected), Some(actual)] => [expected, actual],
            [Some(line), None] => return format!("does not print {}", value(bare(line))),
            [None, Some(line)] => return format!("prints an extra {}", value(bare(line))),
            [None, None] => return self.kind.to_string(),
        };
        if actual.strip_suffix(b"\r\n") == Some(bare(expected)) {
            return "ends a line with CR LF".to_owned();
        }
        let [expected, actual] = [expected, actual].map(values_of);
        // Another wording is not what a difference of this kind is about.
        let differs = |(one, other): &(&&[u8], &&[u8])| {
            one != other && (message::find(one).is_none() || !message::could_be_one(other))
        };
        match expected.iter().zip(&actual).find(differs) {
            Some((one, other)) if one.len().max(other.len()) <= LONGEST_VALUE => {
                format!("prints {} instead of {}", value(other), value(one))
            }
            Some((one, other)) => {
                let same = one.iter().zip(*other).take_while(|(one, other)| one == other).count();
                let start = same.saturating_sub(LONGEST_VALUE / 2);
                let rest = |text: &[u8]| [&b"..."[..3 * start.min(1)], &text[start..]].concat();
                format!("prints {} instead of {}", value(&rest(other)), value(&rest(one)))
            }
            None if expected.len() != actual.len() => {
                let values = counted(actual.len() as u64, "value");
                format!("prints {values} instead of {}", expected.len())
            }
            None => self.kind.to_string(),
        }
    }
}

fn status(outcome: &Outcome) -> i32 {
    match outcome.ending {
        Ending::Exited(status) | Ending::Failed { status, .. } => status,
        _ => 0,
    }
}

fn bare(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").unwrap_or(line)
}

fn values_of(line: &[u8]) -> Vec<&[u8]> {
    bare(line).split(|&byte| byte == b'\t').collect()
}

/// The error that this line of a transcript shows, caught or not.
fn error_at(outcome: &Outcome, line: usize) -> Option<Vec<u8>> {
    static PROSE: LazyLock<Regex> = LazyLock::new(|| regex(r"[a-z]{2} [a-z]{2}"));
    let Some(line) = outcome.lines().nth(line - 1) else {
        return outcome.ending.error_message().map(<[u8]>::to_vec);
    };
    let values = values_of(line);
    let found = values.iter().find_map(|value| Some(message::find(value)?.message));
    // A target's own form of message is known by what `pcall` and `load` put before it.
    let reports = |pair: &&[&[u8]]| matches!(pair[0], b"false" | b"nil") && PROSE.is_match(pair[1]);
    found.or_else(|| Some(values.windows(2).find(reports)?[1])).map(<[u8]>::to_vec)
}

/// A message on one line, without its place.
fn gist(message: &[u8]) -> Vec<u8> {
    static PLACE: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"^(?:\S*script\.lua|<string>)(?::\d+)? (?:line:\d+\(column:\d+\) )?| near line\(\d+\) [^\s:]+|\nstack traceback:(?s:.*)",
        )
    });
    let words = message::words(message);
    let words = PLACE.replace_all(&words, b"");
    let words = words.split(|byte| b" \n".contains(byte)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(&b' ')
}

/// How two messages differ.
fn wording(expected: &[u8], actual: &[u8]) -> String {
    let [one, other] = [expected, actual].map(gist);
    let lines = [expected, actual].map(|it| message::line_number(it).map(visible));
    match lines {
        _ if one != other && lines[0] == lines[1] => {}
        [Some(right), Some(wrong)] if right != wrong => {
            return format!("blames line {wrong} instead of {right}");
        }
        [Some(_), None] if one == other => return format!("gives no line for {}", quoted(&one)),
        [None, Some(_)] if one == other => return format!("gives a line for {}", quoted(&one)),
        _ if one == other => return format!("names another chunk for {}", quoted(&one)),
        _ => {}
    }
    let [one, other] = [&one, &other].map(|it| it.split(|&byte| byte == b' ').collect::<Vec<_>>());
    let is_same = |(one, other): &(&&[u8], &&[u8])| one == other;
    let start = one.iter().zip(&other).take_while(is_same).count();
    let end =
        one[start..].iter().rev().zip(other[start..].iter().rev()).take_while(is_same).count();
    // A word on either side shows where the change is.
    let changed = |words: &[&[u8]]| {
        quoted(&words[start.saturating_sub(1)..words.len() - end.saturating_sub(1)].join(&b' '))
    };
    format!("says {} instead of {}", changed(&other), changed(&one))
}

fn value(text: &[u8]) -> String {
    let is_plain = !text.is_empty() && !message::could_be_one(text);
    if is_plain {
        clipped(text, LONGEST_VALUE)
    } else {
        format!("\"{}\"", clipped(text, LONGEST_VALUE))
    }
}

fn quoted(message: &[u8]) -> String {
    format!("\"{}\"", clipped(message, LONGEST_MESSAGE))
}

fn clipped(text: &[u8], most: usize) -> String {
    let mut text = visible(&ADDRESS.replace_all(text, b"0x..."));
    if let Some((end, _)) = text.char_indices().nth(most) {
        text.replace_range(end.., "...");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::outcomes;
    use crate::profile::Profile;

    /// A transcript that starts with `!` is an uncaught error.
    fn title(source: &str, expected: &str, actual: &str) -> String {
        let outcome = |text: &str| match text.strip_prefix('!') {
            Some(message) => Outcome::new([], Ending::RuntimeError(message.into())),
            None => Outcome::new(text, Ending::Returned),
        };
        let found = outcomes::difference(&outcome(expected), &outcome(actual), &Profile::default());
        found.unwrap().title(source.as_bytes())
    }

    #[test]
    fn a_title_names_the_construct_and_how_it_differs() {
        for (source, expected, actual, wanted) in [
            ("print(1 // -2)", "-1\n", "0\n", "`//`: prints 0 instead of -1"),
            (
                "print(type(table.concat({0})))",
                "string\n",
                "number\n",
                r#"`table.concat`: prints "number" instead of "string""#,
            ),
            (
                "for a in next, {0} do print(0) end",
                "0\n",
                "",
                "`next` with a generic `for`: does not print 0",
            ),
            ("print(next({}))", "nil\n", "nil\tnil\n", "`next`: prints 2 values instead of 1"),
            (
                "(''):rep(-1)",
                "",
                "!script.lua:1: negative count",
                r#"`string.rep`: raises "negative count""#,
            ),
            (
                "print(('%E'):format(1))",
                "1.000000E+00\n",
                "1\n",
                "`string.format` with `%E`: prints 1 instead of 1.000000E+00",
            ),
            (
                "print(pcall(math.type))",
                "false\tbad argument #1 to 'type' (value expected)\n",
                "true\tnil\n",
                r#"`math.type`: does not raise "bad argument #1 to 'type' (value expected)""#,
            ),
            (
                "string.char(256)",
                "!s:1: bad argument #1 to 'char' (value out of range)",
                "!s:1: bad argument #1 to 'char' (value too large)",
                r#"`string.char`: says "(value too large)" instead of "(value out of range)""#,
            ),
            ("a = 1 %\n0", "!s:2: a zero", "!s:1: a zero", "`%`: blames line 1 instead of 2"),
            (
                "local a = {} a.b, a = 0",
                "",
                "!s:1: attempt to index a nil value",
                r#"a multiple assignment: raises "attempt to index a nil value""#,
            ),
            (
                "print(#setmetatable({}, {__len = function() return 1 end}))",
                "1\n",
                "0\n",
                "`__len` with `#`: prints 0 instead of 1",
            ),
            (
                "print(0x1p-1074)",
                "4.9e-324\n",
                "0.0\n",
                "a hexadecimal float: prints 0.0 instead of 4.9e-324",
            ),
            (
                "local a = 1 local function f() return a end pcall(error) a = 2 print(f())",
                "2\n",
                "1\n",
                "an upvalue with `pcall`: prints 1 instead of 2",
            ),
            ("print(1 and --\n2)", "2\n", "1\n", "a comment after `and`: prints 1 instead of 2"),
            ("print(1)", "1\n", "1\r\n", "ends a line with CR LF"),
        ] {
            assert_eq!(title(source, expected, actual), wanted);
        }
    }

    #[test]
    fn a_syntax_error_in_a_form_of_its_own_keeps_its_message() {
        for (expected, actual, message) in [
            (
                "",
                "!script.lua line:2(column:6) near '=':   syntax error\n",
                "near '=': syntax error",
            ),
            ("", "!compile error near line(1) script.lua: no loop", "compile error: no loop"),
            ("1\n", "nil\t<string> at EOF:   syntax error\n", "at EOF: syntax error"),
        ] {
            assert_eq!(title("--[=", expected, actual), format!("a comment: raises \"{message}\""));
        }
    }

    #[test]
    fn a_whole_program_is_about_nothing_in_particular() {
        assert_eq!(title(&"a = 1 // 2 ".repeat(200), "1\n", "2\n"), "prints 2 instead of 1");
    }
}
