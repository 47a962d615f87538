//! Lists of values: calls, `...`, returns, and adjusting a list to the length that is wanted.

use super::discharge::UNDECIDED;
use super::{Emitter, Expr, Literal};
use crate::bytecode::{Arity, ChildIndex, Instruction, Line, Register, SlotHint};
use crate::compile::error::CompileResult;
use crate::compile::lexer::Symbol;
use crate::dialect::Change;

const ONE: Arity = Arity::exactly(1);

/// A list of expressions. All but the last are already on the stack.
#[derive(Clone, Copy)]
pub(in crate::compile) struct ExprList {
    /// Where the values start.
    pub(in crate::compile) first: Register,
    pub(in crate::compile) len: usize,
    pub(in crate::compile) last: Option<Expr>,
}

impl Emitter {
    pub(in crate::compile) fn empty_list(&self) -> ExprList {
        ExprList { first: self.first_free(), len: 0, last: None }
    }

    pub(in crate::compile) fn vararg(&mut self) -> Expr {
        Expr::Vararg(self.emit(Instruction::Vararg { dst: UNDECIDED, count: ONE }))
    }

    pub(in crate::compile) fn closure(&mut self, child: ChildIndex) -> CompileResult<Register> {
        let dst = self.reserve(1)?;
        self.emit(Instruction::Closure { dst, child });
        Ok(dst)
    }

    /// Pushes `object.name` and `object`, and returns the register of the former.
    pub(in crate::compile) fn method(
        &mut self,
        object: Expr,
        name: Symbol,
    ) -> CompileResult<Register> {
        let object = self.any_register(object)?;
        self.release(object);
        let dst = self.reserve(2)?;
        let is_field = self.dialect.has(Change::FarMethodsAreFields);
        let key = match self.near_constant(Literal::Str(name))? {
            Some(key) if name.is_short() => {
                self.emit(Instruction::GetMethod { hint: SlotHint::default(), dst, object, key });
                return Ok(dst);
            }
            // Real Lua takes no register or instruction for a long name that is near.
            Some(_) if !is_field => {
                self.load_literal(dst.plus(1), Literal::Str(name))?;
                self.next_address -= 1;
                dst.plus(1)
            }
            _ => self.push(Literal::Str(name))?,
        };
        if is_field {
            self.emit(Instruction::Move { dst: dst.plus(1), src: object });
            self.emit(Instruction::GetIndex { dst, table: object, key });
        } else {
            self.emit(Instruction::GetMethodIndex { dst, object, key });
        }
        self.release_from(dst.plus(2));
        Ok(dst)
    }

    /// Calls `func` with the registers after it.
    pub(in crate::compile) fn call(&mut self, func: Register, args: Arity, line: Line) -> Expr {
        let pc = self.emit_on(line, Instruction::Call { func, args, results: ONE });
        self.release_from(func.plus(1));
        Expr::Call { pc, func }
    }

    /// Pushes all the values of `last`, and says how many there then are from `first` on.
    pub(in crate::compile) fn push_all(
        &mut self,
        first: Register,
        last: Option<Expr>,
    ) -> CompileResult<Arity> {
        match last {
            Some(last) if last.is_multiple() => {
                return self.expand(last, Arity::OPEN).map(|()| Arity::OPEN);
            }
            Some(last) => _ = self.push(last)?,
            None => {}
        }
        Ok(Arity::exactly(self.used_registers - first.index() as u8))
    }

    /// Makes a call or `...` leave `count` values on the stack, of which one is reserved.
    pub(in crate::compile) fn expand(&mut self, multiple: Expr, count: Arity) -> CompileResult<()> {
        match multiple {
            Expr::Call { pc, .. } => {
                if let Instruction::Call { results, .. } = &mut self.code[pc.index()] {
                    *results = count;
                }
            }
            Expr::Vararg(pc) => {
                self.code[pc.index()] = Instruction::Vararg { dst: self.reserve(1)?, count };
            }
            _ => unreachable!("the expression has one value"),
        }
        Ok(())
    }

    /// Leaves exactly `wanted` values of `list` on the stack, dropping some or adding nils.
    pub(in crate::compile) fn adjust(
        &mut self,
        list: ExprList,
        wanted: usize,
    ) -> CompileResult<()> {
        let missing = wanted.saturating_sub(list.len);
        self.make_room(missing)?;
        match list.last {
            Some(last) if last.is_multiple() => {
                let results = (wanted + 1).saturating_sub(list.len);
                self.check_list(results, "multiple results")?;
                self.expand(last, Arity::exactly(results as u8))?;
                self.reserve(missing)?;
            }
            last => {
                self.push_all(list.first, last)?;
                if missing > 0 {
                    let first = self.reserve(missing)?;
                    self.load_nil(first, missing as u8);
                }
            }
        }
        self.release_from(list.first.plus(wanted as u8));
        Ok(())
    }

    /// Returns the values of `list`; if `may_tail_call` and it is just a call, by a tail call.
    pub(in crate::compile) fn return_list(
        &mut self,
        list: ExprList,
        may_tail_call: bool,
    ) -> CompileResult<()> {
        let (first, count) = match list.last {
            Some(only) if list.len == 1 && !only.is_multiple() => (self.any_register(only)?, ONE),
            last => (list.first, self.push_all(list.first, last)?),
        };
        if list.last.is_some_and(|last| !last.is_multiple()) {
            self.check_list(list.len, "returns")?;
        }
        if let Some(Expr::Call { pc, .. }) = list.last
            && list.len == 1
            && may_tail_call
            && let Instruction::Call { func, args, .. } = self.code[pc.index()]
        {
            self.code[pc.index()] = Instruction::TailCall { close: false, func, args };
        }
        self.emit(Instruction::Return { close: false, first, count });
        self.release_temporaries();
        Ok(())
    }

    /// Only a function with 255 registers has room for a list that no instruction can count.
    fn check_list(&self, len: usize, what: &'static str) -> CompileResult<()> {
        if self.dialect.has(Change::RegisterLimits) {
            self.check_limit(len, u8::MAX.into(), what)
        } else {
            Ok(())
        }
    }
}
