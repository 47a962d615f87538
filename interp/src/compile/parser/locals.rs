//! The life of a local: declared when its name is read, active once its statement has ended, and
//! removed at the end of its block. Active locals take registers in order, except for constants.

use super::Parser;
use super::function::SelfParameter;
use crate::bytecode::{Instruction, LocalInfo, Register};
use crate::compile::codegen::Literal;
use crate::compile::error::{CompileResult, ScopeFault, check_capacity};
use crate::compile::lexer::{Symbol, Token};
use crate::compile::trace::{ScopeEvent, Stage};
use crate::dialect::Change;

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
    /// The local after a function's parameters, which is read-only too.
    VarargTable,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// The register that the local has, or will have once it is active.
    Register(Register),
    Constant(Literal),
    /// It is no local, but the declaration of a global.
    Global,
}

impl Parser<'_> {
    /// `stat ::= local [attrib] Name [attrib] {',' Name [attrib]} ['=' explist]`, after `local`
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
            _ => self.code().adjust(values, count)?,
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
        let (mut to_close, mut common) = (None, Attribute::None);
        if self.has(Change::LeadingAttribute) {
            common = self.attribute(common)?;
        }
        loop {
            let register = self.declare_name()?;
            let attribute = self.attribute(common)?;
            self.last_declared().attribute = attribute;
            if attribute == Attribute::Close && to_close.replace(register).is_some() {
                return Err(ScopeFault::SecondClose.into());
            }
            if !self.accept(Token::Comma)? {
                return Ok(to_close);
            }
        }
    }

    /// `[attrib]`, where `attrib ::= '<' Name '>'`
    pub(super) fn attribute(&mut self, default: Attribute) -> CompileResult<Attribute> {
        if !self.accept(Token::Less)? {
            return Ok(default);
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
        if !self.has(Change::RegisterLimits) {
            self.code().check_limit(declared, MAX_LOCALS, LOCALS)?;
        }
        // So many that the count is cut meet the limit before their registers are used.
        let waiting = declared - self.function.active_locals;
        let register = self.code().first_temporary().plus(waiting as u8);
        let storage = Storage::Register(register);
        self.add_declaration(Local { name, attribute: Attribute::None, storage })?;
        Ok(register)
    }

    pub(super) fn add_declaration(&mut self, local: Local) -> CompileResult<()> {
        let what = if self.has(Change::ScopeMessages) { "variable declarations" } else { LOCALS };
        check_capacity(self.locals.len() + 1, MAX_LOCAL_RECORDS, what)?;
        self.locals.push(local);
        *self.declared.get_mut(local.name) = true;
        self.record(Stage::Declared, local);
        Ok(())
    }

    pub(super) fn last_declared(&mut self) -> &mut Local {
        self.locals.last_mut().expect("a local was just declared")
    }

    /// Activates the next `count` declared locals.
    pub(super) fn activate(&mut self, count: usize) -> CompileResult<()> {
        for _ in 0..count {
            let function = &mut self.function;
            let local = self.locals[function.first_local + function.active_locals];
            function.active_locals += 1;
            if let Storage::Register(register) = local.storage {
                check_capacity(function.local_infos.len(), MAX_LOCAL_RECORDS, LOCALS)?;
                function.code.check_limit(register.index(), MAX_LOCALS, LOCALS)?;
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
                Storage::Global => return,
            },
        });
    }
}
