//! Discharging an expression: emitting what is left of it, so that its value arrives in a given
//! register, on top of the stack, in any register, or as a constant operand.

use super::expr::{SingleValue, Source};
use super::{Emitter, Expr, JumpList, Variable};
use crate::bytecode::{ConstantOperand, Instruction, Pc, Register};
use crate::compile::error::CompileResult;

/// Stands in an instruction until its destination is known.
pub(super) const UNDECIDED: Register = Register::new(u8::MAX);

/// A value as the input of an instruction.
#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    Register(Register),
    Constant(ConstantOperand),
}

impl Emitter {
    /// Reads a variable, or cuts a call or `...` down to one value.
    #[inline(always)]
    pub(in crate::compile) fn value(&mut self, expr: Expr) -> SingleValue {
        SingleValue::from(match expr {
            Expr::Value(value) => return value,
            Expr::Variable(Variable::Mutable(place) | Variable::ReadOnly(place, _)) => {
                self.read(place)
            }
            Expr::Variable(Variable::Constant(literal, _)) => Source::Literal(literal),
            Expr::Variable(Variable::VarargTable(table, _)) => {
                self.pack_varargs();
                Source::Register(table)
            }
            Expr::Variable(Variable::VarargItem { table, key }) => self.read_vararg(table, key),
            Expr::Call { func, .. } => Source::Register(func),
            Expr::Vararg(pc) => Source::Result(pc),
        })
    }

    /// Puts the value in a newly reserved register.
    pub(in crate::compile) fn push(&mut self, expr: impl Into<Expr>) -> CompileResult<Register> {
        let value = self.value(expr.into());
        self.release_source(value.source);
        let dst = self.reserve(1)?;
        self.put(value, dst)?;
        Ok(dst)
    }

    /// The register that the value is in, or else a new one with the value.
    pub(super) fn any_register(&mut self, expr: impl Into<Expr>) -> CompileResult<Register> {
        let value = self.value(expr.into());
        match value.source {
            Source::Register(register) if !value.has_jumps() => Ok(register),
            _ => self.push(value),
        }
    }

    /// The value as a constant if it is a near one, or else in any register.
    pub(super) fn input(&mut self, expr: Expr) -> CompileResult<Input> {
        if let Expr::Value(value) = expr
            && let Some(literal) = value.literal()
            && let Some(constant) = self.near_constant(literal)?
        {
            return Ok(Input::Constant(constant));
        }
        self.any_register(expr).map(Input::Register)
    }

    /// Resolves all jumps of the expression, so that other code may come before it is consumed.
    pub(in crate::compile) fn settle(&mut self, expr: Expr) -> CompileResult<Expr> {
        let value = self.value(expr);
        if value.branches() {
            return self.push(value).map(Expr::from);
        }
        Ok(value.into())
    }

    /// Puts the value in `dst`, whichever way control reaches the end of the expression.
    #[inline]
    pub(super) fn put(&mut self, value: SingleValue, dst: Register) -> CompileResult<()> {
        if value.branches() {
            return self.put_branching(value, dst);
        }
        self.put_source(value.source, dst)
    }

    fn put_branching(&mut self, value: SingleValue, dst: Register) -> CompileResult<()> {
        let SingleValue { source, mut when_true, when_false } = value;
        match source {
            Source::Test(test) => when_true = self.join(when_true, JumpList::after_test(test)),
            _ => self.put_source(source, dst)?,
        }
        let when_true = self.route_values(when_true, dst);
        let when_false = self.route_values(when_false, dst);
        let mut done = self.join(when_true.with_value, when_false.with_value);
        if !(when_true.bare.is_empty() && when_false.bare.is_empty()) {
            if !matches!(source, Source::Test(_)) {
                let past_booleans = self.jump();
                done = self.join(done, past_booleans);
            }
            self.patch_here(when_false.bare)?;
            self.emit(Instruction::LoadFalseSkip { dst });
            self.patch_here(when_true.bare)?;
            self.emit(Instruction::LoadBool { value: true, dst });
        }
        self.patch_here_with_values(done)
    }

    fn put_source(&mut self, source: Source, dst: Register) -> CompileResult<()> {
        match source {
            Source::Literal(literal) => self.load_literal(dst, literal)?,
            Source::Register(src) if src == dst => {}
            Source::Register(src) => _ = self.emit(Instruction::Move { dst, src }),
            Source::Result(pc) => self.set_destination(pc, dst),
            Source::Test(_) => unreachable!("a test gets its value from its jump"),
        }
        Ok(())
    }

    /// A register with the value of `source` that only the very next instruction may use.
    pub(super) fn scratch_register(&mut self, source: Source) -> CompileResult<Register> {
        if let Source::Register(register) = source {
            self.release(register);
            return Ok(register);
        }
        self.make_room(1)?;
        self.put_source(source, self.first_free())?;
        Ok(self.first_free())
    }

    pub(super) fn release_source(&mut self, source: Source) {
        if let Source::Register(register) = source {
            self.release(register);
        }
    }

    pub(super) fn set_destination(&mut self, pc: Pc, dst: Register) {
        *self.code[pc.index()].destination_mut().expect("the instruction has a result") = dst;
    }
}
