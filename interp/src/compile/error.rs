//! What can be wrong with a chunk, in real Lua's words.
//!
//! A [`Problem`] does not say where it arose. Nothing reads on after one, so the lexer still stands
//! at that place when the problem has travelled up and becomes a [`CompileError`].

use thiserror::Error;

use super::lexer::{Lexer, Token};
use crate::bytecode::{Line, VerifyError, chunk_id};
use crate::text::until_zero;

/// Boxed, so that results stay small on the path that does not fail.
pub(super) type CompileResult<T> = std::result::Result<T, Box<Problem>>;

#[derive(Debug, Error)]
pub(super) enum Problem {
    /// `near` is what had been read of the token, or `None` at the end of the source.
    #[error("{fault}")]
    Lexical { fault: LexicalFault, near: Option<Vec<u8>> },
    #[error(transparent)]
    Syntax(SyntaxFault),
    #[error(transparent)]
    Scope(ScopeFault),
    #[error(transparent)]
    Capacity(CapacityFault),
}

/// A token that is not well formed.
#[derive(Debug, Error)]
pub(super) enum LexicalFault {
    #[error("malformed number")]
    MalformedNumber,
    #[error("unfinished string")]
    UnfinishedString,
    #[error("unfinished long {what} (starting at line {})", start.0)]
    UnfinishedLong { what: &'static str, start: Line },
    #[error("invalid long string delimiter")]
    LongDelimiter,
    #[error("invalid escape sequence")]
    UnknownEscape,
    #[error("hexadecimal digit expected")]
    HexDigit,
    #[error("decimal escape too large")]
    DecimalEscape,
    #[error("UTF-8 value too large")]
    CodePoint,
    #[error("missing '{0}'")]
    MissingBrace(char),
}

/// A fault that is reported with its line and the current token.
#[derive(Debug, Error)]
pub(super) enum SyntaxFault {
    #[error("{0} expected")]
    ExpectedToken(Token),
    #[error("{0} expected")]
    Expected(&'static str),
    #[error("{closer} expected (to close {opener} at line {})", line.0)]
    Unclosed { closer: Token, opener: Token, line: Line },
    #[error("unexpected symbol")]
    UnexpectedSymbol,
    #[error("syntax error")]
    NotAStatement,
    #[error("cannot use '...' outside a vararg function")]
    StrayVararg,
    #[error("break outside loop")]
    StrayBreak,
    #[error("function or expression needs too many registers")]
    TooManyRegisters,
    #[error("control structure too long")]
    JumpTooLong,
    #[error("too many {what} (limit is {limit}) in {}", describe_function(*function))]
    TooMany { what: &'static str, limit: usize, function: Option<Line> },
}

/// A misuse of a name, which is reported with its line only.
#[derive(Debug, Error)]
pub(super) enum ScopeFault {
    #[error("attempt to assign to const variable '{0}'")]
    AssignToConst(String),
    #[error("unknown attribute '{0}'")]
    UnknownAttribute(String),
    #[error("multiple to-be-closed variables in local list")]
    SecondClose,
    #[error("label '{label}' already defined on line {}", line.0)]
    RepeatedLabel { label: String, line: Line },
    #[error("no visible label '{label}' for <goto> at line {}", line.0)]
    MissingLabel { label: String, line: Line },
    #[error("break outside loop at line {}", .0.0)]
    StrayBreak(Line),
    #[error("<goto {label}> at line {} jumps into the scope of local '{local}'", line.0)]
    JumpIntoScope { label: String, line: Line, local: String },
    #[error("<goto {label}> at line {} jumps into the scope of '{name}'", line.0)]
    JumpPastDeclaration { label: String, line: Line, name: String },
    #[error("variable '{0}' not declared")]
    Undeclared(String),
    #[error("global variables cannot be to-be-closed")]
    GlobalToClose,
    #[error("_ENV is global when accessing variable '{0}'")]
    GlobalEnvironment(String),
}

/// A limit that real Lua reports as a run-time error, with no position.
#[derive(Debug, Error)]
pub(super) enum CapacityFault {
    #[error("C stack overflow")]
    Nesting,
    /// No script sees this, since the supervisor halts it.
    #[error("abandoned")]
    Abandoned,
    #[error("too many {what} (limit is {limit})")]
    TooMany { what: &'static str, limit: usize },
}

/// Fails if a list that holds `used` of `what` cannot take another.
pub(super) fn check_capacity(used: usize, limit: usize, what: &'static str) -> CompileResult<()> {
    if used < limit { Ok(()) } else { Err(CapacityFault::TooMany { what, limit }.into()) }
}

fn describe_function(line: Option<Line>) -> String {
    line.map_or("main function".to_owned(), |line| format!("function at line {}", line.0))
}

impl From<SyntaxFault> for Box<Problem> {
    #[cold]
    fn from(fault: SyntaxFault) -> Self {
        Box::new(Problem::Syntax(fault))
    }
}

impl From<ScopeFault> for Box<Problem> {
    #[cold]
    fn from(fault: ScopeFault) -> Self {
        Box::new(Problem::Scope(fault))
    }
}

impl From<CapacityFault> for Box<Problem> {
    #[cold]
    fn from(fault: CapacityFault) -> Self {
        Box::new(Problem::Capacity(fault))
    }
}

/// Why a chunk does not compile.
#[derive(Clone, Debug, Error)]
#[error("{}", String::from_utf8_lossy(message))]
pub(crate) struct CompileError {
    message: Vec<u8>,
    is_runtime: bool,
}

impl CompileError {
    pub(super) fn new(problem: &Problem, line: Line, lexer: &Lexer<'_>, chunk_name: &[u8]) -> Self {
        let near = match problem {
            Problem::Lexical { near: Some(text), .. } => Some(quote(text)),
            Problem::Lexical { near: None, .. } => Some(Token::EndOfSource.to_string().into()),
            Problem::Syntax(_) => describe_current_token(lexer),
            Problem::Scope(_) => None,
            Problem::Capacity(fault) => {
                return Self { message: fault.to_string().into(), is_runtime: true };
            }
        };
        let mut message = chunk_id(chunk_name);
        message.extend(format!(":{}: {problem}", line.0).bytes());
        if let Some(near) = near {
            message.extend(b" near ".iter().chain(&near));
        }
        Self { message, is_runtime: false }
    }

    pub(super) fn unverified(error: VerifyError) -> Self {
        let message = format!("reflua compiled this chunk wrongly ({error}); please report it");
        Self { message: message.into(), is_runtime: false }
    }

    /// The whole message, with the chunk's name and the line.
    pub(crate) fn message(&self) -> Vec<u8> {
        self.message.clone()
    }

    /// Whether real Lua raises this as a run-time error, for which a message handler runs.
    pub(crate) fn is_runtime(&self) -> bool {
        self.is_runtime
    }
}

fn describe_current_token(lexer: &Lexer<'_>) -> Option<Vec<u8>> {
    match lexer.token() {
        // Real Lua takes a zero byte for "no token".
        Token::Stray(0) => None,
        token => Some(lexer.token_text().map_or_else(|| token.to_string().into(), |t| quote(&t))),
    }
}

fn quote(text: &[u8]) -> Vec<u8> {
    [b"'", until_zero(text), b"'"].concat()
}
