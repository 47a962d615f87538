//! What a name refers to: a local, a local of an enclosing function, or a field of `_ENV`.
//!
//! A function reaches an outer local through an upvalue in every function between them. Upvalues
//! are numbered in the order of their first use.

use super::Parser;
use super::function::OpenFunction;
use super::locals::{Attribute, Local, Storage};
use crate::bytecode::MAX_UPVALUES;
use crate::bytecode::{Capture, Register, UpvalueIndex};
use crate::compile::codegen::{Expr, Place, Variable};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbol;

#[derive(Clone, Copy)]
pub(super) struct NamedUpvalue {
    pub(super) name: Symbol,
    pub(super) capture: Capture,
    is_read_only: bool,
}

impl NamedUpvalue {
    /// The main chunk's only upvalue, which the loader sets.
    pub(super) const ENV: Self =
        Self { name: Symbol::ENV, capture: Capture::Local(Register::new(0)), is_read_only: false };
}

/// What a name means within one function.
enum Binding {
    /// With its position among the function's locals.
    Local(Local, usize),
    Upvalue(UpvalueIndex, NamedUpvalue),
}

impl OpenFunction {
    /// Its active locals, out of those of all functions.
    pub(super) fn active<'l>(&self, locals: &'l [Local]) -> &'l [Local] {
        &locals[self.first_local..][..self.active_locals]
    }

    fn lookup(&self, name: Symbol, locals: &[Local]) -> Option<Binding> {
        let active = self.active(locals);
        if let Some(position) = active.iter().rposition(|local| local.name == name) {
            return Some(Binding::Local(active[position], position));
        }
        self.upvalue_named(name).map(|index| Binding::Upvalue(index, self.upvalues[index.index()]))
    }

    fn upvalue_named(&self, name: Symbol) -> Option<UpvalueIndex> {
        let index = self.upvalues.iter().position(|upvalue| upvalue.name == name)?;
        Some(UpvalueIndex(index as u8))
    }

    fn add_upvalue(&mut self, upvalue: NamedUpvalue) -> CompileResult<Capture> {
        let index = self.upvalues.len();
        self.code.check_limit(index, MAX_UPVALUES, "upvalues")?;
        self.upvalues.push(upvalue);
        Ok(Capture::Upvalue(UpvalueIndex(index as u8)))
    }
}

impl Parser<'_> {
    /// `var ::= Name`
    pub(super) fn named_variable(&mut self) -> CompileResult<Expr> {
        let name = self.name()?;
        if (name == Symbol::ENV || self.declared.get(name))
            && let Some(variable) = self.resolve(name)?
        {
            return Ok(Expr::Variable(variable));
        }
        self.global_variable(name).map(Expr::Variable)
    }

    /// `_ENV`, unless it is declared as a global.
    pub(super) fn environment(&mut self) -> CompileResult<Option<Variable>> {
        if !self.declared.get(Symbol::ENV)
            && let Some(index) = self.function.upvalue_named(Symbol::ENV)
        {
            return Ok(Some(Variable::Mutable(Place::Upvalue(index))));
        }
        self.resolve(Symbol::ENV)
    }

    /// The variable that `name` refers to, unless it is a global.
    fn resolve(&mut self, name: Symbol) -> CompileResult<Option<Variable>> {
        let innermost = self.enclosing.len();
        let Some((owner, binding)) = (0..=innermost).rev().find_map(|level| {
            let function = self.enclosing.get(level).unwrap_or(&self.function);
            Some((level, function.lookup(name, &self.locals)?))
        }) else {
            return Ok(None);
        };
        let (mut capture, is_read_only) = match binding {
            Binding::Local(Local { storage: Storage::Global, .. }, _) => return Ok(None),
            Binding::Local(Local { storage: Storage::Constant(literal), .. }, _) => {
                return Ok(Some(Variable::Constant(literal, name)));
            }
            Binding::Local(
                Local { storage: Storage::Register(register), attribute, .. },
                position,
            ) => {
                let is_vararg_table = attribute == Attribute::VarargTable;
                if let Some(owner) = self.enclosing.get_mut(owner) {
                    owner.mark_captured(position);
                    if is_vararg_table {
                        owner.code.pack_varargs();
                    }
                } else if is_vararg_table {
                    return Ok(Some(Variable::VarargTable(register, name)));
                }
                (Capture::Local(register), attribute != Attribute::None)
            }
            Binding::Upvalue(index, upvalue) => (Capture::Upvalue(index), upvalue.is_read_only),
        };
        for level in owner + 1..=innermost {
            let function = self.enclosing.get_mut(level).unwrap_or(&mut self.function);
            capture = function.add_upvalue(NamedUpvalue { name, capture, is_read_only })?;
        }
        let place = match capture {
            Capture::Local(register) => Place::Local(register),
            Capture::Upvalue(index) => Place::Upvalue(index),
        };
        Ok(Some(if is_read_only {
            Variable::ReadOnly(place, name)
        } else {
            Variable::Mutable(place)
        }))
    }
}
