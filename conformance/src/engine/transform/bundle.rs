//! Many scripts as one file, for one start of a tool.
//!
//! Each script becomes a function that is passed to a global. No correct tool renames that, so its
//! name shows where to cut the result. The cuts need no parser, so a part that the tool has broken
//! spoils no other. Each part then runs by itself, between all that the tool has put around the parts.

use memchr::memmem;

use crate::engine::{Ending, behind};
use crate::syntax::{chunk_of, parse};

const PART: &str = "luadiff_part";
/// How many line breaks [`join`] adds to a script.
const LINES_AROUND: usize = 3;

/// Whether `source` means the same as the body of a function.
pub(super) fn can_hold(source: &[u8]) -> bool {
    chunk_of(source).len() == source.len()
        && memmem::find(source, PART.as_bytes()).is_none()
        && parse(source).is_ok()
}

pub(super) fn join(sources: &[&[u8]]) -> Vec<u8> {
    let mut bundle = Vec::new();
    for source in sources {
        bundle.extend([PART.as_bytes(), b"(function(...)\n", source, b"\nend)\n"].concat());
    }
    // The spaces give any tool something to change.
    [&bundle, PART.as_bytes(), b"(  )\n\n"].concat()
}

/// The place of the script that a refusal of the bundle seems to blame, by the first number in it.
pub(super) fn blamed(failure: &Ending, sources: &[&[u8]]) -> Option<usize> {
    let Ending::Refused(reason) = failure else { return None };
    let line: usize =
        reason.split(|it: char| !it.is_ascii_alphanumeric()).find_map(|it| it.parse().ok())?;
    let mut last_lines = sources.iter().scan(0, |last, source| {
        *last += memchr::memchr_iter(b'\n', source).count() + LINES_AROUND;
        Some(*last)
    });
    last_lines.position(|last| line <= last)
}

/// A script for each of the `count` parts of a rewritten bundle, if it still has that many.
pub(super) fn split(text: &[u8], count: usize) -> Option<Vec<Vec<u8>>> {
    let cuts: Vec<_> = memmem::find_iter(text, PART).collect();
    let (head, tail) = (&text[..*cuts.first()?], &text[*cuts.last()?..]);
    let definition = format!("local function {PART}(part) if part then part() end end ");
    let script = |pair: &[usize]| {
        let part = behind("", &[head, &text[pair[0]..pair[1]], tail].concat());
        [definition.as_bytes(), &part].concat()
    };
    (cuts.len() == count + 1).then(|| cuts.windows(2).map(script).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{EngineSpec, Limits};
    use crate::text::replaced;

    #[test]
    fn a_broken_part_spoils_no_other_and_each_keeps_what_the_tool_put_around_them() {
        let bundle = join(&[b"print(1) -- a", b"print(2)", b"return print(hoisted)"]);
        let broken = replaced(&bundle, b"print(2)", b"print(");
        let text = [b"#!lua\nlocal hoisted = 3 do ", &broken[..], b" end"].concat();
        let mut lua = EngineSpec::oracle().start();
        let run = |part: &Vec<u8>| lua.run(part, &Limits::default()).output;
        let outputs: Vec<_> = split(&text, 3).unwrap().iter().map(run).collect();
        assert_eq!(outputs, [&b"1\n"[..], b"", b"3\n"]);
        assert!(split(&text, 2).is_none());
    }

    #[test]
    fn a_refusal_blames_the_part_that_has_its_line() {
        let sources: [&[u8]; 3] = [b"a()\nb()\n", b"c()", b"d()"];
        let line =
            join(&sources).split(|&byte| byte == b'\n').position(|it| it == b"c()").unwrap() + 1;
        let blame = |reason: String| blamed(&Ending::Refused(reason), &sources);
        assert_eq!(blame(format!("lua54: [{line}:1] unexpected symbol")), Some(1));
        assert_eq!(blame("no".into()), None);
    }
}
