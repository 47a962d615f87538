//! Reading and writing locals, upvalues and the contents of tables.

use super::discharge::{Input, UNDECIDED};
use super::expr::Source;
use super::{Emitter, Expr, Literal, Place, Variable};
use crate::bytecode::{ConstantOperand, Instruction, Line, Register, SlotHint, UpvalueIndex};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbol;

/// A table that is about to be indexed.
#[derive(Clone, Copy)]
pub(in crate::compile) enum Container {
    Register(Register),
    /// Its fields can be reached without loading it.
    Upvalue(UpvalueIndex),
    /// Its items can be read without making it.
    VarargTable(Register),
}

impl Emitter {
    /// Evaluates a table, before its key is parsed.
    pub(in crate::compile) fn container(&mut self, table: Expr) -> CompileResult<Container> {
        match table {
            Expr::Variable(
                Variable::Mutable(Place::Upvalue(upvalue))
                | Variable::ReadOnly(Place::Upvalue(upvalue), _),
            ) => Ok(Container::Upvalue(upvalue)),
            Expr::Variable(Variable::VarargTable(table, _)) => Ok(Container::VarargTable(table)),
            _ => self.any_register(table).map(Container::Register),
        }
    }

    /// The variable `container[key]`, for a key that has been settled.
    #[inline]
    pub(in crate::compile) fn item(
        &mut self,
        container: Container,
        key: Expr,
    ) -> CompileResult<Variable> {
        match container {
            Container::VarargTable(table) => {
                Ok(Variable::VarargItem { table, key: self.any_register(key)? })
            }
            _ => self.index(container, key).map(Variable::Mutable),
        }
    }

    pub(super) fn index(&mut self, container: Container, key: Expr) -> CompileResult<Place> {
        let literal = key.constant();
        let table = match (container, self.field_key(literal)?) {
            (Container::Upvalue(table), Some(key)) => return Ok(Place::UpField { table, key }),
            (Container::Register(table) | Container::VarargTable(table), Some(key)) => {
                return Ok(Place::Field { table, key });
            }
            (Container::Upvalue(upvalue), None) => self.push(Place::Upvalue(upvalue))?,
            (Container::Register(table) | Container::VarargTable(table), None) => table,
        };
        if let Some(Literal::Int(int)) = literal
            && let Ok(key) = u8::try_from(int)
        {
            return Ok(Place::Element { table, key });
        }
        Ok(Place::Index { table, key: self.any_register(key)? })
    }

    fn field_key(&mut self, key: Option<Literal>) -> CompileResult<Option<ConstantOperand>> {
        let Some(key @ Literal::Str(name)) = key else { return Ok(None) };
        Ok(self.near_constant(key)?.filter(|_| name.is_short()))
    }

    pub(super) fn read(&mut self, place: Place) -> Source {
        let (dst, hint) = (UNDECIDED, SlotHint::default());
        let instruction = match place {
            Place::Local(register) => return Source::Register(register),
            Place::Upvalue(upvalue) => Instruction::GetUpvalue { upvalue, dst },
            Place::UpField { table, key } => Instruction::GetUpField { hint, dst, table, key },
            Place::Field { table, key } => {
                self.release(table);
                Instruction::GetField { hint, dst, table, key }
            }
            Place::Element { table, key } => {
                self.release(table);
                Instruction::GetInt { key, dst, table }
            }
            Place::Index { table, key } => {
                self.release_both(table, key);
                Instruction::GetIndex { dst, table, key }
            }
        };
        Source::Result(self.emit(instruction))
    }

    /// Assigns `expr` to `place`. The registers of the place itself stay reserved.
    pub(in crate::compile) fn write(&mut self, place: Place, expr: Expr) -> CompileResult<()> {
        let input = match place {
            Place::Local(local) => {
                let value = self.value(expr);
                self.release_source(value.source);
                return self.put(value, local);
            }
            Place::Upvalue(_) => Input::Register(self.any_register(expr)?),
            _ => self.input(expr)?,
        };
        self.emit(match input {
            Input::Register(value) => store_register(place, value),
            Input::Constant(value) => store_constant(place, value),
        });
        if let Input::Register(register) = input {
            self.release(register);
        }
        Ok(())
    }

    /// Raises an error on `line` unless the `global` called `name` is nil.
    pub(in crate::compile) fn check_undefined(
        &mut self,
        global: Variable,
        name: Symbol,
        line: Line,
    ) -> CompileResult<()> {
        let src = self.any_register(Expr::Variable(global))?;
        self.move_last_to(line);
        let name = self.constant(Literal::Str(name))?;
        self.emit_on(line, Instruction::CheckUndefined { src, name });
        self.release(src);
        Ok(())
    }

    /// Assigns a register to `place`, and releases nothing.
    pub(in crate::compile) fn store(&mut self, place: Place, value: Register) {
        self.emit(store_register(place, value));
    }

    /// Targets are assigned from right to left. If those to the left of `target` use it as their
    /// table or key, makes them use a copy of its present value.
    pub(in crate::compile) fn protect_targets(
        &mut self,
        earlier: &mut [Place],
        target: Place,
    ) -> CompileResult<()> {
        let copy = self.first_free();
        let mut is_used = false;
        for place in earlier {
            is_used |= substitute(place, target, copy);
        }
        if is_used {
            self.push(target)?;
        }
        Ok(())
    }
}

/// Replaces `variable` by `copy` among the operands of `place`, and says whether it was there.
fn substitute(place: &mut Place, variable: Place, copy: Register) -> bool {
    let replace = |operand: &mut Register| {
        let is_same = matches!(variable, Place::Local(local) if local == *operand);
        if is_same {
            *operand = copy;
        }
        is_same
    };
    match (&mut *place, variable) {
        (&mut Place::UpField { table, key }, Place::Upvalue(upvalue)) if table == upvalue => {
            *place = Place::Field { table: copy, key };
            true
        }
        (Place::Field { table, .. } | Place::Element { table, .. }, _) => replace(table),
        (Place::Index { table, key }, _) => replace(table) | replace(key),
        _ => false,
    }
}

fn store_register(place: Place, value: Register) -> Instruction {
    let hint = SlotHint::default();
    match place {
        Place::Local(dst) => Instruction::Move { dst, src: value },
        Place::Upvalue(upvalue) => Instruction::SetUpvalue { upvalue, src: value },
        Place::UpField { table, key } => Instruction::SetUpField { hint, table, key, value },
        Place::Field { table, key } => Instruction::SetField { hint, table, key, value },
        Place::Element { table, key } => Instruction::SetInt { key, table, value },
        Place::Index { table, key } => Instruction::SetIndex { table, key, value },
    }
}

fn store_constant(place: Place, value: ConstantOperand) -> Instruction {
    let hint = SlotHint::default();
    match place {
        Place::Local(_) | Place::Upvalue(_) => unreachable!("only a table takes a constant"),
        Place::UpField { table, key } => Instruction::SetUpFieldConst { hint, table, key, value },
        Place::Field { table, key } => Instruction::SetFieldConst { hint, table, key, value },
        Place::Element { table, key } => Instruction::SetIntConst { key, table, value },
        Place::Index { table, key } => Instruction::SetIndexConst { table, key, value },
    }
}
