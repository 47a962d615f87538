//! Source that arrives in pieces, each asked for only when the lexer has to see its first byte.
//!
//! A token that runs into the end of what has arrived is scanned again once there is more.

use super::{Lexer, MAX_SOURCE_BYTES, Token};
use crate::compile::error::CompileResult;

/// Appends the next piece to the source, given [`Lexer::depth`]. False if there is none.
pub(crate) type Feed<'s> = &'s mut dyn FnMut(&mut Vec<u8>, u16) -> bool;

/// A longer token has to double before it is scanned again, which keeps the time linear.
const SHORT_TOKEN: usize = 256;

impl<'s> Lexer<'s> {
    /// A lexer that stands before the first token of a source with more to come after `start`.
    pub(in crate::compile) fn with_feed(start: Vec<u8>, feed: Feed<'s>) -> Self {
        Self { source: start.into(), feed: Some(feed), ..Self::new(b"") }
    }

    /// As much of the source as has arrived.
    pub(in crate::compile) fn into_source(self) -> Vec<u8> {
        self.source.into_owned()
    }

    #[cold]
    pub(super) fn scan_while_feeding(&mut self) -> CompileResult<Token> {
        let (start, line) = (self.position, self.line);
        loop {
            let token = self.scan_arrived();
            if self.position < self.source.len() || !self.extend_source(self.position - start) {
                return token;
            }
            (self.position, self.line) = (start, line);
        }
    }

    /// False if the source has ended already.
    fn extend_source(&mut self, scanned: usize) -> bool {
        let (source, Some(feed)) = (self.source.to_mut(), &mut self.feed) else { return false };
        let wanted = source.len() + if scanned > SHORT_TOKEN { scanned } else { 1 };
        while source.len() < wanted {
            if source.len() > MAX_SOURCE_BYTES || !feed(source, self.depth) {
                self.feed = None;
                break;
            }
        }
        true
    }
}
