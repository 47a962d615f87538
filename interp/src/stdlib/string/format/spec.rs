//! One conversion specification, such as `%-8.3f`, and the padding that it asks for.

use crate::text::until_zero;

/// Real Lua refuses more bytes than this between the `%` and the conversion.
const MAX_MODIFIERS: usize = 20;

/// A specification as written, without its `%`.
#[derive(Clone, Copy)]
pub(super) struct Directive<'f> {
    pub(super) modifiers: &'f [u8],
    /// Zero at the end of the format.
    pub(super) conversion: u8,
}

/// The modifiers that a conversion accepts.
#[derive(Clone, Copy)]
pub(super) struct Accepts {
    pub(super) flags: &'static [u8],
    pub(super) precision: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Spec {
    left_aligned: bool,
    pub(super) zero_padded: bool,
    /// `#`
    pub(super) alternate: bool,
    /// What stands before a number that is not negative.
    positive_sign: Option<u8>,
    pub(super) width: usize,
    pub(super) precision: Option<usize>,
}

impl<'f> Directive<'f> {
    /// The directive that `text` starts with, unless it is too long.
    #[inline]
    pub(super) fn read(text: &'f [u8]) -> Option<Self> {
        let is_modifier =
            |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'#' | b' ' | b'.');
        let len = text.iter().take(MAX_MODIFIERS + 1).take_while(is_modifier).count();
        let conversion = text.get(len).copied().unwrap_or(0);
        (len <= MAX_MODIFIERS).then_some(Self { modifiers: &text[..len], conversion })
    }

    /// As an error message quotes it.
    pub(super) fn quoted(self) -> Vec<u8> {
        let conversion = [self.conversion];
        [b"'%", self.modifiers, until_zero(&conversion), b"'"].concat()
    }

    /// modifiers = {flag} [width] [`.` [precision]], each number of at most two digits.
    #[inline]
    pub(super) fn parse(self, accepts: Accepts) -> Option<Spec> {
        let (mut spec, mut rest) = (Spec::default(), self.modifiers);
        while let [flag @ (b'-' | b'+' | b'#' | b' ' | b'0'), after @ ..] = rest {
            accepts.flags.iter().find(|&accepted| accepted == flag)?;
            match flag {
                b'-' => spec.left_aligned = true,
                b'0' => spec.zero_padded = true,
                b'#' => spec.alternate = true,
                _ => spec.positive_sign = spec.positive_sign.max(Some(*flag)),
            }
            rest = after;
        }
        spec.width = small_number(&mut rest);
        if accepts.precision
            && let [b'.', after @ ..] = rest
        {
            rest = after;
            spec.precision = Some(small_number(&mut rest));
        }
        rest.is_empty().then_some(spec)
    }
}

#[inline]
fn small_number(text: &mut &[u8]) -> usize {
    let (digits, rest) =
        text.split_at(text.iter().take(2).take_while(|b| b.is_ascii_digit()).count());
    *text = rest;
    digits.iter().fold(0, |number, digit| number * 10 + usize::from(digit - b'0'))
}

impl Spec {
    #[inline]
    pub(super) fn write_sign(&self, out: &mut Vec<u8>, is_negative: bool) {
        if let Some(sign) = if is_negative { Some(b'-') } else { self.positive_sign } {
            out.push(sign);
        }
    }

    /// Brings the field that begins at `start` to its width. Zeros go at `digits`, after any sign
    /// and prefix, and only if there are digits to put them before.
    #[inline]
    pub(super) fn pad(&self, out: &mut Vec<u8>, start: usize, digits: Option<usize>) {
        let missing = self.width.saturating_sub(out.len() - start);
        match digits {
            _ if self.left_aligned => insert_copies(out, out.len(), b' ', missing),
            Some(digits) if self.zero_padded => insert_copies(out, digits, b'0', missing),
            _ => insert_copies(out, start, b' ', missing),
        }
    }
}

#[inline]
pub(super) fn insert_copies(out: &mut Vec<u8>, at: usize, byte: u8, count: usize) {
    if count > 0 {
        let len = out.len();
        out.resize(len + count, byte);
        out.copy_within(at..len, at + count);
        out[at..at + count].fill(byte);
    }
}
