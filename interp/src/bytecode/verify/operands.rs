//! The rules that an instruction must keep by itself: all that it touches exists.

use super::{Check, Flaw, ensure};
use crate::bytecode::reflect::Operand;
use crate::bytecode::{
    Arity, Constant, Instruction, LIST_BATCH, MAX_SHORT_STRING, Proto, Register,
};

pub(super) fn check(proto: &Proto, instruction: Instruction) -> Check {
    check_counts(proto, instruction)?;
    if let Some((first, count)) = register_run(instruction) {
        ensure(first.index() + count <= proto.frame_size.into(), Flaw::Register)?;
    }
    // Their register only marks where a run starts, which may be empty.
    if matches!(instruction, Instruction::Return { .. } | Instruction::Close { .. }) {
        return Ok(());
    }
    let mut result = Ok(());
    instruction.each_operand(
        #[inline(always)]
        |name, operand| {
            if let Err(flaw) = check_operand(proto, instruction, name, operand) {
                result = Err(flaw);
            }
        },
    );
    result
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn check_operand(proto: &Proto, instruction: Instruction, name: &str, operand: Operand) -> Check {
    let (index, len) = match operand {
        Operand::Register(register) => {
            return ensure(register.index() < proto.frame_size.into(), Flaw::Register);
        }
        Operand::Constant(constant) => {
            let constant = proto.constants.get(constant.index()).ok_or(Flaw::Index)?;
            return ensure(suits(constant, instruction, name), Flaw::ConstantType);
        }
        Operand::Upvalue(upvalue) => (upvalue.index(), proto.captures.len()),
        Operand::Child(child) => (child.0 as usize, proto.children.len()),
        Operand::Template(template) => (template.0 as usize, proto.templates.len()),
        _ => return Ok(()),
    };
    ensure(index < len, Flaw::Index)
}

/// Whether `constant` can be the operand called `name`.
#[inline]
fn suits(constant: &Constant, instruction: Instruction, name: &str) -> bool {
    match name {
        "key" => matches!(constant, Constant::Str(text) if text.len() <= MAX_SHORT_STRING),
        "rhs" if !matches!(instruction, Instruction::EqualConst { .. }) => {
            matches!(constant, Constant::Int(_) | Constant::Float(_))
        }
        _ => true,
    }
}

/// The consecutive registers that an instruction uses, apart from an open list of values.
fn register_run(instruction: Instruction) -> Option<(Register, usize)> {
    use Instruction::*;
    let fixed = |arity: Arity| arity.fixed().unwrap_or(0);
    Some(match instruction {
        LoadNil { count, dst: first } | Concat { count, first } => (first, count.into()),
        GetMethod { dst, .. } | GetMethodIndex { dst, .. } => (dst, 2),
        SetList { count, table, .. } => (table, 1 + usize::from(count)),
        Call { func, args, results } => (func, fixed(results).max(1 + fixed(args))),
        TailCall { func, args, .. } => (func, 1 + fixed(args)),
        Return { first, count, .. }
        | Vararg { dst: first, count }
        | UnpackVarargs { dst: first, count, .. } => (first, fixed(count)),
        Close { from } => (from, 0),
        ForPrepare { base, .. } | ForLoop { base, .. } | IteratePrepare { base, .. } => (base, 4),
        IterateCall { results, base } => (base, 4 + usize::from(results.max(3))),
        IterateLoop { base, .. } => (base, 5),
        CountPrepare { base, .. } | CountLoop { base, .. } => (base, 3),
        WalkPrepare { base, .. } | WalkLoop { base, .. } => (base, 4),
        WalkCall { results, base } => (base, 3 + usize::from(results.max(3))),
        _ => return None,
    })
}

fn check_counts(proto: &Proto, instruction: Instruction) -> Check {
    use Instruction::*;
    match instruction {
        Concat { count, .. } => ensure(count >= 2, Flaw::Count),
        LoadNil { count, .. }
        | SetList { count: count @ 0, .. }
        | IterateCall { results: count, .. }
        | WalkCall { results: count, .. } => ensure(count >= 1, Flaw::Count),
        NewTable { items, .. }
        | SetList { stored: items, .. }
        | SetListOpen { stored: items, .. } => {
            // No instruction accounts for more list items than a whole batch.
            ensure(items as usize / usize::from(LIST_BATCH) <= proto.code.len(), Flaw::Count)
        }
        Vararg { .. } | VarargTable { .. } | GetVararg { .. } => {
            ensure(proto.is_vararg, Flaw::Vararg)
        }
        _ => Ok(()),
    }
}
