//! Code for chaos mode: landmarks for the VM, and copies that read a variable earlier than usual.
//!
//! A copy changes nothing else that a script can see: it takes the line of the instruction after
//! it, and messages name a value through a move.

use super::expr::{SingleValue, Source};
use super::{Constructor, Emitter, Expr, Place, Variable};
use crate::bytecode::{Pc, Register};
use crate::compile::error::CompileResult;

impl Emitter {
    /// Notes that a statement starts at the next instruction.
    pub(in crate::compile) fn mark_statement(&mut self) {
        let (start, first_dead) = (self.pc(), self.first_temporary());
        let statements = &mut self.landmarks.get_or_insert_default().statements;
        statements.pop_if(|(previous, _)| *previous == start);
        statements.push((start, first_dead));
    }

    /// Notes that the last instruction stores a keyed item, which a template would hide.
    pub(in crate::compile) fn mark_keyed_item(&mut self, constructor: &mut Constructor) {
        constructor.rule_out_template();
        let store = Pc(self.pc().0 - 1);
        self.landmarks.get_or_insert_default().keyed_items.push(store);
    }

    /// The local or upvalue that `expr` is, if assignments could change it before it is used.
    pub(in crate::compile) fn bare_variable(&self, expr: Expr) -> Option<Place> {
        match expr {
            Expr::Variable(Variable::Mutable(place @ (Place::Local(_) | Place::Upvalue(_)))) => {
                Some(place)
            }
            Expr::Value(value @ SingleValue { source: Source::Register(register), .. })
                if !value.has_jumps() && self.is_local(register) =>
            {
                Some(Place::Local(register))
            }
            _ => None,
        }
    }

    /// Whether the table or key of `place` is a variable that is not read until the store.
    pub(in crate::compile) fn has_variable_operand(&self, place: Place) -> bool {
        match place {
            Place::Local(_) | Place::Upvalue(_) => false,
            Place::UpField { .. } => true,
            Place::Field { table, .. } | Place::Element { table, .. } => self.is_local(table),
            Place::Index { table, key } => self.is_local(table) || self.is_local(key),
        }
    }

    pub(in crate::compile) fn copy(&mut self, variable: Place) -> CompileResult<Register> {
        self.unseen.push(self.pc());
        self.push(variable)
    }

    /// The same place, with its table and key read now.
    pub(in crate::compile) fn pin(&mut self, place: Place) -> CompileResult<Place> {
        let mut pin = |register| {
            if self.is_local(register) { self.copy(Place::Local(register)) } else { Ok(register) }
        };
        Ok(match place {
            Place::Local(_) | Place::Upvalue(_) => place,
            Place::Field { table, key } => Place::Field { table: pin(table)?, key },
            Place::Element { table, key } => Place::Element { table: pin(table)?, key },
            Place::Index { table, key } => Place::Index { table: pin(table)?, key: pin(key)? },
            Place::UpField { table, key } => {
                Place::Field { table: self.copy(Place::Upvalue(table))?, key }
            }
        })
    }
}
