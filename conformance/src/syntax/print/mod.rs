//! Turns a tree into source, in time linear in its size.
//!
//! This file places tokens and blocks; `stat` and `expr` say which tokens each node has.

mod expr;
mod stat;

use super::layout::{Layout, Neat, Spacing, run_together};
use super::{Block, Stat};

/// A block shares a line only if that line stays this short.
const SHARED_LINE_WIDTH: usize = 76;

/// A list goes on to a new line once it has passed this column.
const WRAP_COLUMN: usize = 92;

/// Prints a script in the neat style.
pub(crate) fn print(script: &Block) -> Vec<u8> {
    print_with(script, &mut Neat)
}

/// Prints a script in the style that `layout` chooses.
pub(crate) fn print_with(script: &Block, layout: &mut impl Layout) -> Vec<u8> {
    let out = Vec::with_capacity(256 * script.len());
    let mut printer = Printer { layout, out, cursor: Cursor::START, trial: None };
    printer.statements(script);
    if !script.is_empty() {
        printer.out.push(b'\n');
    }
    printer.out
}

struct Printer<'a, L> {
    layout: &'a mut L,
    out: Vec<u8>,
    cursor: Cursor,
    /// Set while a block is being tried on the line that opens it.
    trial: Option<LineFit>,
}

#[derive(Clone, Copy)]
struct Cursor {
    /// What goes before the next token.
    gap: Spacing,
    indent: usize,
    line_start: usize,
    token_start: usize,
}

impl Cursor {
    const START: Self = Self { gap: Spacing::Tight, indent: 0, line_start: 0, token_start: 0 };
}

#[derive(Clone, Copy, PartialEq)]
enum LineFit {
    Fits,
    Failed,
}

impl<L: Layout> Printer<'_, L> {
    fn token(&mut self, text: impl AsRef<[u8]>) {
        let text = text.as_ref();
        self.begin_token(text);
        match *text {
            [symbol] => self.out.push(symbol),
            _ => self.out.extend_from_slice(text),
        }
    }

    /// Writes the pending gap before a token that starts with `start`.
    fn begin_token(&mut self, start: &[u8]) {
        let gap = std::mem::replace(&mut self.cursor.gap, Spacing::Tight);
        let end = self.out.len();
        if matches!(gap, Spacing::Line { .. }) {
            self.cursor.line_start = end;
        }
        self.layout.gap(gap, &mut self.out);
        let following = if self.out.len() == end { start } else { &self.out[end..] };
        if run_together(&self.out[self.cursor.token_start..end], following) {
            self.out.insert(end, b' ');
        }
        self.cursor.token_start = self.out.len();
    }

    fn space(&mut self) {
        self.cursor.gap = Spacing::Space;
    }

    fn new_line(&mut self) {
        self.cursor.gap = Spacing::Line { indent: self.cursor.indent };
    }

    /// A token, then a space.
    fn word(&mut self, text: &str) {
        self.token(text);
        self.space();
    }

    /// A token between spaces.
    fn spaced(&mut self, text: &str) {
        self.space();
        self.word(text);
    }

    fn column(&self) -> usize {
        self.out.len() - self.cursor.line_start
    }

    /// The separator between two items of a list.
    fn separator(&mut self, symbol: u8) {
        self.token([symbol]);
        self.cursor.gap = match self.column() > WRAP_COLUMN {
            true => Spacing::Line { indent: self.cursor.indent + 1 },
            false => Spacing::Space,
        };
    }

    fn list<T>(&mut self, items: &[T], mut print: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.separator(b',');
            }
            print(self, item);
        }
    }

    /// A nested block, on the line that opens it if it is short.
    fn body(&mut self, block: &Block) {
        if block.is_empty() {
            self.space();
        } else if !self.try_on_this_line(block) {
            self.indented(block);
        }
    }

    /// A nested block on lines of its own.
    fn indented(&mut self, block: &Block) {
        // Stopping here means that no statement is printed more than twice.
        if let Some(trial) = &mut self.trial {
            *trial = LineFit::Failed;
            return;
        }
        self.cursor.indent += 1;
        self.new_line();
        self.statements(block);
        self.cursor.indent -= 1;
        self.new_line();
    }

    fn try_on_this_line(&mut self, block: &Block) -> bool {
        if self.trial.is_some() || block.len() > 1 || !self.layout.share_line() {
            return false;
        }
        let (length, cursor) = (self.out.len(), self.cursor);
        self.trial = Some(LineFit::Fits);
        self.space();
        self.statements(block);
        self.space();
        let fits = self.trial.take() == Some(LineFit::Fits)
            && self.out.len() - cursor.line_start <= SHARED_LINE_WIDTH;
        if !fits {
            self.out.truncate(length);
            self.cursor = cursor;
        }
        fits
    }

    fn statements(&mut self, block: &Block) {
        for (position, stat) in block.iter().enumerate() {
            let next = block.get(position + 1);
            if next.is_some() && matches!(stat, Stat::Return(_)) {
                self.word("do");
                self.stat(stat);
                self.space();
                self.token("end");
            } else {
                self.stat(stat);
            }
            if next.is_some_and(|next| stat::would_call(stat, next)) || self.layout.semicolon() {
                self.token(";");
            }
            self.new_line();
        }
    }
}
