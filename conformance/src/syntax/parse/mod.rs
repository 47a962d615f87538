//! Turns source into a tree, in linear time.
//!
//! It takes the union of the grammars of Lua 5.1 to 5.5 and checks nothing else, so a `break`
//! outside a loop parses. The height of every tree is bounded, which lets all other code recurse.

mod expr;
mod stat;

use super::lex::{Token, TokenKind, count_line_breaks, tokens};
use super::{Block, Name};

/// How deeply blocks and expressions may nest. Real Lua stops just short of 200.
const MAX_NESTING: usize = 220;

/// How high a tree may be. Chains such as `a + b + c` and `a.b.c` add height without nesting.
const MAX_HEIGHT: usize = 600;

/// Why source has no tree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub(crate) struct SyntaxError {
    pub(crate) line: usize,
    pub(crate) problem: Problem,
}

/// What the parser could not get past.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Problem {
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: String, found: String },
    #[error("nested more than {MAX_NESTING} levels deep")]
    TooDeep,
    #[error("more than {MAX_HEIGHT} operators, calls or indexings in a chain")]
    TooLong,
}

/// Boxed, to keep the frames of the parser's recursion small.
type Parsed<T> = Result<T, Box<SyntaxError>>;

/// Parses a script. Comments, layout and optional punctuation are not kept.
pub(crate) fn parse(source: &[u8]) -> Result<Block, SyntaxError> {
    let tokens = tokens(source).collect();
    let mut parser = Parser { source, tokens, position: 0, nesting: 0, height: 0 };
    let script = parser.block().map_err(|error| *error)?;
    match parser.peek(0) {
        Some(_) => Err(*parser.unexpected("the end of the file")),
        None => Ok(script),
    }
}

struct Parser<'a> {
    source: &'a [u8],
    tokens: Vec<Token<'a>>,
    position: usize,
    /// How many calls of `nested` are under way.
    nesting: usize,
    /// The height of what the innermost of them has built so far.
    height: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Option<&Token<'a>> {
        self.tokens.get(self.position + ahead)
    }

    /// The text of a coming token, which is empty past the end.
    fn text(&self, ahead: usize) -> &'a [u8] {
        self.peek(ahead).map_or(b"", |token| token.text)
    }

    fn kind(&self, ahead: usize) -> Option<TokenKind> {
        self.peek(ahead).map(|token| token.kind)
    }

    fn advance(&mut self) {
        self.position += 1;
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.text(0) == text.as_bytes();
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&format!("'{text}'"))) }
    }

    fn name(&mut self) -> Parsed<Name> {
        if self.kind(0) != Some(TokenKind::Name) {
            return Err(self.unexpected("a name"));
        }
        let name = Name::new(String::from_utf8_lossy(self.text(0)));
        self.advance();
        Ok(name)
    }

    /// `item {separator item}`
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `[opener item]`
    fn optional<T>(&mut self, opener: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(opener).then(|| item(self)).transpose()
    }

    /// Parses a subtree one level down.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.error(Problem::TooDeep));
        }
        let siblings = std::mem::take(&mut self.height);
        self.nesting += 1;
        let subtree = parse(self)?;
        self.nesting -= 1;
        self.grow()?;
        self.height = self.height.max(siblings);
        Ok(subtree)
    }

    /// Notes that a node goes on top of all that this level has built.
    fn grow(&mut self) -> Parsed<()> {
        self.height += 1;
        if self.height > MAX_HEIGHT { Err(self.error(Problem::TooLong)) } else { Ok(()) }
    }

    fn unexpected(&self, expected: &str) -> Box<SyntaxError> {
        let found = match self.text(0) {
            b"" => "the end of the file".to_owned(),
            text => format!("'{}'", text[..text.len().min(20)].escape_ascii()),
        };
        self.error(Problem::Unexpected { expected: expected.to_owned(), found })
    }

    fn error(&self, problem: Problem) -> Box<SyntaxError> {
        let offset = self.peek(0).map_or(self.source.len(), |token| token.start);
        Box::new(SyntaxError { line: 1 + count_line_breaks(&self.source[..offset]), problem })
    }
}
