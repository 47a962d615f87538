//! The life of a local: declared when its name is read, active once its statement has ended, and
//! removed at the end of its block. Active locals take registers in order, except for constants.

use super::Parser;
use super::function::SelfParameter;
use crate::bytecode::{Instruction, LocalInfo, Register};
use crate::compile::codegen::Literal;
use crate::compile::error::{CompileResult, ScopeFault, check_capacity};
use crate::compile::lexer::{Symbol, Token};
use crate::compile::trace::{ScopeEvent, Stage};

/// How many locals a function can have at once.
const MAX_LOCALS: usize = 200;
/// How many it can have in all, and how many all open functions can have at once.
const MAX_LOCAL_RECORDS: usize = i16::MAX as usize;
const LOCALS: &str = "local variables";

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub(super) name: Symbol,
    pub(super) attribute: Attribute,
    pub(super) storage: Storage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attribute {
    None,
    Const,
    Close,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// The register that the local has, or will have once it is active.
    Register(Register),
    Constant(Literal),
}

impl Parser<'_> {
    /// `stat ::= local Name attrib {',' Name attrib} ['=' explist]`, after `local`
    pub(super) fn local_statement(&mut self) -> CompileResult<()> {
        let first = self.locals.len();
        let to_close = self.local_names()?;
        let count = self.locals.len() - first;
        let values = if self.accept(Token::Assign)? {
            self.expressions()?
        } else {
            self.code().empty_list()
        };
        let last = &mut self.locals[first + count - 1];
        match values.last.and_then(|value| value.constant()) {
            // Only the last value has not been pushed yet, so only that one can do without.
            Some(literal) if values.len == count && last.attribute == Attribute::Const => {
                last.storage = Storage::Constant(literal);
            }
            _ => self.code().adjust(values, count as u8)?,
        }
        self.activate(count)?;
        if let Some(local) = to_close {
            self.mark_to_be_closed();
            self.code().emit(Instruction::MarkClose { local });
        }
        Ok(())
    }

    /// Declares the names of a `local` statement, and returns the register of a `<close>` one.
    fn local_names(&mut self) -> CompileResult<Option<Register>> {
        let mut to_close = None;
        loop {
            let register = self.declare_name()?;
            let attribute = self.attribute()?;
            self.locals.last_mut().expect("a local was just declared").attribute = attribute;
            if attribute == Attribute::Close && to_close.replace(register).is_some() {
                return Err(ScopeFault::SecondClose.into());
            }
            if !self.accept(Token::Comma)? {
                return Ok(to_close);
            }
        }
    }

    /// `attrib ::= ['<' Name '>']`
    fn attribute(&mut self) -> CompileResult<Attribute> {
        if !self.accept(Token::Less)? {
            return Ok(Attribute::None);
        }
        let name = self.name()?;
        self.expect(Token::Greater)?;
        match &**self.lexer.symbols().text(name) {
            b"const" => Ok(Attribute::Const),
            b"close" => Ok(Attribute::Close),
            _ => Err(ScopeFault::UnknownAttribute(self.spell(name)).into()),
        }
    }

    /// `stat ::= local function Name funcbody`, after `function`
    pub(super) fn local_function(&mut self) -> CompileResult<()> {
        self.declare_name()?;
        self.activate(1)?;
        self.function_body(SelfParameter::None, self.line())?;
        // The body can refer to the local, but a debugger sees it only once it has its value.
        let start = self.code().pc();
        self.function.local_infos.last_mut().expect("a local was just activated").start = start;
        Ok(())
    }

    pub(super) fn declare_name(&mut self) -> CompileResult<Register> {
        let name = self.name()?;
        self.declare(name)
    }

    /// Returns the register that the local will have.
    pub(super) fn declare(&mut self, name: Symbol) -> CompileResult<Register> {
        let declared = self.locals.len() - self.function.first_local;
        self.function.check_limit(declared, MAX_LOCALS, LOCALS)?;
        check_capacity(self.locals.len() + 1, MAX_LOCAL_RECORDS, LOCALS)?;
        let waiting = declared - self.function.active_locals;
        let register = self.code().first_temporary().plus(waiting as u8);
        let local =
            Local { name, attribute: Attribute::None, storage: Storage::Register(register) };
        self.locals.push(local);
        *self.declared.get_mut(name) = true;
        self.record(Stage::Declared, local);
        Ok(register)
    }

    /// Activates the next `count` declared locals.
    pub(super) fn activate(&mut self, count: usize) -> CompileResult<()> {
        for _ in 0..count {
            let function = &mut self.function;
            let local = self.locals[function.first_local + function.active_locals];
            function.active_locals += 1;
            if let Storage::Register(register) = local.storage {
                check_capacity(function.local_infos.len(), MAX_LOCAL_RECORDS, LOCALS)?;
                function.code.add_local(register);
                let (name, pc) =
                    (self.lexer.symbols().text(local.name).clone(), function.code.pc());
                function.open_infos.push(function.local_infos.len());
                function.local_infos.push(LocalInfo { name, start: pc, end: pc });
            }
            self.record(Stage::Activated, local);
        }
        Ok(())
    }

    /// Removes locals until `remaining` are active.
    pub(super) fn remove_locals(&mut self, remaining: usize) {
        while self.function.active_locals > remaining
            && let Some(local) = self.locals.pop()
        {
            let function = &mut self.function;
            function.active_locals -= 1;
            if let Storage::Register(register) = local.storage
                && let Some(info) = function.open_infos.pop()
            {
                function.local_infos[info].end = function.code.pc();
                function.code.remove_locals(register);
            }
            self.record(Stage::Removed, local);
        }
    }

    fn record(&mut self, stage: Stage, local: Local) {
        let Some(trace) = &mut self.trace else { return };
        trace.push(ScopeEvent {
            line: self.function.code.line(),
            depth: self.enclosing.len(),
            stage,
            name: self.lexer.symbols().text(local.name).clone(),
            register: match local.storage {
                Storage::Register(register) => Some(register),
                Storage::Constant(_) => None,
            },
        });
    }
}
