//! Function bodies, and the state of a function while it is being compiled.

use std::mem;
use std::rc::Rc;

use super::Parser;
use super::labels::Labels;
use super::locals::Attribute;
use super::names::NamedUpvalue;
use super::scope::Block;
use crate::bytecode::{ChildIndex, Line, LocalInfo, Proto, Register};
use crate::compile::codegen::Emitter;
use crate::compile::error::{CompileResult, SyntaxFault, check_capacity};
use crate::compile::lexer::{Symbol, Token};
use crate::dialect::{Change, Dialect};

const MAX_CHILDREN: usize = (1 << 17) - 1;

pub(super) struct OpenFunction {
    pub(super) code: Emitter,
    pub(super) is_vararg: bool,
    parameters: u8,
    /// Where its window into the parser's list of locals starts.
    pub(super) first_local: usize,
    /// How many of the locals in the window are active. The others are only declared.
    pub(super) active_locals: usize,
    pub(super) local_infos: Vec<LocalInfo>,
    /// For each register of an active local, the position of its record in `local_infos`.
    pub(super) open_infos: Vec<usize>,
    pub(super) upvalues: Vec<NamedUpvalue>,
    /// The open blocks, the function's body first.
    pub(super) blocks: Vec<Block>,
    pub(super) labels: Labels,
    children: Vec<Rc<Proto>>,
}

/// Whether a function has the implicit parameter `self`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SelfParameter {
    None,
    Implicit,
}

impl OpenFunction {
    fn new(code: Emitter, first_local: usize, labels: Labels) -> Self {
        Self {
            code,
            is_vararg: false,
            parameters: 0,
            first_local,
            active_locals: 0,
            local_infos: Vec::new(),
            open_infos: Vec::new(),
            upvalues: Vec::new(),
            blocks: Vec::new(),
            labels,
            children: Vec::new(),
        }
    }

    pub(super) fn main(dialect: Dialect) -> Self {
        Self {
            is_vararg: true,
            upvalues: vec![NamedUpvalue::ENV],
            ..Self::new(Emitter::new(dialect, None), 0, Labels::default())
        }
    }

    /// About how much memory it holds, without its finished children.
    pub(super) fn held_bytes(&self) -> usize {
        self.code.held_bytes()
            + self.labels.held_bytes()
            + self.local_infos.capacity() * size_of::<LocalInfo>()
    }
}

impl Parser<'_> {
    /// `funcbody ::= '(' [parlist] ')' block end`
    ///
    /// Pushes the closure of the function, which counts as defined on `line`.
    pub(super) fn function_body(
        &mut self,
        receiver: SelfParameter,
        line: Line,
    ) -> CompileResult<Register> {
        self.enter_function(line)?;
        self.expect(Token::OpenParen)?;
        self.parameters(receiver)?;
        self.expect(Token::CloseParen)?;
        self.statements()?;
        let last_line = self.line();
        self.expect_closing(Token::End, Token::Function, line)?;
        self.leave_function((line, last_line))
    }

    /// `parlist ::= namelist [',' '...' [Name]] | '...' [Name]`
    fn parameters(&mut self, receiver: SelfParameter) -> CompileResult<()> {
        if receiver == SelfParameter::Implicit {
            self.declare(Symbol::SELF)?;
        }
        let mut more = self.token() != Token::CloseParen;
        while more {
            match self.token() {
                Token::Name(_) => {
                    self.declare_name()?;
                    more = self.accept(Token::Comma)?;
                }
                Token::Ellipsis => {
                    self.advance()?;
                    self.function.is_vararg = true;
                    more = false;
                }
                _ => return Err(SyntaxFault::Expected("<name> or '...'").into()),
            }
        }
        let count = self.locals.len() - self.function.first_local;
        let has_table = self.function.is_vararg && self.has(Change::VarargTable);
        if has_table {
            self.declare_vararg_table()?;
        }
        self.function.parameters = count as u8;
        self.activate(count + usize::from(has_table))?;
        self.code().reserve(count)?;
        if has_table { self.code().begin_vararg_table() } else { Ok(()) }
    }

    /// `[Name]`, after `...`
    fn declare_vararg_table(&mut self) -> CompileResult<()> {
        let is_named = matches!(self.token(), Token::Name(_));
        let name = if is_named { self.name()? } else { Symbol::VARARG_TABLE };
        self.declare(name)?;
        self.last_declared().attribute = Attribute::VarargTable;
        Ok(())
    }

    fn enter_function(&mut self, line: Line) -> CompileResult<()> {
        check_capacity(self.function.children.len(), MAX_CHILDREN, "functions")?;
        let code = Emitter::new(self.dialect, Some(line));
        let mut nested = OpenFunction::new(code, self.locals.len(), self.function.labels.nested());
        nested.code.take_over(self.code());
        self.enclosing.push(mem::replace(&mut self.function, nested));
        self.enter_block();
        Ok(())
    }

    fn leave_function(&mut self, span: (Line, Line)) -> CompileResult<Register> {
        const HAS_PARENT: &str = "a nested function has an enclosing one";
        // If both are wrong, real Lua reports the lack of a register before a stray `goto`.
        self.enclosing.last_mut().expect(HAS_PARENT).code.make_room(1)?;
        self.end_body()?;
        let proto = self.build(Some(span))?;
        self.finished_bytes += proto.own_bytes();
        let mut nested = mem::replace(&mut self.function, self.enclosing.pop().expect(HAS_PARENT));
        self.code().take_over(&mut nested.code);
        let child = ChildIndex(self.function.children.len() as u32);
        self.function.children.push(Rc::new(proto));
        self.code().closure(child)
    }

    pub(super) fn end_body(&mut self) -> CompileResult<()> {
        let nothing = self.code().empty_list();
        self.code().return_list(nothing, false)?;
        self.leave_block()?;
        self.check_gotos_resolved()
    }

    /// Takes the innermost function's code and tables.
    pub(super) fn build(&mut self, span: Option<(Line, Line)>) -> CompileResult<Proto> {
        let (function, symbols) = (&mut self.function, self.lexer.symbols());
        let upvalues = function.upvalues.iter();
        let mut proto = function.code.finish(symbols)?;
        proto.children = function.children.drain(..).collect();
        proto.captures = upvalues.clone().map(|upvalue| upvalue.capture).collect();
        (proto.parameters, proto.is_vararg) = (function.parameters, function.is_vararg);
        proto.span = span;
        proto.debug.source = Some(self.chunk_name.clone());
        proto.debug.locals = function.local_infos.drain(..).collect();
        proto.debug.upvalue_names = upvalues.map(|up| symbols.text(up.name).clone()).collect();
        Ok(proto)
    }
}
