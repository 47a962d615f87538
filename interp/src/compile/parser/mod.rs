//! A recursive-descent parser that emits code as it goes.
//!
//! Each function that parses opens with its rule of the grammar, and starts at the rule's first
//! token unless it says otherwise. Recursion is bounded by [`MAX_DEPTH`].

mod assignment;
mod chaos;
mod constructor;
mod expression;
mod function;
mod globals;
mod gotos;
mod labels;
mod locals;
mod loops;
mod names;
mod scope;
mod statement;

use function::OpenFunction;
use locals::Local;

use super::codegen::Emitter;
use super::error::{CapacityFault, CompileError, CompileResult, Problem, SyntaxFault};
use super::lexer::{Lexer, MAX_SOURCE_BYTES, Symbol, SymbolMap, Token};
use super::{Options, ScopeEvent};
use crate::bytecode::{Abandoned, Line, Progress, Proto, REPORT_BYTES, Supervisor, Text};
use crate::chaos::Chooser;
use crate::dialect::{Change, Dialect};

/// The limit on native calls, nested statements and nested expressions taken together.
pub(crate) const MAX_DEPTH: u16 = 200;

pub(super) struct Parser<'s> {
    lexer: Lexer<'s>,
    chunk_name: Text,
    dialect: Dialect,
    /// The innermost function.
    function: OpenFunction,
    /// The functions around it, the main chunk first.
    enclosing: Vec<OpenFunction>,
    /// The locals of all these functions, whether active or only declared.
    locals: Vec<Local>,
    /// The names that have ever been declared. Any other is a global, with no need to search.
    declared: SymbolMap<bool>,
    /// Whether there has been a `global` statement. Until then, any name may be a global.
    declares_globals: bool,
    trace: Option<Vec<ScopeEvent>>,
    chaos: Option<&'s mut Chooser>,
    supervisor: Option<Supervisor<'s>>,
    /// The position in the source from which the next report is due.
    next_report: usize,
    /// What the finished functions take.
    finished_bytes: usize,
}

impl<'s> Parser<'s> {
    pub(super) fn new(source: &'s [u8], chunk_name: &[u8], options: Options) -> Self {
        Self::with_lexer(Lexer::new(source), chunk_name, options)
    }

    pub(super) fn with_lexer(mut lexer: Lexer<'s>, chunk_name: &[u8], options: Options) -> Self {
        lexer.depth = options.native_depth;
        Self {
            lexer,
            chunk_name: chunk_name.into(),
            dialect: options.dialect,
            function: OpenFunction::main(options.dialect),
            enclosing: Vec::new(),
            locals: Vec::new(),
            declared: SymbolMap::default(),
            declares_globals: false,
            trace: None,
            chaos: None,
            supervisor: None,
            next_report: REPORT_BYTES,
            finished_bytes: 0,
        }
    }

    pub(super) fn with_chaos(self, chooser: &'s mut Chooser) -> Self {
        Self { chaos: Some(chooser), ..self }
    }

    pub(super) fn supervised(self, supervisor: Supervisor<'s>) -> Self {
        Self { supervisor: Some(supervisor), ..self }
    }

    pub(super) fn run(&mut self) -> std::result::Result<Proto, CompileError> {
        self.chunk().map_err(|problem| {
            let is_behind =
                matches!(*problem, Problem::Scope(_)) && self.has(Change::ScopeMessages);
            let line = if is_behind { self.function.code.line() } else { self.line() };
            CompileError::new(&problem, line, &self.lexer, &self.chunk_name)
        })
    }

    pub(super) fn trace(mut self) -> std::result::Result<Vec<ScopeEvent>, CompileError> {
        self.trace = Some(Vec::new());
        self.run()?;
        Ok(self.trace.unwrap_or_default())
    }

    /// Parses only to learn how much of the source that takes, whether or not it is valid.
    pub(super) fn into_source(mut self) -> Vec<u8> {
        let _ = self.chunk();
        self.lexer.into_source()
    }

    /// `chunk ::= block`
    fn chunk(&mut self) -> CompileResult<Proto> {
        if self.lexer.source_len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES;
            return Err(CapacityFault::TooMany { what: "bytes in a chunk", limit }.into());
        }
        self.enter_block();
        self.advance()?;
        self.statements()?;
        self.check(Token::EndOfSource)?;
        self.end_body()?;
        self.build(None)
    }

    fn has(&self, change: Change) -> bool {
        self.dialect.has(change)
    }

    fn code(&mut self) -> &mut Emitter {
        &mut self.function.code
    }

    fn token(&self) -> Token {
        self.lexer.token()
    }

    /// The line of the current token.
    fn line(&self) -> Line {
        self.lexer.line()
    }

    /// Consumes the current token. Code is attributed to the last token consumed.
    fn advance(&mut self) -> CompileResult<()> {
        self.function.code.set_line(self.lexer.line());
        if self.lexer.position() >= self.next_report {
            self.report()?;
        }
        self.lexer.advance()
    }

    #[cold]
    fn report(&mut self) -> CompileResult<()> {
        let open: usize =
            self.enclosing.iter().chain([&self.function]).map(OpenFunction::held_bytes).sum();
        let (read, held) =
            (self.lexer.position(), open + self.finished_bytes + self.lexer.held_bytes());
        self.next_report = read + REPORT_BYTES;
        let Some(supervisor) = &mut self.supervisor else { return Ok(()) };
        supervisor(Progress { read, held }).map_err(|Abandoned| CapacityFault::Abandoned.into())
    }

    #[inline(always)]
    fn accept(&mut self, token: Token) -> CompileResult<bool> {
        let found = self.token() == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    #[inline(always)]
    fn check(&self, token: Token) -> CompileResult<()> {
        if self.token() == token { Ok(()) } else { Err(SyntaxFault::ExpectedToken(token).into()) }
    }

    #[inline(always)]
    fn expect(&mut self, token: Token) -> CompileResult<()> {
        self.check(token)?;
        self.advance()
    }

    /// Expects the `closer` of an `opener` that is on `line`.
    #[inline(always)]
    fn expect_closing(&mut self, closer: Token, opener: Token, line: Line) -> CompileResult<()> {
        if self.token() != closer && self.line() != line {
            return Err(SyntaxFault::Unclosed { closer, opener, line }.into());
        }
        self.expect(closer)
    }

    fn name(&mut self) -> CompileResult<Symbol> {
        let Token::Name(name) = self.token() else {
            return Err(SyntaxFault::Expected("<name>").into());
        };
        self.advance()?;
        Ok(name)
    }

    /// The text of a name, for a message.
    fn spell(&self, name: Symbol) -> String {
        self.lexer.symbols().name(name)
    }

    fn descend(&mut self) -> CompileResult<()> {
        self.lexer.depth = self.lexer.depth.saturating_add(1);
        if self.lexer.depth < MAX_DEPTH { Ok(()) } else { Err(CapacityFault::Nesting.into()) }
    }

    fn ascend(&mut self) {
        self.lexer.depth -= 1;
    }
}
