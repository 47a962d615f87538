//! White space, comments and optional punctuation, scattered through a text.

use super::TextStyle;
use crate::generate::choices::Choices;
use crate::generate::{Config, Dialect, Feature};
use crate::syntax::{Layout, Spacing};

const COMMENTS: &[&str] = &["--", "-- a", "---[[", "--]]", "-- 'a", "--- a \\", "-- end"];

/// Short comments that only a lexer which knows long ones has to tell from them.
const NEARLY_LONG_COMMENTS: &[&str] = &["--[", "--[=", "--[= [a]]"];

const LONG_COMMENTS: &[&str] =
    &["--[[]]", "--[[ a ]]", "--[=[ ]] ]=]", "--[==[]=]]==]", "--[=[--[[]=]"];

pub(super) struct Scatter {
    style: TextStyle,
    dialect: Dialect,
    choices: Choices,
    /// One gap in this many is not the neat one.
    odds: usize,
}

impl Scatter {
    pub(super) fn new(style: TextStyle, config: &Config, mut choices: Choices) -> Self {
        let odds = choices.pick(if config.is_for_tool { &[40, 16, 8, 3] } else { &[16, 8, 3] });
        Self { style, dialect: config.dialect, choices, odds }
    }

    fn sometimes(&mut self, feature: Feature) -> bool {
        self.style.takes(feature) && self.choices.one_in(self.odds)
    }

    /// Beside a comment there is nothing, a space or a line break.
    fn margin(&mut self, may_break: bool, out: &mut Vec<u8>) {
        match self.choices.below(4) {
            0 => {}
            1 if may_break => self.line_break(out),
            _ => out.push(b' '),
        }
    }

    fn line_break(&mut self, out: &mut Vec<u8>) {
        let odd = self.sometimes(Feature::LineEndings);
        out.extend(if odd { self.choices.pick(&["\r\n", "\r", "\n\r"]) } else { "\n" }.bytes());
    }
}

impl Layout for Scatter {
    fn gap(&mut self, gap: Spacing, out: &mut Vec<u8>) {
        if !self.choices.one_in(self.odds) {
            return gap.write(out);
        }
        let may_break = match gap {
            Spacing::Line { .. } => true,
            Spacing::Arguments if self.dialect == Dialect::Lua51 => false,
            _ => self.style.takes(Feature::SplitLines),
        };
        match self.choices.below(12) {
            0..=3 if may_break => self.line_break(out),
            4 if may_break => (0..2).for_each(|_| self.line_break(out)),
            5 | 6 if may_break && self.style.takes(Feature::Comments) => {
                let nearly_long = self.sometimes(Feature::LongComments);
                let comments = if nearly_long { NEARLY_LONG_COMMENTS } else { COMMENTS };
                self.margin(may_break, out);
                out.extend(self.choices.pick(comments).bytes());
                self.line_break(out);
            }
            7 if may_break && self.style.takes(Feature::LongComments) => {
                out.extend(b"--[[");
                self.line_break(out);
                out.extend(b"]]");
            }
            8 if self.style.takes(Feature::LongComments) => {
                self.margin(may_break, out);
                out.extend(self.choices.pick(LONG_COMMENTS).bytes());
                self.margin(may_break, out);
            }
            9 if self.style.takes(Feature::LineEndings) => {
                out.push(self.choices.pick(b"\t\x0b\x0c"))
            }
            10 if self.style.takes(Feature::SplitLines) => {}
            _ => gap.write(out),
        }
    }

    fn semicolon(&mut self) -> bool {
        self.sometimes(Feature::Semicolons)
    }

    fn field_separator(&mut self) -> u8 {
        if self.sometimes(Feature::Semicolons) { b';' } else { b',' }
    }

    fn trailing_separator(&mut self) -> bool {
        self.sometimes(Feature::Semicolons)
    }

    fn share_line(&mut self) -> bool {
        !self.style.takes(Feature::SplitLines)
    }
}
