//! Reading a pattern, one step at a time.

use std::cell::Cell;

use super::set::ByteSet;
use super::{CaptureKind, Group, MAX_CAPTURES, Mistake, PatternNode, PatternStep};

/// Appends the steps and the captures of `source`, as far as its end or its first mistake.
pub(super) fn read(source: &[u8], nodes: &mut Vec<PatternNode>, groups: &mut Vec<Group>) {
    let mut parser = PatternParser { rest: source, groups };
    loop {
        let step = parser.step().unwrap_or_else(PatternStep::Mistake);
        nodes.push(PatternNode { step, viable: ByteSet::ALL });
        if matches!(step, PatternStep::Accept | PatternStep::Mistake(_)) {
            return;
        }
    }
}

struct PatternParser<'a> {
    rest: &'a [u8],
    groups: &'a mut Vec<Group>,
}

impl PatternParser<'_> {
    /// step = `()` | `(` | `)` | `$` at the end | `%b` x y | `%f` set | `%` digit | class [suffix]
    #[inline(always)]
    fn step(&mut self) -> Result<PatternStep, Mistake> {
        let (step, len) = match *self.rest {
            [] => (PatternStep::Accept, 0),
            [b'$'] => (PatternStep::End, 1),
            [b'(', b')', ..] => (self.open(CaptureKind::Position)?, 2),
            [b'(', ..] => (self.open(CaptureKind::Unclosed)?, 1),
            [b')', ..] => (self.close()?, 1),
            [b'%', b'b', open, close, ..] => (PatternStep::Balanced { open, close }, 4),
            [b'%', b'b', ..] => return Err(Mistake::MissingDelimiters),
            [b'%', b'f', b'[', ref body @ ..] => {
                bracketed(body).map(|(set, len)| (PatternStep::Frontier(set), 3 + len))?
            }
            [b'%', b'f', ..] => return Err(Mistake::FrontierWithoutSet),
            [b'%', digit @ b'0'..=b'9', ..] => (self.reference(digit - b'0')?, 2),
            [b'%'] => return Err(Mistake::TrailingEscape),
            [b'%', name, ..] => self.with_suffix(ByteSet::escaped(name), 2),
            [b'[', ref body @ ..] => {
                bracketed(body).map(|(set, len)| self.with_suffix(set, 1 + len))?
            }
            [b'.', ..] => self.with_suffix(ByteSet::ALL, 1),
            [byte, ..] => self.with_suffix(ByteSet::of(byte), 1),
        };
        self.rest = &self.rest[len..];
        Ok(step)
    }

    /// The step for a class of `len` bytes, and its length with any suffix.
    #[inline(always)]
    fn with_suffix(&self, set: ByteSet, len: usize) -> (PatternStep, usize) {
        let step = match self.rest.get(len) {
            Some(b'?') => PatternStep::Optional(set),
            Some(b'*') => PatternStep::Longest { set, least: 0, gives_back: true },
            Some(b'+') => PatternStep::Longest { set, least: 1, gives_back: true },
            Some(b'-') => PatternStep::Shortest(set),
            _ => return (PatternStep::One(set), len),
        };
        (step, len + 1)
    }

    fn open(&mut self, kind: CaptureKind) -> Result<PatternStep, Mistake> {
        let index = self.groups.len();
        if index == MAX_CAPTURES {
            return Err(Mistake::TooManyCaptures);
        }
        self.groups.push(Group { kind, start: Cell::new(0), end: Cell::new(0) });
        Ok(PatternStep::Open(index as u8))
    }

    fn close(&mut self) -> Result<PatternStep, Mistake> {
        let innermost = self.groups.iter().rposition(|group| group.kind == CaptureKind::Unclosed);
        let index = innermost.ok_or(Mistake::NothingToClose)?;
        self.groups[index].kind = CaptureKind::Text;
        Ok(PatternStep::Close(index as u8))
    }

    fn reference(&self, number: u8) -> Result<PatternStep, Mistake> {
        let group = number.checked_sub(1).and_then(|index| self.groups.get(usize::from(index)));
        match group.map(|group| group.kind) {
            Some(CaptureKind::Text) => Ok(PatternStep::SameAs(number - 1)),
            // No text equals a position.
            Some(CaptureKind::Position) => Ok(PatternStep::One(ByteSet::EMPTY)),
            Some(CaptureKind::Unclosed) | None => Err(Mistake::NoSuchCapture(number)),
        }
    }
}

/// The set that follows a `[`, and its length with the `]`.
fn bracketed(text: &[u8]) -> Result<(ByteSet, usize), Mistake> {
    let start = usize::from(text.starts_with(b"^"));
    let mut end = start;
    // A `]` that comes first is a member.
    while end == start || text.get(end) != Some(&b']') {
        end += if *text.get(end).ok_or(Mistake::UnclosedSet)? == b'%' { 2 } else { 1 };
    }
    let set = members(&text[start..end]);
    Ok((if start == 0 { set } else { !set }, end + 1))
}

fn members(mut text: &[u8]) -> ByteSet {
    let mut set = ByteSet::EMPTY;
    loop {
        let (member, len) = match *text {
            [] => return set,
            [b'%', name, ..] => (ByteSet::escaped(name), 2),
            // In `[a-%%]` the range takes one `%`, and real Lua lets the other escape the bracket.
            [b'%'] => (ByteSet::of(b']'), 1),
            [first, b'-', last, ..] => (ByteSet::range(first, last), 3),
            [byte, ..] => (ByteSet::of(byte), 1),
        };
        (set, text) = (set | member, &text[len..]);
    }
}
