//! Scripts that both sides gave up for want of something, before they had tested what they should.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::compare::Judge;
use crate::engine::{Ending, Outcome, behind};
use crate::syntax::{chunk_of, foreign_encoding};
use crate::text::{regex, visible};

const FILE_REMEDY: &str = "--root names the folder that the script needs around it";
const MODULE_REMEDY: &str = "--root or LUA_PATH says where modules are";

/// Prints the name of each file that cannot be opened for reading.
const TELL_OF_ABSENT_FILES: &str = "local open, print = io.open, print \
    local function told(name, file, ...) \
        if not file and select(2, ...) == 2 then print('@absent ' .. name) end \
        return file, ... \
    end \
    function io.open(name, ...) return told(name, open(name, ...)) end";

/// Why no Lua could read the file, and what to do.
pub(crate) fn unreadable_text(source: &[u8]) -> Option<String> {
    if let Some(encoding) = foreign_encoding(source) {
        return Some(format!(
            "the file is {encoding}, which Lua does not read; save it as plain text in UTF-8"
        ));
    }
    let is_all_one_line = chunk_of(source).is_empty() && source.trim_ascii_end().contains(&b'\r');
    is_all_one_line.then(|| {
        "its lines end in CR alone, so Lua skips them all with the `#` line; save it with LF"
            .to_owned()
    })
}

/// Why a script on which both sides agree has not run, and what to do.
pub(crate) fn why_unreached(
    judge: &mut Judge,
    source: &[u8],
    expected: &Outcome,
) -> Option<String> {
    unreadable_text(source)
        .or_else(|| foreign_bytes(source, expected))
        .or_else(|| missing(expected))
        .or_else(|| absent_file(judge, source, expected))
}

/// The module or file that a script stopped for. A test runner may print that and then exit.
pub(super) fn missing(outcome: &Outcome) -> Option<String> {
    static MISSING: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"module '([^'\n]*)' not found|(?:cannot open (?:file )?'?)?([^\s:']+)'?:? \(?No such file or directory",
        )
    });
    let text = match &outcome.ending {
        Ending::Returned => return None,
        ending => ending.error_message().unwrap_or(&outcome.output),
    };
    let found = MISSING.captures(text)?;
    Some(match found.get(1) {
        Some(module) => format!(
            "neither side finds the module `{}`; {MODULE_REMEDY}",
            visible(module.as_bytes())
        ),
        None => not_found(&found[2]),
    })
}

fn not_found(file: &[u8]) -> String {
    format!("neither side finds the file `{}`; {FILE_REMEDY}", visible(file))
}

/// A script may use the result of `io.open` unchecked, or fail in its own words.
fn absent_file(judge: &mut Judge, source: &[u8], expected: &Outcome) -> Option<String> {
    expected.ending.error_message()?;
    let told = judge.expect(&behind(TELL_OF_ABSENT_FILES, source)).ok()?;
    let name = told.lines().last()?.strip_prefix(b"@absent ")?;
    Some(not_found(name.trim_ascii_end()))
}

fn foreign_bytes(source: &[u8], expected: &Outcome) -> Option<String> {
    static REFUSAL: LazyLock<Regex> = LazyLock::new(|| {
        regex(r"near (?:'<\\\d+>'|'?char\(\d+\)|'[\x80-\xff]')|binary format|precompiled chunk")
    });
    let message = expected.ending.error_message().filter(|_| expected.output.is_empty())?;
    // Lua 5.1 does not skip a byte-order mark.
    let has_mark = source.starts_with("\u{feff}".as_bytes());
    let is_foreign = (has_mark || crate::syntax::parse(chunk_of(source)).is_err())
        && (REFUSAL.is_match(message) || source.contains(&0));
    is_foreign.then(|| {
        format!(
            "the file is not Lua text for this version ({}); save it as plain text, with no byte-order mark",
            visible(message)
        )
    })
}
